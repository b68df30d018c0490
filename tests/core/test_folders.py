import sys

import pytest

from core import folders


@pytest.fixture
def program(tmp_path, monkeypatch):
    """A frozen program, with a home of its own."""
    (tmp_path / "usb").mkdir()
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    monkeypatch.setattr(sys, "executable", str(tmp_path / "usb" / "ambang"))
    for name in ("AMBANG_HOME", "XDG_CONFIG_HOME", "XDG_CACHE_HOME", "APPDATA", "LOCALAPPDATA"):
        monkeypatch.delenv(name, raising=False)
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path / "Siti Nuraéni"))
    return (tmp_path / "usb").resolve()


@pytest.mark.parametrize(
    ("platform", "place"),
    [
        ("linux", ".config/ambang"),
        ("win32", "AppData/Roaming/Ambang"),
        ("darwin", "Library/Application Support/Ambang"),
    ],
)
def test_each_system_has_its_place(program, tmp_path, monkeypatch, platform, place):
    monkeypatch.setattr(sys, "platform", platform)
    assert folders.settings_folder() == tmp_path / "Siti Nuraéni" / place
    assert list(folders.settings_folder().iterdir()) == []


def test_portable_mode_keeps_everything_beside_the_program(program, tmp_path, monkeypatch):
    (program / "portable.txt").touch()
    assert folders.settings_folder().is_relative_to(program)
    assert folders.cache_folder().is_relative_to(program)
    assert not (tmp_path / "Siti Nuraéni").exists()
    monkeypatch.setenv("AMBANG_HOME", str(tmp_path / "chosen"))
    assert folders.settings_folder().is_relative_to(tmp_path / "chosen")


def test_an_unwritable_home_gives_a_private_temporary_folder(program, tmp_path):
    (tmp_path / "Siti Nuraéni").write_text("a file, in which not even root can make a folder")
    folder = folders.cache_folder()
    (folder / "proof").touch()
    assert folders.is_temporary(folder)
    assert folder == folders.cache_folder()
