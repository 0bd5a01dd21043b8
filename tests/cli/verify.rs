use crate::support::*;
use std::io::{Cursor, Read, Write};

#[test]
fn verify_names_what_is_at_fault() {
    let shop = Shop::new();
    shop.pack("cube.stl bar.stl --volume 42x22x40 --gap 1 -o out.3mf").exits(0);
    shop.run("verify out.3mf --volume 42x22x40 --gap 1").exits(0);
    shop.run("verify out.3mf --volume 42x22x40 --gap 9").exits(1).says("cube").says("bar");
    shop.run("verify out.3mf --volume 42x22x15 --gap 1").exits(1).says("cube");
    shop.run("verify out.3mf --volume 42x22x40 --gap 1 --margin 3").exits(1);
    shop.run("verify out.3mf").exits(2).complains("--volume");
    shop.run("verify cube.stl --volume 42x22x40").exits(1).complains("give a .3mf");
}

#[test]
fn verify_checks_the_rules_that_a_build_records() {
    let shop = Shop::new();
    shop.write("order.csv", "file,quantity,up\nbar.stl,1,+z\n");
    shop.pack("order.csv --volume 50x50x50 --allow-interlock -o out.3mf").exits(0);
    shop.run("verify out.3mf --volume 50x50x50").exits(0).says("is proven");

    let mut model = String::new();
    let mut archive = zip::ZipArchive::new(Cursor::new(shop.read("out.3mf"))).unwrap();
    archive.by_name("3D/3dmodel.model").unwrap().read_to_string(&mut model).unwrap();
    let mut edited = zip::ZipWriter::new(Cursor::new(Vec::new()));
    edited.start_file("3D/3dmodel.model", zip::write::SimpleFileOptions::default()).unwrap();
    edited.write_all(model.replace(">+z<", ">-z<").as_bytes()).unwrap();
    shop.write("edited.3mf", edited.finish().unwrap().into_inner());
    shop.run("verify edited.3mf --volume 50x50x50").exits(1).says("bar").says("-z side up");
}
