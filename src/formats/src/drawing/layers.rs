//! A drawing's layers: which are read, which hold marks, and how messages name them.

use crate::ReadOptions;
use crate::error::quoted;

/// Words that show a layer to hold no cuts.
const MARK_WORDS: [&str; 16] = [
    "bend",
    "bends",
    "bending",
    "fold",
    "folds",
    "crease",
    "engrave",
    "engraved",
    "engraving",
    "etch",
    "etching",
    "score",
    "scoring",
    "mark",
    "marks",
    "marking",
];
const MOST_NAMED: usize = 20;

pub(super) fn is_same(layer: &str, other: &str) -> bool {
    layer.trim().to_lowercase() == other.trim().to_lowercase()
}

pub(super) fn is_named(layer: &str, names: &[String]) -> bool {
    names.iter().any(|name| is_same(name, layer))
}

pub(super) fn is_chosen(layer: &str, options: &ReadOptions) -> bool {
    (options.layers.is_empty() || is_named(layer, &options.layers))
        && !is_named(layer, &options.skip_layers)
}

pub(super) fn is_for_marks(layer: &str) -> bool {
    let name = layer.to_lowercase();
    name.split(|c: char| !c.is_alphabetic()).any(|word| MARK_WORDS.contains(&word))
}

/// Such as "layer `CUT`" or "layers `BEND`, `CUT`".
pub(super) fn listed(layers: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let names: Vec<String> = layers.into_iter().map(|layer| quoted(layer.as_ref())).collect();
    match names.len() {
        0 => "no layer".into(),
        1 => format!("layer {}", names[0]),
        2..=MOST_NAMED => format!("layers {}", names.join(", ")),
        all => format!("layers {} and {} more", names[..MOST_NAMED].join(", "), all - MOST_NAMED),
    }
}
