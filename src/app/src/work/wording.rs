//! The engine's messages are written for the command line. In the window they name its controls.

/// A flag, and the control that does the same.
const CONTROLS: &[(&str, &str)] = &[
    ("--allow-interlock", "Allow linked or trapped parts"),
    ("--brim", "Plate > Brim"),
    ("--by-filament", "Plate > A plate for each filament"),
    ("--cage-opening", "Sinter cages > Openings"),
    ("--fix-units", "Reading > Correct suspect units"),
    ("--for", "Export > For a program"),
    ("--gantry-height", "Plate > Gantry height"),
    ("--gap", "Gap"),
    ("--head-clearance", "Plate > Head clearance"),
    ("--join", "Reading > Join"),
    ("--lay-flat", "Plate > Lay parts flat"),
    ("--layers", "Reading > Only these layers"),
    ("--margin", "Margin"),
    ("--material", "Material"),
    ("--max-builds", "Limits > Builds"),
    ("--max-density", "Limits > Density"),
    ("--max-grams", "Limits > Grams"),
    ("--max-hours", "Limits > Hours"),
    ("--max-layer-area", "Limits > Layer area"),
    ("--mix", "Limits > Mix materials and colours"),
    ("--mode", "Mode"),
    ("--plates", "Search and export > Plates"),
    ("--preform-port", "Search and export > PreForm port"),
    ("--printer", "Printer"),
    ("--push-out", "Limits > Push out pins"),
    ("--quantities-in-names", "Reading > Quantities in names"),
    ("--recursive", "Reading > Take subfolders too"),
    ("--rotations", "Rotations"),
    ("--settings-from", "File > Use a project's settings"),
    ("--shrinkage", "Powder > Shrinkage"),
    ("--skip-layers", "Reading > Not these layers"),
    ("--skirt", "Plate > Skirt"),
    ("--split", "Reading > Split"),
    ("--stl-per-part", "Export > STL for each copy"),
    ("--supports", "Plate > Supports"),
    ("--tilt", "Powder > Tilt"),
    ("--tolerance", "Reading > STEP tolerance"),
    ("--units", "Reading > Units"),
    ("--volume", "Volume"),
    ("--voxel", "Search and export > Cell size"),
];

pub(crate) fn for_the_window(message: &str) -> String {
    with_controls(&with_short_lengths(message))
}

/// A flag in backticks, with its value if it has one.
fn with_controls(message: &str) -> String {
    let mut text = String::new();
    for (index, piece) in message.split('`').enumerate() {
        let (flag, value) = piece.split_once(' ').unwrap_or((piece, ""));
        let control = CONTROLS.iter().find(|known| known.0 == flag);
        match control {
            _ if index % 2 == 0 => text += piece,
            Some((_, name)) if value.is_empty() => text += &format!("“{name}”"),
            Some((_, name)) => text += &format!("“{name}: {value}”"),
            None => text += &format!("“{piece}”"),
        }
    }
    text
}

fn with_short_lengths(message: &str) -> String {
    let words: Vec<&str> = message.split(' ').collect();
    let shortened = |(index, word): (usize, &&'_ str)| {
        let is_length = words.get(index + 1).is_some_and(|next| next.starts_with("mm"));
        match is_length && word.contains('.') && word.parse::<f64>().is_ok() {
            true => short(word),
            false => word.to_string(),
        }
    };
    words.iter().enumerate().map(shortened).collect::<Vec<_>>().join(" ")
}

/// To a hundredth, unless that could make it look like the limit which it misses.
fn short(length: &str) -> String {
    let rounded = format!("{:.2}", length.parse::<f64>().unwrap_or_default());
    let digits = if rounded.ends_with('0') { length } else { &rounded };
    digits.trim_end_matches('0').trim_end_matches('.').into()
}

#[test]
fn lengths_are_short_and_flags_are_controls() {
    let cases = [
        (
            "v1.10 is 13.7500 mm out, 20.0000 mm up, 100 mm long",
            "v1.10 is 13.75 mm out, 20 mm up, 100 mm long",
        ),
        ("3.5586 mm or 1.9990 mm", "3.56 mm or 1.999 mm"),
        ("`--tilt 20` would tilt `a b`", "“Powder > Tilt: 20” would tilt “a b”"),
    ];
    for (message, wanted) in cases {
        assert_eq!(for_the_window(message), wanted);
    }
}
