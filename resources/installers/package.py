"""Turn the output of `pyinstaller build.spec` into this system's installers, in dist/.

python -m resources.installers.package
"""

import os
import platform
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from core import __version__
from resources.installers import icons
from resources.installers.bundle import NOTICES, ROOT

HERE = Path(__file__).parent
DIST = ROOT / "dist"

_CONTROL = """\
Package: ambang
Version: {version}
Architecture: {architecture}
Maintainer: The Ambang developers
Installed-Size: {kilobytes}
Depends: libc6 (>= {glibc})
Section: science
Priority: optional
Description: offline workbench for epidemic models
 Equilibria, R0, Routh-Hurwitz tables, Lyapunov functions, sensitivity and
 simulation of compartment models, in English and Indonesian.
"""
_PORTABLE = "While this file is here, Ambang keeps its settings in the folder ambang-data beside it.\n"


def main() -> None:
    payload = DIST / "ambang"
    if not payload.is_dir():
        sys.exit("dist/ambang is missing. Run `pyinstaller build.spec` first.")
    with tempfile.TemporaryDirectory(dir=DIST) as folder:
        scratch = Path(folder)
        if sys.platform == "win32":
            _sign_for_windows(*payload.glob("*.exe"))
            made = [windows_setup(payload, DIST, scratch)]
            _sign_for_windows(*made)
        elif sys.platform == "darwin":
            made = [_disk_image(DIST / "Ambang.app", scratch)]
        else:
            made = [debian_package(payload, DIST, scratch), portable_archive(payload, DIST, scratch)]
    for file in made:
        print(f"{file.name}: {file.stat().st_size / 1e6:.0f} MB")


def debian_package(payload: Path, output: Path, scratch: Path) -> Path:
    root = scratch / "deb"
    shutil.copytree(payload, root / "opt/ambang", symlinks=True)
    shared = {
        "applications/ambang.desktop": (HERE / "ambang.desktop").read_bytes(),
        "mime/packages/ambang.xml": (HERE / "ambang-mime.xml").read_bytes(),
        "icons/hicolor/scalable/apps/ambang.svg": icons.SVG.read_bytes(),
        **{f"icons/hicolor/{size}x{size}/apps/ambang.png": icons.png(size) for size in (48, 256)},
        "doc/ambang/copyright": (payload / "_internal" / NOTICES).read_bytes(),
    }
    for name, content in shared.items():
        _write(root / "usr/share" / name, content)
    (root / "usr/bin").mkdir()
    (root / "usr/bin/ambang").symlink_to("/opt/ambang/ambang")
    architecture = subprocess.check_output(["dpkg", "--print-architecture"], text=True).strip()
    size = sum(file.lstat().st_size for file in root.rglob("*"))
    control = _CONTROL.format(
        version=__version__, architecture=architecture, kilobytes=size // 1024, glibc=platform.libc_ver()[1]
    )
    _write(root / "DEBIAN/control", control.encode())
    _run("chmod", "-R", "u=rwX,go=rX", root)  # whatever the builder's umask, every user must be able to run it
    package = output / f"ambang_{__version__}_{architecture}.deb"
    _run("dpkg-deb", "--root-owner-group", "-Zxz", "--build", root, package)
    return package


def portable_archive(payload: Path, output: Path, scratch: Path) -> Path:
    folder = scratch / "portable" / "ambang"
    shutil.copytree(payload, folder, symlinks=True)
    _write(folder / "portable.txt", _PORTABLE.encode())
    archive = output / f"ambang-{__version__}-linux-{platform.machine()}.tar.xz"
    _run(
        "tar", "--owner=0", "--group=0", "--mode=u=rwX,go=rX", "-Ixz -T0", "-cf", archive, "-C", folder.parent, "ambang"
    )
    return archive


def windows_setup(payload: Path, output: Path, scratch: Path, version: str = __version__, *options: str) -> Path:
    icon, setup = scratch / "ambang.ico", output / f"ambang-{version}-setup.exe"
    icon.write_bytes(icons.ico())
    compiler = shutil.which("makensis") or Path(os.environ.get("PROGRAMFILES(X86)", ""), "NSIS", "makensis.exe")
    defined = {"VERSION": version, "PAYLOAD": payload, "ICON": icon, "LICENCE": ROOT / "LICENSE", "OUTPUT": setup}
    _run(
        compiler, "-V2", "-WX", *options, *(f"-D{name}={value}" for name, value in defined.items()), HERE / "ambang.nsi"
    )
    return setup


def _sign_for_windows(*files: Path) -> None:
    """With the certificate whose thumbprint is given, from the user's store."""
    if thumbprint := os.environ.get("WINDOWS_CERTIFICATE_THUMBPRINT"):
        kits = Path(os.environ["PROGRAMFILES(X86)"], "Windows Kits/10/bin")
        tool = shutil.which("signtool") or max(kits.glob("*/x64/signtool.exe"))
        server = os.environ.get("WINDOWS_TIMESTAMP_URL")
        stamp = ("/tr", server, "/td", "sha256") if server else ()
        _run(tool, "sign", "/sha1", thumbprint, "/fd", "sha256", *stamp, *files)


def _disk_image(application: Path, scratch: Path) -> Path:
    """PyInstaller has signed the application already, if MACOS_SIGNING_IDENTITY was set."""
    _run("ditto", application, scratch / application.name)
    (scratch / "Applications").symlink_to("/Applications")
    image = DIST / f"ambang-{__version__}-macos-{platform.machine()}.dmg"
    _run(
        "hdiutil", "create", "-ov", "-volname", "Ambang", "-fs", "HFS+", "-format", "ULMO", "-srcfolder", scratch, image
    )
    if identity := os.environ.get("MACOS_SIGNING_IDENTITY"):
        _run("codesign", "--timestamp", "--sign", identity, image)
    if profile := os.environ.get("MACOS_NOTARY_PROFILE"):
        _run("xcrun", "notarytool", "submit", image, "--keychain-profile", profile, "--wait")
        _run("xcrun", "stapler", "staple", image)
    return image


def _write(file: Path, content: bytes) -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_bytes(content)


def _run(*command: str | Path) -> None:
    subprocess.run(command, check=True)


if __name__ == "__main__":
    main()
