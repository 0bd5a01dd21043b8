#![no_main]

use voxnest_fuzz::{plant, read, seeds};

libfuzzer_sys::fuzz_target!(init: plant("meshes", seeds::meshes()), |data: &[u8]| {
    read(data, seeds::MESHES);
});
