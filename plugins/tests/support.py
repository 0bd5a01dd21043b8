"""Parts, files and checks for the tests. The hosts import this too, so it needs only numpy.

Nothing here comes from the plugins: a round trip is judged by the files that voxnest wrote.
"""

import json
import os
import re
import shlex
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import numpy

# The most that a point may be from where voxnest put it, in mm.
TOLERANCE = 0.01
ODD_NAME = "деталь <b>&'1' $(x)"
CORE = "http://schemas.microsoft.com/3dmanufacturing/core/2015/02"


def hook(length=30.0, width=18.0, height=9.0):
    """The triangles of an L with a sloping top, off its origin. It differs from its mirror image."""
    outline = [(5, 5), (5, width), (0, width), (0, 0), (length, 0), (length, 5)]
    low = [(x + 4, y + 7, 2) for x, y in outline]
    high = [(x + 4, y + 7, 2 + height * (1 - x / length / 2 - y / width / 5)) for x, y in outline]
    triangles = []
    for a in range(6):
        b = (a + 1) % 6
        triangles += [(low[a], low[b], high[b]), (low[a], high[b], high[a])]
        if 0 < a < 5:
            triangles += [(low[0], low[b], low[a]), (high[0], high[a], high[b])]
    return numpy.array(triangles, float)


def write_stl(path, triangles):
    records = numpy.zeros(len(triangles), "(4,3)<f4,<u2")
    records["f0"][:, 1:] = triangles
    Path(path).write_bytes(bytes(80) + len(triangles).to_bytes(4, "little") + records.tobytes())
    return str(path)


def read_stl(path):
    data = Path(path).read_bytes()
    if len(data) != 84 + 50 * int.from_bytes(data[80:84], "little"):
        rows = re.findall(rb"vertex\s+(\S+)\s+(\S+)\s+(\S+)", data)
        return numpy.array(rows).astype(float).reshape(-1, 3, 3)
    return numpy.frombuffer(data[84:], "(4,3)<f4,<u2")["f0"][:, 1:].astype(float)


def transformed(matrix, triangles):
    matrix = numpy.array(matrix, float)
    points = triangles @ matrix[:3, :3].T + matrix[:3, 3]
    return points[:, ::-1] if numpy.linalg.det(matrix[:3, :3]) < 0 else points


def read_3mf(path):
    """The triangles of each printed item, where it lies. Cura's modifiers are left out."""
    with zipfile.ZipFile(path) as archive:
        model = ElementTree.fromstring(archive.read("3D/3dmodel.model"))
    objects = {it.get("id"): it for it in model.iterfind("{*}resources/{*}object")}

    def resolve(reference):
        it = objects[reference.get("objectid")]
        marks = {mark.get("name"): mark.text for mark in it.iterfind(".//{*}metadata")}
        if marks.get("cura:infill_mesh") == "True" or reference.get("printable") == "0":
            return numpy.zeros((0, 3, 3))
        points = [[float(v.get(k)) for k in "xyz"] for v in it.iterfind(".//{*}vertex")]
        faces = [[int(t.get(f"v{k}")) for k in "123"] for t in it.iterfind(".//{*}triangle")]
        own = [numpy.array(points)[faces]] if faces else []
        parts = own + [resolve(part) for part in it.iterfind(".//{*}component")]
        numbers = reference.get("transform", "1 0 0 0 1 0 0 0 1 0 0 0").split()
        return transformed(numpy.array(numbers, float).reshape(4, 3).T, numpy.concatenate(parts))

    return [part for part in map(resolve, model.iterfind("{*}build/{*}item")) if len(part)]


