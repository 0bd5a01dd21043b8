//! No file says that a part is a sinter cage, but its copies tell.

use itertools::Itertools;
use voxnest_engine::{Part, Placement};

/// Marks the parts whose every copy holds others in one of these builds.
pub(crate) fn mark<'a>(parts: &mut [Part], builds: impl Iterator<Item = &'a [Placement]>) {
    let mut holders = vec![0; parts.len()];
    for copies in builds {
        let cages = copies.iter().filter_map(|copy| copy.cage).unique();
        cages.for_each(|cage| holders[copies[cage].part] += 1);
    }
    for (part, holders) in parts.iter_mut().zip(holders) {
        part.is_cage |= holders > 0 && holders == part.quantity;
    }
}
