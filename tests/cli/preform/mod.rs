//! The hand-off to PreForm, against a stand-in that each test starts on a free loopback port.

mod openapi;
mod stand_in;

use crate::support::{Run, Shop, boxes_of, list};
use openapi::OpenApi;
use stand_in::{Quirk, StandIn, corner};
use std::net::TcpListener;
use std::sync::{Arc, Mutex};

const ORDER: &str = "file,quantity,material\ncube.stl,3,\nbar.stl,2,\nbar.stl,1,PA11\n";

fn shop() -> Shop {
    let shop = Shop::new();
    shop.write("order.csv", ORDER);
    shop
}

fn hand_over(shop: &Shop, flags: &str, quirk: Quirk) -> (Run, Arc<Mutex<StandIn>>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = listener.local_addr().unwrap().port();
    let stand_in = StandIn::serve(listener, quirk);
    let line = format!("order.csv {flags} --for preform --preform-port {port} -o out.form");
    (shop.pack(&line), stand_in)
}

#[test]
fn each_build_is_saved_with_its_material_and_every_part_locked_in_its_place() {
    let shop = shop();
    let flags = "--printer fuse-1+ --rotations free";
    shop.pack(&format!("order.csv {flags} -o out.3mf")).exits(0);
    for quirk in [Quirk::None, Quirk::StandsOnPosition] {
        hand_over(&shop, flags, quirk).0.exits(0).says("out-2.form");
        assert_eq!(shop.json("out-2.form")["scene_settings"]["material_code"], "ELEVEN");
        let form = shop.json("out-1.form");
        assert_eq!(form["scene_settings"]["material_code"], "TWELVE");
        assert_eq!(form["scene_settings"]["machine_type"], "FS30-1-0");
        assert_eq!(list(&form["models"]).len(), 5);
        for name in ["cube", "bar"] {
            let models = list(&form["models"]).iter().filter(|model| model["name"] == name);
            for (model, packed) in models.zip(boxes_of(&shop, "out-1.3mf", name)) {
                assert_eq!(model["lock"], "FULLY_LOCKED");
                for (side, wanted) in [("min_corner", packed.min), ("max_corner", packed.max)] {
                    let [x, y, z] = corner(&model["bounding_box"][side]);
                    let found = [x + 82.5, y + 82.5, z];
                    assert!(
                        (0..3).all(|axis| (found[axis] - wanted[axis]).abs() < 1e-3),
                        "{found:?}"
                    );
                }
            }
        }
    }
}

#[test]
fn a_part_that_is_off_by_more_than_the_tolerance_fails_and_nothing_is_written() {
    let shop = shop();
    let (run, _) = hand_over(&shop, "--printer fuse-1+", Quirk::Misplaces(0.06));
    run.exits(1).complains("out.form").complains("off by 0.060 mm").complains("(item 2)");
    assert!(!shop.path("out-1.form").exists() && !shop.path("out-2.form").exists());
    hand_over(&shop, "--printer fuse-1+", Quirk::Misplaces(0.04)).0.exits(0);
}

#[test]
fn what_preform_cannot_take_is_told_with_its_cure() {
    let shop = shop();
    hand_over(&shop, "--printer fuse-1+", Quirk::Refuses)
        .0
        .exits(1)
        .complains("the model is broken");
    hand_over(&shop, "--printer hp-4200", Quirk::None).0.exits(1).complains("--printer fuse-1+");
    let (run, _) = hand_over(&shop, "--printer fuse-1+ --material polypropylene", Quirk::None);
    run.exits(1).complains("no material `Polypropylene`").complains("Nylon 11");
    let mut unknown = shop.command("pack cube.stl --printer fuse-1+ -o out.form");
    Run::of(unknown.env_remove("VOXNEST_PREFORM").env_remove("VOXNEST_PREFORM_PORT"))
        .exits(1)
        .complains("set VOXNEST_PREFORM");
}

/// The program that voxnest starts is this test again, which then serves on the port it is given.
#[cfg(unix)]
#[test]
fn the_server_is_started_and_ended_where_no_port_is_given() {
    use std::os::unix::fs::PermissionsExt;
    const NAME: &str = "preform::the_server_is_started_and_ended_where_no_port_is_given";
    if let Ok(port) = std::env::var("STAND_IN_PORT") {
        StandIn::serve(TcpListener::bind(format!("127.0.0.1:{port}")).unwrap(), Quirk::None);
        println!("READY FOR INPUT");
        return std::thread::sleep(std::time::Duration::from_secs(600));
    }
    let shop = shop();
    let script = format!(
        "#!/bin/sh\necho $$ > pid\nSTAND_IN_PORT=$2 exec \"$TESTS\" --exact {NAME} --nocapture\n"
    );
    shop.write("server", script);
    std::fs::set_permissions(shop.path("server"), std::fs::Permissions::from_mode(0o755)).unwrap();
    let mut command = shop.command("pack cube.stl --printer fuse-1+ --strategy greedy -o out.form");
    command.env_remove("VOXNEST_PREFORM_PORT").env("VOXNEST_PREFORM", shop.path("server"));
    Run::of(command.env("TESTS", std::env::current_exe().unwrap())).exits(0);
    assert_eq!(list(&shop.json("out.form")["models"]).len(), 1);
    assert!(!std::path::Path::new("/proc").join(shop.text("pid").trim()).exists());
}

#[test]
#[ignore = "needs Formlabs' OpenAPI file, named by VOXNEST_PREFORM_OPENAPI"]
fn every_request_and_answer_follows_the_published_openapi_file() {
    let text = std::fs::read_to_string(std::env::var("VOXNEST_PREFORM_OPENAPI").unwrap()).unwrap();
    let api = OpenApi(serde_norway::from_str(&text).unwrap());
    let (run, stand_in) = hand_over(&shop(), "--printer fuse-1+", Quirk::StandsOnPosition);
    run.exits(0);
    let exchanges = &mut stand_in.lock().unwrap().exchanges;
    for exchange in exchanges.iter() {
        assert_eq!(api.check(exchange), Ok(()), "{} {}", exchange.method, exchange.path);
    }
    let import = exchanges.iter_mut().find(|it| it.path.contains("import-model")).unwrap();
    import.request["lock"] = "LOCKED".into();
    assert!(api.check(import).is_err());
}
