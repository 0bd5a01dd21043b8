//! Real parts, checked by a judge that shares no code with voxnest.

use crate::support::*;
use std::process::Command;

#[test]
#[cfg_attr(any(not(has_shared_data), windows), ignore = "needs ../shared, and Unix for its judge")]
fn the_judge_passes_a_packed_kit() {
    let order = shared("data/kits/voron-0/order.csv");
    let (shop, rules) = (Shop::new(), "--volume 165x165x900 --gap 2");
    Run::of(shop.command(&format!("pack {rules} --strategy greedy -o kit.3mf")).arg(&order))
        .exits(0);
    let mut judge = Command::new(shared("judge/judge"));
    judge.arg(shop.path("kit.3mf")).args(rules.split(' ')).arg("--order").arg(order);
    Run::of(&mut judge).exits(0).says(r#""fault_count": 0"#);
}
