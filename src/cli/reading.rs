//! How input files are read.

use super::values;
use voxnest::{ReadOptions, Units};

#[derive(clap::Args)]
pub struct ReadArgs {
    /// Make each separate body of an STL or OBJ file a part
    #[arg(long, conflicts_with = "join")]
    split: bool,
    /// Give [a]_clip.stl the colour `accent`, as Voron marks it, unless an order gives its colour
    #[arg(long)]
    colours_in_names: bool,
    #[command(flatten)]
    common: CommonReadArgs,
}

/// What applies to drawings too.
#[derive(clap::Args)]
pub struct CommonReadArgs {
    /// The unit of STL, OBJ and DXF files, and of SVG pixels: mm, cm, m, in, pt or px [default: the file's, or mm]
    #[arg(long, value_name = "UNIT")]
    units: Option<Units>,
    /// Scale only the files that seem to be drawn in another unit
    #[arg(long, conflicts_with = "units")]
    fix_units: bool,
    /// Take clip_x4.stl four times, unless an order gives its quantity
    #[arg(long)]
    quantities_in_names: bool,
    /// Take a folder's whole tree
    #[arg(long)]
    recursive: bool,
    /// Make the items of a 3MF, or the solids of a STEP file, one rigid part
    #[arg(long)]
    join: bool,
    /// How far the mesh of a STEP solid may lie from it; it is added to the gap [default: 0.05]
    #[arg(long, value_name = "MM", value_parser = microns, allow_negative_numbers = true)]
    tolerance: Option<u32>,
    /// Read only these layers of a drawing
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    layers: Vec<String>,
    /// Leave these layers of a drawing out
    #[arg(long, value_name = "A,B", value_delimiter = ',', conflicts_with = "layers")]
    skip_layers: Vec<String>,
}

impl ReadArgs {
    pub fn options(&self) -> ReadOptions {
        ReadOptions {
            split: self.split,
            colours_in_names: self.colours_in_names,
            ..self.common.options()
        }
    }
}

impl CommonReadArgs {
    pub fn options(&self) -> ReadOptions {
        ReadOptions {
            units: self.units,
            fix_units: self.fix_units,
            quantities_in_names: self.quantities_in_names,
            recursive: self.recursive,
            join: self.join,
            tolerance_microns: self.tolerance,
            layers: self.layers.clone(),
            skip_layers: self.skip_layers.clone(),
            ..ReadOptions::default()
        }
    }
}

fn microns(text: &str) -> Result<u32, String> {
    let millimetres = values::positive(text)?;
    if !(0.001..=10.).contains(&millimetres) {
        return Err("give a tolerance from 0.001 to 10 mm".into());
    }
    Ok((millimetres * 1000.).round() as u32)
}
