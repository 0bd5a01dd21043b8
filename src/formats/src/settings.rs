//! The settings of a job, and the one table from which its file and a build's record are made.
//!
//! The engine's structs are taken apart by the table's names, so a field that has no line here does
//! not compile.

use crate::stored::forms::*;
use crate::{Error, drawing, material};
use std::path::PathBuf;
use std::sync::Arc;
use voxnest_engine::{
    Bounds, Job, Machine, Mode, Part, PlateRules, PowderRules, Printer, Process, Rates, Rotations,
    Shrinkage, Volume, WarningKind,
};

/// Hands the table to a macro. Each group is a struct of the engine, and a line is a field with its
/// stored form and its [`Scope`]. A rule of one process that has a title is refused under another,
/// and one that has none gets a warning there.
macro_rules! with_settings {
    ($use_table:ident) => {
        $use_table! {
            job {
                gap: f64 as Amount, Machine;
                rotations: Rotations as RotationsWord, Build;
                allow_interlock: bool as bool, Build;
                material: String as String, Build;
                mix: bool as bool, Build;
                max_builds: usize as usize, Job;
                fill: bool as bool, Job;
                push_out: bool as bool, Job;
            }
            machine {
                margin: f64 as Amount, Machine;
                corner_radius: f64 as Amount, Machine;
                shrinkage: Shrinkage as ShrinkageWord, Machine;
                max_layer_area: f64 as Amount, Build;
            }
            powder {
                floor_clearance: f64 as Amount, Machine, "a floor clearance";
                max_density: f64 as Percent, Build, "a cap on density";
                tilt: f64 as Amount, Build, "a tilt";
                cage_bar: f64 as Amount, Build;
                cage_opening: f64 as Amount, Build;
                cage_size: f64 as Amount, Build;
            }
            plate {
                lay_flat: bool as bool, Build, "laying parts flat";
                skirt: f64 as Amount, Machine;
                brim: f64 as Amount, Build, "a brim";
                supports: f64 as Amount, Build, "room for supports";
                convex: bool as bool, Build;
                lift: f64 as Amount, Build;
                tower: Bounds as Zone, Machine;
                purge_line: Bounds as Zone, Machine;
                margin_only: bool as bool, Machine;
                trust_pins: bool as bool, Build;
                sequential: bool as bool, Build, "printing one object at a time";
                head_clearance: f64 as Amount, Machine;
                gantry_height: f64 as Amount, Machine;
                max_hours: f64 as Amount, Build, "a cap on hours";
                max_grams: f64 as Amount, Build, "a cap on grams";
                by_filament: bool as bool, Build;
            }
        }
    };
}
pub(crate) use with_settings;

/// What a setting belongs to.
#[derive(Clone, Copy, PartialEq)]
pub enum Scope {
    /// A build records it, and another printer replaces it.
    Machine,
    /// A build records it, and a top-up keeps it on any printer.
    Build,
    /// No build records it.
    Job,
}

/// A line of the table.
pub(crate) struct Setting {
    pub name: &'static str,
    pub scope: Scope,
    /// The only mode that has it.
    mode: Option<Mode>,
    title: Option<&'static str>,
    /// `None` where it is left open.
    pub text: fn(&Settings) -> Option<String>,
    /// Reads what `text` gives.
    pub read: fn(&mut Settings, &str) -> Result<(), String>,
    leave_open: fn(&mut Settings),
}

macro_rules! mode_of {
    (powder) => {
        Some(Mode::Stack)
    };
    (plate) => {
        Some(Mode::Plate)
    };
    ($other:ident) => {
        None
    };
}

