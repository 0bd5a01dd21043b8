//! Printer profiles: the built-in ones, and the user's own.

use crate::atomic::write_atomic;
use crate::error::{did_you_mean, quoted};
use crate::files::read_bytes;
use crate::paths::{entries, extension, stem};
use crate::printer_file::{PrinterFile, figures_of, parse};
use crate::{Error, stored, text};
use itertools::Itertools;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};
use voxnest_engine::Printer;

macro_rules! embed {
    ($($id:literal)*) => {
        &[$(($id, include_str!(concat!("../../../assets/printers/", $id, ".ron")))),*]
    };
}

const BUILT_IN: &[(&str, &str)] = embed! {
    "anycubic-kobra-3" "anycubic-photon-mono-4" "anycubic-photon-mono-m5s" "bambu-a1"
    "bambu-a1-mini" "bambu-h2d" "bambu-p1s" "bambu-x1c" "creality-ender-3" "elegoo-mars-4-ultra"
    "elegoo-saturn-4-ultra" "eos-p110" "eos-p396" "eos-p770" "flsun-qqs-pro" "formlabs-form-4"
    "formlabs-fuse-1-plus" "formlabs-fuse-x1" "hp-1200" "hp-4200" "hp-5200" "hp-5600" "hp-580"
    "phrozen-sonic-mighty-8k" "phrozen-sonic-mini-8k-s" "prusa-core-one" "prusa-mini" "prusa-mk3s"
    "prusa-mk4" "prusa-mk4s" "prusa-sl1s" "prusa-xl" "sinterit-lisa-x" "sintratec-s2"
    "stratasys-h350" "voron-0" "voron-2.4-300" "voron-2.4-350"
};

/// Writes the profile as `ID.ron` in a folder, such as [`user_folder`].
pub fn write(printer: &Printer, folder: &Path) -> Result<(), Error> {
    if key(&printer.id).is_empty() || printer.id.contains(['/', '\\']) {
        return Err(Error::plain("a printer needs a name with a letter or a digit; give one"));
    }
    let path = folder.join(format!("{}.ron", printer.id));
    let text = stored::print(&PrinterFile::of(printer));
    let text = text.map_err(|error| Error::new(&path, error.to_string()))?;
    parse(&printer.id, &text).map_err(|error| Error::plain(error.message))?;
    // If this fails, the writing says why.
    _ = fs::create_dir_all(folder);
    write_atomic(&path, |sink| sink.write_all(text.as_bytes()))
}

/// The built-in profiles and those in [`user_folder`], by id, followed by the errors
/// of any that cannot be read. A user's profile replaces a built-in one with its id.
pub fn all() -> (Vec<Printer>, Vec<Error>) {
    let built_in = BUILT_IN.iter().map(|(id, text)| parse(id, text));
    let (mut printers, mut errors) = (std::collections::BTreeMap::new(), Vec::new());
    for profile in built_in.chain(user_files().iter().map(|file| read(file))) {
        match profile {
            Ok(printer) => drop(printers.insert(printer.id.clone(), printer)),
            Err(error) => errors.push(error),
        }
    }
    (printers.into_values().collect(), errors)
}

/// The profile in a `.ron` file, or the one with this id or name. Case and punctuation do not
/// count, and the maker may be left out where that leaves no doubt.
pub fn find(name: &str) -> Result<Printer, Error> {
    if extension(Path::new(name)) == "ron" {
        return read(Path::new(name));
    }
    let wanted = key(name);
    // Read on its own, so that a broken profile is reported and not passed over.
    if let Some(file) = user_files().iter().find(|file| key(&stem(file)) == wanted) {
        return read(file);
    }
    let (printers, _) = all();
    let is_exact = |printer: &&Printer| key(&printer.id) == wanted || key(&printer.name) == wanted;
    let is_model = |printer: &&Printer| {
        let mut tails = printer.id.match_indices('-').map(|(at, _)| &printer.id[at..]);
        tails.any(|tail| key(tail) == wanted)
    };
    let found =
        printers.iter().find(is_exact).or(printers.iter().filter(is_model).exactly_one().ok());
    found.cloned().ok_or_else(|| {
        let hint = nearest_id(name, &printers);
        Error::plain(format!(
            "{} is not a printer{hint}; `voxnest printers` lists them",
            quoted(name)
        ))
    })
}

/// Where users keep their own profiles: `VOXNEST_PRINTERS`, or `voxnest/printers` in the
/// system's folder for settings.
pub fn user_folder() -> Option<PathBuf> {
    let variable = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let settings = if cfg!(windows) {
        variable("APPDATA")
    } else if cfg!(target_os = "macos") {
        variable("HOME").map(|home| home.join("Library/Application Support"))
    } else {
        variable("XDG_CONFIG_HOME").or_else(|| Some(variable("HOME")?.join(".config")))
    };
    variable("VOXNEST_PRINTERS").or_else(|| Some(settings?.join("voxnest").join("printers")))
}

/// Whether its name brings back its figures, here and for a user who has no profiles of their own.
pub(crate) fn is_built_in(printer: &Printer) -> bool {
    let figures = |it: &Printer| Printer { id: String::new(), ..figures_of(it) };
    let is_it = |other: Printer| figures(&other) == figures(printer);
    let Ok(found) = find(&printer.name) else { return false };
    let built_in = BUILT_IN.iter().find(|(id, _)| *id == found.id);
    built_in.is_some_and(|(id, text)| parse(id, text).is_ok_and(is_it)) && is_it(found)
}

pub(crate) fn read(path: &Path) -> Result<Printer, Error> {
    parse(&stem(path), &text::decode(&read_bytes(path)?)).map_err(|error| error.in_file(path))
}

fn user_files() -> Vec<PathBuf> {
    let paths = user_folder().into_iter().flat_map(|folder| entries(&folder));
    paths.filter(|path| extension(path) == "ron").collect()
}

fn key(name: &str) -> String {
    name.to_lowercase().replace('+', "plus").chars().filter(|c| c.is_alphanumeric()).collect()
}

/// Suggests an id that holds the name, or else one that is spelled like it.
fn nearest_id(name: &str, printers: &[Printer]) -> String {
    let wanted = key(name);
    let ids = || printers.iter().map(|printer| printer.id.as_str());
    let holders: Vec<&str> =
        ids().filter(|id| wanted.len() > 1 && key(id).contains(&wanted)).collect();
    if holders.is_empty() {
        did_you_mean(name, ids())
    } else {
        format!(" (did you mean `{}`?)", holders.join("` or `"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use voxnest_engine::Mode;

    #[test]
    fn every_profile_is_embedded_and_says_where_its_figures_come_from() {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../assets/printers");
        assert_eq!(fs::read_dir(folder).unwrap().count(), BUILT_IN.len());
        for (id, text) in BUILT_IN {
            let printer = parse(id, text).unwrap();
            assert!(!printer.sources.is_empty() || printer.notes.contains("not checked"), "{id}");
            assert!(printer.notes.contains("default") && !printer.shrinkage.is_empty(), "{id}");
            assert_eq!(printer.mode == Mode::Stack, !printer.materials.is_empty(), "{id}");
            for material in &printer.materials {
                assert!(
                    ["default", "second-hand"].iter().any(|it| material.notes.contains(it)),
                    "{id}"
                );
            }
            let folder = tempfile::tempdir().unwrap();
            write(&printer, folder.path()).unwrap();
            assert_eq!(read(&folder.path().join(format!("{id}.ron"))), Ok(printer));
        }
    }
}
