//! Invariant: reading a written job gives the same meshes. Each part is looked for in its source
//! file, and one that is not found there is saved beside the job.

use super::schema::Entry;
use crate::atomic::{folder_of, write_atomic};
use crate::files::read_bytes;
use crate::part_rules::StatedRules;
use crate::paths::{extension, is_step, relative, stem};
use crate::stored::forms::{Amount, Pose, Word};
use crate::{Error, ReadOptions, Units, drawing, mesh, part_file};
use std::collections::HashMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use voxnest_engine::{Build, Job, Machine, Mode, Part, Placement, Transform, Volume};

/// The files that the job's meshes are in.
pub(super) struct Shelf<'a> {
    job: &'a Path,
    readings: HashMap<(PathBuf, ReadOptions), Vec<Part>>,
}

impl<'a> Shelf<'a> {
    pub fn new(job: &'a Path) -> Self {
        Self { job, readings: HashMap::new() }
    }

    pub fn entries(&mut self, parts: &[Part]) -> Result<Vec<Entry>, Error> {
        let entry = |part: &Part| {
            let place =
                self.find(part, Path::new(&part.source)).map_or_else(|| self.save(part), Ok)?;
            Ok(place.with_rules(&StatedRules::of(part)))
        };
        parts.iter().map(entry).collect()
    }

    /// The way of reading `file` that gives the part's mesh.
    fn find(&mut self, part: &Part, file: &Path) -> Option<Entry> {
        let units =
            Units::ALL.map(|units| Some(units).filter(|units| *units != Units::Millimetres));
        // A STEP file has its own unit, and is slow to read.
        let units = &units[..if is_step(file) { 1 } else { units.len() }];
        let can_join = is_step(file) || extension(file) == "3mf";
        let tolerance = Some(part.mesh.deviation()).filter(|deviation| *deviation > 0.);
        let tolerance_microns = tolerance.map(|tolerance| (tolerance * 1000.).round() as u32);
        let ways = units.iter().flat_map(|&units| [(units, false), (units, true)]);
        for (units, is_regrouped) in ways {
            let (split, join) = (is_regrouped && !can_join, is_regrouped && can_join);
            let options =
                ReadOptions { units, split, join, tolerance_microns, ..Default::default() };
            let found =
                self.readings.entry((file.to_owned(), options.clone())).or_insert_with(|| {
                    part_file::read(file, &options).map(|source| source.parts).unwrap_or_default()
                });
            let same = found.iter().zip(1..).filter(|(other, _)| can_give(other, part));
            if let Some((other, item)) = same.min_by_key(|(other, _)| other.frame != part.frame) {
                return Some(Entry {
                    file: relative(file, folder_of(self.job))?,
                    bytes: file.metadata().ok().map(|facts| facts.len()),
                    quantity: Some(part.quantity / other.quantity),
                    units: units.map(Word),
                    split: split.then_some(true),
                    join: join.then_some(true),
                    tolerance: tolerance.map(Amount),
                    item: (found.len() > 1).then_some(item),
                    name: (other.name != part.name).then(|| part.name.clone()),
                    frame: (other.frame != part.frame).then_some(Pose(part.frame)),
                    ..Default::default()
                });
            }
        }
        None
    }

    /// Writes the mesh under a name that is free, or that holds this mesh already.
    fn save(&mut self, part: &Part) -> Result<Entry, Error> {
        let folder = format!("{}-parts", stem(self.job));
        let tame = |c: char| if c.is_alphanumeric() || c == '-' { c } else { '_' };
        let name: String = part.name.chars().take(50).map(tame).collect();
        let failed = |cause| Error::new(self.job, format!("its parts cannot be saved: {cause}"));
        let (ending, content) = as_file(part).map_err(failed)?;
        std::fs::create_dir_all(self.job.with_file_name(&folder)).map_err(failed)?;
        let mut number = 1;
        loop {
            let file = format!("{folder}/{name}-{number}.{ending}");
            let path = self.job.with_file_name(&file);
            if !path.exists() {
                write_atomic(&path, |sink| sink.write_all(&content))?;
            } else if !read_bytes(&path).is_ok_and(|old| old == content) {
                number += 1;
                continue;
            }
            return Ok(Entry {
                file,
                bytes: Some(content.len() as u64),
                name: Some(part.name.clone()),
                frame: (part.frame != Transform::IDENTITY).then_some(Pose(part.frame)),
                quantity: Some(part.quantity),
                ..Default::default()
            });
        }
    }
}

/// An entry's quantity multiplies the one that a benchmark instance brings, so that must divide it.
fn can_give(found: &Part, wanted: &Part) -> bool {
    crate::threemf::has_mesh_of(wanted, found)
        && wanted.quantity.checked_rem(found.quantity) == Some(0)
}

/// The extension and the content.
fn as_file(part: &Part) -> io::Result<(&'static str, Vec<u8>)> {
    if part.outline.is_some() {
        let strip = Volume::strip(part.mesh.bounds().size()[1]);
        let alone = Job::on(Machine::new(strip, Mode::Sheet), vec![part.clone()]);
        let in_place = Build::new(vec![Placement::new(0, Transform::IDENTITY)]);
        return Ok(("dxf", drawing::to_dxf(&alone, &in_place).into_bytes()));
    }
    let mut content = Vec::new();
    mesh::write_stl(&mut content, "voxnest part", &[(&part.mesh, Transform::IDENTITY)])?;
    Ok(("stl", content))
}
