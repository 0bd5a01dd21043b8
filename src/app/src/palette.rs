//! The parts' colours.

use bevy::color::{Color, ColorToPacked, Mix, Srgba};

/// Okabe and Ito's colours for colour-blind readers, with light grey in place of black.
const HUES: [[u8; 3]; 8] = [
    [86, 180, 233],
    [230, 159, 0],
    [0, 158, 115],
    [240, 228, 66],
    [0, 114, 178],
    [213, 94, 0],
    [204, 121, 167],
    [225, 225, 225],
];

/// Later rounds of the hues differ in lightness, which every kind of colour vision sees.
const SHADES: [(Srgba, f32); 3] = [(Srgba::WHITE, 0.), (Srgba::WHITE, 0.5), (Srgba::BLACK, 0.3)];

pub(crate) const COUNT: usize = HUES.len() * SHADES.len();
pub(crate) const GREY: usize = COUNT - 1;

pub(crate) fn colour(index: usize) -> Color {
    let (toward, amount) = SHADES[index % COUNT / HUES.len()];
    Srgba::from_u8_array_no_alpha(HUES[index % HUES.len()]).mix(&toward, amount).into()
}

/// For what comes in an order: from dark blue at 0 to light yellow at 1. It gets lighter all the
/// way, so it reads without colour vision.
pub(crate) fn ramp(share: f32) -> Color {
    between([[64, 78, 180], [40, 150, 190], [130, 205, 150], [253, 235, 90]], share)
}

/// From cool at 0 to glowing at 1, and lighter all the way too.
pub(crate) fn heat(share: f32) -> Color {
    between([[70, 70, 160], [175, 70, 140], [245, 135, 60], [255, 238, 130]], share)
}

fn between(stops: [[u8; 3]; 4], share: f32) -> Color {
    let at = share.clamp(0., 1.) * (stops.len() - 1) as f32;
    let low = (at as usize).min(stops.len() - 2);
    let [from, to] = [low, low + 1].map(|stop| Srgba::from_u8_array_no_alpha(stops[stop]));
    from.mix(&to, at - low as f32).into()
}

/// From a code such as `#ff8000`, or from words such as `Galaxy Black`.
pub(crate) fn named(name: &str) -> Option<Color> {
    const WORDS: [(&str, [u8; 3]); 12] = [
        ("black", [72, 72, 78]),
        ("white", [240, 240, 240]),
        ("grey", [170, 170, 170]),
        ("gray", [170, 170, 170]),
        ("red", [220, 50, 50]),
        ("orange", [245, 140, 30]),
        ("yellow", [240, 220, 60]),
        ("green", [50, 170, 80]),
        ("blue", [50, 110, 220]),
        ("purple", [150, 80, 200]),
        ("pink", [240, 140, 190]),
        ("brown", [140, 95, 55]),
    ];
    if name.starts_with('#') {
        return Srgba::hex(name).ok().map(Into::into);
    }
    let is_in_name =
        |word: &str| name.split([' ', '-', '_']).any(|it| it.eq_ignore_ascii_case(word));
    let (_, rgb) = WORDS.into_iter().find(|(word, _)| is_in_name(word))?;
    Some(Srgba::from_u8_array_no_alpha(rgb).into())
}

/// For what a colouring says nothing about.
pub(crate) const NEUTRAL: Color = Color::srgb_u8(150, 156, 168);

/// Also in `paint.wgsl`.
pub(crate) const OVERHANG: Color = Color::srgb_u8(255, 90, 200);

/// Faulty copies are also striped.
pub(crate) const FAULT: Color = Color::srgb_u8(255, 84, 60);

/// For what stands back while something else is pointed out.
pub(crate) fn muted(colour: Color) -> Color {
    colour.to_srgba().mix(&Srgba::rgb_u8(84, 90, 102), 0.7).into()
}
