//! STL, binary and text. The first word cannot tell them apart: many binary files say `solid`.

use super::{invalid, polygon, stl_text};
use crate::{Error, files::zipped, limits, text};
use itertools::Itertools;
use std::io::{self, Cursor, Write};
use voxnest_engine::{Mesh, Transform};

const TITLE: usize = 80;
const HEADER: usize = TITLE + 4;
const RECORD: usize = 50;

pub(crate) fn read_stl(bytes: Vec<u8>) -> Result<Mesh, Error> {
    if !is_exact_binary_stl(&bytes) && is_text(&bytes) {
        return stl_text::read(&text::decode(&bytes));
    }
    read_binary(bytes)
}

/// Whether the triangle count accounts for the file's length.
pub(crate) fn is_exact_binary_stl(bytes: &[u8]) -> bool {
    stated_count(bytes).is_some_and(|count| count.checked_mul(RECORD) == Some(bytes.len() - HEADER))
}

fn stated_count(bytes: &[u8]) -> Option<usize> {
    Some(u32::from_le_bytes(*bytes.get(TITLE..)?.first_chunk()?) as usize)
}

/// A binary file has zero bytes in its count or its first records; text has them only as padding.
fn is_text(bytes: &[u8]) -> bool {
    let start = text::decode(&bytes[..bytes.len().min(1024)]);
    let start = start.trim_end_matches('\0');
    let lower = start.to_lowercase();
    !start.contains('\0') && start.len() > 4 || lower.contains("facet") && lower.contains("vertex")
}

fn read_binary(mut bytes: Vec<u8>) -> Result<Mesh, Error> {
    let count = binary_count(&bytes)?;
    limits::check_triangles(count)?;
    let last_record = &bytes[HEADER..][count.saturating_sub(1) * RECORD..count * RECORD];
    let ends_blank = count > 0 && last_record.iter().all(|byte| *byte == 0);
    // With a blank title and the true count, the library cannot be misled.
    bytes[..TITLE].fill(b'\n');
    bytes[TITLE..HEADER].copy_from_slice(&(count as u32).to_le_bytes());
    let unreadable = |cause| Error::plain(format!("{cause}; export or download the file again"));
    let mut cursor = Cursor::new(bytes);
    let records = stl_io::create_stl_reader(&mut cursor).map_err(unreadable)?;
    let corners = records.map_ok(|triangle| triangle.vertices.map(|vertex| vertex.0));
    let mesh = corners.process_results(|corners| Mesh::from_triangles(corners));
    let mesh = mesh.map_err(unreadable)?.map_err(invalid)?;
    // Downloads and copies reserve the whole size first, and leave zeros where they stop.
    if ends_blank && !mesh.is_closed() {
        return Err(Error::plain(
            "it is cut short: it ends in zeros and the surface is open; export or download it again",
        ));
    }
    Ok(mesh)
}

/// The number of triangles that a binary file really holds.
fn binary_count(bytes: &[u8]) -> Result<usize, Error> {
    let refuse = |cause: String| Err(Error::plain(format!("{cause}; export or download it again")));
    if bytes.starts_with(zipped::SIGNATURE) && !is_exact_binary_stl(bytes) {
        return Err(Error::plain("it is a zip archive or a 3MF; rename it to .zip or .3mf"));
    }
    let Some(stated) = stated_count(bytes) else {
        return refuse("it is too short to be an STL file".into());
    };
    let body = &bytes[HEADER..];
    let held = body.len() / RECORD;
    if stated > held {
        return refuse(format!(
            "it is cut short or not an STL file: it promises {stated} triangles and holds {held}"
        ));
    }
    let rest = &body[stated * RECORD..];
    let is_padding = rest.len() < RECORD
        || rest.iter().all(|byte| *byte == rest[0])
        || rest.iter().all(|byte| matches!(byte, 0 | 9..=13 | 26 | 32..=126));
    if is_padding {
        Ok(stated)
    } else if rest[rest.len() / RECORD * RECORD..].iter().all(|byte| matches!(byte, 0 | 10 | 13)) {
        // Programs that write as they go leave the count at zero, or too low.
        let is_blank = |record: &&[u8]| record.iter().all(|byte| *byte == 0);
        Ok(held - body.chunks_exact(RECORD).rev().take_while(is_blank).count())
    } else {
        refuse(format!("it promises {stated} triangles, but other data follows them"))
    }
}

/// Writes placed meshes as one binary STL, streaming, since a build can be far larger than its parts.
pub(crate) fn write_stl(
    sink: &mut impl Write,
    title: &str,
    meshes: &[(&Mesh, Transform)],
) -> io::Result<()> {
    let count: usize = meshes.iter().map(|(mesh, _)| mesh.triangles().len()).sum();
    if u32::try_from(count).is_err() {
        return Err(io::Error::other("STL cannot hold so many triangles, but 3MF can"));
    }
    let mut facets = meshes.iter().flat_map(|(mesh, transform)| {
        let place = |vertex: &[f32; 3]| transform.apply(vertex.map(f64::from));
        let points: Vec<[f64; 3]> = mesh.vertices().iter().map(place).collect();
        mesh.triangles().iter().map(move |corners| corners.map(|index| points[index as usize]))
    });
    // The library wants an iterator that knows its length.
    let facets = (0..count).map(|_| facet(facets.next().unwrap_or_default()));
    write!(sink, "{title:TITLE$}")?;
    stl_io::write_stl(&mut AfterTitle { sink, to_skip: TITLE }, facets)
}

fn facet(corners: [[f64; 3]; 3]) -> stl_io::Triangle {
    let normal = polygon::normal(&corners);
    let length = normal.iter().map(|value| value * value).sum::<f64>().sqrt();
    let normal = normal.map(|value| if length > 0. { value / length } else { 0. });
    let narrow = |point: [f64; 3]| stl_io::Vector::new(point.map(|value| value as f32));
    stl_io::Triangle { normal: narrow(normal), vertices: corners.map(narrow) }
}

/// Drops the library's blank title. Ours is how a build is known again.
struct AfterTitle<'a, W> {
    sink: &'a mut W,
    to_skip: usize,
}

impl<W: Write> Write for AfterTitle<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.to_skip == 0 {
            return self.sink.write(bytes);
        }
        let skipped = self.to_skip.min(bytes.len());
        self.to_skip -= skipped;
        Ok(skipped)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.sink.flush()
    }
}
