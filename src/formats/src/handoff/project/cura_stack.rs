//! Cura's settings: a stack of containers for the machine and one for each extruder, over the
//! machine's definition. The first container that has a key decides. Formulas are Python, and are
//! not run: a plain value or the name of another setting is followed, and the rest are marked.

use super::config::{self, Config, Polygon, number};
use itertools::Itertools;
use serde_json::Value;
use std::collections::BTreeMap;

/// Under this prefix, a key that a user's own formula sets is listed once more.
pub(super) const FORMULA: &str = "formula of ";
/// How many names are followed from one setting.
const MOST_LINKS: usize = 16;

type Files<'a> = &'a [(String, Vec<u8>)];
type Values = BTreeMap<String, String>;

/// The settings of each extruder that is switched on, or else the machine's own.
pub(super) fn extruders(files: Files) -> Vec<Config> {
    let texts = |ending: &'static str| {
        let named = files.iter().filter(move |(name, _)| name.ends_with(ending));
        named.map(|(_, content)| String::from_utf8_lossy(content).into_owned())
    };
    let Some(global) = texts(".global.cfg").next() else { return Vec::new() };
    let machine = Stack::default().under(&global, files);
    let mut stacks: Vec<String> = texts(".extruder.cfg").collect();
    stacks.sort_by_key(|stack| section(stack, "metadata").remove("position"));
    if stacks.is_empty() {
        return vec![machine.resolved()];
    }
    stacks.iter().map(|text| machine.clone().under(text, files).resolved()).collect()
}

#[derive(Clone, Default)]
struct Stack {
    defined: Values,
    /// Of the containers above the definition.
    set: Values,
}

impl Stack {
    /// With the containers of this stack on top.
    fn under(mut self, stack: &str, files: Files) -> Self {
        let containers = section(stack, "containers").into_iter();
        let ids = containers.filter_map(|(place, id)| Some((place.parse::<u32>().ok()?, id)));
        let file = |name: String| files.iter().find(|file| file.0 == name).map(|file| &file.1);
        for (_, id) in ids.sorted().rev() {
            if let Some(content) = file(format!("Cura/{id}.inst.cfg")) {
                self.set.extend(section(&String::from_utf8_lossy(content), "values"));
            } else if let Some(content) = file(format!("Cura/{id}.def.json")) {
                let definition: Value = serde_json::from_slice(content).unwrap_or_default();
                self.define(&definition["settings"]);
                self.define(&definition["overrides"]);
            }
        }
        self
    }

    fn define(&mut self, settings: &Value) {
        for (key, setting) in settings.as_object().into_iter().flatten() {
            let word = |name: &str| setting.get(name).map(config::word);
            let formula = word("value").map(|it| format!("={}", it.trim_start_matches('=')));
            if let Some(value) = formula.or_else(|| word("default_value")) {
                self.defined.insert(key.clone(), value);
            }
            self.define(&setting["children"]);
        }
    }

    fn value(&self, key: &str, links: usize) -> Option<&str> {
        let value = self.set.get(key).or(self.defined.get(key))?;
        let Some(formula) = value.strip_prefix('=').map(str::trim) else { return Some(value) };
        let is_plain = number(formula).is_some()
            || ["True", "False", "true", "false"].contains(&formula)
            || formula.chars().all(|c| "[]0123456789.,- ".contains(c));
        let word = formula.strip_prefix(['\'', '"']).and_then(|it| it.strip_suffix(['\'', '"']));
        match word.filter(|word| !word.contains(['\'', '"'])) {
            Some(word) => Some(word),
            None if is_plain => Some(formula),
            None => self.value(formula, links.checked_sub(1)?),
        }
    }

    fn resolved(&self) -> Config {
        let keys = self.defined.keys().chain(self.set.keys());
        let known = keys.filter_map(|key| Some((key.as_str(), self.value(key, MOST_LINKS)?)));
        let unknown = self.set.keys().filter(|key| self.value(key, MOST_LINKS).is_none());
        let marks: Vec<String> = unknown.map(|key| format!("{FORMULA}{key}")).collect();
        Config::default().with(known.chain(marks.iter().map(|mark| (mark.as_str(), "1"))))
    }
}

/// The values under one heading of an INI file. An indented line goes on with the value before it.
fn section(text: &str, name: &str) -> Values {
    let lines = text.lines().skip_while(|line| line.trim() != format!("[{name}]")).skip(1);
    let mut values: Vec<(String, String)> = Vec::new();
    for line in lines.take_while(|line| !line.starts_with('[')) {
        match (line.split_once('='), values.last_mut()) {
            (_, Some((_, value))) if line.starts_with([' ', '\t']) => *value += line,
            (Some((key, value)), _) => values.push((key.trim().into(), value.trim().into())),
            _ => {}
        }
    }
    values.into_iter().collect()
}

/// From lists in Python's form, such as `[[[0, 0], [5, 0], [5, 5]]]`.
pub(super) fn polygons(config: &Config, key: &str) -> Vec<Polygon> {
    let text = config.list(key).join(",");
    let one = || Some(vec![serde_json::from_str(&text).ok()?]);
    let mut polygons: Vec<Polygon> =
        serde_json::from_str(&text).ok().or_else(one).unwrap_or_default();
    polygons.retain(|polygon| polygon.as_flattened().iter().all(|value| value.abs() < 1e6));
    polygons
}
