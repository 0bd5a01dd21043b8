//! Elements of an XML document by their place in its text, so that an edit changes nothing else.

use super::damaged;
use crate::Error;
use quick_xml::{Reader, events::BytesStart, events::Event};
use std::ops::Range;

pub(super) struct Element<'a> {
    tag: BytesStart<'a>,
    /// The whole element, its start tag, and its end tag, which an empty element lacks.
    pub span: Range<usize>,
    pub start_tag: Range<usize>,
    pub end_tag: Range<usize>,
}

impl Element<'_> {
    /// The name without its namespace prefix.
    pub fn name(&self) -> &str {
        self.tag.local_name().into_inner()
    }

    /// The attributes as they are written, under their qualified names.
    pub fn attributes(&self) -> impl Iterator<Item = (&str, String)> {
        let mut attributes = self.tag.attributes();
        attributes.with_checks(false);
        attributes.flatten().map(|pair| (pair.key.into_inner(), pair.value.into_owned()))
    }

    pub fn attribute(&self, name: &str) -> Option<String> {
        self.attributes().find(|(key, _)| *key == name).map(|(_, value)| value)
    }

    /// What stands between its tags in `text`, the document that was walked. It is still escaped.
    pub fn content<'t>(&self, text: &'t str) -> &'t str {
        &text[self.start_tag.end..self.end_tag.start]
    }

    /// Where more content would go. An empty element has no such place.
    pub fn content_end(&self) -> Option<usize> {
        (!self.end_tag.is_empty()).then_some(self.end_tag.start)
    }

    /// The element as it is written in `text`, with these attributes in place of its own.
    pub fn with(&self, text: &str, attributes: &[(&str, String)]) -> String {
        let pair =
            |(key, value): &(&str, String)| format!(" {key}=\"{}\"", value.replace('"', "&quot;"));
        let pairs: String = attributes.iter().map(pair).collect();
        let end = if self.end_tag.is_empty() { "/>" } else { ">" };
        let (name, rest) = (self.tag.name().into_inner(), &text[self.start_tag.end..self.span.end]);
        format!("<{name}{pairs}{end}{rest}")
    }
}

/// Visits every element as it ends, so children come before their parent.
pub(super) fn walk<'a>(
    name: &str,
    text: &'a str,
    mut visit: impl FnMut(Element<'a>),
) -> Result<(), Error> {
    let body = text.trim_start_matches('\u{feff}');
    let mut reader = Reader::from_str(body);
    let (mut open, mut at) = (Vec::new(), text.len() - body.len());
    loop {
        let event = reader.read_event().map_err(|cause| damaged(name, cause))?;
        let tag_span = at..text.len() - body.len() + reader.buffer_position() as usize;
        at = tag_span.end;
        match event {
            Event::Start(tag) => open.push((tag, tag_span)),
            Event::Empty(tag) => {
                let span = tag_span.clone();
                visit(Element { tag, span, start_tag: tag_span, end_tag: at..at });
            }
            Event::End(_) => {
                if let Some((tag, start_tag)) = open.pop() {
                    visit(Element { tag, span: start_tag.start..at, start_tag, end_tag: tag_span });
                }
            }
            Event::Eof => return Ok(()),
            _ => {}
        }
    }
}

/// The elements of this name, in the order in which they end. If the document is damaged or cut
/// short, those before the damage.
pub(super) fn named<'a>(name: &str, text: &'a str) -> Vec<Element<'a>> {
    let mut found = Vec::new();
    _ = walk(name, text, |element| found.extend((element.name() == name).then_some(element)));
    found
}

/// The text with these byte ranges replaced. An edit that lies inside another is ignored.
pub(super) fn edit(text: &str, mut edits: Vec<(Range<usize>, String)>) -> String {
    edits.sort_by_key(|(span, _)| (span.start, span.end));
    let (mut edited, mut done) = (String::with_capacity(text.len()), 0);
    for (span, new) in edits {
        if span.start >= done {
            edited += &text[done..span.start];
            edited += &new;
            done = span.end;
        }
    }
    edited + &text[done..]
}
