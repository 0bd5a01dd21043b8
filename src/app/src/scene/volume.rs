//! Draws each volume: its floor, its edges, its keep-out zones and the level that the build reaches.

use super::{Bed, Cut, DisplayList, paint::Coat, pool::Pool, to_world, upright};
use crate::Step;
use bevy::{asset::RenderAssetUsages, math::DVec3, mesh::PrimitiveTopology, prelude::*};
use std::f64::consts::TAU;
use voxnest_engine::{Bounds, Volume};

const FLOOR: Color = Color::srgb_u8(40, 45, 55);
const GRID: Color = Color::srgb_u8(58, 65, 79);
const EDGE: Color = Color::srgb_u8(112, 123, 143);
const LEVEL: Color = Color::srgb_u8(110, 190, 255);
const CUT: Color = Color::WHITE;
const KEEP_OUT: Color = Color::srgb_u8(240, 110, 80);
const FIXTURE: Color = Color::srgb_u8(190, 150, 255);
const FIXTURE_FLOOR: Color = Color::srgb_u8(92, 74, 130);
const SKIRT: Color = Color::srgb_u8(88, 132, 122);
const KEEP_OUT_FLOOR: Color = Color::srgb_u8(104, 60, 56);

/// More beds than this are too small on the screen for a grid.
const MOST_WITH_GRID: usize = 9;

/// More zones than this are the steps along a slanted edge, and get no outlines.
const MOST_OUTLINED: usize = 8;

type Ring = Vec<[f64; 2]>;

pub(super) fn plugin(app: &mut App) {
    let set_up = |mut gizmos: ResMut<GizmoConfigStore>| {
        gizmos.config_mut::<DefaultGizmoConfigGroup>().0.line.width = 1.3;
    };
    app.add_systems(Startup, set_up).add_systems(
        Update,
        (lay_floors.run_if(resource_changed::<DisplayList>), draw_lines).in_set(Step::Draw),
    );
}

/// The grid lies this far under the parts, and the floor farther under the grid.
pub(super) fn sink(display: &DisplayList) -> f64 {
    display.size[0].min(display.size[1]) * 4e-4 * (display.beds.len() as f64).sqrt()
}

/// Polygons of one colour, so many times [`sink`] under the parts.
#[derive(PartialEq)]
struct Patch {
    rings: Vec<Ring>,
    colour: Color,
    depth: f64,
}

fn patches(display: &DisplayList, volume: &Volume) -> Vec<Patch> {
    let on_floor = volume.keep_out.iter().filter(|zone| zone.min[2] <= 0.);
    let fixtures = display.fixtures.iter().map(|(_, zone)| base(zone));
    vec![
        Patch { rings: vec![outline(display, volume)], colour: FLOOR, depth: 3. },
        Patch { rings: on_floor.map(base).collect(), colour: KEEP_OUT_FLOOR, depth: 0.6 },
        Patch { rings: fixtures.collect(), colour: FIXTURE_FLOOR, depth: 0.4 },
    ]
}

fn lay_floors(
    display: Res<DisplayList>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut laid_for: Local<(Vec<Patch>, Vec<Bed>)>,
    mut pool: Pool,
) {
    let patches = display.volume.iter().flat_map(|volume| patches(&display, volume));
    let plan = (Vec::from_iter(patches.filter(|it| !it.rings.is_empty())), display.beds.clone());
    if *laid_for == plan {
        return;
    }
    let mut pieces = Vec::new();
    for Patch { rings, colour, depth } in &plan.0 {
        let mesh = meshes.add(flat_mesh(rings.iter().flat_map(|ring| fan(ring)).collect()));
        for bed in display.beds.iter().filter(|bed| !bed.is_spare) {
            let at = to_world(bed.offset.with_z(-depth * sink(&display)).into());
            let pose = Transform::from_translation(at).with_rotation(upright());
            pieces.push((Mesh3d(mesh.clone()), Coat::Floor.tag(*colour), pose));
        }
    }
    pool.show(pieces);
    *laid_for = plan;
}

/// The corners of the triangles of a convex polygon.
pub(super) fn fan(ring: &[[f64; 2]]) -> impl Iterator<Item = DVec3> {
    let corners = (2..ring.len()).flat_map(|last| [ring[0], ring[last - 1], ring[last]]);
    corners.map(|[x, y]| DVec3::new(x, y, 0.))
}

/// From the corners of its triangles. It is drawn without light.
pub(super) fn flat_mesh(corners: Vec<DVec3>) -> Mesh {
    let positions: Vec<Vec3> = corners.into_iter().map(|corner| corner.as_vec3()).collect();
    Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default())
        .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, vec![Vec3::Z; positions.len()])
        .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, positions)
}

fn outline(display: &DisplayList, volume: &Volume) -> Ring {
    let [x, y, _] = display.size;
    if !matches!(volume.bed, voxnest_engine::Bed::Round { .. }) {
        return rectangle([0., 0.], [x, y]);
    }
    let steps = if display.beds.len() > MOST_WITH_GRID { 24 } else { 96 };
    let point = |step: u8| (f64::from(step) * TAU / f64::from(steps)).sin_cos();
    (0..steps).map(point).map(|(sin, cos)| [(1. + cos) * x / 2., (1. + sin) * y / 2.]).collect()
}

fn base(zone: &Bounds) -> Ring {
    rectangle([zone.min[0], zone.min[1]], [zone.max[0], zone.max[1]])
}

/// Draws in the coordinates of one bed.
struct Pen<'a, 'w, 's> {
    gizmos: &'a mut Gizmos<'w, 's>,
    offset: DVec3,
}

