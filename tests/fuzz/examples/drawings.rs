#![no_main]

use voxnest_fuzz::{plant, read, seeds};

libfuzzer_sys::fuzz_target!(init: plant("drawings", seeds::drawings()), |data: &[u8]| {
    read(data, seeds::DRAWINGS);
});
