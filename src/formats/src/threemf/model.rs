//! One model document of a 3MF, with every length turned into millimetres.

use super::xml::{self, Node, damaged};
use super::{NAMESPACE, affine::Affine, package::part_name};
use crate::{Error, error::quoted, limits};
use quick_xml::events::BytesStart;
use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

/// The namespaces whose content changes no shape, or which the reader follows.
const HONOURED: [&str; 4] =
    ["core/2015/02", "production/2015/06", "material/2015/02", "trianglesets/2021/07"];
const SCHEMAS: &str = "http://schemas.microsoft.com/3dmanufacturing/";
/// More marks than voxnest writes in one place.
pub(super) const MOST_MARKS: usize = 64;
/// Cura's settings that turn a mesh into a modifier or a support.
const CURA_MARKS: [&str; 4] =
    ["cura:infill_mesh", "cura:cutting_mesh", "cura:anti_overhang_mesh", "cura:support_mesh"];

const ARRANGERS: [&str; 4] = ["voxnest", "slicer", "bambustudio", "cura"];

/// voxnest's own metadata, by its name without the prefix.
pub(crate) type Marks = BTreeMap<String, String>;

#[derive(Default)]
pub(super) struct Model {
    pub objects: HashMap<u32, Object>,
    pub items: Vec<Item>,
    pub marks: Marks,
    pub has_colours: bool,
    /// The extensions that it recommends and voxnest does not know.
    pub ignored: Vec<String>,
    pub is_in_mm: bool,
    /// Whether a slicer or voxnest saved it, so that its items were placed one by one.
    pub is_arranged: bool,
    /// Its objects, items and components, with those of the models that were read before it.
    pub references: usize,
}

#[derive(Default)]
pub(super) struct Object {
    pub name: String,
    pub is_printed: bool,
    pub vertices: Vec<[f32; 3]>,
    pub triangles: Vec<[u32; 3]>,
    pub components: Vec<Reference>,
}

pub(super) struct Reference {
    /// The model document that defines the object.
    pub model: Arc<str>,
    pub object: u32,
    pub transform: Affine,
}

pub(super) struct Item {
    pub reference: Reference,
    pub is_printed: bool,
    pub marks: Marks,
}

impl Model {
    pub fn parse(name: &str, text: &str, references: usize) -> Result<Self, Error> {
        // Counting takes a fraction of the time that parsing would.
        if text.len() / "<triangle ".len() > limits::TRIANGLES {
            limits::check_triangles(text.matches("<triangle ").count())?;
        }
        let mut parser = Parser { name: name.into(), unit: 1., ..Default::default() };
        parser.model.references = references;
        xml::walk(name, text, |node| match node {
            Node::Open(element) => parser.open(element),
            Node::Close(tag, content) => parser.close(tag, content),
        })?;
        Ok(parser.model)
    }
}

#[derive(Default)]
struct Parser {
    name: Arc<str>,
    model: Model,
    unit: f64,
    /// The prefixes, with their colons, of the core namespace and of voxnest's.
    core_prefix: String,
    own_prefix: Option<String>,
    /// The namespace behind each prefix, once the root element has been read.
    namespaces: Option<HashMap<String, String>>,
    /// Whether the open object has a type that is not printed. That counts only for a mesh.
    is_support: bool,
    object: Option<(u32, Object)>,
    item: Option<Item>,
    metadata: String,
}

impl Parser {
    fn open(&mut self, element: &BytesStart) -> Result<(), String> {
        let tag = element.name().into_inner();
        match (tag.strip_prefix(&self.core_prefix).unwrap_or_default(), &mut self.object) {
            ("vertex", Some((_, object))) => {
                let vertex: [f32; 3] = xml::numbers(element, ["x", "y", "z"])?;
                object.vertices.push(vertex.map(|value| (f64::from(value) * self.unit) as f32));
            }
            ("triangle", Some((_, object))) => {
                object.triangles.push(xml::numbers(element, ["v1", "v2", "v3"])?);
            }
            ("component", _) => {
                let component = self.reference(element)?;
                if let Some((_, object)) = &mut self.object {
                    object.components.push(component);
                }
            }
            ("object", _) => {
                let [id] = xml::numbers(element, ["id"])?;
                let mut object = Object { is_printed: true, ..Default::default() };
                self.is_support = false;
                for (key, value) in xml::attributes(element)? {
                    match (key.as_str(), value.as_str()) {
                        ("name", _) => object.name = value,
                        ("type", "support" | "solidsupport" | "other") => self.is_support = true,
                        (key, "lowres" | "obfuscated") if key.ends_with("resolution") => {
                            return Err(format!(
                                "object {id} is only a `{value}` stand-in; export the full mesh"
                            ));
                        }
                        _ => {}
                    }
                }
                self.count_reference()?;
                self.object = Some((id, object));
            }
            ("item", _) => {
                let printable = xml::attribute(element, "printable")?;
                let is_printed = !matches!(printable.as_deref(), Some("0" | "false"));
                let reference = self.reference(element)?;
                self.item = Some(Item { reference, is_printed, marks: Marks::new() });
            }
            ("metadata", _) => self.metadata = xml::attribute(element, "name")?.unwrap_or_default(),
            _ => match element.local_name().into_inner() {
                "model" if self.namespaces.is_none() => self.open_model(element)?,
                "colorgroup" | "texture2d" => self.model.has_colours = true,
                shape @ ("beamlattice" | "booleanshape" | "displacementmesh" | "levelset") => {
                    return Err(unsupported(shape));
                }
                _ => {}
            },
        }
        Ok(())
    }

