"""A host's bodies as a voxnest job, and its report as a place for each body."""

from __future__ import annotations

import re
from typing import Any, Hashable, NamedTuple, Sequence

import numpy

from . import Problem
from .bodies import Array, Body, bounds, few, translation
from .files import Folder
from .run import Run

# Between the last build and what is left over, and between those bodies.
ASIDE = 10.0
# From one build to the next, in widths of the bed.
PITCH = 1.2
# A host would stand still for minutes while it made more.
MOST_NEW_COPIES = 5000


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
    max_builds: int | None = None
    fill: bool = False


class Place(NamedTuple):
    """Where a body, or a new copy of it, goes."""

    body: int
    # Rigid, and from where the body lay.
    motion: Array
    # `None` for what is left over.
    build: int | None


class Outcome(NamedTuple):
    """The first build is on the bed. The others, and then the leftovers, are to its right."""

    # One for each body, in their order.
    places: list[Place]
    # Those that a fill adds.
    new_copies: list[Place]
    # The reason for each body that is left over, by its index.
    left_over: dict[int, str]
    # Of each build.
    heights: list[float]
    # The volume's bounding box, and whether its bed is round.
    size: list[float]
    is_round: bool

    def shift(self, build: int) -> float:
        """How far to the right of the bed a build lies."""
        return build * PITCH * self.size[0]

    def summary(self, names: Sequence[str], noun: str) -> list[str]:
        count = len(names) + len(self.new_copies)
        share = f"{count - len(self.left_over)} of {count}" if self.left_over else str(count)
        line = f"Packed {share} {noun}{'s' * (count != 1)}"
        if self.new_copies:
            line += f" ({len(self.new_copies)} new)"
        if len(self.heights) > 1:
            line += f" in {len(self.heights)} builds, side by side, up to"
        else:
            line += ","
        lines = [f"{line} {max(self.heights):.1f} mm high."]
        for reason in dict.fromkeys(self.left_over.values()):
            left = [names[index] for index, why in self.left_over.items() if why == reason]
            lines.append(f"Put aside, since {reason}: {few(left)}.")
        return lines


class _Kind(NamedTuple):
    # The indices of the bodies that are its copies.
    members: list[int]
    # Its file is centred, for precision. This is the centre, from a body's origin.
    centre: Array
    size: Array


def start(executable: str, bodies: Sequence[Body], rules: Rules) -> Run[Outcome]:
    return Run(executable, lambda folder: Job(folder, bodies, rules))


class Job:
    """Writes its files into a folder. They are numbered, so no name of the user's is in them."""

    def __init__(self, folder: Folder, bodies: Sequence[Body], rules: Rules) -> None:
        self._folder = folder
        self._bodies = bodies
        self._rules = rules
        groups: dict[Hashable, list[int]] = {}
        for index, body in enumerate(bodies):
            groups.setdefault(body.kind(), []).append(index)
        self._kinds = {f"part-{members[0]}": self._write(members) for members in groups.values()}
        parts = [
            {"file": f"{name}.stl", "units": "mm", "quantity": len(kind.members)}
            for name, kind in self._kinds.items()
        ]
        zones = [{"min": tuple(low), "max": tuple(high)} for low, high in rules.keep_out]
        folder.write_job({"volume": rules.volume, "keep_out": zones, "parts": parts})

    def arguments(self) -> list[str]:
        rules = self._rules
        flags = {
            "fill": rules.fill,
            "max_builds": None if rules.fill else rules.max_builds,
            "time": rules.seconds or None,
            "strategy": None if rules.seconds else "greedy",
            "printer": rules.printer,
            "mode": rules.mode,
            "gap": rules.gap,
            "margin": rules.margin,
            "rotations": rules.rotations,
        }
        return ["pack", str(self._folder.job), *self._folder.flags(flags)]

    def in_users_words(self, message: str) -> str:
        message = self._folder.without_job(message)
        for name, kind in self._kinds.items():
            own = self._bodies[kind.members[0]].name
            message = message.replace(str(self._folder.path / f"{name}.stl"), own)
            message = message.replace(f"`{name}`", f"`{own}`")
        return message

    def outcome(self) -> Outcome:
        report = self._folder.read_report()
        reasons = {left["name"]: _reason(left["reason"]) for left in report["unplaced"]}
        if not report["builds"]:
            raise Problem(f"Nothing was packed, since {next(iter(reasons.values()))}.")
        is_round = report["volume"].startswith("d")
        size = [float(length) for length in report["volume"].lstrip("d").split("x")]
        size = size[:1] * is_round + size
        heights = [build["height"] for build in report["builds"]]
        outcome = Outcome([], [], {}, heights, size, is_round)

        places: dict[int, Place] = {}
        for place in self._placed(report["builds"], outcome):
            if places.setdefault(place.body, place) is not place:
                outcome.new_copies.append(place)
        if len(outcome.new_copies) > MOST_NEW_COPIES:
            raise Problem(
                f"{len(outcome.new_copies)} more copies fit, and at most {MOST_NEW_COPIES} are "
                "added to a scene. Fill the build in the voxnest app instead."
            )
        left = [
            (index, name)
            for name, kind in self._kinds.items()
            for index in kind.members
            if index not in places
        ]
        places.update((place.body, place) for place in self._set_aside(left, outcome))
        outcome.left_over.update((index, reasons[name]) for index, name in left)
        outcome.places.extend(places[index] for index in range(len(self._bodies)))
        return outcome

    def _write(self, members: list[int]) -> _Kind:
        body = self._bodies[members[0]]
        corners = body.corners()
        low, high = bounds(corners)
        centre = (low + high) / 2
        self._folder.write_mesh(f"part-{members[0]}", corners - centre)
        return _Kind(members, centre - body.origin(), high - low)

    def _placed(self, builds: list[Any], outcome: Outcome) -> list[Place]:
        """The bodies of a kind take its places in turn, so a fill multiplies each alike."""
        taken = dict.fromkeys(self._kinds, 0)
        places = []
        for number, build in enumerate(builds):
            shift = translation([outcome.shift(number), 0, 0])
            for part in build["parts"]:
                kind = self._kinds[part["name"]]
                index = kind.members[taken[part["name"]] % len(kind.members)]
                taken[part["name"]] += 1
                centre = self._bodies[index].origin() + kind.centre
                motion = shift @ numpy.array(part["transform"]) @ translation(-centre)
                places.append(Place(index, motion, number))
        return places

    def _set_aside(self, left: list[tuple[int, str]], outcome: Outcome) -> list[Place]:
        """Unturned, in columns to the right of the last build."""
        width, depth, _ = outcome.size
        places = []
        x = next_x = outcome.shift(len(outcome.heights) - 1) + width + ASIDE
        y = 0.0
        for index, name in left:
            _, centre, size = self._kinds[name]
            if y > 0 and y + size[1] > depth:
                x, y = next_x, 0.0
            low = self._bodies[index].origin() + centre - size / 2
            places.append(Place(index, translation(numpy.array([x, y, 0]) - low), None))
            next_x = max(next_x, x + size[0] + ASIDE)
            y += size[1] + ASIDE
        return places


def _reason(text: str) -> str:
    """Without the cure, which speaks of the command line, and without the part's size."""
    cause = re.sub(r"^at .*? mm, it ", "the part ", text.split(";")[0])
    return re.sub(r" for its .* mm$", "", cause)
