//! Sinter cages: small parts are packed into cages first, and the cages are packed as parts.

mod font;
mod shell;

use crate::geometry::{Mesh, Transform, Vec3};
use crate::{
    Build, Job, Options, PackError, Part, Placement, Rotations, Strategy, Unplaced, Volume,
};
use shell::Shell;
use std::collections::BTreeMap;

/// The inside of a cage is at most this wide, in mm, unless one part needs more.
const WIDEST: f64 = 60.;
/// The share of a cage that its parts' boxes are expected to fill.
const FILL: f64 = 0.8;

pub(crate) struct Cages {
    /// The job with the cages added to its parts.
    pub whole: Job,
    /// The same without the caged copies: what the search packs.
    pub outer: Job,
    /// The index of the first cage among the parts.
    pub first: usize,
    /// What each cage holds, in its own coordinates.
    contents: Vec<Vec<Placement>>,
}

impl Cages {
    pub fn new(job: &Job, options: &Options) -> Result<Self, PackError> {
        let (mut whole, mut outer, mut contents) = (job.clone(), job.clone(), Vec::new());
        let mut labels: BTreeMap<_, Vec<(usize, Part)>> = BTreeMap::new();
        for (index, part) in job.parts.iter().enumerate() {
            let pinned = || job.pins.iter().filter(|pin| pin.part == index).count();
            if let Some(label) = part.cage.as_deref().filter(|_| part.quantity > pinned()) {
                let loose =
                    Part { cage: None, set: None, ..part.clone().times(part.quantity - pinned()) };
                labels.entry((label, part.set.as_deref())).or_default().push((index, loose));
                outer.parts[index].quantity = pinned();
            }
        }
        let mut numbers: BTreeMap<&str, usize> = BTreeMap::new();
        for ((label, set), members) in labels {
            let (indices, parts): (Vec<usize>, Vec<Part>) = members.into_iter().unzip();
            let (inner, shell) = inner_job(job, parts, label)?;
            for build in fill(&inner, options, label)? {
                let number = numbers.entry(label).and_modify(|number| *number += 1).or_insert(1);
                let mesh = shell.mesh(build.height(&inner), label, *number);
                let mut cage = Part::new(format!("cage {label} {number}"), mesh);
                cage.set = set.map(String::from);
                cage.priority = inner.parts.iter().map(|part| part.priority).max().unwrap_or(0);
                cage.rotations =
                    Some(if turns_freely(&inner) { Rotations::All } else { Rotations::None });
                let inside = Transform::translation([shell.inset(); 3]);
                let hold = |copy: &Placement| {
                    Placement::new(indices[copy.part], copy.transform.then(&inside))
                };
                let held: Vec<Placement> = build.placements.iter().map(hold).collect();
                outer.parts.push(if job.has_caps() {
                    laden(&cage, &held, job)
                } else {
                    cage.clone()
                });
                contents.push(held);
                whole.parts.push(cage);
            }
        }
        Ok(Self { whole, outer, first: job.parts.len(), contents })
    }

    /// Puts the contents into the placed cages, and lists those of the cages that were left over.
    pub fn unfold(
        &self,
        mut builds: Vec<Build>,
        mut unplaced: Vec<Unplaced>,
    ) -> (Vec<Build>, Vec<Unplaced>) {
        let held =
            |part: usize| part.checked_sub(self.first).map_or(&[][..], |cage| &self.contents[cage]);
        for build in &mut builds {
            for index in 0..build.placements.len() {
                let cage = build.placements[index].clone();
                build.placements.extend(held(cage.part).iter().map(|copy| Placement {
                    part: copy.part,
                    transform: copy.transform.then(&cage.transform),
                    cage: Some(index),
                }));
            }
        }
        for cage in unplaced.clone() {
            for copy in held(cage.part) {
                match unplaced
                    .iter_mut()
                    .find(|left| left.part == copy.part && left.reason == cage.reason)
                {
                    Some(left) => left.quantity += 1,
                    None => {
                        unplaced.push(Unplaced { part: copy.part, quantity: 1, ..cage.clone() })
                    }
                }
            }
        }
        (builds, unplaced)
    }
}

