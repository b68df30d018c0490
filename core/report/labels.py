"""The small markup of a figure's labels: `R_0`, `β_{vh}`, `10^{-3}`. A backslash keeps `_`, `^` or itself as text."""

import re
from functools import lru_cache

from core.model.names import ACCENTS, GREEK, split_marks, split_name

Run = tuple[str, int]
"""Text, and its height: -1 lowered, 0 on the line, 1 raised."""

# The underscore inside a word such as new_cases is no subscript.
_MARKUP = re.compile(r"\\([_^\\])|([_^])\{([^{}]*)\}|(_)([^\W_])(?![^\W_])|(\^)([^\s{}\\])")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


@lru_cache(maxsize=2048)
def runs(label: str) -> tuple[Run, ...]:
    label = _CONTROL.sub(" ", label)
    found: list[Run] = []
    line, start = "", 0
    for match in _MARKUP.finditer(label):
        line, start = line + label[start : match.start()], match.end()
        if match[1]:
            line += match[1]
            continue
        sign, text = (group for group in match.groups() if group is not None)
        found += [(line, 0), (text, -1 if sign == "_" else 1)]
        line = ""
    return tuple(run for run in [*found, (line + label[start:], 0)] if run[0])


def literal(text: str) -> str:
    """A label that shows exactly this text."""
    return re.sub(r"[_^\\]", r"\\\g<0>", text)


def name_label(name: str) -> str:
    """The label of a spelled name: `beta_vh` gives `β_{vh}`."""
    bare, accent, raised = split_marks(name)
    base, subscript = split_name(bare)
    base = literal(GREEK.get(base, base)) + ACCENTS.get(accent, "")
    lowered = ",".join(GREEK.get(part, part) for part in subscript.split("_") if part)
    return (f"{base}_{{{lowered}}}" if lowered else base) + raised


def typed_label(text: str) -> str:
    """A label as a user types it, with `\\beta` for β."""
    return re.sub(r"\\\\|\\([A-Za-z]+)", lambda match: GREEK.get(match[1], match[0]), text)


def plain_label(label: str) -> str:
    """The label on one level, for a CSV header or a screen reader."""
    return "".join(("", "^", "_")[height] + text for text, height in runs(label))
