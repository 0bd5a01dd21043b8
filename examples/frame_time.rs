//! Times the app's frames while it packs an order and selects parts, and its use of the processor at rest.
//!
//! `xvfb-run -a cargo run --release --example frame_time -- ORDER.csv PRINTER|VOLUME [SECONDS]`

use std::{error::Error, sync::mpsc, thread::sleep, time::Duration};

const REST: Duration = Duration::from_secs(20);
/// A software renderer is still busy with the last frames when the window comes to rest.
const DRAINING: Duration = Duration::from_secs(5);
/// Linux counts processor time in hundredths of a second.
const TICK: f64 = 0.01;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [order, volume, more @ ..] = &arguments[..] else {
        return Err(
            "give an order, a printer or a volume such as 340x340x900, and perhaps seconds".into(),
        );
    };
    let seconds = more.first().map_or(Ok(60.), |text| text.parse())?;
    let mut rules = voxnest::Settings::default();
    match volume.parse() {
        Ok(volume) => rules.volume = Some(volume),
        Err(_) => rules.printer = Some(voxnest::printers::find(volume)?),
    }

    let (sender, receiver) = mpsc::channel();
    let rest = move || {
        sleep(DRAINING);
        let before = processor_seconds();
        sleep(REST);
        _ = sender.send(processor_seconds().zip(before).map(|(after, before)| after - before));
    };
    let timings = voxnest_app::time_frames(order.as_ref(), rules, seconds, rest)?;

    let [whole, drawn] = timings.triangles;
    println!(
        "{} copies on {} beds, in {} GPU meshes; {whole} triangles drawn as {drawn}",
        timings.copies, timings.builds, timings.meshes
    );
    println!("{} frames while packing, in ms:  median    95 %  longest", timings.own.len());
    print_spread("own systems", timings.own);
    print_spread("less waiting for a core", timings.own_running);
    print_spread("with Bevy's, before rendering", timings.whole);
    println!("{} frames that each select another part:", timings.selecting.len());
    print_spread("own systems", timings.selecting);
    println!("frames in {} s of rest: {}", (DRAINING + REST).as_secs(), timings.idle_frames);
    match receiver.recv()? {
        Some(used) => {
            println!("processor at rest: {:.2} % of one core", used / REST.as_secs_f64() * 100.)
        }
        None => println!("processor at rest: not known on this system"),
    }
    Ok(())
}

fn print_spread(name: &str, mut times: Vec<Duration>) {
    times.sort();
    let at = |share: f64| {
        let time = times.get(((times.len() as f64 * share).ceil() as usize).saturating_sub(1));
        time.map_or(f64::NAN, |time| time.as_secs_f64() * 1e3)
    };
    println!("  {name:30}{:8.2}{:8.2}{:9.2}", at(0.5), at(0.95), at(1.));
}

/// That of all threads of this process, in user and in system mode.
fn processor_seconds() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/stat").ok()?;
    let ticks = status.rsplit(") ").next()?.split(' ').skip(11).take(2);
    ticks.map(|ticks| Some(ticks.parse::<f64>().ok()? * TICK)).sum()
}
