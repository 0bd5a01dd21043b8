"""One packing of the selection, from reading it to moving it."""

from __future__ import annotations

from typing import Any

import bpy
import numpy
from mathutils import Matrix

from ..voxnest.link import Problem, job
from ..voxnest.link.bodies import Array, few
from ..voxnest.link.job import Outcome, Place
from . import objects, outline, settings
from .copies import Copier

# How far from voxnest's place a point may end up, in mm.
TOLERANCE = 0.005
# Everything that setting an object's place can change.
POSE = (
    "location",
    "rotation_euler",
    "rotation_quaternion",
    "rotation_axis_angle",
    "scale",
    "matrix_parent_inverse",
)

Placed = list[tuple[objects.Family, Place]]


class Packing:
    """Lives on Blender's main thread. The scene is not touched before `finish`."""

    def __init__(self, context: Any) -> None:
        self._scale = settings.millimetres_per_unit(context.scene)
        found = objects.families(context)
        pairs = [
            it
            for it in zip(found, objects.bodies(context, found, self._scale), strict=True)
            if it[1].pieces
        ]
        if not pairs:
            raise Problem("Nothing with faces is selected. Select the objects to pack.")
        self._families, self._bodies = [it for it, _ in pairs], [it for _, it in pairs]
        self._places = self._current_places()
        rules = context.scene.voxnest.rules()
        self.run = job.start(settings.find_program(context), self._bodies, rules)

    def finish(self, context: Any) -> list[str]:
        """Waits for the run, moves the objects and says what it did."""
        outcome = self._outcome()
        if context.mode != "OBJECT" or self._current_places() != self._places:
            raise Problem("The objects changed while voxnest was packing. Pack again.")
        roots = [bpy.data.objects[key] for family in self._families for key in family.roots]
        poses = [(it, name, _copy(getattr(it, name))) for it in roots for name in POSE]
        copier = Copier()
        try:
            placed = list(zip(self._families, outcome.places, strict=True))
            placed += self._add_copies(context, copier, outcome)
            _move_all(context, self._moves(placed))
            self._check(context, placed)
        except Exception:
            copier.take_back()
            for it, name, value in poses:
                setattr(it, name, value)
            context.view_layer.update()
            raise
        if context.scene.voxnest.show_volume:
            outline.show(context.scene, outcome, self._scale)
        return outcome.summary([body.name for body in self._bodies], "object")

    def _outcome(self) -> Outcome:
        try:
            return self.run.outcome()
        except Problem as problem:
            if "does not fit" not in str(problem):
                raise
            raise Problem(f"{problem} Check Units: one unit is {self._scale:g} mm.") from problem

    def _current_places(self) -> list[Any]:
        found = (bpy.data.objects.get(key) for family in self._families for key in family.roots)
        return [it and numpy.array(it.matrix_world).tolist() for it in found]

    def _add_copies(self, context: Any, copier: Copier, outcome: Outcome) -> Placed:
        wanted: dict[int, list[Place]] = {}
        for place in outcome.new_copies:
            wanted.setdefault(place.body, []).append(place)
        placed: Placed = []
        for index, places in wanted.items():
            placed += zip(copier.multiply(self._families[index], len(places)), places, strict=True)
        context.view_layer.update()
        return placed

    def _moves(self, placed: Placed) -> list[tuple[Any, Array]]:
        """Each object that moves, and its motion in Blender's units."""
        scale = numpy.diag([self._scale] * 3 + [1])
        return [
            (bpy.data.objects[key], numpy.linalg.inv(scale) @ place.motion @ scale)
            for family, place in placed
            for key in family.roots
        ]

    def _check(self, context: Any, placed: Placed) -> None:
        now = objects.bodies(context, [family for family, _ in placed], self._scale)
        strays = []
        for (_, place), after in zip(placed, now, strict=True):
            before = self._bodies[place.body]
            if not objects.is_moved_copy(before, after, place.motion, _tolerance(place.motion)):
                strays.append(before.name)
        if strays:
            raise Problem(
                f"These did not keep their shape or place when moved: {few(strays)}. Apply their "
                "constraints and the modifiers that use other objects, and do not edit them "
                "while packing."
            )


def _tolerance(motion: Array) -> float:
    """Wider for what comes from or goes far away, since Blender keeps single precision."""
    return max(TOLERANCE, 1e-6 * float(numpy.abs(motion[:3, 3]).max()))


def _copy(value: Any) -> Any:
    return value.copy() if hasattr(value, "copy") else tuple(value)


def _move_all(context: Any, moves: list[tuple[Any, Array]]) -> None:
    targets = [(it, motion @ numpy.array(it.matrix_world)) for it, motion in moves]
    for it, target in targets:
        if it.library and not it.override_library:
            raise Problem(f"{it.name} is linked from another file. Make it local, or override it.")
        it.matrix_world = Matrix(target.tolist())
    context.view_layer.update()
    for it, target in targets:
        reached = numpy.array(it.matrix_world)
        if it.parent and not it.constraints and not numpy.allclose(reached, target, 1e-6, 1e-7):
            # Under a stretched parent a turn needs a shear, which only this matrix can hold.
            inverse = numpy.array(it.matrix_parent_inverse)
            basis = numpy.array(it.matrix_basis)
            exact = inverse @ basis @ numpy.linalg.pinv(reached) @ target @ numpy.linalg.pinv(basis)
            it.matrix_parent_inverse = Matrix(exact.tolist())
