use super::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use std::f64::consts::PI;

/// A file from its sections, each written as codes and values between spaces.
fn file(sections: &[(&str, &str)]) -> String {
    let section = |(name, tags): &(&str, &str)| format!("0 SECTION 2 {name} {tags} 0 ENDSEC ");
    let words = sections.iter().map(section).collect::<String>() + "0 EOF";
    words.split_whitespace().map(|word| format!("{word}\n")).collect()
}

fn read(sections: &[(&str, &str)]) -> Result<Source, Flaw> {
    read_dxf(file(sections).as_bytes(), "test", None)
}

const SQUARE: &str = "0 LWPOLYLINE 90 4 70 1 10 0 20 0 10 2 20 0 10 2 20 2 10 0 20 2";
const SLOT: &str = "0 LWPOLYLINE 70 1 10 0 20 0 10 10 20 0 42 1 10 10 20 4 10 0 20 4 42 1";

#[test]
fn units_and_bulges_give_the_true_size() {
    let drawing = read(&[("HEADER", "9 $INSUNITS 70 5"), ("ENTITIES", SLOT)]).unwrap();
    assert_close(extent(&drawing), [-20., 0., 120., 40.], 1e-9);
    assert_close([area(&drawing)], [4000. + 400. * PI], 1e-6);
    assert_eq!(drawing.parts[0].name, "test");
}

#[test]
fn doubtful_readings_come_with_a_warning() {
    let in_metres = file(&[("HEADER", "9 $INSUNITS 70 6"), ("ENTITIES", SQUARE)]);
    for (units, side, words) in
        [(None, 2000., "--units mm"), (Some(Units::Millimetres), 2., "read in mm")]
    {
        let drawing = read_dxf(in_metres.as_bytes(), "test", units).unwrap();
        assert_eq!(extent(&drawing), [0., 0., side, side]);
        assert!(drawing.warnings[0].to_string().contains(words), "{:?}", drawing.warnings);
    }
    let ramp = SQUARE.replace("70 1", "70 0") + " 0 LINE 10 0 20 2 30 0 11 0 21 0 31 5";
    assert!(read(&[("ENTITIES", &ramp)]).unwrap().warnings[0].to_string().contains("sloping"));
}

#[test]
fn arcs_drawn_from_below_are_mirrored_but_lines_are_not() {
    let below = "210 0 220 0 230 -1";
    let half_disc =
        format!("0 ARC 10 5 20 0 40 2 50 270 51 90 {below} 0 LINE 10 -5 20 2 11 -5 21 -2 {below}");
    assert_close(extent(&read(&[("ENTITIES", &half_disc)]).unwrap()), [-7., -2., -5., 2.], 1e-6);
    let half_ellipse = format!(
        "0 ELLIPSE 10 5 20 0 11 4 21 0 40 0.5 41 0 42 {PI} {below} 0 LINE 10 1 20 0 11 9 21 0"
    );
    assert_close(extent(&read(&[("ENTITIES", &half_ellipse)]).unwrap()), [1., -2., 9., 0.], 1e-6);
}

#[test]
fn blocks_are_scaled_turned_and_repeated() {
    let blocks = "0 BLOCK 2 Disc 10 1 20 1 0 CIRCLE 10 1 20 1 40 1 0 ENDBLK";
    let grid = "0 INSERT 2 DISC 10 100 20 0 41 3 42 2 50 90 70 2 71 3 44 10 45 20";
    let drawing = read(&[("BLOCKS", blocks), ("ENTITIES", grid)]).unwrap();
    assert_eq!(drawing.parts.len(), 6);
    assert_close(extent(&drawing), [58., -3., 102., 13.], 1e-6);
    assert_close([area(&drawing)], [36. * PI], 1e-6);
}

#[test]
fn a_closed_spline_through_points_of_a_circle_is_nearly_that_circle() {
    let point = |i| (f64::from(i) * PI / 8.).sin_cos();
    let points: String = (0..16).map(point).map(|(y, x)| format!(" 11 {x} 21 {y}")).collect();
    let drawing = read(&[("ENTITIES", &format!("0 SPLINE 70 1 71 3{points}"))]).unwrap();
    assert_close([area(&drawing)], [PI], 2e-3);
}

#[test]
fn what_is_not_cut_is_left_out_and_named() {
    let tables = "0 TABLE 2 LAYER 0 LAYER 2 Guides 70 0 62 -7 0 ENDTAB";
    let others = "0 LINE 8 guides 10 0 20 0 11 9 21 9 0 TEXT 1 hi 0 CIRCLE 67 1 10 0 20 0 40 90";
    let drawing = read(&[("TABLES", tables), ("ENTITIES", &format!("{SQUARE} {others}"))]).unwrap();
    assert_eq!(area(&drawing), 4.);
    assert_eq!(
        Vec::from_iter(drawing.warnings.iter().map(|it| it.to_string())),
        ["left out: 1 TEXT, 1 on layer GUIDES"]
    );
    assert_refused(
        read(&[("ENTITIES", "0 REGION 70 1")]),
        "no closed outline (left out: 1 REGION)",
    );
}

