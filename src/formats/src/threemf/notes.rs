//! What a slicer's project says of one object.

use std::collections::{BTreeMap, BTreeSet};

/// The names of the attributes that paint a triangle with a filament, and with supports.
pub(super) const FILAMENT_PAINTS: [&str; 2] = ["slic3rpe:mmu_segmentation", "paint_color"];
pub(super) const SUPPORT_PAINTS: [&str; 2] = ["slic3rpe:custom_supports", "paint_supports"];
/// More settings than a slicer has.
const MOST_SETTINGS: usize = 2000;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct SlicerNotes {
    /// Its own settings, under the slicer's keys.
    pub settings: BTreeMap<String, String>,
    /// Those of its volumes and its paint, from 1. 0 is a volume that takes the object's.
    pub filaments: BTreeSet<usize>,
    /// Whether paint or an enforcer asks for supports.
    pub asks_for_supports: bool,
}

impl SlicerNotes {
    pub(super) fn set(&mut self, key: &str, value: &str) {
        if self.settings.len() < MOST_SETTINGS {
            self.settings.insert(key.into(), value.into());
        }
    }

    /// Takes in those of an object that it holds.
    pub(super) fn add(&mut self, other: &Self) {
        for (key, value) in &other.settings {
            self.settings.entry(key.clone()).or_insert_with(|| value.clone());
        }
        self.filaments.extend(&other.filaments);
        self.asks_for_supports |= other.asks_for_supports;
    }

    /// The paint of a triangle is a tree of ever smaller triangles, in hex digits from the last one
    /// on. A digit's low bits count its split sides. In a leaf, its high bits are the filament, and
    /// 3 there means that further digits add to it.
    pub(super) fn add_paint(&mut self, paint: &str) {
        let mut digits = paint.chars().rev().filter_map(|it| Some(it.to_digit(16)? as usize));
        while let Some(digit) = digits.next() {
            if digit & 3 != 0 {
                continue;
            }
            let mut filament = digit >> 2;
            if filament == 3 {
                for more in digits.by_ref() {
                    filament += more;
                    if more != 15 {
                        break;
                    }
                }
            }
            self.filaments.insert(filament);
        }
    }
}

#[test]
fn paint_names_its_filaments() {
    for (paint, filaments) in [("4", &[1][..]), ("8", &[2]), ("1C", &[4]), ("0C801", &[0, 2, 3])] {
        let mut notes = SlicerNotes::default();
        notes.add_paint(paint);
        assert_eq!(Vec::from_iter(notes.filaments), filaments, "{paint}");
    }
}
