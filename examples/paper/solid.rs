//! The 3D problem: ten copies each of a crooked piece in ten sizes, on a base of 80 × 80.

use crate::{Fallible, genetic, greedy, on_cells};
use std::time::Duration;
use voxnest::{Bounds, Job, Mesh, Part, Strategy, Volume};

/// The corner and the size of each box of the smallest piece.
const BOXES: [[[f64; 3]; 2]; 4] = [
    [[0., 0., 0.], [1., 1., 3.]],
    [[1., 0., 2.], [2., 1., 1.]],
    [[3., 0., 2.], [1., 1., 3.]],
    [[3., 1., 4.], [1., 2., 1.]],
];

fn problem() -> Fallible<Job> {
    let mut parts = Vec::new();
    for size in (1..=10).map(f64::from) {
        let boxes = BOXES.map(|[corner, sides]| Bounds {
            min: corner.map(|at| at * size),
            max: [0, 1, 2].map(|axis| (corner[axis] + sides[axis]) * size),
        });
        parts.push(Part::new(format!("piece {size}"), Mesh::from_boxes(&boxes)?).times(10));
    }
    let mut job = Job::new(parts, Volume::cuboid(80., 80., 1000.));
    (job.gap, job.allow_interlock) = (0., true);
    Ok(job)
}

pub fn table(time: Duration) -> Fallible<()> {
    let mut job = problem()?;
    let row = |method: &str, (height, seconds): (f64, f64), ours: f64, our_time: String| {
        println!("{method:<44}{height:8.2}{seconds:8} s{ours:10.2}{our_time:>10}");
    };
    println!("{:<44}{:>8}{:>10}{:>10}{:>10}", "3D, cells of 1", "paper", "time", "voxnest", "time");
    for (set, paper) in [
        ("none", (184.37, 1.57)),
        ("6", (128.98, 2.69)),
        ("12", (113.45, 3.8)),
        ("24", (106.91, 6.3)),
    ] {
        job.rotations = Some(set.parse()?);
        let [height, pass] = greedy(&job, on_cells(1., Strategy::Greedy), 100)?;
        row(
            &format!("greedy, rotations {set}, 100 random orders"),
            paper,
            height,
            format!("{pass:.1} ms"),
        );
    }
    for (method, alone, paper) in
        [("genetic alone", true, 127.1), ("genetic with greedy orientation", false, 87.4)]
    {
        let height = genetic(&job, on_cells(1., Strategy::Genetic), alone, time)?;
        row(method, (paper, 1800.), height, format!("{} s", time.as_secs_f64()));
    }
    Ok(())
}
