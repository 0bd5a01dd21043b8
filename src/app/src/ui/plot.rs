//! The plot of the result against time.

use super::{theme, words};
use bevy_egui::egui::{self, Align2, FontId, Stroke, Ui, pos2, vec2};

/// `now` draws the last height on to the present, in seconds.
pub(super) fn history(
    ui: &mut Ui,
    height: f32,
    (title, unit): (&str, &str),
    trace: &[[f64; 2]],
    now: Option<f64>,
) {
    let (frame, response) =
        ui.allocate_exact_size(vec2(ui.available_width(), height), egui::Sense::hover());
    let painter = ui.painter_at(frame);
    painter.rect_filled(frame, 5., theme::WELL);
    let inner = frame.shrink2(vec2(8., 5.));
    let write = |at: Align2, text: String, colour| {
        painter.text(at.pos_in_rect(&inner), at, text, FontId::proportional(12.), colour);
    };
    let (Some(&[_, first]), Some(&[end, last])) = (trace.first(), trace.last()) else {
        return write(Align2::CENTER_CENTER, "Waiting for the first build".into(), theme::WEAK);
    };
    let end = now.unwrap_or(end).max(end).max(1e-3);
    let heights = || trace.iter().map(|point| point[1]);
    let (low, high) = (heights().fold(first, f64::min), heights().fold(first, f64::max));
    let area = inner.shrink2(vec2(0., 20.));
    let place = |seconds: f64, height: f64| {
        let share = if high > low { (height - low) / (high - low) } else { 0.5 };
        area.lerp_inside(vec2((seconds / end) as f32, 1. - share as f32))
    };
    let mut line: Vec<egui::Pos2> = Vec::new();
    for &[seconds, height] in trace.iter().chain(&[[end, last]]) {
        let point = place(seconds, height);
        line.extend(line.last().map(|before| pos2(point.x, before.y)));
        line.push(point);
    }
    line.dedup();
    for step in line.windows(2) {
        let below = egui::Rect::from_two_pos(step[0], pos2(step[1].x, area.max.y + 4.));
        painter.rect_filled(below, 0., theme::LINE.gamma_multiply(0.12));
        painter.line_segment([step[0], step[1]], Stroke::new(1.5, theme::LINE));
    }
    painter.circle_filled(place(end, last), 3., theme::LINE);
    let [from, to] = [first, last].map(words::length);
    let change = if from == to { format!("{to}{unit}") } else { format!("{from} to {to}{unit}") };
    write(Align2::LEFT_TOP, title.into(), theme::WEAK);
    write(Align2::RIGHT_TOP, change, egui::Color32::WHITE);
    write(Align2::LEFT_BOTTOM, "0 s".into(), theme::WEAK);
    write(Align2::RIGHT_BOTTOM, format!("{end:.*} s", usize::from(end < 10.)), theme::WEAK);
    if let Some(pointer) = response.hover_pos() {
        let seconds = f64::from((pointer.x - area.min.x) / area.width()).clamp(0., 1.) * end;
        let then = trace.iter().rfind(|point| point[0] <= seconds).map_or(first, |point| point[1]);
        response.on_hover_text_at_pointer(format!(
            "{}{unit} after {seconds:.1} s",
            words::length(then)
        ));
    }
}
