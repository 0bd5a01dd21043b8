//! What a menu, a button or a key can ask for: its name, and when it is possible.

use super::UiState;
use super::tools::Tool;
use crate::{scene::Look, work::History};
use bevy::prelude::*;

#[derive(Message, Clone, Copy, PartialEq)]
pub(super) enum Command {
    New,
    Open,
    AddFiles,
    AddFolder,
    TopUp,
    SettingsFrom,
    ReloadAll,
    Save,
    SaveAs,
    Export,
    Quit,
    Undo,
    Redo,
    SelectAll,
    Deselect,
    Search,
    Remove,
    Pin,
    /// The build on show.
    Lock,
    Turn,
    Duplicate,
    LayOnFace,
    Scale,
    /// Along an axis.
    Mirror(usize),
    Split,
    Replace,
    Reload,
    Measure,
    EndTool,
    AllBuilds,
    PreviousBuild,
    NextBuild,
    /// By a millimetre along each axis.
    Nudge([i8; 3]),
    Hide,
    Isolate,
    ShowAll,
    Look(Look),
    Pack,
    Improve,
    Stop,
    Help,
}

impl Command {
    /// The name, and what a tooltip adds.
    pub fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::New => ("New job", "An empty job for the same printer"),
            Self::Open => ("Open…", "A saved job, a slicer's project, a packed 3MF or an order"),
            Self::AddFiles => ("Add parts…", "Meshes, drawings, orders or archives"),
            Self::AddFolder => ("Add a folder…", "Every part in a folder"),
            Self::TopUp => {
                ("Add builds to top up…", "Their parts stay pinned, and Pack fills the rest")
            }
            Self::SettingsFrom => (
                "Use a project's settings…",
                "A slicer's printer and print settings, for these parts",
            ),
            Self::ReloadAll => ("Reload all from disk", "Reads every part's file again"),
            Self::Save => ("Save", "The job with its builds"),
            Self::SaveAs => ("Save as…", "The job with its builds"),
            Self::Export => ("Export…", "The builds, for a slicer or a cutter"),
            Self::Quit => ("Quit", "Asks first if there is unsaved work"),
            Self::Undo => ("Undo", "Takes back the last change"),
            Self::Redo => ("Redo", "Makes the change again"),
            Self::SelectAll => ("Select all", "Every copy on show, or every part"),
            Self::Deselect => ("Select nothing", "Clears the selection"),
            Self::Search => {
                ("Search the parts", "By name, customer, order, material, colour, set or cage")
            }
            Self::Remove => ("Remove", "Takes the selection out of the job"),
            Self::Pin => {
                ("Pin or unpin", "A pinned copy stays where it is when the rest is repacked")
            }
            Self::Lock => (
                "Lock or unlock the build",
                "Nothing in a locked build moves, and nothing is added to it",
            ),
            Self::Duplicate => {
                ("Duplicate", "Another copy in the same build; of a row, another row")
            }
            Self::LayOnFace => ("Lay on a face", "Then click the face that should be down"),
            Self::Scale => ("Scale…", "By a percentage, or to a size"),
            Self::Mirror(axis) => {
                (["Along X", "Along Y", "Along Z"][axis], "Mirrors the part, with all its copies")
            }
            Self::Split => ("Split into bodies", "Makes each separate body a part"),
            Self::Replace => ("Replace…", "Another file, with the same quantity and rules"),
            Self::Reload => {
                ("Reload from disk", "Reads its file again, and keeps its rules and places")
            }
            Self::Measure => ("Measure", "The distance between two points that you click"),
            Self::EndTool => ("Leave the tool", "Clicks select again"),
            Self::AllBuilds => ("All builds", "Side by side, with their totals"),
            Self::PreviousBuild => ("Previous build", "Shows it alone"),
            Self::NextBuild => ("Next build", "Shows it alone"),
            Self::Turn => ("Turn a quarter", "By 90° about Z"),
            Self::Nudge(_) => ("Move by 1 mm", "Along X, Y or Z"),
            Self::Hide => ("Hide", "From the view only"),
            Self::Isolate => ("Isolate", "Hides everything else"),
            Self::ShowAll => ("Show all", "Brings back what is hidden or cut away"),
            Self::Look(Look::Corner) => ("3D", "In perspective"),
            Self::Look(Look::Top) => ("Top", "From above, orthographic"),
            Self::Look(Look::Front) => ("Front", "Along Y, orthographic"),
            Self::Look(Look::Side) => ("Side", "Along X, orthographic"),
            Self::Look(Look::Bottom) => ("Below", "From under the bed"),
            Self::Look(Look::Fit) => ("Fit", "Brings everything back into view"),
            Self::Look(Look::Selection) => ("Zoom to the selection", "Moves the camera to it"),
            Self::Pack => ("Pack", "Packs all copies but the pinned ones"),
            Self::Improve => {
                ("Keep improving", "Searches on from this result, which never gets worse")
            }
            Self::Stop => ("Stop", "Ends the search, and keeps the best result so far"),
            Self::Help => ("Mouse and keys", "Lists the shortcuts"),
        }
    }

    /// Why it cannot be done now.
    pub fn obstacle(self, state: &UiState) -> Option<&'static str> {
        let (project, document) = (&state.project, state.document());
        let no_copy = || state.selection.on_show(project, &state.view).next().is_none();
        let reshapes = matches!(
            self,
            Self::Scale | Self::Mirror(_) | Self::Split | Self::Replace | Self::Reload
        );
        let moves = matches!(self, Self::Remove | Self::Pin | Self::Turn | Self::Nudge(_));
        let changes_job = reshapes
            || moves
            || matches!(self, Self::Pack | Self::Lock | Self::Duplicate | Self::LayOnFace);
        let (builds, shown) = (project.layout().builds.len(), state.view.build());
        Some(match self {
            _ if changes_job && project.is_live() => "Wait for the packing to end, or stop it.",
            Self::Pack if state.activity.reading => "Wait for the files to be read.",
            Self::Pack if document.copies() == 0 => "Add some parts first.",
            Self::Save | Self::SaveAs | Self::ReloadAll | Self::Measure | Self::LayOnFace
                if document.ids.is_empty() =>
            {
                "Add some parts first."
            }
            _ if reshapes && state.selection.parts.is_empty() => "Select a part first.",
            Self::Replace if state.selection.parts.len() > 1 => "Select only one part.",
            Self::LayOnFace | Self::Split | Self::Mirror(2) | Self::TopUp | Self::SettingsFrom
                if document.is_flat() =>
            {
                "It is not for flat parts."
            }
            Self::Lock if shown.is_none_or(|build| build >= builds) => "Show one build first.",
            Self::Lock if document.is_strip() => "There is only one strip.",
            Self::AllBuilds if builds < 2 => "There is only one build, or none.",
            Self::PreviousBuild if shown.is_none_or(|it| it == 0) => "There is none before it.",
            Self::NextBuild if shown.map_or(0, |it| it + 1) >= builds => "There is none after it.",
            Self::EndTool if *state.tool == Tool::Select => "No tool is in use.",
            Self::Export if state.activity.exporting => "Wait for the last export to end.",
            Self::Export | Self::Improve => state.review.exportable(project).err()?,
            Self::Stop if state.activity.packing.is_none_or(|run| run.stopping) => {
                "Nothing is being searched."
            }
            Self::Undo if project.next(History::Undo).is_none() => "There is nothing to undo.",
            Self::Redo if project.next(History::Redo).is_none() => "There is nothing to redo.",
            Self::Remove | Self::Hide | Self::Isolate | Self::Deselect | Self::Duplicate
                if state.selection.is_empty() =>
            {
                "Select something first."
            }
            Self::Pin | Self::Look(Look::Selection) if no_copy() => {
                "Select a copy in a build first."
            }
            Self::Turn | Self::Nudge(_) if state.selection.copies.is_empty() => {
                "Click a copy in a build first."
            }
            Self::Turn
                if state.selection.counts(project).iter().filter(|it| **it > 0).count() > 1 =>
            {
                "Select copies of one build."
            }
            Self::ShowAll if *state.hidden == default() && state.view.cut.is_none() => {
                "Nothing is hidden."
            }
            _ => return None,
        })
    }
}
