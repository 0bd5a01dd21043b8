"""What a packing gives back. Lengths are in millimetres."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import numpy
    from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Placement:
    """One copy of a part."""

    name: str
    source: Any = field(repr=False)
    """The mesh as it was given, or the `Path` of the file. `None` for a generated sinter cage."""
    transform: NDArray[numpy.float64]
    """4×4, rigid and acting on columns: from the source's coordinates in mm to the build's."""


@dataclass(frozen=True)
class Build:
    """One verified stack or plate."""

    placements: list[Placement] = field(repr=False)
    height: float
    density: float
    """The parts' volume over base area × height, as a fraction."""
    file: Path | None
    """Where it was written, if `output` was given."""


@dataclass(frozen=True, eq=False)
class Leftover:
    """The copies of a part that found no place."""

    name: str
    source: Any = field(repr=False)
    quantity: int
    reason: str
    """The cause, and what would place it."""


@dataclass(frozen=True)
class Result:
    """The builds, and what is in none of them."""

    builds: list[Build]
    leftovers: list[Leftover]
    warnings: list[str]
    stopped: bool
    """Whether `stop` cut the search short."""
    report: dict[str, Any] = field(repr=False)
    """The whole JSON report, with the removal order, the layers and the prices."""
