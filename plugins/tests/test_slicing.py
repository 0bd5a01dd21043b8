"""Full plates, sliced by the real PrusaSlicer. VOXNEST_PRUSA names another one than the PATH's."""

import json
import os
import re
import shutil
import subprocess

import numpy
import pytest
import slicing
import support

PRUSA = os.environ.get("VOXNEST_PRUSA") or shutil.which("prusa-slicer")
pytestmark = pytest.mark.skipif(not PRUSA, reason="no prusa-slicer")
BED = [(0, 0), (110, 0), (110, 90), (0, 90)]
# Solid parts, so that any line through one meets a line of its own.
PLAIN = {
    "layer_height": slicing.LAYER,
    "first_layer_height": slicing.LAYER,
    "fill_density": "100%",
    "fill_pattern": "rectilinear",
    "skirts": 0,
    "gcode_label_objects": 1,
    "gcode_flavor": "marlin",
    "use_relative_e_distances": 1,
    "layer_gcode": "G92 E0",
}
SUPPORTS = {"support_material": 1}
TOWER = {
    "nozzle_diameter": "0.4,0.4,0.4",
    "wipe_tower": 1,
    "wipe_tower_x": 45,
    "wipe_tower_y": 35,
    "wipe_tower_width": 30,
    "single_extruder_multi_material": 1,
    "single_extruder_multi_material_priming": 0,
    "wiping_volumes_matrix": "0,60,60,60,0,60,60,60,0",
    "wiping_volumes_use_custom_matrix": 1,
}
TWO = {"tile": {"extruder": 2}}
THREE = {**TWO, "bay": {"extruder": 3}}
# The print settings, the settings of single objects, and what must be printed besides the parts.
PROJECTS = {
    "skirt": ({"skirts": 1, "skirt_distance": 2}, {}, "skirt or brim"),
    "wide skirt": ({"skirts": 4, "skirt_distance": 6, "skirt_height": 3}, {}, "skirt or brim"),
    "long skirt": ({"skirts": 1, "skirt_distance": 3, "min_skirt_length": 90}, {}, "skirt or brim"),
    "draft shield": ({"draft_shield": "enabled", "skirts": 1}, {}, "skirt or brim"),
    "brim": ({"brim_width": 3}, {}, "skirt or brim"),
    "brim in skirt": ({"brim_width": 6, "brim_separation": 0.4, "skirts": 2}, {}, "skirt or brim"),
    "brim of one": ({}, {"tile": {"brim_width": 7}}, "skirt or brim"),
    "raft": ({"raft_layers": 2}, {}, "support"),
    "wide raft": ({"raft_layers": 3, "raft_expansion": 3, "brim_width": 1}, {}, "support"),
    "raft of one": ({}, {"peg": {"raft_layers": 1, "raft_first_layer_expansion": 5}}, "support"),
    "supports": (SUPPORTS, {}, "support"),
    "coarse supports": ({**SUPPORTS, "support_material_spacing": 5, "skirts": 1}, {}, "support"),
    "snug supports": ({**SUPPORTS, "support_material_style": "snug"}, {}, "support"),
    "supports in brim": ({**SUPPORTS, "brim_width": 4, "skirts": 1}, {}, "support"),
    "supports of one": ({}, {"table": {**SUPPORTS, "raft_first_layer_expansion": 6}}, "support"),
    "grown": ({"xy_size_compensation": 1.5}, {}, "part"),
    "tower": (TOWER, TWO, "tower"),
    "deep tower": ({**TOWER, "wipe_tower_brim_width": 5, "skirts": 1}, THREE, "tower"),
    "turned tower": ({**TOWER, "wipe_tower_rotation_angle": 60}, TWO, "tower"),
    "primed tower": ({**TOWER, "single_extruder_multi_material_priming": 1}, TWO, "tower"),
}


