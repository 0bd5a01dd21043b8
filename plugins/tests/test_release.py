"""What the release holds besides the packages that the other tests install."""

import subprocess
import zipfile


def test_the_archive_has_completions_that_work_and_man_pages(release):
    folder = release.binary.parent
    line = (
        'source "$0"; COMP_WORDS=(voxnest pack --for ""); COMP_CWORD=3; _voxnest voxnest "" --for'
    )
    script = [f'{line}; echo "${{COMPREPLY[*]}}"', folder / "completions/voxnest.bash"]
    offered = subprocess.check_output(["bash", "-c", *script], text=True).split()
    assert offered == ["prusa", "orca", "bambu", "cura", "preform", "generic"]
    for name in ("_voxnest", "voxnest.fish", "_voxnest.ps1"):
        assert "stl-per-part" in (folder / "completions" / name).read_text()
    assert ".TH voxnest 1" in (folder / "man/man1/voxnest.1").read_text()
    assert (folder / "docs/plugins.md").exists() and (folder / "LICENSE-MIT").exists()


def test_the_archive_names_other_peoples_licences(release):
    folder = release.binary.parent
    notices = (folder / "THIRD-PARTY-LICENSES.txt").read_text("utf-8")
    for crate in ("tobj", "stl_io", "bevy_render", "occt-wasm", "meshopt"):
        assert f"\n{crate} " in notices
    # That of tobj, of a font in egui, and of the STEP reader.
    for words in ("Will Usher", "UBUNTU FONT LICENCE", "Open CASCADE"):
        assert words in notices
    assert "\nproptest " not in notices and "\nvoxnest-engine " not in notices
    assert "LESSER GENERAL PUBLIC LICENSE" in (folder / "LICENSE-LGPL-2.1").read_text()


def test_the_installer_makes_a_menu_entry_that_finds_the_program(release, tmp_path):
    prefix = tmp_path / "my $programs 100%"
    subprocess.run([release.binary.with_name("install.sh"), prefix], check=True)
    assert subprocess.check_output([prefix / "bin/voxnest", "--version"]).startswith(b"voxnest")
    entry = prefix / "share/applications/voxnest.desktop"
    subprocess.run(["desktop-file-validate", entry], check=True)
    fields = dict(line.split("=", 1) for line in entry.read_text().splitlines()[1:])
    assert fields["Exec"] == rf'"{tmp_path}/my \\$programs 100%%/bin/voxnest" %F'
    assert (prefix / f"share/icons/hicolor/scalable/apps/{fields['Icon']}.svg").exists()


def test_the_blender_package_is_under_the_licence_that_its_site_asks_for(release):
    with zipfile.ZipFile(release.blender) as package:
        assert b'license = ["SPDX:GPL-3.0-or-later"]' in package.read("blender_manifest.toml")
        assert b"GNU GENERAL PUBLIC LICENSE" in package.read("LICENSE")
