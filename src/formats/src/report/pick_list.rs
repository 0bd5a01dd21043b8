//! The pick list as CSV: one row for each copy, and then one for each kind of leftover.

use super::Report;
use super::picks::picks;
use super::prices::{Price, Prices};
use crate::text::decimal;
use std::io::{self, Write};
use voxnest_engine::{Job, Part};

const COLUMNS: &str = "build,file,step,name,source,quantity,x,y,z,turn_x,turn_y,turn_z,note,\
                       customer,order,set,material,due,hours,powder,cost,\
                       order_hours,order_powder,order_cost,build_hours,build_powder,build_cost,\
                       colour";

pub(super) fn write(sink: impl Write, report: &Report) -> io::Result<()> {
    let packing = report.verified.packing();
    let job = &packing.job;
    let prices = Prices::new(packing);
    let order_price = |part| prices.order_of(part).map(|order| order.price);
    let mut writer = csv::Writer::from_writer(sink);
    writer.write_record(COLUMNS.split(','))?;
    for (build, priced) in prices.builds.iter().enumerate() {
        let file = as_text(&report.file_name(build));
        for pick in picks(report.verified, build) {
            let part = &job.parts[pick.part];
            let mut row = vec![(build + 1).to_string(), file.clone(), pick.step.to_string()];
            // So that the column adds up to what was ordered.
            let quantity = usize::from(!part.is_cage).to_string();
            row.extend([as_text(&part.name), as_text(&part.source), quantity]);
            row.extend(pick.center.iter().chain(&pick.angles).map(|value| decimal(*value, 3)));
            let own = Some(priced.copies[pick.placement]);
            let prices = [own, order_price(part), Some(priced.whole)];
            row.extend(last_cells(job, part, &pick.way_out, prices));
            writer.write_record(row)?;
        }
    }
    for left in &packing.unplaced {
        let part = &job.parts[left.part];
        let mut row = vec![String::new(); 3];
        row.extend([as_text(&part.name), as_text(&part.source), left.quantity.to_string()]);
        row.extend(vec![String::new(); 6]);
        let note = format!("left over: {}", left.explain(job));
        row.extend(last_cells(job, part, &note, [None, order_price(part), None]));
        writer.write_record(row)?;
    }
    writer.flush()
}

/// From the `note` on. The prices are those of the copy, its order and its build.
fn last_cells(job: &Job, part: &Part, note: &str, prices: [Option<Price>; 3]) -> Vec<String> {
    let due = part.due.map(|due| due.to_string());
    let [customer, order, set] = [&part.customer, &part.order, &part.set].map(Option::as_deref);
    let texts = [Some(note), customer, order, set, job.recipe_of(part).material, due.as_deref()];
    let cell = |text: Option<&str>| as_text(text.unwrap_or_default());
    let prices = prices.into_iter().flat_map(|price| price_cells(job, price));
    texts.map(cell).into_iter().chain(prices).chain([cell(part.colour.as_deref())]).collect()
}

/// With enough digits that thousands of them still add up to the cent.
fn price_cells(job: &Job, price: Option<Price>) -> [String; 3] {
    let values = price.map(|it| [Some(it.hours), it.powder(job.mode()), Some(it.cost)]);
    values.unwrap_or_default().map(|value| value.map(|it| decimal(it, 6)).unwrap_or_default())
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
