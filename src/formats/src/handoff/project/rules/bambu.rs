//! Bambu Studio and OrcaSlicer, as their sources have it. What a project does not switch on is off.

use super::first_layer::FirstLayer;
use super::{Around, Bed, Config, Dialect, Load, Object, Project, Settings, Unheeded};
use super::{TREE_REACH, grid_width, line_length, skirt_width, stated_rates, tower_zone};
use crate::handoff::project::config::polygon;
use std::collections::BTreeSet;
use voxnest_engine::Bounds;

/// In mm: an automatic brim is no wider, and none that would be narrower than the least is printed.
const WIDEST_BRIM: f64 = 18.;
const LEAST_BRIM: f64 = 5.;
/// A tower of each height is at least so deep, in mm.
const LEAST_DEPTHS: [[f64; 2]; 4] = [[5., 5.], [100., 20.], [250., 40.], [350., 60.]];

pub(super) struct Bambu<'a> {
    pub project: &'a Project,
    pub bed: &'a Bed,
}

impl Dialect for Bambu<'_> {
    fn around(&self, object: &Object, unheeded: &mut Unheeded) -> Around {
        let config = object.config;
        let line = first_line(config);
        let mut around = Around { brim: brim(object, unheeded), ..Around::default() };
        // A negative one is chosen by the slicer.
        let foot = config.number("raft_first_layer_expansion").filter(|it| *it >= 0.).unwrap_or(3.);
        let pattern = grid_width(config.or("support_base_pattern_spacing", 2.5), line);
        let kind = config.text("support_type");
        if config.is_on("enable_support") && (!kind.contains("manual") || object.asks_for_supports)
        {
            around.supports = config.or("support_expansion", 0.) + pattern + foot;
            if kind.starts_with("tree") || kind.starts_with("hybrid") {
                around.supports = around.supports.max(TREE_REACH);
                object.warn_of_trees("support_type", unheeded);
            }
        }
        let raft_layers = config.or("raft_layers", 0.);
        if raft_layers > 0. {
            around.brim = around.brim.max(config.or("raft_expansion", 1.5) + pattern + foot);
            around.lift = raft_layers * nozzle(config) + config.or("raft_contact_distance", 0.1);
        }
        if self.has_skirt_for_each() {
            let skirt = self.skirt().unwrap_or(0.);
            around.brim = around.brim.max(around.supports) + skirt;
        }
        let scale = ["filament_shrink", "filament_shrinkage_compensation_z"]
            .map(|key| 100. / config.numbers(key).fold(100., f64::min).max(50.));
        around.grown(config.or("xy_contour_compensation", 0.), 0.).scaled(object, scale)
    }

    fn helper_filaments(&self, object: &Config) -> Vec<usize> {
        let has_supports = object.is_on("enable_support") || object.or("raft_layers", 0.) > 0.;
        let of_supports = object.each(&["support_filament", "support_interface_filament"]);
        let helpers = of_supports.filter(|it| has_supports && *it > 0.);
        let keys = ["wall_filament", "sparse_infill_filament", "solid_infill_filament"];
        let chosen = object.each(&keys).filter(|it| *it > 1.);
        helpers.chain(chosen).map(|filament| filament as usize).collect()
    }

    fn narrow_to_nozzles(&self, filaments: &BTreeSet<usize>, range: &mut Bounds) {
        let config = &self.project.config;
        let areas = config.list("extruder_printable_area");
        let own_map: Vec<f64> = config.numbers("filament_map").collect();
        let plates_maps = self.project.plate_values("filament_maps");
        let nozzles_of = |filament: &usize| {
            let of_plate = |map: &String| map.split_whitespace().nth(filament - 1)?.parse().ok();
            let mut nozzles: Vec<usize> = plates_maps.iter().filter_map(of_plate).collect();
            nozzles.extend(own_map.get(filament - 1).map(|nozzle| *nozzle as usize));
            if nozzles.is_empty() { (1..=areas.len()).collect() } else { nozzles }
        };
        for index in filaments.iter().flat_map(nozzles_of).filter_map(|it| it.checked_sub(1)) {
            let Some(area) = areas.get(index).and_then(|area| polygon(area)) else { continue };
            let mut own = self.bed.zone(&area);
            own.max[2] =
                config.numbers("extruder_printable_height").nth(index).unwrap_or(own.max[2]);
            range.min = [0, 1, 2].map(|axis| range.min[axis].max(own.min[axis]));
            range.max = [0, 1, 2].map(|axis| range.max[axis].min(own.max[axis]));
        }
    }

    fn plate(&self, load: &Load, unheeded: &mut Unheeded) -> Settings {
        let config = &self.project.config;
        let mut settings = Settings {
            skirt: self.skirt().filter(|_| !self.has_skirt_for_each()),
            convex: self.has_skirt_for_each().then_some(true),
            ..Settings::default()
        };
        self.add_head(&mut settings);
        let is_for_camera =
            config.text("timelapse_type") == "1" || config.is_on("enable_wrapping_detection");
        let is_for_changes = load.filaments.len() > 1 && settings.sequential.is_none();
        if config.is_on("enable_prime_tower") && (is_for_camera || is_for_changes) {
            settings.tower = Some(self.tower(load));
        }
        let areas = config.list("extruder_printable_area").iter().filter_map(|area| polygon(area));
        if areas.into_iter().any(|area| area.len() > 4) {
            let cause = "is no rectangle, and is taken as the one around it";
            unheeded.insert(("extruder_printable_area", cause));
        }
        if config.list("bed_exclude_volumes").iter().any(|volume| !volume.is_empty()) {
            let cause = "is not heeded; give those as keep-out zones in a job";
            unheeded.insert(("bed_exclude_volumes", cause));
        }
        let line = config.length("line_width", nozzle(config)).unwrap_or(nozzle(config));
        let walls = config.number("wall_loops").map(|count| count * line);
        settings.rates = stated_rates(config, walls, "sparse_infill_density");
        settings
    }
}

