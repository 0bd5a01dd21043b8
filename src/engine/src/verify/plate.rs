//! The rules of a plate: skirt, brim and supports, the nozzles' reach, the head, hours and grams.

use super::outlines::{Region, distance};
use super::scene::Scene;
use crate::geometry::planar::convex_outline;
use crate::geometry::{Bounds, Vec2};
use crate::model::{Build, Fault, FaultKind, Footprint, Job, Mode, Placement, PlateRules};
use rayon::prelude::*;
use std::f64::consts::TAU;
use std::sync::OnceLock;

/// In mm. Nothing that a nozzle lays is more exact.
const TOLERANCE: f64 = 0.005;
/// Forgives the rounding in sums of hours and grams.
const ROUNDING: f64 = 1. + 1e-6;
/// The points that stand for a circle in the skirt's outline.
const CIRCLE: u32 = 32;
const BRIM: &str = "brim";

/// A brim or supports: all that lies within `width` of a region.
struct Apron {
    name: &'static str,
    region: Region,
    width: f64,
}

impl Apron {
    fn clashes_with(&self, other: &Claim, brims_may_merge: impl Fn() -> bool) -> bool {
        let meets = |region: &Region, width: f64| {
            self.region.nearer_than(region, self.width + width - TOLERANCE).is_some()
        };
        let meets_apron = |theirs: &Apron| {
            let are_brims = self.name == BRIM && theirs.name == BRIM;
            meets(&theirs.region, theirs.width) && !(are_brims && brims_may_merge())
        };
        let is_near = distance(&self.region.outline, &other.outline) < self.width - TOLERANCE;
        // A brim passes under an overhang, and supports do not.
        let meets_part = || match self.name {
            BRIM => meets(&other.first_layer(), 0.),
            _ => meets(other.shadow(), 0.),
        };
        is_near && meets_part() || other.aprons.iter().any(meets_apron)
    }
}

/// What one copy takes of the bed.
pub(super) struct Claim<'a> {
    job: &'a Job,
    copy: &'a Placement,
    outline: Vec<Vec2>,
    aprons: Vec<Apron>,
    shadow: OnceLock<Region>,
}

impl<'a> Claim<'a> {
    pub fn new(job: &'a Job, copy: &'a Placement) -> Self {
        let part = &job.parts[copy.part];
        let brim = job.brim_of(part);
        let supports = job.supports_of(part).unwrap_or(0.);
        let mut claim =
            Self { job, copy, outline: Vec::new(), aprons: Vec::new(), shadow: OnceLock::new() };
        if brim == 0. && supports == 0. {
            let points = part.mesh.points().map(|point| copy.transform.point(point).truncate());
            claim.outline = convex_outline(points);
            return claim;
        }
        let Footprint { first_layer, overhangs, outline } =
            Footprint::of(job, &part.mesh, &copy.transform);
        claim.outline = outline;
        for (name, pieces, width) in [(BRIM, first_layer, brim), ("supports", overhangs, supports)]
        {
            if width > 0. {
                claim.aprons.push(Apron { name, region: Region::new(pieces), width });
            }
        }
        claim.aprons.retain(|apron| !apron.region.is_empty());
        claim
    }

    fn shadow(&self) -> &Region {
        self.shadow.get_or_init(|| {
            let faces = self.job.parts[self.copy.part].mesh.all_faces();
            let placed = faces.map(|face| self.copy.transform.face(face));
            Region::new(placed.map(|face| face.map(|corner| corner.truncate()).to_vec()).collect())
        })
    }

    fn first_layer(&self) -> Region {
        let mesh = &self.job.parts[self.copy.part].mesh;
        Region::new(Footprint::of(self.job, mesh, &self.copy.transform).first_layer)
    }

    fn width(&self) -> f64 {
        self.aprons.iter().map(|apron| apron.width).fold(0., f64::max)
    }

    /// Centres and radii. The convex outline of these circles is that of all that is printed.
    fn circles(&self) -> impl Iterator<Item = (Vec2, f64)> {
        let aprons = self.aprons.iter().map(|apron| (&apron.region.outline, apron.width));
        let outlines = aprons.chain([(&self.outline, 0.)]);
        outlines.flat_map(|(outline, radius)| outline.iter().map(move |&centre| (centre, radius)))
    }

