//! Parts from other files, as new objects of a project.

use super::elements;
use super::items::unit_of;
use super::{Project, Slicer, damaged};
use crate::handoff::object_list::{config, entry, prusa_object};
use crate::threemf::{self, ROOT_MODEL};
use crate::{Error, text::escape};

use voxnest_engine::Part;

/// Where new things go in a model.
#[derive(Default)]
struct Places {
    highest_id: u64,
    resources_end: Option<usize>,
    build_end: Option<usize>,
    unit: f64,
    /// The prefix under which every object and item must have a UUID.
    production: Option<String>,
}

impl Project {
    /// The model and its list of objects, with an object and an item for each part, in their order.
    /// Each item shows its mesh in the mesh's own coordinates.
    pub(super) fn with_objects(
        &self,
        model: &str,
        list: Option<String>,
        parts: &[&Part],
    ) -> Result<(String, Option<String>), Error> {
        let places = Places::of(model)?;
        let ends = places.resources_end.zip(places.build_end);
        let (resources_end, build_end) =
            ends.ok_or_else(|| damaged(ROOT_MODEL, "it has no build"))?;
        let mut objects = String::new();
        let mut items = String::new();
        let mut entries = String::new();
        let mut id = places.highest_id;
        for part in parts {
            // Slicers turn an object about the middle of its mesh.
            let middle = threemf::middle_of(&part.mesh);
            let mesh = threemf::mesh_text(&part.mesh, &middle.inverse(), places.unit);
            let name = escape(&part.name);
            let object = |id: u64, content: &str| {
                format!(
                    "<object id=\"{id}\"{} type=\"model\" name=\"{name}\">\n{content}</object>\n",
                    places.uuid(id, 1)
                )
            };
            id += 1;
            objects += &object(id, &mesh);
            match self.slicer {
                Slicer::Prusa => {
                    entries +=
                        &prusa_object(id, &part.name, &[(&part.name, part.mesh.triangles().len())]);
                }
                Slicer::Bambu | Slicer::Orca => {
                    let named = entry("name", &part.name);
                    let own =
                        format!("<part id=\"{id}\" subtype=\"normal_part\">\n{named}</part>\n");
                    let component = format!("<component objectid=\"{id}\"{}/>", places.uuid(id, 2));
                    id += 1;
                    objects += &object(id, &format!("<components>\n{component}\n</components>\n"));
                    entries += &format!(
                        "<object id=\"{id}\">\n{named}{}{own}</object>\n",
                        entry("extruder", "1")
                    );
                }
                Slicer::Cura => {}
            }
            let [x, y, z] = middle.apply([0.; 3]).map(|length| length / places.unit);
            let uuid = places.uuid(id, 3);
            items += &format!(
                "<item objectid=\"{id}\"{uuid} transform=\"1 0 0 0 1 0 0 0 1 {x} {y} {z}\"/>\n"
            );
        }
        let edits = vec![(resources_end..resources_end, objects), (build_end..build_end, items)];
        let model = elements::edit(model, edits);
        Ok((model, if entries.is_empty() { list } else { Some(with_entries(list, &entries)) }))
    }
}

/// Adds entries to the list of objects: before the first plate, or else at the end.
fn with_entries(list: Option<String>, entries: &str) -> String {
    let mut list = list.unwrap_or_default();
    let first_plate = elements::named("plate", &list).first().map(|plate| plate.span.start);
    let end = || elements::named("config", &list).pop()?.content_end();
    let Some(place) = first_plate.or_else(end) else {
        return config(entries);
    };
    list.insert_str(place, entries);
    list
}

impl Places {
    fn of(model: &str) -> Result<Self, Error> {
        let mut places = Self { unit: 1., ..Self::default() };

        elements::walk(ROOT_MODEL, model, |element| match element.name() {
            "vertex" | "triangle" => {}
            "resources" => places.resources_end = element.content_end(),
            "build" => places.build_end = element.content_end(),
            "model" => {
                places.unit = unit_of(&element);
                let mut declared =
                    element.attributes().filter(|(_, uri)| uri.contains("/production/"));
                places.production =
                    declared.find_map(|(key, _)| Some(key.strip_prefix("xmlns:")?.into()));
            }
            _ => {
                let ids =
                    ["id", "objectid"].map(|name| element.attribute(name)?.parse::<u32>().ok());
                places.highest_id =
                    ids.into_iter().flatten().map(u64::from).fold(places.highest_id, u64::max);
            }
        })?;
        Ok(places)
    }

    /// As an attribute. No two kinds of element share one.
    fn uuid(&self, id: u64, kind: u8) -> String {
        let attribute =
            |prefix| format!(" {prefix}:UUID=\"{id:08x}-766f-4786-8e65-73740000000{kind}\"");
        self.production.as_ref().map(attribute).unwrap_or_default()
    }
}
