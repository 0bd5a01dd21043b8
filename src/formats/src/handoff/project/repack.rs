//! Invariant: a repacked project differs from the old one only in its items' transforms, in the
//! plates that list them, in added objects, in the order of printing, in the places of its towers,
//! in its record of builds, and in lacking G-code that was sliced for the old placements.

use super::elements;
use super::items::{Items, Move};
use super::order::Reordered;
use super::plate_list::{Copy, PlateList};
use super::{Archive, Project, Slicer, damaged, entry_names, read_text};
use itertools::Itertools;

use crate::handoff::grid::{Grid, Layout, bed_size};
use crate::handoff::object_list::{BAMBU_OBJECTS, PRUSA_OBJECTS};
use crate::threemf::{self, BUILD_LIST, BuildList, Place, ROOT_MODEL, entry_options};
use crate::{Error, error::quoted, mesh::faces};
use std::collections::{BTreeMap, HashMap, HashSet};
use std::io::{Cursor, Write};

use std::sync::Arc;
use voxnest_engine::{Bounds, Job, Packing, Part, Transform, Warning, WarningKind};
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
        warnings: &mut Vec<Warning>,
    ) -> Result<Vec<u8>, Error> {
        let job = &packing.job;
        let mut archive = Archive::new(Cursor::new(&self.bytes)).map_err(|e| damaged("zip", e))?;
        let names = entry_names(&archive);
        let list_name = if self.slicer == Slicer::Prusa { PRUSA_OBJECTS } else { BAMBU_OBJECTS };
        let has_list = names.iter().any(|name| name == list_name);
        let mut list = has_list.then(|| read_text(&mut archive, list_name)).transpose()?;
        let mut model = read_text(&mut archive, ROOT_MODEL)?;
        let printed = threemf::read(&self.bytes)?.items.into_iter();
        let mut printed: Vec<Printed> = printed.map(|item| (item.index, item.part)).collect();
        let own_items = Items::parse(&model, false)?.count();
        if printed.iter().any(|(index, _)| *index >= own_items) {
            return Err(damaged(ROOT_MODEL, "it does not hold the build"));
        }
        let own = job.parts.iter().map(|part| self.gave(part).then_some(part));
        let sources = items_of(own, &printed)?;
        let placements = || packing.builds.iter().flat_map(|build| &build.placements);
        let mut owners = placements().map(|copy| sources[copy.part]).collect_vec();
        let added = added_parts(packing, &mut owners, printed.len());
        if !added.is_empty() {
            (model, list) = self.with_objects(&model, list, &added)?;
            let as_added = added.iter().map(|part| Part::new(&*part.name, part.mesh.clone()));
            printed.extend((own_items..).zip(as_added));
        }

        let items = Items::parse(&model, self.slicer == Slicer::Cura)?;
        let plate_list = list.as_deref().filter(|_| self.slicer.has_plates());
        let plate_list = plate_list.map(PlateList::parse).transpose()?;
        let builds = packing.builds.len();
        let grid = self.grid(job, builds.max(plate_list.as_ref().map_or(0, PlateList::plates)));
        warnings.extend(grid.overflow(builds));
        let mut moves = self.moves(packing, &printed, &owners, grid);
        moves.extend(followers(&items, &printed, &moves));
        let (mut model, copies) = items.with(&moves);

        let mut changed: BTreeMap<String, String> = self.amended(job, builds).into_iter().collect();
        let last = placements().zip(&copies).filter(|(copy, _)| job.must_print_last(copy));
        let last: HashSet<String> = last.map(|(_, (object, _))| object.clone()).collect();
        if !last.is_empty() {
            let reordered = Reordered::new(&model, &last, self.slicer == Slicer::Prusa)?;
            for name in &names {
                if let Some(lead) = Reordered::lead_in(name) {
                    let text = read_text(&mut archive, name)?;
                    changed.insert(name.clone(), reordered.renumbered(&text, lead));
                }
            }
            model = reordered.model;
        }
        changed.insert(ROOT_MODEL.into(), model);
        changed.insert(BUILD_LIST.into(), build_list(packing, &copies, grid)?);
        declare_configs(&mut archive, &mut changed)?;
        if let Some(plate_list) = plate_list {
            let plates = copies.into_iter().zip(moves.iter().map(|step| step.plate));
            list = Some(plate_list.with(&plates.collect::<Vec<_>>()));
        }
        changed.extend(list.map(|list| (list_name.into(), list)));
        if names.iter().any(|name| is_gcode(name)) {
            let what = "the project's G-code is for the old placements and is left out";
            warnings.push(WarningKind::Output.warning(what).with_cure("slice again"));
        }
        rezip(&mut archive, &names, changed).map_err(|cause| damaged("zip", cause))
    }

    pub(super) fn grid(&self, job: &Job, plates: usize) -> Grid {
        let is_old = self.prusa_version().is_some_and(|version| version < vec![2, 9]);
        let layout = if is_old { Layout::Row } else { self.slicer.facts().layout };
        Grid::new(layout, job, self.bed_place(), plates)
    }

    /// A move for each copy in the builds. Items that are in none go to the left of the bed.
    fn moves(
        &self,
        packing: &Packing,
        printed: &[Printed],
        owners: &[Option<usize>],
        grid: Grid,
    ) -> Vec<Move> {
        let job = &packing.job;
        let mut owners = owners.iter().flatten();
        let mut moves = Vec::new();
        let mut is_placed = vec![false; printed.len()];
        for (plate, build) in packing.builds.iter().enumerate() {
            let onto = grid.onto(plate);
            for (copy, &owner) in build.placements.iter().zip(owners.by_ref()) {
                let (item, old) = &printed[owner];
                is_placed[owner] = true;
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
        moves
    }
}

/// `copies` has those of the builds first.
fn build_list(packing: &Packing, copies: &[Copy], grid: Grid) -> Result<String, Error> {
    let place = |(object, instance): &Copy| {
        object.trim().parse().map(|object| Place { object, instance: *instance, piece: None })
    };
    let places: Result<Vec<Place>, _> = copies.iter().map(place).collect();
    let mut places = places.map_err(|cause| damaged(ROOT_MODEL, cause))?.into_iter();
    let mut list = BuildList::default();
    for (plate, build) in packing.builds.iter().enumerate() {
        let own = places.by_ref().take(build.placements.len()).collect_vec();
        let in_order = build.print_order(&packing.job).into_iter();
        let onto = grid.onto(plate);
        list.add((&packing.job, build), &onto, in_order.map(|it| (it, own[it].clone())));
    }
    list.text().map_err(|cause| damaged(BUILD_LIST, cause))
}

/// The parts that need a new object, which becomes the owner of their copies, counting from `first`.
/// The instances of an object may differ only by a turn about Z.
fn added_parts<'a>(
    packing: &'a Packing,
    owners: &mut [Option<usize>],
    first: usize,
) -> Vec<&'a Part> {
    let mut added = Vec::new();
    let mut known = HashMap::new();
    let copies = packing.builds.iter().flat_map(|build| &build.placements);
    for (copy, owner) in copies.zip(owners).filter(|(_, owner)| owner.is_none()) {
        let tilt = copy.transform.rows()[2].map(|value| (value * 1e6).round() as i64);
        *owner = Some(*known.entry((copy.part, tilt)).or_insert_with(|| {
            added.push(&packing.job.parts[copy.part]);
            first + added.len() - 1
        }));
    }
    added
}

