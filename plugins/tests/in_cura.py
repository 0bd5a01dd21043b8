"""The cases that `cura_driver` runs in Cura."""

import copy
import html
import json
import os
import subprocess
from pathlib import Path

import numpy
import support
from cura.Scene.ZOffsetDecorator import ZOffsetDecorator
from cura_driver import (
    app,
    choose,
    configure,
    ended,
    exported,
    group,
    load,
    load_part,
    message,
    pack,
    places,
    roots,
    said,
    set_own,
    settle,
    until,
    use_printer,
)
from UM.Math.AxisAlignedBox import AxisAlignedBox
from UM.Math.Quaternion import Quaternion
from UM.Math.Vector import Vector
from UM.Scene.SceneNode import SceneNode

DROP, PUSH = "physics/automatic_drop_down", "physics/automatic_push_free"
WORLD = SceneNode.TransformSpace.World


def multiply(node, count):
    copies = [copy.deepcopy(node) for _ in range(count)]
    for it in copies:
        it.setParent(node.getParent())
        it.callDecoration("setBuildPlateNumber", 0)
    return copies


def assert_printable(nodes):
    app().getBuildVolume().updateNodeBoundaryCheck()
    assert not [node.getName() for node in nodes if node.isOutsideBuildArea()]


def case_a_full_plate_with_clips_groups_modifiers_and_leftovers(folder, spy):
    yield from use_printer("ultimaker2_plus")
    first = yield from load_part(folder, "hook", support.hook(60, 40))
    large = yield from load_part(folder, support.ODD_NAME, support.hook(400, 300))
    mirrored, scaled, modifier, *others = multiply(first, 9)
    mirrored.scale(Vector(-1, 1, 1))
    scaled.scale(Vector(1.5, 2, 0.8))
    scaled.rotate(Quaternion.fromAngleAxis(0.7, Vector.Unit_Y), WORLD)
    first.translate(Vector(300, 0, 0))
    modifier.setTransformation(first.getLocalTransformation())
    modifier.translate(Vector(3, 0, 2))
    set_own(modifier, "infill_mesh", True)
    set_own(first, "infill_sparse_density", 77)
    others[1].translate(Vector(12, 0, -12))
    pair = group(others[:2])
    yield from settle()
    before = places()

    def modifier_in_model():
        inverse = numpy.linalg.inv(first.getWorldTransformation().getData())
        return inverse @ modifier.getWorldTransformation().getData()

    held = modifier_in_model()
    yield from pack()
    assert "Packed 8 of 9 models" in said() and html.escape(support.ODD_NAME, False) in said(), (
        said()
    )
    packed = [first, mirrored, scaled, pair, *others[2:]]
    spy.check(exported(folder, packed))
    assert spy.report()["keep_out"] and spy.report()["mode"] == "plate"
    assert_printable(packed)
    assert large.getBoundingBox().left > 223 / 2
    assert set(pair.getChildren()) == set(others[:2])
    assert numpy.allclose(modifier_in_model(), held, atol=1e-4)
    assert first.callDecoration("getStack").getProperty("infill_sparse_density", "value") == 77

    after = places()
    app().getOperationStack().undo()
    assert places() == before
    app().getOperationStack().redo()
    assert places() == after


def on_the_bed():
    app().getBuildVolume().updateNodeBoundaryCheck()
    return [node for node in roots() if not node.isOutsideBuildArea()]


def case_several_builds_take_turns_on_the_bed(folder, spy):
    yield from use_printer("custom", machine_width=80, machine_depth=60, adhesion_type="none")
    first = yield from load_part(folder, "hook", support.hook(40, 30))
    models = [first, *multiply(first, 12)]
    yield from settle()
    yield from pack()
    count = len(spy.report()["builds"])
    assert count > 2 and f"Packed 13 models in {count} builds" in said(), said()
    packed, printed = places(), []
    for build in range(count):
        spy.check(exported(folder, on_the_bed()), f"build-{build + 1}.3mf")
        printed += on_the_bed()
        yield from pack("Next build onto the bed")
        assert f"Build {(build + 1) % count + 1} of {count} is on the bed" in said(), said()
    assert len(printed) == len(models) and set(printed) == set(models)
    assert all(numpy.allclose(packed[key], now, atol=1e-3) for key, now in places().items())

    for node in on_the_bed():
        node.setParent(None)
    yield from pack("Next build onto the bed")
    spy.check(exported(folder, on_the_bed()), "build-2.3mf")
    on_the_bed()[0].translate(Vector(96, 0, 0), WORLD)
    yield from pack("Next build onto the bed")
    assert "no longer lie as they were packed" in said(), said()

    configure(max_builds=1)
    yield from pack()
    assert len(spy.report()["builds"]) == 1 and "Put aside" in said(), said()
    yield from pack("Next build onto the bed")
    assert "No other build" in said(), said()