class Shop:
    def __init__(self, folder, binary):
        self.folder, self.binary = folder, binary
        for name, triangles in slicing.SHAPES.items():
            support.write_stl(folder / f"{name}.stl", triangles)

    def pack(self, *flags, output="out.3mf"):
        command = [self.binary, "pack", "--effort=20", "--report=report.json", "-o", output, *flags]
        status = subprocess.run(command, cwd=self.folder, check=False).returncode
        assert status in (0, 3)
        return json.loads((self.folder / "report.json").read_text())

    def prusa(self, *flags):
        command = [PRUSA, "--datadir", self.folder / "data", "--dont-arrange", *flags]
        subprocess.run(command, cwd=self.folder, check=True, stdout=subprocess.DEVNULL)

    def settings(self, settings, bed=BED):
        """Writes all the slicer's settings, as it saves them, to all.ini."""
        own = {**PLAIN, "bed_shape": ",".join(f"{x}x{y}" for x, y in bed), **settings}
        (self.folder / "own.ini").write_text("".join(f"{k} = {v}\n" for k, v in own.items()))
        self.prusa("--load", "own.ini", "--save", "all.ini")
        saved = (self.folder / "all.ini").read_text().splitlines()
        # 2.9 keeps the tower's place out of its settings, and still reads it from a project's.
        keys = {line.split(" = ")[0] for line in saved}
        return saved + [f"{key} = {value}" for key, value in own.items() if key not in keys]

    def project(self, shapes, settings, of_objects=None, bed=BED):
        meshes = [f"{name}.stl" for name in shapes]
        self.pack(
            *meshes, "--volume=110x90x99", "--mode=plate", "--for=prusa", output="project.3mf"
        )
        lines = self.settings(settings, bed)

        def add_settings(files):
            files[slicing.SETTINGS] = "".join(f"; {line.lstrip('# ')}\n" for line in lines)
            for name, own in (of_objects or {}).items():
                slicing.set_for_object(files, name, own)

        slicing.edit(self.folder / "project.3mf", add_settings)

    def slice(self, *flags):
        # Given the same file, PrusaSlicer 2.5 now and then puts a wipe tower's lines at infinity.
        for _ in range(30):
            self.prusa("--no-ensure-on-bed", "--export-gcode", *flags, "-o", "out.gcode", "out.3mf")
            if not re.search(" Y-?inf", (self.folder / "out.gcode").read_text()):
                break
        return slicing.Print.read(self.folder / "out.gcode")

    def fill_and_slice(self, *flags):
        """Repacks the project, and tops it up with more meshes than its plate holds."""
        self.pack("project.3mf", *flags, output="once.3mf")
        extra = ["peg.stl", "tile.stl", "--copies=40", "--max-builds=1"]
        report = self.pack("--top-up=once.3mf", *extra, *flags)
        assert report["unplaced"]
        printed = self.slice()
        assert len(printed.of("part")) == len(report["builds"][0]["parts"])
        return printed


@pytest.fixture
def shop(tmp_path):
    return Shop(tmp_path, os.environ["VOXNEST"])


@pytest.mark.parametrize("name", PROJECTS)
def test_a_full_plate_of_a_project_prints(shop, name):
    settings, of_objects, wanted = PROJECTS[name]
    shop.project(["peg", "tile", "table", "bay"], settings, of_objects)
    printed = shop.fill_and_slice()
    assert printed.of(wanted)
    printed.assert_on_the_bed(BED)
    printed.assert_nothing_crosses()


@pytest.mark.parametrize("style", ["grid", "snug"])
def test_supports_at_the_walls_and_beside_each_other_print(shop, style):
    shop.project(["table"], {**SUPPORTS, "support_material_style": style, "skirts": 1})
    shop.pack("project.3mf", "--fill", "--rotations=free")
    printed = shop.slice()
    assert len(printed.of("support")) >= 2
    printed.assert_on_the_bed(BED)
    printed.assert_nothing_crosses()


