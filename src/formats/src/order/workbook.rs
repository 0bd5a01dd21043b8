//! Orders in .xlsx workbooks. Cells become the text that a CSV file would hold, so that both kinds
//! of order follow the same rules.

use super::columns::{Header, Row};
use super::table::{self, COLUMNS, TITLE_ROWS, Table};
use crate::files::zipped;
use crate::{Error, cells, limits};
use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};
use std::io::Cursor;

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

/// Several sheets can point at one document, and so multiply the work of reading it.
const MOST_SHEETS: usize = 200;
const MOST_CELLS: usize = 10_000_000;

/// The visible sheets that have an order's header, with their names.
pub(super) fn sheets(bytes: &[u8]) -> Result<Vec<(String, Table)>, Error> {
    check_sizes(bytes)?;
    let mut workbook = Workbook::new(Cursor::new(bytes)).map_err(damaged)?;
    let sheets = workbook.sheets_metadata().iter();
    let shown =
        sheets.filter(|it| (it.typ, it.visible) == (SheetType::WorkSheet, SheetVisible::Visible));
    let names: Vec<String> = shown.map(|sheet| sheet.name.clone()).collect();
    if names.len() > MOST_SHEETS {
        return Err(too_large(format!("has more than {MOST_SHEETS} sheets")));
    }
    let (mut tables, mut used) = (Vec::new(), Used::default());
    for name in names {
        let rows = rows(&mut workbook, &name, &mut used)?;
        let headers = rows.iter().take(TITLE_ROWS).filter_map(Header::new);
        if let Some(header) = headers.min_by_key(table::rank) {
            tables.push((name, Table::new(header, rows.into_iter())?));
        }
    }
    Ok(tables)
}

/// The library unzips without a limit, so everything is unzipped once under ours.
fn check_sizes(bytes: &[u8]) -> Result<(), Error> {
    let mut zip = zipped::open(Cursor::new(bytes), "a workbook")?;
    if zipped::total_size(&zip) > limits::WORKBOOK_BYTES {
        let limit = limits::in_words(limits::WORKBOOK_BYTES);
        return Err(too_large(format!("unzips to more than {limit}")));
    }
    (0..zip.len())
        .try_for_each(|index| zipped::unzip(&mut zip, index).map(drop))
        .map_err(Error::plain)
}

#[derive(Default)]
struct Used {
    cells: usize,
    /// As CSV.
    bytes: usize,
}

/// Cell by cell, since the library's ranges hold every blank up to the farthest cell.
fn rows(workbook: &mut Workbook, name: &str, used: &mut Used) -> Result<Vec<Row>, Error> {
    let mut reader = workbook.worksheet_cells_reader(name).map_err(damaged)?;
    let mut rows = Vec::<Row>::new();
    while let Some(cell) = reader.next_cell().map_err(damaged)? {
        let (row, column) = cell.get_position();
        let (line, column, text) = (row as usize + 1, column as usize, text(cell.get_value()));
        (used.cells, used.bytes) = (used.cells + 1, used.bytes + text.len());
        if used.cells > MOST_CELLS || used.bytes as u64 > limits::ORDER_BYTES {
            return Err(too_large("has too many cells".into()));
        }
        let text = cells::clean(&text);
        if text.is_empty() || column >= COLUMNS {
            continue;
        } else if rows.last().is_none_or(|(last, _)| *last < line) {
            rows.push((line, Vec::new()));
            table::check_rows(rows.len())?;
        }
        match rows.last_mut() {
            Some((last, cells)) if *last == line && cells.len() <= column => {
                used.bytes += column + 1 - cells.len();
                cells.resize(column, String::new());
                cells.push(text);
            }
            _ => return Err(damaged(format!("row {line} is out of order"))),
        }
    }
    // Unlike text, a sheet cannot have a value beyond its last column.
    let width = rows.iter().map(|(_, cells)| cells.len()).max().unwrap_or(0);
    rows.iter_mut().take(TITLE_ROWS).for_each(|(_, cells)| cells.resize(width, String::new()));
    Ok(rows)
}

fn text(value: &DataRef) -> String {
    match value {
        DataRef::String(text) => text.clone(),
        DataRef::SharedString(text) => (*text).into(),
        DataRef::Int(number) => number.to_string(),
        // Spreadsheets show 15 digits, which hides the rounding of their formulas.
        DataRef::Float(number) => format!("{number:.14e}").parse().unwrap_or(*number).to_string(),
        DataRef::Bool(flag) => flag.to_string(),
        // Typing `1/2` makes a date, which is stored as a count of days that looks like a quantity.
        DataRef::DateTime(time) => {
            let (year, month, day, ..) = time.to_ymd_hms_milli();
            format!("{}{year:04}-{month:02}-{day:02}", cells::DATE_CELL)
        }
        DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            format!("{}{text}", cells::DATE_CELL)
        }
        DataRef::Error(failure) => failure.to_string(),
        DataRef::Empty => String::new(),
    }
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::plain(format!("it is not a readable workbook ({cause}); save it again as .xlsx or CSV"))
}

fn too_large(cause: String) -> Error {
    Error::plain(format!("it {cause}; copy the order into a workbook of its own"))
}