/// For each part, the index in `printed` of the item that it was read from. A part of another file
/// is `None`, and so is its item.
fn items_of<'a>(
    parts: impl Iterator<Item = Option<&'a Part>>,
    printed: &[Printed],
) -> Result<Vec<Option<usize>>, Error> {
    let pose = |part: &Part| part.frame.rows().map(|row| row.map(f64::to_bits));
    let by_pose = printed.iter().map(|(_, part)| pose(part)).zip(0..).into_group_map();
    let (mut uses, mut equal) = (vec![0; printed.len()], HashMap::new());
    let mut owner = |part: &Part| {
        let mut is_its_mesh = |index: &usize| {
            let read = &printed[*index].1;
            let pair = (Arc::as_ptr(&read.mesh), Arc::as_ptr(&part.mesh));
            *equal.entry(pair).or_insert_with(|| threemf::has_mesh_of(part, read))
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
    parts.map(|part| part.map(&mut owner).transpose()).collect()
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
    let mut boxes = faces(&part.mesh, part.frame).map(Bounds::around);
    boxes.any(|own| (0..3).all(|k| own.min[k] <= other.max[k] && own.max[k] >= other.min[k]))
}

fn overlap(a: &Bounds, b: &Bounds) -> f64 {
    (0..3).map(|k| (a.max[k].min(b.max[k]) - a.min[k].max(b.min[k])).max(0.)).product()
}

/// The record's extension needs a content type, as every file of a package does.
fn declare_configs(
    archive: &mut Archive,
    changed: &mut BTreeMap<String, String>,
) -> Result<(), Error> {
    const TYPES: &str = "[Content_Types].xml";
    if archive.index_for_name(TYPES).is_none() {
        return Ok(());
    }
    let text = read_text(archive, TYPES)?;
    let (mut end, mut is_declared) = (None, false);
    elements::walk(TYPES, &text, |element| match element.name() {
        "Default" => is_declared |= element.attribute("Extension").is_some_and(|it| it == "config"),
        "Types" => end = element.content_end(),
        _ => {}
    })?;
    if let Some(end) = end.filter(|_| !is_declared) {
        let entry = "<Default Extension=\"config\" ContentType=\"text/plain\"/>\n";
        changed.insert(TYPES.into(), elements::edit(&text, vec![(end..end, entry.into())]));
    }
    Ok(())
}

fn is_gcode(name: &str) -> bool {
    name.starts_with("Metadata/plate_")
        && (name.ends_with(".gcode") || name.ends_with(".gcode.md5"))
}

/// Copies what is not `changed` without unzipping it.
fn rezip(
    archive: &mut Archive,
    names: &[String],
    mut changed: BTreeMap<String, String>,
) -> ZipResult<Vec<u8>> {
    let mut copy = ZipWriter::new(Cursor::new(Vec::new()));
    copy.set_raw_comment(archive.comment().into())?;
    let added = changed.keys().filter(|name| !names.contains(name)).cloned().collect_vec();
    for (index, name) in names.iter().chain(&added).enumerate() {
        if let Some(text) = changed.remove(name) {
            copy.start_file(name, entry_options())?;
            copy.write_all(text.as_bytes())?;
        } else if !is_gcode(name) {
            copy.raw_copy_file(archive.by_index_raw(index)?)?;
        }
    }
    Ok(copy.finish()?.into_inner())
}
