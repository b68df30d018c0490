"""The real setup script with a stand-in payload, run under Wine. Skipped without NSIS and Wine."""

import os
import shutil
import subprocess

import pytest

from resources.installers.package import windows_setup

pytestmark = pytest.mark.skipif(not (shutil.which("makensis") and shutil.which("wine")), reason="needs NSIS and Wine")
UNINSTALL = r"Software\Microsoft\Windows\CurrentVersion\Uninstall\Ambang"


class Windows:
    def __init__(self, folder):
        self.folder = folder
        self.drive = folder / "wine" / "drive_c"
        self.environment = {key: value for key, value in os.environ.items() if key != "DISPLAY"} | {
            "WINEPREFIX": str(folder / "wine"),
            "WINEDEBUG": "-all",
            "WINEDLLOVERRIDES": "mscoree,mshtml,winemenubuilder.exe=",
        }

    def run(self, *words):
        """Waits for the copy that an uninstaller makes of itself, too."""
        with (self.folder / "output").open("w+") as output:
            done = subprocess.run(["wine", *words], env=self.environment, stdout=output, stderr=output, timeout=600)
            subprocess.run(["wineserver", "-w"], env=self.environment, timeout=600, check=True)
            output.seek(0)
            return output.read() if done.returncode == 0 else None

    def setup(self, version, library):
        payload = self.folder / version
        for name in ("ambang.exe", "ambang-cli.exe", f"_internal/{library}", "_internal/resources/icons/ambang.svg"):
            (payload / name).parent.mkdir(parents=True, exist_ok=True)
            (payload / name).write_text(version)
        # Wine is installed for 64-bit programs only.
        return windows_setup(payload, self.folder, self.folder, version, "-XTarget amd64-unicode")

    def find(self, name):
        return [file.relative_to(self.drive).as_posix() for file in self.drive.rglob(name)]


@pytest.fixture(scope="module")
def windows(tmp_path_factory):
    machine = Windows(tmp_path_factory.mktemp("windows"))
    machine.run("winecfg", "-v", "win10")
    yield machine
    shutil.rmtree(machine.folder)


def test_install_upgrade_and_uninstall_for_one_user_and_for_all(windows):
    old, new = windows.setup("1.0.0", "old.dll"), windows.setup("1.1.0", "new.dll")
    for options, hive, place, menu in (
        ((), "HKCU", "AppData/Local/Programs/Ambang/", "users/"),
        (("/AllUsers",), "HKLM", "Program Files/Ambang/", "ProgramData/"),
        ((r"/D=C:\Lab\Ambang",), "HKCU", "Lab/Ambang/", "users/"),
    ):
        assert windows.run(old, "/S", *options) is not None
        (program,) = windows.find("ambang.exe")
        folder = (windows.drive / program).parent
        assert place in program
        assert [link.startswith(menu) for link in windows.find("Ambang.lnk")] == [True]
        assert 'ambang.exe" "%1"' in windows.run("reg", "query", rf"{hive}\Software\Classes\Ambang.Model", "/s")
        (folder / "thesis.ambang").write_text("mine")

        assert windows.run(new, "/S", *[option for option in options if not option.startswith("/D")]) is not None
        assert (folder / "ambang-cli.exe").read_text() == "1.1.0"
        assert [file.name for file in folder.rglob("*.dll")] == ["new.dll"]
        assert "1.1.0" in windows.run("reg", "query", rf"{hive}\{UNINSTALL}")

        assert windows.run(folder / "uninstall.exe", "/S") is not None
        assert [file.name for file in folder.iterdir()] == ["thesis.ambang"]
        assert windows.find("Ambang.lnk") == []
        assert windows.run("reg", "query", rf"{hive}\{UNINSTALL}") is None
        assert windows.run("reg", "query", rf"{hive}\Software\Classes\.ambang") is None
