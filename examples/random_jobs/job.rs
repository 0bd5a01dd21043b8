//! One random job: its files are written, read, packed and exported, and the export is read again.
//! At times a chain of top-ups follows.

use super::damage::Damage;
use super::{shapes, top_up};
use fastrand::Rng;
use std::fs;
use std::path::{Path, PathBuf};
use voxnest::workflow::Output;
use voxnest::{
    Bounds, Budget, FaultKind, Job, Mode, Options, PackError, Packing, PartOrder, ReadOptions,
    Report, Settings, Strategy, Verified, Volume, WarningKind,
};

/// What one seed did.
#[derive(Default)]
pub struct SeedResult {
    pub damage: Vec<Damage>,
    /// In the builds of the first job.
    pub copies: usize,
    /// The length of the chain that followed it.
    pub top_ups: usize,
    /// The most builds that one of them topped up.
    pub most_topped_up: usize,
    /// The arguments for an outside checker of 3MF builds, where one can tell.
    pub judge: Option<Vec<String>>,
    /// The error of a job whose rules contradict each other.
    pub refusal: Option<String>,
}

/// Panics on any fault.
pub fn run(seed: u64, folder: &Path) -> SeedResult {
    let mut outcome = SeedResult::default();
    outcome.refusal = run_chain(&mut Rng::with_seed(seed), folder, &mut outcome).err();
    outcome
}

fn run_chain(random: &mut Rng, folder: &Path, outcome: &mut SeedResult) -> Result<(), String> {
    let mode = pick(random, &[Mode::Stack, Mode::Stack, Mode::Stack, Mode::Plate, Mode::Sheet]);
    let order = write_order(random, mode, folder, &mut outcome.damage);
    let inputs = voxnest::read_inputs(&[&order], &ReadOptions::default()).unwrap();
    let job = inputs.into_job(settings(random, mode)).unwrap();
    let verified = pack(random, &job)?;
    let mut files = export(random, &verified, folder);
    let packing = verified.packing();
    outcome.copies = packing.builds.iter().map(|build| build.placements.len()).sum();
    let are_sound = outcome.damage.iter().all(|damage| damage.is_harmless());
    outcome.judge = judge_arguments(packing, &files, &order, are_sound);

    let links = pick(random, &[None, None, Some(1), Some(2), Some(3)])
        .filter(|_| mode != Mode::Sheet && !files.is_empty());
    for link in 1..=links.unwrap_or(0) {
        let folder = folder.join(format!("top-up-{link}"));
        let order = write_order(random, mode, &folder, &mut outcome.damage);
        let builds = top_up::choose(random, &files);
        let pushes_out = random.u8(..5) == 0;
        let verified = pack(random, &top_up::job(&order, &builds, pushes_out))?;
        if !pushes_out {
            top_up::check_kept(&builds, verified.packing());
        }
        outcome.most_topped_up = outcome.most_topped_up.max(builds.files.len());
        files = export(random, &verified, &folder);
        outcome.top_ups += 1;
        if files.is_empty() {
            break;
        }
    }
    Ok(())
}

fn pack(random: &mut Rng, job: &Job) -> Result<Verified, String> {
    let verified = match voxnest::pack(job, &options(random), &()) {
        Ok(verified) => verified,
        Err(PackError::Conflict(why)) => return Err(why),
        // Without the part that was unpinned, the others may be too dense.
        Err(PackError::BadPins(faults))
            if faults.0.iter().all(|it| it.kind == FaultKind::Density) =>
        {
            return Err(faults.to_string());
        }
        Err(error) => panic!("{error}"),
    };
    let mut warnings = verified.warnings().iter().filter(|it| !job.warnings.contains(it));
    assert!(warnings.all(|it| it.kind == WarningKind::PushedOut), "{:?}", verified.warnings());
    check_counts(job, verified.packing());
    Ok(verified)
}

