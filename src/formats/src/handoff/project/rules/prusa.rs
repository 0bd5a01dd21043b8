//! PrusaSlicer, as its sources of 2.5.0 and 2.9.2 have it. A key that a project lacks has the
//! slicer's own default.

use super::{Around, Bed, Config, Dialect, Load, Object, Project, Settings, Unheeded};
use super::{grid_width, line_length, skirt_width, stated_rates, tower_zone};
use crate::handoff::project::config::number;
use itertools::iproduct;
use voxnest_engine::Bounds;

/// In mm: how far the slanted head of a resin support may stand out, and how deep the lines lie
/// with which a tower's filaments are primed along the bed's front.
const SUPPORT_HEAD: f64 = 2.;
const PRIMING_DEPTH: f64 = 20.;

pub(super) struct Prusa<'a> {
    pub project: &'a Project,
    pub bed: &'a Bed,
}

impl Dialect for Prusa<'_> {
    fn around(&self, object: &Object, unheeded: &mut Unheeded) -> Around {
        if self.is_resin() {
            around_resin(object, unheeded)
        } else {
            around_filament(object, unheeded)
        }
    }

    fn helper_filaments(&self, object: &Config) -> Vec<usize> {
        let mut keys = vec!["wipe_tower_extruder"];
        if object.is_on("support_material") || object.or("raft_layers", 0.) > 0. {
            keys.extend(["support_material_extruder", "support_material_interface_extruder"]);
        }
        let helpers = object.each(&keys).filter(|it| *it > 0.);
        // These are 1 unless someone has chosen, and the object's own then replaces them.
        let keys = ["perimeter_extruder", "infill_extruder", "solid_infill_extruder"];
        let chosen = object.each(&keys).filter(|it| *it > 1.);
        helpers.chain(chosen).map(|filament| filament as usize).collect()
    }

    fn plate(&self, load: &Load, unheeded: &mut Unheeded) -> Settings {
        let config = &self.project.config;
        let mut settings = Settings::default();
        if self.is_resin() {
            settings.convex = config.is_on("pad_enable").then_some(true);
            settings.rates = voxnest_engine::Rates::of_resin();
            return settings;
        }
        settings.skirt = self.skirt(load);
        self.add_head(&mut settings, unheeded);
        let has_tower = config.is_on("wipe_tower") && config.list("nozzle_diameter").len() > 1;
        if has_tower && load.filaments.len() > 1 && settings.sequential.is_none() {
            settings.tower = Some(self.tower(load));
            settings.purge_line = self.priming(load);
            if !self.project.entries_that_end_with("layer_heights_profile.txt").is_empty() {
                let cause = "may make the wipe tower deeper than the room that is kept for it";
                unheeded.insert(("variable_layer_height", cause));
            }
        }
        if config.polygon("extruder_offset").iter().flatten().any(|offset| *offset != [0.; 2]) {
            let cause = "is not heeded, so a nozzle may not reach every part";
            unheeded.insert(("extruder_offset", cause));
        }
        let line = line_width(config, "perimeter_extrusion_width");
        let walls = config.number("perimeters").map(|count| count * line);
        settings.rates = stated_rates(config, walls, "fill_density");
        settings
    }
}

