//! Seeded random jobs, from files to files. `docs/limits.md` says how to run them.

mod damage;
mod job;
mod shapes;
mod top_up;

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;
use std::{env, fs, panic};

fn main() -> ExitCode {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let number = |index: usize| arguments.get(index)?.parse::<u64>().ok();
    let (Some(first), Some(count)) = (number(0), number(1)) else {
        eprintln!("usage: random_jobs FIRST_SEED COUNT [FOLDER_TO_KEEP_THEM_IN]");
        return ExitCode::from(2);
    };
    let keep = arguments.get(2).map(PathBuf::from);
    let [mut placed, mut top_ups, mut refused, mut failed, mut of_five] = [0; 5];
    let mut slowest = (0., first);
    let mut judged = String::new();
    for seed in first..first + count {
        let scratch = tempfile::tempdir().expect("there is a folder for temporary files");
        let folder =
            keep.as_ref().map_or(scratch.path().into(), |keep| keep.join(seed.to_string()));
        let started = Instant::now();
        match panic::catch_unwind(|| job::run(seed, &folder)) {
            Ok(outcome) => {
                placed += outcome.copies;
                top_ups += outcome.top_ups;
                of_five += usize::from(outcome.most_topped_up == 5);
                judged.extend(outcome.judge.map(|arguments| arguments.join(" ") + "\n"));
                if let Some(why) = outcome.refusal {
                    refused += 1;
                    println!("seed {seed} is refused: {why}");
                }
            }
            Err(_) => {
                failed += 1;
                println!("seed {seed} FAILED");
            }
        }
        let seconds = started.elapsed().as_secs_f64();
        slowest = if seconds > slowest.0 { (seconds, seed) } else { slowest };
    }
    if let Some(keep) = keep {
        fs::write(keep.join("judge.txt"), judged).expect("the folder can be written");
    }
    println!(
        "{count} jobs: {failed} failed, {refused} refused, {placed} copies placed, {top_ups} top-ups \
         ({of_five} of five builds)"
    );
    println!("slowest: seed {}, {:.2} s", slowest.1, slowest.0);
    ExitCode::from(u8::from(failed > 0))
}
