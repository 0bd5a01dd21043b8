//! No two modules of a folder use each other, directly or through others. A folder counts as one
//! module among its neighbours, and its files may use what its `mod.rs` defines.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// From the crate's root.
type ItemPath = Vec<String>;

/// For each module, the neighbours that it uses.
type Graph = BTreeMap<ItemPath, BTreeSet<ItemPath>>;

/// Each module, with every path that its file names.
struct Modules(BTreeMap<ItemPath, Vec<ItemPath>>);

impl Modules {
    fn read(root: &Path) -> Self {
        let mut modules = Self(BTreeMap::new());
        modules.read_folder(root, &[]);
        modules
    }

    fn read_folder(&mut self, folder: &Path, parent: &[String]) {
        for entry in fs::read_dir(folder).unwrap() {
            let path = entry.unwrap().path();
            let name = path.file_stem().unwrap().to_string_lossy().into_owned();
            let mut module = parent.to_vec();
            match name.as_str() {
                "tests" | "testing" => continue,
                "lib" | "mod" => {}
                _ => module.push(name),
            }
            if path.is_dir() {
                self.read_folder(&path, &module);
            } else if path.extension().is_some_and(|extension| extension == "rs") {
                let tokens = fs::read_to_string(&path).unwrap().parse().unwrap();
                self.0.insert(module, paths_in(tokens, &[]));
            }
        }
    }

    /// The module that defines what `from` calls `path`, if it is in this crate.
    fn resolve(&self, from: &[String], path: &[String]) -> Option<ItemPath> {
        let mut module = from.to_vec();
        for (index, name) in path.iter().enumerate() {
            match name.as_str() {
                "crate" => module.clear(),
                "super" => _ = module.pop(),
                "self" => {}
                _ if self.0.contains_key(&joined(&module, name)) => module.push(name.clone()),
                _ if index == 0 => return None,
                _ => return self.home_of(&module, name).or(Some(module)),
            }
        }
        Some(module)
    }

    /// Where a name is defined that `module` has taken from one of its own modules.
    fn home_of(&self, module: &[String], name: &str) -> Option<ItemPath> {
        let mut paths = self.0.get(module)?.iter();
        let import = paths.find(|path| {
            path[path.len() - 1] == name && self.0.contains_key(&joined(module, &path[0]))
        })?;
        self.resolve(module, import)
    }

    fn graph(&self) -> Graph {
        let mut graph = Graph::new();
        for (from, paths) in &self.0 {
            for to in paths.iter().filter_map(|path| self.resolve(from, path)) {
                if let Some(fork) = from.iter().zip(&to).position(|(a, b)| a != b) {
                    graph.entry(from[..=fork].to_vec()).or_default().insert(to[..=fork].to_vec());
                }
            }
        }
        graph
    }
}

fn joined(path: &[String], name: &str) -> ItemPath {
    path.iter().cloned().chain([name.to_owned()]).collect()
}

/// The paths of two or more names, outside `mod tests`. `prefix` is what stands before braces.
fn paths_in(tokens: TokenStream, prefix: &[String]) -> Vec<ItemPath> {
    let mut paths = Vec::new();
    let mut path = prefix.to_vec();
    let mut colons = 0;
    for token in tokens {
        match token {
            TokenTree::Punct(mark) if mark.as_char() == ':' => {
                colons += 1;
                continue;
            }
            TokenTree::Ident(name) if colons == 2 => path.push(name.to_string()),
            TokenTree::Group(group) if colons == 2 && group.delimiter() == Delimiter::Brace => {
                paths.extend(paths_in(group.stream(), &std::mem::take(&mut path)));
            }
            TokenTree::Group(_) if path == ["tests"] => {}
            TokenTree::Ident(name) => {
                paths.push(std::mem::replace(&mut path, joined(prefix, &name.to_string())));
            }
            other => {
                paths.push(std::mem::take(&mut path));
                if let TokenTree::Group(group) = other {
                    paths.extend(paths_in(group.stream(), &[]));
                }
            }
        }
        colons = 0;
    }
    paths.push(path);
    paths.retain(|path| path.len() > prefix.len().max(1));
    paths
}

fn reaches(graph: &Graph, from: &ItemPath, goal: &ItemPath) -> bool {
    let mut seen = BTreeSet::new();
    let mut waiting = vec![from];
    while let Some(module) = waiting.pop() {
        if seen.insert(module) {
            waiting.extend(graph.get(module).into_iter().flatten());
        }
    }
    seen.contains(goal)
}

/// Each use that is part of a cycle.
fn cycles(root: &Path) -> Vec<String> {
    let graph = Modules::read(root).graph();
    assert!(!graph.is_empty(), "no module of {} uses another", root.display());
    let mut uses = Vec::new();
    for (from, used) in &graph {
        for to in used.iter().filter(|to| reaches(&graph, to, from)) {
            uses.push(format!("{} uses {}", from.join("::"), to.join("::")));
        }
    }
    uses
}

#[test]
fn no_crate_has_a_module_cycle() {
    for folder in ["src/engine/src", "src/formats/src", "src/app/src", "src/cli"] {
        let found = cycles(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder));
        assert!(found.is_empty(), "{folder}: {found:#?}");
    }
}

#[test]
fn a_cycle_is_found_through_exports_braces_and_expressions() {
    let root = tempfile::tempdir().unwrap();
    let files = [
        ("lib.rs", "pub use a::A; mod a; mod b; mod c; mod d;"),
        ("a.rs", "use crate::{b::{self, B}, d::D};"),
        ("b/mod.rs", "mod inner;"),
        ("b/inner.rs", "fn f() { g(super::super::c::h()) }"),
        ("c.rs", "use crate::A;"),
        ("d.rs", "// crate::A\nmod tests { use crate::A; }"),
    ];
    fs::create_dir(root.path().join("b")).unwrap();
    for (name, text) in files {
        fs::write(root.path().join(name), text).unwrap();
    }
    assert_eq!(cycles(root.path()), ["a uses b", "b uses c", "c uses a"]);
}
