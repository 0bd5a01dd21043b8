//! Numbers and file names as the window writes them.

/// Millimetres, without the unit: to a tenth, or to three digits where that says more.
pub(crate) fn length(mm: f64) -> String {
    let decimals = if mm > 0. { (2. - mm.log10().floor()).clamp(1., 6.) } else { 1. };
    let text = format!("{mm:.*}", decimals as usize);
    text.trim_end_matches('0').trim_end_matches('.').to_owned()
}

pub(crate) fn size(lengths: &[f64]) -> String {
    let lengths: Vec<String> = lengths.iter().map(|&mm| length(mm)).collect();
    format!("{} mm", lengths.join(" × "))
}

pub(crate) fn percent(share: f64) -> String {
    format!("{:.1} %", share * 100.)
}

pub(crate) fn hours(hours: f64) -> String {
    match (hours * 60.).round() as u64 {
        minutes @ ..60 => format!("{minutes} min"),
        _ if hours < 100. => format!("{hours:.1} h"),
        _ => format!("{hours:.0} h"),
    }
}

pub(crate) fn mass(kg: f64) -> String {
    match kg {
        ..0.01 => format!("{:.1} g", kg * 1e3),
        ..1. => format!("{:.0} g", kg * 1e3),
        ..100. => format!("{kg:.2} kg"),
        _ => format!("{kg:.0} kg"),
    }
}

pub(crate) fn area(square_metres: f64) -> String {
    match square_metres {
        ..0.1 => format!("{:.0} cm²", square_metres * 1e4),
        _ => format!("{square_metres:.2} m²"),
    }
}

/// Rising indices as numbers from 1, such as `1–3, 7`.
pub(crate) fn numbers(indices: &[usize]) -> String {
    let run = |run: &[usize]| match run {
        [first, _, .., last] => format!("{}–{}", first + 1, last + 1),
        _ => run.iter().map(|index| (index + 1).to_string()).collect::<Vec<_>>().join(", "),
    };
    indices.chunk_by(|a, b| a + 1 == *b).map(run).collect::<Vec<_>>().join(", ")
}

pub(crate) fn clipped(text: &str, letters: usize) -> String {
    match text.char_indices().nth(letters) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.into(),
    }
}

pub(crate) fn count(number: usize, one: &str, many: &str) -> String {
    format!("{number} {}", if number == 1 { one } else { many })
}

/// With a capital, and a full stop.
pub(crate) fn sentence(text: &str) -> String {
    let mut text = format!("{}.", text.trim_end_matches('.'));
    text.get_mut(..1).map(str::make_ascii_uppercase);
    text
}

pub(crate) fn age(age: std::time::Duration) -> String {
    match age.as_secs() as usize / 60 {
        0 => "less than a minute".into(),
        minutes @ ..120 => count(minutes, "minute", "minutes"),
        minutes @ ..2880 => count(minutes / 60, "hour", "hours"),
        minutes => count(minutes / 1440, "day", "days"),
    }
}

pub(crate) fn file_name(path: &std::path::Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into()
}

/// A file with the folder that holds it, since every kit has its `order.csv`.
pub(crate) fn place(path: &std::path::Path) -> String {
    let folder = path.parent().filter(|folder| folder.file_name().is_some());
    folder.map_or(file_name(path), |folder| format!("{} / {}", file_name(folder), file_name(path)))
}

#[test]
fn lengths_keep_their_digits_at_any_scale() {
    let written = [0., 0.0123, 1.5, 100., 168.26, 20_000.].map(length);
    assert_eq!(written, ["0", "0.0123", "1.5", "100", "168.3", "20000"]);
}

#[test]
fn runs_of_numbers_are_joined() {
    assert_eq!(numbers(&[0, 1, 2, 4, 5, 9]), "1–3, 5, 6, 10");
}