/// Writes the builds, and reads them again.
fn export(random: &mut Rng, verified: &Verified, folder: &Path) -> Vec<PathBuf> {
    let packing = verified.packing();
    let is_flat = packing.job.mode() == Mode::Sheet;
    let output = if is_flat { pick(random, &["out.dxf", "out.svg"]) } else { "out.3mf" };
    let files = voxnest::export(verified, &folder.join(output)).unwrap().files;
    if let Some(report) = rarely(random, &["report.json", "report.csv", "report.html"]) {
        let result = Report { verified, files: &files, seconds: 0., warnings: verified.warnings() };
        Output::Report(folder.join(report)).write(&result).unwrap();
    }
    for (build, file) in files.iter().enumerate() {
        if !is_flat {
            let read = top_up::read(file);
            top_up::check_recorded(packing, build, &read);
            voxnest::verify(read).unwrap_or_else(|faults| panic!("read back: {faults}"));
        } else if packing.job.gap > 0. {
            // Outlines that touch cannot be told apart again.
            let drawing = voxnest::read_inputs(&[file], &ReadOptions::default()).unwrap();
            assert_eq!(drawing.parts.len(), packing.builds[build].placements.len());
        }
    }
    files
}

fn pick<T: Clone>(random: &mut Rng, values: &[T]) -> T {
    values[random.usize(..values.len())].clone()
}

fn rarely<T: Clone>(random: &mut Rng, values: &[T]) -> Option<T> {
    (random.u8(..6) == 0).then(|| pick(random, values))
}

/// Returns the order, and adds its parts' damage to `damage`.
fn write_order(random: &mut Rng, mode: Mode, folder: &Path, damage: &mut Vec<Damage>) -> PathBuf {
    fs::create_dir_all(folder).unwrap();
    let mut order = String::from("file,quantity,rotations,up,gap,priority,filler,set,cage\n");
    let is_flat = mode == Mode::Sheet;
    let most_copies = rarely(random, &[15]).unwrap_or(5);
    for index in 0..random.usize(1..4) {
        let file = if is_flat { shapes::drawing(random) } else { shapes::mesh(random) };
        let name = format!("part{index}.{}", file.extension);
        fs::write(folder.join(&name), &file.bytes).unwrap();
        check_volume(&folder.join(&name), &file);
        damage.push(file.damage);
        let filler = rarely(random, &["yes"]).filter(|_| index > 0);
        let may_be_caged = mode == Mode::Stack && filler.is_none() && random.u8(..4) == 0;
        let rules = [
            rarely(random, rotations(mode)),
            rarely(random, &["+z", "-z", "+x", "-y"]).filter(|_| !is_flat && random.bool()),
            rarely(random, &["0.2", "1", "2.5"]),
            rarely(random, &["low", "high", "3"]),
            filler,
            rarely(random, &["left", "right"]).filter(|_| filler.is_none() && !may_be_caged),
            rarely(random, &["c"]).filter(|_| may_be_caged),
        ];
        let rules = rules.map(Option::unwrap_or_default).join(",");
        order += &format!("{name},{},{rules}\n", random.usize(1..=most_copies));
    }
    fs::write(folder.join("order.csv"), order).unwrap();
    folder.join("order.csv")
}

fn check_volume(path: &Path, file: &shapes::File) {
    let Some([least, most]) = file.volume else { return };
    let parts = voxnest::read_inputs(&[path], &ReadOptions::default()).unwrap().parts;
    let found = parts[0].mesh.volume();
    let allowed = least * 0.99..most * 1.01;
    assert!(allowed.contains(&found), "{:?}: {found} mm³, not {allowed:?}", file.damage);
}

fn rotations(mode: Mode) -> &'static [&'static str] {
    match mode {
        Mode::Stack => &["none", "z", "6", "12", "24", "free", "0 0 0; 10 20 30"],
        Mode::Plate => &["none", "2", "z", "free", "0 0 30; 90 0 0"],
        _ => &["none", "2", "z", "8", "free", "0 0 0; 0 0 45"],
    }
}

