"""The licences of what Ambang is built on."""

import json
import platform
import re
import sysconfig
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

from resources import FOLDER

BUNDLED_LIST = "bundled.json"
"""Written by build.spec, since a frozen program has no package metadata."""

_LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)


@dataclass(frozen=True)
class Licence:
    name: str
    version: str
    text: str


def licences() -> tuple[Licence, ...]:
    bundled = FOLDER / "licences" / BUNDLED_LIST
    if bundled.is_file():
        return tuple(Licence(**entry) for entry in json.loads(bundled.read_text(encoding="utf-8")))
    found = [*map(package_licence, _needed("ambang")), _python()]
    shipped = {file.stem: file.read_text(encoding="utf-8") for file in (FOLDER / "licences").glob("*.txt")}
    texts = {name: Licence(name, "", text) for name, text in shipped.items()}
    for licence in found:
        texts[licence.name] = Licence(licence.name, licence.version, shipped.get(licence.name, licence.text))
    return tuple(sorted(texts.values(), key=lambda licence: licence.name.lower()))


def package_licence(package: metadata.Distribution) -> Licence:
    files = [file for file in package.files or () if ".dist-info" in str(file) and _LICENCE_FILE.search(str(file))]
    texts = [Path(str(file.locate())).read_text(encoding="utf-8", errors="replace") for file in files]
    stated = (package.metadata.get_all("License-Expression") or package.metadata.get_all("License") or [""])[0]
    return Licence(package.name, package.version, "\n\n".join(texts) or stated)


def _needed(root: str) -> list[metadata.Distribution]:
    """The installed packages that `root` requires, directly or not, without their extras."""
    found: dict[str, metadata.Distribution] = {}
    waiting = [root]
    while waiting:
        try:
            package = metadata.distribution(waiting.pop())
        except metadata.PackageNotFoundError:
            continue
        if package.name not in found:
            found[package.name] = package
            wanted = (line for line in package.requires or () if not re.search(r"extra\s*==", line))
            waiting += [re.split(r"[^\w.-]", line)[0] for line in wanted]
    return [package for name, package in found.items() if name != root]


def _python() -> Licence:
    places = (
        Path(sysconfig.get_path("stdlib"), "LICENSE.txt"),
        Path(sysconfig.get_config_var("installed_base"), "LICENSE.txt"),
    )
    text = next((place.read_text(encoding="utf-8") for place in places if place.is_file()), "PSF-2.0")
    return Licence("Python", platform.python_version(), text)
