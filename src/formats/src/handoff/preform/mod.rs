//! Builds as .form files, made by Formlabs' PreForm through its Local API.

mod scene;
mod server;
mod setup;

use crate::atomic::check_output;
use crate::export::{namesakes, sources, write_files};
use crate::paths::extension;
use crate::{Error, Exported};
use scene::Scene;
use server::{Address, Server};
use std::path::{Path, PathBuf};
use std::{fs, io};
use voxnest_engine::{Printer, Verified};

const BY_HAND: &str = "write the build with `--stl-per-part` instead, and import that by hand";

/// A PreForm on this computer, and the machine to prepare builds for.
#[derive(Clone, Debug)]
pub struct PreForm {
    machine: String,
    address: Address,
}

impl PreForm {
    /// `port` is that of a running server. Without it, `VOXNEST_PREFORM_PORT` gives the port, or
    /// `VOXNEST_PREFORM` the program to start.
    pub fn new(printer: Option<&Printer>, port: Option<u16>) -> Result<Self, Error> {
        let machine =
            printer.and_then(|printer| printer.preform_machine.clone()).ok_or_else(|| {
                Error::plain(
                    "PreForm is for Formlabs' printers; choose one, as with `--printer fuse-1+`",
                )
            })?;
        Ok(Self { machine, address: Address::find(port)? })
    }

    pub(crate) fn check(&self, path: &Path, inputs: &[PathBuf]) -> Result<(), Error> {
        if extension(path) != "form" {
            return Err(Error::new(path, "a build for PreForm is a .form; change the extension"));
        }
        check_output(path, inputs)?;
        namesakes(path).iter().try_for_each(|file| check_output(file, inputs))?;
        self.address.check()
    }

    /// Files are named and replaced as by [`crate::export`]: none until PreForm has passed them all.
    pub(crate) fn export(&self, verified: &Verified, path: &Path) -> Result<Exported, Error> {
        let packing = verified.packing();
        let scratch = tempfile::Builder::new().prefix("voxnest-").tempdir();
        let scratch = scratch.map_err(|cause| {
            Error::new(path, format!("no temporary folder: {cause}; free some space"))
        })?;
        let saved = self.save_all(verified, scratch.path()).map_err(|mut error| {
            if error.file.is_none() {
                error.message.insert_str(0, "it is not written: ");
            }
            error.in_file(path)
        })?;
        write_files(path, saved.len(), &sources(&packing.job), |sink, index| {
            io::copy(&mut fs::File::open(&saved[index])?, sink).map(drop)
        })
    }

    fn save_all(&self, verified: &Verified, folder: &Path) -> Result<Vec<PathBuf>, Error> {
        let packing = verified.packing();
        let server = Server::at(&self.address)?;
        let listing = server.send("/list-materials/", None)?;
        let mut files = Vec::new();
        for (build, number) in packing.builds.iter().zip(1..) {
            let material = build.recipe(&packing.job).material;
            let scene =
                Scene::new(&server, &setup::scene_settings(&listing, &self.machine, material)?)?;
            // PreForm may know a mesh by its path, so no two builds share one.
            let own = folder.join(format!("build-{number}"));
            fs::create_dir(&own)
                .map_err(|cause| Error::new(&own, format!("{cause}; free some space")))?;
            let file = own.join("build.form");
            scene.save(&packing.job, build, &own, &file)?;
            if !file.is_file() {
                return Err(Error::plain(format!("PreForm saved no file; {BY_HAND}")));
            }
            files.push(file);
        }
        Ok(files)
    }
}
