//! The page's tables.

use super::{Page, amount, number, percent};
use crate::report::estimate::Term;
use crate::report::picks::Pick;
use crate::report::prices::Price;
use crate::text::decimal;
use maud::{Markup, html};
use voxnest_engine::{Job, Mode, Rates};

/// `headings` and each of the `rows` are a run of cells. Cells of the class `n` hold numbers, and
/// are aligned right.
pub(super) fn table(class: &str, headings: Markup, rows: impl Iterator<Item = Markup>) -> Markup {
    html! {
        div.scroll { table class=(class) {
            thead { tr { (headings) } }
            tbody { @for cells in rows { tr { (cells) } "\n" } }
        } }
    }
}

pub(super) fn number_heading(name: &str, unit: &str) -> Markup {
    html! { th.n { (name) " " small { (unit) } } }
}

/// Two cells: a part's thumbnail, and its name with its customer, order and set.
pub(super) fn part_cells(job: &Job, index: usize) -> Markup {
    let part = &job.parts[index];
    let labels = [&part.customer, &part.order, &part.set];
    let labels: Vec<&str> = labels.into_iter().filter_map(Option::as_deref).collect();
    html! {
        td { i class={ "p" (index) } {} }
        td { (part.name) @if !labels.is_empty() { " " small { (labels.join(" · ")) } } }
    }
}

pub(super) fn price_cells(price: Price) -> Markup {
    html! {
        td.n { (number(price.hours)) }
        td.n { (number(price.material)) }
        td.n { (format!("{:.2}", price.cost)) }
    }
}

/// The steps of a build's estimate, each with its formula.
pub(super) fn sums(terms: &[Term]) -> Markup {
    html! {
        table.sums { tbody {
            @for term in terms {
                tr {
                    td { (term.name) " " small { "= " (term.formula) } }
                    td { (amount(term, term.value)) " " (term.unit) }
                }
            }
        } }
    }
}

pub(super) fn pick_list(picks: &[Pick], job: &Job) -> Markup {
    let is_stack = job.mode() == Mode::Stack;
    // If no part is rotated about X or Y, only the angle about Z is shown.
    let are_level =
        picks.iter().all(|pick| pick.angles[..2].iter().all(|angle| angle.abs() < 0.005));
    let axes = &["X", "Y", "Z"][..if is_stack { 3 } else { 2 }];
    let headings = html! {
        th { "Step" } th {} th { "Part" }
        @for axis in axes { th.n { (axis) } }
        th { @if are_level { "Turn about Z" } @else { "Turn about X, Y, Z" } }
        @if is_stack { th { "Comes out" } }
    };
    let rows = picks.iter().map(|pick| {
        let [x, y, z] = pick.angles.map(|angle| decimal(angle, 2));
        html! {
            td { (pick.step) }
            (part_cells(job, pick.part))
            @for value in &pick.center[..axes.len()] { td.n { (format!("{value:.1}")) } }
            td {
                @if !are_level { (x) "°, " (y) "°, " }
                (z) "°"
                @if job.mode() == Mode::Sheet && pick.angles[0].abs() > 90. { " (mirrored)" }
            }
            @if is_stack { td { (pick.way_out) } }
        }
    });
    let sequence = match (is_stack, job.allow_interlock) {
        (true, false) => "in removal order",
        (true, true) => "from the top down",
        (false, _) => "from left to right",
    };
    html! {
        details open {
            summary { "Pick list, " (sequence) }
            (table("picks", headings, rows))
            p.note {
                "A position is the middle of the part's bounding box, from the front left corner. "
                "Turns start from the pose in the part's file, which the thumbnail shows."
            }
        }
    }
}

