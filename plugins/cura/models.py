"""Cura's scene as rigid bodies."""

from __future__ import annotations

from typing import Any

import numpy

from ..voxnest.link import Problem
from ..voxnest.link.bodies import Array, Body, Piece, Shape, bounds, moved, prism
from .printer import Printer

Node = Any
# How far below the bed a model must reach to count as sunk on purpose.
SUNK = 0.01


class Model:
    """A model or a group, with the modifiers and supports that lie in it."""

    def __init__(self, node: Node, printer: Printer) -> None:
        self.nodes = [node]
        self.box = _box(node, printer)
        self._printer = printer

    def name(self) -> str:
        node = self.nodes[0]
        members = [mesh.getName() for mesh in _meshes(node) if _is_printed(mesh)]
        if node.callDecoration("isGroup") and members:
            return f"{node.getName() or 'Group'} with {members[0]}"
        return str(node.getName())

    def is_locked(self) -> bool:
        # Text in Cura 4, and a truth value in Cura 5.
        return str(self.nodes[0].getSetting("LockPosition", False)) == "True"

    def meshes(self) -> list[Node]:
        return [mesh for node in self.nodes for mesh in _meshes(node)]

    def body(self, shapes: dict[int, Shape], may_sink: bool) -> Body:
        """`shapes` are those of the meshes seen so far, which copies share."""
        pieces = []
        for node in filter(_is_printed, self.meshes()):
            mesh = node.getMeshData()
            shape = shapes.setdefault(id(mesh), Shape(mesh.getVertices(), mesh.getIndices()))
            pieces.append(Piece(shape, self._printer.to_voxnest @ world(node)))
        return Body(self.name(), pieces, may_sink and self._is_sunk())

    def outline(self) -> Array | None:
        """The convex outline that Cura checks against the disallowed areas."""
        area = self.nodes[0].callDecoration("getPrintingArea")
        return self._printer.outline(area) if area and area.isValid() else None

    def block(self, shapes: dict[int, Shape], may_sink: bool) -> Body:
        """Its body, filled out to that outline."""
        body, outline = self.body(shapes, may_sink), self.outline()
        if outline is None:
            return body
        pieces = [prism(outline, *self.box[:, 2])]
        return body._replace(pieces=pieces + body.pieces if len(self.nodes) > 1 else pieces)

    def _is_sunk(self) -> bool:
        return bool(self.box[0, 2] < -SUNK and self.box[1, 2] > SUNK)


def gather(application: Any, printer: Printer) -> list[Model]:
    """What is on the active build plate."""
    plate = application.getMultiBuildPlateModel().activeBuildPlate
    models: list[Model] = []
    helpers: list[Model] = []
    for node in application.getController().getScene().getRoot().getChildren():
        if node.callDecoration("isBlockSlicing"):
            raise Problem("G-code cannot be packed. Open the models instead.")
        meshes = _meshes(node)
        if meshes and node.callDecoration("getBuildPlateNumber") in (plate, None):
            is_model = any(
                _is_printed(it) and not it.callDecoration("isSupportMesh") for it in meshes
            )
            (models if is_model else helpers).append(Model(node, printer))
    for helper in helpers:
        owner = _owner(helper.box, models)
        if owner:
            owner.nodes += helper.nodes
        elif any(map(_is_printed, helper.meshes())):
            models.append(helper)
    return models


def fingerprint(models: list[Model]) -> list[Any]:
    """Differs once a model has been added, removed, moved, regrouped or reloaded."""
    meshes = [[(it, it.getMeshData(), world(it).tolist()) for it in m.meshes()] for m in models]
    return [meshes, [model.nodes for model in models]]


def world(node: Node) -> Array:
    return numpy.array(node.getWorldTransformation().getData(), float)


def _owner(box: Array, models: list[Model]) -> Model | None:
    """The model that overlaps a box most. One whose surface is there beats one that curves by."""
    near = [model for model in models if _overlap(model.box, box) > 0]

    def rank(model: Model) -> tuple[bool, float]:
        corners = model.body({}, may_sink=False).corners()
        meets = (corners.min(1) <= box[1] + SUNK) & (corners.max(1) >= box[0] - SUNK)
        return bool(meets.all(1).any()), _overlap(model.box, box)

    return max(near, key=rank) if len(near) > 1 else next(iter(near), None)


def _meshes(node: Node) -> list[Node]:
    def is_mesh(node: Node) -> bool:
        mesh = node.getMeshData() if node.callDecoration("isSliceable") else None
        return mesh is not None and bool(mesh.getVertexCount() > 0)

    return [member for member in [node, *node.getAllChildren()] if is_mesh(member)]


def _is_printed(node: Node) -> bool:
    return not node.callDecoration("isNonPrintingMesh")


def _box(node: Node, printer: Printer) -> Array:
    box = node.getBoundingBox()
    return bounds(moved(printer.to_voxnest, [box.minimum.getData(), box.maximum.getData()]))


def _overlap(a: Array, b: Array) -> float:
    """Boxes that only touch overlap a little, as a support touches its model."""
    sides = numpy.minimum(a[1], b[1]) - numpy.maximum(a[0], b[0]) + SUNK
    return float(sides.clip(min=0).prod())
