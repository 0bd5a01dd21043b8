//! Cura, as the source of 5.0 has it. Later versions keep a smaller border.

use super::{Around, Bed, Config, Dialect, Load, Object, Project, Settings, Unheeded};
use super::{TREE_REACH, skirt_width, stated_rates};
use crate::handoff::project::cura_stack::{FORMULA, polygons};
use std::collections::BTreeSet;
use voxnest_engine::Bounds;

/// The settings that are read here, and that a user's formula would hide.
const READ: [&str; 12] = [
    "adhesion_type",
    "brim_line_count",
    "brim_width",
    "gantry_height",
    "prime_tower_enable",
    "prime_tower_size",
    "print_sequence",
    "raft_margin",
    "skirt_gap",
    "skirt_line_count",
    "support_enable",
    "support_offset",
];

pub(super) struct Cura<'a> {
    pub project: &'a Project,
    pub bed: &'a Bed,
}

impl Dialect for Cura<'_> {
    fn around(&self, object: &Object, unheeded: &mut Unheeded) -> Around {
        let config = object.config;
        let mut around = Around::default();
        match config.text("adhesion_type") {
            "brim" => {
                let lines = config.number("brim_line_count").map(|count| count * line(config));
                let width = lines.unwrap_or(config.or("brim_width", 8.) + line(config));
                around.brim = config.or("brim_gap", 0.) + width.max(0.);
            }
            "raft" => {
                let margins = config.each(&["raft_margin", "raft_base_margin"]);
                around.brim = margins.reduce(f64::max).unwrap_or(15.).max(0.);
                let layers = 3. + config.or("raft_surface_layers", 2.);
                around.lift =
                    layers * config.or("layer_height_0", 0.3) + config.or("raft_airgap", 0.3);
            }
            "skirt" if is_one_at_a_time(config) => around.brim = self.skirt(),
            _ => {}
        }
        if config.is_on("support_enable") {
            let is_tree = config.text("support_structure") == "tree";
            // Supports get the object's brim or raft too.
            around.supports = around.brim + config.or("support_offset", 0.8) + line(config);
            if is_tree {
                around.supports += TREE_REACH;
                object.warn_of_trees("support_structure", unheeded);
            }
        }
        let mould = if config.is_on("mold_enabled") { config.or("mold_width", 5.) } else { 0. };
        let offset = config.or("xy_offset", 0.).max(config.or("xy_offset_layer_0", 0.));
        if config.or("material_shrinkage_percentage_xy", 100.) > 100. {
            let cause = "spreads the whole plate, and no room is kept for that; give `--shrinkage`";
            unheeded.insert(("material_shrinkage_percentage_xy", cause));
        }
        around.grown(offset + mould, 0.)
    }

    fn helper_filaments(&self, object: &Config) -> Vec<usize> {
        let keys = [
            ("support_extruder_nr", object.is_on("support_enable")),
            ("adhesion_extruder_nr", true),
        ];
        let in_use = keys.into_iter().filter(|(_, is_used)| *is_used);
        let chosen = in_use.filter_map(|(key, _)| object.number(key)).filter(|it| *it > 0.);
        chosen.map(|from_zero| from_zero as usize + 1).collect()
    }

    /// One nozzle cannot go where the other would leave the frame.
    fn narrow_to_nozzles(&self, filaments: &BTreeSet<usize>, range: &mut Bounds) {
        let extruders = &self.project.extruders;

        let whole = *range;
        for own in
            filaments.iter().filter_map(|filament| extruders.get(filament - 1)).map(nozzle_offset)
        {
            for other in extruders.iter().map(nozzle_offset) {
                for axis in 0..2 {
                    range.min[axis] = range.min[axis].max(own[axis] - other[axis]);
                    range.max[axis] =
                        range.max[axis].min(whole.max[axis] + own[axis] - other[axis]);
                }
            }
        }
    }

    fn plate(&self, load: &Load, unheeded: &mut Unheeded) -> Settings {
        let config = &self.project.config;
        let mut settings = Settings::default();
        let head = polygons(config, "machine_head_with_fans_polygon").concat();
        settings.head_clearance = head.iter().map(|[x, y]| x.hypot(*y)).reduce(f64::max);
        settings.gantry_height = Some(config.or("gantry_height", self.bed.volume.height));
        settings.skirt = Some(self.border(load));

        if is_one_at_a_time(config) {
            settings.sequential = Some(true);
            if settings.gantry_height.is_some_and(|gantry| load.height > gantry) {
                let cause = "binds the last object too, so move an object that is taller onto a plate of its own";
                unheeded.insert(("gantry_height", cause));
            }
        } else if config.is_on("prime_tower_enable") && load.filaments.len() > 1 {
            settings.tower = Some(self.tower());
        }
        if config.is_on("prime_blob_enable") {
            let cause = "is not heeded; see that no part lies on the blob";
            unheeded.insert(("prime_blob_enable", cause));
        }
        for key in READ.into_iter().filter(|key| config.is_on(&format!("{FORMULA}{key}"))) {
            let cause = "is a formula, and is taken at Cura's default; look at the preview";
            unheeded.insert((key, cause));
        }
        settings.rates =
            stated_rates(config, config.number("wall_thickness"), "infill_sparse_density");
        settings
    }
}

