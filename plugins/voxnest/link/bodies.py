"""What a host hands over: rigid bodies, each made of placed meshes."""

from __future__ import annotations

import hashlib
from typing import Any, Hashable, NamedTuple, Sequence

import numpy

# A numpy array. A matrix is 4×4 and acts on columns.
Array = Any


class Shape:
    """A mesh. Without `triangles`, every three vertices are one. Neither array may change."""

    def __init__(self, vertices: Array, triangles: Array | None = None) -> None:
        self.vertices = vertices
        self.triangles = triangles
        self._digest: bytes | None = None

    def digest(self) -> bytes:
        if self._digest is None:
            digest = hashlib.sha256(numpy.ascontiguousarray(self.vertices))
            if self.triangles is not None:
                digest.update(numpy.ascontiguousarray(self.triangles))
            self._digest = digest.digest()
        return self._digest


class Piece(NamedTuple):
    shape: Shape
    # It may scale, shear and mirror.
    matrix: Array

    def corners(self) -> Array:
        """Its triangles where they lie, as n×3×3."""
        points = moved(self.matrix, self.shape.vertices)
        indices = self.shape.triangles
        corners = points.reshape(-1, 3, 3) if indices is None else points[indices]
        return corners[:, ::-1] if numpy.linalg.det(self.matrix[:3, :3]) < 0 else corners


class Body(NamedTuple):
    name: str
    pieces: list[Piece]
    # Whether what lies below the bed stays there.
    is_sunk: bool = False

    def origin(self) -> Array:
        """The point that equal bodies have in common. A sunk body's is on the bed."""
        return self.pieces[0].matrix[:3, 3] * [1, 1, not self.is_sunk]

    def kind(self) -> Hashable:
        """Equal for bodies that differ only by a shift, which are then packed as copies."""
        back = translation(-self.origin())
        poses = (numpy.round(back @ piece.matrix, 7) + 0.0 for piece in self.pieces)
        shapes = (piece.shape.digest() for piece in self.pieces)
        return self.is_sunk, tuple(shapes), tuple(pose.tobytes() for pose in poses)

    def corners(self) -> Array:
        corners = numpy.concatenate([piece.corners() for piece in self.pieces])
        if self.is_sunk:
            corners[..., 2] = corners[..., 2].clip(min=0)
        return corners


def moved(matrix: Array, points: Array) -> Array:
    return numpy.asarray(points, numpy.float64) @ matrix[:3, :3].T + matrix[:3, 3]


def translation(shift: Array) -> Array:
    matrix = numpy.eye(4)
    matrix[:3, 3] = shift
    return matrix


def bounds(corners: Array) -> Array:
    """The lowest and the highest corner of the box around these points or triangles."""
    axes = [corners[..., axis] for axis in range(3)]
    return numpy.array([[axis.min() for axis in axes], [axis.max() for axis in axes]])


def prism(outline: Array, bottom: float, top: float) -> Piece:
    """An upright prism on a convex outline."""
    count = len(outline)
    vertices = numpy.array([[x, y, z] for z in (bottom, top) for x, y in outline])
    triangles = []
    for this in range(count):
        following = (this + 1) % count
        triangles += [[this, following, count + following], [this, count + following, count + this]]
        if 0 < this < count - 1:
            triangles += [[0, following, this], [count, count + this, count + following]]
    return Piece(Shape(vertices, numpy.array(triangles)), numpy.eye(4))


def few(names: Sequence[str], most: int = 12) -> str:
    """A list of names for a message, with repeats counted."""
    counts: dict[str, int] = {}
    for name in names:
        counts[name] = counts.get(name, 0) + 1
    words = [name if count == 1 else f"{count} × {name}" for name, count in counts.items()]
    rest = sum(list(counts.values())[most:])
    return ", ".join(words[:most]) + (f" and {rest} more" if rest else "")
