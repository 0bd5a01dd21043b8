//! Finding installed slicers, and starting them. No name passes through a shell.

use super::{Facts, Slicer};
use crate::Error;
use crate::paths::{entries, extension, file_name};
use itertools::Itertools;
use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// A slicer on this machine.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Installed {
    /// Which one it is.
    pub slicer: Slicer,
    /// Its executable file.
    pub program: PathBuf,
}

impl Slicer {
    /// The slicers that [`Slicer::find`] finds.
    pub fn installed() -> Vec<Installed> {
        Self::ALL.iter().filter_map(|slicer| slicer.find().ok()).collect()
    }

    /// Looks at `VOXNEST_PRUSA`, `VOXNEST_ORCA`, `VOXNEST_BAMBU` or `VOXNEST_CURA`, then on the
    /// `PATH`, then where installers put it.
    pub fn find(self) -> Result<Installed, Error> {
        let variable = self.variable();
        let program = match env::var_os(&variable).filter(|value| !value.is_empty()) {
            Some(given) if is_program(given.as_ref()) => given.into(),
            Some(given) => {
                let message = format!("it is not a program; set {variable} to {self}'s executable");
                return Err(Error::new(given.as_ref(), message));
            }
            None => {
                self.facts().search(&command_folders(), &product_folders()).ok_or_else(|| {
                    Error::plain(format!(
                        "{self} was not found; install it, or set {variable} to its executable"
                    ))
                })?
            }
        };
        Ok(Installed { slicer: self, program: absolute(&program) })
    }

    /// The first that is installed.
    pub fn find_any() -> Result<Installed, Error> {
        let any = |text: fn(&Self) -> String| {
            let all: Vec<String> = Self::ALL.iter().map(text).collect();
            format!("{} or {}", all[..all.len() - 1].join(", "), all[all.len() - 1])
        };
        let (names, variables) = (any(Self::to_string), any(Self::variable));
        let cure = format!("install {names}, or set {variables} to its executable");
        let found = Self::installed().into_iter().next();
        found.ok_or_else(|| Error::plain(format!("no slicer was found for --open; {cure}")))
    }

    fn variable(&self) -> String {
        format!("VOXNEST_{}", self.word().to_uppercase())
    }
}

impl Installed {
    /// Starts it on a file, and returns at once. It outlives this program.
    pub fn open(&self, file: &Path) -> Result<(), Error> {
        let mut command = Command::new(&self.program);
        // An absolute path cannot be taken for an option.
        command.arg(absolute(file));
        command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
        // A Ctrl-C in our terminal must not reach it.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let mut child = command.spawn().map_err(|cause| {
            let cure = format!("open {} from within {}", file.display(), self.slicer);
            Error::new(&self.program, format!("it cannot be started: {cause}; {cure}"))
        })?;
        std::thread::spawn(move || child.wait());
        Ok(())
    }
}

impl Facts {
    fn search(&self, command_folders: &[PathBuf], product_folders: &[PathBuf]) -> Option<PathBuf> {
        let command_in = |folder: &Path| {
            let file = |command| folder.join(format!("{command}{}", env::consts::EXE_SUFFIX));
            self.commands.iter().map(file).find(|file| is_program(file))
        };
        let program_of = |product: PathBuf| {
            let is_image = extension(&product) == "appimage";
            (is_image && is_program(&product))
                .then(|| product.clone())
                .or_else(|| command_in(&product))
                .or_else(|| command_in(&product.join("Contents/MacOS")))
        };
        let on_path = command_folders.iter().find_map(|folder| command_in(folder));
        on_path.or_else(|| {
            product_folders.iter().flat_map(|folder| self.products_in(folder)).find_map(program_of)
        })
    }

    /// The highest version first.
    fn products_in(&self, folder: &Path) -> impl Iterator<Item = PathBuf> {
        let is_ours = |path: &PathBuf| {
            let letters =
                file_name(path).to_lowercase().replace(|c: char| !c.is_ascii_alphabetic(), "");
            letters.starts_with(self.product)
        };
        entries(folder).filter(is_ours).sorted_by_cached_key(|path| {
            let name = file_name(path);
            let numbers = name.split(|c: char| !c.is_ascii_digit()).flat_map(str::parse::<u64>);
            std::cmp::Reverse(numbers.collect_vec())
        })
    }
}

fn command_folders() -> Vec<PathBuf> {
    let mut folders: Vec<_> = env::split_paths(&env::var_os("PATH").unwrap_or_default()).collect();
    folders.extend(env::home_dir().map(|home| home.join(".local/share/flatpak/exports/bin")));
    folders.extend(["/var/lib/flatpak/exports/bin", "/snap/bin"].map(PathBuf::from));
    folders.retain(|folder| folder.is_absolute());
    folders
}

fn product_folders() -> Vec<PathBuf> {
    if cfg!(windows) {
        let under = |(variable, inner)| Some(PathBuf::from(env::var_os(variable)?).join(inner));
        let places =
            [("ProgramFiles", ""), ("ProgramFiles", "Prusa3D"), ("LOCALAPPDATA", "Programs")];
        return places.into_iter().filter_map(under).collect();
    }
    let own = ["Applications", "AppImages", ".local/bin", "bin"];
    let own = env::home_dir().into_iter().flat_map(|home| own.map(|inner| home.join(inner)));
    let shared = ["/Applications", "/Applications/Original Prusa Drivers", "/opt"];
    own.chain(shared.map(PathBuf::from)).collect()
}

#[cfg(unix)]
fn is_program(path: &Path) -> bool {
    use std::os::unix::fs::PermissionsExt;
    path.metadata().is_ok_and(|facts| facts.is_file() && facts.permissions().mode() & 0o111 != 0)
}

/// Windows would run a batch file through its shell.
#[cfg(not(unix))]
fn is_program(path: &Path) -> bool {
    path.is_file() && extension(path) == "exe"
}

fn absolute(path: &Path) -> PathBuf {
    std::path::absolute(path).unwrap_or_else(|_| path.to_owned())
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;
    use std::{fs, os::unix::fs::PermissionsExt};

    #[test]
    fn finds_commands_first_and_then_the_newest_product() {
        let root = tempfile::tempdir().unwrap();
        let add = |name: &str, mode| {
            let path = root.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(&path, "").unwrap();
            fs::set_permissions(&path, fs::Permissions::from_mode(mode)).unwrap();
            Some(path)
        };
        let find = |slicer: Slicer| {
            slicer.facts().search(&[root.path().join("bin")], &[root.path().join("apps")])
        };
        add("bin/orca-slicer", 0o644);
        assert_eq!(find(Slicer::Orca), None);
        let bundle = add("apps/OrcaSlicer.app/Contents/MacOS/OrcaSlicer", 0o755);
        assert_eq!(find(Slicer::Orca), bundle);

        add("apps/UltiMaker-Cura-5.9.0-linux-X64.AppImage", 0o755);
        let newest = add("apps/UltiMaker-Cura-5.10.1-linux-X64.AppImage", 0o755);
        assert_eq!(find(Slicer::Cura), newest);
        let command = add("bin/cura", 0o755);
        assert_eq!(find(Slicer::Cura), command);
    }
}