macro_rules! fields {
    ($($group:ident { $($name:ident: $kind:ty as $form:ty, $scope:ident $(, $title:literal)?;)* })*) => {
        /// The rules of a job, each of which may be left open. See [`Job`], [`Machine`],
        /// [`PowderRules`] and [`PlateRules`] for their meaning.
        #[derive(Clone, Debug, Default)]
        #[allow(missing_docs)]
        pub struct Settings {
            /// Gives the volume, mode, gap, margin and material that are left open.
            pub printer: Option<Printer>,
            /// The printer that the figures came from. It gives none of them again, but is asked
            /// for its materials, its advice and its rates.
            pub profile: Option<Arc<Printer>>,
            pub volume: Option<Volume>,
            pub mode: Option<Mode>,
            pub rates: Rates,
            /// The file in which the command line and the app list each slice of the search.
            pub trace: Option<PathBuf>,
            $($(pub $name: Option<$kind>,)*)*
        }

        const SETTINGS: &[Setting] = &[$($(Setting {
            name: stringify!($name),
            scope: Scope::$scope,
            mode: mode_of!($group),
            title: [$($title)?].first().copied(),
            text: |settings| <$form>::of_field(&settings.$name).map(|stored| stored.text()),
            read: |settings, text| {
                settings.$name = Some(<$form>::parse(text)?.value());
                Ok(())
            },
            leave_open: |settings| settings.$name = None,
        },)*)*];

        impl Settings {
            fn or(self, base: Self) -> Self {
                Self {
                    printer: self.printer.or(base.printer),
                    profile: self.profile.or(base.profile),
                    volume: self.volume.or(base.volume),
                    mode: self.mode.or(base.mode),
                    rates: self.rates.over(base.rates),
                    trace: self.trace.or(base.trace),
                    $($($name: self.$name.or(base.$name),)*)*
                }
            }
        }
    };
}

with_settings!(fields);

macro_rules! conversions {
    (
        job { $($job:ident: $_a:ty as $job_form:ty, $_b:ident;)* }
        machine { $($machine:ident: $_c:ty as $machine_form:ty, $_d:ident;)* }
        powder { $($powder:ident: $_e:ty as $powder_form:ty, $_f:ident $(, $_g:literal)?;)* }
        plate { $($plate:ident: $_h:ty as $plate_form:ty, $_i:ident $(, $_j:literal)?;)* }
    ) => {
        impl Settings {
            /// The machine and the rules of a job.
            pub fn of(job: &Job) -> Self {
                let Job { parts: _, pins: _, warnings: _, machine, $($job,)* } = job;
                let Machine { printer, volume, process, rates, $($machine,)* } = machine;
                let PowderRules { $($powder,)* } = machine.powder();
                let PlateRules { $($plate,)* } = machine.plate();
                Self {
                    printer: None,
                    profile: printer.clone(),
                    volume: Some(volume.clone()),
                    mode: Some(process.mode()),
                    rates: rates.clone(),
                    trace: None,
                    $($job: <$job_form>::stated($job),)*
                    $($machine: <$machine_form>::stated($machine),)*
                    $($powder: <$powder_form>::stated($powder),)*
                    $($plate: <$plate_form>::stated($plate),)*
                }
            }

            fn set_rules_of(self, job: &mut Job) {
                $(set(&mut job.$job, self.$job);)*
                $(set(&mut job.machine.$machine, self.$machine);)*
                match &mut job.machine.process {
                    Process::Powder(rules) => { $(set(&mut rules.$powder, self.$powder);)* }
                    Process::Plate(rules) => { $(set(&mut rules.$plate, self.$plate);)* }
                    Process::Sheet => {}
                }
            }
        }
    };
}

with_settings!(conversions);

/// The settings that a build records beside its volume and its mode.
pub(crate) fn recorded() -> impl Iterator<Item = &'static Setting> {
    SETTINGS.iter().filter(|setting| setting.scope != Scope::Job)
}

