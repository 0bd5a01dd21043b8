//! Text STL, parsed by `stl_io`. That takes only one layout, so each file is first put into it.

use super::{Care, damaged, invalid, push_point};
use crate::{Error, limits, text};
use std::io::Cursor;
use std::sync::OnceLock;
use voxnest_engine::Mesh;

/// The facets that one thread parses at a time.
const FACETS_IN_PIECE: usize = 4096;
const START: &str = "solid part\n";

type Corners = [[f32; 3]; 3];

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

fn parse(mut piece: String) -> Result<Vec<Corners>, Error> {
    if piece.contains(',') {
        piece = piece.replace(',', ".");
    }
    let mut cursor = Cursor::new(piece + "endsolid\n");
    let corners = |facet: stl_io::Triangle| facet.vertices.map(|vertex| vertex.0);
    stl_io::create_stl_reader(&mut cursor)
        .and_then(|facets| facets.map(|facet| facet.map(corners)).collect())
        .map_err(|cause| Error::plain(format!("{cause}; export or download the file again")))
}

/// Goes by keywords, so that any case, layout and number of solids will do. Tells whether the last
/// solid has its end.
fn normalise(text: &str, care: Care, mut hand_over: impl FnMut(String)) -> Result<bool, Error> {
    let mut piece = String::from(START);
    let mut facets = 0;
    let mut corners = 0;
    let mut open_facet = None;
    let mut has_ended = false;
    for (line, content) in text::lines(text) {
        let mut words = content.split_ascii_whitespace();
        while let Some(word) = words.next() {
            let is = |keyword: &str| word.eq_ignore_ascii_case(keyword);
            if is("vertex") {
                match corners {
                    0 => piece.push_str("facet normal 0 0 0\nouter loop\n"),
                    3 => return Err(damaged(line, "a facet has more than 3 vertices")),
                    _ => {}
                }
                piece.push_str("vertex");
                push_point(&mut piece, &mut words, care).map_err(|cause| damaged(line, cause))?;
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
                piece.push_str("endloop\nendfacet\n");
                facets += 1;
                limits::check_triangles(facets)?;
                if facets % FACETS_IN_PIECE == 0 {
                    hand_over(std::mem::replace(&mut piece, START.into()));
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
    hand_over(piece);
    Ok(has_ended)
}