    /// How far its brim, its supports or a skirt around them reach off the bed.
    pub fn off_the_bed(&self, skirt: f64) -> Option<f64> {
        let beyond =
            self.circles().map(|(centre, radius)| radius + skirt - self.job.to_wall(centre));
        beyond.reduce(f64::max).filter(|beyond| *beyond > TOLERANCE && skirt + self.width() > 0.)
    }
}

pub(super) fn faults(scene: &Scene, build: &Build) -> Vec<Fault> {
    let job = scene.job;
    if job.mode() != Mode::Plate {
        return Vec::new();
    }
    let mut faults = over_caps(scene, build);
    faults.extend(in_the_gantrys_way(scene));
    let has_own_rule = |copy: usize| {
        let part = scene.part(copy);
        job.brim_of(part) > 0. || job.supports_of(part).is_some() || part.within.is_some()
    };
    if job.plate().skirt.is_none()
        && !job.plate().sequential
        && !(0..scene.copies.len()).any(has_own_rule)
    {
        return faults;
    }
    let claims: Vec<Claim> = scene.copies.par_iter().map(|copy| Claim::new(job, copy)).collect();
    let zones = job.machine.volume.keep_out.iter().copied().chain(job.printed_zones());
    let zones: Vec<Bounds> = zones.filter(|zone| zone.min[2] <= 0.).collect();
    let of_one = |copy: usize| {
        off_the_bed(scene, copy, &claims[copy])
            .or_else(|| out_of_reach(scene, copy, &claims[copy]))
            .or_else(|| in_a_zone(scene, copy, &claims[copy], &zones))
    };
    faults.par_extend((0..claims.len()).into_par_iter().filter_map(of_one));
    let pairs = neighbours(scene, &claims).into_par_iter();
    faults.par_extend(pairs.filter_map(|pair| too_close(scene, pair, &claims)));
    if faults.is_empty() {
        faults.extend(skirt_in_a_zone(scene, &claims));
    }
    faults
}

fn off_the_bed(scene: &Scene, copy: usize, claim: &Claim) -> Option<Fault> {
    let skirt = scene.job.skirt_on_the_bed()?;
    let beyond = claim.off_the_bed(skirt)?;
    let what = if skirt > 0. { "skirt" } else { claim.aprons.first()?.name };
    let wrong = format!("puts the {what} {beyond:.2} mm off the bed");
    Some(scene.fault(FaultKind::Adhesion, &[copy], wrong))
}

fn out_of_reach(scene: &Scene, copy: usize, claim: &Claim) -> Option<Fault> {
    let range = scene.part(copy).within?;
    let [low, high] = [range.low(), range.high()].map(|end| end.truncate());
    let beyond =
        |(centre, radius): (Vec2, f64)| (low - centre).max(centre - high).max_element() + radius;
    let above = scene.bodies[copy].bounds.max[2] - range.max[2];
    let beyond = claim.circles().map(beyond).fold(above, f64::max);
    (beyond > TOLERANCE).then(|| {
        let wrong = format!("lies {beyond:.2} mm beyond the reach of its nozzle");
        scene.fault(FaultKind::NozzleRange, &[copy], wrong)
    })
}

fn in_a_zone(scene: &Scene, copy: usize, claim: &Claim, zones: &[Bounds]) -> Option<Fault> {
    let near = |zone: &&Bounds| {
        zone.separation(&scene.bodies[copy].bounds).truncate().max_element() < claim.width()
    };
    let zones = Region::new(zones.iter().filter(near).map(finite_outline).collect());
    let enters =
        |apron: &&Apron| apron.region.nearer_than(&zones, apron.width - TOLERANCE).is_some();
    let wrong = format!("has its {} in a keep-out zone", claim.aprons.iter().find(enters)?.name);
    Some(scene.fault(FaultKind::Adhesion, &[copy], wrong))
}

fn finite_outline(zone: &Bounds) -> Vec<Vec2> {
    let most = Vec2::splat(1e6);
    zone.corners_from_above().map(|corner| corner.clamp(-most, most)).to_vec()
}

