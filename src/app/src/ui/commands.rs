//! What a menu, a button or a key can ask for: its name, and when it is possible.

use super::Desk;
use crate::{scene::Look, work::History};
use bevy::prelude::*;

#[derive(Message, Clone, Copy, PartialEq)]
pub(super) enum Command {
    New,
    Open,
    AddFiles,
    AddFolder,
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
    Turn,
    /// By a millimetre along each axis.
    Nudge([i8; 3]),
    Hide,
    Isolate,
    ShowAll,
    Look(Look),
    Focus,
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
            Self::Open => ("Open…", "A saved job, a packed 3MF or an order"),
            Self::AddFiles => ("Add parts…", "Meshes, drawings, orders or archives"),
            Self::AddFolder => ("Add a folder…", "Every part in a folder"),
            Self::Save => ("Save", "The job with its builds"),
            Self::SaveAs => ("Save as…", "The job with its builds"),
            Self::Export => ("Export…", "The builds, for a slicer or a cutter"),
            Self::Quit => ("Quit", "Asks first if there is unsaved work"),
            Self::Undo => ("Undo", "Takes back the last change"),
            Self::Redo => ("Redo", "Makes the change again"),
            Self::SelectAll => ("Select all", "Every copy on show, or every part"),
            Self::Deselect => ("Select nothing", "Clears the selection"),
            Self::Search => ("Search the parts", "By name, set or cage"),
            Self::Remove => ("Remove", "Takes the selection out of the job"),
            Self::Pin => {
                ("Pin or unpin", "A pinned copy stays where it is when the rest is repacked")
            }
            Self::Turn => ("Turn a quarter", "By 90° about Z"),
            Self::Nudge(_) => ("Move by 1 mm", "Along X, Y or Z"),
            Self::Hide => ("Hide", "From the view only"),
            Self::Isolate => ("Isolate", "Hides everything else"),
            Self::ShowAll => ("Show all", "Brings back what is hidden or cut away"),
            Self::Look(Look::Corner) => ("3D", "From the corner"),
            Self::Look(Look::Top) => ("Top", "From above"),
            Self::Look(Look::Front) => ("Front", "Along Y"),
            Self::Look(Look::Side) => ("Side", "Along X"),
            Self::Look(_) => ("Fit", "Brings everything back into view"),
            Self::Focus => ("Zoom to the selection", "Moves the camera to it"),
            Self::Pack => ("Pack", "Packs all copies but the pinned ones"),
            Self::Improve => {
                ("Keep improving", "Searches on from this result, which never gets worse")
            }
            Self::Stop => ("Stop", "Ends the search, and keeps the best result so far"),
            Self::Help => ("Mouse and keys", "Lists the shortcuts"),
        }
    }

    /// Why it cannot be done now.
    pub fn obstacle(self, desk: &Desk) -> Option<&'static str> {
        let (project, document) = (&desk.project, desk.document());
        let no_copy = || desk.selection.on_show(project, &desk.view).next().is_none();
        let changes_job =
            matches!(self, Self::Pack | Self::Remove | Self::Pin | Self::Turn | Self::Nudge(_));
        Some(match self {
            _ if changes_job && project.is_live() => "Wait for the packing to end, or stop it.",
            Self::Pack if desk.activity.reading => "Wait for the files to be read.",
            Self::Pack if document.copies() == 0 => "Add some parts first.",
            Self::Save | Self::SaveAs if document.ids.is_empty() => "Add some parts first.",
            Self::Export if desk.activity.exporting => "Wait for the last export to end.",
            Self::Export | Self::Improve => desk.review.exportable(project).err()?,
            Self::Stop if desk.activity.packing.is_none_or(|run| run.stopping) => {
                "Nothing is being searched."
            }
            Self::Undo if project.next(History::Undo).is_none() => "There is nothing to undo.",
            Self::Redo if project.next(History::Redo).is_none() => "There is nothing to redo.",
            Self::Remove | Self::Hide | Self::Isolate | Self::Deselect
                if desk.selection.is_empty() =>
            {
                "Select something first."
            }
            Self::Pin | Self::Focus if no_copy() => "Select a copy in a build first.",
            Self::Turn | Self::Nudge(_) if desk.selection.copies.is_empty() => {
                "Click a copy in a build first."
            }
            Self::ShowAll if *desk.hidden == default() && desk.view.cut.is_none() => {
                "Nothing is hidden."
            }
            _ => return None,
        })
    }
}
