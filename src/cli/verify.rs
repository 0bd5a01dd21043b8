//! `voxnest verify`

use super::rules::{RuleArgs, no_volume};
use super::terminal::{count, measure, say, warn};
use super::{CommandResult, Status};
use std::path::PathBuf;
use voxnest::Packing;
use voxnest::workflow;

const EXAMPLES: &str = "\
Examples:
  voxnest verify build.3mf
  voxnest verify other.3mf --printer formlabs-fuse-1-plus
  voxnest verify other.3mf --volume 380x284x380 --gap 5 --max-density 12
  voxnest verify project.3mf";

const MOST_FAULTS: usize = 50;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The build; each of its items is one part
    #[arg(value_name = "BUILD.3mf")]
    build: PathBuf,
    #[command(flatten)]
    rules: RuleArgs,
}

pub fn run(args: Args) -> CommandResult {
    let settings = args.rules.settings()?;
    let packing = workflow::read_for_checking(&args.build, settings)?.ok_or_else(no_volume)?;
    packing.job.warnings.iter().for_each(warn);
    let file = args.build.display();
    match voxnest::verify(packing) {
        Ok(verified) => {
            let Packing { job, builds, .. } = verified.packing();
            for (build, number) in builds.iter().zip(1..) {
                let plate =
                    if builds.len() > 1 { format!(", plate {number},") } else { String::new() };
                say(format!(
                    "{file}{plate} passes: {}, {} mm high, density {:.1} %",
                    count(build.part_count(job), "part"),
                    measure(build.height(job)),
                    build.density(job) * 100.,
                ));
            }
            let apart = if job.allow_interlock { "was not checked" } else { "is proven" };
            say(format!(
                "Gap {} mm, margin {} mm. That it comes apart {apart}.",
                job.gap, job.machine.margin
            ));
            let kept = workflow::room_kept(job);
            if !kept.is_empty() {
                say(format!("It keeps: {}.", kept.join(", ")));
            }
            if job.machine.shrinkage.is_some() {
                let room = job.room().size().map(measure).join(" × ");
                say(format!("It keeps within the {room} mm that shrinkage leaves."));
            }
            if let Some(tilt) = job.powder().tilt {
                say(format!("It keeps the tilt of {tilt}°."));
            }
            if let Some(cap) = job.powder().max_density {
                say(format!("It keeps the cap of {} % on density.", measure(cap * 100.)));
            }
            if let Some(cap) = job.machine.max_layer_area {
                say(format!("It keeps the cap of {} mm² on a layer's area.", measure(cap)));
            }
            Ok(Status::Done)
        }
        Err(faults) => {
            let faults = faults.0;
            say(format!("{file} fails with {}:", count(faults.len(), "fault")));
            faults.iter().take(MOST_FAULTS).for_each(|fault| say(format!("  {fault}")));
            if faults.len() > MOST_FAULTS {
                say(format!("  and {} more", faults.len() - MOST_FAULTS));
            }
            Ok(Status::Failed)
        }
    }
}
