"""One run of voxnest on a thread of its own. The caller polls it, so it never calls the caller."""

from __future__ import annotations

import contextlib
import json
import shutil
import subprocess
import tempfile
import threading
from pathlib import Path
from typing import IO, Any, Callable, Generic, Iterator, NamedTuple, Protocol, TypeVar

from . import Problem, Refusal, program
from .files import Folder

EVENTS_VERSION = 1
# The exit statuses after which there is a report: all placed, and some left over.
PACKED = (0, 3)
# Each stage's words, and where it starts and ends on the progress bar.
STAGES = {
    "reading": ("Preparing", 0.0, 0.0),
    "voxelizing": ("Preparing", 0.0, 0.1),
    "placing": ("Placing", 0.1, 0.2),
    "searching": ("Searching", 0.2, 0.95),
    "verifying": ("Checking", 0.95, 1.0),
}

Answer = TypeVar("Answer", covariant=True)  # noqa: PLC0105


class Task(Protocol[Answer]):
    """What a run is for. Its files are written when it is made."""

    def arguments(self) -> list[str]: ...

    def in_users_words(self, message: str) -> str:
        """One of voxnest's messages, with the user's names for the scratch files."""

    def outcome(self) -> Answer: ...


class Best(NamedTuple):
    """The best packing so far. `height` is the sum over its builds."""

    builds: int
    height: float
    placed: int
    left_over: int


class Progress(NamedTuple):
    """How far a run is. `fraction` is of the whole run, and never falls."""

    stage: str = "reading"
    fraction: float = 0.0
    best: Best | None = None


@contextlib.contextmanager
def _scratch() -> Iterator[Folder]:
    """On Windows a virus scanner can keep a file from being deleted, which must not cost a result."""
    path = tempfile.mkdtemp(prefix="voxnest-")
    try:
        yield Folder(Path(path))
    finally:
        shutil.rmtree(path, ignore_errors=True)


class Run(Generic[Answer]):
    def __init__(self, executable: str, prepare: Callable[[Folder], Task[Answer]]) -> None:
        self.progress = Progress()
        self.warnings: list[str] = []
        self.is_cancelled = False
        # Whether a stop cut the search short.
        self.was_stopped = False
        self._executable = executable
        self._has_started = self._has_ended = self._should_stop = False
        self._error = ""
        self._result: Answer | Exception = Problem("Packing has not ended.")
        self._process: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()
        self._thread = threading.Thread(target=self._work, args=(prepare,), daemon=True)
        self._thread.start()

    def status(self) -> str:
        stage, _, best = self.progress
        words = STAGES[stage][0]
        if best is None:
            return words
        extent = f" in {best.builds} builds" if best.builds > 1 else f", {best.height:.1f} mm high"
        return f"{words}: {best.placed} placed{extent}"

    def is_done(self) -> bool:
        return not self._thread.is_alive()

    def stop(self) -> None:
        """Ends the search with the best so far."""
        if not self._should_stop:
            self._should_stop = True
            self._tell()

    def cancel(self) -> None:
        self.is_cancelled = True
        self._tell()

    def outcome(self) -> Answer:
        """Waits for the end. Raises a `Problem` if the run failed or was cancelled."""
        self._thread.join()
        if self.is_cancelled:
            raise Problem("Packing was cancelled.")
        if isinstance(self._result, Exception):
            raise self._result
        return self._result

    def wait(self, seconds: float) -> None:
        self._thread.join(seconds)

    def _tell(self) -> None:
        with self._lock, contextlib.suppress(OSError, ValueError):
            process = self._process
            if process and self.is_cancelled:
                process.kill()
            elif process and process.stdin and self._should_stop:
                process.stdin.write(b"stop\n")
                process.stdin.flush()

    def _work(self, prepare: Callable[[Folder], Task[Answer]]) -> None:
        try:
            with _scratch() as folder, tempfile.TemporaryFile() as log:
                task = prepare(folder)
                self._pack(task, log)
                if self.was_stopped and self.progress.stage == "reading":
                    raise Problem("Packing was stopped while the parts were read.")
                self._result = task.outcome()
        except Problem as problem:
            self._result = problem
        except OSError as error:
            self._result = Problem(f"The temporary files cannot be used: {error}.")
        except Exception as error:  # noqa: BLE001
            # Cura would take an error that is left to rise for a crash of its own.
            self._result = Problem(f"The call of voxnest failed: {error!r}.")
            self._result.__cause__ = error

    def _pack(self, task: Task[Answer], log: IO[bytes]) -> None:
        process = program.start(self._executable, task.arguments(), log.fileno())
        self._process = process
        try:
            self._tell()
            for line in process.stdout or ():
                self._hear(line, task)
                # On Windows, a slicer that the program has started may keep the pipe open.
                if self._has_ended:
                    break
            process.wait()
        finally:
            process.kill()
            process.wait()
            for pipe in filter(None, (process.stdin, process.stdout)):
                with self._lock, contextlib.suppress(OSError):
                    pipe.close()
        if not (self._has_started and process.returncode in PACKED):
            log.seek(0)
            raise self._failure(process.returncode, log.read().decode("utf-8", "replace").strip())

    def _failure(self, status: int, log: str) -> Problem:
        if self._error:
            return Refusal(f"voxnest failed: {self._error}.", self._error)
        first_line = log.partition("\n")[0]
        said = f" It said: {first_line[:300]}" if log else ""
        if self._has_started:
            return Problem(f"voxnest ended unexpectedly, with status {status}.{said}")
        text = (
            f"{self._executable} is too old for this plugin, or is not voxnest. "
            f"Install the voxnest that came with the plugin.{said}"
        )
        # Flags that cannot be parsed give no event, and a plugin gives none that a new one refuses.
        if log.startswith("error: "):
            lines = log[len("error: ") :].partition("Usage:")[0].partition("For more info")[0]
            return Refusal(text, "\n".join(filter(None, map(str.strip, lines.splitlines()))))
        return Problem(f"{self._executable} did not start, with status {status}.{said}")

    def _hear(self, line: bytes, task: Task[Answer]) -> None:
        try:
            event: dict[str, Any] = json.loads(line)
            name = event["event"]
        except (ValueError, TypeError, KeyError):
            return
        if name == "start":
            if event["version"] != EVENTS_VERSION:
                raise Problem(f"{self._executable} is newer than this plugin. Update the plugin.")
            self._has_started = True
        elif name == "progress" and event["stage"] in STAGES:
            _, start, end = STAGES[event["stage"]]
            fraction = max(self.progress.fraction, start + (end - start) * event["done"])
            self.progress = self.progress._replace(stage=event["stage"], fraction=fraction)
        elif name == "best":
            best = Best(*(event[field] for field in Best._fields))
            self.progress = self.progress._replace(best=best)
        elif name == "warning":
            self.warnings.append(task.in_users_words(event["message"]))
        elif name == "error":
            self._error = task.in_users_words(event["message"])
        elif name == "end":
            self._has_ended = True
            self.was_stopped = event["stopped"]
            if event["status"] in PACKED:
                self.progress = self.progress._replace(fraction=1.0)
