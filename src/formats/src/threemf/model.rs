//! One model document of a 3MF, with every length turned into millimetres.

use super::identity::{Label, Metadatum};
use super::notes::{FILAMENT_PAINTS, SUPPORT_PAINTS, SlicerNotes};
use super::palette::{self, Indices, Paint, Palette, Resource};
use super::xml::{self, Node, damaged};
use super::{NAMESPACE, package::part_name};
use crate::affine::Affine;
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

/// The metadata that is carried from one place, and the bytes in one value.
const MOST_METADATA: usize = 256;
const LONGEST_VALUE: usize = 1 << 16;
/// Metadata under these prefixes is a slicer's settings, which do not hold for the build.
const SLICER_PREFIXES: [&str; 4] = ["cura", "slic3rpe", "BambuStudio", "OrcaSlicer"];
/// These tell of the file, not of its parts.
const ABOUT_THE_FILE: [&str; 3] = ["Application", "CreationDate", "ModificationDate"];
const ARRANGERS: [&str; 4] = ["voxnest", "slicer", "bambustudio", "cura"];

/// voxnest's own metadata, by its name without the prefix.
pub(crate) type Marks = BTreeMap<String, String>;

#[derive(Default)]
pub(super) struct Model {
    pub objects: HashMap<u32, Object>,
    pub items: Vec<Item>,
    pub marks: Marks,
    pub metadata: Vec<Metadatum>,
    /// Whether some metadata or material is too long or too damaged to be carried.
    pub has_losses: bool,
    /// The extensions that it recommends and voxnest does not know.
    pub ignored: Vec<String>,
    pub is_in_mm: bool,
    /// Whether a slicer or voxnest saved it, so that its items were placed one by one.
    pub is_arranged: bool,
    pub is_of_prusa_3: bool,
    /// Its objects, items and components, with those of the models that were read before it.
    pub references: usize,
}

#[derive(Default)]
pub(super) struct Object {
    pub name: String,
    pub is_printed: bool,
    /// Not printed as a part, but with the part that it holds up.
    pub is_support: bool,
    pub notes: SlicerNotes,
    pub vertices: Vec<[f32; 3]>,
    pub triangles: Vec<[u32; 3]>,
    pub components: Vec<Reference>,
    pub label: Label,
    pub paint: Option<Paint>,
    /// For each triangle, or empty.
    pub paints: Vec<Option<Paint>>,
}

#[derive(Clone)]
pub(super) struct Reference {
    /// The model document that defines the object.
    pub model: Arc<str>,
    pub object: u32,
    pub transform: Affine,
}

#[derive(Clone)]
pub(super) struct Item {
    pub reference: Reference,
    pub is_printed: bool,
    pub marks: Marks,
    pub label: Label,
}

