//! Orders as text, with any of the usual separators.

use super::columns::{Header, Row};
use super::table::{self, COLUMNS, TITLE_ROWS, Table};
use crate::{Error, cells, text};

pub(super) const SEPARATORS: [char; 4] = [',', ';', '\t', '|'];

/// The separator is the one under which a row names the most columns.
pub(super) fn table(text: &str) -> Result<Table, Error> {
    let lines = text::lines(text.trim_end_matches(['\0', '\u{1a}']));
    let text: String = lines.flat_map(|(_, line)| [line, "\n"]).collect();
    let candidates = SEPARATORS.into_iter().flat_map(|separator| {
        let headers = rows(&text, separator).take(TITLE_ROWS).filter_map(|row| Header::new(&row));
        headers.map(move |header| (separator, header))
    });
    let best = candidates.min_by_key(|(_, header)| table::rank(header));
    let (separator, header) = best.ok_or_else(table::no_header)?;
    Table::new(header, rows(&text, separator))
}

fn rows(text: &str, separator: char) -> impl Iterator<Item = Row> {
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(separator as u8).has_headers(false).flexible(true);
    let row = move |record: csv::StringRecord| {
        // The reader's position is before the blank lines that it skips.
        let (line, byte) = record.position().map_or((1, 0), |at| (at.line(), at.byte()));
        let rest = text.as_bytes().get(byte as usize..).unwrap_or_default();
        let blanks = rest.iter().take_while(|byte| **byte == b'\n').count();
        (line as usize + blanks, record.iter().take(COLUMNS).map(cells::clean).collect::<Vec<_>>())
    };
    let records = builder.from_reader(text.as_bytes()).into_records().map_while(Result::ok);
    records.map(row).filter(|(_, cells)| cells.iter().any(|cell| !cell.is_empty()))
}