fn settings(random: &mut Rng, mode: Mode) -> Settings {
    let [x, y, z] = [(); 3].map(|()| f64::from(random.u32(150..400)) / 10.);
    let mut volume = match (mode, random.u8(..4)) {
        (Mode::Sheet, 0 | 1) => Volume::strip(y),
        (Mode::Sheet, _) => Volume::sheet(x, y),
        (_, 0) => Volume::cylinder(x + 10., z),
        _ => Volume::cuboid(x, y, z),
    };
    volume.keep_out.extend(rarely(random, &[Bounds { min: [0.; 3], max: [6., 5., 9.] }]));
    let gap = Some(pick(random, &[0., 0.3, 1., 2.]));
    let mut settings =
        Settings { volume: Some(volume), mode: Some(mode), gap, ..Settings::default() };
    settings.margin = rarely(random, &[0.5, 2.]);
    settings.rotations = rarely(random, rotations(mode)).map(|set| set.parse().unwrap());
    settings.allow_interlock = rarely(random, &[true]);
    settings.max_builds = rarely(random, &[1, 2]);
    settings.max_density = rarely(random, &[0.08, 0.2]).filter(|_| mode == Mode::Stack);
    settings.max_layer_area = rarely(random, &[200., 400.]).filter(|_| mode != Mode::Sheet);
    if mode == Mode::Plate && random.bool() {
        add_plate_rules(&mut settings, random);
    }
    settings
}

fn add_plate_rules(settings: &mut Settings, random: &mut Rng) {
    let mut length = || pick(random, &[None, Some(0.4), Some(1.5)]);
    settings.skirt = length();
    settings.brim = length();
    settings.supports = length();
    settings.lay_flat = Some(random.bool());
    settings.sequential = rarely(random, &[true]).filter(|_| settings.max_layer_area.is_none());
    settings.head_clearance = Some(4.);
    settings.gantry_height = Some(6.);
    settings.max_grams = rarely(random, &[0.5, 3.]);
    settings.tower = rarely(random, &[Bounds { min: [8., 8., 0.], max: [12., 11., 50.] }]);
}

fn options(random: &mut Rng) -> Options {
    let mut options = Options::default();
    options.strategy =
        pick(random, &[Strategy::Greedy, Strategy::Genetic, Strategy::Auto, Strategy::Auto]);
    options.order = pick(random, &[PartOrder::Largest, PartOrder::Given, PartOrder::Random]);
    options.voxel = (random.u8(..40) > 0).then(|| pick(random, &[0.5, 0.7, 1., 1., 2.5]));
    // With less, the default search would end before each of its methods has had a slice.
    let usual = if options.strategy == Strategy::Auto { 6 } else { 1 };
    options.budget = Some(Budget::Effort(rarely(random, &[3 * usual]).unwrap_or(usual)));
    options.bounding_boxes = rarely(random, &[()]).is_some();
    options.genetics.orientation_genes = rarely(random, &[()]).is_some();
    options.seed = random.u64(..);
    options.threads = Some(1);
    options
}

/// Each copy that was ordered is placed or listed as left over.
fn check_counts(job: &Job, packing: &Packing) {
    for (index, part) in job.parts.iter().enumerate().filter(|(_, part)| !part.is_cage) {
        let copies = packing.builds.iter().flat_map(|build| &build.placements);
        let left = packing.unplaced.iter().filter(|left| left.part == index);
        let count = copies.filter(|copy| copy.part == index).count()
            + left.map(|left| left.quantity).sum::<usize>();
        assert!(count == part.quantity || part.filler && count < part.quantity, "{}", part.name);
    }
}

/// Such a checker knows one gap, and tells touching from overlapping only on sound solids.
fn judge_arguments(
    packing: &Packing,
    files: &[PathBuf],
    order: &Path,
    are_sound: bool,
) -> Option<Vec<String>> {
    let job = &packing.job;
    let gap = job.parts.iter().filter_map(|part| part.gap).fold(job.gap, f64::min);
    if job.mode() == Mode::Sheet || files.is_empty() || gap == 0. && !are_sound {
        return None;
    }
    let mut arguments: Vec<String> = files.iter().map(|file| file.display().to_string()).collect();
    arguments.push(format!("--volume={}", job.machine.volume));
    arguments.extend([format!("--gap={gap}"), format!("--margin={}", job.machine.margin)]);
    let is_plain = job.parts.iter().all(|part| !part.filler && part.cage.is_none());
    if is_plain && packing.unplaced.is_empty() {
        arguments.push(format!("--order={}", order.display()));
    }
    Some(arguments)
}
