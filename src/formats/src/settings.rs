//! The settings of a job, and the one table from which a job's fields and a build's record are made.
//! A new setting needs a field and a line here.

use crate::stored::forms::*;
use crate::{Error, Printer, Rates, drawing, material};
use std::path::PathBuf;
use voxnest_engine::{Bounds, Job, Mode, Pace, Part, Rotations, Shrinkage, Volume};

/// The rules of a job, each of which may be left open. See [`Job`] for their meaning.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
#[allow(missing_docs)]
pub struct Settings {
    /// Gives the volume, mode, gap, margin and material that are left open.
    pub printer: Option<Printer>,
    pub volume: Option<Volume>,
    pub gap: Option<f64>,
    pub margin: Option<f64>,
    pub mode: Option<Mode>,
    pub rotations: Option<Rotations>,
    pub allow_interlock: Option<bool>,
    pub max_builds: Option<usize>,
    pub fill: Option<bool>,
    /// A fraction.
    pub max_density: Option<f64>,
    pub max_layer_area: Option<f64>,
    /// One of the printer's, or `none` for its bare volume. Without a printer, it is only a label.
    pub material: Option<String>,
    pub shrinkage: Option<Shrinkage>,
    pub floor_clearance: Option<f64>,
    pub corner_radius: Option<f64>,
    pub tilt: Option<f64>,
    pub push_out: Option<bool>,
    pub cage_bar: Option<f64>,
    pub cage_opening: Option<f64>,
    pub cage_size: Option<f64>,
    pub mix: Option<bool>,
    pub lay_flat: Option<bool>,
    pub skirt: Option<f64>,
    pub brim: Option<f64>,
    pub supports: Option<f64>,
    pub convex: Option<bool>,
    pub lift: Option<f64>,
    pub tower: Option<Bounds>,
    pub purge_line: Option<Bounds>,
    /// A margin that is given over a printer's or a project's skirt sets it.
    pub margin_only: Option<bool>,
    pub trust_pins: Option<bool>,
    pub sequential: Option<bool>,
    pub head_clearance: Option<f64>,
    pub gantry_height: Option<f64>,
    pub max_hours: Option<f64>,
    pub max_grams: Option<f64>,
    /// Makes the filaments that a project gives each part its colour.
    pub by_filament: Option<bool>,
    /// The printer that a job's figures came from. It gives none of them again, but is asked for
    /// its materials, its advice and its rates.
    pub profile: Option<Printer>,
    /// For the estimates in a [`crate::Report`].
    pub rates: Rates,
    /// The file in which the command line and the app list each turn of the search.
    pub trace: Option<PathBuf>,
}

/// Hands the table to a macro. A line is the field and its stored form. Those under `job` are
/// fields of [`Job`] too, and have a [`Scope`]; those under `run` are not.
macro_rules! with_settings {
    ($use_table:ident) => {
        $use_table! {
            job {
                mode: ModeWord, Machine;
                gap: Amount, Machine;
                margin: Amount, Machine;
                rotations: RotationsWord, Build;
                allow_interlock: bool, Build;
                max_builds: usize, Job;
                fill: bool, Job;
                max_density: Percent, Build;
                max_layer_area: Amount, Build;
                material: String, Build;
                shrinkage: ShrinkageWord, Machine;
                floor_clearance: Amount, Machine;
                corner_radius: Amount, Machine;
                tilt: Amount, Build;
                push_out: bool, Job;
                cage_bar: Amount, Build;
                cage_opening: Amount, Build;
                cage_size: Amount, Build;
                mix: bool, Build;
                lay_flat: bool, Build;
                skirt: Amount, Machine;
                brim: Amount, Build;
                supports: Amount, Build;
                convex: bool, Build;
                lift: Amount, Build;
                tower: Zone, Machine;
                purge_line: Zone, Machine;
                margin_only: bool, Machine;
                trust_pins: bool, Job;
                sequential: bool, Build;
                head_clearance: Amount, Machine;
                gantry_height: Amount, Machine;
                max_hours: Amount, Build;
                max_grams: Amount, Build;
            }
            run {
                trace: FilePath;
                by_filament: bool;
            }
        }
    };
}
pub(crate) use with_settings;

/// What a setting belongs to.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Scope {
    /// A build records it, and another printer replaces it.
    Machine,
    /// A build records it, and a top-up keeps it on any printer.
    Build,
    /// No build records it.
    Job,
}

/// A setting that is a field of [`Job`].
pub(crate) struct Setting {
    pub name: &'static str,
    pub scope: Scope,
    /// `None` where it is left open.
    pub text: fn(&Settings) -> Option<String>,
    /// Reads what `text` gives.
    pub read: fn(&mut Settings, &str) -> Result<(), String>,
    leave_open: fn(&mut Settings),
}

