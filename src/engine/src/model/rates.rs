//! The figures that the estimates of material, time and cost start from.

use super::Mode;
use crate::wording::unknown;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// The rates that a user has set. The others have typical values for the kind of machine.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "BTreeMap<String, f64>", into = "BTreeMap<String, f64>")]
pub struct Rates(BTreeMap<&'static str, f64>);

/// One kind of figure.
#[allow(missing_docs)]
pub struct Rate {
    pub name: &'static str,
    pub meaning: &'static str,
    pub unit: &'static str,
    /// For each [`Mode`] in its order; `None` where it plays no part.
    defaults: [Option<f64>; 3],
    range: [f64; 2],
}

const fn rate(
    [name, meaning, unit]: [&'static str; 3],
    defaults: [Option<f64>; 3],
    range: [f64; 2],
) -> Rate {
    Rate { name, meaning, unit, defaults, range }
}

const NO_LIMIT: f64 = 1e9;
const ANY: [f64; 2] = [0., NO_LIMIT];
const POSITIVE: [f64; 2] = [1e-3, NO_LIMIT];

#[rustfmt::skip]
const RATES: [Rate; 16] = [
    rate(["part_density", "Density of a finished part", "g/cm³"], [Some(1.01), Some(1.24), None], POSITIVE),
    rate(["powder_density", "Density of loose powder", "g/cm³"], [Some(0.45), None, None], POSITIVE),
    rate(["refresh", "Fresh powder in each fill", "%"], [Some(30.), None, None], [0., 100.]),
    rate(["layer", "Layer thickness", "mm"], [Some(0.1), Some(0.2), None], POSITIVE),
    rate(["layer_time", "Fixed time for each layer", "s"], [Some(10.), Some(2.), None], ANY),
    rate(["build_speed", "Volume melted or laid down", "cm³/h"], [Some(200.), Some(30.), None], POSITIVE),
    rate(["shell", "Thickness of the walls, tops and bottoms", "mm"], [None, Some(1.), None], ANY),
    rate(["infill", "Density of the infill", "%"], [None, Some(100.), None], [0., 100.]),
    rate(["wall_speed", "Further time for outlines, as a speed", "mm/s"], [None, Some(NO_LIMIT), None], POSITIVE),
    rate(["part_time", "Time for each layer of each part", "s"], [None, Some(0.), None], ANY),
    rate(["cut_speed", "Cutting speed", "mm/s"], [None, None, Some(20.)], POSITIVE),
    rate(["pierce_time", "Time to start each cut", "s"], [None, None, Some(1.)], ANY),
    rate(["setup_time", "Setting up, heating and cooling", "h"], [Some(4.), Some(0.2), Some(0.1)], ANY),
    rate(["material_price", "Price of material", "per kg"], [Some(80.), Some(25.), None], ANY),
    rate(["stock_price", "Price of stock", "per m²"], [None, None, Some(30.)], ANY),
    rate(["machine_price", "Price of machine time", "per h"], [Some(5.), Some(1.), Some(40.)], ANY),
];

impl Rates {
    /// As a speed, it means that the time does not follow the parts' volume.
    pub const NO_LIMIT: f64 = NO_LIMIT;

    /// Sets the rate with this name, such as `material_price`. The error says what is allowed.
    pub fn set(&mut self, name: &str, value: f64) -> Result<(), String> {
        let wanted = name.trim().to_lowercase().replace('-', "_");
        let Some(rate) = RATES.iter().find(|rate| rate.name == wanted) else {
            return Err(unknown("rate", name, &RATES.each_ref().map(|rate| rate.name)));
        };
        let [least, most] = rate.range;
        if !(least..=most).contains(&value) {
            let Rate { name, unit, .. } = rate;
            return Err(format!("rate `{name}` is {value}; give {least} to {most} ({unit})"));
        }
        self.0.insert(rate.name, value);
        Ok(())
    }

    /// These rates, with those that they leave open taken from `base`.
    pub fn over(self, mut base: Self) -> Self {
        base.0.extend(self.0);
        base
    }

    /// Fitted to what PrusaSlicer says of the MK3S with its stock settings.
    pub fn of_filament() -> Self {
        Self(BTreeMap::from([
            ("infill", 15.),
            ("build_speed", 10.),
            ("wall_speed", 35.),
            ("part_time", 1.),
        ]))
    }

    /// A resin plate is solid, and takes as long as its layers do.
    pub fn of_resin() -> Self {
        Self(BTreeMap::from([
            ("part_density", 1.15),
            ("layer", 0.05),
            ("layer_time", 8.),
            ("build_speed", NO_LIMIT),
        ]))
    }

    /// As `--rate` takes them.
    pub fn text(&self) -> String {
        self.0.iter().map(|(name, value)| format!("{name}={value}")).collect::<Vec<_>>().join(",")
    }

    /// Whether none is set.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The rates that matter in a mode, each with its value and whether the user set it.
    pub fn in_use(&self, mode: Mode) -> impl Iterator<Item = (&'static Rate, f64, bool)> {
        RATES.iter().filter_map(move |rate| {
            let (default, set) = (rate.defaults[mode as usize]?, self.0.get(rate.name).copied());
            Some((rate, set.unwrap_or(default), set.is_some()))
        })
    }

    /// The rate with this name: the one that is set, or else the typical one.
    pub fn value(&self, name: &str, mode: Mode) -> f64 {
        self.in_use(mode).find(|(rate, ..)| rate.name == name).map_or(f64::NAN, |found| found.1)
    }
}

/// Reads `NAME=VALUE`, or several of those between commas.
impl std::str::FromStr for Rates {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut rates = Self::default();
        for setting in text.split(',') {
            let pair = setting.split_once('=');
            let pair = pair.and_then(|(name, value)| Some((name, value.trim().parse().ok()?)));
            let (name, value) = pair.ok_or("give NAME=NUMBER, such as material_price=62.5")?;
            rates.set(name, value)?;
        }
        Ok(rates)
    }
}

impl TryFrom<BTreeMap<String, f64>> for Rates {
    type Error = String;

    fn try_from(values: BTreeMap<String, f64>) -> Result<Self, String> {
        let mut rates = Self::default();
        values.iter().try_for_each(|(name, value)| rates.set(name, *value))?;
        Ok(rates)
    }
}

impl From<Rates> for BTreeMap<String, f64> {
    fn from(rates: Rates) -> Self {
        rates.0.into_iter().map(|(name, value)| (name.into(), value)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn set_rates_replace_the_defaults_of_every_mode() {
        let rates: Rates = "Material-Price=62.5, layer=0.08".parse().unwrap();
        assert_eq!(rates.value("material_price", Mode::Plate), 62.5);
        assert_eq!(rates.value("layer", Mode::Stack), 0.08);
        assert_eq!(rates.value("refresh", Mode::Stack), 30.);
    }

    #[test]
    fn bad_rates_are_refused_with_a_cure() {
        for (text, cure) in [
            ("materal_price=3", "did you mean `material_price`"),
            ("refresh=130", "give 0 to 100"),
            ("layer=0", "give 0.001 to"),
            ("layer=NaN", "give 0.001 to"),
            ("layer=0,1", "give 0.001 to"),
            ("layer", "NAME=NUMBER"),
        ] {
            let error = text.parse::<Rates>().unwrap_err();
            assert!(error.contains(cure), "{text}: {error}");
        }
    }
}
