//! The lowest layer of DXF, text or binary: records, each a list of numbered values.
//!
//! The `dxf` crate is not used for this. It drops the entities that it does not know without a
//! word, and a flaw in a section that holds no geometry makes it refuse the whole drawing.

use crate::{drawing::Flaw, text};
use std::borrow::Cow;

/// The most values to read, counting a block's once for each time that it is inserted.
pub(super) const MOST_VALUES: usize = 10_000_000;
/// DXF allows no longer name.
const LONGEST_NAME: usize = 255;
pub(super) const BINARY_MARK: &[u8] = b"AutoCAD Binary DXF\r\n\x1a\0";

#[derive(Clone, Copy)]
pub(super) enum Value<'a> {
    Text(&'a [u8]),
    Number(f64),
}

/// Everything from one code 0 to the next: an entity, a table entry or a section's head.
pub(super) struct Record<'a> {
    pub kind: String,
    pub tags: Vec<(u16, Value<'a>)>,
    /// Such as `line 12` or `byte 340`.
    place: (&'static str, usize),
}

impl<'a> Value<'a> {
    pub fn text(self) -> Cow<'a, str> {
        match self {
            // A text file is UTF-8 by now, but a binary file's names are in any encoding.
            Self::Text(bytes) => {
                str::from_utf8(bytes).map_or_else(|_| text::decode(bytes), Cow::from)
            }
            Self::Number(number) => number.to_string().into(),
        }
    }
}

impl Record<'_> {
    pub fn flaw(&self, what: impl std::fmt::Display) -> Flaw {
        let (unit, count) = self.place;
        Flaw::damaged(format!("the {} at {unit} {count} {what}", self.kind))
    }

    pub fn parse(&self, value: Value) -> Result<f64, Flaw> {
        let number = match value {
            Value::Number(number) => Some(number),
            Value::Text(_) => text::number(&value.text()),
        };
        let finite = number.filter(|number: &f64| number.is_finite());
        finite.ok_or_else(|| self.flaw(format!("has `{:.40}` for a number", value.text())))
    }

    fn values(&self, code: u16) -> impl Iterator<Item = Value<'_>> {
        self.tags.iter().filter(move |tag| tag.0 == code).map(|tag| tag.1)
    }

    /// A name, in upper case: DXF does not tell the cases apart.
    pub fn name(&self, code: u16) -> String {
        self.values(code).next().map(|value| value.text().to_uppercase()).unwrap_or_default()
    }

    /// A name as it is shown, with each `\U+00E4` as its letter.
    pub fn text(&self, code: u16) -> String {
        let written = self.values(code).next().map(Value::text).unwrap_or_default();
        let mut pieces = written.split("\\U+");
        let mut text = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let number = piece.get(..4).and_then(|digits| u32::from_str_radix(digits, 16).ok());
            match number.and_then(char::from_u32) {
                Some(letter) => text.extend([letter].into_iter().chain(piece[4..].chars())),
                None => text.push_str(piece),
            }
        }
        text.chars().take(LONGEST_NAME).collect()
    }

    pub fn numbers(&self, code: u16) -> Result<Vec<f64>, Flaw> {
        self.values(code).map(|value| self.parse(value)).collect()
    }

    pub fn number_or(&self, code: u16, default: f64) -> Result<f64, Flaw> {
        self.values(code).next().map_or(Ok(default), |value| self.parse(value))
    }

    pub fn number(&self, code: u16) -> Result<f64, Flaw> {
        let value = self.values(code).next();
        self.parse(value.ok_or_else(|| self.flaw(format!("has no value with code {code}")))?)
    }

    pub fn flags(&self) -> Result<u32, Flaw> {
        Ok(self.number_or(70, 0.)? as u32)
    }

    pub fn point(&self, code: u16) -> Result<[f64; 2], Flaw> {
        Ok([self.number(code)?, self.number(code + 10)?])
    }

    pub fn points(&self, code: u16) -> Result<Vec<[f64; 2]>, Flaw> {
        let (xs, ys) = (self.numbers(code)?, self.numbers(code + 10)?);
        if xs.len() != ys.len() {
            return Err(self.flaw("has a point with only one coordinate"));
        }
        Ok(xs.into_iter().zip(ys).map(Into::into).collect())
    }
}

