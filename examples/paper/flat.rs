//! The 2D problem: ten copies each of ten shapes, on a strip 300 wide.

use crate::{Fallible, genetic, greedy, on_cells};
use std::time::Duration;
use voxnest::{Job, Machine, Mesh, Mode, Part, Rotations, Strategy, Volume};

/// The paper's outer sizes, each with an outline of our own on a grid of 6 × 6.
const SHAPES: [([f64; 2], &str); 10] = [
    ([47., 75.], "00 60 61 21 22 43 24 26 06"),
    ([21., 36.], "00 60 46 16"),
    ([46., 25.], "00 60 66 56 42 22 16 06"),
    ([44., 29.], "00 60 16"),
    ([57., 41.], "20 40 43 64 66 06 04 23"),
    ([61., 32.], "00 40 42 62 66 26 24 04"),
    ([42., 33.], "02 32 30 63 36 34 04"),
    ([24., 30.], "20 50 63 46 16 02"),
    ([33., 28.], "00 60 62 22 36 06"),
    ([40., 31.], "10 60 33 24 56 16 03"),
];

/// The cell, and the paper's lengths in the order of the columns.
const PAPER: [(f64, [f64; 6]); 4] = [
    (1., [470.35, 441.4, 426.65, 417.7, 446., 404.]),
    (2., [498., 466.6, 450.8, 443.3, 460., 420.]),
    (5., [545.75, 520.75, 499.75, 495.75, 510., 475.]),
    (10., [646.5, 614.5, 593., 588., 600., 570.]),
];
const ORDERS: u32 = 20;

fn problem(rotations: Rotations) -> Fallible<Job> {
    let mut parts = Vec::new();
    for (size, corners) in SHAPES {
        let corner = |digits: &str| {
            [0, 1].map(|axis| f64::from(digits.as_bytes()[axis] - b'0') / 6. * size[axis])
        };
        let mesh = Mesh::prism(&[corners.split(' ').map(corner).collect()], 1.)?;
        parts.push(Part::new(format!("{} x {}", size[0], size[1]), mesh).times(10));
    }
    let job = Job::on(Machine::new(Volume::strip(300.), Mode::Sheet), parts);
    Ok(Job { gap: 0., rotations: Some(rotations), ..job })
}

pub fn table(time: Duration) -> Fallible<()> {
    println!("\n2D: our length, with the paper's in brackets.");
    println!("The paper's shapes are not published, so these figures are not comparable.");
    print!("{:<8}", "cell");
    let columns = ["no rotation", "greedy, 2", "greedy, 4", "greedy, 8", "genetic, 8", "both, 8"];
    columns.iter().for_each(|column| print!("{column:>17}"));
    let show = |ours: f64, paper: f64| print!("{:>17}", format!("{ours:.1} ({paper:.1})"));
    let sets = [Rotations::None, Rotations::Half, Rotations::Z, Rotations::Mirrored];
    for (cell, paper) in PAPER {
        print!("\n{cell:<8}");
        for (set, paper) in sets.iter().zip(paper) {
            show(
                greedy(&problem(set.clone())?, on_cells(cell, Strategy::Greedy), ORDERS)?[0],
                paper,
            );
        }
        for (alone, paper) in [(true, paper[4]), (false, paper[5])] {
            show(
                genetic(
                    &problem(Rotations::Mirrored)?,
                    on_cells(cell, Strategy::Genetic),
                    alone,
                    time,
                )?,
                paper,
            );
        }
    }
    let boxed = |strategy: Strategy| {
        let mut options = on_cells(1., strategy);
        options.bounding_boxes = true;
        options
    };
    // A box has two orientations, a quarter turn apart.
    let (fixed, turned) = (problem(Rotations::None)?, problem(Rotations::Z)?);
    print!("\n{:<8}", "boxes");
    show(greedy(&fixed, boxed(Strategy::Greedy), ORDERS)?[0], 604.5);
    show(greedy(&turned, boxed(Strategy::Greedy), ORDERS)?[0], 588.4);
    print!("{:34}", "");
    show(genetic(&turned, boxed(Strategy::Genetic), true, time)?, 544.05);
    println!();
    Ok(())
}
