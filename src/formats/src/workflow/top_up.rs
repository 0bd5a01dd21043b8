//! Builds that new parts are packed around, and the rules that those bring.

use super::following::widest;
use crate::settings::{self, Scope};
use crate::{Error, Inputs, Settings, StoredBuild, material, read_builds};
use itertools::Itertools;
use std::collections::BTreeMap;
use std::path::PathBuf;
use voxnest_engine::{Material, Mode, Part, Shrinkage, Volume, Warning, WarningKind};

/// Builds to pack around.
#[derive(Clone, Default)]
pub struct TopUp {
    /// Their builds come first, in this order.
    pub files: Vec<PathBuf>,
    /// If there are any, only the parts with these names stay.
    pub pin: Vec<String>,
    /// The names of the parts that are packed again.
    pub unpin: Vec<String>,
}

impl TopUp {
    pub(super) fn read(&self) -> Result<Vec<StoredBuild>, Error> {
        let builds: Vec<_> =
            self.files.iter().map(|file| read_builds(file)).flatten_ok().try_collect()?;
        for name in self.pin.iter().chain(&self.unpin) {
            let lacking: Option<Vec<Error>> =
                builds.iter().map(|it| it.check_name(name).err()).collect();
            if let Some(errors) = lacking {
                return Err(Error::plain(errors.iter().join("\n")));
            }
        }
        Ok(builds)
    }

    pub(super) fn keeps(&self, part: &Part) -> bool {
        !self.unpin.contains(&part.name) && (self.pin.is_empty() || self.pin.contains(&part.name))
    }
}

/// The `given` settings, with what they leave open taken from the builds that the `inputs` join.
pub(super) fn keep_rules(
    given: Settings,
    builds: &[StoredBuild],
    inputs: &mut Inputs,
) -> Result<Settings, Error> {
    let mut offers: Vec<Offer> = builds.iter().map(|build| Offer::new(build, &given)).collect();
    let is_trusted = offers.iter().any(|offer| offer.settings.trust_pins == Some(true));
    offers.iter_mut().for_each(|offer| offer.settings.trust_pins = is_trusted.then_some(true));
    if given.material.is_none() {
        settle_material(&mut offers, &inputs.parts)?;
    }
    check_agreement(&given, &offers)?;
    let named = inputs.parts.iter().filter_map(|it| it.material.as_ref()).chain(&given.material);
    for name in named.unique().filter(|name| !builds.iter().any(|build| is_of(build, name))) {
        inputs.warnings.extend(offers.iter_mut().filter_map(|it| it.make_room_for(name, &given)));
    }
    inputs.warnings.extend(offers.iter().filter_map(|offer| offer.note.clone()));
    let mode = given.stated_mode().or(offers.iter().find_map(|offer| offer.settings.mode));
    let mode = mode.unwrap_or_default();
    let mut kept = given;
    for Offer { build, mut settings, .. } in offers {
        let warning = |what: String| WarningKind::Setting.warning(what).in_file(&build.path);
        let dropped = settings.keep_only_those_of(mode).into_iter();
        let dropped =
            dropped.map(|rule| warning(format!("{rule} is dropped with the change of mode")));
        inputs.warnings.extend(dropped);
        kept = kept.over(settings);
    }
    Ok(kept)
}

/// The recorded settings of a build that bear on this job.
struct Offer<'a> {
    build: &'a StoredBuild,
    settings: Settings,
    note: Option<Warning>,
}

impl<'a> Offer<'a> {
    fn new(build: &'a StoredBuild, given: &Settings) -> Self {
        let mut settings = build.recorded.clone();
        let mut note = None;
        if let Some(printer) = &given.printer {
            // A profile's height may have been corrected since, which moves nothing on a plate.
            let is_its_volume = |volume: &Volume| {
                let own = &printer.volume;
                volume == own
                    || printer.mode == Mode::Plate
                        && volume.bed == own.bed
                        && volume.keep_out == own.keep_out
            };
            let is_its_printer = settings.volume.as_ref().is_some_and(is_its_volume)
                && settings.mode == Some(printer.mode);
            if !is_its_printer {
                settings = settings.without(Scope::Machine);
            } else if settings.material.is_none() && given.material.is_none() {
                note = material::note_on_bare_volume(printer).map(|it| it.in_file(&build.path));
                settings.material = note.as_ref().map(|_| material::NONE.into());
            }
        }
        Self { build, settings, note }
    }

