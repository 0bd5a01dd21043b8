//! The columns of an order.

use crate::support::*;
use voxnest::samples::cuboid;
use voxnest::{Part, Rotations, Side};

fn read(shop: &Shop, order: &str) -> Vec<Part> {
    shop.write("order.csv", order);
    shop.parts("order.csv")
}

/// The part that one cell makes, beside a file and a quantity.
fn with_cell(shop: &Shop, heading: &str, cell: &str) -> Part {
    read(shop, &format!("file,quantity,{heading}\ncube.stl,1,{cell}\n")).remove(0)
}

#[test]
fn every_column_is_read() {
    let shop = Shop::new();
    shop.write("parts/pair.stl", stl(&two_bodies()));
    let parts = read(
        &shop,
        "file,quantity,rotations,up,gap,priority,filler,set,cage,units,split\n\
         cube.stl,4,z,-y,3.5,7,,left,clips,cm,\n\
         bar.stl,0,,,,,,,,,\n\
         parts/pair.stl,2,,,,,yes,,,,yes\n",
    );
    let parts: Vec<&Part> = parts.iter().filter(|part| part.quantity > 0).collect();
    assert_eq!(parts.iter().map(|part| part.quantity).collect::<Vec<_>>(), [4, 2, 2]);
    let cube = parts[0];
    assert_eq!(cube.rotations, Some(Rotations::Z));
    assert_eq!(cube.up, Some(Side::MinusY));
    assert_eq!(cube.gap, Some(3.5));
    assert_eq!(cube.priority, 7);
    assert!(!cube.filler);
    assert_eq!(cube.set.as_deref(), Some("left"));
    assert_eq!(cube.cage.as_deref(), Some("clips"));
    assert_all_near(&cube.mesh.bounds().size(), &[200.; 3]);

    // A blank cell leaves the rule to the job.
    let body = parts[2];
    assert!(body.filler && body.priority == 0);
    assert!(body.rotations.is_none() && body.up.is_none() && body.gap.is_none());
    assert!(body.set.is_none() && body.cage.is_none());
}

#[test]
fn every_documented_heading_is_known() {
    let shop = Shop::new();
    for heading in ["file", "File Name", "path", "stl", "part", "model", "name"] {
        assert_eq!(read(&shop, &format!("quantity,{heading}\n3,cube.stl\n"))[0].name, "cube");
    }
    for heading in ["QUANTITY", "qty", "count", "copies", "pcs", "amount"] {
        assert_eq!(read(&shop, &format!("file,{heading}\ncube.stl,3\n"))[0].quantity, 3);
    }
    assert_eq!(read(&shop, "file\ncube.stl\n")[0].quantity, 1);
    assert_eq!(with_cell(&shop, "orientations", "6").rotations, Some(Rotations::Six));
    assert_eq!(with_cell(&shop, "this side up", "+x").up, Some(Side::PlusX));
    assert_eq!(with_cell(&shop, "spacing", "3").gap, Some(3.));
    assert_eq!(with_cell(&shop, "clearance", "3").gap, Some(3.));
    assert_eq!(with_cell(&shop, "prio", "3").priority, 3);
    assert_eq!(with_cell(&shop, "sinter box", "a").cage.as_deref(), Some("a"));
    assert_near(with_cell(&shop, "unit", "in").mesh.bounds().size()[0], 508.);
}

#[test]
fn every_documented_value_is_known() {
    let shop = Shop::new();
    for set in ["none", "z", "6", "12", "24", "free", "0 0 0; 0 90 0"] {
        assert_eq!(with_cell(&shop, "rotations", set).rotations, Some(set.parse().unwrap()));
    }
    for side in ["+x", "-x", "+y", "-y", "+z", "-z"] {
        assert_eq!(with_cell(&shop, "up", side).up, Some(side.parse().unwrap()));
    }
    for side in ["z", "z+"] {
        assert_eq!(with_cell(&shop, "up", side).up, Some(Side::PlusZ));
    }
    for (word, priority) in [("low", -1), ("normal", 0), ("high", 1), ("urgent", 2), ("-5", -5)] {
        assert_eq!(with_cell(&shop, "priority", word).priority, priority);
    }
    for separator in [";", "\t", "|"] {
        let order = "file,quantity\ncube.stl,4.0\n".replace(',', separator);
        assert_eq!(read(&shop, &order)[0].quantity, 4);
    }
}

