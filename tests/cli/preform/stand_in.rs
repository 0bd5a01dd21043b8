//! Stands in for PreFormServer: it reads the meshes that it is sent, and says where they lie.

use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use voxnest::{Bounds, ReadOptions};

/// How it differs from a server that does as it is told.
#[derive(Clone, Copy, PartialEq)]
pub enum Quirk {
    None,
    /// A model's position is the middle of its box's bottom.
    StandsOnPosition,
    /// The second model always ends up so many mm to the right.
    Misplaces(f64),
    Refuses,
}

pub struct Exchange {
    pub method: String,
    pub path: String,
    pub request: Value,
    pub answer: Value,
}

#[derive(Clone)]
struct Model {
    name: Value,
    lock: Value,
    mesh: Bounds,
    position: [f64; 3],
}

pub struct StandIn {
    quirk: Quirk,
    settings: Value,
    models: Vec<Model>,
    pub exchanges: Vec<Exchange>,
}

impl StandIn {
    /// Serves until the test ends.
    pub fn serve(listener: TcpListener, quirk: Quirk) -> Arc<Mutex<Self>> {
        let empty =
            Self { quirk, settings: Value::Null, models: Vec::new(), exchanges: Vec::new() };
        let stand_in = Arc::new(Mutex::new(empty));
        let shared = stand_in.clone();
        std::thread::spawn(move || {
            for stream in listener.incoming() {
                shared.lock().unwrap().talk(stream.unwrap());
            }
        });
        stand_in
    }

    fn talk(&mut self, mut stream: TcpStream) {
        let mut reader = BufReader::new(&stream);
        let lines = reader.by_ref().lines().map(Result::unwrap);
        let head: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
        let Some(first) = head.first() else { return };
        let length =
            |line: &String| line.to_lowercase().strip_prefix("content-length: ")?.parse().ok();
        let mut body = vec![0; head.iter().find_map(length).unwrap_or(0)];
        reader.read_exact(&mut body).unwrap();
        let request = serde_json::from_slice(&body).unwrap_or(Value::Null);
        let words: Vec<&str> = first.split(' ').collect();
        let answer = self.answer(words[1], &request);
        let status = if answer["error"].is_null() { "200 OK" } else { "400 Bad Request" };
        let text = answer.to_string();
        write!(stream, "HTTP/1.1 {status}\r\nContent-Length: {}\r\n\r\n{text}", text.len())
            .unwrap();
        self.exchanges.push(Exchange {
            method: words[0].into(),
            path: words[1].into(),
            request,
            answer,
        });
    }

    fn answer(&mut self, path: &str, request: &Value) -> Value {
        let steps: Vec<&str> = path.trim_matches('/').split('/').collect();
        match steps[..] {
            ["list-materials"] => listing(),
            ["scene"] => {
                self.settings = request.clone();
                self.models.clear();
                self.scene()
            }
            ["scene", "s-1"] => self.scene(),
            ["scene", "s-1", "import-model"] if self.quirk != Quirk::Refuses => {
                let inputs = voxnest::read_inputs(
                    &[request["file"].as_str().unwrap()],
                    &ReadOptions::default(),
                );
                self.models.push(Model {
                    name: request["name"].clone(),
                    lock: request["lock"].clone(),
                    mesh: inputs.unwrap().parts[0].mesh.bounds(),
                    position: corner(&request["position"]),
                });
                self.model(self.models.len() - 1)
            }
            ["scene", "s-1", "models", id] => {
                if !matches!(self.quirk, Quirk::Misplaces(_)) {
                    self.models[id.parse::<usize>().unwrap()].position =
                        corner(&request["position"]);
                }
                Value::Null
            }
            ["scene", "s-1", "interferences"] => json!([]),
            ["scene", "s-1", "save-form"] => {
                std::fs::write(request["file"].as_str().unwrap(), self.scene().to_string())
                    .unwrap();
                Value::Null
            }
            _ => json!({ "error": { "code": "REFUSED", "message": "the model is broken" } }),
        }
    }

    fn scene(&self) -> Value {
        let models: Vec<Value> = (0..self.models.len()).map(|index| self.model(index)).collect();
        json!({ "id": "s-1", "scene_settings": self.settings, "models": models })
    }

    fn model(&self, index: usize) -> Value {
        let Model { name, lock, mesh, mut position } = self.models[index].clone();
        match self.quirk {
            Quirk::StandsOnPosition => position[2] -= mesh.min[2],
            Quirk::Misplaces(by) if index == 1 => position[0] += by,
            _ => {}
        }
        let point = |at: [f64; 3]| json!({ "x": at[0] + position[0], "y": at[1] + position[1], "z": at[2] + position[2] });
        let bounds = json!({ "min_corner": point(mesh.min), "max_corner": point(mesh.max) });
        json!({ "id": index.to_string(), "name": name, "lock": lock, "bounding_box": bounds, "in_bounds": true })
    }
}

pub fn corner(point: &Value) -> [f64; 3] {
    ["x", "y", "z"].map(|axis| point[axis].as_f64().unwrap())
}

/// The codes are made up.
fn listing() -> Value {
    let printer = |label: &str, machine: &str| {
        let material = |label: &str, code: &str| {
            let settings = json!({ "machine_type": machine, "material_code": code, "layer_thickness_mm": 0.11 });
            json!({ "label": label, "material_settings": [{ "label": "0.110 mm", "scene_settings": settings }] })
        };
        let materials =
            [("Nylon 12 GF V1", "GLASS"), ("Nylon 12 V1", "TWELVE"), ("Nylon 11", "ELEVEN")];
        let materials = materials.map(|(label, code)| material(label, code));
        json!({ "label": label, "supported_machine_type_ids": [machine], "materials": materials })
    };
    json!({ "printer_types": [printer("Fuse 1", "OLDER"), printer("Fuse 1+ 30W", "FS30-1-0")] })
}
