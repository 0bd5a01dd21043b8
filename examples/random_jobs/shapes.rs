//! Small parts as files.

use super::damage::{Damage, Triangle};
use fastrand::Rng;
use std::f64::consts::TAU;
use voxnest::{Bounds, Mesh, Transform};

pub struct File {
    pub extension: &'static str,
    pub bytes: Vec<u8>,
    pub damage: Damage,
    /// The least and the most that it may enclose, where that is known.
    pub volume: Option<[f64; 2]>,
}

/// A star around the origin, and at times a hole in it.
fn rings(random: &mut Rng) -> Vec<Vec<[f64; 2]>> {
    let (corners, size, has_hole) = (random.u32(5..10), 2. + 3. * random.f64(), random.bool());
    let mut ring = |radius: f64, spread: f64| {
        let corner = |index: u32| {
            let (sin, cos) = (TAU * f64::from(index) / f64::from(corners)).sin_cos();
            let radius = radius * (1. + spread * random.f64());
            [radius * cos, radius * sin]
        };
        (0..corners).map(corner).collect()
    };
    let mut rings = vec![ring(size, 0.8)];
    rings.extend(has_hole.then(|| ring(0.7 * size, 0.)));
    rings
}

fn boxes(corners: &[([f64; 3], [f64; 3])]) -> Mesh {
    let boxes: Vec<Bounds> = corners.iter().map(|&(min, max)| Bounds { min, max }).collect();
    Mesh::from_boxes(&boxes).unwrap()
}

fn solid(random: &mut Rng) -> Mesh {
    let [x, y, z] = [(); 3].map(|()| f64::from(random.u32(6..24)) / 2.);
    match random.u8(..4) {
        0 => boxes(&[([0.; 3], [x, y, z / 2.])]),
        1 => boxes(&[([0.; 3], [x, 1.5, 1.5]), ([0.; 3], [1.5, y, z])]),
        // A cup, or a closed shell that must stay empty.
        2 => {
            let walls = (0..random.usize(5..7)).map(|wall| {
                let (mut min, mut max) = ([0.; 3], [x, y, z]);
                match wall % 2 {
                    0 => max[wall / 2] = 1.,
                    _ => min[wall / 2] = max[wall / 2] - 1.,
                }
                (min, max)
            });
            boxes(&walls.collect::<Vec<_>>())
        }
        _ => Mesh::prism(&rings(random), z / 2.).unwrap(),
    }
}

fn triangles_of(mesh: &Mesh) -> Vec<Triangle> {
    let point = |index: u32| mesh.vertices()[index as usize].map(f64::from);
    mesh.triangles().iter().map(|corners| corners.map(point)).collect()
}

fn moved(triangles: &[Triangle], motion: &Transform) -> Vec<Triangle> {
    triangles.iter().map(|corners| corners.map(|corner| motion.apply(corner))).collect()
}

fn volume_range(whole: &Mesh, damage: Damage) -> Option<[f64; 2]> {
    // By Euler's formula, only the closed shell has two surfaces.
    let has_cavity = whole.vertices().len() == whole.triangles().len() / 2 + 4;
    // Only its winding tells a cavity from a body inside another.
    let may_fill = has_cavity && damage.hides_winding();
    let most = if may_fill { whole.bounds().size().iter().product() } else { whole.volume() };
    damage.keeps_volume().then_some([whole.volume(), most])
}

pub fn mesh(random: &mut Rng) -> File {
    let whole = solid(random);
    let mut triangles = triangles_of(&whole);
    let damage =
        random.choice(Damage::KINDS).filter(|_| random.u8(..3) > 0).unwrap_or(Damage::None);
    damage.apply(&mut triangles, &triangles_of(&solid(random)), random);
    if random.u8(..4) == 0 {
        triangles = moved(&triangles, &Transform::rotation([(); 3].map(|()| 360. * random.f64())));
    }
    if random.u8(..8) == 0 {
        triangles = moved(&triangles, &Transform::translation([900., -2000., 50.]));
    }
    let vertices = |word: &str, corners: &Triangle| -> String {
        corners.iter().map(|[x, y, z]| format!("{word} {x} {y} {z}\n")).collect()
    };
    let (extension, bytes) = match random.u8(..3) {
        0 => {
            let face = |(corners, a): (_, usize)| {
                vertices("v", corners) + &format!("f {a} {} {}\n", a + 1, a + 2)
            };
            ("obj", triangles.iter().zip((1..).step_by(3)).map(face).collect::<String>().into())
        }
        1 => {
            let start = "facet normal 0 0 0\nouter loop";
            let facet =
                |corners| format!("{start}\n{}endloop\nendfacet\n", vertices("vertex", corners));
            (
                "stl",
                format!("solid\n{}endsolid\n", triangles.iter().map(facet).collect::<String>())
                    .into(),
            )
        }
        _ => {
            let mut bytes = [&[0; 80][..], &(triangles.len() as u32).to_le_bytes()].concat();
            for corners in &triangles {
                let values = [0.; 3].iter().chain(corners.as_flattened());
                bytes.extend(values.flat_map(|value| (*value as f32).to_le_bytes()).chain([0; 2]));
            }
            ("stl", bytes)
        }
    };
    File { extension, bytes, damage, volume: volume_range(&whole, damage) }
}

pub fn drawing(random: &mut Rng) -> File {
    let rings = rings(random);
    let (extension, text) = if random.bool() {
        let points = |ring: &Vec<[f64; 2]>| -> String {
            ring.iter().map(|[x, y]| format!("{x},{y} ")).collect()
        };
        let shapes: String =
            rings.iter().map(|it| format!(r#"<polygon points="{}"/>"#, points(it))).collect();
        let page =
            r#"xmlns="http://www.w3.org/2000/svg" width="9mm" height="9mm" viewBox="0 0 9 9""#;
        ("svg", format!("<svg {page}>{shapes}</svg>"))
    } else {
        let mut text = String::from("0\nSECTION\n2\nENTITIES\n");
        for ring in &rings {
            text += "0\nLWPOLYLINE\n70\n1\n";
            for [x, y] in ring {
                let bulge = if random.bool() { 0.1 * random.f64() } else { 0. };
                text += &format!("10\n{x}\n20\n{y}\n42\n{bulge}\n");
            }
        }
        ("dxf", text + "0\nENDSEC\n0\nEOF\n")
    };
    File { extension, bytes: text.into(), damage: Damage::None, volume: None }
}