fn neighbours(scene: &Scene, claims: &[Claim]) -> Vec<[usize; 2]> {
    let widest = claims.iter().map(Claim::width).fold(0., f64::max);
    let width = scene.job.head_room().unwrap_or(0.) + 2. * widest;
    if width == 0. {
        return Vec::new();
    }
    scene.pairs_within(Vec2::splat(width).extend(1e12), |_, _| true)
}

/// Two pins were laid by someone who saw the slicer's preview, and are held only to what the slicer
/// asks: their brims may merge, and the head keeps its clearance from the parts alone.
fn too_close(scene: &Scene, pair: [usize; 2], claims: &[Claim]) -> Option<Fault> {
    let [a, b] = pair.map(|copy| &claims[copy]);
    let are_pins = || pair.iter().all(|&copy| scene.is_pin(copy));
    if let Some(clearance) = scene.job.head_room() {
        let apart = distance(&a.outline, &b.outline) + TOLERANCE;
        let needed = clearance + a.width().max(b.width());
        if apart < needed && (apart < clearance || !are_pins()) {
            let wrong =
                format!("are {:.2} mm apart; the head needs {needed:.2} mm", apart - TOLERANCE);
            return Some(scene.fault(FaultKind::Head, &pair, wrong));
        }
    }
    let Apron { name, width, .. } = [(a, b), (b, a)].into_iter().find_map(|(own, other)| {
        own.aprons.iter().find(|apron| apron.clashes_with(other, are_pins))
    })?;
    let wrong = format!("are too close for {width:.2} mm of {name}");
    Some(scene.fault(FaultKind::Adhesion, &pair, wrong))
}

fn skirt_in_a_zone(scene: &Scene, claims: &[Claim]) -> Option<Fault> {
    let skirt = scene.job.skirt_on_the_bed()?;
    let zones = scene.job.zones_at_the_edge();
    if zones.is_empty() {
        return None;
    }
    let on_circle = |(centre, radius): (Vec2, f64)| {
        let steps = 0..if radius > 0. { CIRCLE } else { 1 };
        steps.map(move |step| {
            centre + Vec2::from_angle(TAU * f64::from(step) / f64::from(CIRCLE)) * radius
        })
    };
    let outline = convex_outline(claims.iter().flat_map(Claim::circles).flat_map(on_circle));
    let crosses = |zone: &Bounds| distance(&outline, &finite_outline(zone)) < skirt - TOLERANCE;
    let wrong = "the skirt crosses the purge line or a keep-out zone at the bed's edge";
    zones.iter().any(crosses).then(|| scene.fault(FaultKind::Adhesion, &[], wrong))
}

/// Only the last object may be taller than the gantry is high.
fn in_the_gantrys_way(scene: &Scene) -> Option<Fault> {
    let job = scene.job;
    let copies = 0..scene.copies.len();
    let tall: Vec<usize> = copies.filter(|&it| job.must_print_last(&scene.copies[it])).collect();
    let gantry = job.plate().gantry_height.filter(|_| tall.len() > 1)?;
    let wrong = format!("are taller than the gantry's {gantry} mm, and only one can print last");
    Some(scene.fault(FaultKind::Head, &tall, wrong))
}

fn over_caps(scene: &Scene, build: &Build) -> Vec<Fault> {
    let PlateRules { max_hours, max_grams, .. } = scene.job.plate();
    let pace = scene.job.pace();
    if max_hours.or(*max_grams).is_none() {
        return Vec::new();
    }
    let usage = pace.usage_of(scene.job, build);
    let hours = pace.fixed_hours(build.height(scene.job)) + pace.hours(&usage);
    let amounts = [(hours, max_hours, "h"), (pace.grams(&usage), max_grams, "g")];
    let over = |(amount, cap, unit): (f64, &Option<f64>, &str)| {
        let cap = cap.filter(|cap| amount > cap * ROUNDING)?;
        let wrong =
            format!("the plate takes about {amount:.1} {unit}, and the cap is {cap} {unit}");
        Some(scene.fault(FaultKind::PlateCap, &[], wrong))
    };
    amounts.into_iter().filter_map(over).collect()
}