#[test]
fn bad_drawings_are_refused() {
    let blocks = "0 BLOCK 2 A 0 INSERT 2 A 0 ENDBLK 0 BLOCK 2 EMPTY 0 ENDBLK";
    for (entities, words) in [
        (SQUARE.replace("70 1", "70 0").as_str(), "(0, 0) and (0, 2)"),
        (&SQUARE.replace("90 4", "90 4000000000"), "fewer points"),
        ("0 CIRCLE 10 0 20 0 40 NaN", "`NaN` for a number"),
        ("0 CIRCLE 10 0 20 0 40 1,500.5", "`1,500.5` for a number"),
        ("0 CIRCLE 10 0 20 0", "no value with code 40"),
        ("0 CIRCLE 10 0 20 0 40 1e300", "beyond 1e9"),
        ("0 CIRCLE 10 0 20 0 40 1 210 1 230 0", "not in the XY plane"),
        ("0 SPLINE 71 3 40 0 10 0 20 0", "knots"),
        ("0 INSERT 2 A", "contains itself"),
        ("0 INSERT 2 B", "not in the file"),
        ("0 INSERT 2 EMPTY 70 1e18 71 1e18", "too many"),
    ] {
        assert_refused(read(&[("BLOCKS", blocks), ("ENTITIES", entities)]), words);
    }
    assert_refused(read_dxf(b"AC1032\0\0\x01", "test", None), "not a DXF");
}

#[test]
fn a_file_that_is_cut_short_is_never_read_as_fewer_parts() {
    let whole = file(&[("ENTITIES", &format!("{SQUARE} 0 CIRCLE 10 9 20 9 40 1.5"))]);
    for length in 0..whole.len() {
        if let Ok(drawing) = read_dxf(&whole.as_bytes()[..length], "test", None) {
            assert_close([area(&drawing)], [4. + 2.25 * PI], 1e-9);
        }
    }
}

#[test]
fn binary_files_of_another_writer_read_like_text() {
    use ::dxf::entities::{Circle, Entity, EntityType};
    for version in [::dxf::enums::AcadVersion::R12, ::dxf::enums::AcadVersion::R2018] {
        let mut drawing = ::dxf::Drawing::new();
        drawing.header.version = version;
        let circle = Circle::new(::dxf::Point::new(5., 6., 0.), 2.);
        drawing.add_entity(Entity::new(EntityType::Circle(circle)));
        let mut bytes = Vec::new();
        drawing.save_binary(&mut bytes).unwrap();
        assert_close(extent(&read_dxf(&bytes, "test", None).unwrap()), [3., 4., 7., 8.], 1e-9);
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(2),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn odd_values_give_solid_parts_or_an_error(edits in prop::collection::vec((0..999_usize, 0..9_usize), 1..4)) {
        let entities = format!(
            "{SLOT} 0 CIRCLE 10 3 20 2 40 1 0 ELLIPSE 10 30 20 0 11 4 21 1 40 0.5 41 0 42 6.283185 \
             0 SPLINE 71 2 40 0 40 0 40 0 40 1 40 2 40 2 40 2 41 1 41 2 41 1 41 1 \
             10 50 20 0 10 60 20 0 10 55 20 9 10 50 20 0 0 INSERT 2 B 10 80 20 0 41 1 42 1 50 0 70 1"
        );
        let block = format!("0 BLOCK 2 B 10 0 20 0 {SQUARE} 0 ENDBLK");
        let text = file(&[("BLOCKS", &block), ("ENTITIES", &entities)]);
        let mut lines: Vec<&str> = text.lines().collect();
        for (line, value) in edits {
            let line = (line % lines.len()) | 1;
            lines[line] = ["0", "-1", "2", "1e-7", "1e-300", "300", "-1e8", "inf", ""][value];
        }
        match read_dxf(lines.join("\n").as_bytes(), "test", None) {
            Ok(drawing) => prop_assert!(drawing.parts.iter().all(|part| part.mesh.volume() > 0.)),
            Err(flaw) => prop_assert!(!flaw.cause.is_empty() && !flaw.cure.is_empty()),
        }
    }
}

#[test]
fn text_is_read_however_it_was_saved() {
    let text = file(&[("HEADER", "9 $INSUNITS 70 22"), ("ENTITIES", "0 CIRCLE 10 0 20 0 40 0.5")]);
    let utf16 = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [text.replace('.', ",").into_bytes(), utf16] {
        let [left, _, right, _] = extent(&read_dxf(&bytes, "test", None).unwrap());
        assert_close([right - left], [25.40005], 1e-5);
    }
    let unknown = text.replace("22", "99");
    assert_refused(read_dxf(unknown.as_bytes(), "test", None), "$INSUNITS 99");
    assert!(read_dxf(unknown.as_bytes(), "test", Some(Units::Inches)).is_ok());
}
