"""Several builds on Cura's one build plate: they lie in a row, and take turns on the bed."""

from __future__ import annotations

from typing import Any

from ..voxnest.link import Problem
from ..voxnest.link.bodies import translation
from .models import Node
from .operation import PackOperation

NEXT = "Next build onto the bed"


class Row:
    """A build's place is read from where its models lie, so that Undo needs no record here."""

    def __init__(self, builds: list[list[Node]], pitch: float) -> None:
        self._builds = builds
        self._pitch = pitch
        # Where each node lies when its build is on the bed.
        self._on_bed = {
            id(node): _x(node) - slot * pitch for slot, build in enumerate(builds) for node in build
        }

    def advance(self, application: Any) -> str:
        """Moves each build one place to the left, and the one on the bed to the end."""
        root = application.getController().getScene().getRoot()
        present = {
            number: nodes
            for number, build in enumerate(self._builds, 1)
            if (nodes := [node for node in build if node.getParent() is root])
        }
        slots = {number: self._slot(nodes[0]) for number, nodes in present.items()}
        has_strays = any(
            self._slot(node) != slots[number] for number in present for node in present[number]
        )
        if has_strays or len(set(slots.values())) < len(slots):
            raise Problem("The builds no longer lie as they were packed. Pack again.")
        order = sorted(slots, key=lambda number: (slots[number] == 0, slots[number]))
        if not order or slots[order[0]] == 0:
            raise Problem("No other build lies beside the bed.")
        operation = PackOperation(application.getPreferences())
        for slot, number in enumerate(order):
            shift = translation([(slot - slots[number]) * self._pitch, 0, 0])
            for node in present[number]:
                operation.move(node, shift)
        operation.push()
        return f"Build {order[0]} of {len(self._builds)} is on the bed."

    def _slot(self, node: Node) -> int:
        """0 on the bed, 1 beside it and so on."""
        return round((_x(node) - self._on_bed[id(node)]) / self._pitch)


def _x(node: Node) -> float:
    return float(node.getWorldPosition().x)
