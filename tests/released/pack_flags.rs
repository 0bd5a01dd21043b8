//! The flags of `voxnest pack`. Each job leaves only one right answer, or is judged by a rule.

use crate::support::*;
use serde_json::Value;
use voxnest::samples::{self, cuboid};
use voxnest::{Bounds, Budget, Mesh, Options, ReadOptions, Settings, Strategy, Volume};

fn boxes(shop: &Shop) -> Vec<Bounds> {
    shop.copies("out.3mf").iter().map(|copy| copy.bounds).collect()
}

fn builds(report: &Value) -> usize {
    list(&report["builds"]).len()
}

#[test]
fn the_output_is_a_3mf_or_an_stl() {
    let shop = Shop::new();
    let line = "pack cube.stl bar.stl --volume 80x80x80 --strategy greedy";
    shop.run(&format!("{line} --output long.3mf")).exits(0);
    assert_eq!(shop.copies("long.3mf").len(), 2);
    shop.run(&format!("{line} -o short.stl")).exits(0);
    assert_near(shop.parts("short.stl")[0].mesh.volume() / 10_000., 1.);
}

#[test]
fn every_kind_of_input_is_read() {
    let shop = Shop::new();
    let cube = shop.text("cube.stl");
    let corners = "v 0 0 0\nv 20 0 0\nv 0 20 0\nv 0 0 20\n";
    shop.write("part.obj", format!("{corners}f 1 3 2\nf 1 2 4\nf 2 3 4\nf 1 4 3\n"));
    shop.write("part.3mf", foreign_3mf(&[("cube", cuboid([20.; 3]), [1., 2., 3.])], &[]));
    shop.write("folder/cube.stl", &cube);
    shop.write("kit.zip", zip(&[("parts/cube.stl", &cube)]));
    for name in ["part.obj", "part.3mf", "folder", "kit.zip", "kit.zip/parts/cube.stl"] {
        assert_eq!(entries(&shop.pack(&format!("{name} --volume 50x50x50"), 0)).len(), 1, "{name}");
        assert_all_near(&boxes(&shop)[0].size(), &[20.; 3]);
    }
}

#[test]
fn several_builds_are_numbered_up_to_the_cap() {
    let shop = Shop::new();
    let job = "cube.stl --copies 3 --volume 30x30x30";
    assert_eq!(builds(&shop.pack(job, 0)), 3);
    assert!(["out-1.3mf", "out-2.3mf", "out-3.3mf"].iter().all(|name| shop.has(name)));
    let capped = shop.pack(&format!("{job} --max-builds 2"), 3);
    assert_eq!([builds(&capped), left_over(&capped)], [2, 1]);
}

#[test]
fn reports_and_rates_may_be_repeated() {
    let shop = Shop::new();
    let job = "cube.stl --volume 50x50x50 --report page.html --report picks.csv";
    shop.pack(&format!("{job} --rate material_price=617 --rate refresh=20,machine_price=719"), 0);
    let page = shop.text("page.html");
    assert!(page.contains("617") && page.contains("719"));
    assert!(shop.text("picks.csv").contains("cube"));
}

#[test]
fn a_saved_job_keeps_the_flags_and_yields_to_new_ones() {
    let shop = Shop::new();
    let flags = "--copies 2 --volume 60x60x60 --gap 3 --margin 1 --rate refresh=20";
    shop.pack(&format!("cube.stl {flags} --save-job job.ron"), 0);
    let inputs = voxnest::read_inputs(&[shop.path("job.ron")], &ReadOptions::default()).unwrap();
    assert_eq!("refresh=20".parse(), Ok(inputs.settings.rates));

    let report = shop.pack("job.ron --margin 2", 0);
    assert_eq!(names(&report), ["cube"; 2]);
    assert_eq!(report["volume"], "60x60x60");
    assert_eq!([number(&report["gap"]), number(&report["margin"])], [3., 2.]);
}

