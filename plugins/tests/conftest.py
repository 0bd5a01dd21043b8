"""The release's files, and the judge."""

import json
import os
import re
import subprocess
import tarfile
from pathlib import Path
from types import SimpleNamespace

import pytest

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
JUDGE = ROOT.parent / "shared/judge/judge"


@pytest.fixture(scope="session")
def release(tmp_path_factory):
    """What `scripts/release` makes of the binary, unpacked under an awkward name."""
    folder = tmp_path_factory.mktemp("release") / "выпуск 1 $(x)"
    environment = {**os.environ, "VOXNEST_DIST": str(folder)}
    subprocess.run([ROOT / "scripts/release"], env=environment, check=True)
    with tarfile.open(next(folder.glob("*.tar.gz"))) as archive:
        archive.extractall(folder)
    return SimpleNamespace(
        binary=next(folder.glob("*/voxnest")),
        cura=next(folder.glob("*.curapackage")),
        blender=next(folder.glob("*blender*.zip")),
    )


@pytest.fixture
def judge():
    """Checks each build that a round trip left in a folder, and returns their number."""

    def check(folder):
        builds = sorted(Path(folder).glob("rebuilt-*.3mf"))
        for build in builds:
            facts = json.loads(build.with_suffix(".json").read_text())
            print(f"{build}: at most {facts.pop('worst'):.6f} mm from voxnest's places")
            flags = [f"--{name}={value}" for name, value in facts.items()]
            if JUDGE.exists():
                subprocess.run([JUDGE, build, *flags], check=True)
        if builds and not JUDGE.exists():
            pytest.skip(f"the places are right, but {JUDGE} is absent")
        return len(builds)

    return check


@pytest.fixture(scope="session")
def host(release, tmp_path_factory):
    """Runs a command in a home of its own, and returns the folder that its cases wrote to."""

    def run(name, package, commands, variables):
        home = tmp_path_factory.mktemp(name) / "дом 1"
        (home / "tmp").mkdir(parents=True)
        environment = {
            **{key: value for key, value in os.environ.items() if not key.startswith("XDG_")},
            **variables(home),
            "HOME": str(home),
            "TMPDIR": str(home / "tmp"),
            "LANG": "C.UTF-8",
            "VOXNEST": str(release.binary),
            "VOXNEST_PACKAGE": str(package),
            "VOXNEST_TESTS": str(HERE),
        }
        with open(home / "log", "w") as log:
            for command in commands:
                # The limit only ends a host that hangs.
                subprocess.run(
                    command, env=environment, stdout=log, stderr=log, timeout=1200, check=False
                )
        return home

    return run


def pytest_generate_tests(metafunc):
    """A test that takes `case` runs for each `case_` function in its module's `CASES` file."""
    if "case" in metafunc.fixturenames:
        text = (HERE / metafunc.module.CASES).read_text(encoding="utf-8")
        metafunc.parametrize("case", re.findall(r"^def case_(\w+)", text, re.MULTILINE))


@pytest.fixture
def verdict(judge):
    def check(home, case):
        result = home / case / "result"
        assert result.exists(), (home / "log").read_text(errors="replace")[-4000:]
        if result.read_bytes() != b"ok":
            pytest.fail(result.read_text("utf-8"), pytrace=False)
        judge(home / case)

    return check
