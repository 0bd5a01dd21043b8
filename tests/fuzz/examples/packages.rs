#![no_main]

use voxnest_fuzz::{plant, read, seeds};

libfuzzer_sys::fuzz_target!(init: plant("packages", seeds::packages()), |data: &[u8]| {
    read(data, seeds::PACKAGES);
});
