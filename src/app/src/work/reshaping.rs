//! Other shapes for the parts of a job: scaled, mirrored, split, or read anew. It is slow work.

use super::loading::{gather, has_extension, request_for};
use super::posing::rotation_of;
use super::{Document, PartId};
use bevy::math::{DMat3, DVec3};
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use voxnest_engine::{Curve, Mesh, Outline, Part};
use voxnest_formats::{ReadOptions, Units, workflow::Request};

/// The ends of a drawing's curves meet to within this, in mm.
const JOINING_TOLERANCE: f64 = 0.01;
/// A file that is read again is in the unit that brings it within this factor of its old size.
const LIKE_SIZE: f64 = 1.5;

#[derive(Clone)]
pub(crate) enum Reshape {
    InUnits(Units),
    /// Makes each separate body a part.
    Split,
    /// Along the axes of the start pose. A negative factor mirrors.
    Scale([f64; 3]),
    /// From its file, scaled and mirrored as before.
    Reload,
    Replace(PathBuf),
}

/// What takes the place of one part.
pub(super) struct Reshaped {
    id: PartId,
    parts: Vec<Part>,
    /// From the mesh in the file to these.
    matrix: DMat3,
    keeps_copies: bool,
}

impl Reshaped {
    pub fn is_from(&self, file: &Path) -> bool {
        self.parts.iter().any(|part| Path::new(&part.source) == file)
    }
}

impl Reshape {
    /// `None` if the part stays as it is.
    pub(super) fn of(
        &self,
        document: &Document,
        id: PartId,
        reader: &mut Reader,
    ) -> Result<Option<Reshaped>, String> {
        let Some(index) = document.index_of(id) else { return Ok(None) };
        let part = &document.job.parts[index];
        let mut matrix = document.reshaped.get(&id).copied().unwrap_or(DMat3::IDENTITY);
        let parts = match self {
            Self::Split => bodies(part)?,
            Self::InUnits(units) => {
                vec![mapped(&read_again(part, reader, Some(*units))?, matrix)?]
            }
            Self::Reload => {
                let new = reloaded(part, reader, matrix)?;
                if new.mesh == part.mesh {
                    return Ok(None);
                }
                vec![new]
            }
            Self::Scale(factors) => {
                let turn = rotation_of(&part.start_pose());
                let step = turn.transpose() * DMat3::from_diagonal((*factors).into()) * turn;
                matrix = step * matrix;
                vec![mapped(part, step)?]
            }
            Self::Replace(file) => {
                matrix = DMat3::IDENTITY;
                vec![replacement(part, file, reader)?]
            }
        };
        let keeps_copies = !matches!(self, Self::Split | Self::InUnits(_));
        Ok(Some(Reshaped { id, parts, matrix, keeps_copies }))
    }
}

impl Document {
    /// Copies that are kept stay where they are, to be checked again. Others wait for a run.
    pub(super) fn reshape(&mut self, new: Reshaped) -> Result<(), String> {
        let Reshaped { id, mut parts, matrix, keeps_copies } = new;
        let Some(index) = self.index_of(id) else { return Ok(()) };
        self.check_unlocked(|copy| copy.part == index)?;
        self.files.extend(parts.iter().map(|part| PathBuf::from(&part.source)));
        self.reshaped.insert(id, matrix);
        if !keeps_copies {
            let is_one = parts.len() == 1;
            self.splice(index..index + 1, parts);
            if is_one {
                self.ids[index] = id;
            }
            return Ok(());
        }
        let old = std::mem::replace(&mut self.job.parts[index], parts.remove(0));
        self.layout.unplaced.retain(|left| left.part != index);
        let to_old = self.job.parts[index].start_pose().then(&old.start_pose().inverse());
        self.turn_copies(index, |pose| to_old.then(pose))
    }
}

/// A new shape under an old part's name and rules.
fn in_place_of(old: &Part, new: Part) -> Part {
    let Part { source, mesh, outline, frame, attached, .. } = new;
    let sink = old.sink.filter(|_| mesh == old.mesh);
    Part { source, mesh, outline, frame, attached, sink, ..old.clone() }
}

/// Reads each file once in each way, however many of its parts are asked for.
pub(super) struct Reader {
    pub options: ReadOptions,
    pub known: HashMap<(PathBuf, ReadOptions), Result<Vec<Part>, String>>,
}

impl Reader {
    fn read(&mut self, file: &Path, options: ReadOptions) -> Result<Vec<Part>, String> {
        let request = Request { options: options.clone(), joins_others: true, ..request_for(file) };
        let read = || Ok(gather(request)?.inputs.parts);
        self.known.entry((file.to_owned(), options)).or_insert_with(read).clone()
    }
}

fn replacement(old: &Part, file: &Path, reader: &mut Reader) -> Result<Part, String> {
    let mut options = reader.options.clone();
    options.split = false;
    options.join = old.outline.is_none();
    let Ok([new]) = <[Part; 1]>::try_from(reader.read(file, options)?) else {
        return Err(format!("{}: it holds several parts; add it instead", file.display()));
    };
    if new.outline.is_some() != old.outline.is_some() {
        let kind = if old.outline.is_some() { "a drawing" } else { "a mesh" };
        return Err(format!("{}: it cannot replace {}; choose {kind}", file.display(), old.name));
    }
    let name = new.name.clone();
    let mut new = in_place_of(old, new);
    new.name = name;
    // It was a pose of the other mesh.
    new.start = None;
    Ok(new)
}

