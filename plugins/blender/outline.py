"""The wire outline of each build's volume."""

from __future__ import annotations

import math
from typing import Any

import bpy

from ..voxnest.link.job import Outcome

NAME = "voxnest volume"
ROUND_SIDES = 64


def show(scene: Any, outcome: Outcome, scale: float) -> None:
    """Edges only, so that it is neither packed nor printed. `scale` is a unit's length in mm."""
    floor = _floor(outcome)
    count = len(floor)
    cage = [(at + step, at + (step + 1) % count) for at in (0, count) for step in range(count)]
    cage += [(step, count + step) for step in range(0, count, count // 4)]
    points: list[list[float]] = []
    edges = []
    for build in range(len(outcome.heights)):
        edges += [(len(points) + start, len(points) + end) for start, end in cage]
        corners = [(x + outcome.shift(build), y, z) for z in (0, outcome.size[2]) for x, y in floor]
        points += [[length / scale for length in corner] for corner in corners]

    outline = next((it for it in scene.objects if it.get(NAME) and it.type == "MESH"), None)
    if outline is None:
        outline = bpy.data.objects.new(NAME, bpy.data.meshes.new(NAME))
        outline[NAME] = outline.hide_select = outline.hide_render = True
        scene.collection.objects.link(outline)
    outline.data.clear_geometry()
    outline.data.from_pydata(points, edges, [])


def _floor(outcome: Outcome) -> list[tuple[float, float]]:
    x, y, _ = outcome.size
    if not outcome.is_round:
        return [(0.0, 0.0), (x, 0.0), (x, y), (0.0, y)]
    angles = [step * math.tau / ROUND_SIDES for step in range(ROUND_SIDES)]
    return [(x / 2 * (1 + math.cos(angle)), y / 2 * (1 + math.sin(angle))) for angle in angles]