impl Page<'_> {
    pub(super) fn leftovers(&self) -> Markup {
        let unplaced = &self.verified.packing().unplaced;
        if unplaced.is_empty() {
            return html! {};
        }
        let count: usize = unplaced.iter().map(|left| left.quantity).sum();
        let headings = html! { th {} th { "Part" } th.n { "Copies" } th { "Reason" } };
        let rows = unplaced.iter().map(|left| {
            let part = part_cells(self.job, left.part);
            html! { (part) td.n { (left.quantity) } td { (left.explain(self.job)) } }
        });
        html! { section.warning { h2 { "Left over: " (count) } (table("parts", headings, rows)) } }
    }

    /// One row for each build, if there are several.
    pub(super) fn overview(&self) -> Markup {
        let builds = &self.verified.packing().builds;
        let [first, _, ..] = &self.prices.builds[..] else { return html! {} };
        let has_materials = self.materials() != [None];
        // The last three terms are the material, the time and the cost.
        let totals = first.terms.len() - 3;
        let [word, height] = self.words;
        let headings = html! {
            th { (word) } th { "File" } @if has_materials { th { "Material" } } th.n { "Parts" }
            (number_heading(height, "mm")) (number_heading("Density", "%"))
            @for term in &first.terms[totals..] { (number_heading(term.name, term.unit)) }
        };
        let rows = builds.iter().zip(&self.prices.builds).enumerate();
        let rows = rows.map(|(index, (build, priced))| {
            html! {
                td { a href={ "#build-" (index + 1) } { (word) " " (index + 1) } }
                td { (self.report.file_name(index)) }
                @if has_materials { td { (build.recipe(self.job).material.unwrap_or_default()) } }
                td.n { (build.part_count(self.job)) }
                td.n { (number(build.height(self.job))) }
                td.n { (percent(build.density(self.job))) }
                @for term in &priced.terms[totals..] { td.n { (amount(term, term.value)) } }
            }
        });
        html! { section { h2 { (word) "s" } (table("builds", headings, rows)) } }
    }

    pub(super) fn parts(&self) -> Markup {
        let mut placed = vec![0_usize; self.job.parts.len()];
        let builds = &self.verified.packing().builds;
        builds.iter().flat_map(|build| &build.placements).for_each(|copy| placed[copy.part] += 1);
        let is_flat = self.job.mode() == Mode::Sheet;
        let headings = html! {
            th {} th { "Part" } th.n { "Size, mm" }
            th.n { @if is_flat { "Area, cm²" } @else { "Volume, cm³" } }
            th.n { "Ordered" } th.n { "Placed" } (self.price_headings()) th.n { "Each" }
        };
        let rows = self.job.parts.iter().enumerate().map(|(index, part)| {
            let size = part.mesh.bounds_at(&part.frame).size();
            let measure = match &part.outline {
                Some(outline) if is_flat => outline.area() / 100.,
                _ if is_flat => part.mesh.volume() / size[2] / 100.,
                _ => part.mesh.volume() / 1e3,
            };
            let line = self.prices.order_of(part).and_then(|order| order.lines.get(&index));
            let price = line.map(|line| line.price).unwrap_or_default();
            html! {
                (part_cells(self.job, index))
                td.n { (size.map(number)[..if is_flat { 2 } else { 3 }].join(" × ")) }
                td.n { (number(measure)) }
                td.n { @if part.filler { "filler" } @else { (part.quantity) } }
                td.n { (placed[index]) }
                (price_cells(price))
                td.n { (format!("{:.2}", price.cost / placed[index].max(1) as f64)) }
            }
        });
        html! { section { h2 { "Parts" } (table("parts", headings, rows)) (self.sharing_note()) } }
    }

    /// One table of rates, or one for each material if their rates differ.
    pub(super) fn rates(&self) -> Markup {
        let of_profile = |material| {
            self.job.machine.printer.as_ref().map(|it| it.rates_for(material)).unwrap_or_default()
        };
        let materials = self.materials();
        let first = of_profile(materials.first().copied().flatten());
        let are_alike = materials.iter().all(|&material| of_profile(material) == first);
        html! {
            section id="rates" {
                h2 { "Rates" }
                @if are_alike { (self.rate_table(first)) } @else {
                    @for material in materials {
                        h3 { (material.unwrap_or("No material")) }
                        (self.rate_table(of_profile(material)))
                    }
                }
                p.note {
                    "The estimates are only as good as these rates, and the defaults are round "
                    "figures for no particular machine. Set your own with "
                    code { "--rate NAME=VALUE" }
                    " or in the job file. Costs are in the currency of the prices."
                }
            }
        }
    }

    fn rate_table(&self, of_profile: Rates) -> Markup {
        let mode = self.job.mode();
        let all = self.job.machine.rates.clone().over(of_profile);
        let headings = html! {
            th { "Rate" } th { "Meaning" } th.n { "Value" } th { "Unit" } th { "Source" }
        };
        let rates = all.in_use(mode).zip(self.job.machine.rates.in_use(mode));
        let rows = rates.map(|((rate, value, is_given), (.., is_own))| {
            let is_unlimited = rate.name == "build_speed" && value >= Rates::NO_LIMIT;
            html! {
                td { code { (rate.name) } }
                td { (rate.meaning) }
                td.n { @if is_unlimited { "no limit" } @else { (value) } }
                td { (rate.unit) }
                td {
                    @if is_own { "set by you" }
                    @else if is_given { "the printer's profile" }
                    @else { small { "default" } }
                }
            }
        });
        table("rates", headings, rows)
    }
}
