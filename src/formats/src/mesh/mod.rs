//! Files that hold bare meshes, or solids to be meshed.

pub(crate) mod bodies;
mod obj;
mod polygon;
#[cfg(feature = "step")]
mod step;
mod stl;
mod stl_text;

pub(crate) use obj::read_obj;
#[cfg(feature = "step")]
pub(crate) use step::read_step;
pub(crate) use stl::{is_exact_binary_stl, read_stl, write_stl};

use crate::{Error, text};
use std::fmt::Write;
use voxnest_engine::{Mesh, MeshError, Transform};

/// How a text file is prepared for its library, whose errors name no line.
#[derive(Clone, Copy, PartialEq)]
enum Care {
    /// Numbers are passed on unread.
    Quick,
    /// For a file that has failed: each number is checked, and written anew.
    Thorough,
}

/// Ends a line of `plain` with the first three words.
fn push_point<'a>(
    plain: &mut String,
    mut words: impl Iterator<Item = &'a str>,
    care: Care,
) -> Result<(), String> {
    if care == Care::Thorough {
        let [x, y, z] = text::point(words)?;
        writeln!(plain, " {x:e} {y:e} {z:e}").ok();
        return Ok(());
    }
    for _ in 0..3 {
        plain.push(' ');
        plain.push_str(words.next().ok_or("a vertex has fewer than three coordinates")?);
    }
    plain.push('\n');
    Ok(())
}

#[cfg(not(feature = "step"))]
pub(crate) fn read_step(_: &[u8], _: f64) -> Result<crate::source::Source, Error> {
    Err(Error::plain(
        "this voxnest was built without its STEP reader; \
         install it with the feature `step`, or export it as STL or 3MF",
    ))
}

/// The corners of each triangle, where `pose` puts them.
pub(crate) fn faces(mesh: &Mesh, pose: Transform) -> impl Iterator<Item = [[f64; 3]; 3]> {
    let place = move |index: u32| pose.apply(mesh.vertices()[index as usize].map(f64::from));
    mesh.triangles().iter().map(move |corners| corners.map(place))
}

/// With each vertex moved.
pub(crate) fn mapped(mesh: &Mesh, map: impl Fn([f64; 3]) -> [f64; 3]) -> Result<Mesh, Error> {
    let moved = |vertex: &[f32; 3]| map(vertex.map(f64::from)).map(|value| value as f32);
    Mesh::new(&Vec::from_iter(mesh.vertices().iter().map(moved)), mesh.triangles()).map_err(invalid)
}

pub(crate) fn invalid(cause: MeshError) -> Error {
    Error::plain(format!("{cause}; repair the mesh or export it again"))
}

fn damaged(line: usize, cause: impl std::fmt::Display) -> Error {
    Error::at_line(line, format!("{cause}; export or download the file again"))
}
