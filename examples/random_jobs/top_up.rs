//! Packs new parts around exported builds, and checks that those lose no copy and no rule.

use fastrand::Rng;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};
use voxnest::workflow::{Request, Scope, TopUp};
use voxnest::{Job, Mesh, Packing, Part, Placement, Settings, Transform, samples};

/// Stands for any mesh where only rules are compared.
static BLANK: LazyLock<Arc<Mesh>> = LazyLock::new(|| samples::cuboid([1.; 3]).into());

/// The one build of a default 3MF, as `voxnest verify` reads it with no flag.
pub fn read(file: &Path) -> Packing {
    voxnest::workflow::read_for_checking(file, Settings::default()).unwrap().unwrap()
}

/// Up to five of the builds, at times with a part that is packed again.
pub fn choose(random: &mut Rng, builds: &[PathBuf]) -> TopUp {
    let mut files = builds.to_vec();
    random.shuffle(&mut files);
    files.truncate(random.usize(1..=5).max(random.usize(1..=5)));
    let parts = read(&files[0]).job.parts;
    let loose = random.choice(parts).filter(|_| random.bool());
    TopUp { files, pin: Vec::new(), unpin: Vec::from_iter(loose.map(|part| part.name)) }
}

/// With no setting but those that the builds record.
pub fn job(order: &Path, top_up: &TopUp, pushes_out: bool) -> Job {
    let overrides = Settings { push_out: Some(pushes_out), ..Settings::default() };
    let request =
        Request { top_up: top_up.clone(), overrides, ..Request::new(vec![order.to_owned()]) };
    request.gather().unwrap().into_job(Settings::default()).unwrap().job
}

/// The copies that were not unpinned lie where they lay, with the rules that they had.
pub fn check_kept(top_up: &TopUp, after: &Packing) {
    for file in &top_up.files {
        let before = read(file);
        assert_same_rules(&before.job, &after.job);
        let copies = before.builds[0].placements.iter().map(|copy| facts(&before.job, copy));
        let pinned: Vec<_> = copies.filter(|(name, ..)| !top_up.unpin.contains(name)).collect();
        let is_kept = after.builds.iter().any(|build| {
            let now: Vec<_> = build.placements.iter().map(|it| facts(&after.job, it)).collect();
            pinned.iter().all(|pin| now.contains(pin))
        });
        assert!(is_kept || pinned.is_empty(), "{} has changed", file.display());
    }
}

/// A build that is read again has all the rules that it was packed under.
pub fn check_recorded(packed: &Packing, build: usize, read: &Packing) {
    assert_same_rules(&packed.job, &read.job);
    let copies = &packed.builds[build].placements;
    assert_eq!(copies.len(), read.builds[0].placements.len());
    for (copy, again) in copies.iter().zip(&read.builds[0].placements) {
        assert_eq!(facts(&packed.job, copy), facts(&read.job, again));
    }
}

fn assert_same_rules(one: &Job, other: &Job) {
    let [one, other] =
        [one, other].map(|job| format!("{:?}", Settings::of(job).without(Scope::Job)));
    assert_eq!(one, other);
}

/// A copy's name, its pose and its rules.
fn facts(job: &Job, copy: &Placement) -> (String, Transform, Part, bool) {
    let part = &job.parts[copy.part];
    let rules = Part {
        name: String::new(),
        source: String::new(),
        mesh: BLANK.clone(),
        frame: Transform::IDENTITY,
        attached: None,
        quantity: 0,
        ..part.clone()
    };
    (part.name.clone(), copy.transform, rules, copy.exempt)
}
