"""Runs in Cura: installs the package, and at the next start runs the cases as a user would act.

A case is a generator. It yields whenever Cura's event loop should run.
"""

import os
import sys
import time
import traceback
from pathlib import Path

import numpy
import support
from cura.CuraApplication import CuraApplication, QTimer, QUrl
from UM.Extension import Extension
from UM.Qt.Bindings.ExtensionModel import ExtensionModel
from UM.Scene.Selection import Selection
from UM.Settings.SettingInstance import SettingInstance

# Only ends a case that hangs.
PATIENCE = 240


class Driver(Extension):
    def __init__(self, application, cases):
        super().__init__()
        self._steps = self._run(cases)
        self._timer = QTimer()
        self._timer.setInterval(10)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._step)
        application.initializationFinished.connect(self._timer.start)

    def _step(self):
        try:
            has_ended = next(self._steps, True)
        except Exception:  # noqa: BLE001
            traceback.print_exc()
            has_ended = True
        if not has_ended:
            self._timer.start()
        else:
            sys.stdout.flush()
            app().getBackend().close()
            os._exit(0)

    def _run(self, cases):
        if not app().getPackageManager().isUserInstalledPackage("Voxnest"):
            app().getPackageManager().installPackage(os.environ["VOXNEST_PACKAGE"])
            return
        # Drawing in software would take most of the time.
        window = app().getMainWindow()
        is_cura_4 = app().getVersion().startswith("4.")
        drawing = window.beforeRendering if is_cura_4 else window.beforeRenderPassRecording
        drawing.disconnect(window._render)
        window.contentItem().setVisible(False)
        app().getMeshFileHandler().getWriter("3MFWriter")._createSnapshot = lambda: None
        for name, case in list(vars(cases).items()):
            if name.startswith("case_"):
                folder = Path.home() / name[len("case_") :]
                folder.mkdir()
                try:
                    app().deleteAll()
                    spy = support.Spy(folder)
                    configure(mode="plate", rotations="auto", gap=3, max_builds=0, seconds=0)
                    configure(program=spy.program)
                    yield from case(folder, spy)
                    result = "ok"
                except Exception:  # noqa: BLE001
                    result = traceback.format_exc()
                (folder / "result").write_text(result, "utf-8")


def app():
    return CuraApplication.getInstance()


def until(condition):
    end = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < end, f"still waiting; Cura says: {said()}"
        yield


def settle():
    """Until Cura's timers have dropped, pushed and checked whatever they were going to."""
    volume, physics = app().getBuildVolume(), app()._physics
    timers = [
        it for owner in (volume, physics) for it in vars(owner).values() if type(it) is QTimer
    ]
    for _ in range(3):
        yield
        yield from until(lambda: not any(timer.isActive() for timer in timers))


def configure(**values):
    for name, value in values.items():
        app().getPreferences().setValue(f"voxnest/{name}", value)


def use_printer(definition, **settings):
    stack = app().getGlobalContainerStack()
    if stack and stack.definition.getId() == definition:
        for key in stack.userChanges.getAllKeys():
            stack.userChanges.removeInstance(key)
    else:
        app().getMachineManager().addMachine(definition)
    for key, value in settings.items():
        app().getGlobalContainerStack().setProperty(key, "value", value)
    yield from settle()


def roots():
    nodes = app().getController().getScene().getRoot().getChildren()
    return [it for it in nodes if it.callDecoration("isSliceable") or it.callDecoration("isGroup")]


def load(path):
    """Opens a file, and returns its new nodes."""
    before = roots()
    app().readLocalFile(QUrl.fromLocalFile(str(path)), add_to_recent_files=False)
    yield from until(lambda: not app()._currently_loading_files and roots() != before)
    yield from settle()
    return [node for node in roots() if node not in before]


def load_part(folder, name, triangles):
    return (yield from load(support.write_stl(folder / f"{name}.stl", triangles)))[0]


def group(nodes):
    Selection.clear()
    for node in nodes:
        Selection.add(node)
    app().groupSelected()
    Selection.clear()
    return nodes[0].getParent()


def set_own(node, key, value):
    stack = node.callDecoration("getStack")
    setting = SettingInstance(stack.getSettingDefinition(key), stack.getTop())
    setting.setProperty("value", value)
    setting.resetState()
    stack.getTop().addInstance(setting)


def message():
    ours = [it for it in app().getVisibleMessages() if "voxnest" in (it.getTitle() or "")]
    return ours[-1] if ours else None


def said():
    return message().getText() if message() else ""


def choose(item):
    ExtensionModel().subMenuTriggered("voxnest", item)


def ended():
    yield from until(lambda: message() and message().getTitle() == "voxnest")
    yield from settle()


def pack(item="Pack with voxnest"):
    if message():
        message().hide()
    choose(item)
    yield from ended()


def places():
    nodes = [it for root in roots() for it in [root, *root.getAllChildren()]]
    return {id(it): numpy.round(it.getWorldTransformation().getData(), 9).tolist() for it in nodes}


def exported(folder, nodes):
    """These models as Cura's own 3MF writer puts them on the printer."""
    with open(folder / "cura.3mf", "wb") as file:
        assert app().getMeshFileHandler().getWriter("3MFWriter").write(file, nodes)
    return support.read_3mf(folder / "cura.3mf")