impl Bambu<'_> {
    fn has_skirt_for_each(&self) -> bool {
        let config = &self.project.config;
        let is_asked = config.text("skirt_type") == "perobject"
            || config.is_on("skirt_per_object") && self.is_by_object();
        is_asked && self.skirt().is_some()
    }

    fn skirt(&self) -> Option<f64> {
        let config = &self.project.config;
        let is_shield = ["enabled", "limited"].contains(&config.text("draft_shield"));
        let loops = config.or("skirt_loops", 0.);
        if !is_shield && (loops == 0. || config.or("skirt_height", 1.) == 0.) {
            return None;
        }
        let line = first_line(config);
        let layer = config.or("initial_layer_print_height", 0.2);
        let least = line_length(config.or("min_skirt_length", 0.), config, line, layer);
        Some(skirt_width(config.or("skirt_distance", 2.), loops.max(1.), line, least, self.bed))
    }

    /// Objects may change plates, so one plate's order of printing binds all.
    fn is_by_object(&self) -> bool {
        let of_plates = self.project.plate_values("print_sequence");
        let mut all = of_plates.iter().chain(self.project.config.list("print_sequence"));
        all.any(|sequence| sequence == "by object")
    }

    fn add_head(&self, settings: &mut Settings) {
        let config = &self.project.config;
        let radii = ["extruder_clearance_radius", "extruder_clearance_max_radius"];
        settings.head_clearance = config.each(&radii).reduce(f64::max);
        let heights = ["extruder_clearance_height_to_rod", "extruder_clearance_height_to_lid"];
        settings.gantry_height = config.each(&heights).reduce(f64::min);
        let vases = self.project.plate_values("spiral_mode");
        if self.is_by_object() {
            settings.sequential = Some(true);
            // OrcaSlicer asks for the skirt and the widest brim beside each object's clearance.
            if self.project.slicer == crate::Slicer::Orca {
                let extra = self.skirt().unwrap_or(0.).max(config.or("brim_width", 0.));
                settings.head_clearance = settings.head_clearance.map(|radius| radius + 2. * extra);
            }
        } else if config.is_on("spiral_mode") || vases.iter().any(|it| it == "true" || it == "1") {
            settings.sequential = Some(true);
            settings.head_clearance.get_or_insert(0.);
            settings.gantry_height = Some(0.);
        }
    }

    /// The slicers settle its depth only as they slice, so it gets at least a square.
    fn tower(&self, load: &Load) -> Bounds {
        let config = &self.project.config;
        let count = load.filaments.len() as f64;
        let has_two_nozzles = config.list("extruder_printable_area").len() > 1;
        let changes = if has_two_nozzles { count + 1. } else { (count - 1.).max(1.) };
        let mut each = config.largest_or("filament_prime_volume", config.or("prime_volume", 45.));
        if config.is_on("purge_in_prime_tower") && config.is_on("single_extruder_multi_material") {
            each = each.max(
                config.largest_or("flush_volumes_matrix", 0.) * config.or("flush_multiplier", 1.),
            );
        }
        let area = changes * each * (config.or("prime_tower_infill_gap", 150.) / 100.).max(1.)
            / load.layer;
        let mut width = config.or("prime_tower_width", 35.).max(1.);
        let mut depth = (area / width).max(least_depth(load.height));
        if config.is_on("prime_tower_rib_wall") || config.text("wipe_tower_wall_type") == "rib" {
            let either = |key: &str, default| {
                config.or(&format!("prime_{key}"), config.or(&format!("wipe_{key}"), default))
            };
            let ribs = either("tower_rib_width", 8.) / std::f64::consts::SQRT_2
                + either("tower_extra_rib_length", 0.);
            depth = area.sqrt().max(least_depth(load.height)) + ribs;
            width = width.max(depth);
        }
        let size = [width, depth.max(width)];
        // A negative one grows with the height, up to 8 mm.
        let brim = config.number("prime_tower_brim_width").unwrap_or(3.);
        let brim = if brim < 0. { 0.08 * load.height.min(100.) } else { brim };
        let has_cone = ["", "cone"].contains(&config.text("wipe_tower_wall_type"));
        let angle = if has_cone { config.or("wipe_tower_cone_angle", 0.).min(89.) } else { 0. };
        let cone = load.height * (angle.to_radians() / 2.).tan();
        let around = [width, depth].map(|side| brim + 0.5 + (cone - side / 2.).max(0.));
        let corner = [("wipe_tower_x", 15.), ("wipe_tower_y", 220.)]
            .map(|(key, default)| config.number(key).unwrap_or(default));
        let degrees = config.number("wipe_tower_rotation_angle").unwrap_or(0.);
        tower_zone(self.bed, corner, size, around, degrees)
    }
}

