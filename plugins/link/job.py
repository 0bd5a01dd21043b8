"""Bodies as a voxnest job on disk, and its report as a motion for each body."""

from __future__ import annotations

import json
import re
from pathlib import Path
from typing import Hashable, NamedTuple, Sequence

import numpy

from . import Problem
from .bodies import Array, Body, bounds, few, translation

REPORT_VERSION = 1
# Between the bed and what is left over, and between those bodies.
ASIDE = 10.0


class Rules(NamedTuple):
    """As voxnest's flags of these names. `None` leaves a rule to the printer or to voxnest."""

    seconds: float
    volume: str | None = None
    printer: str | None = None
    mode: str | None = None
    gap: float | None = None
    margin: float | None = None
    rotations: str | None = None
    # The lowest and the highest corner of each box.
    keep_out: Sequence[Array] = ()


class Outcome(NamedTuple):
    # For each body, the rigid motion from where it lay. What is left over goes beside the bed.
    motions: list[Array]
    # The reason for each body that is left over, by its index.
    left_over: dict[int, str]
    height: float
    # The volume's bounding box, and whether its bed is round.
    size: list[float]
    is_round: bool

    def summary(self, names: Sequence[str], noun: str) -> list[str]:
        placed, count = len(names) - len(self.left_over), len(names)
        share = f"{placed} of {count}" if self.left_over else str(count)
        lines = [f"Packed {share} {noun}{'s' * (count != 1)}, {self.height:.1f} mm high."]
        for reason in dict.fromkeys(self.left_over.values()):
            left = [names[index] for index, why in self.left_over.items() if why == reason]
            lines.append(f"Put beside the bed, since {reason}: {few(left)}.")
        return lines


class _Kind(NamedTuple):
    # The indices of the bodies that are its copies.
    members: list[int]
    # Its file is centred, for precision. This is the centre, from a body's origin.
    centre: Array
    size: Array


class Job:
    """Writes its files into a folder. They are numbered, so no name of the user's is in them."""

    def __init__(self, folder: Path, bodies: Sequence[Body], rules: Rules) -> None:
        self._folder, self._bodies, self._rules = folder, bodies, rules
        groups: dict[Hashable, list[int]] = {}
        for index, body in enumerate(bodies):
            groups.setdefault(body.kind(), []).append(index)
        self._kinds = {f"part-{members[0]}": self._write(members) for members in groups.values()}
        parts = (
            f'(file: "{name}.stl", units: "mm", quantity: {len(kind.members)})'
            for name, kind in self._kinds.items()
        )
        zones = (f"(min: {_point(low)}, max: {_point(high)})" for low, high in rules.keep_out)
        volume = f'volume: "{rules.volume}", ' if rules.volume else ""
        lists = f"keep_out: [{', '.join(zones)}], parts: [{', '.join(parts)}]"
        (folder / "job.ron").write_text(f"(version: 1, {volume}{lists})\n", encoding="utf-8")

    def arguments(self) -> list[str]:
        rules, folder = self._rules, self._folder
        flags = {
            "progress": "json",
            "output": folder / "build.3mf",
            "report": folder / "report.json",
            "max-builds": 1,
            "time": rules.seconds or None,
            "strategy": None if rules.seconds else "greedy",
            "printer": rules.printer,
            "mode": rules.mode,
            "gap": rules.gap,
            "margin": rules.margin,
            "rotations": rules.rotations,
        }
        given = (f"--{name}={value}" for name, value in flags.items() if value is not None)
        return ["pack", str(folder / "job.ron"), *given]

    def in_users_words(self, message: str) -> str:
        """One of voxnest's messages, with the bodies' names for this job's files."""
        message = message.replace(f"{self._folder / 'job.ron'}: ", "")
        for name, kind in self._kinds.items():
            own = self._bodies[kind.members[0]].name
            message = message.replace(str(self._folder / f"{name}.stl"), own)
            message = message.replace(f"`{name}`", f"`{own}`")
        return message

    def outcome(self) -> Outcome:
        report = json.loads((self._folder / "report.json").read_text(encoding="utf-8"))
        if report["version"] != REPORT_VERSION:
            raise Problem("The voxnest program is newer than this plugin. Update the plugin.")
        reasons = {left["name"]: _reason(left["reason"]) for left in report["unplaced"]}
        if not report["builds"]:
            raise Problem(f"Nothing was packed, since {next(iter(reasons.values()))}.")
        build = report["builds"][0]
        waiting = {name: iter(kind.members) for name, kind in self._kinds.items()}
        motions = {}
        for part in build["parts"]:
            index = next(waiting[part["name"]])
            centre = self._bodies[index].origin() + self._kinds[part["name"]].centre
            motions[index] = numpy.array(part["transform"]) @ translation(-centre)

        is_round = report["volume"].startswith("d")
        size = [float(length) for length in report["volume"].lstrip("d").split("x")]
        size = size[:1] * is_round + size
        left = [(index, name) for name, members in waiting.items() for index in members]
        motions.update(self._set_aside(left, size))
        left_over = {index: reasons[name] for index, name in left}
        ordered = [motions[index] for index in range(len(self._bodies))]
        return Outcome(ordered, left_over, build["height"], size, is_round)

    def _write(self, members: list[int]) -> _Kind:
        body = self._bodies[members[0]]
        corners = body.corners()
        low, high = bounds(corners)
        centre = (low + high) / 2
        records = numpy.zeros(len(corners), [("points", "<f4", (4, 3)), ("spare", "<u2")])
        records["points"][:, 1:] = corners - centre
        with open(self._folder / f"part-{members[0]}.stl", "wb") as file:
            file.write(bytes(80) + len(corners).to_bytes(4, "little"))
            file.write(records.tobytes())
        return _Kind(members, centre - body.origin(), high - low)

    def _set_aside(self, left: list[tuple[int, str]], bed: list[float]) -> dict[int, Array]:
        """Unturned, in columns to the right of the bed."""
        motions = {}
        x = next_x = bed[0] + ASIDE
        y = 0.0
        for index, name in left:
            _, centre, size = self._kinds[name]
            if y > 0 and y + size[1] > bed[1]:
                x, y = next_x, 0.0
            low = self._bodies[index].origin() + centre - size / 2
            motions[index] = translation(numpy.array([x, y, 0]) - low)
            next_x, y = max(next_x, x + size[0] + ASIDE), y + size[1] + ASIDE
        return motions


def _point(point: Array) -> str:
    return "(" + ", ".join(f"{value:.6f}" for value in point) + ")"


def _reason(text: str) -> str:
    """Without the cure, which speaks of the command line, and without the part's size."""
    cause = re.sub(r"^at .*? mm, it ", "the part ", text.split(";")[0])
    return re.sub(r" for its .* mm$", "", cause)
