use super::*;
use base64::Engine;
use voxnest_engine::{Build, Packing, Part, Placement, Transform, Volume, samples::cuboid, verify};

const NAME: &str = "=1+1 <b>&'x";

/// Two builds of a flat block under an upright one.
fn tower() -> Verified {
    let parts = [(NAME, [30., 20., 5.]), ("post", [20., 4., 4.])];
    let parts = parts.map(|(name, size)| Part::new(name, cuboid(size)).times(2));
    let mut job = Job::new(parts.to_vec(), Volume::cuboid(50., 50., 50.));
    job.machine.rates = "machine_price=7.25".parse().unwrap();
    let upright = Transform::rotation([0., -90., 0.]).then(&Transform::translation([10., 5., 8.]));
    let build =
        Build::new(vec![Placement::new(0, Transform::IDENTITY), Placement::new(1, upright)]);
    verify(Packing::new(job, vec![build; 2])).unwrap()
}

fn html() -> String {
    let files = ["<i>-1.3mf".into(), "<i>-2.3mf".into()];
    let tower = tower();
    let report = Report { verified: &tower, files: &files, seconds: 0., warnings: &[] };
    page("</title>\u{1b}[2J", &report)
}

#[test]
fn names_stay_text() {
    let html = html();
    assert!(html.contains("=1+1 &lt;b&gt;&amp;'x") && html.contains("&lt;i&gt;-2.3mf"));
    assert!(!html.contains("<b>") && !html.contains("<i>"));
    assert_eq!(html.matches("</title>").count(), 1);
    assert!(html.contains("<h1>&lt;/title&gt;\u{fffd}[2J</h1>"));
}

#[test]
fn the_page_holds_a_picture_of_each_build_and_part_and_needs_nothing_else() {
    let html = html();
    assert!(!html.contains("<script") && !html.contains("://"));
    let pictures: Vec<&str> = html.split("data:image/png;base64,").skip(1).collect();
    assert_eq!(pictures.len(), 2 + 2);
    for picture in pictures {
        let text = picture.split(['"', ')']).next().unwrap();
        let bytes = base64::prelude::BASE64_STANDARD.decode(text).unwrap();
        let mut reader = png::Decoder::new(std::io::Cursor::new(bytes)).read_info().unwrap();
        let mut inks = vec![0; reader.output_buffer_size().unwrap()];
        reader.next_frame(&mut inks).unwrap();
        assert!(inks.iter().filter(|ink| **ink > 0).count() > inks.len() / 20);
    }
}

#[test]
fn the_pick_list_follows_the_removal_order_and_gives_the_turns() {
    let (verified, html) = (tower(), html());
    let list = html.split(r#"<table class="picks">"#).nth(1).unwrap();
    let rows: Vec<&str> = list.split("<tr>").skip(2).take(2).collect();
    for (row, step) in rows.iter().zip(verified.removal(0).unwrap()) {
        let [name, turn] =
            [["&lt;b&gt;", "0°, 0°, 0°"], ["post", "0°, -90°, 0°"]][step.placements[0]];
        assert!(row.contains(name) && row.contains(turn), "{row}");
    }
}

#[test]
fn rates_say_who_set_them() {
    let html = html();
    let row =
        |name| html.split("<tr>").find(|row| row.contains(&format!("<code>{name}<"))).unwrap();
    assert!(row("machine_price").contains("7.25") && row("machine_price").contains("set by you"));
    assert!(row("refresh").contains("default"));
    assert!(!html.contains("cut_speed"));
}