/// The records up to `EOF`.
pub(super) fn records(bytes: &[u8]) -> Result<Vec<Record<'_>>, Flaw> {
    let binary = bytes.strip_prefix(BINARY_MARK);
    let mut input = Input { rest: binary.unwrap_or(bytes.trim_ascii()), lines: 0 };
    // Since R13 a code has two bytes, and a file starts with code 0.
    let is_wide = input.rest.get(1) == Some(&0);
    let mut records: Vec<Record> = Vec::new();
    for count in 0.. {
        if input.rest.is_empty() {
            break;
        } else if count > MOST_VALUES {
            return Err(Flaw::too_complex());
        }
        let (place, tag) = match binary {
            Some(_) => (("byte", bytes.len() - input.rest.len()), input.binary_tag(is_wide)),
            None => (("line", input.lines + 1), input.text_tag()),
        };
        match (tag, records.last_mut()) {
            (Some((0, value)), _) => match value.text().to_uppercase() {
                kind if kind == "EOF" => break,
                kind => records.push(Record { kind, tags: Vec::new(), place }),
            },
            (Some((999, _)), _) => {}
            (Some(tag), Some(record)) => record.tags.push(tag),
            (_, Some(_)) => {
                return Err(Flaw::damaged(format!("it is damaged at {} {}", place.0, place.1)));
            }
            (_, None) => return Err(Flaw::new("it is not a DXF file", "save it as DXF, not DWG")),
        }
    }
    Ok(records)
}

struct Input<'a> {
    rest: &'a [u8],
    lines: usize,
}

impl<'a> Input<'a> {
    fn line(&mut self) -> &'a [u8] {
        let length = self.rest.iter().position(|byte| b"\r\n".contains(byte));
        let (line, rest) = self.rest.split_at(length.unwrap_or(self.rest.len()));
        // Text that was converted twice ends its lines with CR CR LF.
        let ending = [&b"\r\r\n"[..], b"\r\n", b"\r", b"\n"];
        self.rest = ending.iter().find_map(|end| rest.strip_prefix(*end)).unwrap_or(rest);
        self.lines += 1;
        line.trim_ascii()
    }

    fn text_tag(&mut self) -> Option<(u16, Value<'a>)> {
        let code = str::from_utf8(self.line()).ok()?.parse().ok()?;
        Some((code, Value::Text(self.line())))
    }

    fn take<const N: usize>(&mut self) -> Option<[u8; N]> {
        self.rest.split_off(..N)?.try_into().ok()
    }

    fn binary_tag(&mut self, is_wide: bool) -> Option<(u16, Value<'a>)> {
        let code = match if is_wide { [255] } else { self.take()? } {
            [255] => u16::from_le_bytes(self.take()?),
            [code] => code.into(),
        };
        let number = match code {
            10..=59 | 110..=149 | 210..=239 | 460..=469 | 1010..=1059 => {
                f64::from_le_bytes(self.take()?)
            }
            60..=79 | 170..=179 | 270..=289 | 370..=389 | 400..=409 | 1060..=1070 => {
                i16::from_le_bytes(self.take()?).into()
            }
            90..=99 | 420..=429 | 440..=459 | 1071 => i32::from_le_bytes(self.take()?).into(),
            160..=169 => i64::from_le_bytes(self.take()?) as f64,
            290..=299 if is_wide => u8::from_le_bytes(self.take()?).into(),
            290..=299 => i16::from_le_bytes(self.take()?).into(),
            310..=319 | 1004 => {
                let [length] = self.take()?;
                return Some((code, Value::Text(self.rest.split_off(..usize::from(length))?)));
            }
            _ => {
                let length = self.rest.iter().position(|byte| *byte == 0)?;
                return Some((code, Value::Text(&self.rest.split_off(..=length)?[..length])));
            }
        };
        Some((code, Value::Number(number)))
    }
}
