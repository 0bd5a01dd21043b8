"""Runs in Blender: installs the package, and leaves each case's result in a folder of its name."""

import math
import os
import sys
import time
import traceback
from pathlib import Path
from types import SimpleNamespace

import bpy
import numpy
import support

EXTENSION = "bl_ext.user_default.voxnest"


def use_program(path):
    bpy.context.preferences.addons[EXTENSION].preferences.program = path


def add(name, triangles=None, unit=1.0, **properties):
    """A selected object. `unit` is the length of Blender's unit in mm."""
    mesh = triangles if isinstance(triangles, bpy.types.ID) else None
    if isinstance(triangles, numpy.ndarray):
        points, faces = numpy.unique(triangles.reshape(-1, 3) / unit, axis=0, return_inverse=True)
        mesh = bpy.data.meshes.new(name)
        mesh.from_pydata(points.tolist(), [], faces.reshape(-1, 3).tolist())
    it = bpy.data.objects.new(name, mesh)
    bpy.context.scene.collection.objects.link(it)
    for key, value in properties.items():
        setattr(it, key, value)
    it.select_set(True)
    return it


def configure(**values):
    for name, value in {"seconds": 0, "units": "MILLIMETRE", **values}.items():
        setattr(bpy.context.scene.voxnest, name, value)
    bpy.context.view_layer.update()


def exported(folder, groups, unit=1.0):
    """Each group of objects as Blender's own STL exporter sees it, in mm."""
    parts = []
    for group in groups:
        for it in bpy.context.view_layer.objects:
            it.select_set(it in group)
        path = str(folder / "part.stl")
        bpy.ops.wm.stl_export(filepath=path, export_selected_objects=True)
        parts.append(support.read_stl(path) * unit)
    return parts


def places():
    bpy.context.view_layer.update()
    return {it.name: numpy.array(it.matrix_world).tolist() for it in bpy.data.objects}


def said():
    return " ".join(sys.modules[f"{EXTENSION}.blender.operators"].State.lines)


def refused(words):
    before = places()
    try:
        bpy.ops.voxnest.pack()
    except RuntimeError as error:
        assert words in str(error) and "Traceback" not in str(error), error
    else:
        raise AssertionError(f"packed, instead of saying: {words}")
    assert places() == before


def click(until="placed"):
    """The operator as a click starts it. The module has no event loop, so this stands in for it."""
    pack = sys.modules[f"{EXTENSION}.blender.operators"].Pack
    methods = {name: it for name, it in vars(pack).items() if type(it) is type(click)}
    operator = type("Pack", (), {**methods, "report": lambda *_: None})()

    class Context:
        window_manager = SimpleNamespace(
            event_timer_add=lambda *_, **__: None,
            event_timer_remove=lambda _: None,
            modal_handler_add=lambda _: None,
            windows=[],
        )

        def __getattr__(self, name):
            return getattr(bpy.context, name)

    def send(kind="TIMER"):
        return operator.modal(Context(), SimpleNamespace(type=kind, value="PRESS"))

    assert operator.invoke(Context(), None) == {"RUNNING_MODAL"}
    while until not in operator._packing.run.status():
        assert send() == send("MOUSEMOVE") == {"PASS_THROUGH"}
        time.sleep(0.01)
    return send


def ending(send):
    while (result := send()) == {"PASS_THROUGH"}:
        time.sleep(0.01)
    return result


def case_linked_scaled_and_mirrored_copies_in_metres(folder, spy):
    first = add(support.ODD_NAME, support.hook(), unit=1000, location=(1, -2, 0.5))
    copies = [add("copy", first.data, location=(0.1 * step, 0, 0)) for step in range(5)]
    copies[0].scale = (-1, 1, 1)
    copies[1].scale, copies[1].rotation_euler = (1.5, 1, 0.7), (0.3, 0.2, 2)
    copies[2].rotation_mode, copies[2].delta_location = "QUATERNION", (0.2, 0, 0)
    other = add("other", first.data, location=(3, 3, 3))
    other.select_set(False)
    configure(units="SCENE", size=(60, 45, 90), gap=1.5, margin=1)
    assert bpy.ops.voxnest.pack() == {"FINISHED"}
    spy.check(exported(folder, [[it] for it in [first, *copies]], unit=1000))
    assert len(list(spy.kept.glob("part-*.stl"))) == 3
    assert all(it.data == first.data for it in copies) and tuple(other.location) == (3, 3, 3)
    assert numpy.allclose(copies[1].scale, (1.5, 1, 0.7))
    assert numpy.allclose(bpy.data.objects["voxnest volume"].dimensions, (0.06, 0.045, 0.09))


