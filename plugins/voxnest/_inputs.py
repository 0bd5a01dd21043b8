"""What can be packed: files, and meshes in memory."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any, Iterable, Protocol, Tuple, Union

import numpy

from .link.bodies import Array

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


class Error(Exception):
    """Why nothing was packed, with the message that the command line gives."""


class Mesh(Protocol):
    """Anything with these two arrays, such as a `trimesh.Trimesh`."""

    @property
    def vertices(self) -> ArrayLike:
        """n×3, in millimetres."""

    @property
    def faces(self) -> ArrayLike:
        """m×3 indices of vertices."""


FilePath = Union[str, "os.PathLike[str]"]
Source = Union[FilePath, Mesh, Tuple["ArrayLike", "ArrayLike"]]


class Part:
    """A file or a mesh, with a name, a quantity and rules of its own.

    The rules are the fields of a part in a job file, such as `up="+z"`, `priority=1`, `gap=5`
    or `customer="Acme"`.
    """

    def __init__(
        self, source: Source, *, name: str | None = None, quantity: int = 1, **rules: object
    ) -> None:
        self.source = source
        self.name = name
        self.quantity = quantity
        self.rules = rules

    def __repr__(self) -> str:
        return f"Part(name={self.name!r}, quantity={self.quantity!r}, rules={self.rules!r})"


Input = Union[Source, Part]


def is_path(value: object) -> bool:
    return isinstance(value, (str, os.PathLike))


def _has_arrays(value: object) -> bool:
    return hasattr(value, "vertices") and hasattr(value, "faces")


def _is_input(value: object) -> bool:
    if isinstance(value, tuple) and len(value) == 2 and not _is_input(value[0]):
        return True
    return is_path(value) or isinstance(value, Part) or _has_arrays(value)


def listed(inputs: Any) -> list[Any]:
    """One input or several, as a list."""
    found = [inputs] if _is_input(inputs) or not isinstance(inputs, Iterable) else list(inputs)
    for item in found:
        source = item.source if isinstance(item, Part) else item
        if isinstance(source, Part) or not _is_input(source):
            raise TypeError(
                f"a {type(source).__name__} cannot be packed; give a path, an object with "
                "`vertices` and `faces`, or a tuple of those two arrays"
            )
    return found


def corners_of(mesh: Any, name: str) -> Array:
    """Its triangles, as n×3×3."""
    arrays = (mesh.vertices, mesh.faces) if _has_arrays(mesh) else mesh
    try:
        vertices = numpy.asarray(arrays[0], numpy.float64)
        faces = numpy.asarray(arrays[1])
    except (TypeError, ValueError) as error:
        raise Error(f"{name}: it is not arrays of numbers, with three in each row") from error
    if faces.size == 0:
        raise Error(f"{name}: it has no faces; give a mesh of triangles")
    if vertices.shape[1:] != (3,):
        raise Error(f"{name}: its vertices have the shape {vertices.shape}; give n×3 coordinates")
    if faces.shape[1:] != (3,) or faces.dtype.kind not in "iu":
        raise Error(
            f"{name}: its faces are {faces.dtype} in the shape {faces.shape}; "
            "give triangles, as m×3 whole numbers"
        )
    strays = faces[(faces < 0) | (faces >= len(vertices))]
    if len(strays):
        raise Error(
            f"{name}: a face uses vertex {strays[0]} of {len(vertices)}; count the vertices from 0"
        )
    corners = vertices[faces]
    if not numpy.isfinite(corners).all():
        raise Error(f"{name}: a coordinate is not a finite number; repair the mesh")
    return corners
