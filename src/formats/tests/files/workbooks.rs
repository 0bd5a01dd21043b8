use crate::support::*;
use voxnest_formats::{Error, Inputs};

fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    let files = workbook_files(sheets);
    archive(&files.iter().map(|(name, text)| (&name[..], text.as_bytes())).collect::<Vec<_>>())
}

fn order(name: &str, bytes: Vec<u8>) -> Result<Inputs, Error> {
    let folder = Folder::new();
    folder.write("clip.stl", binary_stl(BRICK));
    folder.write("1047.stl", binary_stl(BRICK));
    folder.read(name, bytes)
}

#[test]
fn a_workbook_follows_the_rules_of_a_csv_order() {
    let rows = "Order 17\n\n|File|Qty|Gap|Filler\n|@0|<c><f>0.1*30</f><v>3.0000000000000004</v></c>|1.5\n\
                |1047| 12 ||<c t=\"b\"><v>1</v></c>|a remark\n|Total|15";
    let sheets = [
        (r#"name="Screws""#, "part|qty\nM3x8|20"),
        (r#"name="Old" state="hidden""#, "file|qty\nclip.stl|99"),
        (r#"name="Parts""#, rows),
    ];
    for name in ["order.xlsx", "misnamed.csv"] {
        let inputs = order(name, workbook(&sheets)).unwrap();
        assert_eq!(counts(&inputs), [("clip", 3), ("1047", 12)]);
        assert_eq!((inputs.parts[0].gap, inputs.parts[1].filler), (Some(1.5), true));
    }
}

#[test]
fn a_doubtful_workbook_is_refused() {
    let cases = [
        (r#"clip.stl|<c s="1"><v>45293</v></c>"#, "line 2: `a date` is not a quantity"),
        ("clip.stl|<c><f>2*2</f></c>", "line 2: `clip.stl` has no quantity"),
        (r#"<c t="e"><v>#REF!</v></c>|4"#, "line 2: the file is the failed formula"),
        (r#"<c r="B1048576"><v>4</v></c>"#, "line 1048576"),
    ];
    for (row, cause) in cases {
        let bytes = workbook(&[(r#"name="A""#, &format!("file|qty\n{row}"))]);
        assert_refused(order("order.xlsx", bytes), &["order.xlsx", cause]);
    }
    let twice = workbook(&[r#"name="May""#, r#"name="June""#].map(|name| (name, "file|qty\n@0|1")));
    assert_refused(order("order.xlsx", twice.clone()), &["`May`, `June`", "hide"]);
    assert_refused(order("order.xlsx", twice[..300].into()), &["cut short"]);
    assert_refused(order("order.xlsx", brick_package()), &["not a readable workbook"]);
    assert_refused(order("order.xlsx", b"\xd0\xcf\x11\xe0 old".into()), &["password"]);
    assert_refused(order("order.ods", twice), &["save it as .xlsx or CSV"]);
}

#[test]
fn a_date_cell_is_a_due_date() {
    let rows = "file|qty|due\nclip.stl|2|<c s=\"1\"><v>45293</v></c>";
    let inputs = order("order.xlsx", workbook(&[(r#"name="A""#, rows)])).unwrap();
    assert_eq!(inputs.parts[0].due.unwrap().to_string(), "2024-01-02");
}
