"""The benchmark's parts and clocks, for both hosts."""

import os
import sys
import time
from pathlib import Path

PARTS = 100
RUNS = 3


def meshes():
    """The folder's STL files, repeated. Each is loaded as a mesh of its own."""
    files = sorted(Path(os.environ["VOXNEST_PARTS"]).rglob("*.stl"))
    return [files[index % len(files)] for index in range(PARTS)]


class Stopwatch:
    def __init__(self, folder, plugin):
        self._file = folder / "figures"
        self._calls, self._used = {}, {}
        run = sys.modules[f"{plugin}.voxnest.link.run"].Run
        self.watch(run, "_pack", "program")
        self.watch(run, "_work", "thread")

    def watch(self, kind, method, name):
        original = getattr(kind, method)

        def timed(*arguments):
            start, used = time.perf_counter(), time.thread_time()
            try:
                return original(*arguments)
            finally:
                self._calls.setdefault(name, []).append((start, time.perf_counter()))
                self._used.setdefault(name, []).append(time.thread_time() - used)

        setattr(kind, method, timed)

    def record(self, said):
        """`program` is the voxnest process, and `host` each call on the host's main thread."""
        program = sum(end - start for start, end in self._calls["program"])
        host = self._calls["host"]
        added = host[-1][1] - host[0][0] - program
        longest = max(end - start for start, end in host)
        # These two hardly change with the machine's load.
        work = sum(self._used["host"] + self._used["thread"])
        used = f"processor {work:.2f} s, longest {max(self._used['host']):.2f} s"
        with open(self._file, "a") as file:
            figures = f"packing {program:.2f} s, added {added:.2f} s, longest call {longest:.2f} s"
            print(f"{figures}; {used}: {said[:40]}", file=file)
        self._calls, self._used = {}, {}
