//! What a project's settings mean for placing. Each slicer has a file that turns its own keys into
//! lengths, and this one makes those the rules of a job and of its parts.

mod bambu;
mod cura;
mod first_layer;
mod prusa;

use super::bed::Bed;
use super::config::Config;
use super::{Project, Slicer, elements};
use crate::threemf::{self, SlicerNotes};
use crate::{Settings, printers};
use itertools::Itertools;
use std::collections::BTreeSet;
use voxnest_engine::{Bounds, Part, Rates, Warning, WarningKind};

/// A part that reaches less far under the bed only lies on it, in mm.
pub(crate) const ON_THE_BED: f64 = 0.01;
/// In mm: what the slicers' own arranging keeps around an object with tree supports.
const TREE_REACH: f64 = 12.;
/// The `type` of a custom G-code that changes the tool.
const TOOL_CHANGE: &str = "2";

/// What is printed around one object, in mm.
#[derive(Clone, Copy, Default, PartialEq)]
struct Around {
    brim: f64,
    supports: f64,
    lift: f64,
}

/// One object, as a slicer's file asks about it.
struct Object<'a> {
    /// The project's settings, under the object's own.
    config: &'a Config,
    /// `None` for any object that may be added later.
    part: Option<&'a Part>,
    asks_for_supports: bool,
    /// Of the box around it.
    size: [f64; 3],
}

/// What a plate may hold at most.
struct Load {
    filaments: BTreeSet<usize>,
    height: f64,
    /// The thinnest of the objects' layers.
    layer: f64,
}

/// Settings that bear on placing and that no rule can hold: the key, and what follows from it.
type Unheeded = BTreeSet<(&'static str, &'static str)>;

trait Dialect {
    fn around(&self, object: &Object, unheeded: &mut Unheeded) -> Around;
    /// Those besides the object's own and its volumes', from 1.
    fn helper_filaments(&self, object: &Config) -> Vec<usize>;
    /// Narrows the `range` to where these filaments can all be printed.
    fn narrow_to_nozzles(&self, _filaments: &BTreeSet<usize>, _range: &mut Bounds) {}
    /// The skirt, the tower, the head and the rates.
    fn plate(&self, load: &Load, unheeded: &mut Unheeded) -> Settings;
}

impl Project {
    /// The rules that a plate of these parts needs under the project's print settings, and warnings.
    /// Each part gets those of its own that it does not state. With `by_filament`, its filaments
    /// become its colour, so that plates need no changes of filament. `is_sequential` is whether the job
    /// asks for one object at a time, whatever the project does.
    pub(crate) fn plate_rules(
        &self,
        parts: &mut [&mut Part],
        by_filament: bool,
        is_sequential: bool,
    ) -> (Settings, Vec<Warning>) {
        // Printing one object at a time, Cura tests each one's convex outline against its border and
        // the disallowed areas. A sequential job amends the project to print so.
        let is_in_order = is_sequential || cura::is_one_at_a_time(&self.config);
        let convex = (self.slicer == Slicer::Cura && is_in_order).then_some(true);
        let Some(bed) = &self.bed else {
            return (Settings { convex, ..Settings::default() }, self.without_a_bed());
        };
        let dialect = self.dialect(bed);
        let mut unheeded = Unheeded::new();
        let plain =
            Object { config: &self.config, part: None, asks_for_supports: false, size: [0.; 3] };
        let usual = dialect.around(&plain, &mut unheeded);
        let mut lift = usual.lift;
        let layer = self.config.or("layer_height", 0.2);
        let mut load = Load { filaments: BTreeSet::new(), height: 0., layer };
        let blank = SlicerNotes::default();
        for part in parts {
            let is_its_own = self.gave(part);
            let notes = threemf::slicer_notes(part).filter(|_| is_its_own);
            let notes = notes.as_deref().unwrap_or(&blank);
            let own = notes.settings.iter().map(|(key, value)| (key.as_str(), value.as_str()));
            let config = (!notes.settings.is_empty()).then(|| self.config.clone().with(own));
            let config = config.as_ref().unwrap_or(&self.config);
            let bounds = part.mesh.bounds_at(&part.start_pose());
            let asks_for_supports = notes.asks_for_supports;
            let object =
                Object { config, part: Some(part), asks_for_supports, size: bounds.size() };
            let around = dialect.around(&object, &mut unheeded);
            let mut filaments = filaments_of(config, notes);
            if is_its_own && part.start.is_none() && bounds.max[2] > ON_THE_BED {
                part.sink = part.sink.or(Some(-bounds.min[2]).filter(|sink| *sink > ON_THE_BED));
            }
            if by_filament {
                part.colour
                    .get_or_insert_with(|| format!("filament {}", filaments.iter().join("+")));
            }
            filaments.extend(dialect.helper_filaments(config));
            part.brim = part.brim.or((around.brim != usual.brim).then_some(around.brim));
            part.supports =
                part.supports.or((around.supports != usual.supports).then_some(around.supports));
            part.within = part.within.or_else(|| nozzle_range(&*dialect, bed, &filaments));
            lift = lift.max(around.lift);
            load.height = load.height.max(bounds.size()[2]);
            load.layer = load.layer.min(config.or("layer_height", load.layer));
            if !by_filament || filaments.len() > load.filaments.len() {
                load.filaments.retain(|_| !by_filament);
                load.filaments.extend(filaments);
            }
        }
        load.filaments.extend(self.filaments_by_height());
        load.layer = load.layer.max(0.01);
        let mut settings = dialect.plate(&load, &mut unheeded);
        settings.convex = settings.convex.or(convex);
        settings.skirt.get_or_insert(0.);
        settings.brim = Some(usual.brim).filter(|brim| *brim > 0.);
        settings.supports = Some(usual.supports).filter(|width| *width > 0.);
        settings.lift = Some(lift).filter(|lift| *lift > 0.);
        self.add_what_its_printer_knows(bed, &mut settings);
        if self.config.text("printer_technology") != "SLA" {
            settings.rates = settings.rates.over(Rates::of_filament());
        }
        let warning = |(key, cause): (&str, &str)| {
            WarningKind::Setting.warning(format!("`{key}` {cause}")).in_file(&self.path)
        };
        (settings, unheeded.into_iter().map(warning).collect())
    }

