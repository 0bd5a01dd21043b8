//! `--trace`, and warnings as events.

use crate::nest;
use crate::support::*;
use serde_json::Value;

fn lines(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn a_trace_follows_the_search_to_its_result() {
    let shop = nest::shop();
    let jobs = [
        "pack cube.stl bar.stl --copies 5 --volume 53x47x300 -o out.3mf",
        "nest hook.svg disc.svg --copies 3 --strip 70 -o out.dxf",
    ];
    for job in jobs {
        shop.run(&format!("{job} --effort 5 --trace t.jsonl --report report.json")).exits(0);
        let turns = lines(&shop.text("t.jsonl"));
        assert!(turns.len() > 1 && turns[0]["before"].is_null() && turns[1]["before"].is_object());
        for pair in turns.windows(2) {
            assert!(pair[1]["before"]["height"].as_f64() <= pair[0]["after"]["height"].as_f64());
            assert!(pair[1]["method"].is_string() && pair[1]["work"].is_number());
            assert!(pair[1]["start"].as_f64() >= pair[0]["start"].as_f64());
        }
        let last = turns[turns.len() - 1]["after"]["height"].as_f64().unwrap();
        let height = shop.json("report.json")["builds"][0]["height"].as_f64().unwrap();
        assert!((last - height).abs() < 1e-6, "{last} is not {height}");
    }
}

#[test]
fn a_job_keeps_its_trace_and_a_bad_one_is_refused_before_the_search() {
    let shop = Shop::new();
    let job = "cube.stl --volume 50x50x50 -o out.3mf";
    shop.pack(&format!("{job} --trace t.json")).exits(1).complains(".jsonl");
    shop.pack(&format!("{job} --trace no/t.jsonl")).exits(1).complains("does not exist");
    assert!(!shop.path("out.3mf").exists());

    shop.write("jobs/job.ron", "");
    shop.pack(&format!("{job} --trace t.jsonl --save-job jobs/job.ron")).exits(0);
    shop.write("t.jsonl", "");
    shop.pack("jobs/job.ron -o out.3mf").exits(0);
    assert_eq!(lines(&shop.text("t.jsonl")).len(), 1);
}

#[test]
fn nest_sends_the_warnings_of_reading_as_events() {
    let shop = nest::shop();
    shop.write("order.csv", "file,quantity,rotations,remark\ntile.dxf,2,2,x\n");
    let run = nest::nest(&shop, "order.csv --strip 50 --rotations 4 --progress json -o out.dxf");
    let events = lines(&run.exits(0).out);
    let warnings = events.iter().filter(|event| event["event"] == "warning");
    let warnings: Vec<&str> = warnings.map(|event| event["message"].as_str().unwrap()).collect();
    assert!(warnings[0].contains("`remark`") && warnings[1].contains("no effect"), "{warnings:?}");
}
