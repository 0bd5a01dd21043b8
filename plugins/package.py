"""Builds the plugins' packages: `python3 plugins/package.py FOLDER`. It needs no build of voxnest."""

from __future__ import annotations

import argparse
import re
import zipfile
from pathlib import Path

PLUGINS = Path(__file__).resolve().parent
ROOT = PLUGINS.parent
LICENCES = ["LICENSE-MIT", "LICENSE-APACHE"]
BLENDER_NOTICE = b"""\
This package is offered under the GNU General Public License, version 3 or any later one, as
Blender's extension site asks; its text is in LICENSE. It comes with no warranty.
Its code is also offered by the voxnest project under LICENSE-MIT or LICENSE-APACHE.
"""


def version() -> str:
    manifest = (ROOT / "Cargo.toml").read_text(encoding="utf-8")
    return str(re.findall(r'^version = "(.+)"', manifest, re.MULTILINE)[0])


def stamped(path: str) -> bytes:
    return (PLUGINS / path).read_bytes().replace(b"@VERSION@", version().encode())


def code(host: str, entries: list[str]) -> dict[str, bytes]:
    """The host's folder and `link`, under a module that offers what the host calls."""
    folders = [PLUGINS / host, PLUGINS / "voxnest/link"]
    sources = sorted(path for folder in folders for path in folder.glob("*.py"))
    files = {path.relative_to(PLUGINS).as_posix(): path.read_bytes() for path in sources}
    # The Python API is left out.
    files["voxnest/__init__.py"] = b""
    files["__init__.py"] = f"from .{host} import {', '.join(entries)}\n".encode()
    files.update({name: (ROOT / name).read_bytes() for name in LICENCES})
    return files


def cura() -> dict[str, bytes]:
    plugin = code("cura", ["getMetaData", "register"])
    plugin["plugin.json"] = stamped("cura/plugin.json")
    files = {f"files/plugins/Voxnest/{name}": content for name, content in plugin.items()}
    return {"package.json": stamped("cura/package.json"), **files}


def blender() -> dict[str, bytes]:
    return {
        "blender_manifest.toml": stamped("blender/blender_manifest.toml"),
        "LICENSE": (ROOT / "assets/licences/GPL-3.0.txt").read_bytes(),
        "NOTICE": BLENDER_NOTICE,
        **code("blender", ["register", "unregister"]),
    }


def write(path: Path, files: dict[str, bytes]) -> None:
    """The same files give the same bytes."""
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    print(path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    folder.mkdir(parents=True, exist_ok=True)
    write(folder / f"voxnest-cura-{version()}.curapackage", cura())
    write(folder / f"voxnest-blender-{version()}.zip", blender())


if __name__ == "__main__":
    main()