impl Settings {
    /// These settings, with what they leave open taken from `base`. A printer here replaces the
    /// base's volume, but not its other rules. The material `none` drops what the base's material
    /// took of that volume.
    pub fn over(mut self, mut base: Self) -> Self {
        self.let_margin_win(&mut base);
        if self.material.as_deref().is_some_and(material::is_none) {
            base.shrinkage = None;
            base.floor_clearance = None;
            base.corner_radius = None;
        }
        if self.volume.is_some() && base.volume.is_some() && self.volume != base.volume {
            base.profile = None;
        }
        base.volume.take_if(|_| self.printer.is_some());
        self.or(base)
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

    /// Whether a job can be made of them.
    pub fn has_volume(&self) -> bool {
        self.volume.is_some() || self.printer.is_some()
    }

    /// Their own, or else the printer's.
    pub(crate) fn stated_mode(&self) -> Option<Mode> {
        self.mode.or(self.printer.as_ref().map(|printer| printer.mode))
    }

    /// With the settings of a scope left open. The volume, the mode and the printer are the machine's.
    pub fn without(mut self, scope: Scope) -> Self {
        for setting in SETTINGS.iter().filter(|setting| setting.scope == scope) {
            (setting.leave_open)(&mut self);
        }
        match scope {
            Scope::Machine => {
                Self { printer: None, profile: None, volume: None, mode: None, ..self }
            }
            Scope::Build | Scope::Job => self,
        }
    }

    /// Those that are set, and that the mode does not have. A zero asks for nothing.
    fn foreign_to(&self, mode: Mode) -> impl Iterator<Item = &'static Setting> {
        let others = SETTINGS.iter().filter(move |it| it.mode.is_some_and(|own| own != mode));
        others.filter(|setting| (setting.text)(self).is_some_and(|text| text != "0"))
    }

    /// Leaves open what the mode does not have. Returns the titles of the rules among that.
    pub fn keep_only_those_of(&mut self, mode: Mode) -> Vec<&'static str> {
        let dropped: Vec<&Setting> = self.foreign_to(mode).collect();
        dropped.iter().for_each(|setting| (setting.leave_open)(self));
        dropped.iter().filter_map(|setting| setting.title).collect()
    }

    /// A job of these parts. It needs a volume or a printer. Flat parts make it a sheet job.
    pub fn job(mut self, parts: Vec<Part>) -> Result<Job, Error> {
        let volume = self.volume.as_ref().or(self.printer.as_ref().map(|printer| &printer.volume));
        let volume =
            volume.ok_or_else(|| Error::plain("the job has no volume; give one, or a printer"))?;
        let mode = match drawing::are_flat(&parts)? {
            true => Mode::Sheet,
            false => self.stated_mode().unwrap_or_default(),
        };
        let mut job = Job::on(Machine::new(volume.clone(), mode), parts);
        self.check_mode(&mut job)?;
        job.machine.printer = self.printer.clone().map(Arc::new).or(self.profile.take());
        job.machine.rates = std::mem::take(&mut self.rates);
        if let Some(printer) = self.printer.take() {
            job.machine.margin = printer.margin;
            material::choose(&mut job, &printer, self.material.take().as_deref())?;
            if job.machine.volume.size() != printer.volume.size() {
                material::set_room(&mut job.machine, &[]);
            }
            self = self.over(Self::for_plates_of(&printer, &job.machine.volume));
        }
        self.material.take_if(|name| material::is_none(name));
        self.set_rules_of(&mut job);
        Ok(job)
    }

    fn check_mode(&self, job: &mut Job) -> Result<(), Error> {
        // It asks for no room, and an old job gets it whatever its mode.
        let foreign = self.foreign_to(job.mode()).filter(|setting| setting.name != "trust_pins");
        for Setting { name, mode, title, .. } in foreign {
            let mode = mode_name(mode.unwrap_or_default());
            let cure = format!("drop it, or give `--mode {mode}`");
            if let Some(title) = title {
                return Err(Error::plain(format!("{title} needs the {mode} mode; {cure}")));
            }
            let what = format!("`{name}` has no effect outside the {mode} mode");
            job.warnings.push(WarningKind::Setting.warning(what).with_cure(cure));
        }
        Ok(())
    }

    /// What the printer needs around the parts of a plate in this volume.
    pub fn for_plates_of(printer: &Printer, volume: &Volume) -> Self {
        Self {
            // A margin replaces the purge line too.
            skirt: printer.skirt.or(printer.purge_line.map(|_| 0.)),
            purge_line: printer.purge_line.filter(|_| volume.bed == printer.volume.bed),
            head_clearance: printer.head_clearance,
            gantry_height: printer.gantry_height,
            ..Self::default()
        }
    }
}
