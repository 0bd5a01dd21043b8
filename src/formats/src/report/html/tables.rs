//! The page's tables.

use super::{Page, amount, number, percent};
use crate::rates::{NO_LIMIT, Rate, Rates};
use crate::report::estimate::Term;
use crate::report::picks::Pick;
use crate::report::prices::Price;
use crate::text::{decimal, escape};
use std::fmt::Write;
use voxnest_engine::{Job, Mode};

/// A heading that starts with `#` stands over numbers.
pub(super) fn table(class: &str, headings: &[&str], rows: impl Iterator<Item = String>) -> String {
    let mut html = format!(r#"<div class="scroll"><table class="{class}"><thead><tr>"#);
    for heading in headings {
        _ = match heading.strip_prefix('#') {
            Some(heading) => write!(html, r#"<th class="n">{heading}"#),
            None => write!(html, "<th>{heading}"),
        };
    }
    html += "</thead><tbody>\n";
    rows.for_each(|cells| _ = writeln!(html, "<tr>{cells}"));
    html + "</tbody></table></div>"
}

pub(super) fn part_cells(job: &Job, index: usize) -> String {
    let part = &job.parts[index];
    let labels = [&part.customer, &part.order, &part.set].into_iter().flatten();
    let labels: Vec<String> = labels.map(|label| escape(label)).collect();
    let owner = (!labels.is_empty()).then(|| format!(" <small>{}</small>", labels.join(" · ")));
    format!(
        r#"<td><i class="p{index}"></i><td>{}{}"#,
        escape(&part.name),
        owner.unwrap_or_default()
    )
}

pub(super) fn number_cells(values: impl IntoIterator<Item = String>) -> String {
    values.into_iter().map(|value| format!(r#"<td class="n">{value}"#)).collect()
}

pub(super) fn price_cells(price: Price) -> String {
    number_cells([number(price.hours), number(price.material), format!("{:.2}", price.cost)])
}

pub(super) fn sums(terms: &[Term]) -> String {
    let mut html = String::from(r#"<table class="sums"><tbody>"#);
    for term @ Term { name, formula, value, unit } in terms {
        _ = write!(
            html,
            "<tr><td>{name} <small>= {formula}</small><td>{} {unit}",
            amount(term, *value)
        );
    }
    html + "</tbody></table>"
}

pub(super) fn pick_list(picks: &[Pick], job: &Job) -> String {
    let is_stack = job.mode == Mode::Stack;
    // Where every part lies as it was drawn, only the turn about Z tells anything.
    let are_level =
        picks.iter().all(|pick| pick.angles[..2].iter().all(|angle| angle.abs() < 0.005));
    let turn = if are_level { "Turn about Z" } else { "Turn about X, Y, Z" };
    let headings = ["Step", "", "Part", "#X", "#Y", "#Z", turn, "Comes out"];
    let row = |pick: &Pick| {
        let center = pick.center[..if is_stack { 3 } else { 2 }].iter();
        let center = number_cells(center.map(|value| format!("{value:.1}")));
        let [a, b, c] = pick.angles.map(|angle| decimal(angle, 2));
        let turn = if are_level { format!("{c}°") } else { format!("{a}°, {b}°, {c}°") };
        let remark = match job.mode {
            Mode::Stack => format!("<td>{}", escape(&pick.way_out.describe())),
            Mode::Sheet if pick.angles[0].abs() > 90. => " (mirrored)".into(),
            _ => String::new(),
        };
        format!("<td>{}{}{center}<td>{turn}{remark}", pick.step, part_cells(job, pick.index))
    };
    let is_shown = |heading: &&str| is_stack || !["#Z", "Comes out"].contains(heading);
    let headings: Vec<&str> = headings.into_iter().filter(is_shown).collect();
    let order = match (is_stack, job.allow_interlock) {
        (true, false) => "in removal order",
        (true, true) => "from the top down",
        (false, _) => "from left to right",
    };
    format!(
        r#"<details open><summary>Pick list, {order}</summary>{}<p class="note">A position is the middle of the part's bounding box, from the front left corner. Turns start from the pose in the part's file, which the thumbnail shows.</p></details>"#,
        table("picks", &headings, picks.iter().map(row))
    )
}

impl Page<'_> {
    pub(super) fn leftovers(&self) -> String {
        let unplaced = &self.verified.packing().unplaced;
        if unplaced.is_empty() {
            return String::new();
        }
        let count: usize = unplaced.iter().map(|left| left.quantity).sum();
        let rows = unplaced.iter().map(|left| {
            let part = part_cells(self.job, left.part);
            let reason = escape(&left.explain(self.job));
            format!(r#"{part}<td class="n">{}<td>{reason}"#, left.quantity)
        });
        let table = table("parts", &["", "Part", "#Copies", "Reason"], rows);
        format!("<section class=\"warning\"><h2>Left over: {count}</h2>{table}</section>\n")
    }

    /// One row for each build, if there are several.
    pub(super) fn overview(&self) -> String {
        let builds = &self.verified.packing().builds;
        let [first, _, ..] = &self.prices.builds[..] else { return String::new() };
        let first = &first.terms;
        let has_materials = self.materials() != [None];
        let totals = first.len() - 3..;
        let [word, height] = self.words;
        let mut headings = vec![word.into(), "File".into()];
        headings.extend(has_materials.then(|| "Material".into()));
        headings.push("#Parts".into());
        headings
            .extend([format!("#{height} <small>mm</small>"), "#Density <small>%</small>".into()]);
        let heading = |term: &Term| format!("#{} <small>{}</small>", term.name, term.unit);
        headings.extend(first[totals.clone()].iter().map(heading));
        let rows =
            builds.iter().zip(&self.prices.builds).enumerate().map(|(index, (build, priced))| {
                let material = escape(build.material(self.job).unwrap_or_default());
                let material =
                    if has_materials { format!("<td>{material}") } else { String::new() };
                let copies = build.placements.len().to_string();
                let facts =
                    [copies, number(build.height(self.job)), percent(build.density(self.job))];
                let sums = priced.terms[totals.clone()].iter().map(|term| amount(term, term.value));
                let (n, cells) = (index + 1, number_cells(facts.into_iter().chain(sums)));
                format!(
                    r##"<td><a href="#build-{n}">{word} {n}</a><td>{}{material}{cells}"##,
                    self.file(index)
                )
            });
        let headings: Vec<&str> = headings.iter().map(String::as_str).collect();
        format!("<section><h2>{word}s</h2>{}</section>\n", table("builds", &headings, rows))
    }

    pub(super) fn parts(&self) -> String {
        let mut placed = vec![0_usize; self.job.parts.len()];
        let builds = &self.verified.packing().builds;
        builds.iter().flat_map(|build| &build.placements).for_each(|copy| placed[copy.part] += 1);
        let is_flat = self.job.mode == Mode::Sheet;
        let rows = self.job.parts.iter().enumerate().map(|(index, part)| {
            let size = part.mesh.bounds_at(&part.frame).size();
            let measure = match &part.outline {
                Some(outline) if is_flat => outline.area() / 100.,
                _ if is_flat => part.mesh.volume() / size[2] / 100.,
                _ => part.mesh.volume() / 1e3,
            };
            let size = size.map(number)[..if is_flat { 2 } else { 3 }].join(" × ");
            let ordered = if part.filler { "filler".into() } else { part.quantity.to_string() };
            let cells = number_cells([size, number(measure), ordered, placed[index].to_string()]);
            let line = self.prices.order_of(index).and_then(|order| order.lines.get(&index));
            let price = line.map(|line| line.price).unwrap_or_default();
            let each = number_cells([format!("{:.2}", price.cost / placed[index].max(1) as f64)]);
            part_cells(self.job, index) + &cells + &price_cells(price) + &each
        });
        let measure = if is_flat { "#Area, cm²" } else { "#Volume, cm³" };
        let prices = self.price_headings();
        let mut headings = vec!["", "Part", "#Size, mm", measure, "#Ordered", "#Placed"];
        headings.extend(prices.iter().map(String::as_str).chain(["#Each"]));
        let table = table("parts", &headings, rows);
        format!("<section><h2>Parts</h2>{table}{}</section>\n", self.sharing_note())
    }

    /// One table for each material that has rates of its own.
    pub(super) fn rates(&self) -> String {
        let of_profile =
            |material| self.printer.map(|it| it.rates_with(material)).unwrap_or_default();
        let materials = self.materials();
        let first = of_profile(materials.first().copied().flatten());
        let tables = if materials.iter().all(|&material| of_profile(material) == first) {
            self.rate_table(first)
        } else {
            let titled = materials.iter().map(|&material| {
                let name = escape(material.unwrap_or("No material"));
                format!("<h3>{name}</h3>{}", self.rate_table(of_profile(material)))
            });
            titled.collect()
        };
        format!(
            "<section id=\"rates\"><h2>Rates</h2>{tables}<p class=\"note\">The estimates are only as good \
             as these rates, and the defaults are round figures for no particular machine. Set your \
             own with <code>--rate NAME=VALUE</code> or in the job file. Costs are in the currency \
             of the prices.</p></section>\n"
        )
    }

    fn rate_table(&self, of_profile: Rates) -> String {
        let mode = self.job.mode;
        let all = self.rates.clone().over(of_profile);
        let rates = all.in_use(mode).zip(self.rates.in_use(mode));
        let rows = rates.map(|((rate, value, is_given), (.., is_own))| {
            let source = match (is_own, is_given) {
                (true, _) => "set by you",
                (_, true) => "the printer's profile",
                _ => "<small>default</small>",
            };
            let is_endless = rate.name == "build_speed" && value >= NO_LIMIT;
            let value = if is_endless { "no limit".into() } else { value.to_string() };
            let Rate { name, meaning, unit, .. } = rate;
            format!(
                r#"<td><code>{name}</code><td>{meaning}<td class="n">{value}<td>{unit}<td>{source}"#
            )
        });
        table("rates", &["Rate", "Meaning", "#Value", "Unit", "Source"], rows)
    }
}
