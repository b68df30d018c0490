"""Where Ambang keeps its settings and caches. Each folder exists and can be written to when it is handed out."""

import atexit
import os
import shutil
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path

from resources import FOLDER

_PORTABLE_MARK = "portable.txt"
_PORTABLE_FOLDER = "ambang-data"


def settings_folder() -> Path:
    return _first_writable("settings", _platform_settings)


def cache_folder() -> Path:
    return _first_writable("cache", _platform_cache)


def is_temporary(folder: Path) -> bool:
    """Whether this is the stand-in for an unwritable home, which goes when the program ends."""
    return bool(_private_folder.cache_info().currsize) and folder.is_relative_to(_private_folder())


def _first_writable(part: str, platform_place: Callable[[], Path]) -> Path:
    if chosen := os.environ.get("AMBANG_HOME"):
        places = [Path(chosen).absolute() / part]
    else:
        places = [folder / _PORTABLE_FOLDER / part for folder in _program_folders() if _is_portable(folder)]
        with suppress(RuntimeError):  # the account has no home at all
            places.append(platform_place())
    for place in places:
        if _can_write(place):
            return place
    place = _private_folder() / part
    place.mkdir(parents=True, exist_ok=True)
    return place


def _program_folders() -> list[Path]:
    if not getattr(sys, "frozen", False):
        return [FOLDER.parent]
    program = Path(sys.executable).resolve()
    return [program.parent, *(folder.parent for folder in program.parents if folder.suffix == ".app")]


def _is_portable(folder: Path) -> bool:
    return os.path.isfile(folder / _PORTABLE_MARK)


def _platform_settings() -> Path:
    if sys.platform == "win32":
        return _from_environment("APPDATA", "AppData/Roaming") / "Ambang"
    if sys.platform == "darwin":
        return Path.home() / "Library/Application Support/Ambang"
    return _from_environment("XDG_CONFIG_HOME", ".config") / "ambang"


def _platform_cache() -> Path:
    if sys.platform == "win32":
        return _from_environment("LOCALAPPDATA", "AppData/Local") / "Ambang" / "Cache"
    if sys.platform == "darwin":
        return Path.home() / "Library/Caches/Ambang"
    return _from_environment("XDG_CACHE_HOME", ".cache") / "ambang"


def _from_environment(variable: str, below_home: str) -> Path:
    place = Path(os.environ.get(variable, ""))
    return place if place.is_absolute() else Path.home() / below_home


def _can_write(folder: Path) -> bool:
    """Tried for real, since permission bits say little on Windows and on network drives.

    Not with `tempfile`, which on Windows retries a refused folder two thousand million times.
    """
    probe = folder / f".probe-{os.urandom(6).hex()}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError:
        return False
    return True


@cache
def _private_folder() -> Path:
    """Never a fixed name: compiled code is loaded from here, so nobody else may have prepared it."""
    folder = Path(tempfile.mkdtemp(prefix="ambang-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder
