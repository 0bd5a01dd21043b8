"""The extension's preferences, and the settings that each scene keeps.

Blender reads a property from its annotation, which is a call and not a type.
"""

# mypy: disable-error-code="valid-type"

import functools
import re
import subprocess
from typing import Any

import bpy
from bpy.props import (
    BoolProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    StringProperty,
)

from ..voxnest.link import Problem, program
from ..voxnest.link.job import Rules

EXTENSION = __name__.rsplit(".", 2)[0]
CONTAINERS = [
    ("PRINTER", "Printer", "One of voxnest's printer profiles"),
    ("BOX", "Box", "A box of any size"),
    ("CYLINDER", "Cylinder", "A round bed of any size"),
]
MODES = [
    ("auto", "Automatic", "As the printer's profile says, or else a stack"),
    ("stack", "Stack", "In three dimensions, as low as possible"),
    ("plate", "Plate", "One layer, with every object upright on the bed"),
]
ROTATIONS = [
    ("auto", "Quarter Turns", "About every axis in a stack, and about Z on a plate"),
    ("z", "Upright", "Quarter turns about Z"),
    ("free", "Any Angle", "Angles chosen for each object"),
    ("none", "None", "Objects only move"),
]
UNITS = [
    ("SCENE", "Scene Units", "Sizes are as Blender shows them"),
    ("MILLIMETRE", "1 Unit = 1 mm", "As a slicer reads an STL that was exported with no scale"),
]


class Preferences(bpy.types.AddonPreferences):
    bl_idname = EXTENSION

    program: StringProperty(
        name="voxnest Program",
        description="Leave it empty to look on the PATH and in the usual places",
        subtype="FILE_PATH",
    )

    def draw(self, _context: Any) -> None:
        self.layout.prop(self, "program")


def find_program(context: Any) -> str:
    chosen = context.preferences.addons[EXTENSION].preferences.program
    return program.find(bpy.path.abspath(chosen), "Preferences > Add-ons > voxnest")


@functools.lru_cache(maxsize=1)
def _list_printers(executable: str) -> list[tuple[str, str]]:
    """Each profile's name, and its row of `voxnest printers` as the description."""
    process = program.start(executable, ["printers"], subprocess.DEVNULL)
    try:
        table = process.communicate(timeout=1)[0].decode("utf-8", "replace")
    finally:
        process.kill()
    rows = [re.split(" {2,}", row) for row in table.split("\n\n")[0].splitlines()[1:]]
    return [(row[0], f"{row[-1]}, {row[1]} mm") for row in rows if len(row) > 2]


def search_printers(_settings: Any, context: Any, _text: str) -> list[tuple[str, str]]:
    try:
        return _list_printers(find_program(context))
    except (Problem, subprocess.TimeoutExpired):
        return []


class Settings(bpy.types.PropertyGroup):
    container: EnumProperty(name="Into", items=CONTAINERS, default="BOX")
    printer: StringProperty(
        name="Printer",
        description="A profile's name, or the path of a .ron file",
        search=search_printers,
    )
    size: FloatVectorProperty(name="Size (mm)", subtype="XYZ", default=(200, 200, 200), min=0.1)
    diameter: FloatProperty(name="Diameter (mm)", default=200, min=0.1)
    mode: EnumProperty(name="Arrangement", items=MODES)
    rotations: EnumProperty(name="Rotations", items=ROTATIONS)
    own_spacing: BoolProperty(
        name="Own Spacing", description="Replace the gap and the margin of the printer's profile"
    )
    gap: FloatProperty(
        name="Gap (mm)", description="The least distance between two objects", default=2, min=0
    )
    margin: FloatProperty(
        name="Margin (mm)", description="The least distance to the side walls", min=0
    )
    fill: BoolProperty(
        name="Fill with Copies",
        description="Add as many linked copies of the whole selection as one build holds",
    )
    max_builds: IntProperty(
        name="Most Builds",
        description="Builds lie side by side. At 0, there are as many as the objects need",
        min=0,
    )
    seconds: FloatProperty(
        name="Search Time (s)",
        description="At 0, there is one quick pass",
        default=5,
        min=0,
        max=86400,
        precision=1,
    )
    units: EnumProperty(name="Units", items=UNITS)
    show_volume: BoolProperty(
        name="Show Volume", description="Add a wire outline of each build", default=True
    )

    def has_spacing(self) -> bool:
        return bool(self.container != "PRINTER" or self.own_spacing)

    def rules(self) -> Rules:
        # Blender keeps single precision, so 0.1 comes back as 0.100000001.
        x, y, z, diameter, gap, margin = (
            round(value, 4) for value in (*self.size, self.diameter, self.gap, self.margin)
        )
        volumes = {"BOX": f"{x}x{y}x{z}", "CYLINDER": f"d{diameter}x{z}"}
        printer = bpy.path.abspath(self.printer.strip()) if self.container == "PRINTER" else None
        if printer == "":
            raise Problem("No printer is chosen. Choose one, or pack into a box.")
        return Rules(
            seconds=self.seconds,
            volume=volumes.get(self.container),
            printer=printer,
            mode=None if self.mode == "auto" else self.mode,
            gap=gap if self.has_spacing() else None,
            margin=margin if self.has_spacing() else None,
            rotations=None if self.rotations == "auto" else self.rotations,
            max_builds=self.max_builds or None,
            fill=self.fill,
        )


def millimetres_per_unit(scene: Any) -> float:
    units = scene.unit_settings
    if scene.voxnest.units == "MILLIMETRE" or units.system == "NONE":
        return 1.0
    return float(f"{1000 * units.scale_length:.7g}")
