//! One file, read into named parts.

use crate::files::Files;
use crate::impostors::{CONVERT_CAD, refuse_failed_downloads, refuse_impostors};
use crate::mesh::bodies;
use crate::paths::{extension, is_step, stem};
use crate::source::Source;
use crate::{Error, ReadOptions, Units, drawing, mesh, text, threemf};
use itertools::Itertools;
use std::collections::HashMap;
use std::{path::Path, sync::Arc};
use voxnest_engine::{Mesh, Part, Transform, Warning, WarningKind};

pub(crate) fn read(path: &Path, options: &ReadOptions) -> Result<Source, Error> {
    read_from(&Files::default(), path, options)
}

pub(crate) fn read_from(
    files: &Files,
    path: &Path,
    options: &ReadOptions,
) -> Result<Source, Error> {
    let read = |options: &ReadOptions| {
        parse(files.read(path)?, path, options).map_err(|it| it.in_file(path))
    };
    let mut source = read(options)?;
    if options.join && source.parts.len() > 1 {
        let what = "`--join` does not apply to drawings; its parts stay separate";
        source.warnings.push(WarningKind::Setting.warning(what));
    }
    if let Some(units) = source.suspected_units.filter(|_| options.fix_units) {
        source = read(&ReadOptions { units: Some(units), ..options.clone() })?;
        let largest = source.parts.iter().flat_map(|part| part.mesh.bounds().size());
        let largest = text::decimal(largest.fold(0., f64::max), 1);
        let what = format!("read as {}, so it is {largest} mm long", units.word());
        source.warnings.push(WarningKind::Input.warning(what));
    }
    let meshes =
        source.parts.iter().map(|part| (Arc::as_ptr(&part.mesh), part.mesh.triangles().len()));
    files.count_triangles(path, meshes.collect::<HashMap<_, _>>().values().sum())?;
    // The only part is named after the file; several keep their names or get numbers.
    if let [only] = &mut source.parts[..] {
        only.name = stem(path);
    }
    name_the_nameless(&mut source.parts, path);
    for warning in &mut source.warnings {
        warning.file = Some(path.to_owned());
        warning.parts = source.parts.iter().map(|part| part.name.clone()).dedup().collect();
    }
    Ok(source)
}

fn parse(bytes: Vec<u8>, path: &Path, options: &ReadOptions) -> Result<Source, Error> {
    if is_step(path) {
        return read_step(&bytes, options);
    }
    refuse_impostors(&bytes)?;
    let refusal = match extension(path).as_str() {
        "stl" => return unitless(mesh::read_stl(bytes)?, options),
        "obj" => return unitless(mesh::read_obj(bytes)?, options),
        "3mf" => return read_3mf(&bytes, options),
        "dxf" => return Ok(drawing::read_dxf(&bytes, &stem(path), options)?),
        "svg" => return Ok(drawing::read_svg(&bytes, &stem(path), options)?),
        "json" => return Ok(drawing::read_instance(&bytes, &stem(path))?),
        "dwg" | "ai" | "eps" | "pdf" | "cdr" | "svgz" => {
            "this kind of drawing cannot be read; save it as DXF or SVG"
        }
        "iges" | "igs" | "f3d" | "sldprt" | "fcstd" | "scad" | "ipt" => CONVERT_CAD,
        "xls" | "xlsb" | "ods" | "numbers" => {
            "this kind of spreadsheet cannot be read; save it as .xlsx or CSV"
        }
        "zip" | "7z" | "rar" | "tar" | "gz" | "tgz" => {
            "this archive cannot be opened; unpack it and give its folder"
        }
        "gcode" | "bgcode" => "it is already sliced; give the model as STL or 3MF",
        _ => {
            "its extension is not that of a mesh or a drawing; \
             export it as .stl, .obj, .3mf, .step, .dxf or .svg"
        }
    };
    Err(Error::plain(refusal))
}

