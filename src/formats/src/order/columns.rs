//! What an order's columns are called.

use crate::Units;
use crate::error::{nearest, quoted};
use crate::part_rules::PART_RULES;

/// The line of a row that is not empty, and its cells.
pub(super) type Row = (usize, Vec<String>);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Column {
    File,
    Folder,
    Quantity,
    Units,
    Split,
    /// What the part is called, where another column has its file.
    Name,
    /// One of a part's rules, by its name.
    Rule(&'static str),
}

/// The proper name comes first.
const NAMES: [(Column, &[&str]); 5] = [
    (
        Column::File,
        &[
            "file",
            "filename",
            "filepath",
            "files",
            "path",
            "stl",
            "stlfile",
            "stlfilename",
            "meshfile",
            "modelfile",
            "partfile",
            "dxf",
            "dxffile",
            "datei",
            "dateiname",
            "fichier",
            "archivo",
            "bestand",
        ],
    ),
    (
        Column::Quantity,
        &[
            "quantity",
            "qty",
            "count",
            "copies",
            "quantities",
            "pcs",
            "pieces",
            "anzahl",
            "menge",
            "quantité",
            "qté",
            "stück",
            "stückzahl",
            "cantidad",
            "quantità",
            "aantal",
        ],
    ),
    (Column::Folder, &["folder", "subfolder", "directory", "ordner", "dossier", "carpeta"]),
    (Column::Units, &["units", "unit"]),
    (Column::Split, &["split"]),
];

/// Names that may mean something else, and count only where no column has a better one.
const VAGUE_NAMES: [(Column, &[&str]); 2] = [
    (Column::File, &["mesh", "model", "part", "partname", "name", "item"]),
    (Column::Quantity, &["amount", "number", "num", "n"]),
];

/// Every column, with its names.
fn named_columns() -> impl Iterator<Item = (Column, &'static [&'static str])> {
    let rules = PART_RULES.iter().filter(|rule| !rule.headings.is_empty());
    NAMES.into_iter().chain(rules.map(|rule| (Column::Rule(rule.name), rule.headings)))
}

/// The column that a heading names.
fn column_of(heading: &str) -> Option<Column> {
    // `file.stl` and `stl/file` are files, not headings.
    if heading.trim_end_matches('.').contains('.') {
        return None;
    }
    let wanted = key(heading);
    let is_wanted = |name: &&str| name.chars().filter(|c| *c != '_').eq(wanted.chars());
    named_columns().find(|(_, names)| names.iter().any(is_wanted)).map(|(column, _)| column)
}

/// A heading without case, punctuation or a remark in brackets: `Gap (mm)` is `gap`.
pub(super) fn key(heading: &str) -> String {
    let name = heading.split(['(', '[']).next().unwrap_or_default().to_lowercase();
    let key: String = name.chars().filter(|c| c.is_alphanumeric()).collect();
    let remarks = ["required", "needed", "ordered", "toprint", "mm"];
    let bare = remarks.iter().find_map(|end| key.strip_suffix(end)).or(key.strip_prefix("order"));
    let bare = bare.filter(|bare| ["qty", "quantity", "copies", "gap"].contains(bare));
    bare.unwrap_or(&key).to_owned()
}

pub(super) struct Header {
    pub line: usize,
    headings: Vec<String>,
    columns: Vec<Option<Column>>,
}

impl Header {
    /// `None` unless the row names a column of files.
    pub fn new((line, headings): &Row) -> Option<Self> {
        let keys: Vec<String> = headings.iter().map(|heading| key(heading)).collect();
        let mut columns: Vec<_> = headings.iter().map(|heading| column_of(heading)).collect();
        for (column, names) in VAGUE_NAMES {
            let place = names.iter().find_map(|name| keys.iter().position(|key| key == name));
            if let Some(place) = place.filter(|_| !columns.contains(&Some(column))) {
                columns[place] = Some(column);
            }
        }
        let is_name = |&place: &usize| columns[place].is_none() && keys[place] == "name";
        if let Some(place) = (0..keys.len()).find(is_name) {
            columns[place] = Some(Column::Name);
        }
        let header = Self { line: *line, headings: headings.clone(), columns };
        header.has(Column::File).then_some(header)
    }

