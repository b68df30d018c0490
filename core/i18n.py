"""English and Indonesian. The English text is the key; the catalogues are in resources/translations."""

import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache

from resources import FOLDER

LANGUAGES = {"en": "English", "id": "Bahasa Indonesia"}

_chosen = "en"
_override: ContextVar[str | None] = ContextVar("language", default=None)


def language() -> str:
    return _override.get() or _chosen


def set_language(code: str) -> None:
    global _chosen
    _chosen = code


@contextmanager
def using_language(code: str) -> Iterator[None]:
    """Speak another language in this thread only, as a report does."""
    token = _override.set(code)
    try:
        yield
    finally:
        _override.reset(token)


@cache
def catalogue(code: str) -> dict[str, str]:
    entries: dict[str, str] = {}
    for file in sorted((FOLDER / "translations" / code).glob("*.toml")):
        entries |= tomllib.loads(file.read_text(encoding="utf-8"))
    return entries


def translated(english: str) -> str:
    """The current language's form of a text that was declared with `mark`."""
    return catalogue(language()).get(english, english)


def tr(english: str, /, **fields: object) -> str:
    """Translate a literal, and fill its {fields}."""
    text = translated(english)
    return text.format(**fields) if fields else text


def mark(english: str) -> str:
    """Declare a literal for translation where the language is not known yet; show it with `translated`."""
    return english
