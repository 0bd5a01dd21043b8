//! The one table of a part's rules. An order's columns, a job's entries and a build's record are all
//! made from it, and a field of `Part` that has no line here does not compile.

use crate::cells;
use crate::stored::forms::*;
use voxnest_engine::Part;

/// Hands the table to a macro. A line is the field, its stored form and, if an order can give it,
/// the column's headings (the proper one first) with the reader of its cells.
macro_rules! with_part_rules {
    ($use_table:ident) => {
        $use_table! {
            rotations: RotationsWord,
                ["rotations", "rotation", "orientations", "orientation"] => cells::rotations;
            up: SideWord, ["up", "sideup", "thissideup"] => cells::side;
            gap: Amount, ["gap", "spacing", "clearance"] => cells::gap;
            priority: i32, ["priority", "prio"] => cells::priority;
            filler: bool, ["filler"] => cells::flag;
            set: String, ["set"] => cells::label;
            cage: String, ["cage", "sinterbox", "sintercage"] => cells::cage;
            start: Pose;
            tilt: Amount, ["tilt"] => cells::tilt;
            material: String, ["material", "werkstoff"] => cells::label;
            due: DateWord, ["due", "duedate", "deadline"] => cells::date;
            customer: String, ["customer", "client", "kunde"] => cells::label;
            order: String, ["order", "ordernumber", "orderno", "orderid", "auftrag"] => cells::label;
            colour: String, ["colour", "color", "farbe"] => cells::label;
            lay_flat: Choice, ["lay_flat", "layflat"] => cells::flag;
            brim: Amount, ["brim"] => cells::brim;
            supports: Amount;
            sink: Amount;
            within: Zone;
        }
    };
}
pub(crate) use with_part_rules;

/// Sets a rule from text, or says what is wrong with the text.
type Reader = fn(&mut StatedRules, &str) -> Result<(), String>;

pub(crate) struct PartRule {
    pub name: &'static str,
    /// `None` where the rule is not stated.
    pub text: fn(&StatedRules) -> Option<String>,
    /// Reads what `text` gives.
    pub read: Reader,
    /// Of its column, with the proper one first. Empty if no order can give it.
    pub headings: &'static [&'static str],
    /// Reads what people type in that column.
    pub read_cell: Reader,
}

macro_rules! table {
    ($($rule:ident: $form:ty $(, [$($heading:literal),*] => $cell:path)?;)*) => {
        pub(crate) const PART_RULES: &[PartRule] = &[$(PartRule {
            name: stringify!($rule),
            text: |rules| <$form>::of_field(&rules.$rule).map(|stored| stored.text()),
            read: |rules, text| {
                rules.$rule = Some(<$form>::parse(text)?.value());
                Ok(())
            },
            headings: &[$($($heading),*)?],
            read_cell: |_rules, _cell| {
                $(set(&mut _rules.$rule, $cell(_cell)?);)?
                Ok(())
            },
        },)*];

        /// What an order, a job or a record says of a part.
        #[derive(Clone, Debug, Default)]
        pub(crate) struct StatedRules {
            $(pub $rule: Option<<$form as Form>::Value>,)*
        }

        impl StatedRules {
            pub fn of(part: &Part) -> Self {
                let Part {
                    name: _,
                    source: _,
                    mesh: _,
                    outline: _,
                    frame: _,
                    attached: _,
                    is_cage: _,
                    quantity: _,
                    $($rule,)*
                } = part;
                Self { $($rule: <$form>::stated($rule),)* }
            }

            /// The part keeps its own where these say nothing.
            pub fn give_to(self, part: &mut Part) {
                $(set(&mut part.$rule, self.$rule);)*
            }
        }
    };
}

with_part_rules!(table);
