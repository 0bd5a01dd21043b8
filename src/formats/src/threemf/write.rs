//! Invariant: the bytes depend on the build alone, not on the time, the system or the threads.

use super::build_list::Place;
use super::identity::{Identity, Label, Metadatum, Surface};
use super::labelling::Labelling;
use super::palette::{Paint, Palette};
use super::{NAMESPACE, ROOT_MODEL, SIGNATURE, record};
use crate::stored::forms::{Form, Pose};
use crate::text::escape;
use rayon::prelude::*;
use std::collections::{BTreeSet, HashMap};
use std::fmt::Write as _;
use std::io::{self, Cursor, Write};
use std::sync::Arc;
use voxnest_engine::{Build, Job, Mesh, Part, Transform};
use zip::{CompressionMethod, DateTime, System, ZipWriter, write::SimpleFileOptions};

const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";
const CONTENT_TYPES: &str = r#"<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">
<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
<Default Extension="model" ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/>
"#;
const RELATIONSHIPS: &str = r#"<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">
<Relationship Id="rel0" Target="/3D/3dmodel.model" Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/>
</Relationships>
"#;
const TEXTURES: &str = "3D/Textures/";
/// For the triangles without paint in an object whose others have some.
const UNPAINTED: &str = r##"<base name="unpainted" displaycolor="#FFFFFF"/>"##;
/// Vertices or triangles in one piece of text, and pieces that are formatted at once.
const PIECE: usize = 4096;
const BATCH: usize = 16;

/// For each triangle; with the id of their palette's first resource.
type Paints<'a> = (&'a [Option<Paint>], usize);

/// A stretch of the model that one thread turns into text.
enum Piece<'a> {
    Text(String),
    /// Moved first, if there is a transform.
    Vertices(&'a [[f32; 3]], Option<Transform>),
    Scaled(&'a [[f32; 3]], f64),
    /// With the index of their mesh's first vertex.
    Triangles(&'a [[u32; 3]], usize, Option<Paints<'a>>),
}

/// A 3MF in the making. Each method that adds an object returns its id.
#[derive(Default)]
pub(crate) struct Document<'a> {
    pieces: Vec<Piece<'a>>,
    objects: usize,
    items: String,
    /// For each object, the items that it has.
    instances: HashMap<usize, usize>,
    attachments: Vec<(String, Vec<u8>)>,
    /// The attributes of the build.
    build: String,
    /// The id of the first resource of each palette that has been added.
    palettes: HashMap<*const Palette, usize>,
}

/// The default 3MF: an object for each distinct part, and an item for each copy.
pub(crate) fn write(sink: &mut impl Write, job: &Job, build: &Build) -> io::Result<()> {
    let marks = record::as_xml(&record::job_marks(job, build));
    let mut document = Document::new("", &format!("{SIGNATURE}\n{marks}"));
    let mut labelling = Labelling::new(job, build);
    let blank = Identity::default();
    let mut ids = HashMap::new();
    let mut marks = record::ItemMarks::new(job);
    for copy in &build.placements {
        let part @ Part { mesh, name, .. } = &job.parts[copy.part];
        let identity = Identity::of(part).unwrap_or(&blank);
        let Label { part_number, metadata, .. } = &*identity.object;
        let key = (Arc::as_ptr(mesh), name, part_number, metadata);
        let id = ids.entry(key).or_insert_with(|| document.part(part, identity, &mut labelling));
        // An item's UUID names one physical part.
        let attributes = labelling.attributes(&identity.item, part.quantity == 1);
        let metadata = labelling.metadata(identity.item.metadata.iter());
        let end = match (record::as_xml(&marks.of(copy)) + &metadata).as_str() {
            "" => "/>".into(),
            marks => format!(">\n<metadatagroup>\n{marks}</metadatagroup>\n</item>"),
        };
        document.add_item(*id, &copy.transform, &(attributes + &end));
    }
    document.build = labelling.uuid(None);
    document.declare(&labelling.namespaces());
    document.write(sink)
}

impl<'a> Document<'a> {
    /// Both arguments are XML: more attributes of the model, and its metadata.
    pub fn new(namespaces: &str, metadata: &str) -> Self {
        let head = format!(
            "{DECLARATION}<model unit=\"millimeter\" xml:lang=\"en-US\" \
             xmlns=\"http://schemas.microsoft.com/3dmanufacturing/core/2015/02\" \
             xmlns:voxnest=\"{NAMESPACE}\"{namespaces}>\n{metadata}<resources>\n"
        );
        Self { pieces: vec![Piece::Text(head)], ..Self::default() }
    }

