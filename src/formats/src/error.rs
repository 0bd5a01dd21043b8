use std::fmt;
use std::path::{Path, PathBuf};

/// Why a file cannot be read or written, and what to do about it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Error {
    /// The file at fault.
    pub file: Option<PathBuf>,
    /// The line in that file, from 1.
    pub line: Option<usize>,
    /// The cause and the cure.
    pub message: String,
}

impl Error {
    /// Without a file; the caller that knows it adds it with [`Error::in_file`].
    pub(crate) fn plain(message: impl Into<String>) -> Self {
        Self { file: None, line: None, message: message.into() }
    }

    pub(crate) fn new(file: &Path, message: impl Into<String>) -> Self {
        Self::plain(message).in_file(file)
    }

    pub(crate) fn at_line(line: usize, message: impl Into<String>) -> Self {
        Self { line: Some(line), ..Self::plain(message) }
    }

    /// Names the file, unless one is named already.
    pub(crate) fn in_file(mut self, file: &Path) -> Self {
        self.file.get_or_insert_with(|| file.to_owned());
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match (&self.file, self.line) {
            (Some(file), Some(line)) => write!(f, "{}, line {line}: ", file.display())?,
            (Some(file), None) => write!(f, "{}: ", file.display())?,
            (None, Some(line)) => write!(f, "line {line}: ")?,
            (None, None) => {}
        }
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// The one valid name that `word` is a slip for, or else the one that it is short for.
pub(crate) fn nearest<'a>(word: &str, valid: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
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
pub(crate) fn did_you_mean<'a>(word: &str, valid: impl IntoIterator<Item = &'a str>) -> String {
    nearest(word, valid).map_or_else(String::new, |name| format!(" (did you mean `{name}`?)"))
}

/// Says that `word` is not a `kind`, and lists what is.
pub(crate) fn unknown(kind: &str, word: &str, valid: &[&str]) -> String {
    let hint = did_you_mean(word, valid.iter().copied());
    format!("{} is not a {kind}{hint}; use one of: {}", quoted(word), valid.join(", "))
}

/// A user's text in backticks, cut to a length that suits a message.
pub(crate) fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("`{}…`", &text[..end]),
        None => format!("`{text}`"),
    }
}

/// The first few names, and how many more there are.
pub(crate) fn few<S: AsRef<str>>(names: &[S]) -> String {
    let shown: Vec<&str> = names.iter().take(3).map(AsRef::as_ref).collect();
    match names.len() - shown.len() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}