impl Model {
    pub fn parse(
        name: &str,
        text: &str,
        references: usize,
        palette: &mut Palette,
    ) -> Result<Self, Error> {
        // Counting takes a fraction of the time that parsing would.
        if text.len() / "<triangle ".len() > limits::TRIANGLES {
            limits::check_triangles(text.matches("<triangle ").count())?;
        }
        let mut parser = Parser { name: name.into(), unit: 1., ..Default::default() };
        parser.model.references = references;
        parser.has_slicers_paint =
            FILAMENT_PAINTS.iter().chain(&SUPPORT_PAINTS).any(|it| text.contains(it));
        parser.palette = std::mem::take(palette);
        xml::walk(name, text, |node| match node {
            Node::Open(element) => parser.open(element),
            Node::Close(tag, content) => parser.close(tag, content),
        })?;
        *palette = parser.palette;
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
    is_unprinted: bool,
    has_slicers_paint: bool,
    object: Option<(u32, Object)>,
    item: Option<Item>,
    /// The attributes of the open metadata element.
    metadata: HashMap<String, String>,
    palette: Palette,
    indices: Indices,
    /// With its id.
    resource: Option<(u32, Resource)>,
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
                if self.has_slicers_paint {
                    note_slicers_paint(element, &mut object.notes)?;
                }
                if !self.indices.is_empty() {
                    let own = paint(element, "p1", object.paint, &self.indices)?;
                    if own.is_some() && own != object.paint {
                        object.paints.resize(object.triangles.len() - 1, None);
                        object.paints.push(own);
                    }
                }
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
                object.label = label(element)?;
                object.paint = paint(element, "pindex", None, &self.indices)?;
                self.is_unprinted = false;
                for (key, value) in xml::attributes(element)? {
                    match (key.as_str(), value.as_str()) {
                        ("name", _) => object.name = value,
                        ("type", kind @ ("support" | "solidsupport" | "other")) => {
                            self.is_unprinted = true;
                            object.is_support = kind != "other";
                        }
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
                let (reference, label) = (self.reference(element)?, label(element)?);
                self.item = Some(Item { reference, is_printed, marks: Marks::new(), label });
            }
            ("metadata", _) => self.metadata = xml::attributes(element)?.into_iter().collect(),
            _ => match element.local_name().into_inner() {
                "model" if self.namespaces.is_none() => self.open_model(element)?,
                name if palette::is_resource(name) && palette::is_plain_name(name) => {
                    let id = xml::attribute(element, "id")?.and_then(|id| id.trim().parse().ok());
                    self.resource = id.zip(Resource::open(element, &self.indices)?);
                    self.model.has_losses |= self.resource.is_none();
                }
                shape @ ("beamlattice" | "booleanshape" | "displacementmesh" | "levelset") => {
                    return Err(unsupported(shape));
                }
                _ => {
                    if let Some((_, resource)) = &mut self.resource {
                        resource.add_entry(element)?;
                    }
                }
            },
        }
        Ok(())
    }

    fn close(&mut self, tag: &str, content: &str) -> Result<(), String> {
        match tag.strip_prefix(&self.core_prefix).unwrap_or_default() {
            "object" => {
                let Some((id, mut object)) = self.object.take() else { return Ok(()) };
                if !object.paints.is_empty() {
                    object.paints.resize(object.triangles.len(), None);
                }
                object.is_printed &= !self.is_unprinted || !object.components.is_empty();
                object.is_support &= !object.is_printed;
                if self.model.objects.insert(id, object).is_some() {
                    return Err(damaged(format!("two objects have the id {id}")));
                }
            }
            "item" => self.model.items.extend(self.item.take()),
            "metadata" => self.close_metadata(content.trim())?,
            _ => {
                let closed = self.resource.take_if(|_| palette::is_resource(without_prefix(tag)));
                if let Some((id, resource)) = closed {
                    self.indices.insert(id, self.palette.resources.len() as u32);
                    self.palette.resources.push(resource);
                }
            }
        }
        Ok(())
    }

    fn open_model(&mut self, element: &BytesStart) -> Result<(), String> {
        let attributes: HashMap<_, _> = xml::attributes(element)?.into_iter().collect();
        if let Some(prefix) = element.name().prefix() {
            self.core_prefix = format!("{}:", prefix.into_inner());
        }
        let unit = attributes.get("unit").map_or("millimeter", String::as_str);
        self.unit = millimetres(unit)
            .ok_or_else(|| damaged(format!("{} is not a unit of 3MF", quoted(unit))))?;
        self.model.is_in_mm = self.unit == 1.;
        let declared = |(key, namespace): (&String, &String)| {
            Some((key.strip_prefix("xmlns:")?.to_owned(), namespace.clone()))
        };
        let namespaces: HashMap<_, _> = attributes.iter().filter_map(declared).collect();
        let own = namespaces.iter().filter(|(_, namespace)| *namespace == NAMESPACE).min();
        self.own_prefix = own.map(|(prefix, _)| format!("{prefix}:"));
        self.namespaces = Some(namespaces);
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
        let written = self.metadata.get("name").cloned().unwrap_or_default();
        let own = self.own_prefix.as_ref().and_then(|prefix| written.strip_prefix(prefix));
        if own.is_none() {
            self.carry_metadatum(&written, value);
        }
        if let Some((_, object)) = &mut self.object {
            if CURA_MARKS.contains(&written.as_str()) && value.eq_ignore_ascii_case("true") {
                object.is_printed = false;
                object.is_support = written == "cura:support_mesh";
            } else if let Some(key) = written.strip_prefix("cura:") {
                object.notes.set(key, value);
            }
        } else if let Some(name) = own {
            let marks = self.item.as_mut().map_or(&mut self.model.marks, |item| &mut item.marks);
            if marks.len() == MOST_MARKS {
                return Err(damaged(format!("it records over {MOST_MARKS} rules in one place")));
            }
            marks.insert(name.to_owned(), value.to_owned());
        } else if written == "Application" {
            let application = value.to_lowercase();
            self.model.is_of_prusa_3 = application.starts_with("prusaslicer-3");
            self.model.is_arranged = ARRANGERS.iter().any(|name| application.contains(name));
        }
        Ok(())
    }

