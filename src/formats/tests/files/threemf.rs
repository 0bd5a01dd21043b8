use crate::support::*;
use std::sync::Arc;
use voxnest_formats::{Error, Inputs, read_builds};

const PRODUCTION: &str = r#"xmlns:p="http://schemas.microsoft.com/3dmanufacturing/production/2015/06" requiredextensions="p""#;
const ITEM: &str = r#"<item objectid="1"/>"#;

fn read_model(attributes: &str, resources: &str, build: &str) -> Result<Inputs, Error> {
    read("kit.3mf", package(&model(attributes, resources, build), &[]))
}

fn group(id: usize, components: &[String]) -> String {
    let components: String = components.iter().map(|text| format!("<component {text}/>")).collect();
    format!(r#"<object id="{id}"><components>{components}</components></object>"#)
}

#[test]
fn every_unit_scales_meshes_and_shifts() {
    let units = ["micron", "millimeter", "centimeter", "inch", "foot", "meter"];
    for (unit, factor) in units.into_iter().zip([0.001, 1., 10., 25.4, 304.8, 1000_f64]) {
        let item = r#"<item objectid="1" transform="1 0 0 0 1 0 0 0 1 2 0 0"/>"#;
        let inputs = read_model(&format!(r#"unit="{unit}""#), &brick_object(r#"id="1""#), item);
        let part = &inputs.unwrap().parts[0];
        assert_shape(part, BRICK.map(|size| size * factor), BRICK_VOLUME * factor.powi(3));
        assert_eq!(part.frame.apply([0.; 3]), [2. * factor, 0., 0.]);
    }
}

#[test]
fn rigid_items_share_a_mesh_and_others_are_baked() {
    let build = r#"<item objectid="1"/><item objectid="1" transform="0 1 0 -1 0 0 0 0 1 90 0 0"/>
        <item objectid="1" transform="-2 0 0 0 1 0 0 0 1 150 0 0"/>"#;
    let folder = Folder::new();
    let bytes = package(&model("", &brick_object(r#"id="1" name="a &amp; b.stl""#), build), &[]);
    let parts = folder.read("kit.3mf", bytes).unwrap().parts;
    assert!(Arc::ptr_eq(&parts[0].mesh, &parts[1].mesh));
    assert!(parts.iter().all(|part| part.name == "a & b"));
    assert_shape(&parts[1], [20., 10.5, 30.], BRICK_VOLUME);
    assert_shape(&parts[2], [21., 20., 30.], 2. * BRICK_VOLUME);
    assert_eq!(parts[2].mesh.bounds_at(&parts[2].frame).min[0], 129.);

    let plate = read_builds(&folder.path("kit.3mf")).unwrap().remove(0);
    assert!(
        said(&plate.job.warnings).contains("scaled or mirrored") && !plate.recorded.has_volume()
    );
    assert_eq!(plate.job.machine.volume.size(), [150., 20., 30.]);
}

#[test]
fn components_nest_across_model_files_and_may_mirror() {
    let brick = r#"p:path="/3D/Other%20File.model" objectid="1""#;
    let pair =
        group(1, &[brick.into(), format!(r#"{brick} transform="-1 0 0 0 1 0 0 0 1 40 0 0""#)]);
    let turned = group(2, &[r#"objectid="1" transform="0 1 0 -1 0 0 0 0 1 0 0 0""#.into()]);
    let root = model(PRODUCTION, &(pair + &turned), r#"<item objectid="2"/>"#);
    let other = model("", &brick_object(r#"id="1""#), r#"<item p:path="/ignored" objectid="9"/>"#);
    let parts = read("kit.3mf", package(&root, &[("3D/other file.model", &other)])).unwrap().parts;
    assert_eq!((parts.len(), parts[0].name.as_str()), (1, "kit"));
    assert_shape(&parts[0], [20., 40., 30.], 2. * BRICK_VOLUME);
}

#[test]
fn what_is_not_printed_is_left_out_with_a_warning() {
    let cura =
        r#"<metadatagroup><metadata name="cura:infill_mesh">True</metadata></metadatagroup><mesh>"#;
    let objects = [
        brick_object(r#"id="1""#),
        brick_object(r#"id="2" type="support""#),
        brick_object(r#"id="3""#).replace("<mesh>", cura),
    ];
    // The support lies under no part.
    let build = r#"<item objectid="1"/><item objectid="1" printable="0"/>
        <item objectid="2" transform="1 0 0 0 1 0 0 0 1 500 0 0"/><item objectid="3"/>"#;
    let inputs = read_model("", &objects.concat(), build).unwrap();
    assert_eq!(inputs.parts.len(), 1);
    assert!(inputs.warnings[0].to_string().contains("item 2, item 3, item 4"));
}

#[test]
fn the_type_of_a_group_is_that_of_its_members() {
    let members =
        group(1, &[r#"objectid="2""#.into()]).replace("<object", r#"<object type="other""#);
    let inputs = read_model("", &(brick_object(r#"id="2""#) + &members), ITEM).unwrap();
    assert_shape(&inputs.parts[0], BRICK, BRICK_VOLUME);
}

#[test]
fn other_namespaces_change_nothing_and_a_recommended_one_gets_a_warning() {
    let inputs = read_model(
        r#"xmlns:v="urn:vendor" recommendedextensions="v""#,
        &(r#"<v:model unit="inch"/>"#.to_owned() + &brick_object(r#"id="1""#)),
        r#"<item objectid="1" v:path="C:/brick.stl"/>"#,
    );
    let inputs = inputs.unwrap();
    assert_shape(&inputs.parts[0], BRICK, BRICK_VOLUME);
    assert!(inputs.warnings[0].to_string().contains("urn:vendor"));
}

#[test]
fn slicers_modifiers_are_no_part_of_the_shape() {
    let far = r#"objectid="3" transform="1 0 0 0 1 0 0 0 1 50 0 0""#;
    let objects = brick_object(r#"id="2""#)
        + &brick_object(r#"id="3""#)
        + &group(1, &[r#"objectid="2""#.into(), far.into()]);
    let bambu = r#"<config><object id="1"><part id="2" subtype="normal_part"/><part id="3" subtype="negative_part"/></object></config>"#;
    let bytes = package(&model("", &objects, ITEM), &[("Metadata/model_settings.config", bambu)]);
    let inputs = read("kit.3mf", bytes).unwrap();
    assert_shape(&inputs.parts[0], BRICK, BRICK_VOLUME);
    assert!(inputs.warnings[0].to_string().contains("negative"));

    let spiked = brick_object(r#"id="1""#)
        .replace("</vertices>", r#"<vertex x="99" y="99" z="99"/></vertices>"#)
        .replace("</triangles>", r#"<triangle v1="0" v2="1" v3="8"/></triangles>"#);
    let prusa = r#"<config><object id="1"><volume firstid="12" lastid="12"><metadata key="volume_type" value="ParameterModifier"/></volume></object></config>"#;
    let bytes = package(&model("", &spiked, ITEM), &[("Metadata/Slic3r_PE_model.config", prusa)]);
    assert_shape(&read("kit.3mf", bytes).unwrap().parts[0], BRICK, BRICK_VOLUME);
}

#[test]
fn broken_models_are_refused_with_their_cause() {
    let brick = brick_object(r#"id="1""#);
    let lattice = r#"xmlns:b="http://schemas.microsoft.com/3dmanufacturing/beamlattice/2017/02" requiredextensions="b""#;
    let doubling = (1..40).map(|id| group(id, &vec![format!(r#"objectid="{}""#, id + 1); 2]));
    let cases = [
        (lattice, brick.clone(), ITEM, "beamlattice"),
        (
            &PRODUCTION.replace("2015/06", "alternatives/2021/04"),
            brick.clone(),
            ITEM,
            "alternatives",
        ),
        ("", brick_object(r#"id="1" pa:modelresolution="lowres""#), ITEM, "stand-in"),
        ("", brick_object(r#"id="1" s:meshresolution="lowres""#), ITEM, "stand-in"),
        ("", "<a>".repeat(100), ITEM, "nested over 64"),
        (r#"unit="cubit""#, brick.clone(), ITEM, "cubit"),
        ("", brick.clone(), "", "no printable mesh"),
        ("", brick.clone(), r#"<item objectid="7"/>"#, "object 7 is missing"),
        ("", brick.clone(), r#"<item objectid="1" transform="1 0 0"/>"#, "12 finite numbers"),
        ("", brick.replacen(r#"v1="0""#, r#"v1="80""#, 1), ITEM, "index 80"),
        ("", brick.replacen(r#"x="0""#, r#"x="NaN""#, 1), ITEM, "NaN"),
        ("", brick.replace("</mesh>", ""), ITEM, "line 2"),
        ("", group(1, &[r#"objectid="1""#.into()]), ITEM, "holds itself"),
        ("", doubling.collect::<String>() + &brick_object(r#"id="40""#), ITEM, "more than 1000000"),
    ];
    for (attributes, resources, build, cause) in cases {
        assert_refused(read_model(attributes, &resources, build), &["kit.3mf", cause]);
    }
    assert_refused(read("kit.3mf", &package(&model("", &brick, ITEM), &[])[..200]), &["cut short"]);
}
