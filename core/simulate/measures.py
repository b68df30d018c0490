"""What a sweep measures: `R0`, `max(E + I)`, `final(R)/N` and the like."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import count

import sympy

from core.errors import InputError
from core.i18n import tr
from core.model.build import parse_expression
from core.model.model import TIME, Model

_PART = re.compile(r"(?<![^\W\d])(?<!_)(?:(argmax|argmin|max|min|final)\s*[(\[]|R(?:_?0|₀)(?!\w))")


@dataclass(frozen=True)
class Part:
    """One number from a run. `kind` is the function's name, or `R0`, which has no expression."""

    kind: str
    expression: sympy.Expr = sympy.S.Zero


@dataclass(frozen=True)
class Measures:
    formulas: tuple[sympy.Expr, ...]
    """In the parameters, and in the names of the parts."""
    parts: tuple[tuple[str, Part], ...]


@lru_cache(maxsize=32)
def read_measures(model: Model, texts: Sequence[str]) -> Measures:
    names: dict[Part, str] = {}
    formulas = tuple(_formula(model, text, names) for text in texts)
    return Measures(formulas, tuple((name, part) for part, name in names.items()))


def _formula(model: Model, text: str, names: dict[Part, str]) -> sympy.Expr:
    """Each part gives way to a name, padded so that an error's column still points into what was typed."""
    outer, position = "", 0
    while match := _PART.search(text, position):
        end = _closing(text, match.end()) if match[1] else match.end()
        if end is None:  # the language's own max(a, b), or a mistake that its parser will locate
            outer, position = outer + text[position : match.end()], match.end()
            continue
        part = Part("R0")
        if match[1]:
            inside = " " * match.end() + text[match.end() : end - 1]
            part = Part(match[1], parse_expression(inside, model, source=tr("measure")))
        name = names.setdefault(part, _unused_name(model, "".join([text, *names.values()])))
        outer, position = outer + text[position : match.start()] + f"({name})".ljust(end - match.start()), end
    formula = parse_expression(outer + text[position:], model, extra=names.values(), source=tr("measure"))
    if formula.has(TIME, *model.state_symbols, *(lag.symbol for lag in model.lags)):
        raise InputError(
            tr(
                "The measure “{text}” changes with time. Put it inside max, min, final, argmax or argmin.",
                text=text,
            )
        )
    return formula


def _closing(text: str, start: int) -> int | None:
    """Just past the bracket that closes a single argument."""
    depth = 1
    for position in range(start, len(text)):
        depth += (text[position] in "([") - (text[position] in ")]")
        if depth == 0:
            return position + 1
        if depth == 1 and text[position] in ",;":
            break
    return None


def _unused_name(model: Model, text: str) -> str:
    taken = {*model.states, *model.parameters, *dict(model.helpers)}
    return next(name for index in count(1) if (name := f"q{index}") not in taken and name not in text)
