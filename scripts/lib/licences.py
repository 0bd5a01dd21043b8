"""Prints the licences of all that the program is built from: `licences.py TARGET [CARGO FLAGS]`."""

from __future__ import annotations

import io
import json
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
NOTICE = re.compile(r"(?i)(.*[-_.])?(licen[cs]e|copying|copyright|notice|unlicense|ofl|ufl)\b")
NOT_SHIPPED = {"tests", "test", "examples", "benches", "testdata"}
SOURCE_CODE = {".rs", ".py", ".c", ".h", ".sh", ".toml", ".yml", ".json"}
HEADING = """\
voxnest contains the software that is listed here, each under its own licence.
The source of each Rust crate is published under its name and version, in Rust's public registry.

Rust's standard library is under MIT or Apache-2.0, copyright The Rust Project Developers.
"""
STEP = """
The STEP reader contains Open CASCADE Technology, copyright Open CASCADE SAS, under the GNU Lesser
General Public License 2.1, which comes with this file. The source of the module, and how to build
it, are at https://github.com/andymai/occt-wasm. To use a module of your own, set
VOXNEST_OCCT_WASM to its .wasm file.
"""
MINGW = """
This build contains GCC's run-time libraries, under the GPL 3 with the GCC Runtime Library Exception,
and the MinGW-w64 runtime, whose notices are at the end.
"""
MINGW_NOTICES = Path("/usr/share/doc/mingw-w64-common/copyright")

Crate = Any


def cargo(*arguments: str) -> str:
    return subprocess.check_output(["cargo", *arguments], cwd=ROOT, encoding="utf-8")


def crates(target: str, flags: list[str]) -> list[Crate]:
    """Those that are linked into the program, without voxnest's own."""
    edges = "--edges=normal,no-proc-macro"
    tree = cargo("tree", edges, "--prefix=none", f"--target={target}", *flags)
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    everything = ["--locked", "--all-features", f"--filter-platform={target}"]
    known = cargo("metadata", "--format-version=1", *everything)
    return [
        crate
        for crate in json.loads(known)["packages"]
        if crate["source"] and (crate["name"], f"v{crate['version']}") in linked
    ]


def notices(crate: Crate) -> list[str]:
    """Its own, and those of the C code and the fonts that it holds."""
    folder = Path(crate["manifest_path"]).parent

    def is_notice(path: Path) -> bool:
        folders = {part.lower() for part in path.relative_to(folder).parts[:-1]}
        if folders & NOT_SHIPPED or path.suffix in SOURCE_CODE:
            return False
        is_of_font = "fonts" in folders and path.suffix == ".txt"
        return bool(NOTICE.match(path.name) or is_of_font or "licenses" in folders)

    paths = sorted(path for path in folder.rglob("*") if is_notice(path) and path.is_file())
    return [path.read_text("utf-8", "replace").strip() for path in paths]


def has_own_text(crate: Crate) -> bool:
    return any(NOTICE.match(path.name) for path in Path(crate["manifest_path"]).parent.iterdir())


def texts(crate: Crate, others: list[Crate]) -> list[str]:
    """Many a crate is published without its text, which another of its repository may have."""
    if has_own_text(crate):
        return notices(crate)
    for other in others:
        is_sibling = all(other[key] == crate[key] for key in ("repository", "license"))
        if is_sibling and crate["repository"] and has_own_text(other):
            return notices(crate) + notices(other)
    return [*notices(crate), standard_text(crate)]


def standard_text(crate: Crate) -> str:
    """For a crate that names its licence, but was published without the text."""
    names = re.findall(r"[\w.+-]+", crate["license"] or "")
    if "Apache-2.0" in names:
        return (ROOT / "LICENSE-APACHE").read_text("utf-8").strip()
    holders = ", ".join(crate["authors"]) or f"the authors of {crate['name']}"
    if "MIT" in names:
        ours = (ROOT / "LICENSE-MIT").read_text("utf-8").strip()
        return re.sub(r"(?m)^Copyright.*$", lambda _: f"Copyright (c) {holders}", ours)
    if not names:
        sys.exit(f"{crate['name']} states no licence, so it cannot be shipped; replace it")
    return f"By {holders}, under {crate['license']}. The text is at https://spdx.org/licenses/."


def document(target: str, flags: list[str]) -> str:
    found = crates(target, flags)
    has_step = any(crate["name"] == "occt-wasm" for crate in found)
    has_mingw = target.endswith("-windows-gnu")
    lines = [HEADING + STEP * has_step + MINGW * has_mingw]
    users: dict[str, list[str]] = {}
    for crate in found:
        name = f"{crate['name']} {crate['version']}"
        lines.append(f"{name}: {crate['license'] or 'see below'}  {crate['repository'] or ''}")
        for text in dict.fromkeys(texts(crate, found)):
            users.setdefault(text, []).append(name)
    if has_mingw:
        users[MINGW_NOTICES.read_text("utf-8")] = ["MinGW-w64"]
    rule = "=" * 79
    lines += [f"\n{rule}\n{', '.join(names)}\n{rule}\n\n{text}" for text, names in users.items()]
    return "\n".join(lines)


if __name__ == "__main__":
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    print(document(sys.argv[1], sys.argv[2:]))
