//! Quantities in file names, as open hardware projects write them: `clip_x4.stl`.

use crate::{Error, paths::stem};
use itertools::Itertools;
use std::path::Path;

/// The quantity that a word of the name states, such as `x4`, `4x` or `qty4`.
/// `m3x8` and `20_x_40` are sizes, and state none.
pub(crate) fn quantity(path: &Path) -> Result<Option<usize>, Error> {
    let name = stem(path).to_lowercase().replace('×', "x");
    let name = ["qty_", "qty-", "qty "].iter().fold(name, |name, lead| name.replace(lead, "qty"));
    let words = name.split(['_', '-', ' ', ',', '(', ')', '[', ']']);
    let count = |word: &str| {
        let digits = (word.strip_prefix('x').or(word.strip_prefix("qty")))
            .or(word.strip_suffix('x').or(word.strip_suffix("pcs")))?;
        let is_count = digits.bytes().all(|byte| byte.is_ascii_digit());
        digits.parse::<usize>().ok().filter(|count| is_count && *count > 0)
    };
    let counts = words.filter_map(count).dedup().collect_vec();
    match counts[..] {
        [first, second, ..] => Err(Error::new(
            path,
            format!("its name could mean {first} or {second} copies; rename it, or use an order"),
        )),
        _ => Ok(counts.first().copied()),
    }
}
