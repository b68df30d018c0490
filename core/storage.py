"""Reading text however it was saved, and writing files so that a failure leaves the old one whole."""

import codecs
import contextlib
import errno
import os
import shutil
import sys
import time
import uuid
from pathlib import Path

from core.errors import InputError
from core.i18n import tr

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_REPLACE_ATTEMPTS = 10 if sys.platform == "win32" else 1


def decode_text(data: bytes) -> str:
    """UTF-8, UTF-16 or Windows-1252, with or without a byte-order mark. Every line ends in a line feed."""
    for encoding in _encodings(data):
        with contextlib.suppress(UnicodeDecodeError):
            text = data.decode(encoding)
            if "\0" not in text:
                return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    raise InputError(tr("This is not a text file in UTF-8, UTF-16 or Windows-1252."))


def _encodings(data: bytes) -> tuple[str, ...]:
    for byte_order_mark, encoding in _MARKS:
        if data.startswith(byte_order_mark):
            return (encoding,)
    even, odd = data[0::2].count(0), data[1::2].count(0)
    if abs(even - odd) > len(data) / 4:  # Latin letters in UTF-16 are half zeros
        return ("utf-16-be" if even > odd else "utf-16-le",)
    return ("utf-8",) if data.startswith(codecs.BOM_UTF8) else ("utf-8", "cp1252")


def read_bytes(path: str | Path, largest: int) -> bytes:
    """The file's content, refused if it has more than `largest` bytes."""
    try:
        with open(path, "rb") as file:
            data = file.read(largest + 1)
    except (OSError, ValueError) as error:
        raise InputError(tr("Cannot read “{path}”: {reason}.", path=path, reason=_reason(error))) from None
    if len(data) > largest:
        raise InputError(tr("“{path}” is larger than the limit of {size} MB.", path=path, size=f"{largest / 1e6:g}"))
    return data


def write_atomically(path: str | Path, data: bytes) -> None:
    """Write beside the file and then swap, so that it is always either the old content or the new."""
    try:
        _write(Path(os.path.realpath(path)), data)
    except (OSError, ValueError) as error:
        raise InputError(tr("Cannot save “{path}”: {reason}.", path=path, reason=_reason(error))) from None


def _write(target: Path, data: bytes) -> None:
    if target.exists():
        if not target.is_file():  # a device or a pipe must not be swapped for a file
            target.write_bytes(data)
            return
        if not os.access(target, os.W_OK) or not target.stat().st_mode & 0o222:
            raise PermissionError
    draft = target.with_name(f".ambang-{uuid.uuid4().hex[:12]}.tmp")
    try:
        with open(draft, "xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with contextlib.suppress(OSError):  # a new file, or a USB stick that has no modes
            shutil.copymode(target, draft)
        _swap(draft, target)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def _swap(draft: Path, target: Path) -> None:
    for _ in range(_REPLACE_ATTEMPTS - 1):
        with contextlib.suppress(PermissionError):  # Windows' virus scanner holds a new file for a moment
            return os.replace(draft, target)
        time.sleep(0.05)
    return os.replace(draft, target)


def _reason(error: Exception) -> str:
    code = getattr(error, "errno", None)
    if isinstance(error, FileNotFoundError | NotADirectoryError):
        return tr("there is no such file or folder")
    if isinstance(error, IsADirectoryError):
        return tr("it is a folder")
    if isinstance(error, PermissionError) or code == errno.EROFS:
        return tr("the file or its folder is read-only, protected, or in use by another program")
    if code in (errno.ENOSPC, errno.EDQUOT):
        return tr("the disk is full")
    return getattr(error, "strerror", None) or str(error)
