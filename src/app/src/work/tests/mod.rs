//! The app's logic, driven by the same messages as the panels send.

mod adjusting;
mod builds;
mod keeping;
mod notices;
mod packing;
mod projects;
mod shapes;

use super::*;
use std::{fmt::Write, fs, path::PathBuf, sync::Arc};
use voxnest_engine::{Strategy, Transform, Volume, samples};

/// The app without a window, and a folder for its files.
pub(crate) struct Bench {
    pub app: App,
    folder: Arc<tempfile::TempDir>,
}

impl Bench {
    pub fn new() -> Self {
        Self::in_folder(Arc::new(tempfile::tempdir().unwrap()))
    }

    /// Another window of the same user.
    fn beside(&self) -> Self {
        Self::in_folder(self.folder.clone())
    }

    fn in_folder(folder: Arc<tempfile::TempDir>) -> Self {
        let mut app = App::new();
        app.insert_resource(Home(Some(folder.path().join("state"))));
        app.add_plugins((TaskPoolPlugin::default(), plugin));
        app.world_mut().resource_mut::<Recovery>().delay = std::time::Duration::from_secs(86_400);
        let mut bench = Self { app, folder };
        bench.send(Edit::Preference(change(|it| &mut it.options.strategy, Strategy::Greedy)));
        bench.send(Edit::Rule(Rule::Volume(Volume::cuboid(40., 40., 40.))));
        bench
    }

    pub fn send(&mut self, message: impl Message) {
        self.app.world_mut().write_message(message);
        self.settle();
    }

    /// Runs frames until every worker is done, and no message is on its way.
    pub fn settle(&mut self) {
        let mut quiet = 0;
        while quiet < 3 {
            self.app.update();
            quiet += 1;
            if self.get::<Workers>().are_busy() {
                quiet = 0;
                std::thread::sleep(std::time::Duration::from_millis(2));
            }
        }
    }

    pub fn get<T: Resource>(&self) -> &T {
        self.app.world().resource()
    }

    pub fn document(&self) -> &Document {
        self.get::<Project>().document()
    }

    /// Those of the first build.
    pub fn copies(&self) -> &[Instance] {
        self.get::<Project>().layout().build(0)
    }

    fn poses(&self) -> Vec<Transform> {
        self.document().layout.copies().map(|copy| copy.transform).collect()
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn write(&self, name: &str, text: &str) -> PathBuf {
        fs::write(self.path(name), text).unwrap();
        self.path(name)
    }

    pub fn cube(&self, name: &str, edge: f64) -> PathBuf {
        let (mesh, mut text) = (samples::cuboid([edge; 3]), String::new());
        mesh.vertices().iter().for_each(|[x, y, z]| writeln!(text, "v {x} {y} {z}").unwrap());
        for [a, b, c] in mesh.triangles() {
            writeln!(text, "f {} {} {}", a + 1, b + 1, c + 1).unwrap();
        }
        self.write(name, &text)
    }

    pub fn add_cubes(&mut self, quantity: usize) {
        self.cube("cube.obj", 10.);
        let order = self.write("order.csv", &format!("file,quantity\ncube.obj,{quantity}\n"));
        self.send(Open::Files(vec![order]));
    }

    pub fn with_packed_cubes(quantity: usize) -> Self {
        let mut bench = Self::new();
        bench.add_cubes(quantity);
        bench.pack();
        bench
    }

    pub fn pack(&mut self) {
        self.send(Run::Start);
    }

    /// For the first part.
    fn set(&mut self, rule: PartRule) {
        self.send(Edit::Parts(vec![self.document().ids[0]], rule));
    }

    fn shift(&mut self, copy: usize, by: [f64; 3]) {
        let copy = &self.copies()[copy];
        self.send(Edit::Place(vec![(copy.id, copy.transform.then(&Transform::translation(by)))]));
    }

    /// The number of copies in each build.
    fn counts(&self) -> Vec<usize> {
        self.document().layout.builds.iter().map(Vec::len).collect()
    }

    fn is_verified(&self) -> bool {
        self.get::<Review>().exportable(self.get()).is_ok()
    }

    fn pin(&mut self, copy: InstanceId) {
        self.send(Edit::Pin([copy].into(), true));
    }

    /// Whether the file was written.
    fn export(&mut self, name: &str) -> bool {
        self.send(Export::File(self.path(name), Format::builds(false)[0]));
        self.path(name).exists()
    }

    fn flaws(&self) -> Vec<String> {
        self.get::<Review>().flaws(self.get()).iter().map(|flaw| flaw.message.clone()).collect()
    }

    fn warnings(&self) -> String {
        let warnings = self.get::<Notices>().0.iter().filter(|it| it.tone == Tone::Warning);
        warnings.map(|it| it.text.as_str()).collect::<Vec<_>>().join("\n")
    }

    fn errors(&self) -> String {
        self.get::<Notices>().errors().collect::<Vec<_>>().join("\n")
    }
}
