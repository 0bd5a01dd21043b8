//! A share of the random jobs of `examples/random_jobs`.

#[path = "../../examples/random_jobs/damage.rs"]
pub mod damage;
#[path = "../../examples/random_jobs/job.rs"]
mod job;
#[path = "../../examples/random_jobs/shapes.rs"]
mod shapes;
#[path = "../../examples/random_jobs/top_up.rs"]
mod top_up;

use crate::support::*;
use damage::Damage;
use job::SeedResult;
use std::process::Command;

fn outcomes(shop: &Shop) -> impl Iterator<Item = SeedResult> {
    (0..150).map(|seed| {
        println!("seed {seed}");
        job::run(seed, &shop.path(&seed.to_string()))
    })
}

#[test]
fn random_jobs_come_back_whole_from_their_files() {
    let all: Vec<SeedResult> = outcomes(&Shop::new()).collect();
    let refusals: Vec<&String> = all.iter().filter_map(|it| it.refusal.as_ref()).collect();
    assert!(refusals.len() < 20, "{refusals:#?}");
    assert!(all.iter().map(|it| it.copies).sum::<usize>() > 500);
    assert!(all.iter().filter(|it| it.top_ups > 1).count() > 5);
    assert!(all.iter().any(|it| it.most_topped_up >= 3));
    for kind in Damage::KINDS {
        assert!(all.iter().any(|it| it.copies > 0 && it.damage.contains(&kind)), "{kind:?}");
    }
}

#[test]
#[cfg_attr(any(not(has_shared_data), windows), ignore = "needs ../shared, and Unix for its judge")]
fn the_judge_passes_random_jobs() {
    let shop = Shop::new();
    let judged: Vec<_> = outcomes(&shop).filter_map(|outcome| outcome.judge).take(4).collect();
    assert_eq!(judged.len(), 4);
    for arguments in judged {
        let mut judge = Command::new(shared("judge/judge"));
        Run::of(judge.args(arguments)).exits(0).says(r#""fault_count": 0"#);
    }
}
