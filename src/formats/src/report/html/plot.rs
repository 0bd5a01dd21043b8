//! The plot of each layer's area against its height.

use super::{number, pixels};
use crate::report::load::FullestLayer;
use maud::{Markup, html};
use voxnest_engine::{Build, Job};

/// The plot is too narrow to show more layers than this.
const MOST_LAYERS: f64 = 400.;
/// The edges of the plotted area, in pixels.
const LEFT: f64 = 44.;
const RIGHT: f64 = 430.;
const TOP: f64 = 20.;
const BOTTOM: f64 = 176.;

/// A figure with its caption.
pub(super) fn layer_areas(job: &Job, build: &Build, layer: f64) -> Markup {
    let height = build.height(job);
    let thickness = layer.max(height / MOST_LAYERS);
    let areas: Vec<f64> = build.layer_areas(job, thickness).iter().map(|mm2| mm2 / 100.).collect();
    let peak = areas.iter().copied().fold(0., f64::max);
    let cap = job.machine.max_layer_area.map(|mm2| mm2 / 100.).filter(|cap| cap.is_finite());
    let most = (peak.max(cap.unwrap_or(0.)) * 1.08).max(1e-9);
    let x = |z: f64| LEFT + (RIGHT - LEFT) * (z / height).min(1.);
    let y = |area: f64| BOTTOM - (BOTTOM - TOP) * area / most;
    let level = |area: f64| format!("M{LEFT} {:.1}H{RIGHT}", y(area));
    let step = |(layer, area)| format!("V{:.1}H{:.1}", y(area), x(f64::from(layer) * thickness));
    let steps: String = (1..).zip(areas.iter().copied()).map(step).collect();
    let mean = areas.iter().sum::<f64>() / areas.len().max(1) as f64;
    let share = peak * 1e4 / job.machine.volume.base_area();
    let at = FullestLayer::among(&areas, thickness, job).map_or(0., |layer| layer.height);
    let [peak, at, share, mean, thickness] = [peak, at, share, mean, thickness].map(number);
    html! {
        figure {
            h3 { "Layer area" }
            svg.plot viewBox="0 0 440 212" role="img" aria-label="Layer area against height" {
                @for (area, label) in ticks(most) {
                    path.grid d=(level(area)) {}
                    text x=(LEFT - 6.) y=(pixels(y(area) + 4.)) text-anchor="end" { (label) }
                }
                @for (z, label) in ticks(height) {
                    text x=(pixels(x(z))) y="191" text-anchor="middle" { (label) }
                }
                path.area d=(format!("M{LEFT} {BOTTOM}{steps}V{BOTTOM}")) {}
                text x=(LEFT - 6.) y="11" text-anchor="end" { "cm²" }
                text x=(RIGHT) y="208" text-anchor="end" { "height in mm" }
                @if let Some(cap) = cap {
                    path.cap d=(level(cap)) {}
                    text x=(RIGHT) y=(pixels(y(cap) - 4.)) text-anchor="end" { "cap" }
                }
            }
            figcaption {
                "The fullest layer, at " (at) "\u{a0}mm, is " (peak) " cm² (" (share)
                " % of the bed); the mean is " (mean) " cm². "
                "Measured every " (thickness) "\u{a0}mm."
            }
        }
    }
}

/// Round values from 0 to `most`, with their labels.
fn ticks(most: f64) -> Vec<(f64, String)> {
    let decade = 10_f64.powf((most / 6.).log10().floor());
    let steps = [1., 2., 5.].map(|factor| factor * decade);
    let step = steps.into_iter().find(|step| most / step <= 6.).unwrap_or(10. * decade);
    let decimals = (-step.log10()).ceil().clamp(0., 12.) as usize;
    let values = (0..=6).map(|i| f64::from(i) * step).filter(|value| *value <= most);
    values.map(|value| (value, format!("{value:.decimals$}"))).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn ticks_are_round_at_any_scale() {
        let labels = |most| super::ticks(most).into_iter().map(|tick| tick.1).collect::<Vec<_>>();
        assert_eq!(labels(175.), ["0", "50", "100", "150"]);
        assert_eq!(labels(0.07), ["0.00", "0.02", "0.04", "0.06"]);
    }
}