/// The part's file, in whichever way of reading gives a part of its name. A file that is one part
/// needs no name, unless the part was split off it.
fn read_again(old: &Part, reader: &mut Reader, units: Option<Units>) -> Result<Part, String> {
    if old.source.is_empty() {
        return Err(format!("{} is in no file. Use Replace to give it one.", old.name));
    }
    let file = Path::new(&old.source);
    let mut options = reader.options.clone();
    options.units = units;
    options.fix_units = false;
    let deviation = Some(old.mesh.deviation()).filter(|deviation| *deviation > 0.);
    options.tolerance_microns = deviation.map(|mm| (mm * 1000.).round() as u32);
    let mut only = None;
    for (split, join) in [(false, false), (true, false), (false, true)] {
        options.split = split;
        options.join = join;
        let found = reader.read(file, options.clone())?;
        let named = found.iter().filter(|part| part.name == old.name);
        if let Some(new) = named.min_by_key(|part| (part.frame != old.frame, part.mesh != old.mesh))
        {
            return Ok(in_place_of(old, new.clone()));
        }
        if !split && !join && found.len() == 1 {
            only = found.into_iter().next();
        }
    }
    let is_whole = |new: &Part| new.mesh.split().len() == 1 || old.mesh.split().len() > 1;
    only.filter(is_whole).map(|new| in_place_of(old, new)).ok_or_else(|| {
        format!("{}: {} is no longer one of its parts; add the file again", old.source, old.name)
    })
}

/// A job does not keep the unit that a part was read in, so its size has to tell.
fn reloaded(old: &Part, reader: &mut Reader, matrix: DMat3) -> Result<Part, String> {
    let length = |part: &Part| DVec3::from(part.mesh.bounds().size()).truncate().length();
    let plain = mapped(&read_again(old, reader, None)?, matrix)?;
    let growth = length(old) / length(&plain);
    let units = [(Units::Inches, 25.4), (Units::Centimetres, 10.), (Units::Metres, 1000.)];
    match units.into_iter().find(|(_, mm)| (growth / mm).ln().abs() < LIKE_SIZE.ln()) {
        Some((units, _)) => mapped(&read_again(old, reader, Some(units))?, matrix),
        None => Ok(plain),
    }
}

/// The part with this linear map applied to its mesh, or to its curves.
fn mapped(old: &Part, matrix: DMat3) -> Result<Part, String> {
    if matrix == DMat3::IDENTITY {
        return Ok(old.clone());
    }
    let failed = |cause: String| format!("{} cannot be scaled so: {cause}", old.name);
    let mut new = match &old.outline {
        Some(outline) => mapped_outline(outline, matrix, old.mesh.bounds().size()[2]),
        None => mapped_mesh(&old.mesh, matrix).map(|mesh| Part::new("", mesh)),
    }
    .map_err(failed)?;
    new.frame = old.frame;
    // A slicer's project can take back only the meshes that it gave.
    if !has_extension(Path::new(&old.source), "3mf") {
        new.source.clone_from(&old.source);
    }
    Ok(in_place_of(old, new))
}

fn mapped_mesh(mesh: &Mesh, matrix: DMat3) -> Result<Mesh, String> {
    let moved = |&[x, y, z]: &[f32; 3]| {
        (matrix * DVec3::new(x.into(), y.into(), z.into())).as_vec3().into()
    };
    let vertices: Vec<[f32; 3]> = mesh.vertices().iter().map(moved).collect();
    let mut triangles = mesh.triangles().to_vec();
    if matrix.determinant() < 0. {
        triangles.iter_mut().for_each(|corners| corners.swap(1, 2));
    }
    let stretch = DVec3::AXES.map(|axis| (matrix * axis).length()).into_iter().fold(0., f64::max);
    let new = Mesh::new(&vertices, &triangles).map_err(|error| error.to_string())?;
    Ok(new.with_deviation(mesh.deviation() * stretch))
}

fn mapped_outline(outline: &Outline, matrix: DMat3, thickness: f64) -> Result<Part, String> {
    const CUT: &str = "\0";
    let rows = [0, 1].map(|row| matrix.row(row).with_z(0.).into());
    let path = |curves: &[Curve]| curves.iter().map(|curve| curve.mapped(rows)).collect();
    let cuts = outline.loops().iter().map(|curves| (CUT.to_owned(), path(curves)));
    let marks = outline.marks().iter().map(|(layer, curves)| (layer.clone(), path(curves)));
    let paths: Vec<_> = cuts.chain(marks).collect();
    let shapes = Outline::trace_layers(&paths, JOINING_TOLERANCE, |layer| layer != CUT);
    match &shapes.map_err(|error| error.to_string())?[..] {
        [shape] => shape.to_part("", thickness).map_err(|error| error.to_string()),
        _ => Err("its outline would be lost".into()),
    }
}

/// The part's separate bodies, each with its rules.
fn bodies(part: &Part) -> Result<Vec<Part>, String> {
    let meshes = part.mesh.split();
    if meshes.len() < 2 {
        return Err(format!("{} is one body, so there is nothing to split.", part.name));
    }
    let body = |(mesh, number): (Mesh, usize)| {
        let mut body = part.clone();
        body.name = format!("{}-{number}", part.name);
        body.mesh = mesh.into();
        body
    };
    Ok(meshes.into_iter().zip(1..).map(body).collect())
}