impl Prusa<'_> {
    fn is_resin(&self) -> bool {
        self.project.config.text("printer_technology") == "SLA"
    }

    fn skirt(&self, load: &Load) -> Option<f64> {
        let config = &self.project.config;
        let is_shield = config.text("draft_shield") == "enabled";
        let loops = config.or("skirts", 1.).max(if is_shield { 1. } else { 0. });
        if loops == 0. || config.or("skirt_height", 1.) == 0. && !is_shield {
            return None;
        }
        let line = line_width(config, "first_layer_extrusion_width");
        let least =
            line_length(config.or("min_skirt_length", 0.), config, line, first_layer(config));
        // Each filament gets a loop and its least length.
        let filaments = if least > 0. { load.filaments.len().max(1) as f64 } else { 1. };
        let distance = config.or("skirt_distance", 6.);
        let one = skirt_width(distance, 1., line, least, self.bed) - distance;
        Some(skirt_width(distance, loops, line, least, self.bed).max(distance + filaments * one))
    }

    fn add_head(&self, settings: &mut Settings, unheeded: &mut Unheeded) {
        let config = &self.project.config;
        settings.head_clearance = Some(config.or("extruder_clearance_radius", 20.));
        settings.gantry_height = Some(config.or("extruder_clearance_height", 20.));
        if config.is_on("complete_objects") {
            settings.sequential = Some(true);
            if self.project.prusa_version().is_some_and(|version| version >= vec![2, 9, 1]) {
                let cause = "keeps the radius and the height of its profile; this PrusaSlicer also \
                             knows the head's own shape, so heed any warning in its preview";
                unheeded.insert(("complete_objects", cause));
            }
        } else if config.is_on("spiral_vase") {
            // A vase is alone on its plate, like an object that no gantry passes over.
            settings.sequential = Some(true);
            settings.gantry_height = Some(0.);
        }
    }

    fn tower(&self, load: &Load) -> Bounds {
        let config = &self.project.config;
        let width = config.or("wipe_tower_width", 60.);
        let line = 1.25 * config.largest_or("nozzle_diameter", 0.4);
        let layer = load.layer.min(first_layer(config));
        let lines = |volume: f64, line: f64| {
            let length = volume / (layer * (line - 0.215 * layer)).max(1e-3);
            (length / (width - 3. * line).max(1.)).floor() + 1.
        };
        let [ram_width, ram_step, ram_volume] = ramming(config);
        let wiping = lines(self.purge(load), line) * line;
        let ramming = lines(ram_volume, line * ram_width) * line * ram_width * ram_step;
        let spacing = (config.or("wipe_tower_extra_spacing", 100.) / 100.).max(1.);
        // The first layer may change to each filament, and the others to all but one.
        let changes =
            load.filaments.len() as f64 - if self.priming(load).is_some() { 0. } else { 1. };
        let depth = 2. * line + changes * (wiping + ramming) * spacing;
        let cone =
            load.height * (config.or("wipe_tower_cone_angle", 0.).min(89.).to_radians() / 2.).tan();
        let brim = config.or("wipe_tower_brim_width", 2.) + 2. * line;
        let around = [width, depth].map(|side| brim + (cone - side / 2.).max(0.));
        let [x, y, degrees] = self.project.prusa_tower();
        tower_zone(self.bed, [x, y], [width, depth], around, degrees)
    }

    /// The most that one change of filament purges, in mm³.
    fn purge(&self, load: &Load) -> f64 {
        let config = &self.project.config;
        let least = config.largest_or("filament_minimal_purge_on_wipe_tower", 15.);
        if !config.is_on("single_extruder_multi_material") {
            return least;
        }
        if config.text("wiping_volumes_use_custom_matrix") == "0" {
            let factor = config.largest_or("filament_purge_multiplier", 100.) / 100.;
            return least.max(config.or("multimaterial_purging", 140.) * factor);
        }
        let matrix: Vec<f64> = config.numbers("wiping_volumes_matrix").collect();
        let row = |from: &usize| from.saturating_sub(1).saturating_mul(matrix.len().isqrt());
        let change = |from: &usize, to: &usize| matrix.get(row(from).saturating_add(to - 1));
        let used =
            iproduct!(&load.filaments, &load.filaments).filter_map(|(from, to)| change(from, to));
        used.copied().reduce(f64::max).unwrap_or(140.).max(least)
    }

    fn priming(&self, load: &Load) -> Option<Bounds> {
        let primes = self.project.config.text("single_extruder_multi_material_priming") != "0";
        let [x, y] = self.bed.origin;
        let length = 0.02 * self.bed.size[0] + 60. * load.filaments.len() as f64;
        primes.then(|| self.bed.zone(&[[x, y], [x + length, y + PRIMING_DEPTH]]))
    }
}

/// The width and the step of its lines as factors, and the volume in mm³, from a text such as
/// `"120 100 6.6 6.8| 0.05 6.6"`. Each speed holds for a quarter of a second.
fn ramming(config: &Config) -> [f64; 3] {
    let mut most = [1., 1., 0.];
    for filament in config.list("filament_ramming_parameters").join(",").split(';') {
        let before_the_curve = filament.trim_matches('"').split('|').next().unwrap_or_default();
        let numbers: Vec<f64> = before_the_curve.split_whitespace().filter_map(number).collect();
        if let [width, step, speeds @ ..] = &numbers[..] {
            let own = [width / 100., step / 100., speeds.iter().sum::<f64>() / 4.];
            most = [0, 1, 2].map(|index| own[index].max(most[index]));
        }
    }
    most
}

fn first_layer(config: &Config) -> f64 {
    config.length("first_layer_height", config.or("layer_height", 0.3)).unwrap_or(0.35)
}

fn line_width(config: &Config, key: &str) -> f64 {
    let layer =
        if key.starts_with("first") { first_layer(config) } else { config.or("layer_height", 0.3) };
    let stated = config.length(key, layer).or_else(|| config.length("extrusion_width", layer));
    let automatic = 1.125 * config.largest_or("nozzle_diameter", 0.4);
    let is_default = key.starts_with("first") && config.list(key).is_empty();
    stated.unwrap_or(if is_default { automatic.max(2. * layer) } else { automatic })
}

