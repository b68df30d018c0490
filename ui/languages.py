"""Choosing the language, also for Qt's own buttons, menus and file dialogs, which Qt has in no Indonesian."""

import struct
import tomllib
from functools import cache

from PySide6.QtCore import QCoreApplication, QLocale, QTranslator

from core.i18n import LANGUAGES, set_language
from resources import FOLDER

_MAGIC = bytes.fromhex("3cb86418caef9c95cd211cbf60a1bddd")
_HASHES, _MESSAGES = 0x42, 0x69
_END, _TRANSLATION, _SOURCE = 1, 3, 6


def system_language() -> str:
    codes = [name.replace("_", "-").split("-")[0].lower() for name in QLocale.system().uiLanguages()]
    return next((code for code in codes if code in LANGUAGES), "en")


def speak(code: str) -> None:
    set_language(code)
    for other in LANGUAGES:
        if translator := _translator(other):
            (QCoreApplication.installTranslator if other == code else QCoreApplication.removeTranslator)(translator)


@cache
def _translator(code: str) -> QTranslator | None:
    """Not a subclass: Qt translates on its own threads too, and those must not wait for the interpreter."""
    if not (data := _compiled(code)):
        return None
    translator = QTranslator()
    translator.load(data)
    return translator


@cache  # Qt reads these bytes in place, for as long as the translator lives
def _compiled(code: str) -> bytes:
    """The catalogue in Qt's .qm format. A message with no context serves in every context."""
    file = FOLDER / "translations" / f"qt-{code}.toml"
    if not file.is_file():
        return b""
    index, messages = [], b""
    for english, text in tomllib.loads(file.read_text(encoding="utf-8")).items():
        index.append((_elf_hash(english.encode()), len(messages)))
        messages += _block(_TRANSLATION, text.encode("utf-16-be")) + _block(_SOURCE, english.encode()) + bytes([_END])
    hashes = b"".join(struct.pack(">II", *entry) for entry in sorted(index))
    return _MAGIC + _block(_HASHES, hashes) + _block(_MESSAGES, messages)


def _block(tag: int, data: bytes) -> bytes:
    return struct.pack(">BI", tag, len(data)) + data


def _elf_hash(data: bytes) -> int:
    value = 0
    for byte in data:
        value = ((value << 4) + byte) & 0xFFFFFFFF
        value = (value ^ (value >> 24 & 0xF0)) & 0x0FFFFFFF
    return value or 1
