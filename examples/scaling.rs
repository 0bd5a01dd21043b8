//! How time and memory grow with the job. `docs/limits.md` has the results and the method.
//! Each case runs in a process of its own, which reads its figures from Linux's `/proc`.

use std::error::Error;
use std::f64::consts::TAU;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::process::Command;
use voxnest::{Options, ReadOptions, Settings, Strategy};

type Triangle = [[f32; 3]; 3];
type Writer = fn(&Path, usize) -> io::Result<()>;

/// What is counted, how much of it, and how its `job.ron` is written.
const CASES: [(&str, usize, Writer); 6] = [
    ("triangles", 5_000_000, heavy_mesh),
    ("copies", 20_000, |folder, copies| job(folder, "", &rings(folder, 20, copies / 20)?)),
    ("files", 20_000, |folder, files| job(folder, "", &rings(folder, files, 1)?)),
    ("capped", 10_000, |folder, copies| {
        job(folder, "max_density: 10,", &rings(folder, 20, copies / 20)?)
    }),
    ("in-sets", 10_000, sets),
    ("pins", 10_000, pins),
];

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    if let [flag, folder] = &arguments[..]
        && flag == "--measure"
    {
        return measure(Path::new(folder));
    }
    println!("| Job | Read | Pack and verify | Write | Peak memory | Builds |");
    println!("| --- | --- | --- | --- | --- | --- |");
    let is_chosen = |name: &str| arguments.is_empty() || arguments.iter().any(|it| it == name);
    for (name, size, write) in CASES.into_iter().filter(|case| is_chosen(case.0)) {
        for size in [size / 10, size] {
            let folder = tempfile::tempdir()?;
            write(folder.path(), size)?;
            print!("| {size} {name} ");
            io::stdout().flush()?;
            let mut case = Command::new(std::env::current_exe()?);
            if !case.arg("--measure").arg(folder.path()).status()?.success() {
                return Err(format!("{size} {name} failed").into());
            }
        }
    }
    Ok(())
}

fn measure(folder: &Path) -> Result<(), Box<dyn Error>> {
    let mut spent = 0.;
    let mut lap = || -> Result<(), Box<dyn Error>> {
        let before = std::mem::replace(&mut spent, cpu_seconds().ok_or("no /proc/self/stat")?);
        print!("| {:.2} s ", spent - before);
        Ok(io::stdout().flush()?)
    };
    let inputs = voxnest::read_inputs(&[folder.join("job.ron")], &ReadOptions::default())?;
    let job = inputs.into_job(Settings::default())?;
    lap()?;
    let mut options = Options::default();
    options.strategy = Strategy::Greedy;
    let verified = voxnest::pack(&job, &options, &())?;
    if !verified.packing().unplaced.is_empty() {
        return Err("parts were left over".into());
    }
    lap()?;
    let builds = voxnest::export(&verified, &folder.join("build.3mf"))?.files.len();
    lap()?;
    println!("| {} MiB | {builds} |", peak_kib().ok_or("no /proc/self/status")? / 1024);
    Ok(())
}

/// In user and kernel mode, on all threads. The kernel counts hundredths.
fn cpu_seconds() -> Option<f64> {
    let stat = fs::read_to_string("/proc/self/stat").ok()?;
    let ticks = stat.rsplit(')').next()?.split_whitespace().skip(11).take(2);
    Some(ticks.map(|count| count.parse::<f64>().ok()).sum::<Option<f64>>()? / 100.)
}

fn peak_kib() -> Option<u64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    status.split("VmHWM:").nth(1)?.split_whitespace().next()?.parse().ok()
}

/// Four copies of one finely divided ring.
fn heavy_mesh(folder: &Path, triangles: usize) -> io::Result<()> {
    let steps = (triangles as f64 / 2.).sqrt().round() as usize;
    write_stl(&folder.join("ring.stl"), &ring(40., 12., steps))?;
    job(folder, "", r#"(file: "ring.stl", quantity: 4)"#)
}

fn job(folder: &Path, rules: &str, parts: &str) -> io::Result<()> {
    let text = format!("(version: 3, volume: \"165x165x300\", {rules} parts: [{parts}])");
    fs::write(folder.join("job.ron"), text)
}

/// Small rings that all differ. Their entries name them in the wrong letter case.
fn rings(folder: &Path, files: usize, copies: usize) -> io::Result<String> {
    let (mut entries, mut random) = (String::new(), fastrand::Rng::with_seed(1));
    for index in 0..files {
        let triangles = ring(5. + 7. * random.f64(), 1.5 + 2. * random.f64(), 8);
        write_stl(&folder.join(format!("ring-{index}.stl")), &triangles)?;
        entries += &format!("(file: \"Ring-{index}.STL\", quantity: {copies}),\n");
    }
    Ok(entries)
}

/// Each set has one copy each of four of twenty rings.
fn sets(folder: &Path, copies: usize) -> io::Result<()> {
    rings(folder, 20, 1)?;
    let entry =
        |copy: usize| format!("(file: \"ring-{}.stl\", set: \"{}\"),\n", copy % 20, copy / 4);
    job(folder, "", &(0..copies).map(entry).collect::<String>())
}

/// One build that is full of pinned rings in layers of a hundred, and four urgent larger ones.
fn pins(folder: &Path, copies: usize) -> io::Result<()> {
    write_stl(&folder.join("small.stl"), &ring(5., 2., 8))?;
    write_stl(&folder.join("urgent.stl"), &ring(20., 6., 8))?;
    let pin = |copy: usize| {
        let [x, y, z] = [8 + 16 * (copy % 10), 8 + 16 * (copy / 10 % 10), 2 + 6 * (copy / 100)];
        format!("(part: 1, transform: ((1, 0, 0, {x}), (0, 1, 0, {y}), (0, 0, 1, {z}))),\n")
    };
    let text = format!(
        "(version: 3, volume: \"160x160x{}\", push_out: true, pins: [{}], parts: [\
         (file: \"small.stl\", quantity: {copies}), (file: \"urgent.stl\", quantity: 4, priority: 1)])",
        6 * copies / 100,
        (0..copies).map(pin).collect::<String>(),
    );
    fs::write(folder.join("job.ron"), text)
}

/// A torus of `steps` × `steps` quads.
fn ring(radius: f64, tube: f64, steps: usize) -> Vec<Triangle> {
    let point = |i: usize, j: usize| {
        let [around, across] = [i, j].map(|step| TAU * (step % steps) as f64 / steps as f64);
        let distance = radius + tube * across.cos();
        [distance * around.cos(), distance * around.sin(), tube * across.sin()]
            .map(|value| value as f32)
    };
    let quad = |index: usize| {
        let (i, j) = (index / steps, index % steps);
        let [a, b, c, d] = [point(i, j), point(i + 1, j), point(i + 1, j + 1), point(i, j + 1)];
        [[a, b, c], [a, c, d]]
    };
    (0..steps * steps).flat_map(quad).collect()
}

fn write_stl(path: &Path, triangles: &[Triangle]) -> io::Result<()> {
    let mut file = BufWriter::new(File::create(path)?);
    file.write_all(&[&[0; 80][..], &(triangles.len() as u32).to_le_bytes()].concat())?;
    for corners in triangles {
        file.write_all(&[0; 12])?;
        corners.as_flattened().iter().try_for_each(|value| file.write_all(&value.to_le_bytes()))?;
        file.write_all(&[0; 2])?;
    }
    file.flush()
}
