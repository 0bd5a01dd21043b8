//! A walk over the elements of an XML document, with faults that name their line.

use crate::error::{Error, quoted};
use crate::limits;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

const MOST_ATTRIBUTES: usize = 1000;

pub(super) enum Node<'a, 'b> {
    Open(&'b BytesStart<'a>),
    /// The qualified name, and the text since the last tag.
    Close(&'b str, &'b str),
}

/// Visits each element twice, even an empty one. `part` is the document's name in the package.
pub(super) fn walk(
    part: &str,
    text: &str,
    mut visit: impl FnMut(Node) -> Result<(), String>,
) -> Result<(), Error> {
    let mut reader = Reader::from_str(text);
    let mut depth = 0_usize;
    let mut content = std::borrow::Cow::Borrowed("");
    // A reference such as `&amp;` divides a text into several events.
    let mut follows_reference = false;
    loop {
        let event = reader.read_event();
        let is_reference = matches!(event, Ok(Event::GeneralRef(_)));
        let continues = std::mem::replace(&mut follows_reference, is_reference);
        let step = match event {
            Ok(Event::Start(_)) if depth == limits::NESTING => {
                Err(damaged(format!("its elements are nested over {depth} deep")))
            }
            Ok(Event::Start(element)) => {
                depth += 1;
                content = "".into();
                visit(Node::Open(&element))
            }
            Ok(Event::Empty(element)) => visit(Node::Open(&element))
                .and_then(|()| visit(Node::Close(element.name().into_inner(), ""))),
            Ok(Event::End(element)) => {
                depth = depth.saturating_sub(1);
                visit(Node::Close(element.name().into_inner(), &content))
            }
            Ok(Event::GeneralRef(name)) => {
                let written = format!("&{};", &*name);
                content.to_mut().push_str(&unescape(&written).unwrap_or_default());
                Ok(())
            }
            Ok(Event::Text(text)) if continues => {
                content.to_mut().push_str(&text.into_inner());
                Ok(())
            }
            Ok(Event::Text(text)) => {
                content = text.into_inner();
                Ok(())
            }
            Ok(Event::Eof) if depth == 0 => return Ok(()),
            Ok(Event::Eof) => Err(damaged("it is cut short")),
            Ok(_) => Ok(()),
            Err(cause) => Err(damaged(cause)),
        };
        if let Err(cause) = step {
            let read = text.as_bytes().iter().take(reader.buffer_position() as usize);
            let line = 1 + read.filter(|byte| **byte == b'\n').count();
            return Err(Error::plain(format!("{part}, line {line}: {cause}")));
        }
    }
}

pub(super) fn damaged(cause: impl std::fmt::Display) -> String {
    format!("{cause}; export or download the file again")
}

/// The attributes, unescaped, under their qualified names.
pub(super) fn attributes(element: &BytesStart) -> Result<Vec<(String, String)>, String> {
    let mut pairs = Vec::new();
    for attribute in element.attributes().with_checks(false) {
        let attribute = attribute.map_err(damaged)?;
        if pairs.len() == MOST_ATTRIBUTES {
            return Err(damaged(format!("an element has over {MOST_ATTRIBUTES} attributes")));
        }
        // A bare `&` in a name is a common slip, and no reason to refuse the geometry.
        let value = attribute.normalized_value(XmlVersion::Explicit1_0);
        let value = value.unwrap_or_else(|_| attribute.value.clone()).into_owned();
        pairs.push((attribute.key.into_inner().to_owned(), value));
    }
    Ok(pairs)
}

pub(super) fn attribute(element: &BytesStart, name: &str) -> Result<Option<String>, String> {
    Ok(attributes(element)?.into_iter().find(|(key, _)| key == name).map(|(_, value)| value))
}

/// Numeric attributes that must all be there. This is the inner loop of reading a mesh.
pub(super) fn numbers<T: std::str::FromStr + Copy + Default, const N: usize>(
    element: &BytesStart,
    names: [&str; N],
) -> Result<[T; N], String> {
    let mut values = [None; N];
    for attribute in element.attributes().with_checks(false) {
        let attribute = attribute.map_err(damaged)?;
        if let Some(slot) = names.iter().position(|name| *name == attribute.key.into_inner()) {
            let word = attribute.value.trim_ascii();
            let invalid = || damaged(format!("{} is not a valid `{}`", quoted(word), names[slot]));
            values[slot] = Some(crate::text::number(word).ok_or_else(invalid)?);
        }
    }
    match values.iter().position(Option::is_none) {
        Some(slot) => Err(damaged(format!("the attribute `{}` is missing", names[slot]))),
        None => Ok(values.map(Option::unwrap_or_default)),
    }
}