/// The cage and its contents as one mesh, so that the caps on heat count both.
fn laden(cage: &Part, held: &[Placement], job: &Job) -> Part {
    let contents = held.iter().flat_map(|copy| {
        job.parts[copy.part]
            .mesh
            .faces()
            .map(|face| face.map(|corner| copy.transform.point(corner)))
    });
    let soup = cage
        .mesh
        .faces()
        .chain(contents)
        .map(|face| face.map(|corner| corner.as_vec3().to_array()));
    Part { mesh: Mesh::from_triangles(soup).map_or(cage.mesh.clone(), Into::into), ..cage.clone() }
}

/// The job of filling the cages of one label, and their design.
fn inner_job(job: &Job, parts: Vec<Part>, label: &str) -> Result<(Job, Shell), PackError> {
    // The cage itself keeps the job's gap.
    let gap = parts.iter().map(|part| job.gap_of(part)).fold(job.gap, f64::max);
    let extent = |part: &Part| part.mesh.bounds_at(&part.frame).extent();
    let middle_side =
        |extent: Vec3| extent.element_sum() - extent.min_element() - extent.max_element();
    let slimmest = parts.iter().map(|part| (middle_side(extent(part)), &part.name));
    let (slimmest, name) = slimmest.min_by(|a, b| a.0.total_cmp(&b.0)).ok_or(PackError::NoParts)?;
    let mut shell = Shell::holding(slimmest, gap).ok_or_else(|| {
        PackError::Conflict(format!(
            "{name} is {slimmest:.2} mm wide, and would fall out of any cage that lets powder out; \
             take it out of the cage `{label}`"
        ))
    })?;
    let boxes: f64 = parts
        .iter()
        .map(|part| (extent(part) + gap).element_product() * part.quantity as f64)
        .sum();
    let longest = parts.iter().map(|part| extent(part).max_element()).fold(0., f64::max);
    let mut room = job.room().extent();
    if matches!(job.volume.bed, crate::Bed::Round { .. }) {
        room *= Vec3::new(0.68, 0.68, 1.);
    }
    let most = (room - shell.walls()).min(Vec3::splat(WIDEST.max(longest))).max(Vec3::splat(0.001));
    let side = (boxes / FILL).cbrt().max(longest).ceil();
    shell.floor =
        [side.max(shell.width_for(label)).min(most.x), side.max(Shell::NARROWEST).min(most.y)];
    let mut inner = Job::new(parts, Volume::cuboid(shell.floor[0], shell.floor[1], most.z));
    (inner.gap, inner.rotations) = (job.gap, job.rotations.clone());
    inner.allow_interlock = job.allow_interlock;
    Ok((inner, shell))
}

fn fill(inner: &Job, options: &Options, label: &str) -> Result<Vec<Build>, PackError> {
    let Options { threads, kernel, .. } = *options;
    let greedy = Options { strategy: Strategy::Greedy, threads, kernel, ..Options::default() };
    let packing = crate::pack(inner, &greedy, &())?.packing().clone();
    match packing.unplaced.first() {
        None => Ok(packing.builds),
        Some(left) => Err(PackError::Conflict(format!(
            "{} and a cage around it do not fit the volume; take it out of the cage `{label}`",
            inner.parts[left.part].name
        ))),
    }
}

/// A cage may be turned only if no rule of its parts could be broken by that.
fn turns_freely(inner: &Job) -> bool {
    inner.parts.iter().all(|part| {
        let rotations = part.rotations.as_ref().or(inner.rotations.as_ref());
        part.up.is_none()
            && rotations
                .is_none_or(|rotations| matches!(rotations, Rotations::All | Rotations::Free))
    })
}