    fn dialect<'a>(&'a self, bed: &'a Bed) -> Box<dyn Dialect + 'a> {
        match self.slicer {
            Slicer::Prusa => Box::new(prusa::Prusa { project: self, bed }),
            Slicer::Bambu | Slicer::Orca => Box::new(bambu::Bambu { project: self, bed }),
            Slicer::Cura => Box::new(cura::Cura { project: self, bed }),
        }
    }

    fn without_a_bed(&self) -> Vec<Warning> {
        let what =
            "its bed cannot be read, so no room is kept for its skirt, brim, supports or tower";
        let cure = "save it again, or give `--skirt`, `--brim` and `--supports`";
        let warning = WarningKind::Setting.warning(what).with_cure(cure).in_file(&self.path);
        Vec::from_iter(self.has_print_settings().then_some(warning))
    }

    /// The filaments, from 1, that height ranges and tool changes at a layer switch to.
    pub(super) fn filaments_by_height(&self) -> BTreeSet<usize> {
        let mut filaments = Vec::new();
        for text in self.entries_that_end_with("layer_config_ranges.xml") {
            let options = elements::named("option", &text).into_iter();
            let chosen =
                options.filter(|it| it.attribute("opt_key").as_deref() == Some("extruder"));
            filaments.extend(chosen.map(|option| option.content(&text).to_owned()));
        }
        for (file, element) in
            [("custom_gcode_per_print_z.xml", "code"), ("custom_gcode_per_layer.xml", "layer")]
        {
            for text in self.entries_that_end_with(file) {
                let codes = elements::named(element, &text).into_iter();
                let changes =
                    codes.filter(|it| it.attribute("type").as_deref() == Some(TOOL_CHANGE));
                filaments.extend(changes.filter_map(|change| change.attribute("extruder")));
            }
        }
        filaments.iter().filter_map(|it| it.trim().parse().ok()).filter(|it| *it > 0).collect()
    }

    /// The purge line and the speeds are in G-code and in many settings, so a profile gives them.
    fn add_what_its_printer_knows(&self, bed: &Bed, settings: &mut Settings) {
        let model = self.config.text("printer_model").trim_end_matches("IS");
        let Ok(printer) = printers::find(&model.replace('.', "-")) else { return };
        if printer.volume.bed == bed.volume.bed {
            settings.purge_line = settings.purge_line.or(printer.purge_line);
        }
        settings.rates = std::mem::take(&mut settings.rates).over(printer.rates_for(None));
    }
}