def case_modifiers_children_and_instances_on_a_printer(folder, spy):
    bpy.context.scene.unit_settings.scale_length = 0.01
    arrayed = add("arrayed", support.hook(), unit=10)
    arrayed.modifiers.new("array", "ARRAY").relative_offset_displace = (1.2, 0, 0)
    cut = add("cut", support.hook(), unit=10, location=(20, 0, 0))
    cutter = add("cutter", support.hook(), unit=10, location=(20.2, 0.3, 0.4), display_type="WIRE")
    cut.modifiers.new("boolean", "BOOLEAN").object = cutter
    parent = add("parent", location=(-9, 0, 0), scale=(1.2, 1.2, 1.2))
    children = [add("child", cut.data, parent=parent, location=(0, 3 * y, 0)) for y in (0, 1)]
    children[1].select_set(False)
    kit = bpy.data.collections.new("kit")
    kit.objects.link(bpy.data.objects.new("inner", cut.data))
    instance = add("instance", instance_type="COLLECTION", instance_collection=kit)
    text = add("text", bpy.data.curves.new("text", "FONT"), scale=(3, 3, 3))
    text.data.body, text.data.extrude = "F", 0.1
    add("lamp", bpy.data.lights.new("lamp", "POINT"))
    configure(units="SCENE", container="PRINTER", printer="sintratec-s2", rotations="free")
    assert bpy.ops.voxnest.pack() == {"FINISHED"}
    assert spy.report()["volume"] == "d160x400" and spy.report()["gap"] == 3
    parts = exported(folder, [[arrayed], [cut], children, [text]], unit=10)
    instanced = support.transformed(instance.matrix_world, support.hook() / 10) * 10
    spy.check([*parts, instanced])


def case_a_child_of_a_stretched_parent_keeps_its_shape(folder, spy):
    parent = add("parent", scale=(2, 1, 0.5), rotation_euler=(0, 0, 0.4))
    child = add("child", support.hook(), parent=parent, rotation_euler=(0.5, 0, math.pi / 5))
    parent.select_set(False)
    configure(size=(70, 22, 90))
    assert bpy.ops.voxnest.pack() == {"FINISHED"}
    spy.check(exported(folder, [[child]]))


def case_leftovers_go_beside_the_bed_and_one_undo_restores_all(folder, spy):
    small = [add("small", support.hook(), location=(0, 0, 40 * step)) for step in range(2)]
    large = add(support.ODD_NAME, support.hook(length=300))
    configure(container="CYLINDER", diameter=80, mode="plate")
    before = places()
    bpy.ops.ed.undo_push()
    assert bpy.ops.voxnest.pack("EXEC_DEFAULT", True) == {"FINISHED"}
    assert "Packed 2 of 3 objects" in said() and support.ODD_NAME in said()
    *placed, aside = exported(folder, [[it] for it in [*small, large]])
    spy.check(placed)
    assert aside[..., 0].min() > 80
    bpy.ops.ed.undo()
    assert places() == before


