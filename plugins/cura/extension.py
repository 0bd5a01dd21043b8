"""The menu, and the messages that follow a packing."""

from __future__ import annotations

import html
from typing import Any, Callable

from UM.Extension import Extension
from UM.Logger import Logger
from UM.Message import Message

from ..voxnest.link import Problem
from . import settings
from .builds import NEXT, Row
from .packing import Packing
from .qt import QtCore

POLL_MILLISECONDS = 50


class Voxnest(Extension):
    def __init__(self, application: Any) -> None:
        super().__init__()
        self._application = application
        self._packing: Packing | None = None
        self._row: Row | None = None
        self._message: Any = None
        self._dialog: settings.Dialog | None = None
        self._timer = QtCore.QTimer()
        self._timer.setInterval(POLL_MILLISECONDS)
        self._timer.timeout.connect(lambda: self._guarded(self._poll))
        settings.register(application.getPreferences())
        application.applicationShuttingDown.connect(self._shut_down)
        self.setMenuName("voxnest")
        self.addMenuItem("Pack with voxnest", lambda: self._guarded(self._start))
        self.addMenuItem("Fill the build with copies", lambda: self._guarded(self._fill))
        self.addMenuItem(NEXT, lambda: self._guarded(self._show_next_build))
        self.addMenuItem("Settings…", self._show_settings)

    def _show_settings(self) -> None:
        self._dialog = settings.Dialog(self._application.getPreferences())
        self._dialog.show()

    def _show_next_build(self) -> None:
        if self._packing:
            return
        if not self._row:
            raise Problem("No other build is known. Pack first.")
        self._end([self._row.advance(self._application)], Message.MessageType.POSITIVE)

    def _fill(self) -> None:
        self._start(fill=True)

    def _start(self, fill: bool = False) -> None:
        if self._packing:
            return
        self._packing = Packing(self._application, fill)
        message = Message(
            self._packing.run.status(),
            title="Packing with voxnest",
            lifetime=0,
            dismissable=False,
            progress=0,
            use_inactivity_timer=False,
        )
        message.addAction(
            "stop", "Use best so far", "", "Stop searching, and apply the best packing"
        )
        secondary = Message.ActionButtonStyle.SECONDARY
        message.addAction("cancel", "Cancel", "", "Leave the models where they are", secondary)
        message.actionTriggered.connect(self._on_action)
        self._show(message)
        self._timer.start()

    def _on_action(self, _message: Any, action: str) -> None:
        if self._packing and action == "stop":
            self._packing.run.stop()
        elif self._packing:
            self._packing.run.cancel()

    def _poll(self) -> None:
        if not self._packing:
            return
        run = self._packing.run
        if not run.is_done():
            # Each change makes Cura draw its whole window.
            if self._message.getText() != run.status():
                self._message.setText(run.status())
            if self._message.getProgress() != round(100 * run.progress.fraction):
                self._message.setProgress(round(100 * run.progress.fraction))
        elif run.is_cancelled:
            self._end(["Packing was cancelled. Nothing was moved."], Message.MessageType.NEUTRAL)
        else:
            lines = self._packing.finish()
            if lines:
                self._row = self._packing.row
                kinds = Message.MessageType
                self._end(lines, kinds.WARNING if len(lines) > 1 else kinds.POSITIVE)

    def _guarded(self, step: Callable[[], None]) -> None:
        """Cura takes an error in a timer's slot for a crash, and closes."""
        try:
            step()
        except Problem as problem:
            self._end([str(problem), "Nothing was moved."], Message.MessageType.ERROR)
        except Exception as error:  # noqa: BLE001
            Logger.logException("e", "The voxnest plugin failed")
            lines = [f"The plugin failed: {error!r}. Cura's log has the details."]
            self._end(lines, Message.MessageType.ERROR)

    def _end(self, lines: list[str], kind: Any) -> None:
        self._timer.stop()
        if self._packing:
            self._packing.run.cancel()
        self._packing = None
        # Cura reads a message as HTML if it looks like that, so it always is.
        text = "<p>" + "<br>".join(html.escape(line, quote=False) for line in lines) + "</p>"
        lifetime = 0 if len(lines) > 1 else 10
        self._show(Message(text, title="voxnest", lifetime=lifetime, message_type=kind))

    def _show(self, message: Any) -> None:
        if self._message:
            self._message.hide()
        self._message = message
        message.show()

    def _shut_down(self) -> None:
        if self._packing:
            self._packing.run.cancel()
            self._packing.run.wait(1)
