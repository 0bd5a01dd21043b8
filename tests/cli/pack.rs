use crate::support::*;

#[test]
fn an_order_is_packed_reported_and_passes_verify() {
    let shop = Shop::new();
    shop.write("order.csv", "file,quantity\ncube.stl,2\nbar.stl,1\n");
    let run = shop.pack("order.csv --copies 2 --volume 100x100x100 -o out.3mf").exits(0);
    assert_eq!(run.says("out.3mf: 6 parts, 20 mm high").err, "", "no progress without a terminal");

    let report = shop.json("report.json");
    let build = &report["builds"][0];
    assert_eq!((&report["version"], &build["file"]), (&1.into(), &"out.3mf".into()));
    assert!((build["density"].as_f64().unwrap() - 0.18).abs() < 1e-6);
    assert_eq!((list(&build["parts"]).len(), list(&build["removal"]).len()), (6, 6));
    assert!(list(&report["unplaced"]).is_empty() && report["seconds"].is_f64());
    let layers = &build["layers"];
    let areas = list(&layers["areas"]).iter().map(|area| area.as_f64().unwrap());
    let melted = areas.sum::<f64>() * layers["thickness"].as_f64().unwrap();
    assert!((melted / 36000. - 1.).abs() < 0.03, "{melted}");
    shop.run("verify out.3mf --volume 100x100x100").exits(0).says("passes: 6 parts");
}

#[test]
fn the_report_maps_the_source_file_into_the_volume() {
    let shop = Shop::new();
    shop.pack("bar.stl --volume 11x6x50 -o upright.3mf").exits(0);
    shop.pack("upright.3mf --volume 41x11x6 -o flat.3mf").exits(0);
    let part = &shop.json("report.json")["builds"][0]["parts"][0];
    assert_eq!((&part["name"], &part["source"]), (&"upright".into(), &"upright.3mf".into()));

    let rows: [[f64; 4]; 4] = serde_json::from_value(part["transform"].clone()).unwrap();
    let transform = voxnest::Transform::from_rows([rows[0], rows[1], rows[2]]).unwrap();
    assert_eq!(part["angles"], serde_json::json!(transform.angles()));
    let source = voxnest::read_inputs(&[shop.path("upright.3mf")], &Default::default()).unwrap();
    let bounds = source.parts[0].mesh.bounds_at(&source.parts[0].frame.then(&transform));
    assert!(
        (0..3).all(|axis| bounds.min[axis] > -1e-6 && bounds.max[axis] < [41.1, 11.1, 6.1][axis])
    );
}

#[test]
fn the_same_seed_gives_the_same_bytes_on_any_number_of_threads() {
    let shop = Shop::new();
    for search in
        ["--strategy greedy --order random", "--effort 2", "--strategy genetic --effort 2"]
    {
        let [one, two, five] = [1, 2, 5].map(|threads| {
            let job = "cube.stl bar.stl --copies 7 --volume 60x60x300 -o out.3mf --seed 9";
            shop.run(&format!("pack {job} {search} --threads {threads}")).exits(0);
            shop.read("out.3mf")
        });
        assert!(one == two && two == five, "{search}");
    }
}

#[test]
fn a_large_order_fills_several_builds_and_a_cap_leaves_parts_over() {
    let shop = Shop::new();
    let job = "cube.stl --copies 60 --volume 64x64x64 -o out.3mf";
    shop.pack(job).exits(0).says("out-3.3mf: 6 parts").says("into 3 builds");
    assert!(!shop.path("out.3mf").exists());
    shop.pack(&format!("{job} --max-builds 2"))
        .exits(3)
        .says("Left over: 6 × cube")
        .complains("out-3.3mf");
    assert_eq!(shop.json("report.json")["unplaced"][0]["quantity"], 6);
}

#[test]
fn a_part_that_is_too_large_is_listed_and_the_rest_is_written() {
    let shop = Shop::new();
    shop.pack("cube.stl bar.stl --volume 25x25x25 -o out.stl")
        .exits(3)
        .says("1 × bar: at 40 × 10 × 5 mm, it does not fit");
    assert_eq!(shop.read("out.stl").len(), 84 + 12 * 50);
    shop.pack("bar.stl --volume 25x25x25 -o none.3mf").exits(3);
    assert!(!shop.path("none.3mf").exists());
}

#[test]
fn a_folder_is_packed_without_the_output_of_an_earlier_run() {
    let shop = Shop::new();
    for _ in 0..2 {
        shop.pack(". --volume 100x100x100 -o out.3mf").exits(0).says("Packed 2 parts");
    }
}

#[test]
fn a_saved_job_gives_the_same_build_and_flags_override_it() {
    let shop = Shop::new();
    shop.pack("cube.stl --copies 5 --printer prusa-mk4 --gap 4 -o a.3mf --save-job job.ron")
        .exits(0);
    shop.pack("job.ron -o b.3mf").exits(0);
    assert!(shop.read("a.3mf") == shop.read("b.3mf"));
    shop.pack("job.ron --gap 6 -o b.3mf").exits(0);
    let report = shop.json("report.json");
    assert_eq!((report["gap"].as_f64(), report["mode"].as_str()), (Some(6.), Some("plate")));
}

#[test]
fn the_sample_needs_no_files() {
    let shop = Shop::new();
    shop.pack("--sample -o out.3mf").exits(0);
    let volume = voxnest::samples::job().machine.volume.to_string();
    assert_eq!(shop.json("report.json")["volume"], volume);
}

#[test]
fn cages_are_marked_so_that_verify_accepts_their_contents() {
    let shop = Shop::new();
    shop.write("order.csv", "file,quantity,cage\ncube.stl,3,small\nbar.stl,1,\n");
    shop.pack("order.csv --volume 150x150x150 -o out.3mf").exits(0);
    let report = shop.json("report.json");
    let reported: Vec<_> =
        list(&report["builds"][0]["parts"]).iter().map(|part| part["cage"].as_u64()).collect();
    assert_eq!(reported.iter().flatten().count(), 3);
    let plate = shop.stored("out.3mf");
    let marked = plate.builds[0].placements.iter().map(|copy| copy.cage.map(|cage| cage as u64));
    assert_eq!(marked.collect::<Vec<_>>(), reported);
    shop.run("verify out.3mf --volume 150x150x150").exits(0);
}

#[test]
fn a_time_that_the_reading_uses_up_is_warned_of() {
    let shop = Shop::new();
    shop.write("tile.stl", stl([9.; 3]));
    let square = r#"<svg xmlns="http://www.w3.org/2000/svg" width="9mm" height="9mm"><rect width="20" height="20"/></svg>"#;
    shop.write("tile.svg", square);
    for line in
        ["pack tile.stl --volume 20x20x20 -o out.3mf", "nest tile.svg --strip 20 -o out.dxf"]
    {
        let run =
            |time| shop.run(&format!("{line} --strategy greedy --report r.json --time {time}"));
        run("0.000001")
            .exits(0)
            .complains("reading the inputs took all of --time")
            .complains("give more time");
        assert_eq!(shop.json("r.json")["warnings"][0]["kind"], "setting");
        assert_eq!(run("10000").exits(0).err, "");
    }
}