    fn carry_metadatum(&mut self, written: &str, value: &str) {
        let (prefix, name) = written.split_once(':').unwrap_or(("", written));
        let is_of_no_use = SLICER_PREFIXES.contains(&prefix) || ABOUT_THE_FILE.contains(&written);
        if is_of_no_use || name.is_empty() || value.is_empty() {
            return;
        }
        let declared = self.metadata.get(&format!("xmlns:{prefix}")).map(String::as_str);
        let uri = declared.or(self.namespace(prefix)).filter(|uri| !uri.is_empty());
        let uri = uri.map_or_else(|| format!("urn:voxnest:undeclared:{prefix}"), String::from);
        let size = uri.len() + value.len();
        let datum = Metadatum {
            namespace: (!prefix.is_empty()).then(|| (prefix.to_owned(), uri)),
            name: name.into(),
            value: value.into(),
            kind: self.metadata.get("type").cloned(),
            is_preserved: self.metadata.get("preserve").is_some_and(|it| it == "1" || it == "true"),
        };
        let place = match (&mut self.object, &mut self.item) {
            (Some((_, object)), _) => &mut object.label.metadata,
            (_, Some(item)) => &mut item.label.metadata,
            _ => &mut self.model.metadata,
        };
        if place.len() < MOST_METADATA && size <= LONGEST_VALUE {
            place.push(datum);
        } else {
            self.model.has_losses = true;
        }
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

/// The length of one of 3MF's units.
pub(crate) fn millimetres(unit: &str) -> Option<f64> {
    let names = ["micron", "millimeter", "centimeter", "inch", "foot", "meter"];
    Some([0.001, 1., 10., 25.4, 304.8, 1000.][names.iter().position(|name| *name == unit)?])
}

fn note_slicers_paint(triangle: &BytesStart, notes: &mut SlicerNotes) -> Result<(), String> {
    for (key, value) in xml::attributes(triangle)? {
        notes.asks_for_supports |= SUPPORT_PAINTS.contains(&key.as_str());
        if FILAMENT_PAINTS.contains(&key.as_str()) {
            notes.add_paint(&value);
            // Its bare triangles keep the object's own.
            notes.filaments.insert(0);
        }
    }
    Ok(())
}

fn without_prefix(name: &str) -> &str {
    name.rsplit(':').next().unwrap_or(name)
}

fn label(element: &BytesStart) -> Result<Label, String> {
    let mut label = Label::default();
    for (key, value) in xml::attributes(element)? {
        match without_prefix(&key) {
            "partnumber" => label.part_number = Some(value),
            "UUID" => label.uuid = Some(value),
            _ => {}
        }
    }
    Ok(label)
}

/// Of an object or a triangle. `first` names the attribute with its first or only entry.
fn paint(
    element: &BytesStart,
    first: &str,
    inherited: Option<Paint>,
    indices: &Indices,
) -> Result<Option<Paint>, String> {
    let attributes = xml::attributes(element)?;
    let number = |name: &str| {
        let (_, value) = attributes.iter().find(|(key, _)| key == name)?;
        value.trim().parse::<u32>().ok()
    };
    let (resource, entry) = match number("pid") {
        Some(id) => (indices.get(&id).copied(), number(first).or(Some(0))),
        None => (inherited.map(|paint| paint.resource), number(first)),
    };
    Ok(resource.zip(entry).map(|(resource, entry)| Paint {
        resource,
        corners: [entry, number("p2").unwrap_or(entry), number("p3").unwrap_or(entry)],
    }))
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
