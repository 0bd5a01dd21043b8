"""The packed scene as one step on Cura's undo stack."""

from __future__ import annotations

import copy
from functools import partial
from typing import Any, Callable

from UM.Math.Matrix import Matrix
from UM.Operations.Operation import Operation
from UM.Scene.SceneNodeSettings import SceneNodeSettings
from UM.Scene.Selection import Selection

from ..voxnest.link.bodies import Array
from .models import Node

DROP = "physics/automatic_drop_down"
PUSH = "physics/automatic_push_free"


class PackOperation(Operation):
    """Moves nodes, and turns off whatever would make Cura move them again."""

    def __init__(self, preferences: Any) -> None:
        super().__init__()
        # What the user should know about the settings that it changes.
        self.notes: list[str] = []
        self._preferences = preferences
        self._changes: list[tuple[Callable[[Any], None], Any, Any]] = []

    def move(self, node: Node, motion: Array) -> None:
        """`node` is or will be a child of the scene's root, and `motion` is in Cura's frame."""
        old, new = (
            node.getLocalTransformation(),
            Matrix(motion @ node.getLocalTransformation().getData()),
        )
        self._changes.append((node.setTransformation, old, new))

    def add_copy(self, node: Node) -> Node:
        """A copy with the node's own settings, which joins the scene where the node lies."""
        twin = copy.deepcopy(node)
        twin.callDecoration("setBuildPlateNumber", node.callDecoration("getBuildPlateNumber"))

        def attach(parent: Node | None) -> None:
            twin.setParent(parent)
            if Selection.isSelected(twin):
                Selection.remove(twin)

        self._changes.append((attach, None, node.getParent()))
        return twin

    def rest_on_bed(self, node: Node) -> None:
        """Forgets the depth to which Cura would sink the node again."""
        depth = node.callDecoration("getZOffset")
        if depth:
            self._changes.append((partial(node.callDecoration, "setZOffset"), depth, 0.0))

    def keep_raised(self, nodes: list[Node]) -> None:
        # Cura has this setting for each model from 5.2 on.
        key = getattr(SceneNodeSettings, "AutoDropDown", None)
        if key is None:
            self._turn_off(DROP, "Automatically drop models to the build plate")
            return
        for node in nodes:
            old = node.getSetting(key, self._preferences.getValue(DROP))
            self._changes.append((partial(node.setSetting, key), old, False))
        self.notes.append("Drop Down Model is now off for the packed models.")

    def keep_nested(self) -> None:
        self._turn_off(PUSH, "Ensure models are kept apart")

    def redo(self) -> None:
        for change, _, new in self._changes:
            change(new)

    def undo(self) -> None:
        for change, old, _ in reversed(self._changes):
            change(old)

    def _turn_off(self, key: str, label: str) -> None:
        if self._preferences.getValue(key):
            self._changes.append((partial(self._preferences.setValue, key), True, False))
            self.notes.append(f"The preference “{label}” is now off; Undo turns it on again.")
