//! Pieces of messages: lists of names, quoted text, and hints for a mistyped word.

/// The one valid name that `word` is a slip for, or else the one that it is short for.
pub fn nearest<'a>(word: &str, valid: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word: String = word.to_lowercase().chars().take(100).collect();
    let length = word.chars().count();
    // Two edits turn a short word into another word: `name` into `cage`, `folder` into `filler`.
    let most_edits = match length {
        ..3 => 0,
        3..8 => 1,
        _ => 2,
    };
    let distance = |name: &str| {
        let name = name.to_lowercase();
        let edits = strsim::damerau_levenshtein(&word, &name);
        let is_short_form =
            length >= 3 && (name.starts_with(&word) || name.split(['_', '-']).any(|it| it == word));
        (edits <= most_edits).then_some(edits).or(is_short_form.then_some(usize::MAX))
    };
    let mut likely: Vec<_> =
        valid.into_iter().filter_map(|name| Some((distance(name)?, name))).collect();
    likely.sort_unstable();
    likely.dedup();
    match likely[..] {
        [(best, _), (next, _), ..] if best == next => None,
        _ => likely.first().map(|(_, name)| *name),
    }
}

/// A question to put after an unknown word, or nothing.
pub fn did_you_mean<'a>(word: &str, valid: impl IntoIterator<Item = &'a str>) -> String {
    nearest(word, valid).map_or_else(String::new, |name| format!(" (did you mean `{name}`?)"))
}

/// Says that `word` is not a `kind`, and lists what is.
pub fn unknown(kind: &str, word: &str, valid: &[&str]) -> String {
    let hint = did_you_mean(word, valid.iter().copied());
    format!("{} is not a {kind}{hint}; use one of: {}", quoted(word), valid.join(", "))
}

/// A user's text in backticks, cut to a length that suits a message.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("`{}…`", &text[..end]),
        None => format!("`{text}`"),
    }
}

/// The first few names, and how many more there are.
pub fn few<S: AsRef<str>>(names: &[S]) -> String {
    let shown: Vec<&str> = names.iter().take(3).map(AsRef::as_ref).collect();
    match names.len() - shown.len() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}