#[test]
fn the_sample_brings_parts_and_a_volume() {
    let shop = Shop::new();
    let sample = samples::job();
    let report = shop.pack("--sample", 0);
    let copies: usize = sample.parts.iter().map(|part| part.quantity).sum();
    assert!(copies > 1);
    assert_eq!(entries(&report).len(), copies);
    assert_eq!(report["volume"], sample.machine.volume.to_string());
}

#[test]
fn the_reading_flags_change_the_parts() {
    let shop = Shop::new();
    shop.write("pair.stl", stl(&two_bodies()));
    shop.write("inch_x4.stl", stl(&cuboid([1.; 3])));
    let pack = |line: &str| {
        shop.pack(&format!("{line} --volume 90x90x90 --rotations none"), 0);
        boxes(&shop)
    };
    assert_eq!(pack("pair.stl").len(), 1);
    assert_eq!(pack("pair.stl --split").len(), 2);
    assert_all_near(&pack("inch_x4.stl --units cm")[0].size(), &[10.; 3]);
    assert_all_near(&pack("inch_x4.stl --fix-units")[0].size(), &[25.4; 3]);
    assert_all_near(&pack("cube.stl --fix-units")[0].size(), &[20.; 3]);
    assert_eq!(pack("inch_x4.stl --units cm --quantities-in-names --copies 2").len(), 8);
}

#[test]
fn each_part_is_written_as_an_stl_where_it_was_packed() {
    let shop = Shop::new();
    shop.pack("cube.stl bar.stl --volume 80x80x80 --stl-per-part each", 0);
    for (copy, number) in shop.copies("out.3mf").iter().zip(1..) {
        let part = shop.parts(&format!("each/{number:03}-{}.stl", copy.name)).remove(0);
        assert_all_near(&part.mesh.bounds_at(&part.frame).min, &copy.bounds.min);
    }
}

#[test]
fn the_defaults_are_a_stack_with_a_gap_of_2() {
    let report = Shop::new().pack("cube.stl --volume 50x50x50", 0);
    assert_eq!(report["mode"], "stack");
    assert_eq!([number(&report["gap"]), number(&report["margin"])], [2., 0.]);
}

#[test]
fn the_gap_and_the_margin_are_kept() {
    let shop = Shop::new();
    shop.pack("cube.stl --copies 5 --volume 70x70x200 --gap 6 --margin 8 --rotations none", 0);
    let boxes = boxes(&shop);
    assert_eq!(boxes.len(), 5);
    assert!(least_gap(&boxes) >= 6. - SLACK);
    for bounds in boxes {
        assert!((0..2).all(|i| bounds.min[i] >= 8. - SLACK && bounds.max[i] <= 62. + SLACK));
    }
}

#[test]
fn a_round_bed_is_kept() {
    let shop = Shop::new();
    shop.pack("cube.stl --copies 5 --volume d70x200 --rotations none", 0);
    for Bounds { min, max } in boxes(&shop) {
        let farthest = |i: usize| (35. - min[i]).max(max[i] - 35.);
        assert!(farthest(0).hypot(farthest(1)) <= 35. + SLACK);
    }
}

#[test]
fn a_plate_is_one_upright_layer() {
    let shop = Shop::new();
    let job = "cube.stl --copies 2 --volume 30x30x100";
    assert_eq!(builds(&shop.pack(&format!("{job} --mode stack"), 0)), 1);
    assert_eq!(builds(&shop.pack(&format!("{job} --mode plate"), 0)), 2);

    shop.write("post.stl", stl(&cuboid([10., 10., 40.])));
    shop.pack("post.stl --copies 2 --volume 90x90x90 --mode plate", 0);
    assert!(boxes(&shop).iter().all(|post| are_near(&[post.min[2], post.max[2]], &[0., 40.])));
}