#[test]
fn an_order_may_be_a_workbook() {
    const OFFICE: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    const PACKAGE: &str = "http://schemas.openxmlformats.org/package/2006/relationships";
    const SHEETS: &str = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
    let link = |kind: &str, target: &str| {
        let link = format!(r#"<Relationship Id="r1" Type="{OFFICE}/{kind}" Target="{target}"/>"#);
        format!(r#"<Relationships xmlns="{PACKAGE}">{link}</Relationships>"#)
    };
    let book = format!(
        r#"<workbook xmlns="{SHEETS}" xmlns:r="{OFFICE}">
        <sheets><sheet name="Order" sheetId="1" r:id="r1"/></sheets></workbook>"#
    );
    let sheet = format!(
        r#"<worksheet xmlns="{SHEETS}"><sheetData>
        <row r="1"><c r="A1" t="inlineStr"><is><t>file</t></is></c>
                   <c r="B1" t="inlineStr"><is><t>quantity</t></is></c></row>
        <row r="2"><c r="A2" t="inlineStr"><is><t>cube.stl</t></is></c><c r="B2"><v>3</v></c></row>
        </sheetData></worksheet>"#
    );
    let workbook = zip(&[
        ("_rels/.rels", &link("officeDocument", "xl/workbook.xml")),
        ("xl/workbook.xml", &book),
        ("xl/_rels/workbook.xml.rels", &link("worksheet", "worksheets/sheet1.xml")),
        ("xl/worksheets/sheet1.xml", &sheet),
    ]);
    let shop = Shop::new();
    shop.write("order.xlsx", workbook);
    assert_eq!(names(&shop.pack("order.xlsx --volume 90x90x90", 0)), ["cube"; 3]);
}

#[test]
fn up_rotations_and_gap_hold_in_the_build() {
    let shop = Shop::new();
    shop.write("post.stl", stl(&cuboid([8., 6., 30.])));
    let order = "file,quantity,up,rotations,gap\nbar.stl,2,+x,,7\npost.stl,2,,none,\n";
    shop.write("order.csv", order);
    shop.pack("order.csv --volume 90x90x90", 0);
    let copies = shop.copies("out.3mf");
    assert_eq!(copies.len(), 4);
    for (index, copy) in copies.iter().enumerate() {
        if copy.name == "post" {
            assert_all_near(&copy.bounds.size(), &[8., 6., 30.]);
            continue;
        }
        assert_near(copy.transform.rows()[2][0], 1.);
        let others = copies.iter().enumerate().filter(|(other, _)| *other != index);
        for (_, other) in others {
            assert!(least_gap(&[copy.bounds, other.bounds]) >= 7. - SLACK);
        }
    }
}

#[test]
fn a_higher_priority_is_the_last_to_be_left_over() {
    let shop = Shop::new();
    shop.write("small.stl", stl(&cuboid([16.; 3])));
    shop.write("order.csv", "file,quantity,priority\ncube.stl,1,\nsmall.stl,1,high\n");
    assert_eq!(names(&shop.pack("order.csv --volume 26x26x26 --max-builds 1", 3)), ["small"]);
}

#[test]
fn a_filler_costs_no_height_and_is_never_left_over() {
    let shop = Shop::new();
    shop.write("bead.stl", stl(&cuboid([8.; 3])));
    shop.write("order.csv", "file,quantity,filler\ncube.stl,1,\nbead.stl,500,yes\n");
    let report = shop.pack("order.csv --volume 40x40x200", 0);
    assert!(names(&report).contains(&"bead"));
    assert_eq!(list(&report["builds"]).len(), 1);
    assert_eq!(left_over(&report), 0);
    let copies = shop.copies("out.3mf");
    let top = copies.iter().find(|copy| copy.name == "cube").unwrap().bounds.max[2];
    assert!(copies.iter().all(|copy| copy.bounds.max[2] <= top + SLACK));
}

#[test]
fn a_set_is_placed_whole_or_not_at_all() {
    let shop = Shop::new();
    shop.write("bead.stl", stl(&cuboid([8.; 3])));
    shop.write("order.csv", "file,quantity,set\ncube.stl,2,pair\nbead.stl,1,\n");
    let report = shop.pack("order.csv --volume 30x30x30", 3);
    assert_eq!(names(&report), ["bead"]);
    assert_eq!(left_over(&report), 2);
}

#[test]
fn caged_parts_lie_in_a_cage_with_their_label() {
    let shop = Shop::new();
    shop.write("order.csv", "file,quantity,cage\ncube.stl,2,clips\nbar.stl,1,\n");
    let report = shop.pack("order.csv --volume 120x120x120", 0);
    let copies = shop.copies("out.3mf");
    assert_eq!(copies.iter().filter(|copy| copy.cage.is_some()).count(), 2);
    for (copy, entry) in copies.iter().zip(entries(&report)) {
        assert_eq!(entry["cage"].as_u64(), copy.cage.map(|cage| cage as u64));
        assert_eq!(copy.cage.is_some(), copy.name == "cube");
        let Some(cage) = copy.cage.map(|cage| &copies[cage]) else { continue };
        assert!(cage.name.starts_with("cage clips "));
        assert!((0..3).all(|i| cage.bounds.min[i] < copy.bounds.min[i]));
        assert!((0..3).all(|i| cage.bounds.max[i] > copy.bounds.max[i]));
    }
}
