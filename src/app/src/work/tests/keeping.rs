//! Saving, opening, and what guards unsaved work.

use super::*;

fn is_unsaved(bench: &Bench) -> bool {
    bench.get::<Project>().is_unsaved()
}

#[test]
fn a_saved_job_opens_with_its_builds_pins_and_leftovers() {
    let mut bench = Bench::new();
    bench.add_cubes(60);
    bench.send(Edit::Rule(Rule::Job(change(|job| &mut job.max_builds, Some(2)))));
    bench.pack();
    bench.pin(bench.copies()[3].id);
    bench.set(PartRule::Quantity(62));
    bench.send(Save(bench.path("job.ron")));
    assert!(!is_unsaved(&bench));
    bench.set(PartRule::of(|rules| &mut rules.priority, 1));
    assert!(is_unsaved(&bench));
    bench.send(History::Undo);
    assert!(!is_unsaved(&bench));

    let mut other = bench.beside();
    assert_eq!(other.get::<Recent>().files, [bench.path("job.ron"), bench.path("order.csv")]);
    other.send(Open::Files(vec![bench.path("job.ron")]));
    let Document { job, layout, .. } = other.document();
    assert_eq!(
        (other.poses(), &layout.unplaced),
        (bench.poses(), &bench.document().layout.unplaced)
    );
    assert_eq!((layout.builds.len(), layout.waiting(job)), (2, vec![2]));
    assert!(other.copies()[3].pinned && !other.copies()[2].pinned && !is_unsaved(&other));
}

#[test]
fn unsaved_work_is_left_only_after_an_answer() {
    let mut bench = Bench::with_packed_cubes(2);
    bench.send(Leave::New);
    assert_eq!(bench.get::<Keeping>().question, Some(Leave::New));
    bench.send(Answer::Cancel);
    bench.send(Leave::New);
    bench.send(Save(bench.path("no/such/folder.ron")));
    assert!(bench.errors().contains("folder.ron") && bench.copies().len() == 2);

    bench.send(Leave::New);
    bench.send(Save(bench.path("job.ron")));
    assert!(bench.document().ids.is_empty() && bench.path("job.ron").exists());
    bench.add_cubes(1);
    bench.send(Leave::Open(bench.path("job.ron")));
    assert_eq!(bench.document().copies(), 1);
    bench.send(Answer::Discard);
    assert_eq!(bench.copies().len(), 2);
}

#[test]
fn a_job_asks_for_its_moved_files() {
    let mut bench = Bench::with_packed_cubes(2);
    ["jobs", "archive"].iter().for_each(|folder| fs::create_dir(bench.path(folder)).unwrap());
    let (job, mut other) = (bench.path("jobs/job.ron"), bench.beside());
    bench.send(Save(job.clone()));
    fs::rename(bench.path("cube.obj"), bench.path("archive/cube.obj")).unwrap();
    other.send(Leave::Open(job.clone()));
    assert_eq!(other.get::<Missing>().0, Some((job.clone(), vec!["../cube.obj".into()])));
    other.send(Open::Relinked(job, bench.path("archive")));
    assert_eq!(other.poses(), bench.poses());
}

#[test]
fn work_comes_back_after_a_crash_and_only_then() {
    let mut bench = Bench::new();
    bench.app.world_mut().resource_mut::<Recovery>().delay = default();
    bench.send(Open::Samples);
    bench.send(Edit::Parts(bench.document().ids.clone(), PartRule::Quantity(1)));
    bench.pack();
    assert!(bench.beside().get::<Recovery>().offer().is_none());

    let (poses, Bench { app, folder }) = (bench.poses(), bench);
    drop(app);
    let mut next = Bench::in_folder(folder);
    next.send(Recover::Restore);
    assert!(next.poses() == poses && is_unsaved(&next), "{}", next.errors());
    next.send(Save(next.path("job.ron")));
    assert_eq!(fs::read_dir(next.path("state/autosave")).unwrap().count(), 0);
    let mut last = next.beside();
    last.send(Leave::Open(next.path("job.ron")));
    assert_eq!(last.poses(), poses);

    last.app.world_mut().resource_mut::<Recovery>().delay = default();
    last.set(PartRule::of(|rules| &mut rules.priority, 2));
    assert_eq!(fs::read_dir(last.path("state/autosave")).unwrap().count(), 1);
    last.send(Leave::Quit);
    last.send(Answer::Discard);
    assert_eq!(fs::read_dir(last.path("state/autosave")).unwrap().count(), 0);
}
