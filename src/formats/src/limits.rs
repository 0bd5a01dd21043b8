//! What the readers accept at most. `docs/limits.md` states the same figures.

use crate::Error;

const MIB: u64 = 1 << 20;

/// Bytes in one mesh file, and in all that is unzipped from one 3MF or archive.
pub(crate) const BYTES: u64 = 1024 * MIB;
/// Bytes of memory that the STEP reader may take for one file.
#[cfg(feature = "step")]
pub(crate) const STEP_MEMORY: u64 = 3072 * MIB;
/// Bytes in an order, and in the text of a workbook's cells.
pub(crate) const ORDER_BYTES: u64 = 16 * MIB;
/// Bytes in a workbook, zipped and unzipped.
pub(crate) const WORKBOOK_BYTES: u64 = 128 * MIB;
/// Rows of an order that are not empty.
pub(crate) const ROWS: usize = 250_000;
/// Triangles in one file, with a 3MF's components expanded.
pub(crate) const TRIANGLES: usize = 20_000_000;
/// Levels of components in a 3MF, of elements in its XML, and of folders in an archive.
pub(crate) const NESTING: usize = 64;
/// Items and components in a 3MF, expanded; and parts in one reading.
pub(crate) const INSTANCES: usize = 1_000_000;
/// The last build that a pin may name. No job has more copies than this.
pub(crate) const BUILDS: usize = 200_000;
/// Files in a zip archive of any kind, and in a folder's tree.
pub(crate) const ENTRIES: u64 = 100_000;

/// Refuses a file that is too large for its kind, before any of it is read.
pub(crate) fn check_size(extension: &str, size: u64) -> Result<(), Error> {
    let limit = match extension {
        "csv" | "tsv" | "txt" => ORDER_BYTES,
        "xlsx" | "xlsm" => WORKBOOK_BYTES,
        "svg" | "json" => 32 * MIB,
        "ron" => 64 * MIB,
        "dxf" | "step" | "stp" => 256 * MIB,
        _ => BYTES,
    };
    if size > limit {
        let limit = in_words(limit);
        return Err(Error::plain(format!("it is larger than {limit}; simplify or divide it")));
    }
    Ok(())
}

pub(crate) fn check_triangles(count: usize) -> Result<(), Error> {
    if count > TRIANGLES {
        return Err(Error::plain(format!(
            "it has more than {TRIANGLES} triangles; simplify the mesh or export it more coarsely"
        )));
    }
    Ok(())
}

pub(crate) fn in_words(bytes: u64) -> String {
    match bytes / MIB {
        whole @ ..1024 => format!("{whole} MiB"),
        whole => format!("{} GiB", whole / 1024),
    }
}
