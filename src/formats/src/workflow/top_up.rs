//! Builds that new parts are packed around, and the rules that those bring.

use crate::settings::{self, Scope};
use crate::{Error, Plate, Settings, material, read_plate};
use std::path::PathBuf;
use voxnest_engine::{Mode, Part, Volume};

/// Builds to pack around.
#[derive(Clone, Default)]
pub struct TopUp {
    /// Each gives the pins of one build, in this order.
    pub files: Vec<PathBuf>,
    /// If there are any, only the parts with these names stay.
    pub pin: Vec<String>,
    /// The names of the parts that are packed again.
    pub unpin: Vec<String>,
}

impl TopUp {
    pub(super) fn read(&self) -> Result<Vec<Plate>, Error> {
        let plates: Vec<Plate> =
            self.files.iter().map(|file| read_plate(file)).collect::<Result<_, _>>()?;
        for name in self.pin.iter().chain(&self.unpin) {
            let lacking: Vec<Error> =
                plates.iter().filter_map(|plate| plate.check_name(name).err()).collect();
            if lacking.len() == plates.len() {
                let lines: Vec<String> = lacking.iter().map(Error::to_string).collect();
                return Err(Error::plain(lines.join("\n")));
            }
        }
        Ok(plates)
    }

    pub(super) fn keeps(&self, part: &Part) -> bool {
        !self.unpin.contains(&part.name) && (self.pin.is_empty() || self.pin.contains(&part.name))
    }
}

/// The `given` settings, with what they leave open taken from the plates.
pub(super) fn keep_rules(
    given: Settings,
    plates: &[Plate],
    warnings: &mut Vec<String>,
) -> Result<Settings, Error> {
    let offers: Vec<Offer> = plates.iter().map(|plate| Offer::new(plate, &given)).collect();
    check_agreement(&given, &offers)?;
    warnings.extend(offers.iter().filter_map(|offer| offer.note.clone()));
    let had_cap = given.max_density.is_some();
    let mut kept = offers.iter().fold(given, |kept, offer| kept.over(offer.settings.clone()));

    let mode = kept.mode.or(kept.printer.as_ref().map(|printer| printer.mode));
    let capped = offers.iter().find(|offer| offer.settings.max_density.is_some());
    if let Some(offer) = capped.filter(|_| !had_cap && mode == Some(Mode::Plate)) {
        kept.max_density = None;
        let file = offer.plate.path.display();
        warnings.push(format!("{file}: its cap on density is dropped, since a plate has none"));
    }
    Ok(kept)
}

/// The recorded settings of a plate that bear on this job.
struct Offer<'a> {
    plate: &'a Plate,
    settings: Settings,
    note: Option<String>,
}

impl<'a> Offer<'a> {
    fn new(plate: &'a Plate, given: &Settings) -> Self {
        let mut settings = plate.recorded.clone();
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
                note = printer
                    .note_on_bare_volume()
                    .map(|it| format!("{}: {it}", plate.path.display()));
                settings.material = note.as_ref().map(|_| material::NONE.into());
            }
        }
        Self { plate, settings, note }
    }
}

/// A job has one value of each rule for all its builds, so none of the plates' may be lost.
fn check_agreement(given: &Settings, offers: &[Offer]) -> Result<(), Error> {
    if given.volume.is_none() && given.printer.is_none() {
        let volumes = offers.iter().filter_map(|it| Some((it.plate, it.settings.volume.as_ref()?)));
        check_equal("volume", volumes)?;
    }
    for setting in settings::recorded().filter(|setting| (setting.text)(given).is_none()) {
        let values = offers.iter().map(|offer| (offer.plate, (setting.text)(&offer.settings)));
        let is_known = |(plate, text): &(&Plate, Option<String>)| {
            text.is_some() || plate.records_all && setting.scope == Scope::Build
        };
        check_equal(setting.name, values.filter(is_known))?;
    }
    Ok(())
}

fn check_equal<'a, T: PartialEq>(
    name: &str,
    mut values: impl Iterator<Item = (&'a Plate, T)>,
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
