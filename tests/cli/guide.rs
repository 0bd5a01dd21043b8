//! `docs/guide.md`, followed as a reader would follow it.
//!
//! A `console` block is commands, each with all that it prints. A `csv` block is a file to save, and
//! a table is rows of a CSV file. The sentence before either ends in that file's name and a colon.

use crate::support::Shop;

const GUIDE: &str = include_str!("../../docs/guide.md");

#[test]
fn the_guide_shows_what_its_commands_give() {
    let shop = Shop::new();
    let mut lines = GUIDE.lines();
    let mut sentence = "";
    let mut commands = 0;
    while let Some(line) = lines.next() {
        if let Some(language) = line.strip_prefix("```") {
            let block: Vec<&str> = lines.by_ref().take_while(|line| *line != "```").collect();
            match language {
                "console" => commands += run_commands(&shop, &block),
                "csv" => shop.write(file_named_in(sentence), block.join("\n")),
                _ => panic!("nothing checks a block of {language:?}"),
            }
        } else if line.starts_with('|') {
            let rows = lines.by_ref().take_while(|line| line.starts_with('|'));
            let rows: Vec<&str> = rows.skip(1).collect();
            check_table(&shop.text(file_named_in(sentence)), line, &rows);
        } else if !line.is_empty() {
            sentence = line;
        }
    }
    assert!(commands > 0, "the guide has no commands");
    assert_eq!(commands, GUIDE.matches("$ voxnest ").count(), "a command was not run");
}

fn file_named_in(sentence: &str) -> &str {
    let name = sentence.strip_suffix("`:").and_then(|start| start.rsplit('`').next());
    name.unwrap_or_else(|| panic!("{sentence:?} does not end in a file's name"))
}

/// Returns how many there were.
fn run_commands(shop: &Shop, block: &[&str]) -> usize {
    let mut commands = 0;
    for exchange in block.chunk_by(|_, next| !next.starts_with('$')) {
        let command = exchange[0];
        let arguments = command.strip_prefix("$ voxnest ").expect("a command of voxnest's");
        let run = shop.run(arguments).exits(0);
        let printed = run.err + run.out.as_str();
        let given: Vec<&str> = printed.lines().map(without_seconds).collect();
        let shown: Vec<&str> = exchange[1..].iter().copied().map(without_seconds).collect();
        assert_eq!(given, shown, "this now prints:\n{command}\n{printed}");
        commands += 1;
    }
    commands
}

fn without_seconds(line: &str) -> &str {
    match line.rsplit_once(" in ") {
        Some((start, time)) if time.ends_with(" s.") => start,
        _ => line,
    }
}

/// The rows are what the file has under those headings, sorted and without repeats.
fn check_table(csv: &str, header: &str, rows: &[&str]) {
    let records: Vec<Vec<&str>> = csv.lines().map(|line| line.split(',').collect()).collect();
    let mut columns = Vec::new();
    for heading in cells(header) {
        let column = records[0].iter().position(|name| *name == heading);
        columns.push(column.unwrap_or_else(|| panic!("the file has no column {heading:?}")));
    }
    let mut given: Vec<Vec<String>> = Vec::new();
    for record in &records[1..] {
        given.push(columns.iter().map(|&column| as_shown(record[column])).collect());
    }
    given.sort();
    given.dedup();
    let shown: Vec<Vec<String>> = rows.iter().copied().map(cells).collect();
    assert_eq!(given, shown, "under {header}");
}

fn cells(row: &str) -> Vec<String> {
    row.trim_matches('|').split('|').map(|cell| cell.trim().to_owned()).collect()
}

/// The guide gives numbers to two decimals.
fn as_shown(cell: &str) -> String {
    match cell.parse::<f64>() {
        Ok(number) => format!("{number:.2}"),
        Err(_) => cell.to_owned(),
    }
}
