import shutil
import subprocess
import tarfile

import pytest
from PySide6.QtGui import QImage

from resources.installers import icons
from resources.installers.bundle import NOTICES
from resources.installers.package import debian_package, portable_archive

debian = pytest.mark.skipif(not shutil.which("dpkg-deb"), reason="needs Debian's tools")


@pytest.fixture
def payload(tmp_path):
    folder = tmp_path / "payload"
    (folder / "_internal").mkdir(parents=True)
    (folder / "_internal" / NOTICES).write_text("terms")
    (folder / "ambang").touch(mode=0o700)
    return folder


@debian
def test_the_deb_has_a_menu_entry_and_an_association_and_runs_for_everyone(payload, tmp_path):
    listing = subprocess.check_output(["dpkg-deb", "-c", debian_package(payload, tmp_path, tmp_path)], text=True)
    modes = {line.split()[5]: line.split()[:2] for line in listing.splitlines()}
    assert modes["./opt/ambang/ambang"] == ["-rwxr-xr-x", "root/root"]
    for name in ("applications/ambang.desktop", "mime/packages/ambang.xml", "icons/hicolor/48x48/apps/ambang.png"):
        assert modes[f"./usr/share/{name}"][0] == "-rw-r--r--"
    assert "./usr/bin/ambang -> /opt/ambang/ambang" in listing


@debian
def test_the_archive_is_portable(payload, tmp_path):
    with tarfile.open(portable_archive(payload, tmp_path, tmp_path)) as archive:
        assert {"ambang/ambang", "ambang/portable.txt"} <= set(archive.getnames())


@pytest.mark.parametrize("icon", [icons.ico, icons.icns])
def test_qt_reads_the_icons_back(icon, qapp, tmp_path):
    file = tmp_path / f"icon.{icon.__name__}"
    file.write_bytes(icon())
    image = QImage(str(file))
    assert image.pixelColor(image.width() * 3 // 4, image.height() // 4).name() == "#0b4f7c"
