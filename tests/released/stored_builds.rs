//! Builds of version 1. The positions here are those in the fixtures, and no search's.

use crate::support::*;
use voxnest::samples::cuboid;
use voxnest::{Mode, Packing, Volume};

/// Each fixture, and the flags that say what it was packed for.
const BUILDS: [(&str, &str); 3] = [
    ("stack.3mf", "--volume 60x50x120 --gap 1.5 --margin 1"),
    ("plate.3mf", "--volume d110x40 --gap 3 --margin 2 --mode plate"),
    ("free.3mf", "--volume 80x80x60"),
];

fn open(shop: &Shop, name: &str) -> Packing {
    let packing = shop.stored(name);
    voxnest::verify(packing.clone()).unwrap();
    packing
}

/// Each copy's name and its box, in the file's order.
#[track_caller]
fn assert_holds(packing: &Packing, wanted: &[(&str, [f64; 3], [f64; 3])]) {
    let copies = placed(packing, 0);
    assert_eq!(copies.len(), wanted.len());
    for (copy, (name, min, max)) in copies.iter().zip(wanted) {
        assert_eq!(copy.name, *name);
        assert_all_near(&copy.bounds.min, min);
        assert_all_near(&copy.bounds.max, max);
    }
}

#[test]
fn a_stack_opens_with_its_zones_gaps_and_cage() {
    let packing = open(&Shop::with_fixtures(), "stack.3mf");
    let job = &packing.job;
    assert_eq!(job.machine.volume.size(), [60., 50., 120.]);
    let zones = [block([0.; 3], [10., 10., 120.]), block([50., 40., 0.], [60., 50., 30.])];
    assert_eq!(job.machine.volume.keep_out, zones);
    assert_eq!(job.mode(), Mode::Stack);
    assert_eq!([job.gap, job.machine.margin], [1.5, 1.]);
    let copies = [
        ("cage i 1", [11., 1., 0.], [34.02, 24.02, 15.52]),
        ("spaced", [39., 1., 0.], [59., 11., 5.]),
        ("spaced", [39., 18., 0.], [59., 28., 5.]),
        ("brick", [1., 26., 0.], [21., 36., 5.]),
        ("brick", [23.5, 26., 0.], [33.5, 46., 5.]),
        ("tile", [14.01, 4.01, 3.01], [30.01, 20.01, 7.01]),
        ("tile", [14.01, 4.01, 8.51], [30.01, 20.01, 12.51]),
    ];
    assert_holds(&packing, &copies);
    for copy in &packing.builds[0].placements {
        let part = &job.parts[copy.part];
        assert_eq!(part.gap, (part.name == "spaced").then_some(4.));
        assert_eq!(copy.cage, (part.name == "tile").then_some(0));
    }
}

#[test]
fn a_plate_opens_with_its_round_bed() {
    let packing = open(&Shop::with_fixtures(), "plate.3mf");
    assert_eq!(packing.job.machine.volume, Volume::cylinder(110., 40.));
    assert_eq!(packing.job.mode(), Mode::Plate);
    assert_eq!([packing.job.gap, packing.job.machine.margin], [3., 2.]);
    let copies = [
        ("block", [4., 42., 0.], [26., 64., 22.]),
        ("brick", [14., 67., 0.], [24., 87., 5.]),
        ("brick", [17., 19., 0.], [27., 39., 5.]),
        ("brick", [27., 67., 0.], [37., 87., 5.]),
    ];
    assert_holds(&packing, &copies);
}

#[test]
fn a_stack_opens_with_its_free_angles() {
    let packing = open(&Shop::with_fixtures(), "free.3mf");
    assert_eq!(packing.job.machine.volume, Volume::cuboid(80., 80., 60.));
    let copies = [
        ("beam", [0., 0., 0.], [67.175, 67.175, 5.]),
        ("brick", [17., 0., 0.], [38.213, 21.213, 5.]),
        ("brick", [38., 0., 0.], [59.213, 21.213, 5.]),
    ];
    assert_holds(&packing, &copies);
}

#[test]
fn each_build_passes_verify() {
    let shop = Shop::with_fixtures();
    for (name, rules) in BUILDS {
        shop.run(&format!("verify {name} {rules}")).exits(0);
        shop.run(&format!("verify {name}")).exits(0);
    }
}

#[test]
fn each_build_is_topped_up_under_its_own_rules() {
    let shop = Shop::with_fixtures();
    for (name, rules) in BUILDS {
        let before = open(&shop, name);
        shop.pack(&format!("cube.stl --top-up {name}"), 0);
        shop.run(&format!("verify out.3mf {rules}")).exits(0);
        let after = open(&shop, "out.3mf");
        assert_eq!(after.job.machine.volume, before.job.machine.volume);
        assert_eq!(after.job.mode(), before.job.mode());
        assert_eq!(
            [after.job.gap, after.job.machine.margin],
            [before.job.gap, before.job.machine.margin]
        );

        let own_gaps = |packing: &Packing| {
            let parts = packing.job.parts.iter();
            parts.filter_map(|part| Some(part.gap? * part.quantity as f64)).sum::<f64>()
        };
        assert_eq!(own_gaps(&after), own_gaps(&before));

        let old = placed(&before, 0);
        let new = placed(&after, 0);
        assert_eq!(new.len(), old.len() + 1);
        for copy in &old {
            let kept = twin(copy, &new).unwrap_or_else(|| panic!("{name}: {copy:?} has moved"));
            assert_eq!(kept.cage.map(|at| &new[at].name), copy.cage.map(|at| &old[at].name));
        }
    }
}

#[test]
fn another_programs_build_has_no_settings() {
    let shop = Shop::new();
    shop.write("other.3mf", foreign_3mf(&[("a", cuboid([10.; 3]), [5., 6., 7.])], &[]));
    shop.run("verify other.3mf").exits(2);
    assert_holds(&shop.stored("other.3mf"), &[("a", [5., 6., 7.], [15., 16., 17.])]);
}

#[test]
fn a_scaled_item_is_taken_as_it_lies_with_a_warning() {
    let shop = Shop::new();
    let model = model(&[("a", cuboid([10.; 3]), [0.; 3])]);
    let stretched = model.replace("transform=\"1 ", "transform=\"2 ");
    shop.write("other.3mf", package(&stretched, &[]));
    let packing = shop.stored("other.3mf");
    assert_holds(&packing, &[("a", [0.; 3], [20., 10., 10.])]);
    assert!(!packing.job.warnings.is_empty());
}
