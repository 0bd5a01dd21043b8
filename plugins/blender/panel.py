"""The voxnest tab in the 3D viewport's sidebar."""

from __future__ import annotations

import textwrap
from typing import Any

import bpy

from .operators import End, Pack, State
from .settings import millimetres_per_unit

# The width of a letter in pixels, at a scale of 1, with some to spare for the panel's edges.
LETTER = 7.5


class Panel(bpy.types.Panel):
    bl_idname = "VOXNEST_PT_pack"
    bl_label = "voxnest"
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "voxnest"

    def draw(self, context: Any) -> None:
        layout = self.layout
        _draw_settings(layout.column(), context.scene)
        if State.packing:
            run = State.packing.run
            layout.progress(factor=run.progress.fraction, text=run.status())
            row = layout.row(align=True)
            row.operator(End.bl_idname, text="Use Best So Far").keep = True
            row.operator(End.bl_idname, text="Cancel").keep = False
            return
        layout.operator(Pack.bl_idname, text="Pack Selected", icon="PACKAGE")
        column = layout.column(align=True)
        column.alert = State.has_failed
        letters = context.region.width / (LETTER * (context.preferences.system.ui_scale or 1))
        for line in State.lines:
            for piece in textwrap.wrap(line, max(int(letters), 16)):
                column.label(text=piece, translate=False)


def _draw_settings(layout: Any, scene: Any) -> None:
    settings = scene.voxnest
    layout.enabled = not State.packing
    layout.row().prop(settings, "container", expand=True)
    layout = layout.column()
    layout.use_property_split, layout.use_property_decorate = True, False
    if settings.container == "PRINTER":
        layout.prop(settings, "printer")
        layout.prop(settings, "own_spacing")
    elif settings.container == "BOX":
        layout.prop(settings, "size")
    else:
        layout.prop(settings, "diameter")
        layout.prop(settings, "size", index=2, text="Height (mm)")
    spacing = ["gap", "margin"] if settings.has_spacing() else []
    amount = ["fill"] if settings.fill else ["fill", "max_builds"]
    for name in [*spacing, "mode", "rotations", *amount, "seconds", "show_volume", "units"]:
        layout.prop(settings, name)
    layout.label(text=f"One unit is {millimetres_per_unit(scene):g} mm", icon="INFO")
