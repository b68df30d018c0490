"""What Ambang remembers between runs. Losing it is never worth an error."""

import json
from contextlib import suppress
from typing import Any, TypeVar

from core.errors import InputError
from core.folders import settings_folder
from core.storage import write_atomically

Value = TypeVar("Value")

_LARGEST = 1_000_000


class Preferences:
    def __init__(self) -> None:
        self._path = settings_folder() / "preferences.json"
        self._entries = self._read()

    def get(self, key: str, default: Value) -> Value:
        """An entry that is not of the default's type counts as missing."""
        value = self._entries.get(key)
        return value if type(value) is type(default) else default

    def texts(self, key: str) -> list[str]:
        entries: list[Any] = self.get(key, [])
        return [entry for entry in entries if isinstance(entry, str) and "\0" not in entry]

    def set(self, **changes: object) -> None:
        """Written over what is on disk now, so that a second copy of the program keeps its changes."""
        self._entries |= changes
        with suppress(InputError, OSError):
            write_atomically(self._path, json.dumps(self._read() | changes, indent=1).encode("ascii"))

    def _read(self) -> dict[str, Any]:
        try:
            with self._path.open("rb") as file:
                entries = json.loads(file.read(_LARGEST))
        except (OSError, ValueError, RecursionError):
            return {}
        return entries if isinstance(entries, dict) else {}
