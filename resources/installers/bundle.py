"""What build.spec puts into the bundle, and what it leaves out."""

import json
import re
import shutil
import subprocess
import sys
from dataclasses import asdict
from importlib import metadata
from pathlib import Path

from core.licences import BUNDLED_LIST, Licence, licences, package_licence
from core.simulate.kernel_cache import SHIPPED
from core.simulate.precompile import precompile
from resources import FOLDER

ROOT = FOLDER.parent
NOTICES = "THIRD-PARTY-LICENCES.txt"

Entry = tuple[str, str, str]
"""PyInstaller's (place in the bundle, source, kind)."""

EXCLUDED_MODULES = [
    *("tkinter", "ssl", "_ssl", "readline", "curses", "sqlite3", "dbm", "pydoc_data", "lib2to3", "xmlrpc"),
    *("pytest", "_pytest", "mypy", "setuptools", "pkg_resources", "pip", "pygments", "rich", "click", "yaml", "psutil"),
    *("matplotlib", "IPython", "pandas", "PIL", "roadrunner", "jitcdde", "symengine", "jinja2", "resources.installers"),
    *("PySide6.QtNetwork", "PySide6.QtQml", "PySide6.QtQuick", "PySide6.QtDBus"),
    *(
        "pyqtgraph.opengl",
        "pyqtgraph.examples",
        "pyqtgraph.jupyter",
        "_hashlib",
        "lxml.objectify",
        "lxml.html",
        "lxml.isoschematron",
        "scipy.io",
        "scipy.datasets",
    ),
]

_UNUSED = re.compile(
    r"PySide6/(Qt/)?translations/"
    r"|plugins/(egldeviceintegrations|generic|networkinformation|tls|xcbglintegrations|wayland-graphics-[^/]*)/"
    r"|plugins/platforms/(lib)?q(eglfs|linuxfb|minimal|minimalegl|vkkhrdisplay|vnc|direct2d)\."
    r"|plugins/imageformats/(lib)?q(gif|icns|jpeg|pdf|tga|tiff|wbmp|webp)\."
    r"|qgtk3|virtualkeyboard|opengl32sw"
    r"|^numba/.*pool[.-]|^pyqtgraph/icons/peegee",
    re.IGNORECASE,
)
# Qt links to these though Ambang draws without OpenGL. PyInstaller leaves them to the system, where an offline
# PC may lack them.
_LINUX_LOADERS = ("libGL.so.1", "libGLX.so.0", "libEGL.so.1", "libGLdispatch.so.0", "libxcb.so.1")


def own_modules() -> list[str]:
    """Commands, panels and sections are imported by name, which PyInstaller cannot follow."""
    files = [file.relative_to(ROOT) for package in ("core", "ui") for file in (ROOT / package).rglob("*.py")]
    return [".".join(file.with_suffix("").parts).removesuffix(".__init__") for file in files]


def own_data() -> list[tuple[str, str]]:
    folders = [path for path in FOLDER.iterdir() if path.is_dir() and path.name not in ("installers", "__pycache__")]
    return [(str(folder), f"resources/{folder.name}") for folder in folders]


def compiled_kernels(scratch: Path) -> list[tuple[str, str]]:
    """Compiled here, so that no student waits for it, even with a home folder that is wiped every day."""
    folder = scratch / "kernels"
    shutil.rmtree(folder, ignore_errors=True)
    precompile(str(folder))
    return [(str(folder / "*.kernel"), SHIPPED.relative_to(ROOT).as_posix())]


def system_loaders() -> list[tuple[str, str]]:
    if sys.platform != "linux":
        return []
    listing = _output(shutil.which("ldconfig") or "/sbin/ldconfig", "-p")
    places = dict(re.findall(r"(\S+) \(libc6,(?:x86-64|AArch64)[^)]*\) => (\S+)", listing))
    return [(places[name], ".") for name in _LINUX_LOADERS]


