"""The installed wheel. scripts/test-install runs a copy of this outside the checkout."""

import _thread
import datetime
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from importlib import metadata
from pathlib import Path

import numpy
import pytest
import trimesh
import voxnest

CHECKOUT = Path(os.environ["VOXNEST_CHECKOUT"])
SHARED = CHECKOUT.parent / "shared"
PROGRAM = shutil.which("voxnest", path=Path(sys.executable).parent)
ODD_NAME = 'деталь "<&>" \\ $(x) 🙂'
QUICK = {"strategy": "greedy", "volume": (60, 50, 80)}
needs_shared = pytest.mark.skipif(not SHARED.exists(), reason="needs ../shared")


@pytest.fixture(autouse=True)
def shop(tmp_path, monkeypatch):
    """Each test runs in a folder of its own, and must leave no scratch files."""
    scratch = tmp_path / "врем. файлы"
    scratch.mkdir()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    yield
    assert not list(scratch.iterdir())


def wedge(shift=(3, -40, 7), length=30):
    """Off its origin, and unlike its mirror image."""
    points = numpy.array([[0, 0, 0], [length, 0, 0], [0, 18, 0], [2, 3, 9.0]]) + shift
    return trimesh.Trimesh(points, [[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]])


def command_line(*arguments):
    return subprocess.run([PROGRAM, *arguments], capture_output=True, encoding="utf-8", check=False)


def many():
    """Too many for a search to end by itself."""
    return [voxnest.Part(wedge(length=20 + step), quantity=10) for step in range(5)]


def test_the_package_and_the_program_come_from_the_wheel():
    assert CHECKOUT not in Path(voxnest.__file__).parents
    version = f"voxnest {metadata.version('voxnest')}\n"
    assert command_line("--version").stdout == version
    module = [sys.executable, "-m", "voxnest"]
    assert subprocess.check_output([*module, "--version"], text=True) == version
    assert subprocess.run([*module, "pack"], capture_output=True, check=False).returncode == 2
    names = {file.name for file in metadata.files("voxnest")}
    assert {"py.typed", "THIRD-PARTY-LICENSES.txt", "LGPL-2.1.txt", "LICENSE-MIT"} <= names


def test_each_transform_puts_its_source_where_the_build_has_it(monkeypatch):
    monkeypatch.setenv("PATH", "")
    near, far, stored = wedge(), wedge(shift=(4e6, 0, -3e5), length=24), wedge(length=12)
    pair = (near.vertices.tolist(), near.faces.tolist())
    stored.export("-stored.stl")
    inputs = [voxnest.Part(near, name=ODD_NAME, quantity=3), far, pair, "-stored.stl"]
    result = voxnest.pack(inputs, output=Path("сборка 1.stl"), rotations=24, **QUICK)

    (build,) = result.builds
    assert build.file == Path("сборка 1.stl") and not result.leftovers and not result.stopped
    names = sorted(copy.name for copy in build.placements)
    assert names == sorted([ODD_NAME] * 3 + ["mesh-2", "mesh-3", "-stored"])
    meshes = {id(near): near, id(far): far, id(pair): near}
    points = numpy.concatenate(
        [
            trimesh.transform_points(
                (
                    stored if copy.source == Path("-stored.stl") else meshes[id(copy.source)]
                ).vertices,
                copy.transform,
            )
            for copy in build.placements
        ]
    )
    written = trimesh.load(build.file).vertices
    apart = numpy.linalg.norm(points[:, None] - written, axis=2)
    assert len(written) == len(points) and max(apart.min(0).max(), apart.min(1).max()) < 1e-3
    assert build.height == pytest.approx(points[:, 2].max(), abs=1e-3)


