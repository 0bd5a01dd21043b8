#![no_main]

use voxnest_fuzz::{plant, read, seeds};

libfuzzer_sys::fuzz_target!(init: plant("orders", seeds::orders()), |data: &[u8]| {
    read(data, seeds::ORDERS);
});
