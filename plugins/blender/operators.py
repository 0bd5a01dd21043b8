"""The commands. A click packs in the background; a script's call waits for the result."""

# mypy: disable-error-code="valid-type"

from typing import Any

import bpy
from bpy.props import BoolProperty

from ..voxnest.link import Problem
from .packing import Packing

POLL_SECONDS = 0.1


class State:
    """What the panel shows."""

    packing: Packing | None = None
    lines: list[str] = []
    has_failed = False


def abandon() -> None:
    if State.packing:
        State.packing.run.cancel()
    State.packing = None


class Pack(bpy.types.Operator):
    """Pack the selected objects into the build volume, which starts at the world's origin"""

    bl_idname = "voxnest.pack"
    bl_label = "Pack with voxnest"
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("Select objects in Object Mode")
        return context.mode == "OBJECT" and bool(context.selected_objects) and not State.packing

    def execute(self, context: Any) -> set[str]:
        return self._finish(context) if self._start(context) else {"CANCELLED"}

    def invoke(self, context: Any, _event: Any) -> set[str]:
        if not self._start(context):
            return {"CANCELLED"}
        self._timer = context.window_manager.event_timer_add(POLL_SECONDS, window=context.window)
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Any, event: Any) -> set[str]:
        run = self._packing.run
        if event.type == "ESC" and event.value == "PRESS":
            run.cancel()
            return {"RUNNING_MODAL"}
        if event.type != "TIMER":
            return {"PASS_THROUGH"}
        _redraw(context)
        if not run.is_done():
            return {"PASS_THROUGH"}
        context.window_manager.event_timer_remove(self._timer)
        return self._finish(context)

    def cancel(self, context: Any) -> None:
        """Blender calls this when it quits or opens another file."""
        context.window_manager.event_timer_remove(self._timer)
        abandon()
        self._packing.run.wait(1)

    def _start(self, context: Any) -> bool:
        try:
            State.packing = self._packing = Packing(context)
        except Problem as problem:
            self._say("ERROR", [str(problem)])
            return False
        return True

    def _finish(self, context: Any) -> set[str]:
        try:
            lines = self._packing.finish(context)
        except Problem as problem:
            kind = "INFO" if self._packing.run.is_cancelled else "ERROR"
            self._say(kind, [str(problem), "Nothing was moved."])
            return {"CANCELLED"}
        finally:
            abandon()
        self._say("WARNING" if len(lines) > 1 else "INFO", lines)
        return {"FINISHED"}

    def _say(self, kind: str, lines: list[str]) -> None:
        State.lines, State.has_failed = lines, kind == "ERROR"
        self.report({kind}, " ".join(lines))


class End(bpy.types.Operator):
    """End the packing now"""

    bl_idname = "voxnest.end"
    bl_label = "End Packing"
    bl_options = {"INTERNAL"}

    keep: BoolProperty(name="Use Best So Far", description="Apply it, instead of moving nothing")

    def execute(self, _context: Any) -> set[str]:
        if State.packing and self.keep:
            State.packing.run.stop()
        elif State.packing:
            State.packing.run.cancel()
        return {"FINISHED"}


def _redraw(context: Any) -> None:
    """Only the sidebars, since a heavy scene is slow to draw."""
    for window in context.window_manager.windows:
        for area in (area for area in window.screen.areas if area.type == "VIEW_3D"):
            for region in (region for region in area.regions if region.type == "UI"):
                region.tag_redraw()