fn around_filament(object: &Object, unheeded: &mut Unheeded) -> Around {
    let config = object.config;
    let mut around = Around::default();
    let line = line_width(config, "first_layer_extrusion_width");
    let brim = config.or("brim_width", 0.);
    if brim > 0. && config.text("brim_type") != "no_brim" {
        around.brim = brim + config.or("brim_separation", 0.);
    }
    let foot = config.or("raft_first_layer_expansion", 3.);
    let spacing = config.or("support_material_spacing", 2.5);
    let pattern = match config.text("support_material_style") {
        "snug" => line + config.or("support_material_closing_radius", 2.) / 2.,
        _ => grid_width(spacing, line),
    };
    let is_automatic = config.text("support_material_auto") != "0";
    let is_supported =
        config.is_on("support_material") && (is_automatic || object.asks_for_supports);
    let is_enforced = config.or("support_material_enforce_layers", 0.) > 0.;
    if is_supported || is_enforced {
        around.supports = pattern + foot;
        if config.text("support_material_style") == "organic" {
            let widening =
                config.or("support_tree_branch_diameter_angle", 5.).min(45.).to_radians().tan();
            let trunk =
                config.or("support_tree_branch_diameter", 2.) / 2. + widening * object.size[2];
            around.supports = 2. * trunk.max(3.75) + foot;
            object.warn_of_trees("support_material_style", unheeded);
        }
        if is_enforced || config.or("support_material_threshold", 0.) > 75. {
            let key = if is_enforced {
                "support_material_enforce_layers"
            } else {
                "support_material_threshold"
            };
            let cause = "may support faces that lean out by under 15°, and no room is kept there";
            unheeded.insert((key, cause));
        }
    }
    let raft_layers = config.or("raft_layers", 0.);
    if raft_layers > 0. {
        let raft = config.or("raft_expansion", 1.5);
        around.brim += raft + pattern + foot;
        around.supports += if around.supports > 0. { raft } else { 0. };
        let thickest = first_layer(config).max(config.largest_or("nozzle_diameter", 0.4));
        around.lift = raft_layers * thickest + config.or("raft_contact_distance", 0.1);
    }
    let is_fuzzy = !["", "none"].contains(&config.text("fuzzy_skin"));
    let fuzz = if is_fuzzy { config.or("fuzzy_skin_thickness", 0.3) } else { 0. };
    let scale = ["filament_shrinkage_compensation_xy", "filament_shrinkage_compensation_z"]
        .map(|key| 100. / (100. - config.largest_or(key, 0.).min(50.)));
    around.grown(config.or("xy_size_compensation", 0.) + fuzz, 0.).scaled(object, scale)
}

/// A raised object is all overhang, so its first layer gets the same room.
fn around_resin(object: &Object, unheeded: &mut Unheeded) -> Around {
    let config = object.config;
    let is_branching = config.text("support_tree_type") == "branching";
    let of_supports = |key: &str, default: f64| {
        config.or(&format!("{}support_{key}", if is_branching { "branching" } else { "" }), default)
    };
    let is_around = config.is_on("pad_around_object");
    let mut width = 0.;
    let mut lift = 0.;
    if config.is_on("supports_enable") {
        width += of_supports("base_diameter", 4.) / 2. + SUPPORT_HEAD;
        lift += if is_around { 0. } else { of_supports("object_elevation", 5.) };
        let cause = "gets room for pillars that stand under the part; one that bridges sideways may need more";
        unheeded.insert(("supports_enable", cause));
    }
    if config.is_on("pad_enable") {
        let thickness = config.or("pad_wall_thickness", 2.);
        let walls = config.or("pad_wall_height", 0.);
        let slope = config.or("pad_wall_slope", 90.).clamp(45., 90.).to_radians().tan();
        width += config.or("pad_brim_size", 1.6) + (walls + thickness) / slope;
        width += if walls > 0. { thickness } else { 0. };
        width += if is_around { config.or("pad_object_gap", 1.) } else { 0. };
        lift += thickness + walls;
    }
    let correction = |axis: &str| {
        config.or(&format!("relative_correction_{axis}"), 1.)
            * config.or(&format!("material_correction_{axis}"), 1.)
    };
    Around { brim: width, supports: width, lift }
        .grown(config.or("absolute_correction", 0.), 0.)
        .scaled(object, [correction("x").max(correction("y")), correction("z")])
}