fn least_depth(height: f64) -> f64 {
    let between = |pair: &[[f64; 2]]| {
        let [[from, shallow], [to, deep]] = [pair[0], pair[1]];
        (height <= to).then(|| shallow + (deep - shallow) * ((height - from) / (to - from)).max(0.))
    };
    LEAST_DEPTHS.windows(2).find_map(between).unwrap_or(LEAST_DEPTHS[3][1])
}

fn nozzle(config: &Config) -> f64 {
    config.largest_or("nozzle_diameter", 0.4)
}

fn first_line(config: &Config) -> f64 {
    let stated =
        ["initial_layer_line_width", "line_width"].map(|key| config.length(key, nozzle(config)));
    stated[0].or(stated[1]).unwrap_or(1.25 * nozzle(config))
}

fn brim(object: &Object, unheeded: &mut Unheeded) -> f64 {
    let config = object.config;
    let width = match config.text("brim_type") {
        "no_brim" => 0.,
        "auto_brim" => automatic_brim(object),
        "painted" => {
            let cause = "is painted, and its ears get the room of `brim_width`";
            unheeded.insert(("brim_type", cause));
            config.or("brim_width", 0.)
        }
        _ => config.or("brim_width", 0.),
    };
    if width > 0. { width + config.or("brim_object_gap", 0.) } else { 0. }
}

/// Tall objects on little feet get one against tipping, and long ones against warping.
fn automatic_brim(object: &Object) -> f64 {
    let Some(FirstLayer { size: [x, y], moments }) = object.part.and_then(FirstLayer::of) else {
        return 0.;
    };
    let config = object.config;
    let height = object.size[2];
    let (warps_from, adhesion) = match config.text("filament_type") {
        "PETG" => (100., 2.),
        "ABS" | "ASA" | "PA" | "PA-CF" | "PET-CF" => (100., 1.),
        "PC" => (40., 1.),
        _ => (200., 1.),
    };
    let speeds = [
        "inner_wall_speed",
        "outer_wall_speed",
        "sparse_infill_speed",
        "internal_solid_infill_speed",
    ];
    let speed = speeds.into_iter().map(|key| config.largest_or(key, 0.)).fold(0., f64::max);
    let tipping = (x / moments[0]).max(y / moments[1]) * height * height / 1920. * speed;
    let length = x.hypot(y);
    let warping = 8. * length / warps_from * height.min(30.) / 30.;
    let width = (adhesion * tipping.max(warping).min(1.5 * length)).min(WIDEST_BRIM);
    if width < LEAST_BRIM && width < 1.5 * length { 0. } else { width }
}
