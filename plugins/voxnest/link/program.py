"""Finding and starting the voxnest program. No name passes through a shell."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
from pathlib import Path

from . import Problem

NAME = "voxnest.exe" if os.name == "nt" else "voxnest"
# A program started from the desktop often lacks these on its PATH.
USUAL_FOLDERS = ["~/.cargo/bin", "~/.local/bin", "/usr/local/bin", "/opt/homebrew/bin"]


def find(chosen: str, where: str) -> str:
    """The chosen file, or else the installed one. `where` is the host's place to choose it."""
    if chosen.strip():
        path = Path(os.path.expanduser(chosen.strip().strip('"')))
        path = path / NAME if path.is_dir() else path
        if not _is_program(path):
            raise Problem(f"{path} is not a program. Choose the voxnest program in {where}.")
        return os.path.abspath(path)
    usual = (Path(os.path.expanduser(folder), NAME) for folder in USUAL_FOLDERS)
    found = shutil.which(NAME) or next((str(path) for path in usual if _is_program(path)), None)
    if found is None:
        raise Problem(f"The voxnest program was not found. Install it, or choose it in {where}.")
    return os.path.abspath(found)


def start(program: str, arguments: list[str], errors: int) -> subprocess.Popen[bytes]:
    """With pipes for its input and output. `errors` is the file descriptor for the rest."""
    environment = dict(os.environ)
    if getattr(sys, "frozen", False) or "APPIMAGE" in environment:
        # A bundled host points these at its own libraries.
        for name in ("LD_LIBRARY_PATH", "LD_PRELOAD"):
            environment.pop(name, None)
    try:
        return subprocess.Popen(
            [program, *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=errors,
            env=environment,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        raise Problem(
            f"{program} cannot be started: {error.strerror}. Install voxnest for this system."
        ) from error


def _is_program(path: Path) -> bool:
    # Windows would run a batch file through its shell.
    is_runnable = path.suffix.lower() == ".exe" if os.name == "nt" else os.access(path, os.X_OK)
    return is_runnable and path.is_file()
