//! Capitals and digits of 5 × 7 pixels, for the labels on cages.

pub(super) const HEIGHT: usize = 7;
/// From one letter to the next, in pixels.
pub(super) const ADVANCE: usize = 6;

/// The column and row of each pixel of the text, from its lower left corner.
pub(super) fn pixels(text: &str) -> impl Iterator<Item = [usize; 2]> {
    text.chars().enumerate().flat_map(|(place, letter)| {
        let rows = glyph(letter.to_ascii_uppercase()).into_iter().rev().enumerate();
        rows.flat_map(move |(row, bits)| {
            let columns = (0..5).filter(move |column| bits >> (4 - column) & 1 == 1);
            columns.map(move |column| [place * ADVANCE + column, row])
        })
    })
}

/// Rows from the top, with the left pixel in bit 4. What the font lacks is a dash.
fn glyph(letter: char) -> [u8; HEIGHT] {
    match letter {
        ' ' => [0; HEIGHT],
        '0' => [14, 17, 17, 21, 17, 17, 14],
        '1' => [4, 12, 4, 4, 4, 4, 14],
        '2' => [14, 17, 1, 6, 8, 16, 31],
        '3' => [30, 1, 1, 14, 1, 1, 30],
        '4' => [17, 17, 17, 31, 1, 1, 1],
        '5' => [31, 16, 16, 30, 1, 1, 30],
        '6' => [14, 16, 16, 30, 17, 17, 14],
        '7' => [31, 1, 1, 2, 4, 4, 4],
        '8' => [14, 17, 17, 14, 17, 17, 14],
        '9' => [14, 17, 17, 15, 1, 1, 14],
        'A' => [14, 17, 17, 31, 17, 17, 17],
        'B' => [30, 17, 17, 30, 17, 17, 30],
        'C' => [15, 16, 16, 16, 16, 16, 15],
        'D' => [30, 17, 17, 17, 17, 17, 30],
        'E' => [31, 16, 16, 30, 16, 16, 31],
        'F' => [31, 16, 16, 30, 16, 16, 16],
        'G' => [15, 16, 16, 19, 17, 17, 15],
        'H' => [17, 17, 17, 31, 17, 17, 17],
        'I' => [31, 4, 4, 4, 4, 4, 31],
        'J' => [1, 1, 1, 1, 1, 17, 14],
        'K' => [17, 18, 20, 24, 20, 18, 17],
        'L' => [16, 16, 16, 16, 16, 16, 31],
        'M' => [17, 27, 21, 17, 17, 17, 17],
        'N' => [17, 17, 25, 21, 19, 17, 17],
        'O' => [14, 17, 17, 17, 17, 17, 14],
        'P' => [30, 17, 17, 30, 16, 16, 16],
        'Q' => [14, 17, 17, 17, 17, 18, 13],
        'R' => [30, 17, 17, 30, 18, 17, 17],
        'S' => [15, 16, 16, 14, 1, 1, 30],
        'T' => [31, 4, 4, 4, 4, 4, 4],
        'U' => [17, 17, 17, 17, 17, 17, 14],
        'V' => [17, 17, 17, 17, 10, 10, 4],
        'W' => [17, 17, 17, 17, 21, 27, 17],
        'X' => [17, 17, 10, 4, 10, 17, 17],
        'Y' => [17, 17, 10, 4, 4, 4, 4],
        'Z' => [31, 1, 2, 4, 8, 16, 31],
        _ => [0, 0, 0, 14, 0, 0, 0],
    }
}
