//! The progress bar or its events, and the ways to stop a run.

use super::events;
use super::terminal::{self, count, measure};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use serde_json::json;
use std::io::{BufRead, IsTerminal, stdin};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, OnceLock};
use std::time::{Duration, Instant};
use voxnest::{Packing, Stage, Watch};

const STEPS: u64 = 1000;
/// What shells report for a process that Ctrl-C ended.
const INTERRUPTED: i32 = 130;
/// Between two events of one stage.
const PAUSE: Duration = Duration::from_millis(100);

static BAR: OnceLock<ProgressBar> = OnceLock::new();
static STOPPED: AtomicBool = AtomicBool::new(false);

/// Draws on standard error, and only if that is a terminal and no events are written.
pub struct Progress {
    bar: ProgressBar,
    last_event: Mutex<Option<(Stage, Instant)>>,
}

pub fn was_stopped() -> bool {
    STOPPED.load(Ordering::Relaxed) || events::are_unheard()
}

/// Takes Ctrl-C as a stop, and a second one as the end of the process.
pub fn listen_for_interrupt() {
    // Without a handler Ctrl-C still ends the run, so a failure here can be passed over.
    _ = ctrlc::set_handler(|| {
        if STOPPED.swap(true, Ordering::Relaxed) {
            std::process::exit(INTERRUPTED);
        }
        if let Some(bar) = BAR.get() {
            bar.suspend(|| {
                terminal::warn("stopping with the best build so far; Ctrl-C again quits without it")
            });
        }
    });
}

/// Takes the line `stop` on standard input as a stop. Unlike a signal, a program can send that on
/// every system.
pub fn listen_for_stop() {
    if !stdin().is_terminal() {
        std::thread::spawn(|| {
            let mut lines = stdin().lock().split(b'\n').map_while(Result::ok);
            if lines.any(|line| line.trim_ascii() == b"stop") {
                STOPPED.store(true, Ordering::Relaxed);
            }
        });
    }
}

impl Progress {
    pub fn start() -> Self {
        let style = ProgressStyle::with_template("{prefix:10} {bar:30} {elapsed:>3}  {wide_msg}");
        let bar = ProgressBar::new(STEPS).with_style(style.unwrap_or(ProgressStyle::default_bar()));
        if events::are_on() {
            bar.set_draw_target(ProgressDrawTarget::hidden());
        }
        BAR.get_or_init(|| bar.clone());
        Self { bar, last_event: Mutex::new(None) }
    }
}

impl Watch for Progress {
    fn progress(&self, stage: Stage, done: f64) {
        let name = match stage {
            Stage::Voxelizing => "Voxelizing",
            Stage::Placing => "Placing",
            Stage::Verifying => "Verifying",
            Stage::Searching => "Searching",
        };
        if events::are_on() {
            let Ok(mut last) = self.last_event.lock() else { return };
            if last.is_none_or(|(before, at)| before != stage || at.elapsed() >= PAUSE) {
                let done = (done.clamp(0., 1.) * STEPS as f64).round() / STEPS as f64;
                events::emit("progress", json!({ "stage": name.to_lowercase(), "done": done }));
                *last = Some((stage, Instant::now()));
            }
        } else if !self.bar.is_hidden() {
            if self.bar.prefix() != name {
                self.bar.set_prefix(name);
            }
            self.bar.set_position((done * STEPS as f64) as u64);
        }
    }

    fn improved(&self, best: &Packing) {
        if self.bar.is_hidden() && !events::are_on() {
            return;
        }
        let height: f64 = best.builds.iter().map(|build| build.height(&best.job)).sum();
        let builds = best.builds.len();
        self.bar.set_message(format!("{} mm in {}", measure(height), count(builds, "build")));
        let (placed, left_over) = super::summary::counts(best);
        events::emit(
            "best",
            json!({ "builds": builds, "height": height, "placed": placed, "left_over": left_over }),
        );
    }

    fn keep_going(&self) -> bool {
        !was_stopped()
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
