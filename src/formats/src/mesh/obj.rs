//! Wavefront OBJ, parsed by `tobj`. It is given only the `v` and `f` statements, in their plainest
//! form, so that materials and groups cannot upset it.

use super::{Care, damaged, invalid, polygon, push_point};
use crate::{Error, error::quoted, limits, text};
use std::io::{self, BufReader, Cursor, Read};
use std::sync::mpsc::{self, Receiver, Sender};
use voxnest_engine::Mesh;

/// Ear clipping takes quadratic time on the worst faces.
const MOST_CORNERS: usize = 20_000;
const MOST_VERTICES: usize = 3 * limits::TRIANGLES;
/// The library numbers each group's vertices anew, in a table that is quick only while it is small.
const FACES_IN_GROUP: usize = 2048;
/// The library parses one piece while the next is prepared.
const BYTES_IN_PIECE: usize = 1 << 16;

pub(crate) fn read_obj(bytes: Vec<u8>) -> Result<Mesh, Error> {
    let text = text::decode(&bytes);
    read(&text, Care::Quick).or_else(|_| read(&text, Care::Thorough))
}

fn read(text: &str, care: Care) -> Result<Mesh, Error> {
    let (sender, receiver) = mpsc::channel();
    // The first half waits for nothing, so this ends on one thread too.
    let (plain, models) = rayon::join(|| Plain::of(text, care, sender), || parse(receiver));
    let plain = plain?;
    let models = models?;
    let used_vertices: usize = models.iter().map(|model| model.mesh.positions.len() / 3).sum();
    let mut soup = Vec::with_capacity(plain.triangle_count);
    for model in models {
        let vertices: &[[f32; 3]] = model.mesh.positions.as_chunks().0;
        let points = |corners: [u32; 3]| corners.map(|index| vertices[index as usize]);
        soup.extend(triangles(&model.mesh).into_iter().map(points));
    }
    let mesh = Mesh::from_triangles(soup).map_err(invalid)?;
    // OBJ has no end mark, but a cut leaves half a line and vertices that no face reached.
    if let Some(line) = plain.unended_line
        && (plain.ends_in_vertices || !mesh.is_closed())
        && used_vertices < plain.vertex_count
    {
        return Err(Error::at_line(
            line,
            "it is cut short: this line has no end, and some vertices have no face; \
             export or download it again, or end the line if the file is complete",
        ));
    }
    Ok(mesh)
}

fn parse(pieces: Receiver<String>) -> Result<Vec<tobj::Model>, Error> {
    let mut reader = BufReader::new(Arriving { pieces, current: Cursor::default() });
    let no_materials = |_: &std::path::Path| Ok(Default::default());
    let (models, _) = tobj::load_obj_buf(&mut reader, &Default::default(), no_materials)
        .map_err(|cause| Error::plain(format!("{cause}; export or download the file again")))?;
    Ok(models)
}

/// Text from another thread.
struct Arriving {
    pieces: Receiver<String>,
    current: Cursor<String>,
}

impl Read for Arriving {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.current.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            let Ok(piece) = self.pieces.recv() else { return Ok(0) };
            self.current = Cursor::new(piece);
        }
    }
}

/// The library's own triangles are fans, which overlap on a concave face.
fn triangles(model: &tobj::Mesh) -> Vec<[u32; 3]> {
    if model.face_arities.is_empty() {
        return model.indices.as_chunks().0.to_vec();
    }
    let vertices: &[[f32; 3]] = model.positions.as_chunks().0;
    let mut triangles = Vec::new();
    let mut rest = &model.indices[..];
    for size in &model.face_arities {
        match rest.split_off(..*size as usize).unwrap_or_default() {
            &[a, b, c] => triangles.push([a, b, c]),
            face => {
                let point = |index: &u32| vertices[*index as usize].map(f64::from);
                let corners: Vec<_> = face.iter().map(point).collect();
                if corners.as_flattened().iter().all(|value| value.is_finite()) {
                    let ears = polygon::triangulate(&corners);
                    triangles.extend(ears.iter().map(|ear| ear.map(|corner| face[corner])));
                } else {
                    // The mesh refuses it.
                    triangles.extend(face.array_windows());
                }
            }
        }
    }
    triangles
}

/// Whether a line is printable ASCII with no remark and no continuation, as nearly all are.
fn is_simple(line: &str) -> bool {
    // Without an early exit, this is done many bytes at a time.
    let is_plain = |byte: u8| (b' '..=b'~').contains(&byte) & (byte != b'#') & (byte != b'\\');
    line.bytes().fold(true, |so_far, byte| so_far & is_plain(byte))
}

/// A file as the library wants it, and what the guards need to know of it.
#[derive(Default)]
struct Plain {
    /// What has not been handed over yet.
    text: String,
    vertex_count: usize,
    face_count: usize,
    triangle_count: usize,
    /// Groups would refuse a face that comes before its vertices, and count a shared vertex twice.
    has_groups: bool,
    /// The highest vertex in a face, from 1, and its line. A face may come before its vertices.
    highest: (u32, usize),
    ends_in_vertices: bool,
    unended_line: Option<usize>,
}

