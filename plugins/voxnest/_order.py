"""A call of `pack` as a task for the program, and its report as a result."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any, Mapping, NamedTuple

import numpy

from ._inputs import Error, Part, Source, corners_of, is_path
from ._result import Build, Leftover, Placement, Result
from .link.bodies import Array, bounds, translation
from .link.files import Folder

# Within this many mm of the origin, an STL's single precision is good to half a micrometre.
NEAR = 10_000.0


class _Written(NamedTuple):
    """A mesh in a scratch file."""

    name: str
    source: Source
    # The point of the mesh that is the file's origin.
    origin: Array


class Inputs:
    """Checked and copied at once, so that the caller's arrays are not read on another thread."""

    def __init__(self, inputs: list[Any]) -> None:
        self.paths = [os.fspath(item) for item in inputs if is_path(item)]
        parts = (item for item in inputs if not is_path(item))
        self.parts = [item if isinstance(item, Part) else Part(item) for item in parts]
        self.corners = {
            index: corners_of(part.source, self.name_of_mesh(index))
            for index, part in enumerate(self.parts)
            if not is_path(part.source)
        }
        for index in self.corners:
            if self.parts[index].rules.get("units", "mm") != "mm":
                name = self.name_of_mesh(index)
                raise Error(f"{name}: a mesh in memory is in millimetres; scale its vertices")

    def name_of_mesh(self, index: int) -> str:
        return self.parts[index].name or f"mesh-{index + 1}"


class Order:
    def __init__(self, folder: Folder, inputs: Inputs, flags: Mapping[str, Any]) -> None:
        self._folder = folder
        self._flags = flags
        self._paths = list(inputs.paths)
        self._written: dict[str, _Written] = {}
        if inputs.parts:
            entries = [self._entry(inputs, index) for index in range(len(inputs.parts))]
            folder.write_job({"parts": entries})
            self._paths.append(str(folder.job))

    def arguments(self) -> list[str]:
        return ["pack", *self._folder.flags(self._flags), "--", *self._paths]

    def in_users_words(self, message: str) -> str:
        message = self._folder.without_job(message)
        for path, mesh in self._written.items():
            message = message.replace(path, mesh.name)
        return message

    def outcome(self) -> Result:
        report = self._folder.read_report()
        builds = [self._build(build) for build in report["builds"]]
        leftovers = [
            Leftover(left["name"], self._source(left), left["quantity"], left["reason"])
            for left in report["unplaced"]
        ]
        return Result(builds, leftovers, warnings=[], stopped=False, report=report)

    def _entry(self, inputs: Inputs, index: int) -> dict[str, Any]:
        part = inputs.parts[index]
        entry = {**part.rules, "quantity": part.quantity, "name": part.name}
        if isinstance(part.source, (str, os.PathLike)):
            return {**entry, "file": os.path.abspath(part.source)}
        corners = inputs.corners[index]
        box = bounds(corners)
        origin = box.mean(axis=0) if numpy.abs(box).max() > NEAR else numpy.zeros(3)
        path = self._folder.write_mesh(f"mesh-{index + 1}", corners - origin)
        name = inputs.name_of_mesh(index)
        self._written[str(path)] = _Written(name, part.source, origin)
        # Stated, so that `units` and `fix_units` leave it alone.
        return {**entry, "file": path.name, "name": name, "units": "mm"}

    def _build(self, build: dict[str, Any]) -> Build:
        placements = []
        for part in build["parts"]:
            transform = numpy.array(part["transform"], numpy.float64)
            if part["source"] in self._written:
                transform = transform @ translation(-self._written[part["source"]].origin)
            placements.append(Placement(part["name"], self._source(part), transform))
        file = Path(build["file"]) if self._flags.get("output") else None
        return Build(placements, build["height"], build["density"], file)

    def _source(self, entry: dict[str, Any]) -> Source | None:
        if entry["source"] in self._written:
            return self._written[entry["source"]].source
        return Path(entry["source"]) if entry["source"] else None
