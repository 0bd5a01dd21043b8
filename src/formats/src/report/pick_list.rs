//! The pick list as CSV: one row for each copy, and then one for each kind of leftover.

use super::picks::picks;
use crate::text::decimal;
use std::io::{self, Write};
use voxnest_engine::Verified;

const COLUMNS: &str = "build,file,step,name,source,quantity,x,y,z,turn_x,turn_y,turn_z,note";

pub(super) fn write(sink: impl Write, verified: &Verified, files: &[String]) -> io::Result<()> {
    let packing = verified.packing();
    let mut rows: Vec<Vec<String>> = vec![COLUMNS.split(',').map(String::from).collect()];
    for build in 0..packing.builds.len() {
        let file = as_text(files.get(build).map_or("", String::as_str));
        for pick in picks(verified, build) {
            let mut row = vec![(build + 1).to_string(), file.clone(), pick.step.to_string()];
            row.extend([as_text(&pick.part.name), as_text(&pick.part.source), "1".into()]);
            row.extend(pick.center.iter().chain(&pick.angles).map(|value| decimal(*value, 3)));
            row.push(as_text(&pick.way_out.describe()));
            rows.push(row);
        }
    }
    for left in &packing.unplaced {
        let part = &packing.job.parts[left.part];
        let mut row = vec![String::new(); 3];
        row.extend([as_text(&part.name), as_text(&part.source), left.quantity.to_string()]);
        row.extend(vec![String::new(); 6]);
        row.push(as_text(&format!("left over: {}", left.explain(&packing.job))));
        rows.push(row);
    }
    let mut writer = csv::Writer::from_writer(sink);
    rows.iter().try_for_each(|row| writer.write_record(row))?;
    writer.flush()
}

/// Keeps a spreadsheet from running the text as a formula.
fn as_text(text: &str) -> String {
    let is_formula = |cell: &str| cell.trim_start().starts_with(['=', '+', '-', '@']);
    let mut safe = String::new();
    // Where the comma is a decimal mark, spreadsheets start a cell after each semicolon.
    for cell in text.replace(char::is_control, " ").split_inclusive(';') {
        safe += if is_formula(cell) { "'" } else { "" };
        safe += cell;
    }
    safe
}

#[cfg(test)]
mod tests {
    use super::as_text;

    #[test]
    fn formulas_stay_text() {
        for formula in ["=1+1 <b>&'x", "+1", "-2+3", "@SUM(A1)", " =1"] {
            assert_eq!(as_text(formula), format!("'{formula}"));
        }
        assert_eq!(as_text("\t=1"), "' =1");
        assert_eq!(as_text("a;=1"), "a;'=1");
        assert_eq!(as_text("x-carriage, left"), "x-carriage, left");
    }
}