impl Cura<'_> {
    fn skirt(&self) -> f64 {
        let config = &self.project.config;
        let loops = config.or("skirt_line_count", 1.);
        let least = config.or("skirt_brim_minimal_length", 250.);
        skirt_width(config.or("skirt_gap", 3.), loops, line(config), least, self.bed)
    }

    /// What it keeps free along the walls, besides brims, rafts and supports.
    fn border(&self, load: &Load) -> f64 {
        let config = &self.project.config;
        if is_one_at_a_time(config) {
            return 0.1;
        }
        let avoids = config.text("travel_avoid_other_parts") != "False";
        let travel = if avoids { config.or("travel_avoid_distance", 0.625) } else { 0. };
        let shield = |name: &str, default| match config.is_on(&format!("{name}_shield_enabled")) {
            true => config.or(&format!("{name}_shield_dist"), default) + line(config),
            false => 0.,
        };
        let more_lines = load.filaments.len().saturating_sub(1) as f64 * line(config);
        let skirt = if config.text("adhesion_type") == "skirt" { self.skirt() } else { 0. };
        [travel, shield("draft", 10.), shield("ooze", 2.), skirt + more_lines]
            .into_iter()
            .fold(0.1, f64::max)
    }

    /// A disc to the left of and behind its position. Unless that is set, it stands in the back
    /// right corner, as far from the walls as the border and the nozzles ask.
    fn tower(&self) -> Bounds {
        let config = &self.project.config;
        let size = config.or("prime_tower_size", 20.);
        let base = config.or("prime_tower_base_size", config.or("brim_width", 8.));
        let [width, depth] = self.bed.size;
        let middle =
            if config.is_on("machine_center_is_zero") { [width / 2., depth / 2.] } else { [0.; 2] };
        let position =
            config.number("prime_tower_position_x").zip(config.number("prime_tower_position_y"));
        let Some((x, y)) = position.map(|(x, y)| (x + middle[0], y + middle[1])) else {
            let offsets = self.project.extruders.iter().map(|it| nozzle_offset(it)[0].abs());
            let side = size
                + 2. * base
                + config.or("travel_avoid_distance", 3.)
                + offsets.fold(0., f64::max)
                + 4.;
            return self.bed.zone(&[[width - side, depth - side], [width, depth]]);
        };
        self.bed.zone(&[[x - size - base, y - base], [x + base, y + size + base]])
    }
}

pub(super) fn is_one_at_a_time(config: &Config) -> bool {
    config.text("print_sequence") == "one_at_a_time"
}

/// Of a skirt or a brim.
fn line(config: &Config) -> f64 {
    let width = config.or("skirt_brim_line_width", config.or("machine_nozzle_size", 0.4));
    width * config.or("initial_layer_line_width_factor", 100.) / 100.
}

fn nozzle_offset(extruder: &Config) -> [f64; 2] {
    ["x", "y"].map(|axis| extruder.number(&format!("machine_nozzle_offset_{axis}")).unwrap_or(0.))
}
