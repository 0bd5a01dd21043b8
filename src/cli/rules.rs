//! The flags that say what a valid build is, which `pack` and `verify` share.

use super::{Failure, values};
use std::path::PathBuf;
use voxnest::{Mode, Settings, Shrinkage, Volume, printers};

#[derive(clap::Args)]
#[command(next_help_heading = "Volume and rules")]
pub struct RuleArgs {
    /// A profile from `voxnest printers`, or a .ron file
    #[arg(long, value_name = "NAME", conflicts_with = "volume")]
    printer: Option<String>,
    /// XxYxZ, or dDxZ for a round bed, in mm
    #[arg(long, value_name = "SIZE")]
    volume: Option<Volume>,
    /// Least distance between two parts [default: the printer's, or 2]
    #[arg(long, value_name = "MM", value_parser = values::distance, allow_negative_numbers = true)]
    gap: Option<f64>,
    /// Least distance to the side walls, in place of any room for a skirt [default: the printer's, or 0]
    #[arg(long, value_name = "MM", value_parser = values::distance, allow_negative_numbers = true)]
    margin: Option<f64>,
    /// Parts in 3D, or one layer on the bed [default: the printer's, or stack]
    #[arg(long, value_parser = values::choice(&[("stack", Mode::Stack), ("plate", Mode::Plate)]))]
    mode: Option<Mode>,
    /// Accept parts that are linked or trapped
    #[arg(long)]
    allow_interlock: bool,
    /// Cap on each build's density
    #[arg(long, value_name = "PERCENT", value_parser = values::percent, allow_negative_numbers = true)]
    max_density: Option<f64>,
    /// Cap on the melted area of any layer
    #[arg(long, value_name = "MM2", value_parser = values::positive, allow_negative_numbers = true)]
    max_layer_area: Option<f64>,
    /// One of the printer's materials, or none for its bare volume [default: the printer's first]
    #[arg(long, value_name = "NAME")]
    pub material: Option<String>,
    /// Shrink the room by this many per cent; parts are never scaled [default: the material's]
    #[arg(long, value_name = "P|X,Y,Z", allow_negative_numbers = true)]
    shrinkage: Option<Shrinkage>,
    /// Least distance to the floor [default: the material's, or 0]
    #[arg(long, value_name = "MM", value_parser = values::distance, allow_negative_numbers = true)]
    floor_clearance: Option<f64>,
    /// Radius of the chamber's corners [default: the material's, or 0]
    #[arg(long, value_name = "MM", value_parser = values::distance, allow_negative_numbers = true)]
    corner_radius: Option<f64>,
    /// Keep flat faces over 2,000 mm² this far from level
    #[arg(long, value_name = "DEG", value_parser = values::tilt, allow_negative_numbers = true)]
    tilt: Option<f64>,
    /// Let parts of different materials and colours share a build
    #[arg(long)]
    mix: bool,
    #[command(flatten)]
    plate: PlateArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Filament and resin plates")]
struct PlateArgs {
    /// Keep room for a brim of this width, within the skirt [default: a project's, or 0]
    #[arg(long, value_name = "MM", value_parser = values::distance, allow_negative_numbers = true)]
    brim: Option<f64>,
    /// Keep room for a skirt that reaches this far [default: a project's, or the printer's]
    #[arg(long, value_name = "MM", value_parser = values::distance, allow_negative_numbers = true)]
    skirt: Option<f64>,
    /// Keep room for supports that reach this far beyond overhangs [default: a project's, or 0]
    #[arg(long, value_name = "MM", value_parser = values::distance, allow_negative_numbers = true)]
    supports: Option<f64>,
    /// Keep room for printing one object at a time
    #[arg(long)]
    sequential: bool,
    /// How far those objects must be apart [default: a project's, or the printer's]
    #[arg(long, value_name = "MM", value_parser = values::distance, allow_negative_numbers = true)]
    head_clearance: Option<f64>,
    /// How tall all but the last of them may be [default: a project's, or the printer's]
    #[arg(long, value_name = "MM", value_parser = values::distance, allow_negative_numbers = true)]
    gantry_height: Option<f64>,
    /// Cap on each plate's estimated time
    #[arg(long, value_name = "H", value_parser = values::positive, allow_negative_numbers = true)]
    max_hours: Option<f64>,
    /// Cap on each plate's estimated mass
    #[arg(long, value_name = "G", value_parser = values::positive, allow_negative_numbers = true)]
    max_grams: Option<f64>,
}

impl RuleArgs {
    /// The printer's file, which is an input too.
    pub fn printer_file(&self) -> Option<PathBuf> {
        self.printer.as_ref().map(PathBuf::from).filter(|path| path.is_file())
    }

    pub fn settings(&self) -> Result<Settings, Failure> {
        Ok(Settings {
            printer: self.printer.as_deref().map(printers::find).transpose()?,
            volume: self.volume.clone(),
            gap: self.gap,
            margin: self.margin,
            mode: self.mode,
            allow_interlock: self.allow_interlock.then_some(true),
            max_density: self.max_density,
            max_layer_area: self.max_layer_area,
            material: self.material.clone(),
            shrinkage: self.shrinkage,
            floor_clearance: self.floor_clearance,
            corner_radius: self.corner_radius,
            tilt: self.tilt,
            mix: self.mix.then_some(true),
            brim: self.plate.brim,
            skirt: self.plate.skirt,
            supports: self.plate.supports,
            sequential: self.plate.sequential.then_some(true),
            head_clearance: self.plate.head_clearance,
            gantry_height: self.plate.gantry_height,
            max_hours: self.plate.max_hours,
            max_grams: self.plate.max_grams,
            ..Settings::default()
        })
    }
}

pub fn no_volume() -> Failure {
    Failure::usage(
        "no volume is given; add --volume 165x165x300, or --printer with a name from `voxnest printers`",
    )
}