    /// Refuses a header that could silently lose a rule, and notes the columns that are not read.
    pub fn check(&self, notes: &mut Vec<String>) -> Result<(), String> {
        if self.is_pick_list() {
            return Err("it is a pick list that voxnest wrote; give the order instead".into());
        }
        let mut unread = Vec::new();
        for (place, heading) in self.headings.iter().enumerate() {
            if let Some(column) = self.columns[place] {
                if let Some(first) =
                    self.columns[..place].iter().position(|other| *other == Some(column))
                {
                    let (first, second) = (quoted(&self.headings[first]), quoted(heading));
                    return Err(format!(
                        "the columns {first} and {second} mean the same; rename one"
                    ));
                }
                notes.extend(check_heading(column, heading)?);
            } else if !heading.is_empty() {
                let key = key(heading);
                let absent = named_columns().filter(|(column, _)| !self.has(*column));
                match nearest(&key, absent.map(|(_, names)| names[0])) {
                    Some(name) if is_typo(&key, name) => {
                        return Err(format!(
                            "{} is not a column (did you mean `{name}`?); correct or rename it",
                            quoted(heading)
                        ));
                    }
                    Some(name) if is_slip(&key, name) => {
                        unread.push(format!("{} (did you mean `{name}`?)", quoted(heading)))
                    }
                    _ => unread.push(quoted(heading)),
                }
            }
        }
        if !self.has(Column::Quantity) && self.width() > self.known() {
            return Err("no column holds the quantities; head one `quantity`".into());
        }
        if !unread.is_empty() {
            notes.push(format!("columns that are not read: {}", unread.join(", ")));
        }
        Ok(())
    }

    pub fn is_pick_list(&self) -> bool {
        self.headings.starts_with(&["build", "file", "step"].map(String::from))
    }

    pub fn has(&self, column: Column) -> bool {
        self.columns.contains(&Some(column))
    }

    pub fn known(&self) -> usize {
        self.columns.iter().flatten().count()
    }

    pub fn width(&self) -> usize {
        self.columns.len()
    }

    pub fn is_repeated_by(&self, cells: &[String]) -> bool {
        self.headings == cells
    }

    /// The file that a row names, in its folder.
    pub fn path(&self, cells: &[String]) -> Option<String> {
        let name = self.cell(Column::File, cells)?;
        let folder = self.cell(Column::Folder, cells);
        Some(folder.map_or_else(|| name.into(), |folder| format!("{folder}/{name}")))
    }

    /// A row's value in a column, unless it is blank.
    pub fn cell<'a>(&self, column: Column, cells: &'a [String]) -> Option<&'a str> {
        let place = self.columns.iter().position(|other| *other == Some(column))?;
        cells.get(place).map(String::as_str).filter(|cell| !cell.is_empty())
    }
}

/// Refuses a heading in another unit, and gives a note on one that is vague.
fn check_heading(column: Column, heading: &str) -> Result<Option<String>, String> {
    let remark = heading.split(['(', '[', ')', ']']).nth(1).unwrap_or_default();
    if column == Column::Rule("gap")
        && remark.parse().is_ok_and(|units: Units| units != Units::Millimetres)
    {
        return Err(format!("the column {} is not in mm; convert it", quoted(heading)));
    }
    let is_vague =
        column == Column::Quantity && ["number", "num", "n"].contains(&key(heading).as_str());
    Ok(is_vague.then(|| format!("the column {} is read as the quantity", quoted(heading))))
}

/// Swapped letters, or a name with its end cut off or drawn out, seldom make another word.
fn is_slip(key: &str, name: &str) -> bool {
    let is_swap = strsim::damerau_levenshtein(key, name) < strsim::levenshtein(key, name);
    is_swap || name.starts_with(key) || key.starts_with(name)
}

/// Short names are one letter from too many real words (`page`, `seat`) to be sure.
/// `Customer ID` and `Material no` are columns of their own.
fn is_typo(key: &str, name: &str) -> bool {
    let is_longer_label = ["customer", "material"].contains(&name) && key.len() > name.len() + 1;
    !is_longer_label && strsim::damerau_levenshtein(key, name) <= name.len().saturating_sub(3) / 2
}
