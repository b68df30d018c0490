"""Set up .venv beside the source if need be, then run Ambang or its tests. Needs nothing but Python 3.11 or later.

python resources/installers/from_source.py app [ARGUMENTS]
python resources/installers/from_source.py test [PYTEST ARGUMENTS]
"""

import ctypes
import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")

# Qt's wheel leaves these to the system. Debian's package for each:
QT_LIBRARIES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-shape.so.0": "libxcb-shape0",
}


def main(words: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("Ambang needs Python 3.11 or later.")
    if not words or words[0] not in ("app", "test"):
        sys.exit(__doc__)
    if sys.platform == "linux":
        _provide_qt_libraries()
    if words[0] == "app":
        _install("")
        return subprocess.call([PYTHON, ROOT / "main.py", *words[1:]])
    _install("[test]")
    return subprocess.call([PYTHON, "-m", "pytest", *(words[1:] or ["-q", "-n", "auto", "--maxprocesses=4"])], cwd=ROOT)


def _install(extras: str) -> None:
    """Only the first run, or one after the versions changed, needs the network."""
    wanted = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "requirements.txt")) + extras.encode()
    stamp = ENVIRONMENT / f"ready-{hashlib.sha256(wanted).hexdigest()[:12]}"
    if stamp.exists():
        return
    print("Setting up .venv; this takes a few minutes, once.", flush=True)
    has_pip = PYTHON.exists() and subprocess.call([PYTHON, "-c", "import pip"], stderr=subprocess.DEVNULL) == 0
    if not has_pip and subprocess.call([sys.executable, "-m", "venv", ENVIRONMENT]):
        _apt_install(["python3-venv"])
        if subprocess.call([sys.executable, "-m", "venv", ENVIRONMENT]):
            sys.exit("Python could not make a virtual environment.")
    if subprocess.call([PYTHON, "-m", "pip", "install", "-q", "-c", "requirements.txt", "-e", f".{extras}"], cwd=ROOT):
        sys.exit("The packages could not be installed. This step needs the network once.")
    stamp.touch()


def _provide_qt_libraries() -> None:
    missing = []
    for library, package in QT_LIBRARIES.items():
        try:
            ctypes.CDLL(library)
        except OSError:
            missing.append(package)
    if missing:
        _apt_install(missing)


def _apt_install(packages: list[str]) -> None:
    print("These system packages are missing (Debian's names):", *packages, flush=True)
    prefix = [] if getattr(os, "geteuid", lambda: 1)() == 0 else ["sudo"]
    if not shutil.which("apt-get") or (prefix and not (shutil.which("sudo") and sys.stdin.isatty())):
        print("Please have them installed; Ambang may not start without them.", flush=True)
        return
    subprocess.call([*prefix, "apt-get", "update", "-qq"])
    subprocess.call([*prefix, "apt-get", "install", "-y", "-qq", "--no-install-recommends", *packages])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
