//! One build as a scene in PreForm.
//!
//! The API does not say which point of a model its position is. So each mesh is sent already turned,
//! with the middle of its box at the origin, where the likely readings agree; a model that still
//! lands elsewhere is moved by the difference; and at the end every box is read back.

use super::BY_HAND;
use super::server::Server;
use super::setup::items;
use crate::export::STL_TITLE;
use crate::threemf::record::rotation_of;
use crate::{Error, atomic, mesh};
use itertools::Itertools;
use serde_json::{Value, json};
use std::collections::HashMap;
use std::path::Path;
use voxnest_engine::{Bounds, Build, Job, Mesh, Placement, Transform};

/// How far a side of a box may be from ours, in mm.
const TOLERANCE: f64 = 0.05;

pub(super) struct Scene<'a> {
    server: &'a Server,
    /// Such as `/scene/ID`.
    path: String,
}

/// A copy that PreForm has taken.
struct Model<'a> {
    id: String,
    name: &'a str,
    /// Where it belongs, in PreForm's coordinates.
    wanted: Bounds,
}

impl<'a> Scene<'a> {
    pub fn new(server: &'a Server, settings: &Value) -> Result<Self, Error> {
        let path = format!("/scene/{}", id_of(&server.send("/scene/", Some(settings))?)?);
        Ok(Self { server, path })
    }

    /// Places the build, checks it and saves it as `file`. The meshes go by way of `folder`, as one
    /// STL for each part in each of its turns.
    pub fn save(&self, job: &Job, build: &Build, folder: &Path, file: &Path) -> Result<(), Error> {
        let (mut numbers, mut models) = (HashMap::new(), Vec::new());
        for copy in &build.placements {
            let turn = rotation_of(&copy.transform).unwrap_or(Transform::IDENTITY);
            let key = (copy.part, turn.rows().map(|row| row.map(f64::to_bits)));
            let unused = numbers.len() + 1;
            let number = *numbers.entry(key).or_insert(unused);
            let stl = folder.join(format!("{number}.stl"));
            if number == unused {
                write_centred(&job.parts[copy.part].mesh, turn, &stl)?;
            }
            models.push(self.import(job, copy, &stl)?);
        }
        self.check_boxes(&models)?;
        self.check_interferences(&models)?;
        self.post("save-form", &json!({ "file": file.to_string_lossy() })).map(drop)
    }

    fn post(&self, action: &str, body: &Value) -> Result<Value, Error> {
        self.server.send(&format!("{}/{action}/", self.path), Some(body))
    }

    fn import<'j>(&self, job: &'j Job, copy: &Placement, file: &Path) -> Result<Model<'j>, Error> {
        let part = &job.parts[copy.part];
        let [x, y, _] = job.machine.volume.size();
        let from_middle = copy.transform.then(&Transform::translation([-x / 2., -y / 2., 0.]));
        let wanted = part.mesh.bounds_at(&from_middle);
        let position = middle(&wanted);
        let request = json!({
            "file": file.to_string_lossy(),
            "name": part.name,
            "position": point(position),
            "orientation": { "linear": [[1, 0, 0], [0, 1, 0], [0, 0, 1]] },
            "scale": 1,
            "units": "MILLIMETERS",
            "repair_behavior": "REPAIR",
            "lock": "FULLY_LOCKED",
        });
        let answer = self.post("import-model", &request)?;
        let id = id_of(&answer)?;
        if let Some(found) = box_of(&answer).filter(|found| offset(found, &wanted) > TOLERANCE) {
            let moved = [0, 1, 2].map(|axis| 2. * position[axis] - middle(&found)[axis]);
            let request = json!({ "position": point(moved), "lock": "FULLY_LOCKED" });
            self.post(&format!("models/{id}"), &request)?;
        }
        Ok(Model { id, name: &part.name, wanted })
    }

    fn check_boxes(&self, models: &[Model]) -> Result<(), Error> {
        let scene = self.server.send(&format!("{}/", self.path), None)?;
        let listed: HashMap<&str, &Value> =
            items(&scene["models"]).filter_map(|it| Some((it["id"].as_str()?, it))).collect();
        for (model, item) in models.iter().zip(1..) {
            let entry = listed.get(model.id.as_str()).copied().unwrap_or(&Value::Null);
            let wrong = match box_of(entry).map(|found| offset(&found, &model.wanted)) {
                None => "gives no box for".into(),
                Some(off) if off > TOLERANCE => {
                    format!("is off by {off:.3} mm, where {TOLERANCE} is allowed, with")
                }
                _ if entry["in_bounds"] == false => "finds no room in its build volume for".into(),
                _ => continue,
            };
            return Err(Error::plain(format!(
                "PreForm {wrong} {} (item {item}); {BY_HAND}",
                model.name
            )));
        }
        Ok(())
    }

    fn check_interferences(&self, models: &[Model]) -> Result<(), Error> {
        let pairs = self.post("interferences", &json!({}))?;
        let Some(pair) = items(&pairs).next() else { return Ok(()) };
        let named = models.iter().filter(|model| items(pair).any(|id| *id == *model.id));
        let names = named.map(|model| model.name).join(" and ");
        let cause = format!("PreForm finds parts that interfere ({names})");
        Err(Error::plain(cause + "; pack with a wider `--gap`"))
    }
}

fn write_centred(mesh: &Mesh, turn: Transform, file: &Path) -> Result<(), Error> {
    let centred = turn.then(&Transform::translation(middle(&mesh.bounds_at(&turn)).map(|it| -it)));
    atomic::write_atomic(file, |sink| mesh::write_stl(sink, STL_TITLE, &[(mesh, centred)]))
}

/// As a piece of a path, which nothing in the id can break out of.
fn id_of(answer: &Value) -> Result<String, Error> {
    let is_plain = |id: &&str| id.chars().all(|c| c.is_ascii_alphanumeric() || "-_{}".contains(c));
    let id = answer["id"].as_str().filter(|id| !id.is_empty()).filter(is_plain);
    id.map(String::from)
        .ok_or_else(|| Error::plain(format!("PreForm's answer has no id; {BY_HAND}")))
}

fn point([x, y, z]: [f64; 3]) -> Value {
    json!({ "x": x, "y": y, "z": z })
}

fn box_of(model: &Value) -> Option<Bounds> {
    let corner = |name: &str| {
        let corner = &model["bounding_box"][name];
        Some([corner["x"].as_f64()?, corner["y"].as_f64()?, corner["z"].as_f64()?])
    };
    Some(Bounds { min: corner("min_corner")?, max: corner("max_corner")? })
}

fn middle(bounds: &Bounds) -> [f64; 3] {
    [0, 1, 2].map(|axis| bounds.min[axis].midpoint(bounds.max[axis]))
}

/// Of the side that is farthest from its place.
fn offset(a: &Bounds, b: &Bounds) -> f64 {
    let sides = a.min.iter().chain(&a.max).zip(b.min.iter().chain(&b.max));
    sides.map(|(a, b)| (a - b).abs()).fold(0., f64::max)
}
