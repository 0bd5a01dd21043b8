use crate::support::*;

#[test]
fn verify_names_what_is_at_fault() {
    let shop = Shop::new();
    shop.pack("cube.stl bar.stl --volume 42x22x40 --gap 1 -o out.3mf").exits(0);
    shop.run("verify out.3mf --volume 42x22x40 --gap 1").exits(0);
    shop.run("verify out.3mf --volume 42x22x40 --gap 9").exits(1).says("cube").says("bar");
    shop.run("verify out.3mf --volume 42x22x15 --gap 1").exits(1).says("cube");
    shop.run("verify out.3mf --volume 42x22x40 --gap 1 --margin 3").exits(1);
    shop.run("verify out.3mf").exits(0).says("2 parts").says("Gap 1 mm");
    shop.edit("out.3mf", "foreign.3mf", MODEL, |it| Some(it.replace("urn:voxnest", "urn:other")));
    shop.run("verify foreign.3mf").exits(2).complains("--volume");
    shop.run("verify cube.stl --volume 42x22x40").exits(1).complains("give a .3mf");
}

#[test]
fn verify_checks_the_rules_that_a_build_records() {
    let shop = Shop::new();
    shop.write("order.csv", "file,quantity,up\nbar.stl,1,+z\n");
    shop.pack("order.csv --volume 50x50x50 --allow-interlock -o out.3mf").exits(0);
    shop.run("verify out.3mf --volume 50x50x50").exits(0).says("is proven");

    shop.edit("out.3mf", "edited.3mf", MODEL, |model| Some(model.replace(">+z<", ">-z<")));
    shop.run("verify edited.3mf --volume 50x50x50").exits(1).says("bar").says("-z side up");
}
