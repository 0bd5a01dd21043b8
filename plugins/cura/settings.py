"""The plugin's settings, which Cura keeps with its preferences, and their dialog."""

from __future__ import annotations

from typing import Any, NamedTuple

from .qt import QtWidgets

MODES = {"plate": "One layer on the bed", "stack": "A stack in three dimensions"}
ROTATIONS = {
    "auto": "Quarter turns",
    "z": "Quarter turns, upright",
    "free": "Any angle",
    "none": "None",
}
# The least and the most of each number.
RANGES = {"gap": (0.0, 100.0), "seconds": (0.0, 3600.0), "max_builds": (0.0, 999.0)}


class Settings(NamedTuple):
    mode: str = "plate"
    rotations: str = "auto"
    gap: float = 3.0
    seconds: float = 5.0
    # At 0, as many as the models need.
    max_builds: int = 0
    program: str = ""


def register(preferences: Any) -> None:
    for name, value in Settings()._asdict().items():
        preferences.addPreference(f"voxnest/{name}", value)


def load(preferences: Any) -> Settings:
    """Cura reads its preferences back as text. One that makes no sense gets its default."""
    defaults = Settings()

    def text(name: str) -> str:
        return str(preferences.getValue(f"voxnest/{name}") or "")

    def number(name: str, default: float) -> float:
        try:
            value = float(preferences.getValue(f"voxnest/{name}"))
        except (TypeError, ValueError):
            return default
        return value if RANGES[name][0] <= value <= RANGES[name][1] else default

    return Settings(
        mode=text("mode") if text("mode") in MODES else defaults.mode,
        rotations=text("rotations") if text("rotations") in ROTATIONS else defaults.rotations,
        gap=number("gap", defaults.gap),
        seconds=number("seconds", defaults.seconds),
        max_builds=int(number("max_builds", defaults.max_builds)),
        program=text("program"),
    )


class Dialog(QtWidgets.QDialog):
    """Widgets, since they are the same in both Qts and Cura's QML components are not."""

    def __init__(self, preferences: Any) -> None:
        super().__init__()
        self._preferences = preferences
        settings = load(preferences)
        self.setWindowTitle("voxnest settings")
        self.setMinimumWidth(460)
        self.mode = _choice(MODES, settings.mode)
        self.rotations = _choice(ROTATIONS, settings.rotations)
        self.gap = _number("gap", settings.gap, " mm")
        self.seconds = _number("seconds", settings.seconds, " s")
        self.seconds.setSpecialValueText("One quick pass")
        self.max_builds = _number("max_builds", settings.max_builds, "")
        self.max_builds.setDecimals(0)
        self.max_builds.setSpecialValueText("As many as needed")
        self.program = QtWidgets.QLineEdit(settings.program)
        self.program.setPlaceholderText("Found automatically")
        browse = QtWidgets.QPushButton("Browse…")
        browse.clicked.connect(self._browse)
        program = QtWidgets.QHBoxLayout()
        program.addWidget(self.program)
        program.addWidget(browse)
        kinds = QtWidgets.QDialogButtonBox.StandardButton
        buttons = QtWidgets.QDialogButtonBox(kinds.Save | kinds.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.accepted.connect(self._save)

        form = QtWidgets.QFormLayout(self)
        form.addRow("Arrangement", self.mode)
        form.addRow("Rotations", self.rotations)
        form.addRow("Gap between models", self.gap)
        form.addRow("Most builds", self.max_builds)
        form.addRow("Search time", self.seconds)
        form.addRow("voxnest program", program)
        form.addRow(buttons)

    def _browse(self) -> None:
        path, _ = QtWidgets.QFileDialog.getOpenFileName(self, "Choose the voxnest program")
        if path:
            self.program.setText(path)

    def _save(self) -> None:
        settings = Settings(
            mode=self.mode.currentData(),
            rotations=self.rotations.currentData(),
            gap=self.gap.value(),
            seconds=self.seconds.value(),
            max_builds=int(self.max_builds.value()),
            program=self.program.text(),
        )
        for name, value in settings._asdict().items():
            self._preferences.setValue(f"voxnest/{name}", value)


def _choice(labels: dict[str, str], chosen: str) -> Any:
    box = QtWidgets.QComboBox()
    for value, label in labels.items():
        box.addItem(label, value)
    box.setCurrentIndex(list(labels).index(chosen))
    return box


def _number(name: str, value: float, unit: str) -> Any:
    box = QtWidgets.QDoubleSpinBox()
    box.setRange(*RANGES[name])
    box.setSuffix(unit)
    box.setValue(value)
    return box
