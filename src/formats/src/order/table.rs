//! The rows of an order, from whatever kind of file.

use super::columns::{Column, Header, Row};
use crate::{Error, limits};
use std::cmp::Reverse;

/// How many rows are searched for the header.
pub(super) const TITLE_ROWS: usize = 50;
/// Cells to the right of these are not looked at.
pub(super) const COLUMNS: usize = 256;

pub(super) struct Table {
    pub above: Vec<Row>,
    pub header: Header,
    pub rows: Vec<Row>,
    /// If not, the encoding was guessed, and letters outside ASCII may be wrong.
    pub is_unicode: bool,
}

impl Table {
    pub fn new(header: Header, rows: impl Iterator<Item = Row>) -> Result<Self, Error> {
        let rows: Vec<Row> = rows.take(limits::ROWS + 1).collect();
        check_rows(rows.len())?;
        let others = rows.into_iter().filter(|(line, _)| *line != header.line);
        let (above, rows) = others.partition(|(line, _)| *line < header.line);
        Ok(Self { above, header, rows, is_unicode: true })
    }

    /// Each row's file name, both with and without the folder that the row gives.
    pub fn names(&self) -> impl Iterator<Item = String> {
        self.rows.iter().flat_map(|(_, cells)| {
            let bare = self.header.cell(Column::File, cells).map(String::from);
            let whole = self.header.path(cells).filter(|whole| Some(whole) != bare.as_ref());
            whole.into_iter().chain(bare)
        })
    }
}

/// Sorts first the header that names the most columns; the earliest, if several do.
pub(super) fn rank(header: &Header) -> impl Ord + use<> {
    (Reverse(header.known()), header.line)
}

pub(super) fn no_header() -> Error {
    Error::plain(
        "no row names the columns; head one column `file` and one `quantity`, as in `file,quantity`",
    )
}

pub(super) fn check_rows(count: usize) -> Result<(), Error> {
    if count > limits::ROWS {
        return Err(Error::plain(format!("it has more than {} rows; divide it", limits::ROWS)));
    }
    Ok(())
}
