//! The curves in a DXF file's model space, with blocks expanded and units turned into mm.

use super::entities::{is_sloped, path, plane};
use super::tags::{BINARY_MARK, MOST_VALUES, Record, records};
use crate::drawing::{Affine, Flaw, IMPLAUSIBLE, STOCK, Sketch, compose, layers};
use crate::{ReadOptions, Units, text};
use std::collections::{HashMap, HashSet};

const DEEPEST_BLOCK: usize = 64;

/// Millimetres in each of the units that `$INSUNITS` names; 0 is "not stated".
const UNITS: [f64; 25] = [
    1.,
    25.4,
    304.8,
    1_609_344.,
    1.,
    10.,
    1e3,
    1e6,
    25.4e-6,
    25.4e-3,
    914.4,
    1e-7,
    1e-6,
    1e-3,
    100.,
    1e4,
    1e5,
    1e12,
    1.495_978_707e14,
    9.460_730_472_580_8e18,
    3.085_677_581_491_367e19,
    SURVEY_FOOT,
    SURVEY_FOOT / 12.,
    SURVEY_FOOT * 3.,
    SURVEY_FOOT * 5280.,
];
const SURVEY_FOOT: f64 = 1.2e6 / 3937.;

/// Entities that nobody expects to be cut.
const UNREMARKABLE: [&str; 9] =
    ["VERTEX", "SEQEND", "ATTDEF", "ATTRIB", "VIEWPORT", "POINT", "DIMENSION", "XLINE", "RAY"];

struct Drawing<'a> {
    options: &'a ReadOptions,
    /// Each block's head, and then its entities.
    blocks: HashMap<String, &'a [Record<'a>]>,
    hidden_layers: HashSet<String>,
    values_read: usize,
    sketch: Sketch,
}

pub(in crate::drawing) fn read(bytes: &[u8], options: &ReadOptions) -> Result<Sketch, Flaw> {
    let units = options.units;
    let decoded = (!bytes.starts_with(BINARY_MARK)).then(|| text::decode(bytes));
    let records = records(decoded.as_ref().map_or(bytes, |text| text.as_bytes()))?;
    let hidden_layers = ["DEFPOINTS", STOCK].map(String::from).into();
    let mut drawing = Drawing {
        options,
        blocks: HashMap::new(),
        hidden_layers,
        values_read: 0,
        sketch: Sketch::default(),
    };
    let (mut unit, mut entities) = (None, Vec::new());
    for section in records.split_inclusive(|record| record.kind == "ENDSEC") {
        let head = &section[0];
        let [_, body @ .., _] = section else { continue };
        if head.kind != "SECTION" {
            return Err(head.flaw("is outside any section"));
        } else if section[section.len() - 1].kind != "ENDSEC" {
            return Err(head.flaw("has no end; the file is cut short"));
        }
        match head.name(2).as_str() {
            "HEADER" => unit = stated_unit(head).or_else(|flaw| units.map(|_| None).ok_or(flaw))?,
            "TABLES" => drawing.read_layers(body)?,
            "BLOCKS" => {
                let blocks = body.split(|record| record.kind == "ENDBLK");
                drawing.blocks.extend(blocks.filter_map(|all| Some((all.first()?.name(2), all))));
            }
            "ENTITIES" => entities.push(body),
            _ => {}
        }
    }
    let unit = choose_unit(unit, units, &mut drawing.sketch);
    for body in entities {
        drawing.draw(body, [[unit, 0., 0.], [0., unit, 0.]], "0", 0)?;
    }
    Ok(drawing.sketch)
}

/// The user's word counts for more than the file's, since many programs write a default unit.
fn choose_unit(stated: Option<f64>, given: Option<Units>, sketch: &mut Sketch) -> f64 {
    match (stated, given) {
        (Some(stated), Some(given)) if stated != given.millimetres() => {
            sketch.notes.insert(format!("it states a unit of {stated} mm, but is read in {given}"));
        }
        (Some(stated), None) if stated > 1. => {
            if stated >= 100. {
                let doubt = "if it was drawn in mm, give `--units mm`";
                sketch.notes.insert(format!("it states a unit of {stated} mm; {doubt}"));
            }
            sketch.suspect_units = Some(|size| (size > IMPLAUSIBLE).then_some(Units::Millimetres));
        }
        (None, None) => sketch.suspect_units = Some(Units::suspected),
        _ => {}
    }
    given.map(Units::millimetres).or(stated).unwrap_or(1.)
}

fn stated_unit(header: &Record) -> Result<Option<f64>, Flaw> {
    let stated = header.tags.windows(2).find(|pair| pair[0].1.text() == "$INSUNITS");
    let code = stated.map_or(Ok(0.), |pair| header.parse(pair[1].1))?;
    let unit = UNITS.get(code as usize).map(|unit| (code >= 1.).then_some(*unit));
    unit.ok_or_else(|| {
        Flaw::new(
            format!("its unit, $INSUNITS {code}, is unknown"),
            "give `--units`, or save it in mm",
        )
    })
}