def test_leftovers_rules_and_reports():
    large = wedge(length=500)
    wedge().export("clip.stl")
    parts = [
        voxnest.Part(
            Path("clip.stl"), quantity=9, customer="Müller", due=datetime.date(2031, 1, 2)
        ),
        voxnest.Part(large, name="beam", quantity=numpy.int64(2), gap=numpy.float32(2.5)),
    ]
    rules = {"mode": "plate", "volume": "45x45x30", "strategy": "greedy", "max_builds": 2}
    result = voxnest.pack(parts, report=["a.html", "b.csv"], rate=["material_price=62"], **rules)
    assert [build.file for build in result.builds] == [None, None]
    left = {it.name: it for it in result.leftovers}
    placed = sum(len(build.placements) for build in result.builds)
    assert left["clip"].quantity == 9 - placed and "--max-builds" in left["clip"].reason
    assert left["beam"].source is large and left["beam"].quantity == 2
    assert result.report["builds"][0]["parts"][0]["due"] == "2031-01-02"
    assert "Müller" in Path("b.csv").read_text("utf-8") and Path("a.html").exists()

    nothing = voxnest.pack(large, **QUICK)
    assert not nothing.builds and "does not fit" in nothing.leftovers[0].reason


def test_a_fill_a_cage_and_a_warning():
    cube = trimesh.creation.box([18, 18, 18])
    full = voxnest.pack(cube, fill=True, volume=(40, 40, 40), gap=1, effort=20)
    assert len(full.builds[0].placements) == 8

    caged = voxnest.pack(voxnest.Part(trimesh.creation.box([5] * 3), quantity=4, cage="a"), **QUICK)
    assert [copy.source for copy in caged.builds[0].placements].count(None) == 1

    holed = voxnest.Part((cube.vertices, cube.faces[1:]), name="holed")
    (warning,) = voxnest.pack(holed, **QUICK).warnings
    assert "holed" in warning and ".stl" not in warning


@pytest.mark.parametrize(
    ("path", "flags"),
    [
        ("missing.stl", {"volume": "50x50x50"}),
        ("cut.stl", {"volume": "50x50x50"}),
        ("clip.stl", {"printer": "hp-420"}),
        ("clip.stl", {"volume": "50x50"}),
        ("clip.stl", {"volume": "50x50x50", "max_densty": 3}),
        ("clip.stl", {}),
    ],
)
def test_an_error_has_the_command_lines_words(path, flags):
    wedge().export("clip.stl")
    Path("cut.stl").write_bytes(Path("clip.stl").read_bytes()[:150])
    with pytest.raises(voxnest.Error) as caught:
        voxnest.pack(path, **flags)
    words = [f"--{name.replace('_', '-')}={value}" for name, value in flags.items()]
    said = command_line("pack", *words, "-o", "out.3mf", path).stderr
    assert said.splitlines()[0] == "error: " + str(caught.value).splitlines()[0]


@pytest.mark.parametrize(
    ("vertices", "faces", "rules", "words"),
    [
        (numpy.eye(3), [], {}, "^odd: it has no faces"),
        (numpy.eye(3), [[0, 1, 3]], {}, "^odd: a face uses vertex 3 of 3"),
        (numpy.eye(3), [[0, 1, -1]], {}, "^odd: a face uses vertex -1"),
        (numpy.eye(3), [[0, 1, 2, 0]], {}, "^odd: .* give triangles"),
        (numpy.eye(3), [[0, 1, 2], [0, 1]], {}, "^odd: it is not arrays"),
        (numpy.eye(2), [[0, 1, 1]], {}, "^odd: its vertices have the shape"),
        (numpy.eye(3) * numpy.nan, [[0, 1, 2]], {}, "^odd: a coordinate is not a finite"),
        (numpy.ones((3, 3)), [[0, 1, 2]], {}, "^odd: it has no triangle with an area"),
        (numpy.eye(3), [[0, 1, 2]], {"units": "in"}, "^odd: .* scale its vertices"),
        (numpy.eye(3), [[0, 1, 2]], {"priorty": 1}, "did you mean `priority`"),
    ],
)
def test_a_bad_mesh_or_rule_is_named(vertices, faces, rules, words):
    with pytest.raises(voxnest.Error, match=words) as caught:
        voxnest.pack(voxnest.Part((vertices, faces), name="odd", **rules), **QUICK)
    assert "job.ron" not in str(caught.value)


