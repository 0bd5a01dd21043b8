//! AutoCAD's Drawing Exchange Format.

mod entities;
mod read;
mod skeleton;
mod tags;
mod write;

pub(super) use read::read;
pub(crate) use write::to_dxf;
