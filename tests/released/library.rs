//! The Rust that the docs show. Cargo builds `examples/pack_boxes.rs` with the tests.

use crate::support::Shop;
use std::error::Error;
use voxnest::{Options, ReadOptions, Settings};

#[test]
#[allow(clippy::field_reassign_with_default)]
fn the_crates_example_packs_an_order() -> Result<(), Box<dyn Error>> {
    let shop = Shop::new();
    let order = shop.write("order.csv", "file,quantity\ncube.stl,2\n");
    let mut assigned = Settings::default();
    assigned.volume = Some("165x165x300".parse()?);
    let literal = Settings { volume: Some("165x165x300".parse()?), ..Settings::default() };
    for settings in [assigned, literal] {
        let job = voxnest::read_inputs(&[&order], &ReadOptions::default())?.into_job(settings)?;
        let verified = voxnest::pack(&job, &Options::default(), &())?;
        voxnest::export(&verified, &shop.path("build.3mf"))?;
        assert_eq!(shop.copies("build.3mf").len(), 2);
    }
    Ok(())
}

/// It is only compiled, since the default search of the sample is long.
#[allow(dead_code)]
fn the_architecture_pages_example() -> Result<(), Box<dyn Error>> {
    let job = voxnest::samples::job();
    let verified = voxnest::pack(&job, &voxnest::Options::default(), &())?;
    voxnest::export(&verified, "build.3mf".as_ref())?;
    Ok(())
}
