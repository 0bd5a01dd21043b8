//! The sections that a DXF R2000 file must have around its entities.

use crate::drawing::{MARK, PARTS, STOCK};
use crate::text::decimal;
use std::fmt::{Display, Write};

const ROOT: &str = "A";
const GROUPS: &str = "B";
const PLOT_STYLES: &str = "C";
const NORMAL_STYLE: &str = "D";
const MODEL_SPACE: &str = "E";
const PAPER_SPACE: &str = "F";
const SPACES: [(&str, &str); 2] = [("*Model_Space", MODEL_SPACE), ("*Paper_Space", PAPER_SPACE)];

/// A DXF file in the making. Its handles count up from those above.
pub(super) struct Document {
    text: String,
    last_handle: usize,
}

impl Document {
    /// A file in millimetres that opens on a view of `size`, with the entities that `fill` adds.
    pub fn compose(size: [f64; 2], mark_layers: &[String], fill: impl FnOnce(&mut Self)) -> String {
        let mut body = Self { text: String::new(), last_handle: 0xF };
        body.section("CLASSES", |_| {});
        body.section("TABLES", |tables| tables.tables(size, mark_layers));
        body.section("BLOCKS", Self::blocks);
        body.section("ENTITIES", fill);
        body.section("OBJECTS", Self::objects);
        body.tag(0, "EOF");
        let mut head = Self { text: String::new(), last_handle: body.last_handle };
        head.tag(999, MARK).section("HEADER", |header| {
            let seed = header.handle();
            header.tag(9, "$ACADVER").tag(1, "AC1015").tag(9, "$HANDSEED").tag(5, seed);
            header.tag(9, "$INSUNITS").tag(70, 4).tag(9, "$MEASUREMENT").tag(70, 1);
            header.tag(9, "$EXTMIN").point(10, [0., 0.]).number(30, 0.);
            header.tag(9, "$EXTMAX").point(10, size).number(30, 0.);
        });
        head.text + &body.text
    }

    pub fn tag(&mut self, code: u16, value: impl Display) -> &mut Self {
        _ = write!(self.text, "{code:3}\r\n{value}\r\n");
        self
    }

    pub fn number(&mut self, code: u16, value: f64) -> &mut Self {
        self.tag(code, decimal(value, 12))
    }

    pub fn point(&mut self, code: u16, [x, y]: [f64; 2]) -> &mut Self {
        self.tag(code, decimal(x, 9)).tag(code + 10, decimal(y, 9))
    }

    pub fn entity(&mut self, kind: &str, class: &str, layer: &str) -> &mut Self {
        self.owned_entity(kind, MODEL_SPACE, layer).tag(100, class)
    }

    fn owned_entity(&mut self, kind: &str, owner: &str, layer: &str) -> &mut Self {
        let handle = self.handle();
        self.tag(0, kind).tag(5, handle).tag(330, owner).tag(100, "AcDbEntity").tag(8, layer)
    }

    fn handle(&mut self) -> String {
        self.last_handle += 1;
        format!("{:X}", self.last_handle)
    }

    fn section(&mut self, name: &str, fill: impl FnOnce(&mut Self)) {
        fill(self.tag(0, "SECTION").tag(2, name));
        self.tag(0, "ENDSEC");
    }

    fn table(&mut self, kind: &str, class: &str, names: &[&str], fill: impl Fn(&mut Self, &str)) {
        let table = self.handle();
        self.tag(0, "TABLE").tag(2, kind).tag(5, &table).tag(330, 0);
        self.tag(100, "AcDbSymbolTable").tag(70, names.len());
        if kind == "DIMSTYLE" {
            self.tag(100, "AcDbDimStyleTable");
        }
        for name in names {
            let space = SPACES.iter().find(|space| space.0 == *name);
            let handle = space.map_or_else(|| self.handle(), |space| space.1.into());
            self.tag(0, kind)
                .tag(if kind == "DIMSTYLE" { 105 } else { 5 }, handle)
                .tag(330, &table);
            self.tag(100, "AcDbSymbolTableRecord").tag(100, format!("AcDb{class}TableRecord"));
            fill(self.tag(2, name), name);
        }
        self.tag(0, "ENDTAB");
    }

    fn tables(&mut self, [x, y]: [f64; 2], mark_layers: &[String]) {
        let plain = |entry: &mut Self, _: &str| _ = entry.tag(70, 0);
        self.table("VPORT", "Viewport", &["*Active"], |view, _| {
            view.tag(70, 0).point(10, [0., 0.]).point(11, [1., 1.]).point(12, [x / 2., y / 2.]);
            view.number(40, 1.1 * y.max(x / 1.5)).number(41, 1.5);
        });
        self.table("LTYPE", "Linetype", &["ByBlock", "ByLayer", "Continuous"], |line, _| {
            line.tag(70, 0).tag(3, "").tag(72, 65).tag(73, 0).number(40, 0.);
        });
        let mut layers = vec!["0", PARTS, STOCK];
        for name in mark_layers {
            if !layers.iter().any(|known| known.eq_ignore_ascii_case(name)) {
                layers.push(name);
            }
        }
        self.table("LAYER", "Layer", &layers, |layer, name| {
            // Cutters tell operations apart by colour.
            let colour = match mark_layers.iter().position(|other| other == name) {
                Some(index) => 1 + index % 6,
                None if name == STOCK => 8,
                None => 7,
            };
            layer.tag(70, 0).tag(62, colour).tag(6, "Continuous").tag(390, NORMAL_STYLE);
        });
        self.table("STYLE", "TextStyle", &["Standard"], |style, _| {
            style.tag(70, 0).number(40, 0.).number(41, 1.).tag(3, "txt");
        });
        self.table("VIEW", "View", &[], plain);
        self.table("UCS", "UCS", &[], plain);
        self.table("APPID", "RegApp", &["ACAD"], plain);
        self.table("DIMSTYLE", "DimStyle", &["Standard"], plain);
        self.table("BLOCK_RECORD", "Block", &SPACES.map(|space| space.0), |_, _| {});
    }

    fn blocks(&mut self) {
        for (name, owner) in SPACES {
            self.owned_entity("BLOCK", owner, "0").tag(100, "AcDbBlockBegin").tag(2, name);
            self.tag(70, 0).point(10, [0., 0.]).number(30, 0.).tag(3, name).tag(1, "");
            self.owned_entity("ENDBLK", owner, "0").tag(100, "AcDbBlockEnd");
        }
    }

    fn objects(&mut self) {
        self.tag(0, "DICTIONARY").tag(5, ROOT).tag(330, 0).tag(100, "AcDbDictionary");
        self.tag(3, "ACAD_GROUP").tag(350, GROUPS);
        self.tag(3, "ACAD_PLOTSTYLENAME").tag(350, PLOT_STYLES);
        self.tag(0, "DICTIONARY").tag(5, GROUPS).tag(330, ROOT).tag(100, "AcDbDictionary");
        self.tag(0, "ACDBDICTIONARYWDFLT").tag(5, PLOT_STYLES).tag(330, ROOT);
        self.tag(100, "AcDbDictionary").tag(3, "Normal").tag(350, NORMAL_STYLE);
        self.tag(100, "AcDbDictionaryWithDefault").tag(340, NORMAL_STYLE);
        self.tag(0, "ACDBPLACEHOLDER").tag(5, NORMAL_STYLE).tag(330, PLOT_STYLES);
    }
}
