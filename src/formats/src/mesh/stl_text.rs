//! Text STL, parsed by `stl_io`. That takes only one layout, so each file is first put into it.
//!
//! The library is slow, and a file repeats each vertex about six times. So it is not given a facet
//! whose corners it has all read already, letter for letter.

use super::{Care, damaged, invalid, push_point};
use crate::{Error, limits, text};
use rustc_hash::FxHashMap;
use std::io::Cursor;
use std::sync::OnceLock;
use voxnest_engine::Mesh;

/// The facets that one thread parses at a time.
const FACETS_IN_PIECE: usize = 4096;

type Corners = [[f32; 3]; 3];
/// A vertex as the file writes it.
type Words<'a> = [&'a str; 3];

/// A run of facets.
#[derive(Default)]
struct Piece {
    /// Those that bring a new vertex.
    text: String,
    /// Every facet, as indices of the corners in `text`.
    facets: Vec<[usize; 3]>,
}

#[derive(Default)]
struct PieceWriter<'a> {
    piece: Piece,
    corners_in_text: usize,
    known: FxHashMap<Words<'a>, usize>,
}

impl<'a> PieceWriter<'a> {
    fn add(&mut self, corners: [Words<'a>; 3], care: Care) -> Result<(), String> {
        let next = self.corners_in_text;
        let facet = [0, 1, 2].map(|at| *self.known.entry(corners[at]).or_insert(next + at));
        self.piece.facets.push(facet);
        if facet.iter().any(|index| *index >= next) {
            let text = &mut self.piece.text;
            text.push_str("facet normal 0 0 0\nouter loop\n");
            for words in corners {
                text.push_str("vertex");
                push_point(text, words.into_iter(), care)?;
            }
            text.push_str("endloop\nendfacet\n");
            self.corners_in_text += 3;
        }
        Ok(())
    }

    fn finish(&mut self) -> Piece {
        self.known.clear();
        self.corners_in_text = 0;
        std::mem::take(&mut self.piece)
    }
}

pub(super) fn read(text: &str) -> Result<Mesh, Error> {
    read_with(text, Care::Quick).or_else(|_| read_with(text, Care::Thorough))
}

fn read_with(text: &str, care: Care) -> Result<Mesh, Error> {
    // No facet is shorter than this.
    let most_pieces = text.len() / "vertex 0 0 0 ".repeat(3).len() / FACETS_IN_PIECE + 1;
    let pieces: Vec<_> = (0..most_pieces).map(|_| OnceLock::new()).collect();
    let mut free = pieces.iter();
    let has_ended = rayon::in_place_scope(|scope| {
        normalise(text, care, |piece| {
            if let Some(slot) = free.next() {
                scope.spawn(move |_| _ = slot.set(parse(piece)));
            }
        })
    })?;
    let mut triangles = Vec::new();
    for piece in pieces.into_iter().map_while(OnceLock::into_inner) {
        triangles.append(&mut piece?);
    }
    let mesh = Mesh::from_triangles(triangles).map_err(invalid)?;
    if !has_ended && !mesh.is_closed() {
        return Err(Error::plain(
            "it is cut short: `endsolid` is missing and the surface is open; \
             export or download it again, or add a last line `endsolid` if it is complete",
        ));
    }
    Ok(mesh)
}

fn parse(piece: Piece) -> Result<Vec<Corners>, Error> {
    let mut text = format!("solid part\n{}endsolid\n", piece.text);
    if text.contains(',') {
        text = text.replace(',', ".");
    }
    let corners = |facet: stl_io::Triangle| facet.vertices.map(|vertex| vertex.0);
    let parsed: Vec<Corners> = stl_io::create_stl_reader(&mut Cursor::new(text))
        .and_then(|facets| facets.map(|facet| facet.map(corners)).collect())
        .map_err(|cause| Error::plain(format!("{cause}; export or download the file again")))?;
    let points = parsed.as_flattened();
    Ok(piece.facets.iter().map(|facet| facet.map(|index| points[index])).collect())
}

/// The next three words. Being thorough, it checks them here, where their line is known.
fn vertex<'a>(words: &mut impl Iterator<Item = &'a str>, care: Care) -> Result<Words<'a>, String> {
    let found = [words.next(), words.next(), words.next()];
    if care == Care::Thorough {
        text::point(found.into_iter().flatten())?;
    }
    match found {
        [Some(x), Some(y), Some(z)] => Ok([x, y, z]),
        _ => Err("a vertex has fewer than three coordinates".into()),
    }
}

/// Goes by keywords, so that any case, layout and number of solids will do. Tells whether the last
/// solid has its end.
fn normalise(text: &str, care: Care, mut hand_over: impl FnMut(Piece)) -> Result<bool, Error> {
    let mut writer = PieceWriter::default();
    let mut facet = [Words::default(); 3];
    let mut facets = 0;
    let mut corners = 0;
    let mut open_facet = None;
    let mut has_ended = false;
    for (line, content) in text::lines(text) {
        let mut words = content.split_ascii_whitespace();
        while let Some(word) = words.next() {
            let is = |keyword: &str| word.eq_ignore_ascii_case(keyword);
            if is("vertex") {
                if corners == 3 {
                    return Err(damaged(line, "a facet has more than 3 vertices"));
                }
                facet[corners] = vertex(&mut words, care).map_err(|cause| damaged(line, cause))?;
                corners += 1;
                has_ended = false;
                open_facet.get_or_insert(line);
            } else if is("facet") && corners == 0 {
                open_facet = Some(line);
            } else if is("endloop") || (is("endfacet") || is("facet")) && corners > 0 {
                if corners != 3 {
                    let cause = format!("a facet has {corners} vertices instead of 3");
                    return Err(damaged(line, cause));
                }
                writer.add(facet, care).map_err(|cause| damaged(line, cause))?;
                facets += 1;
                limits::check_triangles(facets)?;
                if facets % FACETS_IN_PIECE == 0 {
                    hand_over(writer.finish());
                }
                corners = 0;
                open_facet = None;
            } else if is("solid") || is("endsolid") {
                has_ended = is("endsolid");
                // The name may hold keywords; only `facet normal` shows that it has ended.
                let mut pairs = words.clone().zip(words.clone().skip(1)).take(64);
                let starts_facet = |(a, b): (&str, &str)| {
                    a.eq_ignore_ascii_case("facet") && b.eq_ignore_ascii_case("normal")
                };
                match pairs.position(starts_facet) {
                    Some(name_length) => drop(words.nth(name_length)),
                    None => break,
                }
            } else if word.starts_with(['#', ';']) || word.starts_with("//") {
                break;
            }
        }
    }
    if let Some(line) = open_facet {
        return Err(damaged(line, "the file is cut short inside this facet"));
    }
    if facets == 0 {
        return Err(Error::plain("it holds no STL triangles; export the model as STL again"));
    }
    hand_over(writer.finish());
    Ok(has_ended)
}
