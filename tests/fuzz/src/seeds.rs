//! Each target's kinds of file, and small valid files of those kinds.

use crate::Kind::{self, Plain, Zipped};
use crate::{BETWEEN, support::*};

type Seeds = Vec<(u8, Vec<u8>)>;

pub const MESHES: &[Kind] = &[Plain("a.stl"), Plain("a.obj")];
pub const PACKAGES: &[Kind] =
    &[Zipped("a.3mf"), Zipped("plate.3mf"), Plain("a.3mf"), Zipped("a.zip"), Plain("a.zip")];
pub const ORDERS: &[Kind] = &[Plain("a.csv"), Zipped("a.xlsx")];
pub const DRAWINGS: &[Kind] = &[Plain("a.dxf"), Plain("a.svg"), Plain("a.json")];
pub const STORED: &[Kind] = &[Plain("job.ron"), Plain("printer.ron")];

pub const PRINTER: &str = include_str!("../../../src/formats/tests/files/fixtures/printer-v1.ron");
const JOB: &str = include_str!("../../../src/formats/tests/files/fixtures/job-v1.ron");
const ORDER: &str = "Order 17\nfile|qty|rotations|up|gap (mm)|priority|filler|set|cage|units|split\n\
                     clip.stl|4.0|0 90 0|z+|1.5|high|no|a|yes|cm|x\nparts\\gehäuse_x2|2\nTotal|6";

fn joined<S: AsRef<str>>(files: &[(S, S)]) -> Vec<u8> {
    let pieces =
        files.iter().flat_map(|(name, text)| [name, text].map(|it| it.as_ref().as_bytes()));
    pieces.collect::<Vec<_>>().join(&BETWEEN)
}

pub fn meshes() -> Seeds {
    let polygons = obj() + "f 1/1/1 3 2 \\\n 7 -4 4 # a remark\ng side\nl 1 2\n";
    vec![
        (0, binary_stl(BRICK)),
        (0, (text_stl(0.) + &text_stl(20.)).into()),
        (0, utf16(&text_stl(0.))),
        (1, polygons.into()),
    ]
}

