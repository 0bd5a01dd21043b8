//! What the portfolio needs of a method.

use super::state::Search;

/// What a method asks of the budget.
pub(super) enum Claim {
    /// It has nothing to work on. That follows from the search's state, never from a rule.
    Nothing,
    /// A slice, whenever it promises the most gain for its time. `from` is the reach in mm of
    /// what it would work on.
    Slice { from: f64 },
    /// The budget up to this share, now and in one piece.
    Until(f64),
    /// The same, even if the time for exploring is over.
    BeforeCompaction(f64),
}

impl Claim {
    /// A slice to work on the plan, if the method has work there.
    pub fn on_plan_if(has_work: bool, search: &Search) -> Self {
        if has_work { Self::Slice { from: search.plan_reach() } } else { Self::Nothing }
    }
}

/// A way to find better builds. It places copies only through a layout or a contact model, which
/// keep the rules, and hands what it finds to the [`Search`].
pub(super) trait Method<'a> {
    /// As `--trace` shows it.
    fn name(&self) -> &'static str;

    fn claim(&self, search: &Search<'a>) -> Claim;

    /// Works until the share `until` of the budget is gone, or the run is stopped.
    fn run(&mut self, search: &mut Search<'a>, until: f64);
}