macro_rules! table {
    (job { $($rule:ident: $form:ty, $scope:ident;)* } run { $($other:ident: $_:ty;)* }) => {
        const SETTINGS: &[Setting] = &[$(Setting {
            name: stringify!($rule),
            scope: Scope::$scope,
            text: |settings| <$form>::of_field(&settings.$rule).map(|stored| stored.text()),
            read: |settings, text| {
                settings.$rule = Some(<$form>::parse(text)?.value());
                Ok(())
            },
            leave_open: |settings| settings.$rule = None,
        },)*];

        impl Settings {
            /// The volume and the rules of a job.
            pub fn of(job: &Job) -> Self {
                let mut settings = Self { volume: Some(job.volume.clone()), ..Self::default() };
                $(if <$form>::of_field(&job.$rule).is_some() {
                    settings.$rule = Clone::clone(&job.$rule).into();
                })*
                settings
            }

            /// These settings, with what they leave open taken from `base`. A printer here
            /// replaces the base's volume, but not its other rules. The material `none` drops what
            /// the base's material took of that volume.
            pub fn over(mut self, mut base: Self) -> Self {
                self.let_margin_win(&mut base);
                if self.material.as_deref().is_some_and(material::is_none) {
                    base.shrinkage = None;
                    base.floor_clearance = None;
                    base.corner_radius = None;
                }
                let is_other_volume = self.volume.is_some() && base.volume.is_some() && self.volume != base.volume;
                Self {
                    profile: self.profile.or(base.profile.filter(|_| !is_other_volume)),
                    volume: self.volume.or(base.volume.filter(|_| self.printer.is_none())),
                    printer: self.printer.or(base.printer),
                    rates: self.rates.over(base.rates),
                    $($rule: self.$rule.or(base.$rule),)*
                    $($other: self.$other.or(base.$other),)*
                }
            }

            fn set_rules_of(self, job: &mut Job) {
                $(if let Some(value) = self.$rule {
                    job.$rule = value.into();
                })*
            }
        }
    };
}

with_settings!(table);

/// The settings that a build records beside its volume.
pub(crate) fn recorded() -> impl Iterator<Item = &'static Setting> {
    SETTINGS.iter().filter(|setting| setting.scope != Scope::Job)
}

impl Settings {
    fn of_plate(printer: &Printer) -> Self {
        Self {
            // A margin replaces the purge line too.
            skirt: printer.skirt.or(printer.purge_line.map(|_| 0.)),
            purge_line: printer.purge_line,
            head_clearance: printer.head_clearance,
            gantry_height: printer.gantry_height,
            ..Self::default()
        }
    }

    /// A margin replaces the room that the `base` keeps along the walls. A brim that is asked for
    /// beside it still stays on the bed.
    fn let_margin_win(&mut self, base: &mut Self) {
        match (self.margin, self.skirt, base.skirt) {
            (Some(_), None, Some(_)) if self.brim.or(self.supports).is_some() => {
                self.skirt = Some(0.)
            }
            (Some(_), None, Some(_)) => self.margin_only = Some(true),
            (None, Some(_), _) => base.margin_only = None,
            _ => {}
        }
    }

    /// What the estimates of a plate's hours and grams start from.
    #[doc(hidden)]
    pub fn pace(&self, material: Option<&str>) -> Pace {
        let printer = self.printer.as_ref().or(self.profile.as_ref());
        let of_printer = printer.map(|printer| printer.rates_with(material)).unwrap_or_default();
        self.rates.clone().over(of_printer).pace()
    }

    /// A job of these parts. It needs a volume or a printer. Flat parts make it a sheet job.
    pub fn job(mut self, parts: Vec<Part>) -> Result<Job, Error> {
        let volume = self.volume.as_ref().or(self.printer.as_ref().map(|printer| &printer.volume));
        let volume =
            volume.ok_or_else(|| Error::plain("the job has no volume; give one, or a printer"))?;
        let mut job = Job::new(parts, volume.clone());
        if let Some(printer) = &self.printer {
            job.margin = printer.margin;
            job.mode = printer.mode;
            printer.set_material(&mut job, self.material.take().as_deref())?;
            if job.volume.size() != printer.volume.size() {
                material::set_room(&mut job, &[]);
            }
            job.floor_clearance.take_if(|_| self.mode.unwrap_or(printer.mode) != Mode::Stack);
        }
        let is_plate = self.mode.unwrap_or(job.mode) == Mode::Plate;
        if let Some(printer) = self.printer.as_ref().filter(|_| is_plate) {
            let mut own = Self::of_plate(printer);
            own.purge_line.take_if(|_| job.volume.bed != printer.volume.bed);
            self = self.over(own);
        }
        self.material.take_if(|name| material::is_none(name));
        if is_plate {
            job.pace = self.pace(job.material.as_deref());
        }
        self.set_rules_of(&mut job);
        if drawing::are_flat(&job.parts)? {
            job.mode = Mode::Sheet;
        }
        Ok(job)
    }

    /// With the settings of a scope left open. The volume and the printer are the machine's.
    pub(crate) fn without(mut self, scope: Scope) -> Self {
        for setting in SETTINGS.iter().filter(|setting| setting.scope == scope) {
            (setting.leave_open)(&mut self);
        }
        if scope == Scope::Machine {
            self.volume = None;
            self.printer = None;
        }
        self
    }

    /// Only those that a [`Job`] has no field for.
    pub(crate) fn beyond_the_job(self) -> Self {
        self.without(Scope::Machine).without(Scope::Build).without(Scope::Job)
    }
}