def case_several_builds_lie_side_by_side_up_to_a_cap(folder, spy):
    parts = [add("part", support.hook(30 + step % 2)) for step in range(9)]
    large = add("large", support.hook(length=300))
    configure(size=(50, 36, 30), mode="plate")
    assert bpy.ops.voxnest.pack() == {"FINISHED"}
    count = len(spy.report()["builds"])
    assert count > 2 and f"Packed 9 of 10 objects in {count} builds" in said(), said()
    *placed, aside = exported(folder, [[it] for it in [*parts, large]])
    for build in range(count):
        own = [part - [60 * build, 0, 0] for part in placed if part[..., 0].mean() // 60 == build]
        spy.check(own, f"build-{build + 1}.3mf")
    right = 60 * (count - 1) + 50
    assert aside[..., 0].min() > right
    assert numpy.allclose(bpy.data.objects["voxnest volume"].dimensions, (right, 36, 30))

    for it in parts:
        it.select_set(True)
    configure(max_builds=2)
    assert bpy.ops.voxnest.pack() == {"FINISHED"}
    assert len(spy.report()["builds"]) == 2 and "Put aside" in said(), said()
    assert numpy.allclose(bpy.data.objects["voxnest volume"].dimensions, (110, 36, 30))


def case_a_fill_adds_linked_copies_with_their_children_and_cutters(folder, spy):
    cut = add("cut", support.hook(), location=(200, 0, 0))
    cutter = add("cutter", support.hook(), location=(202, 3, 4), display_type="WIRE")
    cut.modifiers.new("boolean", "BOOLEAN").object = cutter
    parent = add("parent", support.hook(20), rotation_euler=(0, 0, 1))
    child = add("child", parent.data, parent=parent, location=(0, 0, 12))
    child.matrix_parent_inverse.translation = (1, 2, 0)
    add("hidden", parent.data, parent=parent, location=(90, 0, 0)).hide_set(True)
    configure(size=(70, 60, 50), fill=True)
    before = places()
    bpy.ops.ed.undo_push()
    assert bpy.ops.voxnest.pack("EXEC_DEFAULT", True) == {"FINISHED"}

    def named(name):
        return [it for it in bpy.data.objects if it.name.split(".")[0] == name]

    count = len(named("cut"))
    assert count > 2 and f"Packed {2 * count} objects ({2 * count - 2} new)" in said(), said()
    assert {it.modifiers[0].object for it in named("cut")} == set(named("cutter"))
    assert {it.data for it in named("cut")} == {cut.data}
    assert [it.hide_get() for it in named("hidden")] == [True] * count
    pairs = [[it, it.parent] for it in named("child")]
    spy.check(exported(folder, [[it] for it in named("cut")] + pairs))
    bpy.ops.ed.undo()
    assert places() == before


def case_a_click_can_be_cancelled_or_stopped(folder, spy):
    # Too many for one layer, where a search would end by itself.
    parts = [add("part", support.hook(20 + step % 4)) for step in range(30)]
    configure(size=(60, 60, 200), seconds=3000)
    before = places()
    use_program(os.environ["VOXNEST"])
    for cancel in (lambda send: send("ESC"), lambda _: bpy.ops.voxnest.end(keep=False)):
        send = click()
        assert not bpy.ops.voxnest.pack.poll()
        cancel(send)
        assert ending(send) == {"CANCELLED"} and "cancelled" in said() and places() == before

    send = click()
    parts[0].location.x += 1
    before = places()
    bpy.ops.voxnest.end(keep=True)
    assert ending(send) == {"CANCELLED"} and "changed" in said() and places() == before

    use_program(spy.program)
    send = click()
    bpy.ops.voxnest.end(keep=True)
    assert ending(send) == {"FINISHED"}
    spy.check(exported(folder, [[it] for it in parts]))
    assert not list(Path(os.environ["TMPDIR"]).glob("voxnest-*"))


def case_whatever_goes_wrong_moves_nothing(folder, spy):
    part = add("part", support.hook(), location=(300, 0, 0))
    configure(units="SCENE")
    refused("one unit is 1000 mm")
    configure(container="PRINTER", printer="no-such-printer")
    refused("no-such-printer")
    configure(container="BOX")
    for program, words in support.broken_programs(folder):
        use_program(program)
        refused(words)
    use_program(spy.program)
    limit = part.constraints.new("LIMIT_LOCATION")
    limit.use_min_x, limit.min_x = True, 300
    add("free", support.hook(), rotation_euler=(1, 2, 3))
    configure()
    refused("did not keep their shape or place when moved: part.")
    configure(size=(60, 60, 30), fill=True)
    refused("did not keep their shape or place when moved")


def case_the_panel_draws_what_exists_and_lists_printers(folder, spy):
    drawn = []

    class Layout:
        def __getattr__(self, _):
            return lambda *_, **__: self

        def prop(self, data, name, **_):
            drawn.append(data.bl_rna.properties[name].identifier)

    context = SimpleNamespace(
        scene=bpy.context.scene,
        preferences=bpy.context.preferences,
        region=SimpleNamespace(width=200),
    )
    for container in ("PRINTER", "BOX", "CYLINDER"):
        configure(container=container)
        bpy.types.VOXNEST_PT_pack.draw(SimpleNamespace(layout=Layout()), context)
    assert set(drawn) == set(type(bpy.context.scene.voxnest).__annotations__)
    use_program(os.environ["VOXNEST"])
    printers = sys.modules[f"{EXTENSION}.blender.settings"].search_printers(None, bpy.context, "")
    assert ("prusa-mk4", "Original Prusa MK4, 250x210x220 mm") in printers


def install():
    bpy.context.preferences.system.use_online_access = False
    package = os.environ["VOXNEST_PACKAGE"]
    bpy.ops.extensions.package_install_files(
        filepath=package, repo="user_default", enable_on_install=True
    )


def main(cases):
    install()
    for name, case in cases.items():
        if name.startswith("case_"):
            folder = Path.home() / name[len("case_") :]
            folder.mkdir()
            try:
                bpy.ops.wm.read_homefile(use_empty=True)
                spy = support.Spy(folder)
                use_program(spy.program)
                case(folder, spy)
                result = "ok"
            except Exception:  # noqa: BLE001
                result = traceback.format_exc()
            (folder / "result").write_text(result)
    # The module can hang as it shuts down.
    sys.stdout.flush()
    os._exit(0)


if __name__ == "__main__":
    main(globals())
