"""One packing of Cura's scene, from reading it to the undo step."""

from __future__ import annotations

from typing import Any

import numpy

from ..voxnest.link import Problem, job, program
from ..voxnest.link.bodies import Shape, few, moved, translation
from ..voxnest.link.job import Outcome
from ..voxnest.link.run import Run
from . import models, settings
from .builds import NEXT, Row
from .operation import PackOperation
from .printer import Printer


class Packing:
    """Lives on Cura's main thread. The scene is not touched before `finish`."""

    def __init__(self, application: Any, fill: bool) -> None:
        self.row: Row | None = None
        self._application = application
        self._settings = settings.load(application.getPreferences())
        self._printer = Printer(application)
        found = models.gather(application, self._printer)
        self._fingerprint = models.fingerprint(found)
        self._locked = [model for model in found if model.is_locked()]
        self._models = [model for model in found if not model.is_locked()]
        if not self._models:
            raise Problem("Every model is locked." if found else "There are no models to pack.")
        self._program = program.find(self._settings.program, "Extensions > voxnest > Settings")
        self._is_plate = self._settings.mode == "plate"
        if self._printer.is_one_at_a_time and not self._is_plate:
            raise Problem("A stack cannot be printed one at a time. Change the Print Sequence.")
        stacks = (mesh.callDecoration("getStack") for it in found for mesh in it.meshes())
        own = [stack for stack in stacks if stack and stack.getTop().getAllKeys()]
        rules = self._printer.rules(self._settings, own, [it.box for it in self._locked])
        self._rules = rules._replace(fill=fill)
        self.run = self._start(as_blocks=self._printer.is_one_at_a_time)

    def finish(self) -> list[str] | None:
        """Applies the ended run and says what it did, or starts another and returns `None`."""
        outcome = self.run.outcome()
        printer = Printer(self._application)
        now = models.fingerprint(models.gather(self._application, printer))
        if not printer.is_like(self._printer) or now != self._fingerprint:
            raise Problem(
                "The models or the printer changed while voxnest was packing. Pack again."
            )
        if self._is_plate and not self._as_blocks and self._wraps_an_area(outcome):
            self.run = self._start(as_blocks=True)
            return None

        operation = PackOperation(self._application.getPreferences())
        builds = self._arrange(operation, outcome)
        operation.keep_nested()
        if not self._is_plate:
            operation.keep_raised([node for build in builds for node in build])
        operation.push()
        self.row = Row(builds, outcome.shift(1))
        lines = outcome.summary([body.name for body in self._bodies], "model")
        if len(builds) > 1:
            lines.append(f"Cura slices the one on the bed. For the others: voxnest > {NEXT}.")
        if self._locked:
            lines.append(f"Locked, and left in place: {few([it.name() for it in self._locked])}.")
        return lines + operation.notes

    def _arrange(self, operation: PackOperation, outcome: Outcome) -> list[list[models.Node]]:
        """Adds the copies and the moves to the operation, and returns the nodes of each build."""
        placed = [(self._models[place.body].nodes, place) for place in outcome.places]
        for place in outcome.new_copies:
            originals = self._models[place.body].nodes
            placed.append(([operation.add_copy(node) for node in originals], place))
        frame = self._printer.to_voxnest
        builds: list[list[models.Node]] = [[] for _ in outcome.heights]
        for nodes, place in placed:
            if not self._bodies[place.body].is_sunk:
                operation.rest_on_bed(nodes[0])
            for node in nodes:
                operation.move(node, numpy.linalg.inv(frame) @ place.motion @ frame)
            if place.build is not None:
                builds[place.build] += nodes
        return builds

    def _start(self, as_blocks: bool) -> Run[Outcome]:
        self._as_blocks = as_blocks
        shapes: dict[int, Shape] = {}
        make = models.Model.block if as_blocks else models.Model.body
        self._bodies = [make(model, shapes, self._is_plate) for model in self._models]
        return job.start(self._program, self._bodies, self._rules)

    def _wraps_an_area(self, outcome: Outcome) -> bool:
        """Cura refuses a model that curves around a disallowed area, even if it stays clear."""
        if not self._printer.has_areas():
            return False
        outlines = [model.outline() for model in self._models]
        for place in outcome.places + outcome.new_copies:
            outline = outlines[place.body]
            if outline is None or place.build is None:
                continue
            onto_bed = translation([-outcome.shift(place.build), 0, 0]) @ place.motion
            if self._printer.blocks(moved(onto_bed, numpy.insert(outline, 2, 0, axis=1))[:, :2]):
                return True
        return False
