//! Orders: tables of files and quantities, as spreadsheets save them.

mod columns;
mod delimited;
mod row;
mod table;
mod workbook;

use crate::error::{few, quoted};
use crate::files::{Files, zipped};
use crate::impostors::refuse_impostors;
use crate::paths::{extension, is_part, is_table};
use crate::{Error, cells, order_line::OrderLine, text};
use columns::{Column, Header};
use encoding_rs::Encoding;
use row::{is_aside, is_counted, read_row};
use std::path::{Path, PathBuf};
use table::Table;
use voxnest_engine::{Warning, WarningKind};

/// What a spreadsheet shows for a formula that fails.
const FAILURES: [&str; 6] = ["#REF!", "#N/A", "#VALUE!", "#NAME?", "#DIV/0!", "#SPILL!"];

pub(crate) struct Order {
    pub lines: Vec<OrderLine>,
    pub has_quantities: bool,
    pub warnings: Vec<Warning>,
}

pub(crate) fn read(files: &Files, path: &Path) -> Result<Order, Error> {
    let list = List { files, path };
    list.table().and_then(|table| list.order(table)).map_err(|error| error.in_file(path))
}

/// Whether a file that was found in a folder is a table with columns of files and quantities.
pub(crate) fn is_order(files: &Files, path: &Path) -> bool {
    let is_order =
        |table: Table| table.header.has(Column::Quantity) && !table.header.is_pick_list();
    extension(path) != "txt" && is_table(path) && List { files, path }.table().is_ok_and(is_order)
}

/// Whether a table names a file that exists. A bill of materials for bought parts names none.
pub(crate) fn names_a_file(files: &Files, path: &Path) -> bool {
    let list = List { files, path };
    list.table().is_ok_and(|table| list.names_a_file(&table))
}

/// An order's path, and the file system in which its names are looked up.
struct List<'a> {
    files: &'a Files,
    path: &'a Path,
}