def case_a_fill_adds_copies_with_their_settings_and_modifiers(folder, spy):
    yield from use_printer("custom", machine_width=90, machine_depth=80, adhesion_type="none")
    first = yield from load_part(folder, "hook", support.hook())
    (modifier,) = multiply(first, 1)
    modifier.translate(Vector(3, 0, 2))
    set_own(modifier, "infill_mesh", True)
    set_own(first, "infill_sparse_density", 77)
    yield from settle()
    before = places()
    yield from pack("Fill the build with copies")
    models = [node for node in roots() if not node.callDecoration("isNonPrintingMesh")]
    assert len(models) > 4 and f"({len(models) - 1} new)" in said(), said()
    assert len(roots()) == 2 * len(models)
    spy.check(exported(folder, models))
    assert_printable(models)
    stacks = [node.callDecoration("getStack") for node in models]
    assert {stack.getProperty("infill_sparse_density", "value") for stack in stacks} == {77}
    after = places()
    app().getOperationStack().undo()
    assert places() == before
    app().getOperationStack().redo()
    assert places() == after


def case_a_model_does_not_curve_around_a_clip(folder, spy):
    # On a larger bed, the part would be moved to the middle and clear of the clip.
    clip = [[[-42, 42], [-12, 42], [-12, 12], [-42, 12]]]
    sizes = {"machine_width": 84, "machine_depth": 84, "adhesion_type": "none"}
    yield from use_printer("custom", machine_disallowed_areas=clip, **sizes)
    part = yield from load_part(folder, "hook", support.hook(60, 60) * [-1, -1, 1])
    configure(rotations="none")
    yield from pack()
    assert "Packed 1 model" in said(), said()
    assert_printable([part])
    assert len(support.read_stl(spy.kept / "part-0.stl")) != len(support.hook()), "not as a block"


def case_a_stack_on_a_round_bed_stays_up(folder, spy):
    sizes = {"machine_width": 90, "machine_depth": 90, "machine_height": 150}
    yield from use_printer("custom", machine_shape="elliptic", machine_center_is_zero=True, **sizes)
    first = yield from load_part(folder, "hook", support.hook())
    models = [first, *multiply(first, 15)]
    yield from settle()
    preferences = app().getPreferences()
    configure(mode="stack")
    yield from pack()
    spy.check(exported(folder, models))
    assert spy.report()["volume"].startswith("d90") and not spy.report()["keep_out"]
    assert max(node.getBoundingBox().bottom for node in models) > 5
    assert_printable(models)
    assert not preferences.getValue(DROP) and "Automatically drop" in said()
    app().getOperationStack().undo()
    assert preferences.getValue(DROP)


def case_locked_and_sunk_models_and_pushing_apart(folder, spy):
    yield from use_printer("custom", machine_width=120, machine_depth=120)
    locked = yield from load_part(folder, "locked", support.hook())
    free = multiply(locked, 4)
    locked.setPosition(Vector(-35, locked.getPosition().y, 40))
    locked.setSetting("LockPosition", "True")
    free[0].translate(Vector(0, -2, 0))
    free[0].addDecorator(ZOffsetDecorator())
    free[0].callDecoration("setZOffset", -2)
    yield from settle()
    stays = places()[id(locked)]
    choose("Pack with voxnest")
    app().getPreferences().setValue(PUSH, True)
    yield from ended()
    assert places()[id(locked)] == stays and "locked.stl" in said(), said()
    assert not app().getPreferences().getValue(PUSH)
    assert abs(free[0].getBoundingBox().bottom + 2) < 1e-3
    spy.check([part.clip(min=[-99, -99, 0]) for part in exported(folder, free)])
    boxes = [node.getBoundingBox() for node in free]
    apart = AxisAlignedBox.IntersectionResult.NoIntersection
    assert all(box.intersectsBox(locked.getBoundingBox()) == apart for box in boxes)


