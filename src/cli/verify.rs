//! `voxnest verify`

use super::rules::{RuleArgs, no_volume};
use super::terminal::{count, measure, say, warn};
use super::{Outcome, Status};
use std::path::PathBuf;
use voxnest::workflow::{self, Checkable};
use voxnest::{Packing, Project};

const EXAMPLES: &str = "\
Examples:
  voxnest verify build.3mf --printer formlabs-fuse-1-plus
  voxnest verify build.3mf --volume 380x284x380 --gap 5 --max-density 12
  voxnest verify project.3mf";

const MOST_FAULTS: usize = 50;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The build; each of its items is one part
    #[arg(value_name = "PLATE.3mf")]
    plate: PathBuf,
    #[command(flatten)]
    rules: RuleArgs,
}

pub fn run(args: Args) -> Outcome {
    let settings = args.rules.settings()?;
    let has_bed = || Project::read(&args.plate).is_ok_and(|project| project.volume().is_some());
    if settings.volume.is_none() && settings.printer.is_none() && !has_bed() {
        return Err(no_volume());
    }
    let Checkable { packing, warnings } = workflow::read_for_checking(&args.plate, settings)?;
    warnings.iter().for_each(warn);
    let file = args.plate.display();
    match voxnest::verify(packing) {
        Ok(verified) => {
            let Packing { job, builds, .. } = verified.packing();
            for build in builds {
                say(format!(
                    "{file} passes: {}, {} mm high, density {:.1} %",
                    count(build.placements.len(), "part"),
                    measure(build.height(job)),
                    build.density(job) * 100.,
                ));
            }
            let apart = if job.allow_interlock { "was not checked" } else { "is proven" };
            say(format!(
                "Gap {} mm, margin {} mm. That it comes apart {apart}.",
                job.gap, job.margin
            ));
            let kept = workflow::room_kept(job);
            if !kept.is_empty() {
                say(format!("It keeps: {}.", kept.join(", ")));
            }
            if job.shrinkage.is_some() {
                let room = job.room().size().map(measure).join(" × ");
                say(format!("It keeps within the {room} mm that shrinkage leaves."));
            }
            if let Some(tilt) = job.tilt {
                say(format!("It keeps the tilt of {tilt}°."));
            }
            if let Some(cap) = job.max_density {
                say(format!("It keeps the cap of {} % on density.", measure(cap * 100.)));
            }
            if let Some(cap) = job.max_layer_area {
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
