//! The build items of a project's model, and their new transforms.

use super::elements::{self, Element};
use super::plate_list::Copy;
use crate::threemf::{ROOT_MODEL, millimetres};
use crate::{Error, affine::Affine, text::decimal};
use itertools::{Itertools, iproduct};
use std::collections::HashMap;
use voxnest_engine::{Bounds, Transform};

/// A new place for an item. Its first keeps the item, and each further one adds a copy of it.
#[derive(Clone, Copy)]
pub(super) struct Move {
    pub item: usize,
    /// From where the item lay.
    pub motion: Transform,
    /// `None` is beside the bed.
    pub plate: Option<usize>,
}

pub(super) struct Items<'a> {
    text: &'a str,
    items: Vec<Element<'a>>,
    /// The model's unit in mm.
    unit: f64,
    /// The box around each object's own vertices.
    boxes: HashMap<String, Bounds>,
}

impl<'a> Items<'a> {
    /// Measures the objects only if `with_boxes`.
    pub fn parse(text: &'a str, with_boxes: bool) -> Result<Self, Error> {
        let mut found = Self { text, items: Vec::new(), unit: 1., boxes: HashMap::new() };
        let mut vertices = Vec::new();
        elements::walk(ROOT_MODEL, text, |element| match element.name() {
            "vertex" if with_boxes => {
                let number = |axis| element.attribute(axis).and_then(|text| text.parse().ok());
                vertices.push(["x", "y", "z"].map(|axis| number(axis).unwrap_or(0.)));
            }
            "object" if !vertices.is_empty() => {
                let id = element.attribute("id").unwrap_or_default();
                found.boxes.insert(id, Bounds::around(vertices.drain(..)));
            }
            "item" => found.items.push(element),
            "model" => found.unit = unit_of(&element),
            _ => {}
        })?;
        Ok(found)
    }

    pub fn count(&self) -> usize {
        self.items.len()
    }

    /// The box around an item's own mesh where it lies, if the objects were measured.
    pub fn bounds(&self, item: usize) -> Option<Bounds> {
        let Bounds { min, max } = self.boxes.get(&self.items[item].attribute("objectid")?)?;
        let at = self.transform(item);
        let corners = iproduct!([min[0], max[0]], [min[1], max[1]], [min[2], max[2]]);
        Some(Bounds::around(corners.map(|(x, y, z)| at.apply([x, y, z].map(|it| it * self.unit)))))
    }

    /// The model with these moves, and the copy that each of them is. New items go last, so that
    /// the old ones keep their numbers.
    pub fn with(&self, moves: &[Move]) -> (String, Vec<Copy>) {
        let mut counts = HashMap::new();
        let mut next_copy = |item: &Element| {
            let object = item.attribute("objectid").unwrap_or_default();
            let count = counts.entry(object.clone()).or_insert(0);
            *count += 1;
            (object, *count - 1)
        };
        let mut unmoved: Vec<Option<Copy>> =
            self.items.iter().map(|item| Some(next_copy(item))).collect();
        let end = self.items.last().map_or(0, |last| last.span.end);
        let (mut edits, mut copies) = (Vec::new(), Vec::new());
        for (index, step) in moves.iter().enumerate() {
            let item = &self.items[step.item];
            let mut attributes: Vec<_> = item.attributes().collect();
            let transform = self.moved(step);
            match attributes.iter_mut().find(|(key, _)| *key == "transform") {
                Some((_, value)) => *value = transform,
                None => attributes.push(("transform", transform)),
            }
            if let Some(copy) = unmoved[step.item].take() {
                edits.push((item.span.clone(), item.with(self.text, &attributes)));
                copies.push(copy);
                continue;
            }
            for (_, id) in attributes.iter_mut().filter(|(key, _)| key.ends_with(":UUID")) {
                *id = format!("{:08x}{}", 0x8000_0000 + index, id.get(8..).unwrap_or_default());
            }
            edits.push((end..end, format!("\n  {}", item.with(self.text, &attributes))));
            copies.push(next_copy(item));
        }
        (elements::edit(self.text, edits), copies)
    }

    /// With its shift in mm.
    fn transform(&self, item: usize) -> Affine {
        let text = self.items[item].attribute("transform").unwrap_or_default();
        Affine::parse(&text, self.unit).unwrap_or(Affine::IDENTITY)
    }

    /// Keeps the item's scale and mirroring.
    fn moved(&self, step: &Move) -> String {
        let moved = self.transform(step.item).then(&step.motion.into());
        moved.in_units_of(self.unit).numbers().map(|value| decimal(value, 12)).join(" ")
    }
}

/// The unit of a `model` element, in mm.
pub(super) fn unit_of(model: &Element) -> f64 {
    model.attribute("unit").and_then(|unit| millimetres(&unit)).unwrap_or(1.)
}
