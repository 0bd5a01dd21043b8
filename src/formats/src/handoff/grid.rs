//! Where a slicer's plates lie. A slicer tells an object's plate by its position alone.

use voxnest_engine::{Job, Transform, Warning, WarningKind};

/// How a slicer lays out its plates.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Layout {
    /// PrusaSlicer from 2.9: a square that grows by a column and then a row.
    Square,
    /// Earlier PrusaSlicers, whose projects 2.9 converts; and Cura, which has one plate.
    Row,
    /// OrcaSlicer and Bambu Studio: rows toward the front, as long as the side of a square of all.
    Table,
}

#[derive(Clone, Copy)]
pub(super) struct Grid {
    pub layout: Layout,
    /// The first bed's front left corner, and its size.
    origin: [f64; 2],
    size: [f64; 2],
    plates: usize,
}

impl Grid {
    /// On a project's `bed`, given as its origin and its size, or else on the job's.
    pub fn new(layout: Layout, job: &Job, bed: Option<[[f64; 2]; 2]>, plates: usize) -> Self {
        let [origin, size] = bed.unwrap_or([[0.; 2], bed_size(job)]);
        Self { layout, origin, size, plates }
    }

    /// From a build's coordinates to the scene's, on the plate with this index.
    pub fn onto(self, plate: usize) -> Transform {
        let [x, y] = self.size;
        let offset = match self.layout {
            Layout::Square => {
                let ring = plate.isqrt();
                let step = plate - ring * ring;
                let (column, row) = if step < ring { (ring, step) } else { (step - ring, ring) };
                let gap = (0.3 * x.hypot(y)).min(100.);
                [column as f64 * (x + gap), row as f64 * (y + gap)]
            }
            Layout::Row => [plate as f64 * 1.2 * x, 0.],
            Layout::Table => {
                let columns = self.plates.saturating_sub(1).isqrt() + 1;
                // They keep the bed's size in whole millimetres.
                let [x, y] = self.size.map(|length| 1.2 * (length + 1e-6).floor());
                [(plate % columns) as f64 * x, (plate / columns) as f64 * -y]
            }
        };
        Transform::translation([self.origin[0] + offset[0], self.origin[1] + offset[1], 0.])
    }

    /// A warning if the slicer cannot show so many plates.
    pub fn overflow(self, plates: usize) -> Option<Warning> {
        let most = match self.layout {
            Layout::Square => 9,
            Layout::Table => 36,
            Layout::Row if plates > 1 => {
                let what = "the builds after the first lie in a row beside the bed";
                return Some(WarningKind::Output.warning(what));
            }
            Layout::Row => return None,
        };
        let what =
            format!("the slicer has at most {most} plates, so the other builds lie beside them");
        (plates > most)
            .then(|| WarningKind::Output.warning(what).with_cure("pack fewer parts at a time"))
    }
}

pub(super) fn bed_size(job: &Job) -> [f64; 2] {
    let [x, y, _] = job.machine.volume.size();
    [x, y]
}