impl Plain {
    fn of(text: &str, care: Care, library: Sender<String>) -> Result<Self, Error> {
        let has_ended = text.ends_with(['\n', '\r']);
        let mut plain = Self { has_groups: care == Care::Quick && has_ended, ..Self::default() };
        let (mut continued, mut last_line) = (String::new(), 0);
        for (line, content) in text::lines(text) {
            last_line = line;
            if plain.text.len() >= BYTES_IN_PIECE {
                plain.hand_over(&library);
            }
            if continued.is_empty() && is_simple(content) {
                plain.add(content.split_ascii_whitespace(), line, care)?;
                continue;
            }
            // Files that were joined have a byte order mark in the middle.
            let content = content.trim_start_matches('\u{feff}');
            let content = content.split('#').next().unwrap_or_default().trim_end();
            // Other statements may end in a backslash by accident, as a Windows path does.
            if content.ends_with('\\') && (!continued.is_empty() || Self::matters(content)) {
                continued.extend([content.trim_end_matches('\\'), " "]);
            } else if continued.is_empty() {
                plain.add(content.split_whitespace(), line, care)?;
            } else {
                let whole = std::mem::take(&mut continued) + content;
                plain.add(whole.split_whitespace(), line, care)?;
            }
        }
        plain.add(continued.split_whitespace(), last_line, care)?;
        plain.unended_line = (!has_ended).then_some(last_line);
        let ((highest, line), count) = (plain.highest, plain.vertex_count);
        if highest as usize > count {
            return Err(damaged(line, format!("a face uses vertex {highest} of {count}")));
        } else if plain.triangle_count == 0 {
            return Err(Error::plain("it holds no OBJ faces; export the model as a polygon mesh"));
        }
        plain.hand_over(&library);
        Ok(plain)
    }

    fn hand_over(&mut self, library: &Sender<String>) {
        let piece =
            if self.text.contains(',') { self.text.replace(',', ".") } else { self.text.clone() };
        self.text.clear();
        // A library that has given up has an error of its own.
        library.send(piece).ok();
    }

    fn matters(statement: &str) -> bool {
        matches!(
            statement.split([' ', '\t', '\\']).find(|word| !word.is_empty()),
            Some("v" | "V" | "f" | "F")
        )
    }

    fn add<'a>(
        &mut self,
        mut words: impl Iterator<Item = &'a str>,
        line: usize,
        care: Care,
    ) -> Result<(), Error> {
        match words.next() {
            Some("v" | "V") => {
                self.text.push('v');
                push_point(&mut self.text, words, care).map_err(|cause| damaged(line, cause))?;
                self.vertex_count += 1;
                self.ends_in_vertices = true;
                if self.vertex_count > MOST_VERTICES {
                    let message = format!("it has more than {MOST_VERTICES} vertices; simplify it");
                    return Err(Error::plain(message));
                }
            }
            Some("f" | "F") => {
                self.add_face(words, line, care).map_err(|cause| damaged(line, cause))?;
                self.ends_in_vertices = false;
                limits::check_triangles(self.triangle_count)?;
            }
            Some("l" | "p") => self.ends_in_vertices = false,
            Some("surf") => {
                let message = "it has free-form surfaces; export the model as a polygon mesh";
                return Err(Error::at_line(line, message));
            }
            _ => {}
        }
        Ok(())
    }

    fn add_face<'a>(
        &mut self,
        words: impl Iterator<Item = &'a str>,
        line: usize,
        care: Care,
    ) -> Result<(), String> {
        self.face_count += 1;
        if self.has_groups && self.face_count.is_multiple_of(FACES_IN_GROUP) {
            self.text.push_str("g\n");
        }
        self.text.push('f');
        let mut size = 0;
        for corner in words.take(MOST_CORNERS + 1) {
            // Of a corner such as `7/2/5`, only the vertex matters.
            let end = corner.bytes().position(|byte| byte == b'/').unwrap_or(corner.len());
            if care == Care::Thorough || end == 0 {
                let missing =
                    || format!("a face uses vertex {}, which does not exist", quoted(corner));
                let number = self.number(&corner[..end]).ok_or_else(missing)?;
                self.highest = self.highest.max((number, line));
            }
            self.text.push(' ');
            self.text.push_str(&corner[..end]);
            size += 1;
        }
        self.text.push('\n');
        match size {
            3..=MOST_CORNERS => self.triangle_count += size - 2,
            ..3 => return Err(format!("a face has only {size} corners")),
            _ => return Err(format!("a face has more than {MOST_CORNERS} corners")),
        }
        Ok(())
    }

    /// The vertex that `7` or `-1` means, counted from 1.
    fn number(&self, word: &str) -> Option<u32> {
        let number = word.parse::<i64>().ok()?;
        let number = if number < 0 { self.vertex_count as i64 + 1 + number } else { number };
        u32::try_from(number).ok().filter(|number| *number > 0)
    }
}