#[test]
fn rotations_decide_what_fits() {
    let shop = Shop::new();
    shop.write("bead.stl", stl(&cuboid([5.; 3])));
    let fits = |volume: &str, set: &str, status: i32| {
        shop.pack(&format!(r#"bar.stl bead.stl --volume {volume} --rotations "{set}""#), status);
    };
    // The bar must turn about Z in the first volume, and stand up in the second.
    for (set, status) in [("none", 3), ("2", 3), ("z", 0), ("8", 0), ("0 0 90", 0)] {
        fits("20x60x20", set, status);
    }
    for (set, status) in [("z", 3), ("6", 0), ("12", 0), ("24", 0), ("0 0 0; 0 90 0", 0)] {
        fits("20x20x60", set, status);
    }
    fits("20x20x60", "-90 90 0", 0);
    shop.pack("bar.stl --volume 20x20x60", 0);

    // This one fits only across the diagonal.
    shop.write("rod.stl", stl(&cuboid([90., 5., 5.])));
    shop.pack("rod.stl bead.stl --volume 80x80x20 --rotations 24", 3);
    shop.pack("rod.stl bead.stl --volume 80x80x20 --rotations free", 0);
}

#[test]
fn allowing_interlock_drops_the_proof() {
    let shop = Shop::new();
    assert!(shop.pack("cube.stl --volume 50x50x50", 0)["builds"][0]["removal"].is_array());
    let report = shop.pack("cube.stl --volume 50x50x50 --allow-interlock", 0);
    assert_eq!(report["builds"][0].get("removal"), Some(&Value::Null));
}

#[test]
fn the_caps_on_heat_are_kept() {
    let shop = Shop::new();
    // Packed tightly, these would fill 64 % and melt 1,600 mm² in a layer.
    let job = "cube.stl --copies 4 --volume 50x50x400";
    for build in list(&shop.pack(&format!("{job} --max-density 20"), 0)["builds"]) {
        assert!(number(&build["density"]) <= 0.2 + SLACK);
    }
    for build in list(&shop.pack(&format!("{job} --max-layer-area 900"), 0)["builds"]) {
        assert!(numbers(&build["layers"]["areas"]).iter().all(|area| *area <= 900. + SLACK));
    }
}

#[test]
fn the_order_and_the_seed_decide_who_comes_first() {
    let shop = Shop::new();
    shop.write("small.stl", stl(&cuboid([16.; 3])));
    // There is room for either, but not for both.
    let job = "small.stl cube.stl --volume 26x26x26 --max-builds 1";
    let winner = |flags: &str| names(&shop.pack(&format!("{job} {flags}"), 3)).concat();
    assert_eq!(winner(""), "cube");
    assert_eq!(winner("--order largest"), "cube");
    assert_eq!(winner("--order given"), "small");
    // Any fair shuffle lets each come first for one of so many seeds.
    for name in ["cube", "small"] {
        assert!((0..40).any(|seed| winner(&format!("--order random --seed {seed}")) == name));
    }
}

#[test]
fn the_voxel_is_the_one_given() {
    let report = Shop::new().pack("cube.stl --volume 50x50x50 --voxel 1.25", 0);
    assert_eq!(report["voxel"], 1.25);
}

#[test]
fn a_bounding_box_has_no_hole() {
    let shop = Shop::new();
    let rings = [rectangle([0., 0.], [60., 60.]), rectangle([5., 5.], [55., 55.])];
    shop.write("frame.stl", stl(&Mesh::prism(&rings, 20.).unwrap()));
    let job = "frame.stl cube.stl --volume 66x66x26";
    assert_eq!(builds(&shop.pack(job, 0)), 1);
    assert_eq!(builds(&shop.pack(&format!("{job} --bounding-boxes"), 0)), 2);
}

/// Boxes whose build depends on the search.
fn write_order(shop: &Shop) {
    shop.write("tile.stl", stl(&cuboid([27., 19., 8.])));
    shop.write("brick.stl", stl(&cuboid([23., 14., 11.])));
    shop.write("order.csv", "file,quantity\ncube.stl,2\nbar.stl,3\ntile.stl,3\nbrick.stl,3\n");
}

#[test]
fn the_same_seed_and_effort_give_the_same_bytes_on_any_threads() {
    let shop = Shop::new();
    write_order(&shop);
    let line = "pack order.csv --volume 50x45x300 --effort 5 --seed 3";
    shop.run(&format!("{line} --threads 1 -o one.3mf")).exits(0);
    shop.run(&format!("{line} --threads 3 --strategy auto --progress bar -o three.3mf")).exits(0);
    assert!(shop.bytes("one.3mf") == shop.bytes("three.3mf"));
}

/// What a search finds may change, but the flags must ask for the same search as the options.
#[test]
fn the_search_flags_are_the_librarys_options() {
    let shop = Shop::new();
    write_order(&shop);
    let settings = Settings { volume: Some(Volume::cuboid(50., 45., 300.)), ..Settings::default() };
    let job = settings.job(shop.parts("order.csv")).unwrap();
    type Change = fn(&mut Options);
    let cases: [(&str, Change); 4] = [
        ("--strategy auto --effort 5", |options| options.budget = Some(Budget::Effort(5))),
        ("--strategy genetic --population 4 --generations 2", |options| {
            options.strategy = Strategy::Genetic;
            options.genetics.population = 4;
            options.genetics.generations = 2;
        }),
        ("--strategy genetic --population 4 --stagnation 1", |options| {
            options.strategy = Strategy::Genetic;
            options.genetics.population = 4;
            options.genetics.stagnation = 1;
        }),
        ("--strategy genetic --effort 5 --orientation-genes", |options| {
            options.strategy = Strategy::Genetic;
            options.budget = Some(Budget::Effort(5));
            options.genetics.orientation_genes = true;
        }),
    ];
    for (flags, change) in cases {
        let mut options = Options::default();
        options.seed = 3;
        change(&mut options);
        let wanted = placed(voxnest::pack(&job, &options, &()).unwrap().packing(), 0);
        shop.run(&format!("pack order.csv --volume 50x45x300 --seed 3 {flags} -o out.3mf"))
            .exits(0);
        let found = shop.copies("out.3mf");
        assert!(wanted.iter().all(|copy| twin(copy, &found).is_some()), "{flags}");
    }
}

#[test]
fn the_first_packing_is_finished_past_the_time() {
    let shop = Shop::new();
    write_order(&shop);
    for time in ["0", "0.001"] {
        let line = format!("pack order.csv --volume 50x45x300 --time {time} -o out.3mf");
        assert_eq!(entries(&shop.reported(&line, 0)).len(), 11);
    }
}

#[test]
fn a_top_up_pins_the_parts_that_it_is_told_to() {
    let shop = Shop::new();
    // They hang in the air, where no search would put them.
    let hanging = |name, x| (name, cuboid([10.; 3]), [x, 7.3, 150.7]);
    let items = [hanging("a", 3.1), hanging("b", 23.1), hanging("c", 43.1)];
    shop.write("monday.3mf", foreign_3mf(&items, &[]));
    let before = shop.copies("monday.3mf");
    let cases = [
        ("", "abc"),
        ("--unpin a", "bc"),
        ("--unpin a --unpin c", "b"),
        ("--pin a", "a"),
        ("--pin a --pin c", "ac"),
    ];
    for (flags, wanted) in cases {
        let line = format!("cube.stl --copies 2 --top-up monday.3mf --volume 90x90x200 {flags}");
        assert_eq!(names(&shop.pack(&line, 0)), ["a", "b", "c", "cube", "cube"]);
        let after = shop.copies("out.3mf");
        let stayed = before.iter().filter(|copy| twin(copy, &after).is_some());
        assert_eq!(stayed.map(|copy| &*copy.name).collect::<String>(), wanted, "{flags}");
    }
    // A top-up needs no other input.
    assert_eq!(names(&shop.pack("--top-up monday.3mf --volume 90x90x200", 0)), ["a", "b", "c"]);
}
