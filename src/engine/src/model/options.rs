//! How to search.

use crate::tuning::Tuning;
use std::time::Duration;

/// How to search. No option changes which builds are valid.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The method.
    pub strategy: Strategy,
    /// The order of the greedy pass.
    pub order: PartOrder,
    /// The edge of a grid cell in mm. `None` chooses it from the job.
    pub voxel: Option<f64>,
    /// When to stop. `None` leaves it to the strategy.
    pub budget: Option<Budget>,
    /// Seeds every random choice.
    pub seed: u64,
    /// `None` uses every core. The result does not depend on it.
    pub threads: Option<usize>,
    /// For [`Strategy::Genetic`].
    pub genetics: Genetics,
    /// Packs each part as its bounding box: the paper's baseline.
    pub bounding_boxes: bool,
    /// The result does not depend on it.
    pub kernel: Kernel,
    pub(crate) tuning: Tuning,
}

impl Options {
    /// The default strategy takes ten seconds unless it is told otherwise.
    pub(crate) fn budget_or_default(&self) -> Option<Budget> {
        let default = Budget::Time(Duration::from_secs(10));
        self.budget.or((self.strategy == Strategy::Auto).then_some(default))
    }

    /// The same options, for one greedy pass.
    pub(crate) fn greedy(&self) -> Self {
        Self { strategy: Strategy::Greedy, ..self.clone() }
    }

    /// For a greedy pass over other parts or in another room, where the user's cell size and order
    /// mean nothing.
    pub(crate) fn for_side_job(&self) -> Self {
        Self { kernel: self.kernel, ..Self::default().greedy() }
    }

    /// For the benchmark: sets one value of the search's tuning, such as `beam.widest`. The names
    /// and their meanings may change in any release.
    #[doc(hidden)]
    pub fn tune(&mut self, name: &str, value: f64) -> Result<(), String> {
        self.tuning.set(name, value)
    }
}

/// A method of search.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Strategy {
    /// Starts from the greedy build and lowers it for as long as the budget lasts.
    #[default]
    Auto,
    /// One pass: each part goes where it ends lowest, in its best orientation.
    Greedy,
    /// A genetic algorithm on the order of the greedy pass.
    Genetic,
}

/// The order in which the greedy pass takes parts of equal priority.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum PartOrder {
    /// Largest first.
    #[default]
    Largest,
    /// As listed in the job.
    Given,
    /// Shuffled by the seed.
    Random,
}

/// A limit on the search. The first complete packing is always finished.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Budget {
    /// Wall-clock time, from the call to its return.
    Time(Duration),
    /// Units of work; the same seed and effort give the same result on any machine.
    Effort(u64),
}

/// The parameters of the genetic algorithm. The defaults are the paper's.
#[derive(Clone, Debug)]
pub struct Genetics {
    /// Individuals in a generation.
    pub population: usize,
    /// A run ends after this many generations without gain.
    pub stagnation: usize,
    /// A run ends after this many generations. With a budget, another run follows.
    pub generations: usize,
    /// Makes each part's orientation a gene instead of a greedy choice: the paper's baseline.
    pub orientation_genes: bool,
}

impl Default for Genetics {
    fn default() -> Self {
        Self { population: 20, stagnation: 20, generations: 100, orientation_genes: false }
    }
}

/// Which instructions test positions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Kernel {
    /// The widest vector instructions that this processor has.
    #[default]
    Vector,
    /// Plain Rust.
    Portable,
}
