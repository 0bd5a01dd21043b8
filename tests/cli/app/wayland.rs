//! The app under a Wayland compositor, with no X server that it knows of.

use super::window::{Window, as_wayland_client, require};
use crate::support::{Run, Shop};
use std::process::{Command, Stdio};

#[test]
fn a_job_is_packed_on_wayland_with_its_clipboard() {
    require(&["wl-copy", "wl-paste"]);
    let shop = Shop::new();
    shop.write("order.csv", "file,quantity\ncube.stl,3\n");
    let window = Window::on_wayland(&shop, "");
    window.see(r#"set_app_id("voxnest")"#);

    // It stays to serve the text until the compositor ends.
    let mut copy = Command::new("wl-copy");
    copy.arg("order.csv").stdout(Stdio::null()).stderr(Stdio::null());
    assert!(as_wayland_client(&mut copy, &shop).status().unwrap().success());
    window.expect(".selection(wl_data_offer");
    window.key("ctrl+o").see("asks").key("ctrl+v").expect("at rest");
    window.key("ctrl+a").expect("at rest").key("ctrl+c").expect("set_selection");
    window.key("Return").see("opened order");
    window.key("ctrl+Return").see("did packing").key("ctrl+e").name("out").see("Wrote");
    let pasted = Run::of(as_wayland_client(&mut Command::new("wl-paste"), &shop)).exits(0);
    assert_eq!(pasted.out.trim(), shop.path("order.csv").to_str().unwrap());

    window.expect(".enter(").key("ctrl+s").name("job").see("Saved").key("ctrl+q");
    assert_eq!(window.exit_status(), Some(0));
    shop.run("verify out.3mf --volume 250x250x350").exits(0).says("3 parts");
}
