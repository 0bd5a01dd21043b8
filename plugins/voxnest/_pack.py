"""The one function of the API."""

from __future__ import annotations

import dataclasses
import os
import threading
from importlib import metadata
from typing import Callable, Iterable, Literal, Sequence

from ._inputs import Error, FilePath, Input, listed
from ._order import Inputs, Order
from ._result import Result
from .link import Problem, Refusal
from .link.program import NAME, find
from .link.run import Progress, Run

POLL_SECONDS = 0.05
# For a killed program to end, and its scratch files to go.
CLEAN_UP_SECONDS = 10


def pack(
    inputs: Input | Iterable[Input],
    *,
    printer: FilePath | None = None,
    volume: str | Sequence[float] | None = None,
    gap: float | None = None,
    mode: Literal["stack", "plate"] | None = None,
    rotations: str | int | None = None,
    fill: bool = False,
    max_builds: int | None = None,
    time: float | None = None,
    effort: int | None = None,
    output: FilePath | None = None,
    report: FilePath | Sequence[FilePath] | None = None,
    progress: Callable[[Progress], object] | None = None,
    stop: threading.Event | None = None,
    program: FilePath | None = None,
    **flags: object,
) -> Result:
    """Packs the inputs as `voxnest pack` does, and waits for the result.

    An input is the path of anything that the command line takes, a mesh, a tuple of vertices and
    faces, or a `Part`. Every flag of `voxnest pack` is a keyword, such as `max_density=12`,
    `allow_interlock=True` or `for_="prusa"`; a list repeats the flag. `volume` may be three
    lengths. Without `output`, no file is kept.

    `progress` is called on the caller's thread whenever there is news. Once `stop` is set, the
    search ends with the best so far. An exception in `progress`, or Ctrl-C, cancels the run.
    `program` is another `voxnest` than the installed one.

    Raises `Error` if nothing could be packed or written. Parts that find no room are no error:
    they are the result's `leftovers`.
    """
    given = Inputs(listed(inputs))
    if given.corners and flags.get("save_job"):
        raise Error("a saved job names files, and a mesh in memory has none; export it first")
    if volume is not None and not isinstance(volume, str):
        volume = "x".join(map(str, volume))
    flags.update(printer=printer, volume=volume, gap=gap, mode=mode, rotations=rotations)
    flags.update(fill=fill, max_builds=max_builds, time=time, effort=effort)
    flags.update(output=output, report=report)
    try:
        executable = installed_program() if program is None else _find(os.fspath(program))
        run = Run(executable, lambda folder: Order(folder, given, flags))
        _follow(run, progress, stop)
        result = run.outcome()
    except Refusal as refusal:
        raise Error(refusal.message) from None
    except Problem as problem:
        raise Error(str(problem)) from problem.__cause__
    return dataclasses.replace(result, warnings=run.warnings, stopped=run.was_stopped)


def installed_program() -> str:
    """The one from this package's wheel, even in an environment that is not activated."""
    try:
        files = metadata.files("voxnest") or []
    except metadata.PackageNotFoundError:
        files = []
    return _find(next((str(file.locate()) for file in files if file.name == NAME), ""))


def _find(chosen: str) -> str:
    return find(chosen, "the argument `program`")


def _follow(
    run: Run[Result], progress: Callable[[Progress], object] | None, stop: threading.Event | None
) -> None:
    told = None
    try:
        while True:
            was_done = run.is_done()
            news = run.progress
            if progress is not None and news != told:
                progress(news)
                told = news
            if was_done:
                return
            if stop is not None and stop.is_set():
                run.stop()
            run.wait(POLL_SECONDS)
    except BaseException:
        run.cancel()
        run.wait(CLEAN_UP_SECONDS)
        raise
