"""The active printer as voxnest's rules.

Cura's scene has Y up, Z toward the user and its origin in the middle of the bed.
"""

from __future__ import annotations

import math
from typing import Any, Sequence

import numpy
from UM.Math.Polygon import Polygon

from ..voxnest.link import Problem
from ..voxnest.link.bodies import Array, moved
from ..voxnest.link.job import Rules
from .settings import Settings

# Cura rounds a model's outline to 0.1 mm, and takes touching for a collision.
SLACK = 0.15
# The most that a box sticks out from the slanted side of a disallowed area.
STEP = 1.0
# The setting in Cura 5, and in Cura 4.
SHRINKAGE = ["material_shrinkage_percentage_xy", "material_shrinkage_percentage"]


class Printer:
    """A copy of what matters, taken when packing starts."""

    def __init__(self, application: Any) -> None:
        stack, volume = application.getGlobalContainerStack(), application.getBuildVolume()
        box = volume.getBoundingBox() if stack and volume else None
        if box is None:
            raise Problem("No printer is active. Add one first.")
        self.is_round = stack.getProperty("machine_shape", "value") == "elliptic"
        width, depth = float(box.width), float(box.depth)
        if self.is_round:
            width = depth = min(width, depth)
        self.size = (width, depth, float(box.top))
        self.to_voxnest = numpy.array(
            [[1, 0, 0, width / 2], [0, 0, -1, depth / 2], [0, 1, 0, 0], [0, 0, 0, 1]]
        )
        self.is_one_at_a_time = stack.getProperty("print_sequence", "value") == "one_at_a_time"
        self._stack = stack
        self._margin = float(volume.getEdgeDisallowedSize())
        if self.is_round:
            # Cura's round border has 32 straight sides.
            self._margin += width / 2 * (1 - math.cos(math.pi / 32))
        outlines = (self.outline(area) for area in volume.getDisallowedAreas())
        self._areas = [area for area in outlines if len(area) > 2 and self._passes_margin(area)]

    def is_like(self, other: Printer) -> bool:
        return self._stack is other._stack and self.size == other.size

    def outline(self, polygon: Any) -> Array:
        """One of Cura's polygons on voxnest's bed."""
        points = numpy.array(polygon.getPoints(), float).reshape(-1, 2)
        return moved(self.to_voxnest, numpy.insert(points, 1, 0, axis=1))[:, :2]

    def has_areas(self) -> bool:
        return bool(self._areas)

    def blocks(self, outline: Array) -> bool:
        """Whether a convex outline meets a disallowed area."""
        own = Polygon(outline)
        return any(own.intersectsPolygon(Polygon(area)) is not None for area in self._areas)

    def rules(self, settings: Settings, stacks: Sequence[Any], fixed: Sequence[Array]) -> Rules:
        """`stacks` hold the models' own settings, and `fixed` are the boxes of those that stay."""
        width, depth, height = self.size
        growth = max(_growth(stack) for stack in [self._stack, *self._stack.extruderList, *stacks])
        gap = settings.gap + 2 * growth
        if self.is_one_at_a_time:
            gap = max(gap, self._head_reach())
        # Cura scales the whole plate up by the material's shrinkage.
        percentages = (self._stack.getProperty(name, "value") for name in SHRINKAGE)
        scale = next(filter(None, percentages), 100) / 100
        room = SLACK + growth + max(scale - 1, 0) * max(width, depth) / 2
        zones = [
            numpy.array([[*(low - room), 0], [*(high + room), height]])
            for area in self._areas
            for low, high in _cover(area)
        ]
        for low, high in fixed:
            top = high[2] + gap if settings.mode == "stack" else height
            zones.append(numpy.array([[*(low[:2] - gap), 0], [*(high[:2] + gap), max(top, gap)]]))
        return Rules(
            seconds=settings.seconds,
            volume=f"d{width}x{height}" if self.is_round else f"{width}x{depth}x{height}",
            mode=settings.mode,
            gap=gap,
            margin=self._margin + room,
            rotations=None if settings.rotations == "auto" else settings.rotations,
            keep_out=zones,
            max_builds=settings.max_builds or None,
        )

    def _head_reach(self) -> float:
        corners = self._stack.getProperty("machine_head_with_fans_polygon", "value") or []
        return max((math.hypot(x, y) for x, y in corners), default=0.0) + SLACK

    def _passes_margin(self, area: Array) -> bool:
        """Cura lists the border that the margin keeps free as disallowed areas too."""
        half = numpy.array(self.size[:2]) / 2
        inner = half - self._margin - 1e-3
        starts = area - half
        if not self.is_round:
            return bool((starts.min(0) < inner).all() and (starts.max(0) > -inner).all())
        sides = numpy.roll(starts, -1, axis=0) - starts
        turns = starts[:, 0] * sides[:, 1] - starts[:, 1] * sides[:, 0]
        along = (-(starts * sides).sum(1) / (sides**2).sum(1).clip(min=1e-12)).clip(0, 1)
        nearest = numpy.linalg.norm(starts + along[:, None] * sides, axis=1).min()
        return bool(nearest < inner[0] or (turns > 0).all() or (turns < 0).all())


def _growth(stack: Any) -> float:
    """How much wider than its mesh a model is printed, on each side."""

    def value(name: str) -> float:
        return float(stack.getProperty(name, "value") or 0)

    mold = value("mold_width") if value("mold_enabled") else 0.0
    return max(max(value("xy_offset"), value("xy_offset_layer_0")) + mold, 0.0)


def _cover(area: Array) -> list[tuple[Array, Array]]:
    """Rectangles that cover a convex outline: one, or those of its two halves."""
    low, high = area.min(0), area.max(0)
    corners = numpy.array([low, high, [low[0], high[1]], [high[0], low[1]]])
    slack = numpy.abs(corners[:, None] - area).max(2).min(1).max()
    axis = int(numpy.argmax(high - low))
    if slack <= STEP or (high - low).min() <= 2 * STEP:
        return [(low, high)]
    middle = (low[axis] + high[axis]) / 2
    halves = [_clip(area, side * (area[:, axis] - middle)) for side in (-1, 1)]
    return [box for half in halves for box in _cover(half)]


def _clip(outline: Array, heights: Array) -> Array:
    """The part of an outline where a linear function, given at its corners, is not negative."""
    points = []
    for index, (point, height) in enumerate(zip(outline, heights)):
        before, earlier = outline[index - 1], heights[index - 1]
        if height * earlier < 0:
            points.append(before + (point - before) * earlier / (earlier - height))
        if height >= 0:
            points.append(point)
    return numpy.array(points)
