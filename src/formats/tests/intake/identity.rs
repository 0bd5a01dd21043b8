use crate::read_with;
use crate::support::*;
use std::collections::HashSet;
use std::io::Read;
use voxnest_engine::{Budget, Job, Options, Part, Volume, pack};
use voxnest_formats::export;

const NAMESPACES: &str = r#"xmlns:x="urn:shop"
    xmlns:p="http://schemas.microsoft.com/3dmanufacturing/production/2015/06"
    xmlns:c="http://schemas.microsoft.com/3dmanufacturing/material/2015/02""#;
const OBJECT_UUID: &str = "00000001-0000-4000-8000-000000000000";
const ITEM_UUID: &str = "00000002-0000-4000-8000-000000000000";

fn packed(parts: Vec<Part>) -> Vec<u8> {
    let mut options = Options::default();
    options.budget = Some(Budget::Effort(1));
    let verified = pack(&Job::new(parts, Volume::cuboid(200., 200., 200.)), &options, &()).unwrap();
    let folder = Folder::new();
    export(&verified, &folder.path("out.3mf")).unwrap();
    std::fs::read(folder.path("out.3mf")).unwrap()
}

fn entry(package: &[u8], name: &str) -> String {
    let mut text = String::new();
    let mut archive = zip::ZipArchive::new(std::io::Cursor::new(package)).unwrap();
    archive.by_name(name).unwrap().read_to_string(&mut text).unwrap();
    text
}

fn values<'a>(text: &'a str, attribute: &str) -> Vec<&'a str> {
    let start = format!(" {attribute}=\"");
    text.split(&start).skip(1).map(|rest| rest.split('"').next().unwrap()).collect()
}

#[track_caller]
fn assert_holds(text: &str, pieces: &[&str]) {
    pieces.iter().for_each(|piece| assert!(text.contains(piece), "{piece} is not in {text}"));
}

#[test]
fn numbers_metadata_and_materials_reach_the_build_and_the_next_one() {
    let object = brick_object(&format!(
        r#"id="1" name="Arm" partnumber="PN&amp;1" p:UUID="{OBJECT_UUID}" pid="9" pindex="1""#
    ));
    let order = r#"<metadatagroup><metadata name="x:order">47 &lt; 11</metadata></metadatagroup>"#;
    let resources = r##"<basematerials id="9"><base name="PA11" displaycolor="#000000"/>
        <base name="PA12" displaycolor="#FF0000"/></basematerials>"##
        .to_owned()
        + &object.replace("<mesh>", &format!("{order}<mesh>"));
    let item = format!(r#"<item objectid="1" partnumber="SN-1" p:UUID="{ITEM_UUID}"/>"#);
    let source = model(NAMESPACES, &resources, &item)
        .replace("<resources>", r#"<metadata name="Designer">Ada</metadata><resources>"#);
    let mut bytes = package(&source, &[]);
    for _ in 0..2 {
        let mut parts = read("lever.3mf", &bytes).unwrap().parts;
        parts.push(Part::new("plain", cuboid(BRICK)).times(2));
        bytes = packed(parts);
        let text = entry(&bytes, "3D/3dmodel.model");
        let kept = [r#"partnumber="PN&amp;1""#, r#"partnumber="SN-1""#, OBJECT_UUID, ITEM_UUID];
        assert_holds(&text, &kept);
        assert_holds(
            &text,
            &[r#"xmlns:x="urn:shop""#, r#""x:order">47 &lt; 11<"#, ">Ada<", ">Arm<"],
        );
        assert_holds(&text, &[r#"<basematerials id="1">"#, "PA12", r#"pid="1" pindex="1""#]);
        let named = ["<object ", "<item ", "<build"].map(|tag| text.matches(tag).count());
        let uuids: HashSet<&str> = values(&text, "p:UUID").into_iter().collect();
        assert_eq!(uuids.len(), named.iter().sum::<usize>());
    }
}

#[test]
fn a_texture_keeps_its_corners_on_a_mirrored_part() {
    let resources = r#"<c:texture2d id="5" path="/3D/wood.png" contenttype="image/png"/>
        <c:texture2dgroup id="7" texid="5"><c:tex2coord u="0" v="0"/><c:tex2coord u="1" v="0"/>
        <c:tex2coord u="0" v="1"/></c:texture2dgroup>"#
        .to_owned()
        + &brick_object(r#"id="1" pid="7" pindex="0""#).replacen(
            "<triangle ",
            r#"<triangle p1="0" p2="1" p3="2" "#,
            1,
        );
    let item = r#"<item objectid="1" transform="-1 0 0 0 1 0 0 0 1 0 0 0"/>"#;
    let source = package(&model(NAMESPACES, &resources, item), &[("3D/wood.png", "pixels")]);
    let inputs = read("box.3mf", source).unwrap();
    assert!(inputs.warnings.is_empty(), "{:?}", inputs.warnings);

    let bytes = packed(inputs.parts);
    let text = entry(&bytes, "3D/3dmodel.model");
    let [a, b, c] = cuboid(BRICK).triangles()[0];
    let triangle = format!(r#"v1="{a}" v2="{c}" v3="{b}" pid="2" p1="0" p2="2" p3="1""#);
    assert_holds(&text, &[r#"<m:texture2dgroup id="2" texid="1">"#, &triangle]);
    let path = values(&text, "path")[0];
    assert_eq!(entry(&bytes, &path[1..]), "pixels");
    assert_holds(&entry(&bytes, "3D/_rels/3dmodel.model.rels"), &[path]);
}

#[test]
fn bodies_that_touch_stay_manifold() {
    let beside = r#"transform="1 0 0 0 1 0 0 0 1 10.5 0 0""#;
    let brick = brick_object(r#"id="1""#);
    let pair = format!(
        r#"{brick}<object id="2"><components><component objectid="1"/>
        <component objectid="1" {beside}/></components></object>"#
    );
    let as_components = model("", &pair, r#"<item objectid="2"/>"#);
    let as_items =
        model("", &brick, &format!(r#"<item objectid="1"/><item objectid="1" {beside}/>"#));
    for source in [as_components, as_items] {
        let folder = Folder::new();
        let path = folder.write("pair.3mf", package(&source, &[]));
        let bytes = packed(read_with(path, |it| it.join = true).unwrap().parts);
        let text = entry(&bytes, "3D/3dmodel.model");
        let [first, second, third] = ["v1", "v2", "v3"].map(|corner| values(&text, corner));
        let sides = [(&first, &second), (&second, &third), (&third, &first)];
        let edges: HashSet<_> = sides.iter().flat_map(|(from, to)| from.iter().zip(*to)).collect();
        assert_eq!(edges.len(), 2 * 36);
        assert!(edges.iter().all(|(from, to)| edges.contains(&(to, from))));
    }
}
