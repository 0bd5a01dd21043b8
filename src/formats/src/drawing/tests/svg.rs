use super::*;
use std::f64::consts::PI;

const IN_MM: &str = r#"width="200mm" height="100mm" viewBox="0 0 200 100""#;

fn read(size: &str, body: &str) -> Result<Source, Flaw> {
    let svg = format!(r#"<svg xmlns="http://www.w3.org/2000/svg" {size}>{body}</svg>"#);
    read_svg(svg.as_bytes(), "test", None)
}

#[test]
fn every_unit_gives_the_true_size_with_y_upward() {
    let body = r#"<rect x="10" y="10" width="96" height="48"/>"#;
    assert_close(extent(&read(IN_MM, body).unwrap()), [10., 42., 106., 90.], 1e-12);
    let inches = read(r#"width="2in" height="1in" viewBox="0 0 200 100""#, body).unwrap();
    assert_close(extent(&inches), [10., 42., 106., 90.].map(|v| v * 0.254), 1e-6);
    assert!(inches.warnings.is_empty());
    let pixels = read(r#"width="200" height="100""#, body).unwrap();
    assert_close([area(&pixels)], [25.4 * 12.7], 1e-4);
    assert!(pixels.warnings[0].to_string().contains("96 px"));
}

#[test]
fn circles_stay_circles_through_groups_and_clones() {
    let body = r##"<defs><g id="washer"><circle r="10"/><circle r="4"/></g></defs>
        <use href="#washer" x="20" y="50"/>
        <g transform="translate(100 50) rotate(30) scale(2)"><use href="#washer"/></g>
        <circle r="500" display="none"/><text>label</text>"##;
    let drawing = read(IN_MM, body).unwrap();
    assert_close(extent(&drawing), [10., 30., 120., 70.], 1e-4);
    assert_close([area(&drawing)], [5. * 84. * PI], 1e-2);
    let mut curves = outlines(&drawing).flat_map(Outline::loops).flatten();
    assert!(curves.all(|curve| matches!(curve, Curve::Arc { .. })));
    assert_eq!(
        Vec::from_iter(drawing.warnings.iter().map(|it| it.to_string())),
        ["left out: 1 <text>"]
    );
}

#[test]
fn fills_close_themselves_and_strokes_must_meet() {
    assert_close([area(&read(IN_MM, r#"<path d="M0 0Q15 30 30 0"/>"#).unwrap())], [300.], 1e-6);
    let stroked = |body| read(IN_MM, &format!(r#"<g fill="none" stroke="red">{body}</g>"#));
    let pieces = r#"<polyline points="0,0 10,0 10,10"/><line x1="0" y1="0" x2="10" y2="10"/>"#;
    assert_close([area(&stroked(pieces).unwrap())], [50.], 1e-9);
    assert_refused(stroked(r#"<path d="M0 0H10V10"/>"#), "(0, 100) and (10, 90)");
}

#[test]
fn bad_files_are_refused() {
    assert_refused(read(IN_MM, r#"<path d="M0 0H10V10L5 NaN L0 10Z"/>"#), "path at line 1");
    assert_refused(read(IN_MM, r#"<polygon points="0,0 9,0 9,9 x 0,9"/>"#), "polygon at line 1");
    assert_refused(read(IN_MM, "<g>"), "not SVG");
    assert_refused(read(IN_MM, &"<g>".repeat(100_000)), "nested too deeply");
    assert_refused(read(IN_MM, r##"<g id="a"><use href="#a"/></g>"##), "no closed outline");
    assert_refused(read_svg(b"\xff\x00\x01", "test", None), "not SVG");
}

#[test]
fn backgrounds_markers_and_unseen_groups_are_no_parts() {
    let body = r##"<rect width="100%" height="100%" fill="#fff"/>
        <marker id="dot" overflow="visible"><circle r="3"/></marker>
        <path d="M9 9h10v10h-10z" stroke="red" style="marker-start:url(#dot)" marker-mid="url(#dot)"/>
        <g opacity="0"><circle cx="50" cy="50" r="9"/></g>"##;
    let drawing = read(IN_MM, body).unwrap();
    assert_close([area(&drawing)], [100.], 1e-9);
    assert_eq!(
        Vec::from_iter(drawing.warnings.iter().map(|it| it.to_string())),
        ["left out: 1 white background"]
    );
    let panel = read(IN_MM, &body.replace("#fff", "#ccc")).unwrap();
    assert_close([area(&panel)], [19_900.], 1e-9);
}
