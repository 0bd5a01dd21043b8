//! What a STEP file's own text says that it holds. OpenCASCADE passes over what it cannot follow.

use std::collections::HashSet;

/// The entities that are solids.
const SOLIDS: [&str; 3] = ["MANIFOLD_SOLID_BREP", "BREP_WITH_VOIDS", "FACETED_BREP"];

#[derive(Default)]
pub(super) struct Census {
    pub solids: usize,
    /// The first entity that is used but not defined.
    pub missing: Option<u64>,
}

impl Census {
    pub fn of(text: &str) -> Self {
        let mut census = Self::default();
        let mut defined = HashSet::new();
        let mut used = Vec::new();
        let mut rest = text;
        while let Some(start) = rest.find(['#', '\'', '/']) {
            let (sign, after) = rest[start..].split_at(1);
            let past = |end: &str| after.split_once(end).map_or("", |(_, rest)| rest);
            rest = match sign {
                "'" => past("'"),
                "/" if after.starts_with('*') => past("*/"),
                "/" => after,
                _ => {
                    let rest = after.trim_start_matches(|c: char| c.is_ascii_digit());
                    let number = after[..after.len() - rest.len()].parse::<u64>().ok();
                    if let Some(entity) = rest.trim_start().strip_prefix('=') {
                        defined.extend(number);
                        census.solids += usize::from(is_solid(entity));
                    } else {
                        used.extend(number);
                    }
                    rest
                }
            };
        }
        // Some programs write `#0` for "none".
        census.missing = used.into_iter().find(|number| *number > 0 && !defined.contains(number));
        census
    }
}

fn is_solid(entity: &str) -> bool {
    let mut rests = SOLIDS.iter().filter_map(|kind| entity.trim_start().strip_prefix(kind));
    rests.any(|rest| rest.trim_start().starts_with('('))
}