def write_3mf(path, parts):
    """A plain 3MF with an item for each array of triangles."""
    objects = items = ""
    for number, triangles in enumerate(parts, 1):
        points, indices = numpy.unique(triangles.reshape(-1, 3), axis=0, return_inverse=True)
        vertices = "".join('<vertex x="{:.6f}" y="{:.6f}" z="{:.6f}"/>'.format(*p) for p in points)
        rows = indices.reshape(-1, 3)
        faces = "".join('<triangle v1="{}" v2="{}" v3="{}"/>'.format(*row) for row in rows)
        mesh = f"<mesh><vertices>{vertices}</vertices><triangles>{faces}</triangles></mesh>"
        objects += f'<object id="{number}" type="model" name="part-{number}">{mesh}</object>'
        items += f'<item objectid="{number}"/>'
    schemas = "http://schemas.openxmlformats.org/package/2006"
    kind = "http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"
    files = {
        "[Content_Types].xml": f'<Types xmlns="{schemas}/content-types">'
        '<Default Extension="rels" '
        'ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        '<Default Extension="model" '
        'ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/></Types>',
        "_rels/.rels": f'<Relationships xmlns="{schemas}/relationships">'
        f'<Relationship Id="r" Target="/3D/3dmodel.model" Type="{kind}"/></Relationships>',
        "3D/3dmodel.model": f'<model unit="millimeter" xml:lang="en-US" xmlns="{CORE}">'
        f"<resources>{objects}</resources><build>{items}</build></model>",
    }
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in files.items():
            archive.writestr(name, '<?xml version="1.0" encoding="UTF-8"?>\n' + text)


def distance(a, b):
    """The farthest that a vertex of either part is from the other's vertices."""
    a, b = (numpy.unique(part.reshape(-1, 3), axis=0) for part in (a, b))
    apart = numpy.linalg.norm(a[:, None] - b, axis=2)
    return float(max(apart.min(0).max(), apart.min(1).max()))


def round_trip(folder, found, wanted, report):
    """Checks that each part lies where one of voxnest's does, and leaves the build to be judged."""
    assert len(found) == len(wanted) > 0, (len(found), len(wanted))
    matches = [min((distance(a, b), index) for index, b in enumerate(wanted)) for a in found]
    worst = max(apart for apart, _ in matches)
    assert worst < TOLERANCE, f"a part is {worst} mm from its place"
    assert len({index for _, index in matches}) == len(wanted)
    number = len(list(Path(folder).glob("rebuilt-*.3mf")))
    write_3mf(Path(folder, f"rebuilt-{number}.3mf"), found)
    facts = {name: report[name] for name in ("volume", "gap", "margin")}
    Path(folder, f"rebuilt-{number}.json").write_text(json.dumps({**facts, "worst": worst}))


def script(path, text):
    Path(path).write_text(f"#!/bin/sh\n{text}\n", "utf-8")
    Path(path).chmod(0o755)
    return str(path)


class Spy:
    """The real program, behind a script that keeps the files of a plugin's run."""

    def __init__(self, folder):
        self.folder = Path(folder)
        self.kept = self.folder / "kept"
        real, kept = shlex.quote(os.environ["VOXNEST"]), shlex.quote(str(self.kept))
        keep = f'rm -rf {kept}; cp -r "$(dirname "$2")" {kept}'
        self.program = script(self.folder / "spy", f'{real} "$@"; status=$?; {keep}; exit $status')

    def report(self):
        return json.loads((self.kept / "report.json").read_bytes())

    def check(self, found, build="build.3mf"):
        round_trip(self.folder, found, read_3mf(self.kept / build), self.report())


def broken_programs(folder):
    """Programs that cannot pack, each with words that the plugin must then say."""
    start = """echo '{"event":"start","version":%d}'"""
    failure = """echo '{"event":"error","message":"the disk is full"}'; exit 1"""
    old = "echo \"error: unexpected argument '--progress'\" >&2; exit 2"
    return [
        (str(Path(folder, "missing")), "is not a program"),
        (script(Path(folder, "old"), old), "too old"),
        (script(Path(folder, "new"), start % 2), "Update the plugin"),
        (script(Path(folder, "failing"), f"{start % 1}; {failure}"), "the disk is full"),
        (script(Path(folder, "dying"), f"{start % 1}; exit 101"), "ended unexpectedly"),
    ]