impl List<'_> {
    fn table(&self) -> Result<Table, Error> {
        let bytes = self.files.read(self.path)?;
        refuse_impostors(&bytes)?;
        if bytes.starts_with(b"\xd0\xcf\x11\xe0") {
            return Err(Error::plain(
                "it is an old or password-protected workbook; save it as a plain .xlsx or as CSV",
            ));
        } else if bytes.starts_with(zipped::SIGNATURE) {
            return self.choose_sheet(workbook::sheets(&bytes)?);
        }
        let is_unicode = Encoding::for_bom(&bytes).is_some() || str::from_utf8(&bytes).is_ok();
        Ok(Table { is_unicode, ..delimited::table(&text::decode(&bytes))? })
    }

    fn choose_sheet(&self, mut sheets: Vec<(String, Table)>) -> Result<Table, Error> {
        let names_files = |(_, table): &(String, Table)| self.names_a_file(table);
        if sheets.iter().any(names_files) {
            sheets.retain(names_files);
        }
        if sheets.len() > 1 {
            let names: Vec<String> = sheets.iter().map(|(name, _)| quoted(name)).collect();
            return Err(Error::plain(format!(
                "several sheets hold an order: {}; hide all but one",
                few(&names)
            )));
        }
        sheets.pop().map(|(_, table)| table).ok_or_else(table::no_header)
    }

    fn exists(&self, name: &str) -> bool {
        !name.is_empty() && self.files.is_file(&self.locate(name).0)
    }

    fn names_a_file(&self, table: &Table) -> bool {
        table.names().any(|name| self.exists(&name))
    }

    /// The file, and whether it was found only by the end of its path.
    fn locate(&self, name: &str) -> (PathBuf, bool) {
        let path = self.files.resolve(self.path, name);
        if !self.files.is_file(&path)
            && let Some(moved) = self.files.resolve_moved(self.path, name)
        {
            return (moved, true);
        }
        (path, false)
    }

    fn order(&self, Table { header, above, rows, is_unicode }: Table) -> Result<Order, Error> {
        let (mut notes, mut lines) = (Vec::new(), Vec::new());
        header.check(&mut notes).map_err(|cause| Error::at_line(header.line, cause))?;
        for (line, cells) in &above {
            if cells.first().is_some_and(|first| first.starts_with('#')) {
                continue;
            } else if let Some(name) = cells.iter().find(|cell| self.is_named_part(cell)) {
                let cause =
                    format!("{} stands above the header in line {}", quoted(name), header.line);
                return Err(Error::at_line(
                    *line,
                    cause + "; keep one header, above all the files",
                ));
            }
        }
        let (mut comments, mut moved) = (Vec::new(), Vec::new());
        let mut astray = Vec::new();
        for (line, cells) in rows {
            self.check_row(&header, &cells).map_err(|cause| Error::at_line(line, cause))?;
            let bare = header.cell(Column::File, &cells).unwrap_or_default();
            let whole = header.path(&cells).unwrap_or_default();
            let is_astray = whole != bare && !self.exists(&whole) && self.exists(bare);
            astray.extend(is_astray.then(|| format!("line {line}")));
            let name = if is_astray { bare } else { &whole };
            if is_aside(&header, &cells) && !self.exists(name) {
                // `#8 screw.stl,4` may be a comment, or a file that is missing.
                if cells[0].starts_with('#') && is_counted(&header, &cells) {
                    comments.push(format!("line {line}"));
                }
                continue;
            }
            let (file, has_moved) = self.locate(name);
            moved.extend(has_moved.then(|| format!("line {line}")));
            let may_be_misread = !is_unicode
                && !name.is_ascii()
                && !self.files.is_file(&file)
                && !self.files.is_folder(&file);
            let ordered =
                read_row(&header, &cells, file).map_err(|cause| Error::at_line(line, cause))?;
            if may_be_misread && ordered.is_some() {
                let cause = format!("there is no such file as {}", quoted(name));
                let cure = "check the name, or save the order as UTF-8 or .xlsx";
                let message = format!("{cause}, and its letters may be misread; {cure}");
                return Err(Error::at_line(line, message));
            }
            let origin = Some((self.path.to_owned(), Some(line)));
            lines.extend(ordered.map(|ordered| OrderLine { origin, ..ordered }));
        }
        if lines.is_empty() {
            return Err(Error::plain("it orders nothing; add rows such as `clip.stl,4`"));
        }
        for (lines, note) in [
            (comments, "left out as a comment"),
            (astray, "the file is not in its folder, so the one beside the order is taken"),
            (moved, "the full path leads nowhere, so the file beside the order is taken"),
        ] {
            notes.extend((!lines.is_empty()).then(|| format!("{}: {note}", few(&lines))));
        }
        let warnings =
            notes.iter().map(|it| WarningKind::Input.warning(it).in_file(self.path)).collect();
        Ok(Order { lines, has_quantities: header.has(Column::Quantity), warnings })
    }

    fn is_named_part(&self, text: &str) -> bool {
        is_part(Path::new(text)) && self.exists(text)
    }

    /// Refuses a row that would silently lose parts: a failed formula, or an unclosed quote.
    fn check_row(&self, header: &Header, cells: &[String]) -> Result<(), String> {
        if let Some(name) = header.cell(Column::File, cells).filter(|name| FAILURES.contains(name))
        {
            return Err(format!(
                "the file is the failed formula {}; correct the cell",
                quoted(name)
            ));
        }
        let later_lines = cells.iter().flat_map(|cell| cell.lines().skip(1));
        let rows = later_lines.filter(|line| line.contains(delimited::SEPARATORS));
        let mut values = rows.flat_map(|line| line.split(delimited::SEPARATORS)).map(cells::clean);
        values.find(|value| self.is_named_part(value)).map_or(Ok(()), |name| {
            Err(format!("a quote opens here and swallows the row of {}; close it", quoted(&name)))
        })
    }
}
