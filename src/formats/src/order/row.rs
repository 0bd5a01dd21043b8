//! What one row of an order says.

use super::columns::{self, Column, Header};
use crate::part_rules::PART_RULES;
use crate::{cells, error::quoted, order_line::OrderLine};
use std::path::PathBuf;

const TOTALS: [&str; 7] = ["total", "totals", "sum", "subtotal", "grandtotal", "summe", "gesamt"];

pub(super) fn is_counted(header: &Header, cells: &[String]) -> bool {
    header.cell(Column::Quantity, cells).is_some_and(|text| cells::quantity(text).is_ok())
}

/// Whether a row looks like a comment, a total, a remark or the header again.
pub(super) fn is_aside(header: &Header, cells: &[String]) -> bool {
    let name = header.cell(Column::File, cells).unwrap_or_default();
    let is_comment =
        cells[0].starts_with('#') && (name.starts_with('#') || !is_counted(header, cells));
    let is_total = !name.contains('.')
        && cells.iter().any(|cell| TOTALS.contains(&columns::key(cell).as_str()));
    let is_remark = name.is_empty() && header.cell(Column::Quantity, cells).is_none();
    is_comment || is_total || is_remark || header.is_repeated_by(cells)
}

/// `None` for a quantity of zero.
pub(super) fn read_row(
    header: &Header,
    cells: &[String],
    file: PathBuf,
) -> Result<Option<OrderLine>, String> {
    let cell = |column| header.cell(column, cells);
    let name = cell(Column::File).unwrap_or_default();
    if name.is_empty() {
        return Err("the row has a quantity but no file; fill it in or delete the row".into());
    }
    if let Some(extra) = cells.iter().skip(header.width()).find(|cell| !cell.is_empty()) {
        return Err(format!(
            "{} lies beyond the last column; put quotes around a value that holds the separator",
            quoted(extra)
        ));
    }
    let quantity = match cell(Column::Quantity) {
        Some(text) => cells::quantity(text)?,
        None if header.has(Column::Quantity) => {
            return Err(format!(
                "{} has no quantity; give one, or 0 to leave it out",
                quoted(name)
            ));
        }
        None => 1,
    };
    let mut ordered = OrderLine {
        file,
        quantity,
        split: cell(Column::Split).map(cells::flag).transpose()?.flatten(),
        units: cell(Column::Units).map(cells::units).transpose()?.flatten(),
        name: cell(Column::Name).map(String::from),
        ..Default::default()
    };
    for rule in PART_RULES {
        if let Some(text) = cell(Column::Rule(rule.name)) {
            (rule.read_cell)(&mut ordered.rules, text)?;
        }
    }
    Ok((quantity > 0).then_some(ordered))
}
