"""Shapes and projects to slice, and what a G-code file says was printed where."""

import re
import zipfile
from dataclasses import dataclass

import numpy

MODEL = "3D/3dmodel.model"
OBJECTS = "Metadata/Slic3r_PE_model.config"
SETTINGS = "Metadata/Slic3r_PE.config"
LAYER = 0.3
# Two lines that lie side by side never share a cell of this size, in mm.
CELL = 0.2
HELPERS = {
    "Skirt": "skirt or brim",
    "Skirt/Brim": "skirt or brim",
    "Support material": "support",
    "Support material interface": "support",
    "Wipe tower": "tower",
}


def box(low, high):
    corners = numpy.array([[(low, high)[i >> k & 1][k] for k in range(3)] for i in range(8)], float)
    sides = [(0, 2, 3, 1), (4, 5, 7, 6), (0, 1, 5, 4), (2, 6, 7, 3), (0, 4, 6, 2), (1, 3, 7, 5)]
    return corners[[face for a, b, c, d in sides for face in ((a, b, c), (a, c, d))]]


def boxes(*corners):
    return numpy.concatenate([box(low, high) for low, high in corners])


SHAPES = {
    "peg": box((0, 0, 0), (7, 7, 6)),
    "tile": box((0, 0, 0), (22, 13, 1.5)),
    "post": box((0, 0, 0), (8, 8, 13)),
    "table": boxes(((9, 7, 0), (15, 13, 5)), ((0, 0, 4.5), (24, 20, 6))),
    "bay": boxes(((0, 0, 0), (34, 3, 2)), ((0, 1, 0), (3, 30, 2)), ((31, 1, 0), (34, 30, 2))),
}


def edit(path, change):
    """Has `change` alter the texts of an archive's files."""
    with zipfile.ZipFile(path) as archive:
        files = {name: archive.read(name).decode() for name in archive.namelist()}
    change(files)
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)


def set_for_object(files, name, settings):
    entry = '<metadata type="object" key="{}" value="{}"/>'.format
    assert entry("name", name) in files[OBJECTS]
    own = "".join(entry(key, value) for key, value in settings.items())
    files[OBJECTS] = files[OBJECTS].replace(entry("name", name), entry("name", name) + own)


@dataclass
class Print:
    """Points along every extrusion, by what it is and whose. Objects are in their order."""

    points: dict

    @classmethod
    def read(cls, path):
        moves = {}
        place, height, kind, owner = (0.0, 0.0), 0.0, "Custom", None
        for line in path.read_text().splitlines():
            if line.startswith(";TYPE:"):
                kind = line[6:]
            elif line.startswith(";Z:"):
                height = float(line[3:])
            elif line.startswith(("; printing object ", "; stop printing object ")):
                owner = line[18:] if line.startswith("; printing") else None
            elif line.startswith(("G0 ", "G1 ")):
                words = dict(re.findall(r" ([XYE])([-.\d]+)", line.split(";")[0]))
                end = (float(words.get("X", place[0])), float(words.get("Y", place[1])))
                if float(words.get("E", 0)) > 0 and end != place and kind != "Custom":
                    helper = HELPERS.get(kind)
                    key = (helper or "part", owner if helper in (None, "support") else None)
                    moves.setdefault(key, []).append((*place, height, *end, height))
                place = end
        return cls({key: along(numpy.array(lines)) for key, lines in moves.items()})

    def of(self, wanted):
        return [points for (kind, _), points in self.points.items() if kind == wanted]

    def assert_on_the_bed(self, outline):
        """The outline is convex, and runs anticlockwise."""
        outline = numpy.array(outline, float)
        for (kind, _), points in self.points.items():
            for start, end in zip(outline, numpy.roll(outline, -1, 0)):
                inward = numpy.array([start[1] - end[1], end[0] - start[0]])
                inside = (points[:, :2] - start) @ inward / numpy.linalg.norm(inward)
                assert inside.min() >= 0, f"{kind} lies {-inside.min():.2f} mm off the bed"

    def assert_nothing_crosses(self):
        cells = [(kind, owner, cells_of(points)) for (kind, owner), points in self.points.items()]
        for index, (kind, owner, own) in enumerate(cells):
            for other_kind, other_owner, other in cells[:index]:
                if owner != other_owner:
                    shared = numpy.intersect1d(own, other, assume_unique=True)
                    assert not len(shared), f"{kind} {owner} crosses {other_kind} {other_owner}"

    def assert_the_head_passes(self, radius, gantry):
        parts = self.of("part")
        for index, part in enumerate(parts[:-1]):
            assert part[:, 2].max() <= gantry, f"the gantry hits object {index + 1}"
            for later in parts[index + 1 :]:
                apart = numpy.linalg.norm(
                    seen_from_above(part)[:, None] - seen_from_above(later), axis=2
                )
                assert apart.min() >= radius, f"the head hits object {index + 1}"


def along(lines):
    starts, ends = lines[:, :3], lines[:, 3:]
    counts = (numpy.linalg.norm(ends - starts, axis=1) / (CELL / 2)).astype(int) + 2
    line = numpy.repeat(numpy.arange(len(lines)), counts)
    step = numpy.arange(len(line)) - numpy.repeat(numpy.cumsum(counts) - counts, counts)
    return starts[line] + (ends - starts)[line] * (step / (counts[line] - 1))[:, None]


def cells_of(points):
    x, y, z = numpy.floor(points / (CELL, CELL, LAYER) - (0, 0, 0.01)).astype(numpy.int64).T
    return numpy.unique((z * 100_000 + y) * 100_000 + x)


def seen_from_above(points):
    places = points[:, :2]
    return places[numpy.unique(places.round(0), axis=0, return_index=True)[1]]