impl<'a> Drawing<'a> {
    fn read_layers(&mut self, tables: &[Record]) -> Result<(), Flaw> {
        for layer in tables.iter().filter(|record| record.kind == "LAYER") {
            let (is_frozen, is_off) = (layer.flags()? & 1 != 0, layer.number_or(62, 7.)? < 0.);
            if is_frozen || is_off {
                self.hidden_layers.insert(layer.name(2));
            }
        }
        Ok(())
    }

    fn count(&mut self, values: usize) -> Result<(), Flaw> {
        self.values_read += values + 1;
        if self.values_read > MOST_VALUES {
            return Err(Flaw::too_complex());
        }
        Ok(())
    }

    /// Layer 0 in a block stands for `host`, the layer that the block is inserted on.
    fn draw(
        &mut self,
        entities: &[Record],
        map: Affine,
        host: &str,
        depth: usize,
    ) -> Result<(), Flaw> {
        for group in entities.chunk_by(|_, next| next.kind == "VERTEX") {
            self.count(group.iter().map(|record| record.tags.len() + 1).sum())?;
            let (entity, layer) = (&group[0], group[0].name(8));
            let is_on_paper = entity.number_or(67, 0.)? != 0.;
            let is_invisible = entity.number_or(60, 0.)? != 0.;
            if is_on_paper || is_invisible || UNREMARKABLE.contains(&entity.kind.as_str()) {
                continue;
            }
            let inherits = layer == "0" || layer.is_empty();
            let own = if inherits { host.to_owned() } else { entity.text(8) };
            let is_hidden = self.hidden_layers.contains(&layer) && (depth == 0 || !inherits);
            let on_layer = |mut flaw: Flaw| {
                flaw.cause += &format!(", on {}", layers::listed([&own]));
                flaw
            };
            if is_hidden && !layers::is_named(&own, &self.options.layers) {
                self.sketch.skip(format!("on layer {layer}"));
            } else if entity.kind == "INSERT" {
                // Its block may draw on layers that are chosen, although its own is not.
                if layers::is_named(&own, &self.options.skip_layers) {
                    self.sketch.layers.insert(own);
                } else {
                    self.insert(entity, map, &own, depth)?;
                }
            } else if !self.sketch.takes(&own, self.options) {
                continue;
            } else if let Some(curves) = path(entity, &group[1..]).map_err(on_layer)? {
                if is_sloped(group)? {
                    self.sketch
                        .notes
                        .insert("it has sloping lines, read as seen from above".into());
                }
                self.sketch
                    .paths
                    .push((own, curves.iter().map(|curve| curve.mapped(map)).collect()));
            } else {
                self.sketch.skip(entity.kind.clone());
            }
        }
        Ok(())
    }

    fn insert(
        &mut self,
        insert: &Record,
        map: Affine,
        layer: &str,
        depth: usize,
    ) -> Result<(), Flaw> {
        let name = insert.name(2);
        let Some(&[ref head, ref entities @ ..]) = self.blocks.get(&name).copied() else {
            return Err(insert.flaw(format!("uses block `{name}`, which is not in the file")));
        };
        if head.flags()? & 4 != 0 {
            let cause = format!("block `{name}` refers to another file");
            return Err(Flaw::new(cause, "bind the external reference into the drawing"));
        } else if depth >= DEEPEST_BLOCK {
            let cause = format!("block `{name}` contains itself, or is nested too deeply");
            return Err(Flaw::new(cause, "explode the blocks and save the drawing again"));
        }
        let (sin, cos) = insert.number_or(50, 0.)?.to_radians().sin_cos();
        let [x, y] = [insert.number_or(10, 0.)?, insert.number_or(20, 0.)?];
        let map = compose(compose(map, plane(insert)?), [[cos, -sin, x], [sin, cos, y]]);
        let scale = [insert.number_or(41, 1.)?, insert.number_or(42, 1.)?];
        let base = [head.number_or(10, 0.)?, head.number_or(20, 0.)?];
        let spacing = [insert.number_or(44, 0.)?, insert.number_or(45, 0.)?];
        let [columns, rows] = [insert.number_or(70, 1.)?, insert.number_or(71, 1.)?];
        for row in 0..rows.max(1.) as usize {
            for column in 0..columns.max(1.) as usize {
                self.count(0)?;
                let cell = [column as f64, row as f64];
                let [x, y] = [0, 1].map(|i| cell[i] * spacing[i] - base[i] * scale[i]);
                let copy = compose(map, [[scale[0], 0., x], [0., scale[1], y]]);
                self.draw(entities, copy, layer, depth + 1)?;
            }
        }
        Ok(())
    }
}