def trimmed(binaries: list[Entry], datas: list[Entry]) -> tuple[list[Entry], list[Entry]]:
    """Without unused Qt plug-ins, and without the libraries that only they needed."""
    binaries, datas = (
        [entry for entry in group if not _UNUSED.search(_posix(entry[0]))] for group in (binaries, datas)
    )
    if sys.platform == "linux":
        binaries = _still_linked(binaries)
    present = {entry[0] for entry in binaries + datas}
    return binaries, [entry for entry in datas if entry[2] != "SYMLINK" or not _dangles(entry, present)]


def slimmed(binaries: list[Entry], folder: Path) -> list[Entry]:
    """Copies without symbol tables, on Linux. A library that a wheel has re-linked may not survive that, and stays."""
    if sys.platform != "linux":
        return binaries
    slim = []
    for place, source, kind in binaries:
        if kind != "SYMLINK" and "$ORIGIN" not in _output("objdump", "-p", source) and ".libs" not in place:
            copy = folder / "stripped" / place
            copy.parent.mkdir(parents=True, exist_ok=True)
            subprocess.run(["strip", "--strip-unneeded", "-o", copy, source], check=True)
            source = str(copy)
        slim.append((place, source, kind))
    return slim


def notices(binaries: list[Entry], folder: Path) -> list[Entry]:
    """Every licence, once for the About box and once as a text file."""
    listed = [Licence("Ambang", "", (ROOT / "LICENSE").read_text(encoding="utf-8")), *licences()]
    listed += [package_licence(metadata.distribution("pyinstaller")), *_system_licences(binaries)]
    (folder / BUNDLED_LIST).write_text(json.dumps(list(map(asdict, listed))), encoding="utf-8")
    text = "\n\n".join(f"{'=' * 78}\n{entry.name} {entry.version}\n{'=' * 78}\n\n{entry.text}" for entry in listed)
    (folder / NOTICES).write_text(text, encoding="utf-8")
    return [
        (f"resources/licences/{BUNDLED_LIST}", str(folder / BUNDLED_LIST), "DATA"),
        (NOTICES, str(folder / NOTICES), "DATA"),
    ]


def _posix(path: str) -> str:
    return path.replace("\\", "/")


def _dangles(link: Entry, present: set[str]) -> bool:
    return sys.platform == "linux" and link[1] not in present


def _still_linked(binaries: list[Entry]) -> list[Entry]:
    plain = {Path(entry[0]).name: entry for entry in binaries if re.match(r"(PySide6/Qt/lib/)?lib[^/]*$", entry[0])}
    kept = [entry for entry in binaries if entry not in plain.values() or entry[0].startswith("libpython")]
    for entry in kept:  # the list grows as it is walked
        for name in re.findall(r"NEEDED\s+(\S+)", _output("objdump", "-p", entry[1])):
            if name in plain and plain[name] not in kept:
                kept.append(plain[name])
    return kept


def _system_licences(binaries: list[Entry]) -> list[Licence]:
    """Of the libraries that were copied from a Debian or Ubuntu build machine."""
    if not shutil.which("dpkg-query"):
        return []
    names = ["*/" + Path(source).name for _, source, _ in binaries if source.startswith(("/lib", "/usr/lib"))]
    owners = sorted({line.split(":")[0] for line in _output("dpkg-query", "-S", *names).splitlines()})
    files = {owner: Path("/usr/share/doc", owner, "copyright") for owner in owners}
    texts = {
        owner: file.read_text(encoding="utf-8", errors="replace") for owner, file in files.items() if file.is_file()
    }
    cited = sorted({name for text in texts.values() for name in re.findall(r"common-licenses/([\w.-]*\w)", text)})
    common = {name: Path("/usr/share/common-licenses", name) for name in cited}
    return [
        *(
            Licence(owner, _output("dpkg-query", "-Wf${Version} ", owner).split()[0], text)
            for owner, text in texts.items()
        ),
        *(Licence(name, "", file.read_text(encoding="utf-8")) for name, file in common.items() if file.is_file()),
    ]


def _output(*command: str) -> str:
    return subprocess.run(command, capture_output=True, text=True, check=False).stdout