    /// With the middle of its box at the origin. [`middle_of`] puts it back.
    pub fn centred(&mut self, name: &str, mesh: &'a Mesh) -> usize {
        self.merged(name, &[(mesh, Some(middle_of(mesh).inverse()))])
    }

    /// A mesh that Cura takes for a blocker of supports, which prints nothing.
    pub fn blocker(&mut self, name: &str, mesh: &'a Mesh) -> usize {
        let mark = r#"<metadata name="cura:anti_overhang_mesh" preserve="true" type="xs:string">True</metadata>"#;
        self.declare(r#" xmlns:cura="http://software.ultimaker.com/xml/cura/3mf/2015/10""#);
        self.open_object(name, "", &format!("<metadatagroup>\n{mark}\n</metadatagroup>\n"));
        self.close_with_meshes(&[(mesh, Some(middle_of(mesh).inverse()))])
    }

    /// One mesh that is all of these, in order.
    pub fn merged(&mut self, name: &str, meshes: &[(&'a Mesh, Option<Transform>)]) -> usize {
        self.open_object(name, "", "");
        self.close_with_meshes(meshes)
    }

    fn close_with_meshes(&mut self, meshes: &[(&'a Mesh, Option<Transform>)]) -> usize {
        self.pieces.push(Piece::Text("<mesh>\n<vertices>\n".into()));
        for &(mesh, at) in meshes {
            self.pieces.extend(mesh.vertices().chunks(PIECE).map(|some| Piece::Vertices(some, at)));
        }
        self.pieces.push(Piece::Text("</vertices>\n<triangles>\n".into()));
        let mut first = 0;
        for (mesh, _) in meshes {
            let chunks = mesh.triangles().chunks(PIECE);
            self.pieces.extend(chunks.map(|some| Piece::Triangles(some, first, None)));
            first += mesh.vertices().len();
        }
        self.pieces.push(Piece::Text("</triangles>\n</mesh>\n</object>\n".into()));
        self.objects
    }

    /// An object with all that the part's own 3MF said of it.
    fn part(&mut self, part: &'a Part, identity: &Identity, labelling: &mut Labelling) -> usize {
        let surface = Identity::of(part).and_then(|own| own.skin.surface.as_ref());
        let surface = surface.and_then(|it| Some((it, it.scale_for(&part.mesh)?)));
        let paints = surface.map_or(&[][..], |(surface, _)| &surface.paints);
        let first_id = if identity.skin.is_painted() { self.palette(&identity.palette) } else { 0 };
        let usual = if paints.contains(&None) {
            self.objects += 1;
            let text =
                format!("<basematerials id=\"{}\">{UNPAINTED}</basematerials>\n", self.objects);
            self.pieces.push(Piece::Text(text));
            Some((self.objects, 0))
        } else {
            let paint = identity.skin.paint.or(paints.first().copied().flatten());
            paint.map(|paint| (first_id + paint.resource as usize, paint.corners[0]))
        };
        let mut attributes = labelling.attributes(&identity.object, true);
        attributes.extend(usual.map(|(id, entry)| format!(" pid=\"{id}\" pindex=\"{entry}\"")));

        let is_renamed = !identity.name.is_empty() && identity.name != part.name;
        let old_name = is_renamed.then(|| Metadatum::of_source("name", identity.name.clone()));
        let metadata = identity.object.metadata.iter().chain(&*identity.model).chain(&old_name);
        let metadata = match labelling.metadata(metadata).as_str() {
            "" => String::new(),
            some => format!("<metadatagroup>\n{some}</metadatagroup>\n"),
        };
        self.open_object(&part.name, &attributes, &metadata);
        match surface {
            Some((surface, scale)) => self.close_with_surface(surface, scale, first_id),
            None => self.close_with_meshes(&[(&part.mesh, None)]),
        }
    }

    fn close_with_surface(&mut self, surface: &'a Surface, scale: f64, first_id: usize) -> usize {
        self.pieces.push(Piece::Text("<mesh>\n<vertices>\n".into()));
        self.pieces.extend(surface.vertices.chunks(PIECE).map(|some| Piece::Scaled(some, scale)));
        self.pieces.push(Piece::Text("</vertices>\n<triangles>\n".into()));
        let mut paints = surface.paints.chunks(PIECE).map(|some| (some, first_id));
        let chunks = surface.triangles.chunks(PIECE);
        self.pieces.extend(chunks.map(|some| Piece::Triangles(some, 0, paints.next())));
        self.pieces.push(Piece::Text("</triangles>\n</mesh>\n</object>\n".into()));
        self.objects
    }

    /// Adds its resources and images, once, and returns the first one's id.
    fn palette(&mut self, palette: &Palette) -> usize {
        let next_id = self.objects + 1;
        let first_id = *self.palettes.entry(palette).or_insert(next_id);
        if first_id == next_id {
            let text = palette.text(first_id, |image| {
                let extension = if image.starts_with(b"\xff\xd8") { "jpeg" } else { "png" };
                let name = format!("{TEXTURES}{}.{extension}", self.attachments.len() + 1);
                self.attach(&name, image);
                format!("/{name}")
            });
            self.pieces.push(Piece::Text(text));
            self.objects += palette.resources.len();
        }
        first_id
    }

    /// Adds attributes to the model's own element.
    fn declare(&mut self, namespaces: &str) {
        if let Some(Piece::Text(head)) = self.pieces.first_mut() {
            *head = head.replacen(" xmlns:voxnest=", &format!("{namespaces} xmlns:voxnest="), 1);
        }
    }

    /// Each texture must be related to the model that uses it.
    fn relate_textures(&mut self) {
        let kind = "http://schemas.microsoft.com/3dmanufacturing/2013/01/3dtexture";
        let names = self.attachments.iter().map(|(name, _)| name);
        let mut links = String::new();
        for (number, name) in names.filter(|name| name.starts_with(TEXTURES)).enumerate() {
            writeln!(links, r#"<Relationship Id="t{number}" Target="/{name}" Type="{kind}"/>"#)
                .ok();
        }
        if !links.is_empty() {
            let head = RELATIONSHIPS.lines().next().unwrap_or_default();
            let text = format!("{DECLARATION}{head}\n{links}</Relationships>\n");
            self.attach("3D/_rels/3dmodel.model.rels", text);
        }
    }

    /// An object that is made of earlier ones.
    pub fn group(&mut self, name: &str, members: &[(usize, Transform)]) -> usize {
        let mut text = String::from("<components>\n");
        for (id, at) in members {
            writeln!(text, "<component objectid=\"{id}\" transform=\"{}\"/>", Pose(*at).text())
                .ok();
        }
        self.open_object(name, "", &(text + "</components>\n</object>\n"));
        self.objects
    }

    /// An item with the slicers' own attribute `printable`, unless it is `None`.
    pub fn item(&mut self, id: usize, at: &Transform, printable: Option<bool>) -> Place {
        let attribute = printable.map(|is| format!(" printable=\"{}\"", u8::from(is)));
        self.add_item(id, at, &(attribute.unwrap_or_default() + "/>"));
        let count = self.instances.entry(id).or_default();
        *count += 1;
        Place { object: id as u32, instance: *count - 1, piece: None }
    }

    /// Adds a file to the archive.
    pub fn attach(&mut self, name: &str, content: impl Into<Vec<u8>>) {
        self.attachments.push((name.into(), content.into()));
    }

    pub fn write(mut self, sink: &mut impl Write) -> io::Result<()> {
        let end =
            format!("</resources>\n<build{}>\n{}</build>\n</model>\n", self.build, self.items);
        self.pieces.push(Piece::Text(end));
        let options = entry_options();
        // Zipped in memory: the library hides why a write failed, and prints when it is then dropped.
        let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
        let types = self.content_types();
        self.relate_textures();
        for (name, text) in [("[Content_Types].xml", &*types), ("_rels/.rels", RELATIONSHIPS)] {
            archive.start_file(name, options)?;
            write!(archive, "{DECLARATION}{text}")?;
        }
        let may_pass_4_gib = self.pieces.iter().map(Piece::count).sum::<usize>() > 50_000_000;
        archive.start_file(ROOT_MODEL, options.large_file(may_pass_4_gib))?;
        // One batch is compressed while the next is formatted; the empty one at the end drains.
        let mut ready: Vec<String> = Vec::new();
        for batch in self.pieces.chunks(BATCH).chain([&[][..]]) {
            let (written, next) = rayon::join(
                || ready.iter().try_for_each(|text| archive.write_all(text.as_bytes())),
                || batch.par_iter().map(Piece::text).collect(),
            );
            written?;
            ready = next;
        }
        for (name, content) in &self.attachments {
            archive.start_file(name, options)?;
            archive.write_all(content)?;
        }
        sink.write_all(archive.finish()?.get_ref())
    }

    fn open_object(&mut self, name: &str, attributes: &str, content: &str) {
        self.objects += 1;
        let (id, name) = (self.objects, escape(name));
        let text =
            format!("<object id=\"{id}\" type=\"model\" name=\"{name}\"{attributes}>\n{content}");
        self.pieces.push(Piece::Text(text));
    }

    fn add_item(&mut self, id: usize, at: &Transform, end: &str) {
        writeln!(self.items, "<item objectid=\"{id}\" transform=\"{}\"{end}", Pose(*at).text())
            .ok();
    }

    fn content_types(&self) -> String {
        let extensions = self.attachments.iter().filter_map(|(name, _)| name.rsplit_once('.'));
        let extensions: BTreeSet<String> = extensions.map(|(_, end)| escape(end)).collect();
        let mut text = String::from(CONTENT_TYPES);
        for extension in extensions {
            let kind = match extension.as_str() {
                "png" => "image/png",
                "jpeg" => "image/jpeg",
                _ => "text/plain",
            };
            writeln!(text, "<Default Extension=\"{extension}\" ContentType=\"{kind}\"/>").ok();
        }
        text + "</Types>\n"
    }
}

/// From the origin to the middle of the mesh's box.
pub(crate) fn middle_of(mesh: &Mesh) -> Transform {
    let bounds = mesh.bounds();
    Transform::translation([0, 1, 2].map(|axis| bounds.min[axis].midpoint(bounds.max[axis])))
}

/// A `mesh` element, moved by `at`, for a model whose unit is so many mm.
pub(crate) fn mesh_text(mesh: &Mesh, at: &Transform, unit: f64) -> String {
    let mut vertices = String::new();
    push_vertices(&mut vertices, mesh.vertices(), |point| at.apply(point).map(|it| it / unit));
    let triangles = Piece::Triangles(mesh.triangles(), 0, None).text();
    format!(
        "<mesh>\n<vertices>\n{vertices}</vertices>\n<triangles>\n{triangles}</triangles>\n</mesh>\n"
    )
}

/// How every file in an archive is stored.
pub(crate) fn entry_options() -> SimpleFileOptions {
    SimpleFileOptions::default()
        .compression_method(CompressionMethod::Deflated)
        .compression_level(Some(1))
        .system(System::Dos)
        .last_modified_time(DateTime::default())
}

impl Piece<'_> {
    fn count(&self) -> usize {
        match self {
            Self::Text(_) => 0,
            Self::Vertices(vertices, _) | Self::Scaled(vertices, _) => vertices.len(),
            Self::Triangles(triangles, ..) => triangles.len(),
        }
    }

    fn text(&self) -> String {
        let mut text = String::with_capacity(self.count() * 64);
        match self {
            Self::Text(fixed) => text.push_str(fixed),
            Self::Vertices(vertices, at) => {
                push_vertices(&mut text, vertices, |point| at.map_or(point, |at| at.apply(point)))
            }
            Self::Scaled(vertices, scale) => {
                push_vertices(&mut text, vertices, |point| point.map(|it| it * scale))
            }
            Self::Triangles(triangles, first, paints) => {
                let (paints, first_id) = paints.unwrap_or_default();
                let leads = ["<triangle v1=\"", "\" v2=\"", "\" v3=\""];
                let mut digits = itoa::Buffer::new();
                for (index, corners) in triangles.iter().enumerate() {
                    for (lead, corner) in leads.iter().zip(corners) {
                        text.push_str(lead);
                        text.push_str(digits.format(first + *corner as usize));
                    }
                    text.push('"');
                    if let Some(Some(Paint { resource, corners: [a, b, c] })) = paints.get(index) {
                        let id = first_id + *resource as usize;
                        write!(text, r#" pid="{id}" p1="{a}" p2="{b}" p3="{c}""#).ok();
                    }
                    text.push_str("/>\n");
                }
            }
        }
        text
    }
}

fn push_vertices(text: &mut String, vertices: &[[f32; 3]], map: impl Fn([f64; 3]) -> [f64; 3]) {
    let mut digits = ryu::Buffer::new();
    for vertex in vertices.iter().map(|vertex| map(vertex.map(f64::from))) {
        for (lead, value) in ["<vertex x=\"", "\" y=\"", "\" z=\""].iter().zip(vertex) {
            text.push_str(lead);
            text.push_str(digits.format_finite(value as f32));
        }
        text.push_str("\"/>\n");
    }
}