    fn close(&mut self, tag: &str, content: &str) -> Result<(), String> {
        match tag.strip_prefix(&self.core_prefix).unwrap_or_default() {
            "object" => {
                let Some((id, mut object)) = self.object.take() else { return Ok(()) };
                object.is_printed &= !self.is_support || !object.components.is_empty();
                if self.model.objects.insert(id, object).is_some() {
                    return Err(damaged(format!("two objects have the id {id}")));
                }
            }
            "item" => self.model.items.extend(self.item.take()),
            "metadata" => self.close_metadata(content.trim())?,
            _ => {}
        }
        Ok(())
    }

    fn open_model(&mut self, element: &BytesStart) -> Result<(), String> {
        let attributes: HashMap<_, _> = xml::attributes(element)?.into_iter().collect();
        if let Some(prefix) = element.name().prefix() {
            self.core_prefix = format!("{}:", prefix.into_inner());
        }
        let own = attributes.iter().filter(|(_, namespace)| *namespace == NAMESPACE);
        self.own_prefix = own
            .filter_map(|(key, _)| key.strip_prefix("xmlns:"))
            .min()
            .map(|prefix| format!("{prefix}:"));
        self.unit = match attributes.get("unit").map_or("millimeter", String::as_str) {
            "micron" => 0.001,
            "millimeter" => 1.,
            "centimeter" => 10.,
            "inch" => 25.4,
            "foot" => 304.8,
            "meter" => 1000.,
            other => return Err(damaged(format!("{} is not a unit of 3MF", quoted(other)))),
        };
        self.model.is_in_mm = self.unit == 1.;
        let declared = |(key, namespace): (&String, &String)| {
            Some((key.strip_prefix("xmlns:")?.to_owned(), namespace.clone()))
        };
        self.namespaces = Some(attributes.iter().filter_map(declared).collect());
        let unknown = |list: &str| -> Vec<String> {
            let prefixes = attributes.get(list).into_iter().flat_map(|all| all.split_whitespace());
            let namespaces = prefixes.map(|prefix| self.namespace(prefix).unwrap_or(prefix));
            namespaces.filter(|namespace| !is_honoured(namespace)).map(String::from).collect()
        };
        if let Some(namespace) = unknown("requiredextensions").first() {
            return Err(unsupported(namespace));
        }
        self.model.ignored = unknown("recommendedextensions");
        Ok(())
    }

    fn namespace(&self, prefix: &str) -> Option<&str> {
        self.namespaces.as_ref()?.get(prefix).map(String::as_str)
    }

    fn close_metadata(&mut self, value: &str) -> Result<(), String> {
        let own = self.own_prefix.as_ref().and_then(|prefix| self.metadata.strip_prefix(prefix));
        if let Some((_, object)) = &mut self.object {
            object.is_printed &= !(CURA_MARKS.contains(&self.metadata.as_str())
                && value.eq_ignore_ascii_case("true"));
        } else if let Some(name) = own {
            let marks = self.item.as_mut().map_or(&mut self.model.marks, |item| &mut item.marks);
            if marks.len() == MOST_MARKS {
                return Err(damaged(format!("it records over {MOST_MARKS} rules in one place")));
            }
            marks.insert(name.to_owned(), value.to_owned());
        } else if self.metadata == "Application" {
            let application = value.to_lowercase();
            self.model.is_arranged = ARRANGERS.iter().any(|name| application.contains(name));
        }
        Ok(())
    }

    fn reference(&mut self, element: &BytesStart) -> Result<Reference, String> {
        self.count_reference()?;
        let [object] = xml::numbers(element, ["objectid"])?;
        let mut reference =
            Reference { model: self.name.clone(), object, transform: Affine::IDENTITY };
        for (key, value) in xml::attributes(element)? {
            let prefix = key.strip_suffix(":path");
            if prefix.is_some_and(|prefix| self.namespace(prefix).is_none_or(is_honoured)) {
                reference.model = part_name(&value).into();
            } else if key == "transform" && !value.trim().is_empty() {
                reference.transform = Affine::parse(&value, self.unit).ok_or_else(|| {
                    damaged(format!("the transform {} is not 12 finite numbers", quoted(&value)))
                })?;
            }
        }
        Ok(reference)
    }

    fn count_reference(&mut self) -> Result<(), String> {
        self.model.references += 1;
        if self.model.references > limits::INSTANCES {
            return Err(too_many_instances());
        }
        Ok(())
    }
}

fn is_honoured(namespace: &str) -> bool {
    namespace.strip_prefix(SCHEMAS).is_some_and(|name| HONOURED.contains(&name))
}

pub(super) fn too_many_instances() -> String {
    format!("it has more than {} items and components; divide it", limits::INSTANCES)
}

fn unsupported(extension: &str) -> String {
    format!(
        "it needs the 3MF extension `{extension}`, which voxnest cannot honour; export it as plain meshes"
    )
}
