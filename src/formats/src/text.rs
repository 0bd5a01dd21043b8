//! Reading and writing text: its encoding, line ends and decimal marks.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::Encoding;
use std::borrow::Cow;
use std::io::Read;
use std::str::FromStr;

/// How many bytes the detector sees on each side of the first one that is not ASCII. It is far too
/// slow for a whole mesh, and a column that repeats `50µm` would convince it of Chinese.
const SAMPLE: usize = 8;
/// The detector takes its hint as a web domain. A Western one makes it prefer Windows-1252, without
/// which `pièce` is read as `pičce`.
const WESTERN: &[u8] = b"de";

/// Decodes text in the encoding that its byte order mark names, or else in the likeliest one.
/// UTF-8 is borrowed, so a large file is not copied.
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let first = Encoding::ascii_valid_up_to(bytes);
    let sample = first.saturating_sub(SAMPLE)..bytes.len().min(first + SAMPLE);
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&bytes[sample.clone()], sample.end == bytes.len());
    detector.guess(Some(WESTERN), Utf8Detection::Allow).decode(bytes).0
}

/// At most so many bytes from the start, as UTF-8. A failure ends them.
pub(crate) fn start(source: impl Read, most: usize) -> String {
    let mut start = Vec::new();
    _ = source.take(most as u64).read_to_end(&mut start);
    String::from_utf8_lossy(&start).into_owned()
}

/// The lines with their numbers from 1, ended by LF, CR LF or CR.
pub(crate) fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let lines = text.split('\n').flat_map(|line| line.trim_end_matches('\r').split('\r'));
    (1..).zip(lines)
}

/// A number with a decimal point or a decimal comma.
pub(crate) fn number<T: FromStr>(word: &str) -> Option<T> {
    word.parse().ok().or_else(|| word.replacen(',', ".", 1).replace('−', "-").parse().ok())
}

/// The first three words as a point, or what is wrong with them.
pub(crate) fn point<'a>(mut words: impl Iterator<Item = &'a str>) -> Result<[f32; 3], String> {
    let mut point = [0.; 3];
    for value in &mut point {
        let word = words.next().ok_or("a vertex has fewer than three coordinates")?;
        *value = number(word).filter(|value: &f32| value.is_finite()).ok_or_else(|| {
            format!("the coordinate {} is not a finite number", crate::error::quoted(word))
        })?;
    }
    Ok(point)
}

/// Escapes text for XML. XML has no way to write most control characters, so they are replaced.
pub(crate) fn escape(name: &str) -> String {
    let is_illegal = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    quick_xml::escape::escape(name.replace(is_illegal, "\u{fffd}")).into_owned()
}

/// Rounded, with no exponent, no trailing zeros and no negative zero.
pub(crate) fn decimal(value: f64, decimals: usize) -> String {
    let text = format!("{value:.decimals$}");
    let text = if decimals > 0 { text.trim_end_matches('0').trim_end_matches('.') } else { &text };
    if text == "-0" { "0" } else { text }.into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn western_names_are_read_in_any_company() {
        let names = "Gehäuse pièce caña Ø12 Müller Füße Öl écrou tête cœur João Søren Åsa 90° 5µm \
                     10×20 m² ½zoll O’Brien a–b €5 £5 Acme™ così façade naïve Þór Škoda Ñu PIÈCE";
        for (file, customer) in names.split(' ').flat_map(|a| names.split(' ').map(move |b| (a, b)))
        {
            let text =
                format!("file,customer\r\n{}", format!("{file}.stl,{customer}\r\n").repeat(30));
            assert_eq!(decode(&encoding_rs::WINDOWS_1252.encode(&text).0), text);
            assert_eq!(decode(text.as_bytes()), text);
        }
        assert_eq!(decode(b"caf\xe9"), "café");
    }

    #[test]
    fn utf_8_is_not_copied() {
        for start in ["", "solid a", "solid Gehäuse", "\u{feff}solid a", "solid 表カバー"] {
            let text = format!("{start}{}", "\nvertex 1 2 3".repeat(100));
            let expected = text.trim_start_matches('\u{feff}');
            assert!(matches!(decode(text.as_bytes()), Cow::Borrowed(read) if read == expected));
        }
    }
}