impl Pen<'_, '_, '_> {
    fn line(&mut self, ends: [[f64; 3]; 2], colour: Color) {
        let [from, to] = ends.map(|end| to_world((self.offset + DVec3::from(end)).into()));
        self.gizmos.line(from, to, colour);
    }

    fn prism(&mut self, ring: &[[f64; 2]], [low, high]: [f64; 2], colour: Color) {
        for (index, &[x, y]) in ring.iter().enumerate() {
            let [next_x, next_y] = ring[(index + 1) % ring.len()];
            self.line([[x, y, low], [next_x, next_y, low]], colour);
            if high > low {
                self.line([[x, y, high], [next_x, next_y, high]], colour);
                if index % ring.len().div_ceil(4) == 0 {
                    self.line([[x, y, low], [x, y, high]], colour);
                }
            }
        }
    }

    /// The frame of a cut across a box from the origin to `corner`.
    fn cut(&mut self, cut: Cut, corner: [f64; 3]) {
        let [u, v] = [1, 2].map(|step| (cut.axis + step) % 3);
        let point = |step: usize| {
            let mut point = [cut.at; 3];
            [point[u], point[v]] = rectangle([0.; 2], [corner[u], corner[v]])[step % 4];
            point
        };
        (0..4).for_each(|step| self.line([point(step), point(step + 1)], CUT));
    }
}

fn draw_lines(display: Res<DisplayList>, mut gizmos: Gizmos) {
    let Some(volume) = &display.volume else { return };
    let [x, y, z] = display.size;
    // Side by side, the volumes' edges would be a thicket, and a plate is seldom filled to the top.
    let roof = if display.is_overview() || !display.is_stack { 0. } else { z };
    let ring = outline(&display, volume);
    let grid = if display.beds.len() > MOST_WITH_GRID { Vec::new() } else { grid([x, y], &ring) };
    for bed in &display.beds {
        let mut pen = Pen { gizmos: &mut gizmos, offset: bed.offset };
        if bed.is_spare {
            pen.prism(&ring, [0.; 2], GRID);
            continue;
        }
        for ends in &grid {
            pen.line(ends.map(|[x, y]| [x, y, -sink(&display)]), GRID);
        }
        if volume.size()[0].is_finite() {
            pen.prism(&ring, [0., roof], EDGE);
        } else {
            // A strip is open at its far end.
            for side in [[[0., 0.], [x, 0.]], [[0., y], [x, y]], [[0., 0.], [0., y]]] {
                pen.prism(&side, [0.; 2], EDGE);
            }
        }
        // On a plate, nothing passes over a zone, so it is drawn flat.
        let has_outlines = display.is_stack || volume.keep_out.len() <= MOST_OUTLINED;
        for zone in volume.keep_out.iter().filter(|_| has_outlines) {
            pen.prism(&base(zone), [zone.min[2].max(0.), zone.max[2].min(roof)], KEEP_OUT);
        }
        for (name, zone) in &display.fixtures {
            let height = display.level.filter(|_| *name == "Tower").unwrap_or(0.);
            pen.prism(&base(zone), [0., height], FIXTURE);
        }
        if let Some(skirt) = display.skirt.filter(|skirt| 2. * skirt < x.min(y) && !grid.is_empty())
        {
            let inset = |[u, v]: [f64; 2]| {
                [skirt + u * (1. - 2. * skirt / x), skirt + v * (1. - 2. * skirt / y)]
            };
            pen.prism(&Vec::from_iter(ring.iter().copied().map(inset)), [0.; 2], SKIRT);
        }
        match display.level {
            Some(length) if display.flat => pen.prism(&[[length, 0.], [length, y]], [0.; 2], LEVEL),
            Some(height) if display.is_stack => pen.prism(&ring, [height; 2], LEVEL),
            _ => {}
        }
        if let Some(cut) = display.cut {
            pen.cut(cut, [x, y, display.level.unwrap_or(z)]);
        }
    }
}

fn rectangle(min: [f64; 2], max: [f64; 2]) -> Ring {
    vec![min, [max[0], min[1]], max, [min[0], max[1]]]
}

/// Lines a round number of millimetres apart, cut to the bed's outline.
fn grid(size: [f64; 2], ring: &[[f64; 2]]) -> Vec<[[f64; 2]; 2]> {
    let least = (size[0].min(size[1]) / 20.).max(size[0].max(size[1]) / 200.);
    let decade = 10f64.powf(least.log10().floor());
    let step = [1., 2., 5.].map(|n| n * decade).into_iter().find(|step| *step >= least);
    let step = step.unwrap_or(10. * decade);
    let mut lines = Vec::new();
    for (axis, other) in [(0, 1), (1, 0)] {
        for at in (1..=200).map(|i| f64::from(i) * step).take_while(|at| *at < size[axis]) {
            let edges = ring.iter().zip(ring.iter().cycle().skip(1));
            let crossed = edges.filter(|(from, to)| (from[axis] < at) != (to[axis] < at));
            let mut crossings: Vec<f64> = crossed
                .map(|(from, to)| {
                    let share = (at - from[axis]) / (to[axis] - from[axis]);
                    from[other] + share * (to[other] - from[other])
                })
                .collect();
            crossings.sort_by(f64::total_cmp);
            let point = |end: f64| if axis == 0 { [at, end] } else { [end, at] };
            lines.extend(crossings.as_chunks().0.iter().map(|ends: &[f64; 2]| ends.map(point)));
        }
    }
    lines
}