def test_what_is_no_input_or_no_program_is_refused():
    with pytest.raises(TypeError, match="a Scene cannot be packed"):
        voxnest.pack(trimesh.Scene(), **QUICK)
    with pytest.raises(voxnest.Error, match="is not a program"):
        voxnest.pack(wedge(), program="nowhere", **QUICK)
    with pytest.raises(voxnest.Error, match="export it first"):
        voxnest.pack(wedge(), save_job="job.ron", **QUICK)


@pytest.mark.skipif(os.name == "nt", reason="the stand-in is a shell script")
def test_a_stop_while_the_parts_are_read_is_told(tmp_path):
    events = [{"event": "start", "version": 1}, {"event": "end", "status": 3, "stopped": True}]
    program = tmp_path / "stand-in"
    lines = "".join(f"echo '{json.dumps(event)}'\n" for event in events)
    program.write_text(f"#!/bin/sh\n{lines}exit 3\n")
    program.chmod(0o755)
    with pytest.raises(voxnest.Error, match="stopped while the parts were read"):
        voxnest.pack(wedge(), program=program, **QUICK)


def test_progress_is_told_on_the_callers_thread_and_a_stop_keeps_the_best():
    stop, heard = threading.Event(), []

    def listen(progress):
        assert threading.current_thread() is threading.main_thread()
        heard.append(progress)
        if progress.best:
            stop.set()

    result = voxnest.pack(many(), volume="60x60x900", time=3000, progress=listen, stop=stop)
    assert result.stopped and len(result.builds[0].placements) == heard[-1].best.placed == 50
    fractions = [progress.fraction for progress in heard]
    assert fractions == sorted(fractions) and heard[-1][:2] == ("verifying", 1)


@pytest.mark.parametrize(
    ("act", "kind"),
    [(_thread.interrupt_main, KeyboardInterrupt), (lambda: 1 / 0, ZeroDivisionError)],
)
def test_an_exception_cancels_the_run_and_leaves_the_old_output(act, kind):
    # A shell's background jobs ignore Ctrl-C.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    Path("out.3mf").write_text("old")
    rules = {"volume": "60x60x900", "time": 3000, "output": "out.3mf"}
    with pytest.raises(kind):
        voxnest.pack(many(), progress=lambda progress: progress.best and act(), **rules)
    assert Path("out.3mf").read_text() == "old"


def test_the_manuals_examples_run_and_have_the_right_types():
    wedge().export("bracket.stl")
    Path("order.csv").write_text("file,quantity\nbracket.stl,3\n")
    manual = (CHECKOUT / "docs/python.md").read_text("utf-8")
    examples = "\n".join(re.findall(r"```python\n(.*?)```", manual, re.DOTALL))
    Path("examples.py").write_text(re.sub(r"time=\d+", "effort=10", examples), "utf-8")
    subprocess.run([sys.executable, "examples.py"], check=True)
    assert Path("build.3mf").exists()

    Path("wrong.py").write_text("import voxnest\nvoxnest.pack('a', gap='2').builds[0].hight\n")
    mypy = [sys.executable, "-m", "mypy", "--strict", "examples.py", "wrong.py"]
    found = subprocess.run(mypy, capture_output=True, text=True, check=False).stdout
    assert re.findall(r"^(\S+):\d+: error", found, re.MULTILINE) == ["wrong.py"] * 2, found


@needs_shared
def test_the_judge_passes_a_kit_and_a_step_file():
    order = SHARED / "data/kits/voron-0/order.csv"
    rules = {"volume": "165x165x900", "gap": 2, "strategy": "greedy"}
    voxnest.pack(order, output="kit.3mf", **rules)
    step = voxnest.Part(SHARED / "data/formats/step/sw-ring.step", quantity=3)
    assert len(voxnest.pack(step, output="step.3mf", **rules).builds[0].placements) == 3
    for arguments in (["kit.3mf", "--order", order], ["step.3mf"]):
        judge = [SHARED / "judge/judge", *arguments, "--volume=165x165x900", "--gap=2"]
        assert json.loads(subprocess.check_output(judge))["fault_count"] == 0
