//! Material, time and cost of one build. Each formula stands next to the sum that it describes.

use std::collections::BTreeMap;
use voxnest_engine::{Build, Job, Mode, Pace, Part, Rates};

pub(super) const MASS_DENSITY: &str = "Density by mass";

/// One line of the calculation.
pub(super) struct Term {
    pub name: &'static str,
    pub formula: &'static str,
    pub value: f64,
    pub unit: &'static str,
}

/// The steps of the calculation. The last three are the material, the time and the cost.
pub(super) fn estimate(job: &Job, build: &Build, rates: &Rates) -> Vec<Term> {
    let rate = |name| rates.value(name, job.mode());
    let mut copies = BTreeMap::<usize, f64>::new();
    build.placements.iter().for_each(|copy| *copies.entry(copy.part).or_default() += 1.);
    let total = |measure: fn(&Part) -> f64| -> f64 {
        copies.iter().map(|(part, count)| count * measure(&job.parts[*part])).sum()
    };
    let mut terms = Vec::new();
    let mut term = |name, unit, formula, value: f64| {
        terms.push(Term { name, formula, value, unit });
        value
    };
    let height = build.height(job);
    if job.mode() == Mode::Sheet {
        let cuts = term("Cuts", "", "outlines + holes", total(cut_count));
        let length = term("Cut length", "mm", "the length of all cuts", total(cut_length));
        let [x, y, _] = job.machine.volume.size();
        let stock = if x.is_finite() {
            term("Stock", "m²", "the whole sheet", job.machine.volume.base_area() / 1e6)
        } else {
            term("Stock", "m²", "strip width × length used", y * height / 1e6)
        };
        let time = term(
            "Time",
            "h",
            "setup_time + cut length ÷ cut_speed + cuts × pierce_time",
            rate("setup_time") + (length / rate("cut_speed") + cuts * rate("pierce_time")) / 3600.,
        );
        let cost = stock * rate("stock_price") + time * rate("machine_price");
        term("Cost", "", "stock × stock_price + time × machine_price", cost);
        return terms;
    }
    let volume = total(|part| part.mesh.volume()) / 1e3;
    term("Part volume", "cm³", "the volume of all meshes", volume);
    let layers = (height / rate("layer") - 1e-6).ceil();
    term("Layers", "", "height ÷ layer, rounded up", layers);
    if job.mode() == Mode::Plate {
        let pace = Pace::of(rates);
        let usage = pace.usage_of(job, build);
        term("Laid down", "cm³", "a shell under each surface, and infill in the rest", usage.laid);
        term("Outlines", "m", "the area of all walls ÷ layer", usage.outlines);
        term("Layers of parts", "", "each part's height ÷ layer, summed", usage.part_layers);
        let formula = "laid down × part_density, without supports";
        let material = term("Material", "kg", formula, pace.grams(&usage) / 1e3);
        let time = term(
            "Time",
            "h",
            "setup_time + layers × layer_time + laid down ÷ build_speed + outlines ÷ wall_speed \
             + layers of parts × part_time",
            pace.fixed_hours(height) + pace.hours(&usage),
        );
        let cost = material * rate("material_price") + time * rate("machine_price");
        term("Cost", "", "material × material_price + time × machine_price", cost);
        return terms;
    }
    let mass = volume * rate("part_density") / 1e3;
    term("Part mass", "kg", "part volume × part_density", mass);
    let loose = term(
        "Loose powder",
        "kg",
        "(base area × height − part volume) × powder_density",
        (job.machine.volume.base_area() * height / 1e3 - volume).max(0.) * rate("powder_density")
            / 1e3,
    );
    let share = 100. * mass / (mass + loose).max(f64::MIN_POSITIVE);
    term(MASS_DENSITY, "%", "part mass ÷ (part mass + loose powder)", share);
    term("Refresh rate", "%", "refresh; a density by mass below it wastes powder", rate("refresh"));
    let material = term(
        "Fresh powder",
        "kg",
        "refresh × (part mass + loose powder), and at least the part mass",
        (rate("refresh") / 100. * (mass + loose)).max(mass),
    );
    let of_layers = rate("setup_time") + layers * rate("layer_time") / 3600.;
    let time = if rate("build_speed") >= Rates::NO_LIMIT {
        term("Time", "h", "setup_time + layers × layer_time", of_layers)
    } else {
        let formula = "setup_time + layers × layer_time + part volume ÷ build_speed";
        term("Time", "h", formula, of_layers + volume / rate("build_speed"))
    };
    let cost = material * rate("material_price") + time * rate("machine_price");
    term("Cost", "", "fresh powder × material_price + time × machine_price", cost);
    terms
}

fn cut_count(part: &Part) -> f64 {
    part.outline.as_ref().map_or(1, |outline| outline.loops().len()) as f64
}

fn cut_length(part: &Part) -> f64 {
    if let Some(outline) = &part.outline {
        return outline.perimeter();
    }
    // The area of the prism's walls, over their height.
    let thickness = part.mesh.bounds().size()[2];
    (part.mesh.area() - 2. * part.mesh.volume() / thickness) / thickness
}

#[cfg(test)]
mod tests {
    use super::*;
    use voxnest_engine::{Machine, Placement, Transform, Volume, samples};

    fn check(mode: Mode, volume: Volume, rates: &str, expected: [f64; 3]) {
        let block = Part::new("block", samples::cuboid([100., 50., 20.]));
        let job = Job::on(Machine::new(volume, mode), vec![block]);
        let build = Build::new(vec![Placement::new(0, Transform::IDENTITY)]);
        let terms = estimate(&job, &build, &rates.parse().unwrap());
        assert!(terms.iter().all(|term| term.value.is_finite()));
        for (term, expected) in terms[terms.len() - 3..].iter().zip(expected) {
            assert!((term.value - expected).abs() < 1e-9, "{}: {}", term.name, term.value);
        }
    }

    #[test]
    fn a_powder_build_uses_its_refresh_share_or_its_parts() {
        let rates =
            "part_density=1,powder_density=0.5,layer_time=18,setup_time=1,material_price=100";
        let volume = || Volume::cuboid(200., 100., 300.);
        // 100 g of parts in 150 g of powder; 200 layers take 1 h and the melting 0.5 h.
        check(Mode::Stack, volume(), &format!("{rates},refresh=50"), [0.125, 2.5, 25.]);
        check(Mode::Stack, volume(), &format!("{rates},refresh=10"), [0.1, 2.5, 22.5]);
    }

    #[test]
    fn a_plate_uses_only_its_parts() {
        let rates = "layer_time=18,part_time=18,build_speed=50,setup_time=0,wall_speed=10";
        let volume = || Volume::cuboid(200., 200., 200.);
        // 100 layers take 1 h, their 30 m of outlines 5/6 h, and 100 cm³ take 2 h.
        let hours = 3. + 5. / 6.;
        check(Mode::Plate, volume(), &format!("{rates},infill=100"), [0.124, hours, 3.1 + hours]);
        let hollow = format!("{rates},infill=50,shell=0");
        check(Mode::Plate, volume(), &hollow, [0.062, hours - 1., 0.55 + hours]);
    }

    #[test]
    fn a_strip_is_paid_by_length_and_a_sheet_whole() {
        let rates = "cut_speed=1,pierce_time=60,setup_time=0";
        check(Mode::Sheet, Volume::strip(1000.), rates, [0.1, 0.1, 7.]);
        check(Mode::Sheet, Volume::sheet(2000., 1000.), rates, [2., 0.1, 64.]);
    }
}