pub fn packages() -> Seeds {
    let attributes = r#"unit="inch" xmlns:v="urn:voxnest:3mf:1" requiredextensions="p"
        xmlns:p="http://schemas.microsoft.com/3dmanufacturing/production/2015/06""#;
    let resources = brick_object(r#"id="1" name="a.stl""#)
        + r#"<metadata name="v:volume">d90x50</metadata><metadata name="v:keepout">0 0 0 1 1 1</metadata>
        <object id="2"><components><component objectid="1" transform="-1 0 0 0 2 0 0 0 1 4 0 0"/>
        <component p:path="/b.model" objectid="1"/></components></object>"#;
    let build = r#"<item objectid="2" printable="1"/>
        <item objectid="1" transform="0 1 0 -1 0 0 0 0 1 5 5 5"><metadata name="v:cage">0</metadata></item>"#;
    let root = model(attributes, &resources, build);
    let settings = r#"<config><object id="1"><part id="3" subtype="negative_part"/>
        <volume firstid="2" lastid="3"><metadata key="volume_type" value="X"/></volume></object></config>"#;
    let project = joined(&[
        ("_rels/.rels", r#"<Relationship Type="/3dmodel" Target="/a.model"/>"#),
        ("a.model", &root),
        ("b.model", &model("", &brick_object(r#"id="1""#), "")),
        ("Metadata/model_settings.config", settings),
    ]);
    let kit = joined(&[("p/a_x2.obj", &obj()[..]), ("q/order.csv", "file,qty\n..\\P\\A_x2,3")]);
    let nested = archive(&[("a.stl", &binary_stl(BRICK)), ("b/c.3mf", &brick_package())]);
    let copy = |range: &str| {
        let place = format!(r#""object":1,"instance":0,"piece":{{"triangles":{{{range}}}}}"#);
        format!(r#"{{{place},"name":"a","angles":[0,0,90],"marks":{{"up":"+z"}}}}"#)
    };
    let record = format!(
        r#"{{"builds":[{{"marks":{{"version":"3","volume":"50x50x50"}},"origin":[0,0,0],"copies":[{},{}]}}]}}"#,
        copy(r#""start":0,"end":6"#),
        copy(r#""start":6,"end":12"#),
    );
    let whole = model("", &brick_object(r#"id="1""#), r#"<item objectid="1"/>"#);
    let listed = joined(&[("3D/3dmodel.model", &whole[..]), ("Metadata/voxnest.config", &record)]);
    vec![
        (0, project.clone()),
        (1, project),
        (1, listed),
        (2, brick_package()),
        (3, kit),
        (4, nested),
    ]
}

pub fn orders() -> Seeds {
    let rows = format!(r#"{ORDER}|@0|<c r="D5" s="1"><f>1</f><v>2</v></c>"#);
    vec![
        (0, ORDER.replace('|', ",").into()),
        (0, utf16(&ORDER.replace('|', "\t"))),
        (0, b"name;count;note\r\nC:\\Parts\\Geh\x8ause_x2.STL;1 000;\"a\nb\"\r\n#8;1".into()),
        (1, joined(&workbook_files(&[(r#"name="A""#, &rows)]))),
    ]
}

pub fn drawings() -> Seeds {
    let dxf = |entities: &str| {
        let words = format!(
            "0 SECTION 2 HEADER 9 $INSUNITS 70 4 0 ENDSEC 0 SECTION 2 TABLES 0 LAYER 2 A 70 1 0 ENDSEC
             0 SECTION 2 BLOCKS 0 BLOCK 2 B 0 CIRCLE 10 0 20 0 40 1 0 ENDBLK 0 ENDSEC
             0 SECTION 2 ENTITIES {entities} 0 ENDSEC 0 EOF"
        );
        (0, words.split_whitespace().collect::<Vec<_>>().join("\n").into())
    };
    let binary = [
        &b"AutoCAD Binary DXF\r\n\x1a\0\0SECTION\0\x02ENTITIES\0\0CIRCLE\0"[..],
        &[10, 20, 40].map(|code| [&[code][..], &9_f64.to_le_bytes()].concat()).concat(),
        b"\0ENDSEC\0\0EOF\0",
    ];
    let svg = r##"<svg xmlns="http://www.w3.org/2000/svg" width="90mm" height="9cm" viewBox="0 0 90 90">
        <g id="a" transform="rotate(9) scale(2)"><rect width="9" height="8" rx="1"/><circle cx="4" cy="4" r="2"/></g>
        <use href="#a" x="40"/><path d="M0 40Q9 30 20 40C20 50 15 60 9 60A9 20 5 0 1 0 40z"/>
        <polygon points="60,60 70,60 70,70" style="fill:none;stroke:red"/></svg>"##;
    let json = r#"{"strip_height":40,"items":[{"id":1,"demand":2,"allowed_orientations":[0,90],"shape":
        {"type":"polygon","data":{"outer":[[0,0],[4,0],[4,4],[0,4]],"inner":[[[1,1],[2,1],[2,2]]]}}}]}"#;
    vec![
        dxf("0 LWPOLYLINE 90 4 70 1 10 0 20 0 10 10 20 0 42 1 10 10 20 4 10 0 20 4 42 1"),
        dxf(
            "0 INSERT 2 B 10 5 20 5 41 2 50 30 70 2 44 9 230 -1 0 ELLIPSE 10 40 20 0 11 3 21 1 40 0.5",
        ),
        dxf("0 ARC 10 0 20 0 40 5 50 0 51 180 0 LINE 10 -5 20 0 11 5 21 0 0 TEXT 8 A"),
        dxf(
            "0 POLYLINE 70 1 0 VERTEX 10 0 20 0 0 VERTEX 10 5 20 0 42 1 0 VERTEX 10 5 20 5 0 SEQEND",
        ),
        dxf("0 SPLINE 70 1 11 0 21 0 11 9 21 0 11 9 21 9"),
        dxf("0 SPLINE 71 2 40 0 40 0 40 0 40 1 40 2 40 2 40 2 10 0 20 0 41 1 10 9 20 0 41 2
             10 9 20 9 41 1 10 0 20 0 41 1"),
        (0, binary.concat()),
        (1, svg.into()),
        (2, json.into()),
    ]
}

pub fn stored() -> Seeds {
    vec![(0, JOB.into()), (1, PRINTER.into())]
}
