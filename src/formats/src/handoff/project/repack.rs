//! Invariant: a repacked project differs from the old one only in its items' transforms, in the
//! plates that list them, and in lacking G-code that was sliced for the old placements.

use super::items::{Items, Move};
use super::plate_list::PlateList;
use super::{Archive, Project, damaged, entry_names, read_text};
use crate::handoff::grid::{Grid, bed_size, onto_plate};
use crate::handoff::{Slicer, object_list::BAMBU_OBJECTS};
use crate::threemf::{self, ROOT_MODEL, entry_options};
use crate::{Error, error::quoted};
use std::collections::HashMap;
use std::io::{Cursor, Write};
use std::sync::Arc;
use voxnest_engine::{Bounds, Packing, Part, Transform};
use zip::{ZipWriter, result::ZipResult};

/// Between the bed and what is left over, and between those parts, in mm.
const ASIDE: f64 = 10.;

/// A printed item: its index among all items, and its mesh where it lies.
type Printed = (usize, Part);

impl Project {
    /// The archive with the packing's placements.
    pub(in crate::handoff) fn repack(
        &self,
        packing: &Packing,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<u8>, Error> {
        self.rewrite(packing, warnings).map_err(|error| error.in_file(&self.path))
    }

    fn rewrite(&self, packing: &Packing, warnings: &mut Vec<String>) -> Result<Vec<u8>, Error> {
        let mut archive = Archive::new(Cursor::new(&self.bytes)).map_err(|e| damaged("zip", e))?;
        let names = entry_names(&archive);
        let model = read_text(&mut archive, ROOT_MODEL)?;
        let items = Items::parse(&model, self.slicer == Slicer::Cura)?;
        let printed = threemf::read(&self.bytes)?.items.into_iter();
        let printed: Vec<Printed> = printed.map(|item| (item.index, item.part)).collect();
        if printed.iter().any(|(index, _)| *index >= items.count()) {
            return Err(damaged(ROOT_MODEL, "it does not hold the build"));
        }
        let has_list = names.iter().any(|name| name == BAMBU_OBJECTS);
        let list = has_list.then(|| PlateList::parse(&read_text(&mut archive, BAMBU_OBJECTS)?));
        let list = list.transpose()?;

        let builds = packing.builds.len();
        let grid = self.grid(packing, builds.max(list.as_ref().map_or(0, PlateList::plates)));
        warnings.extend(grid.overflow(builds));
        let mut moves = self.moves(packing, &printed, grid)?;
        moves.extend(followers(&items, &printed, &moves));
        let (model, copies) = items.with(&moves);
        let mut changed = HashMap::from([(ROOT_MODEL, model)]);
        if let Some(list) = list {
            let plates = copies.into_iter().zip(moves.iter().map(|step| step.plate));
            changed.insert(BAMBU_OBJECTS, list.with(&plates.collect::<Vec<_>>()));
        }
        if names.iter().any(|name| is_gcode(name)) {
            warnings.push(
                "the project's G-code is for the old placements and is left out; slice again"
                    .into(),
            );
        }
        rezip(&mut archive, &names, &changed).map_err(|cause| damaged("zip", cause))
    }

    pub(super) fn grid(&self, packing: &Packing, plates: usize) -> Grid {
        let size = self.bed_size().unwrap_or(bed_size(&packing.job));
        let version =
            self.metadata("Application").and_then(|name| name.strip_prefix("PrusaSlicer-"));
        let numbers = version.map(|text| text.split('.').map_while(|n| n.parse().ok()).collect());
        if numbers.is_some_and(|numbers: Vec<u32>| numbers < vec![2, 9]) {
            return Grid::Row(size);
        }
        Grid::of(self.slicer, size, plates)
    }

    /// A move for each copy in the builds. Items that are in none go to the left of the bed.
    fn moves(
        &self,
        packing: &Packing,
        printed: &[Printed],
        grid: Grid,
    ) -> Result<Vec<Move>, Error> {
        let job = &packing.job;
        let owners = owners(&job.parts, printed)?;
        let mut moves = Vec::new();
        let mut is_placed = vec![false; printed.len()];
        for (plate, build) in packing.builds.iter().enumerate() {
            let onto = onto_plate(grid, self.origin(), plate);
            for copy in &build.placements {
                let (item, old) = &printed[owners[copy.part]];
                is_placed[owners[copy.part]] = true;
                let motion = old.frame.inverse().then(&copy.transform).then(&onto);
                moves.push(Move { item: *item, motion, plate: Some(plate) });
            }
        }
        let [left, front] = self.origin();
        let back = front + bed_size(job)[1];
        let (mut right, mut next_right, mut y) = (left - ASIDE, left - ASIDE, front);
        for ((item, part), _) in printed.iter().zip(is_placed).filter(|(_, is_placed)| !is_placed) {
            let bounds = part.mesh.bounds_at(&part.frame);
            let [width, depth, _] = bounds.size();
            if y > front && y + depth > back {
                (right, y) = (next_right, front);
            }
            let motion = Transform::translation([right - bounds.max[0], y - bounds.min[1], 0.]);
            moves.push(Move { item: *item, motion, plate: None });
            (next_right, y) = (next_right.min(right - width - ASIDE), y + depth + ASIDE);
        }
        Ok(moves)
    }
}

/// For each part, the index in `printed` of the item that it was read from.
fn owners(parts: &[Part], printed: &[Printed]) -> Result<Vec<usize>, Error> {
    let pose = |part: &Part| part.frame.rows().map(|row| row.map(f64::to_bits));
    let mut by_pose = HashMap::<_, Vec<usize>>::new();
    for (index, (_, part)) in printed.iter().enumerate() {
        by_pose.entry(pose(part)).or_default().push(index);
    }
    let (mut uses, mut equal) = (vec![0; printed.len()], HashMap::new());
    let owner = |part: &Part| {
        let mut is_its_mesh = |index: &usize| {
            let mesh = &printed[*index].1.mesh;
            let pair = (Arc::as_ptr(mesh), Arc::as_ptr(&part.mesh));
            *equal.entry(pair).or_insert_with(|| *mesh == part.mesh)
        };
        let in_its_pose = by_pose.get(&pose(part)).into_iter().flatten().copied();
        let found = in_its_pose.filter(&mut is_its_mesh).min_by_key(|index| uses[*index]);
        // A job may give a part another pose than its file does.
        let rank = |index: &usize| (printed[*index].1.name != part.name, uses[*index]);
        let found = found.or_else(|| (0..printed.len()).filter(is_its_mesh).min_by_key(rank));
        let index = found.ok_or_else(|| {
            let name = quoted(&part.name);
            Error::plain(format!("{name} is no longer in it as it was read; pack it again"))
        })?;
        uses[index] += 1;
        Ok(index)
    };
    parts.iter().map(owner).collect()
}

/// Cura's modifiers may be items of their own. Each moves with the part that it overlaps most.
fn followers(items: &Items, printed: &[Printed], moves: &[Move]) -> Vec<Move> {
    let is_modifier =
        |item: &usize| printed.binary_search_by_key(item, |(index, _)| *index).is_err();
    let mut followers = Vec::new();
    for item in (0..items.count()).filter(is_modifier) {
        let Some(own) = items.bounds(item) else { continue };
        let rank = |(index, part): &Printed| {
            let shared = overlap(&own, &part.mesh.bounds_at(&part.frame));
            (shared > 0.).then(|| (meets(part, &own), shared.to_bits(), *index))
        };
        if let Some((_, _, leader)) = printed.iter().filter_map(rank).max() {
            let led = moves.iter().filter(|step| step.item == leader);
            followers.extend(led.map(|step| Move { item, ..*step }));
        }
    }
    followers
}

/// Whether the part's surface comes near the box, and does not merely curve around it.
fn meets(part: &Part, other: &Bounds) -> bool {
    let point = |index: u32| part.frame.apply(part.mesh.vertices()[index as usize].map(f64::from));
    let mut boxes = part.mesh.triangles().iter().map(|face| Bounds::around(face.map(point)));
    boxes.any(|own| (0..3).all(|k| own.min[k] <= other.max[k] && own.max[k] >= other.min[k]))
}

fn overlap(a: &Bounds, b: &Bounds) -> f64 {
    (0..3).map(|k| (a.max[k].min(b.max[k]) - a.min[k].max(b.min[k])).max(0.)).product()
}

fn is_gcode(name: &str) -> bool {
    name.starts_with("Metadata/plate_")
        && (name.ends_with(".gcode") || name.ends_with(".gcode.md5"))
}

/// Copies what is not `changed` without unzipping it.
fn rezip(
    archive: &mut Archive,
    names: &[String],
    changed: &HashMap<&str, String>,
) -> ZipResult<Vec<u8>> {
    let mut copy = ZipWriter::new(Cursor::new(Vec::new()));
    copy.set_raw_comment(archive.comment().into())?;
    for (index, name) in names.iter().enumerate().filter(|(_, name)| !is_gcode(name)) {
        match changed.get(name.as_str()) {
            Some(text) => {
                copy.start_file(name, entry_options())?;
                copy.write_all(text.as_bytes())?;
            }
            None => copy.raw_copy_file(archive.by_index_raw(index)?)?,
        }
    }
    Ok(copy.finish()?.into_inner())
}
