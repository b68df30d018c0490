"""What the reader of equations tells the user: mistakes, and readings that could have gone another way."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

from core.errors import InputError
from core.i18n import mark, tr, translated

EQUATIONS = mark("equations")


@dataclass(frozen=True)
class Place:
    """A stretch of a text. Lines and columns count from 1."""

    source: str
    line: int
    column: int
    length: int

    def __str__(self) -> str:
        source = translated(EQUATIONS) if self.source == EQUATIONS else self.source
        return tr("{source}, line {line}, column {column}", source=source, line=self.line, column=self.column)


@dataclass(frozen=True)
class Source:
    """A text, and its name in messages."""

    name: str
    text: str

    def place(self, start: int, end: int) -> Place:
        line_start = self.text.rfind("\n", 0, start) + 1
        return Place(self.name, self.text.count("\n", 0, start) + 1, start - line_start + 1, max(end - start, 1))


class EquationError(InputError):
    """`suggestion` is a sentence of advice; `replacement`, if there is one, is text that mends the place."""

    def __init__(self, place: Place, cause: str, suggestion: str = "", replacement: str | None = None) -> None:
        super().__init__(f"{place}: {cause} {suggestion}".rstrip())
        self.place, self.cause, self.suggestion, self.replacement = place, cause, suggestion, replacement
        self.source, self.line, self.column, self.length = place.source, place.line, place.column, place.length

    def __reduce__(self) -> tuple[Any, ...]:
        return EquationError, (self.place, self.cause, self.suggestion, self.replacement)


@dataclass(frozen=True)
class Ruling:
    """How doubtful text was read. It is worded when shown, since it is cached."""

    place: Place
    template: str
    fields: tuple[tuple[str, str], ...]
    declare: str | None = None
    """Declaring this name as a parameter gives the other reading."""
    replacement: str | None = None
    """Or this text, put in the place, does."""
    doubtful: bool = True
    """False where any other reading is far-fetched, so that commands need not warn of it."""

    @property
    def is_split(self) -> bool:
        """A word was read as a product of names."""
        return self.declare is not None and "reading" in dict(self.fields)

    @property
    def message(self) -> str:
        return translated(self.template).format(**dict(self.fields))


def closest(name: str, known: Iterable[str]) -> str | None:
    """The known name that `name` is most likely a slip for."""
    by_lower_case = {other.lower(): other for other in reversed(list(known)) if other != name}
    close = get_close_matches(name.lower(), by_lower_case, n=1, cutoff=0.7)
    return by_lower_case[close[0]] if close else None


def did_you_mean(name: str | None) -> str:
    return tr("Did you mean “{name}”?", name=name) if name else ""
