//! Invariant: an output path holds the old file or the whole new one, whenever the process ends.

use crate::Error;
use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};
use tempfile::TempPath;

/// Where a file's content goes.
pub(crate) type Sink<'a> = BufWriter<&'a File>;

/// A complete file that has not yet taken its place. Dropping it leaves no trace.
/// It is closed, since a run may stage more files than a process may have open.
pub(crate) struct Staged {
    temporary: TempPath,
    /// The path that was asked for, and the one behind any symbolic link.
    path: PathBuf,
    target: PathBuf,
}

impl Staged {
    pub fn write(
        path: &Path,
        content: impl FnOnce(&mut Sink) -> io::Result<()>,
    ) -> Result<Self, Error> {
        let (file, staged) = Self::empty(path)?;
        let mut sink = BufWriter::with_capacity(1 << 16, &file);
        content(&mut sink)
            .and_then(|()| sink.flush())
            .and_then(|()| file.sync_all())
            .map_err(|cause| cannot_write(path, cause))?;
        Ok(staged)
    }

    pub fn commit(self) -> Result<(), Error> {
        // A virus scanner may be reading either file.
        for file in [&*self.temporary, &self.target] {
            check_not_held(file).ok();
        }
        let persisted = self.temporary.persist(&self.target);
        persisted.map_err(|failure| cannot_write(&self.path, failure.error))
    }

    fn empty(path: &Path) -> Result<(File, Self), Error> {
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let old = match fs::metadata(&target) {
            Ok(old) if !old.is_file() => {
                return Err(Error::new(path, "it is a folder or a device; name a file instead"));
            }
            Ok(old) if old.permissions().readonly() => {
                return Err(Error::new(path, "it is read-only; choose another name"));
            }
            Ok(old) => {
                check_not_held(&target).map_err(|cause| cannot_write(path, cause))?;
                Some(old)
            }
            Err(cause) if cause.kind() == ErrorKind::NotFound => None,
            Err(cause) => return Err(cannot_write(path, cause)),
        };
        // Opened by hand, because `tempfile` would make it private to its owner.
        let open = |name: &Path| File::options().write(true).create_new(true).open(name);
        let (file, temporary) = tempfile::Builder::new()
            .prefix(".voxnest-")
            .suffix(".tmp")
            .make_in(folder_of(&target), open)
            .map_err(|cause| cannot_write(path, cause))?
            .into_parts();
        if let Some(old) = old {
            // Some file systems have no permissions, which is no reason to fail.
            file.set_permissions(old.permissions()).ok();
        }
        Ok((file, Self { temporary, path: path.to_owned(), target }))
    }
}

/// Writes a file completely or not at all.
pub(crate) fn write_atomic(
    path: &Path,
    content: impl FnOnce(&mut Sink) -> io::Result<()>,
) -> Result<(), Error> {
    Staged::write(path, content)?.commit()
}

/// Checks, without changing anything, that `path` can be written and is none of the `inputs`.
pub fn check_output(path: &Path, inputs: &[PathBuf]) -> Result<(), Error> {
    if let Ok(target) = fs::canonicalize(path)
        && inputs.iter().any(|input| fs::canonicalize(input).is_ok_and(|input| input == target))
    {
        return Err(Error::new(path, "it is also an input; choose another name for the output"));
    }
    Staged::empty(path).map(drop)
}

/// The folder that holds a file; `.` for a bare name.
pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Windows replaces no file that another program has open. Virus scanners and previews let go of
/// one soon, so this waits a little.
#[cfg(windows)]
pub(crate) fn check_not_held(file: &Path) -> io::Result<()> {
    use std::os::windows::fs::OpenOptionsExt;
    const SHARING_VIOLATION: i32 = 32;
    const TRIES: usize = 20;
    const PAUSE: std::time::Duration = std::time::Duration::from_millis(100);

    for _ in 0..TRIES {
        match File::options().read(true).share_mode(0).open(file) {
            Err(cause) if cause.raw_os_error() == Some(SHARING_VIOLATION) => {
                std::thread::sleep(PAUSE);
            }
            _ => return Ok(()),
        }
    }
    Err(io::Error::new(ErrorKind::ResourceBusy, "it is open in another program"))
}

/// Elsewhere an open file can be replaced.
#[cfg(not(windows))]
pub(crate) fn check_not_held(_: &Path) -> io::Result<()> {
    Ok(())
}

fn cannot_write(path: &Path, cause: io::Error) -> Error {
    let advice = match cause.kind() {
        ErrorKind::ResourceBusy => format!("{cause}; close it there, or choose another name"),
        ErrorKind::NotFound | ErrorKind::NotADirectory => {
            "its folder does not exist; create it or choose another".into()
        }
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded => {
            "the disk is full; free some space or choose another disk".into()
        }
        _ => format!("{cause}; close any program that has it open, or choose another place"),
    };
    Error::new(path, format!("it cannot be written: {advice}"))
}