    /// A job has one room and one gap, which must suit a new material too. Warns if that changes them.
    fn make_room_for(&mut self, name: &str, given: &Settings) -> Option<Warning> {
        let own = &mut self.settings;
        own.material.as_ref().filter(|it| !material::is_none(it)).and(own.volume.as_ref())?;
        let new = given.printer.as_ref().or(own.profile.as_deref())?.material(name)?;
        let before = (own.gap, own.floor_clearance, own.corner_radius, own.shrinkage);
        own.gap = widest(own.gap, new.gap);
        own.floor_clearance = widest(own.floor_clearance, new.floor_clearance);
        own.corner_radius = widest(own.corner_radius, new.corner_radius);
        own.shrinkage = own.shrinkage.into_iter().chain(new.shrinkage).reduce(Shrinkage::max);
        let what =
            format!("{name} needs a wider gap or leaves less room, and its pins must keep that");
        let warning = WarningKind::Setting.warning(what).in_file(&self.build.path);
        (before != (own.gap, own.floor_clearance, own.corner_radius, own.shrinkage))
            .then(|| warning.with_cure(format!("or pack the parts of {name} on their own")))
    }
}

fn is_of(build: &StoredBuild, material: &str) -> bool {
    build.recorded.material.as_deref().map(Material::key) == Some(Material::key(material))
}

/// Each build's copies keep their own material, so builds may differ in it, unless a new part states
/// none and could be meant for either. Leaves the job's material in every offer.
fn settle_material(offers: &mut [Offer], new_parts: &[Part]) -> Result<(), Error> {
    let known = || {
        let all = offers.iter().filter(|it| it.build.records_all || it.settings.material.is_some());
        all.map(|offer| (offer.build, offer.settings.material.as_deref()))
    };
    let material = match known().find(|(_, material)| material.is_none_or(material::is_none)) {
        // A job's material would become that of the copies which have none.
        Some((_, none)) => none,
        None => {
            if new_parts.iter().any(|part| part.material.is_none()) {
                check_equal("material", known().map(|(build, it)| (build, it.map(Material::key))))?;
            }
            known().find_map(|(_, material)| material)
        }
    };
    let material = material.map(String::from);
    offers.iter_mut().for_each(|offer| offer.settings.material.clone_from(&material));
    Ok(())
}

/// A job has one machine and one value of each rule, so none of the builds' may be lost.
fn check_agreement(given: &Settings, offers: &[Offer]) -> Result<(), Error> {
    let each = || offers.iter().map(|offer| (offer.build, &offer.settings));
    if !given.has_volume() {
        check_equal("volume", each().filter_map(|(build, it)| Some((build, it.volume.as_ref()?))))?;
    }
    if given.printer.is_none() {
        let printers = each().filter_map(|(build, it)| Some((build, &it.profile.as_ref()?.name)));
        check_equal("printer", printers)?;
    }
    if given.mode.is_none() {
        check_equal("mode", each().filter_map(|(build, it)| Some((build, it.mode?))))?;
    }
    // A build of version 2 records neither its printer nor the user's own rates.
    let with_rates = each().filter(|(_, it)| it.profile.is_some() || !it.rates.is_empty());
    let rates = |it: &Settings| BTreeMap::from(given.rates.clone().over(it.rates.clone()));
    for name in with_rates.clone().flat_map(|(_, it)| rates(it).into_keys()) {
        let values = with_rates.clone().map(|(build, it)| (build, rates(it).remove(&name)));
        check_equal(&format!("rate {name}"), values)?;
    }
    for setting in settings::recorded().filter(|setting| (setting.text)(given).is_none()) {
        let values = each().map(|(build, settings)| (build, (setting.text)(settings)));
        let is_known = |(build, text): &(&StoredBuild, Option<String>)| {
            text.is_some() || build.records_all && setting.scope == Scope::Build
        };
        check_equal(setting.name, values.filter(is_known))?;
    }
    Ok(())
}

fn check_equal<'a, T: PartialEq>(
    name: &str,
    mut values: impl Iterator<Item = (&'a StoredBuild, T)>,
) -> Result<(), Error> {
    let Some((first, wanted)) = values.next() else { return Ok(()) };
    let Some((other, _)) = values.find(|(_, value)| *value != wanted) else { return Ok(()) };
    let message = format!(
        "its `{name}` differs from that of {}; give `--{}` for both, or top them up one at a time",
        first.path.display(),
        name.replace('_', "-")
    );
    Err(Error::new(&other.path, message))
}
