"""What the program is given and what it leaves: flags, meshes, a job and a report."""

from __future__ import annotations

import json
import numbers
import os
import re
from pathlib import Path
from typing import Any, Mapping

import numpy

from . import Problem
from .bodies import Array

JOB_VERSION = 2
REPORT_VERSION = 1


class Folder:
    """The scratch files of one run."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.job = path / "job.ron"
        self.build = path / "build.3mf"
        self._report = path / "report.json"

    def write_mesh(self, name: str, corners: Array) -> Path:
        """`corners` are its triangles, as n×3×3."""
        records = numpy.zeros(len(corners), [("points", "<f4", (4, 3)), ("spare", "<u2")])
        records["points"][:, 1:] = corners
        path = self.path / f"{name}.stl"
        with open(path, "wb") as file:
            file.write(bytes(80) + len(corners).to_bytes(4, "little"))
            file.write(records.tobytes())
        return path

    def write_job(self, fields: Mapping[str, Any]) -> None:
        self.job.write_text(_ron({"version": JOB_VERSION, **fields}) + "\n", encoding="utf-8")

    def flags(self, given: Mapping[str, Any]) -> list[str]:
        """The given flags, and those that a run needs. `None` and `False` leave a flag out."""
        words = ["--progress=json", f"--report={self._report}"]
        for name, value in {**given, "output": given.get("output") or self.build}.items():
            flag = "--" + name.rstrip("_").replace("_", "-")
            for item in value if isinstance(value, (list, tuple)) else [value]:
                if item is True:
                    words.append(flag)
                elif item is not None and item is not False:
                    words.append(f"{flag}={_text(item)}")
        return words

    def without_job(self, message: str) -> str:
        """One of voxnest's messages, without its place in a job that the user never saw."""
        return re.sub(re.escape(str(self.job)) + r"(, line \d+)?: ", "", message)

    def read_report(self) -> dict[str, Any]:
        report: dict[str, Any] = json.loads(self._report.read_text(encoding="utf-8"))
        if report["version"] != REPORT_VERSION:
            raise Problem("The voxnest program is newer than this plugin. Update the plugin.")
        return report


def _text(value: Any) -> str:
    return os.fsdecode(value) if isinstance(value, os.PathLike) else str(value)


def _ron(value: Any) -> str:
    """A mapping is a struct without its fields of `None`. What RON has no form for is text."""
    if isinstance(value, Mapping):
        fields = (f"{_key(key)}: {_ron(item)}" for key, item in value.items() if item is not None)
        return f"({', '.join(fields)})"
    if isinstance(value, list):
        return f"[{', '.join(map(_ron, value))}]"
    if isinstance(value, (tuple, numpy.ndarray)):
        return f"({', '.join(map(_ron, value))})"
    if isinstance(value, (bool, numpy.bool_)):
        return "true" if value else "false"
    if isinstance(value, numbers.Real):
        return str(value)
    escaped = re.sub(r'[\x00-\x1f"\\]', lambda it: f"\\u{{{ord(it[0]):x}}}", _text(value))
    return f'"{escaped}"'


def _key(name: str) -> str:
    if not name.isidentifier():
        raise Problem(f"`{name}` is not the name of a rule")
    return name