fn unitless(mut mesh: Mesh, options: &ReadOptions) -> Result<Source, Error> {
    let suspected_units = Units::suspected_of(&mesh).filter(|_| options.units.is_none());
    if let Some(units) = options.units.filter(|units| *units != Units::Millimetres) {
        mesh = scaled(&mesh, units)?;
    }
    let meshes = if options.split && !options.join { mesh.split() } else { vec![mesh] };
    let parts = meshes.into_iter().map(|mesh| Part::new("", mesh)).collect();
    Ok(Source { parts, suspected_units, ..Default::default() })
}

fn read_step(bytes: &[u8], options: &ReadOptions) -> Result<Source, Error> {
    refuse_failed_downloads(bytes)?;
    let mut source = mesh::read_step(bytes, options.tolerance())?;
    if let Some(units) = options.units.filter(|units| *units != Units::Millimetres) {
        source.warnings.push(keeps_its_unit(units));
    }
    if options.join {
        source.parts = vec![joined(&source.parts)?];
    } else {
        source.warnings.extend(bodies::touching(&source.parts));
        source.parts = bodies::counted(source.parts);
    }
    Ok(source)
}

fn read_3mf(bytes: &[u8], options: &ReadOptions) -> Result<Source, Error> {
    let contents = threemf::read(bytes)?;
    let is_arranged = contents.is_arranged;
    let mut source = question_millimetres(contents, options)?;
    if options.join {
        source.parts = vec![joined(&source.parts)?];
    } else if !is_arranged {
        source.warnings.extend(bodies::touching(&source.parts));
    }
    Ok(source)
}

fn joined(pieces: &[Part]) -> Result<Part, Error> {
    let mut whole = bodies::joined(pieces)?;
    if pieces.len() > 1 {
        threemf::join_identities(pieces, &mut whole);
    }
    Ok(whole)
}

fn keeps_its_unit(given: Units) -> Warning {
    let what = format!("it keeps its own unit, and is not read as {}", given.word());
    WarningKind::Setting.warning(what)
}

/// A 3MF's own unit stands, unless that is millimetres and all its parts are tiny: programs that
/// convert an STL write millimetres whatever it was drawn in.
fn question_millimetres(
    contents: threemf::Contents,
    options: &ReadOptions,
) -> Result<Source, Error> {
    let is_in_mm = contents.is_in_mm;
    let mut source = contents.into_source();
    let mut suspects = source.parts.iter().map(|part| Units::suspected_of(&part.mesh));
    let suspected = suspects.try_fold(Units::Metres, |so_far, units| match units? {
        Units::Metres => Some(so_far),
        units => Some(units),
    });
    match (options.units, suspected.filter(|_| is_in_mm)) {
        (None, suspected) => source.suspected_units = suspected,
        (Some(Units::Millimetres), _) => {}
        (Some(units), None) => source.warnings.push(keeps_its_unit(units)),
        (Some(units), Some(_)) => {
            // The old meshes stay in the map, so that no address is used twice.
            let mut meshes = HashMap::new();
            for part in &mut source.parts {
                let old = part.mesh.clone();
                let key = Arc::as_ptr(&old);
                part.mesh = (meshes.entry(key))
                    .or_insert_with(|| (scaled(&old, units).map(Arc::new), old))
                    .0
                    .clone()?;
                let [x, y, z, _] = part.frame.rows();
                let rows = [x, y, z].map(|[a, b, c, shift]| [a, b, c, shift * units.millimetres()]);
                part.frame = Transform::from_rows(rows).unwrap_or(part.frame);
            }
        }
    }
    Ok(source)
}

fn scaled(mesh: &Mesh, units: Units) -> Result<Mesh, Error> {
    mesh::mapped(mesh, |vertex| vertex.map(|value| value * units.millimetres()))
}

/// Sets each part's source, and numbers the meshes that have no name.
pub(crate) fn name_the_nameless(parts: &mut [Part], path: &Path) {
    let mut numbers = HashMap::new();
    for part in parts {
        part.source = path.display().to_string();
        let next = numbers.len() + 1;
        let number = *numbers.entry(Arc::as_ptr(&part.mesh)).or_insert(next);
        if part.name.trim().is_empty() {
            part.name = format!("{}-{number}", stem(path));
        }
    }
}
