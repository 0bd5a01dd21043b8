//! Every value that steers the search, with its unit and its reason. None of them changes which
//! builds are valid. The benchmark overrides them by name, as `--set beam.widest=100`.
//!
//! Work is counted in about nanoseconds of one core. A "typical part" is the mean side of the
//! parts' boxes, each counted by the room that it takes.

macro_rules! tuning {
    ($($(#[$about:meta])* $group:ident: $Group:ident {
        $($(#[$doc:meta])* $name:ident: $type:ty = $value:expr,)*
    })*) => {
        #[derive(Clone, Debug, Default)]
        pub(crate) struct Tuning {
            $(pub $group: $Group,)*
        }

        $(
            $(#[$about])*
            #[derive(Clone, Debug)]
            pub(crate) struct $Group {
                $($(#[$doc])* pub $name: $type,)*
            }

            impl Default for $Group {
                fn default() -> Self {
                    Self { $($name: $value,)* }
                }
            }
        )*

        impl Tuning {
            const NAMES: &[&str] = &[$($(concat!(stringify!($group), ".", stringify!($name)),)*)*];

            #[allow(clippy::unnecessary_cast)]
            pub fn set(&mut self, name: &str, value: f64) -> Result<(), String> {
                match name {
                    $($(concat!(stringify!($group), ".", stringify!($name)) => {
                        self.$group.$name = value as $type
                    })*)*
                    _ => return Err(format!("`{name}` is none of: {}", Self::NAMES.join(", "))),
                }
                Ok(())
            }
        }
    };
}

tuning! {
    /// The size of a cell.
    cell: CellTuning {
        /// Positions that one greedy pass considers; it then takes about a second.
        pass_positions: f64 = 4e10,
        /// Cells across a typical part in one pass. Fewer waste room, and more gain nothing.
        pass_fewest_across: f64 = 24.,
        pass_most_across: f64 = 64.,
        /// The same in a search, which makes many passes.
        search_fewest_across: f64 = 20.,
        search_most_across: f64 = 60.,
        /// Positions in a pass for each unit of the budget's work, in the default strategy.
        positions_per_work: f64 = 1.5,
        /// The same in the genetic algorithm, which needs more passes.
        genetic_positions_per_work: f64 = 0.15,
        /// Cells on the surfaces of all kinds that can be voxelized in about a second.
        surface_cells: f64 = 3e6,
        /// A shadow has far fewer cells than a solid, so it gets this many times more across.
        flat_gain: f64 = 3.,
        /// The most of a search's budget that goes into voxelizing again from finer sub-cells.
        subcell_share: f64 = 0.1,
        /// The work that a search without a budget is expected to be.
        unlimited_work: f64 = 2e10,
        /// A search takes other cells than its first pass only if they are this many times as large.
        clearly_coarser: f64 = 1.1,
        /// How far a size may be moved to meet the parts' faces, as factors. The sizes that suit a job
        /// are often an octave apart, and a finer one gains more than it costs.
        finest_factor: f64 = 0.7,
        coarsest_factor: f64 = 1.2,
        /// A first pass that would miss the time limit is given up once it has had this share of the
        /// time left. It starts again on cells so many times as large, but no fewer than these across.
        hurried_share: f64 = 0.4,
        hurried_factor: f64 = 2.,
        hurried_fewest_across: f64 = 4.,
    }

    /// The steps around a search: filling a build, centring plates and the last check.
    plan: PlanTuning {
        /// A searched build takes this many times as long to check as the first, being denser.
        denser_check: f64 = 1.2,
        /// Seconds past a time limit that a step may take before it gives up quality for speed.
        grace: f64 = 0.6,
        /// With more pins than this, a push-out tries its parts on the coarsest cells of a pass. It
        /// may also let go of more pins than it must: this many times the square of their multiple
        /// of that number, but no more than one in so many.
        many_pins: usize = 2000,
        push_out_precision: usize = 8,
        fewest_push_out_steps: usize = 32,
        /// A series asks for this many times the estimate of what fits.
        fill_surplus: f64 = 1.7,
        /// A mixed order starts from this share of the estimate, and is sized up in so many greedy
        /// passes. A search is then hoped to fit this many times more.
        fill_first_guess: f64 = 0.8,
        fill_passes: usize = 4,
        fill_search_gain: f64 = 1.1,
        /// Each of its searches gets this share of the budget that is left, and one that starts
        /// after this share gets all of it.
        fill_share: f64 = 0.55,
        fill_last_from: f64 = 0.7,
        /// A plate's copies are packed again in a strip as wide as a square of their area, and in
        /// one this many times wider. One over this share of the bed's width gains nothing.
        wider_strip: f64 = 1.2,
        nearly_the_bed: f64 = 0.85,
        /// Only so many of the last plates are packed again. The others are only moved.
        most_repacked: usize = 32,
    }

    /// Evening out the load under a cap on density.
    spreading: SpreadingTuning {
        /// Places that are tried for each copy, for all together, and for each however many there
        /// are. A trial is about two microseconds.
        trials_each: usize = 1200,
        most_trials: usize = 400_000,
        fewest_trials_each: usize = 24,
        /// Those of one copy before the next is tried.
        trials_at_a_time: usize = 24,
        /// A heavy copy displaces at most so many others, each of which gets so many trials, and
        /// only for this gain of energy for each average copy that it weighs.
        most_displaced: usize = 6,
        trials_to_give_way: usize = 100,
        worth_displacing: f64 = 1.,
        /// How far copies repel each other, in sides of the cube of room that each has.
        repulsion_range: f64 = 0.7,
        /// What unequal layers, unequal patches of the bed and a wall cost, where two average
        /// copies that touch cost 1.
        layer_weight: f64 = 25.,
        bed_weight: f64 = 10.,
        wall_weight: f64 = 1.,
        /// The least that a light copy repels, so that its gaps widen too.
        least_heat: f64 = 0.6,
    }

    /// How a place on the grid is judged.
    score: ScoreTuning {
        /// The share of a pose's score that its top makes; the rest is its centre of mass.
        top_share: f64 = 0.7,
        /// In typical parts: what lies within this is near, and attracts.
        near: f64 = 0.15,
        /// In typical parts: how far above the lowest place another may win by its contact.
        window: f64 = 0.2,
        /// Cells around a part that are looked at for its contact. More cost time and tell no more.
        contact_samples: usize = 400,
        /// How often a place is slid along each axis in turn, in search of more contact.
        slides: usize = 2,
    }

    /// How the budget is shared out.
    portfolio: PortfolioTuning {
        /// A bit for each method that takes part, in the order of their list, and then one for
        /// compaction. For measuring one alone.
        methods: u32 = u32::MAX,
        /// The share of the budget that a method gets at a time.
        slice: f64 = 0.025,
        /// A method whose build is higher than the lowest by this share is worth a third.
        lag: f64 = 0.015,
        /// The share of the height that a stalled method is still hoped to gain.
        hope: f64 = 1e-3,
        /// The share of a method's time, and of its gain, that is remembered from slice to slice.
        time_memory: f64 = 0.93,
        gain_memory: f64 = 0.6,
        /// Copies that are left over count as taking this many times the room of their cells.
        left_over_looseness: f64 = 1.5,
    }

    /// Packing past the roof, in the hope of ending below it.
    overflow: OverflowTuning {
        /// The share of the greedy height that a search may still take off.
        gain_from_start: f64 = 0.3,
        /// The same once half of the budget is gone, and once only compaction is left.
        gain_from_middle: f64 = 0.12,
        gain_from_compaction: f64 = 0.08,
    }

    beam: BeamTuning {
        /// States that are kept at one step; memory sets this.
        widest: usize = 4000,
        /// Places that each state offers for the next part.
        branches: usize = 4,
        /// In typical parts: how far above the lowest place others are sought.
        window: f64 = 0.4,
        /// A part's share of the time is its bulk to this power: small parts matter less.
        taper: f64 = 0.7,
        /// The share of the measured cost of a state that is remembered from step to step.
        memory: f64 = 0.9,
        /// The first beam hopes for this share of the height, with this attraction. Later ones
        /// draw their own, since no one value suits all jobs.
        first_goal: f64 = 0.9,
        first_attraction: f64 = 0.5,
        /// What they draw from: how many times more a part weighs above the goal, and the attraction.
        low_overshoot: f64 = 3.,
        high_overshoot: f64 = 12.,
        low_attraction: f64 = 0.3,
        middle_attraction: f64 = 0.7,
        high_attraction: f64 = 1.5,
    }

    genetic: GeneticTuning {
        /// The share of children that have two parents.
        crossover: f64 = 0.5,
        /// Mutations that are tried for a child that differs from its parent.
        most_mutations: usize = 8,
    }

    ruin: RuinTuning {
        /// Changes that a round tries on the same build. More keep threads busy, but clash.
        trials: usize = 36,
        /// Waiting copies for which one round searches the whole build.
        most_fresh: usize = 12,
        /// In each round, a waiting copy's penalty grows by this, and every copy keeps this share of that growth.
        penalty_growth: f64 = 0.01,
        penalty_kept: f64 = 0.99,
        /// How strongly near things attract, against weight.
        attraction: f64 = 0.8,
        /// The share of trials that make room for a waiting copy.
        waiting_share: f64 = 0.6,
        /// The most places that are drawn for a waiting copy, and for a placed one. Room is made
        /// at the emptiest.
        waiting_draws: f64 = 2000.,
        placed_draws: f64 = 10.,
        /// The most copies that come out, and how many times its size they may add to it.
        most_out: usize = 10,
        most_extra_bulk: f64 = 1.5,
        /// Other waiting copies that are offered the hole.
        extra_insertions: usize = 4,
        /// In typical parts: how far around the hole places are sought.
        neighbourhood: f64 = 0.35,
        /// In typical parts: the noise on a pose's score.
        noise: f64 = 0.1,
        /// The share of poses that are passed over, which makes trials quicker and more varied.
        skipped: f64 = 0.25,
        /// Copies go back in by size, each multiplied by up to one more than this.
        blur: f64 = 1.5,
        /// What a copy costs at the ceiling, over what it costs waiting.
        weight: f64 = 0.25,
        /// The loss, in typical parts left waiting, that is accepted one time in three.
        temperature: f64 = 0.01,
        /// The same at the open surface, as the share of its size by which a typical part may rise.
        surface_temperature: f64 = 0.02,
        /// In typical parts: how much lower a copy may hope to end. Trials that need more give up.
        fall: f64 = 0.5,
        /// In typical parts: how far a hole strays from a recent copy at the open surface.
        stray: f64 = 0.5,
        /// How many times more a waiting copy counts for each class of urgency that it is ahead.
        class_factor: f64 = 8.,
        /// It is counted as at most so many classes ahead.
        most_classes_ahead: usize = 3,
        /// Copies of one part that wait at a time. More would only slow each round.
        most_waiting: usize = 64,
        /// Copies that the first pass seats anew because they stick out. More are a search's job.
        most_trimmed: usize = 8,
    }

    lowering: LoweringTuning {
        /// Small parts are filled in again when the large ones have had this many times as long.
        work_between_fills: f64 = 5.,
        /// The ceiling falls by a cell, or by this share of the height if that is more.
        least_step: f64 = 0.004,
        /// So many copies count as large in any build.
        fewest_large: usize = 8,
    }

    fill: IncrementalFillTuning {
        /// The most of the remaining budget that it takes. It pays only in one piece.
        share: f64 = 0.7,
        /// The work for each copy that it needs to beat a beam.
        least_work: f64 = 5e6,
        /// Times the square of the copies that matter, the work beyond which other methods gain more.
        most_work: f64 = 1.5e7,
        /// A long one leaves nothing good to show until it ends. So a rehearsal with this share of
        /// its time goes first, if that is at least this much work, and this much for each copy.
        rehearsal: f64 = 0.2,
        least_rehearsal_work: f64 = 8e9,
        least_rehearsal_work_each: f64 = 1e7,
        /// Other methods then get this share of the rehearsal's time to tidy its top.
        pause: f64 = 0.6,
        /// It hopes for this share of the height so far.
        goal: f64 = 0.94,
        /// Only the layers below the ceiling take memory, so that starts at this many times the goal.
        first_ceiling: f64 = 1.3,
        /// How many times more a part weighs above that goal.
        overshoot: f64 = 3.,
        /// A part's share of the time is its size to this power: small parts matter less.
        taper: f64 = 1.,
        /// How many layers of typical parts are rearranged, and the fewest copies.
        layers: f64 = 1.,
        fewest_in_focus: usize = 6,
        /// What it has is finished greedily and shown after each such share of the budget, as long
        /// as that takes no more than this share of its time.
        preview_every: f64 = 0.08,
        preview_share: f64 = 0.04,
        /// With this share of the budget it is long, and a beam of one slice will not beat it.
        long: f64 = 0.2,
        /// Its top is still untidy, so a long one is taken on even if this many times as high,
        /// and a short one if this many.
        long_excess: f64 = 1.12,
        short_excess: f64 = 1.03,
    }

    /// Going on with the same builds on a grid of half the cell.
    refine: RefineTuning {
        /// The share of the search that is spent there.
        share: f64 = 0.2,
        /// The least work, for each copy and in all, that makes up for voxelizing again.
        least_work_each: f64 = 2e7,
        least_work: f64 = 1e10,
        /// With this many cells across a typical part, a grid is fine enough.
        fine_enough: f64 = 70.,
        /// The finer cells must hold less than this share of the volume, or they gain nothing.
        most_bulk: f64 = 0.98,
        /// A few copies may miss the finer grid, and leave the build this many times as high.
        excess: f64 = 1.03,
    }

    /// Passing copies round between several builds.
    exchange: ExchangeTuning {
        /// If no more than this share of what is placed waits, it gets this share of the time left.
        near_enough: f64 = 0.08,
        share: f64 = 0.85,
        /// Rounds of ruin and recreate in one visit to a build.
        rounds: usize = 30,
        /// After each visit, a waiting part gains this much weight, and every part keeps this share
        /// of what it has gained.
        growth: f64 = 0.03,
        weight_kept: f64 = 0.995,
    }

    /// Putting parts of like height on one plate.
    grouping: GroupingTuning {
        /// The share of the budget that it gets for each number of plates.
        share: f64 = 0.04,
        /// Passes without gain after which it ends sooner.
        patience: usize = 200,
        /// Passes that run side by side.
        passes_at_a_time: usize = 16,
    }

    /// Lattices of one part.
    pattern: PatternTuning {
        /// With fewer copies of a part, no pattern is sought.
        fewest_copies: usize = 4,
        /// A new pattern is sought this share below the last.
        least_gain: f64 = 0.002,
        /// Tries that it gets before it is judged against the other methods.
        first_tries: usize = 2,
        /// Random lattices that successive halving starts from for a whole room, and for a quick
        /// estimate of one part of a divided room. It ends when only the last are left.
        candidates: usize = 512,
        trial_candidates: usize = 24,
        last_candidates: usize = 8,
        /// Changes that each candidate tries in the first round. Each later round has half the
        /// candidates, and twice the changes.
        first_changes: usize = 12,
        /// The factor on a candidate's merit for each better one of the same structure.
        duplicate_factor: f64 = 0.99,
        /// Shares by which a third of the candidates each take the room to be smaller. The best of
        /// the other third often fit only by the errors of the reliefs.
        small_caution: f64 = 0.003,
        large_caution: f64 = 0.01,
        /// Spare room along a wall counts for this share of the copies that it would hold, which
        /// leads a candidate on to the next row.
        spare_worth: f64 = 0.6,
        /// The best specs of each stance that every later search starts from too.
        kept_specs: usize = 3,
        /// Copies in one cell of a lattice are doubled at most this many times.
        most_twins: usize = 2,
        /// A period is at least this share of the part's length, which bounds the work.
        least_period: f64 = 1. / 64.,
        /// Nodes along each side of a relief in a stack, and along a shadow's outline.
        nodes: usize = 49,
        flat_nodes: usize = 385,
        /// How often a room may be divided between two lattices.
        divisions: usize = 2,
        /// A division cuts off a slab for up to this many layers of the part, if that is less than
        /// this share of the room.
        most_slab_layers: u32 = 3,
        thickest_slab: f64 = 0.55,
        /// Lattices that are made exact for one room.
        most_fittings: usize = 5,
        /// Linear programs that make one exact, and the share of its stride that each passes on.
        fitting_steps: usize = 7,
        stride_kept: f64 = 0.6,
        /// What they charge for a mm by which the gap is missed, for one by which a wall is passed,
        /// and for one of height.
        shortfall_cost: f64 = 1e6,
        overflow_cost: f64 = 100.,
        height_cost: f64 = 1.,
        /// Copies of a lattice that are verified together, to see that it comes apart.
        checked_copies: usize = 64,
        /// The most orientations of a part that are tried, besides their flips.
        most_stances: usize = 30,
    }

    /// Patterns as blocks in a mixed order.
    blocks: BlockTuning {
        /// The most of the budget that they get, and the work that one kind needs.
        share: f64 = 0.25,
        least_work: f64 = 5e8,
        /// A kind is tried if it has this many copies, and this share of the size of all.
        fewest_copies: usize = 24,
        least_lot: f64 = 0.05,
        /// The share of a greedy pass's height that a slab must save.
        least_gain: f64 = 0.08,
        /// The share of it that a search is expected to save.
        search_gain: f64 = 0.08,
    }

    separation: SeparationTuning {
        /// Beyond this many copies, moving one at a time gains more slowly than the grid's methods.
        most_copies: usize = 400,
        /// The same for parts that need hulls.
        most_covered_copies: usize = 100,
        /// Making the shapes may take this many slices more than the one that it is given.
        most_setup_slices: f64 = 4.,
        /// A worker hears of the others' gains after at most this much work.
        most_round_work: f64 = 1e8,
        /// Builds that take part at a time, and the slices without gain after which others do.
        /// Positions are in single precision.
        most_builds: usize = 8,
        fruitless_slices: usize = 4,
        /// Angles for a part that may take any, on a plate or a sheet.
        angles: usize = 32,
        /// A mesh of up to this many faces is cut into exact convex pieces, if this many suffice.
        /// Of so many sequences of cuts, the one with the fewest pieces is kept.
        most_cut_faces: usize = 600,
        most_pieces: usize = 24,
        cutting_trials: usize = 24,
        /// Beyond these, the tables of exact depths would take longer to make than they save.
        most_table_poses: usize = 1500,
        most_piece_pairs: usize = 1_000_000,
        /// Any other mesh is cut into this many cells along each axis, which merge into hulls.
        hull_cells: usize = 8,
        most_hulls: usize = 24,
        /// The share of a typical part's volume that one more hull must save.
        hull_price: f32 = 0.01,
        /// The same for a polygon of a shadow, and in typical parts how far it may stand off.
        polygon_price: f64 = 0.002,
        polygon_tolerance: f64 = 0.002,
        /// Workers under an effort, whose result must not depend on the threads.
        workers: usize = 4,
        /// The share by which the ceiling is lowered, at the start of the search and at its end.
        first_leap: f64 = 0.01,
        last_leap: f64 = 0.003,
        /// A height must fall by this share to count as lower.
        least_gain: f64 = 1e-4,
        /// An overlap must fall below this share of the attempt's least to count as a gain.
        least_progress: f32 = 0.98,
        /// Passes without gain that end an attempt, and attempts after which the ceiling is set anew.
        patience: usize = 100,
        most_failures: usize = 30,
        /// Overlaps, over the least under this ceiling, that are worth settling and worth keeping.
        worth_settling: f32 = 1.5,
        worth_keeping: f32 = 1.2,
        /// In each pass, the factor on the weight of a free pair, and of the least and the most
        /// overlapping one.
        fade: f32 = 0.95,
        least_growth: f32 = 1.2,
        most_growth: f32 = 2.,
        /// Places that are sampled for one move, and how many of them are near the copy.
        samples: usize = 60,
        near_samples: usize = 20,
        /// In part sizes: the side of the box that near samples are drawn from, and the same for a
        /// pose that is one step of rotation away.
        near_spread: f32 = 1.5,
        next_angle_spread: f32 = 0.2,
        /// Steps of the descent from a sample.
        steps: usize = 6,
        /// In part sizes: a descent's first step, what is added to every depth, and a depth that
        /// counts as none.
        pace: f32 = 0.15,
        depth_floor: f32 = 0.01,
        touching: f32 = 1e-3,
        /// In typical parts: the first stride of settling, and the one at which it ends.
        first_stride: f64 = 0.04,
        last_stride: f64 = 5e-4,
        /// The most steps of settling under the lid.
        settling_steps: usize = 12,
        /// In typical parts: the extra room that is aimed for while the last overlap is removed.
        /// Each is followed by a try with none, since parts that fit exactly leave no room for it.
        small_cushion: f64 = 1e-5,
        large_cushion: f64 = 1e-4,
        /// In strides: how hard the lid presses, and the overlap that ends an attempt to settle.
        lid_force: f64 = 0.5,
        hopeless: f64 = 0.25,
    }

    compaction: CompactionTuning {
        /// About the work that it takes to shake one part down.
        work_each: f64 = 3e7,
        /// The least and the most of the budget that it gets.
        least_share: f64 = 0.08,
        most_share: f64 = 0.15,
        /// The share of a build's time that is kept for offering the room to waiting copies.
        offer_share: f64 = 0.15,
        /// The share of the budget by which that offer may be expected to end late.
        offer_overrun: f64 = 0.02,
        /// A build that is past the roof by less than this share is shaken to the end of its time.
        nearly_under_roof: f64 = 0.004,
        /// A stride is measured in cells, but in no more than this share of a typical part.
        largest_cell: f64 = 1. / 16.,
        /// The first and the last stride of the shaking, in cells.
        first_stride: f64 = 0.4,
        last_stride: f64 = 0.06,
        /// In strides: the room that is aimed for beyond the gap, so that an inexact step keeps it.
        cushion: f64 = 0.1,
        /// In strides: each part's weight, and the lid's weight for each part.
        gravity: f64 = 0.5,
        lid: f64 = 0.3,
        /// The share of a part's sideways push that lasts into the next step.
        drift_kept: f64 = 0.85,
        /// Sweeps of the solver in one step. What they leave too close is held back.
        sweeps: usize = 300,
        /// A move that breaks a rule keeps this share of its length, so many times before it is
        /// given up.
        shortening: f64 = 0.6,
        most_shortenings: u8 = 6,
        /// The share of a cell, over a typical part, that compaction is expected to take off a height.
        expected_gain: f64 = 0.6,
    }

    /// Rotation in compaction, of parts that may take any angle.
    rotation: RotationTuning {
        /// In strides: the room that is aimed for beyond the gap, which is what a rotation can use.
        cushion: f64 = 0.5,
        /// The share of compaction's time after which parts only move, and close up that room.
        until: f64 = 0.85,
        /// The share of the allowed angle for a force of one stride on a part's rim, and for the shaking.
        response: f64 = 2.,
        shake: f64 = 0.5,
        /// The share of a part's spin that lasts into the next step.
        spin_kept: f64 = 0.6,
        /// A rotation that a wall pushes back too far is tried again with this share of its angle.
        second_try: f64 = 0.35,
        /// How many times more work a part takes if it rotates.
        work_factor: f64 = 4.,
    }
}

/// The best samples that the separation search descends from. It is the length of an array in an
/// inner loop, so it cannot be set by name.
pub(crate) const DESCENTS: usize = 3;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_is_set_by_its_name() {
        let mut tuning = Tuning::default();
        tuning.set("beam.widest", 7.).unwrap();
        assert_eq!(tuning.beam.widest, 7);
        assert!(tuning.set("beam.wide", 7.).unwrap_err().contains("beam.widest"));
    }
}