/// The box in which these filaments can all be printed, if that is not the whole volume.
fn nozzle_range(dialect: &dyn Dialect, bed: &Bed, filaments: &BTreeSet<usize>) -> Option<Bounds> {
    let whole = Bounds { min: [0.; 3], max: bed.volume.size() };
    let mut range = whole;
    dialect.narrow_to_nozzles(filaments, &mut range);
    Some(range).filter(|range| *range != whole && range.size().iter().all(|side| *side > 0.))
}

/// From 1.
fn filaments_of(config: &Config, notes: &SlicerNotes) -> BTreeSet<usize> {
    let of_cura = config.number("extruder_nr").map(|from_zero| from_zero + 1.);
    let own = (config.number("extruder").or(of_cura).unwrap_or(1.) as usize).max(1);
    let of_volumes = notes.filaments.iter().map(|&it| if it == 0 { own } else { it });
    of_volumes.chain(notes.filaments.is_empty().then_some(own)).collect()
}

impl Object<'_> {
    /// Names the setting that asks for trees, unless they would find nothing to support.
    fn warn_of_trees(&self, key: &'static str, unheeded: &mut Unheeded) {
        let cause = "asks for tree supports, which have no bound; room is kept for usual ones, \
                     so look at the preview";
        if self.part.is_some_and(first_layer::has_overhangs) {
            unheeded.insert((key, cause));
        }
    }
}

impl Around {
    /// For an object that the slicer makes wider on every side, or taller.
    fn grown(self, sideways: f64, upward: f64) -> Self {
        // It keeps corners sharp, so they move further than the sides.
        let sideways = 1.5 * sideways.max(0.);
        Self {
            brim: self.brim + sideways,
            supports: self.supports + sideways,
            lift: self.lift + upward.max(0.),
        }
    }

    /// For one that it scales about its middle.
    fn scaled(self, object: &Object, [sideways, upward]: [f64; 2]) -> Self {
        let [x, y, z] = object.size;
        self.grown((sideways - 1.) * x.hypot(y) / 2., (upward - 1.) * z)
    }
}

/// Supports on a grid reach the far corner of each cell that an overhang touches.
fn grid_width(spacing: f64, line: f64) -> f64 {
    (spacing + line) * std::f64::consts::SQRT_2 + line / 2.
}

/// The lines of a skirt lie side by side from `distance` on. It gets more than its `loops` until it
/// has used `least_length` mm of line, and one that comes near the walls is at least `round` long.
fn skirt_width(distance: f64, loops: f64, line: f64, least_length: f64, bed: &Bed) -> f64 {
    let round = 2. * bed.size[0].min(bed.size[1]);
    distance + loops.max((least_length / round).ceil()) * line + 0.05
}

/// The length of a line that uses so much filament.
fn line_length(filament: f64, config: &Config, line: f64, layer: f64) -> f64 {
    let section =
        config.largest_or("filament_diameter", 1.75).powi(2) * std::f64::consts::FRAC_PI_4;
    filament * section / ((line - 0.215 * layer) * layer).max(0.01)
}

/// The box around a tower, which stands `around` mm out of a rectangle of this size, and is turned
/// about that rectangle's front left corner.
fn tower_zone(
    bed: &Bed,
    corner: [f64; 2],
    size: [f64; 2],
    around: [f64; 2],
    degrees: f64,
) -> Bounds {
    let (sin, cos) = degrees.to_radians().sin_cos();
    let [xs, ys] = [0, 1].map(|axis| [-around[axis], size[axis] + around[axis]]);
    let place = |x: f64, y: f64| [corner[0] + x * cos - y * sin, corner[1] + x * sin + y * cos];
    bed.zone(xs.map(|x| ys.map(|y| place(x, y))).as_flattened())
}

/// The rates of an estimate that a project states. One that is out of range is left open.
fn stated_rates(config: &Config, walls: Option<f64>, infill_key: &str) -> Rates {
    let stated = [
        ("layer", config.number("layer_height")),
        // Tops and bottoms are thicker than walls.
        ("shell", walls.map(|thickness| 1.1 * thickness)),
        ("infill", config.number(infill_key)),
        ("part_density", config.number("filament_density")),
    ];
    let mut rates = Rates::default();
    for (name, value) in stated {
        _ = value.map(|value| rates.set(name, value));
    }
    rates
}