def case_one_at_a_time_leaves_room_for_the_head(folder, spy):
    sizes = {"machine_width": 200, "machine_depth": 200}
    yield from use_printer("custom", print_sequence="one_at_a_time", **sizes)
    first = yield from load_part(folder, "hook", support.hook())
    models = [first, *multiply(first, 3)]
    yield from settle()
    yield from pack()
    assert "Packed 4 models" in said(), said()
    assert_printable(models)
    for a, b in ((a, b) for a in models for b in models if a is not b):
        head = a.callDecoration("getConvexHullHeadFull")
        assert head.intersectsPolygon(b.callDecoration("getAdhesionArea")) is None


def case_cancel_a_changed_scene_and_stop(folder, spy):
    yield from use_printer("custom")
    first = yield from load_part(folder, "hook", support.hook())
    # Too many for one layer, where a search would end by itself.
    models = [first, *multiply(first, 39)]
    yield from settle()

    def press(action, meanwhile=lambda: None):
        choose("Pack with voxnest")
        yield from until(lambda: "placed" in said())
        assert message().getProgress() > 0
        meanwhile()
        before = places()
        message().actionTriggered.emit(message(), action)
        yield from ended()
        return places() == before

    configure(mode="stack", seconds=3000, program=os.environ["VOXNEST"])
    assert (yield from press("cancel")) and "cancelled" in said()
    assert (yield from press("stop", lambda: first.translate(Vector(1, 0, 0))))
    assert "changed" in said()
    configure(program=spy.program)
    assert not (yield from press("stop"))
    spy.check(exported(folder, models))
    app().getOperationStack().undo()
    assert not list(Path(os.environ["TMPDIR"]).glob("voxnest-*"))


def case_whatever_goes_wrong_moves_nothing(folder, spy):
    yield from use_printer("custom")
    yield from pack()
    assert "no models" in said()
    yield from load_part(folder, "hook", support.hook())
    before, steps = places(), len(app().getOperationStack().getOperations())
    for program, words in support.broken_programs(folder):
        configure(program=program)
        yield from pack()
        assert words in said() and "Nothing was moved" in said(), said()
    assert places() == before and len(app().getOperationStack().getOperations()) == steps


def case_the_dialog_saves_the_settings(folder, spy):
    configure(gap="nonsense", seconds="12.5")
    choose("Settings…")
    dialog = next(it for it in app().topLevelWidgets() if "voxnest" in it.windowTitle())
    yield from until(dialog.isVisible)
    assert (dialog.gap.value(), dialog.seconds.value()) == (3, 12.5)
    dialog.mode.setCurrentIndex(1)
    dialog.max_builds.setValue(2)
    dialog.accept()
    assert app().getPreferences().getValue("voxnest/max_builds") == 2
    assert app().getPreferences().getValue("voxnest/mode") == "stack"


def case_a_stack_written_for_cura_opens_as_packed(folder, spy):
    yield from use_printer("custom", machine_width=70, machine_depth=60, adhesion_type="none")
    part = support.hook()
    job = [support.write_stl(folder / f"{support.ODD_NAME}.stl", part), "--copies=12"]
    files = ["-o", folder / "build.3mf", "--report", folder / "report.json"]
    flags = ["--volume=70x60x100", "--margin=2", "--strategy=greedy", "--for=cura"]
    subprocess.run([os.environ["VOXNEST"], "pack", *job, *files, *flags], check=True)
    (build,) = yield from load(folder / "build.3mf")
    members = list(build.getChildren())
    assert [node.getName() for node in members] == [support.ODD_NAME] * 12
    assert_printable(roots())
    report = json.loads((folder / "report.json").read_bytes())
    wanted = [support.transformed(it["transform"], part) for it in report["builds"][0]["parts"]]
    found = numpy.split(exported(folder, [build])[0], 12)
    support.round_trip(folder, found, wanted, report)