@pytest.mark.parametrize(
    "bed",
    [
        [(30, 0), (90, 0), (120, 50), (90, 100), (30, 100), (0, 50)],
        [(55 * numpy.cos(a), 55 * numpy.sin(a)) for a in numpy.arange(72) * numpy.pi / 36],
        [(-20, -10), (90, -10), (90, 40), (50, 80), (-20, 80)],
    ],
)
def test_a_bed_of_any_shape_holds_the_skirt(shop, bed):
    shop.project(["tile"], {"skirts": 2, "skirt_distance": 3, "brim_width": 2}, bed=bed)
    shop.pack("project.3mf", "--fill")
    printed = shop.slice()
    assert len(printed.of("part")) >= 6
    printed.assert_on_the_bed(bed)
    printed.assert_nothing_crosses()


@pytest.mark.parametrize(("radius", "gantry", "brim"), [(12, 20, 0), (25, 8, 0), (18, 7, 3)])
def test_objects_print_one_at_a_time(shop, radius, gantry, brim):
    head = {"extruder_clearance_radius": radius, "extruder_clearance_height": gantry}
    # The tall post is listed first.
    shop.project(["post", "peg", "bay"], {"complete_objects": 1, "brim_width": brim, **head})
    shop.pack(
        "--top-up=project.3mf", *(f"--unpin={it}" for it in ["post", "peg", "bay"]), "tile.stl"
    )
    printed = shop.slice()
    assert len(printed.of("part")) == 4
    printed.assert_on_the_bed(BED)
    printed.assert_nothing_crosses()
    printed.assert_the_head_passes(radius, gantry)


@pytest.mark.parametrize("inputs", [["project.3mf"], ["post.stl", "--settings-from=project.3mf"]])
def test_the_flag_writes_the_order_into_the_project(shop, inputs):
    shop.project(["post"], {"extruder_clearance_radius": 15, "extruder_clearance_height": 8})
    shop.pack(*inputs, "peg.stl", "tile.stl", "--sequential")
    printed = shop.slice()
    assert "; complete_objects = 1" in (shop.folder / "out.gcode").read_text()
    assert len(printed.of("part")) == 3
    printed.assert_the_head_passes(15, 8)


def test_a_sunk_object_stays_sunk(shop):
    shop.project(["post", "peg"], {})

    def sink(files):
        files[slicing.MODEL] = re.sub(
            r' 0" printable="1"', ' -3" printable="1"', files[slicing.MODEL]
        )

    slicing.edit(shop.folder / "project.3mf", sink)
    shop.pack("project.3mf", "--copies=3")
    heights = sorted(round(part[:, 2].max()) for part in shop.slice().of("part"))
    assert heights == [3, 3, 3, 10, 10, 10]


@pytest.mark.parametrize("brim", [0, 4])
def test_a_profile_leaves_room_for_its_stock_skirt(shop, brim):
    bed = [(0, 0), (180, 0), (180, 180), (0, 180)]
    stock = {"skirts": 1, "skirt_distance": 2, "first_layer_extrusion_width": 0.42}
    shop.settings({**stock, "brim_width": brim, "brim_separation": 0.1}, bed)
    shop.pack("tile.stl", "--fill", "--printer=prusa-mini", f"--brim={brim}", "--for=prusa")
    printed = shop.slice("--load", "all.ini")
    printed.assert_on_the_bed(bed)
    printed.assert_nothing_crosses()


@pytest.mark.parametrize(
    ("name", "fault"),
    [("wide skirt", "off the bed"), ("supports", "crosses"), ("tower", "crosses")],
)
def test_a_plate_that_heeds_no_setting_would_not(shop, name, fault):
    settings, of_objects, _ = PROJECTS[name]
    shop.project(["table", "tile"], {}, of_objects)
    shop.pack("project.3mf", "--fill")
    lines = shop.settings(settings)

    def replace_settings(files):
        files[slicing.SETTINGS] = "".join(f"; {line.lstrip('# ')}\n" for line in lines)

    slicing.edit(shop.folder / "out.3mf", replace_settings)
    printed = shop.slice()
    with pytest.raises(AssertionError, match=fault):
        if fault == "crosses":
            printed.assert_nothing_crosses()
        else:
            printed.assert_on_the_bed(BED)
