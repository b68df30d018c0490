"""Tokens as statements: where each starts and ends in pasted text, and what its left side defines."""

import re
from dataclasses import dataclass, replace
from typing import Literal

from core.i18n import mark, tr
from core.model.grammar import FUNCTIONS
from core.model.messages import EquationError, Ruling, Source
from core.model.tokens import Token, scan

_ENDS_OPEN = {"SIGN", "TIMES", "OVER", "POWER", "EQUALS", "OPEN", "COMPARE"}
_STARTS_OPEN = {"SIGN", "TIMES", "OVER", "POWER", "CLOSE", "COMPARE", "COMMA"}
_CONNECTIVES = {"and", "or", "not"}
_INTRODUCTIONS = {"where", "with", "and", "dengan", "dimana", "dan"}
_NAME = r"[A-Za-z_]\w*"
_DERIVATIVES = [
    re.compile(pattern.replace("X", f"({_NAME})").replace("T", "(?: t)?"))
    for pattern in ("X 'T", "XT '", "d ?XT(?: /)? d ?t", "d(?: /)? d ?t XT", "@ XT", "X @T")
]


@dataclass(frozen=True)
class Statement:
    kind: Literal["rate", "helper", "jump", "start"]
    name: str
    head: Token
    """Spans the left side."""
    body: tuple[Token, ...]
    arguments: tuple[str, ...] = ()
    """Of a helper written as a function, such as N(t) or f(S, I)."""
    time: tuple[Token, ...] = ()
    """Of a jump."""


def read_statements(source: Source, rulings: list[Ruling]) -> list[Statement]:
    lines = [_without_label(line, source, rulings) for line in _lines(scan(source))]
    rows = _joined(_with_whole_derivatives([line for line in lines if line]), source)
    return [_statement(part, source, rulings) for row in rows for part in _separated(row)]


def _lines(tokens: list[Token]) -> list[list[Token]]:
    lines: list[list[Token]] = [[]]
    for token in tokens:
        if token.kind == "NEWLINE":
            lines.append([])
        else:
            lines[-1].append(token)
    return lines


def _shape(tokens: list[Token]) -> str:
    """The tokens as text to match patterns against, with no brackets: `\\frac{dS(t)}{dt}` is "dS t dt"."""
    words = ("@" if token.kind == "DOT" else token.text for token in tokens if token.kind not in ("OPEN", "CLOSE"))
    return " ".join(filter(None, words))


def _without_label(line: list[Token], source: Source, rulings: list[Ruling]) -> list[Token]:
    """Drop an equation number such as (2.1), and the brace that gathers a system."""
    for size in (3, 4):
        if _is_label(line[:size]) and (len(line) == size or line[size].kind in ("WORD", "FRACTION", "DOT")):
            if len(line) == size or _has_equals(line):
                line = line[size:]
        elif len(line) > size and _is_label(line[-size:]) and _may_precede_label(line[-size - 1], line[-size]):
            start, end, line = line[-size].start, line[-1].end, line[:-size]
            template = mark("“{text}” is taken as an equation number, and left out.")
            written = source.text[start:end]
            doubtful = line[-1].kind not in ("COMMA", "STOP") and not written[1:-1].isdigit()
            rulings.append(Ruling(source.place(start, end), template, (("text", written),), doubtful=doubtful))
    braces = sum({"{": 1, "}": -1}.get(token.text, 0) for token in line)
    if line and line[0].text == "{" and braces > 0:
        line = line[1:]
    while line and line[-1].kind == "STOP":
        line = line[:-1]
    return line


def _is_label(tokens: list[Token]) -> bool:
    return re.fullmatch(r"\([1-9]\d?(\.\d{1,2}){0,2}[a-h]?\)", "".join(token.text for token in tokens)) is not None


def _may_precede_label(before: Token, bracket: Token) -> bool:
    if before.kind in ("COMMA", "STOP", "BREAK"):
        return True
    return before.end < bracket.start and before.kind in ("WORD", "NUMBER", "CLOSE") and before.text not in FUNCTIONS


def _with_whole_derivatives(lines: list[list[Token]]) -> list[list[Token]]:
    """A PDF gives dS, dt and the rest of the equation on lines of their own."""
    merged: list[list[Token]] = []
    for line in lines:
        above = merged[-1] if merged and not _has_equals(merged[-1]) else []
        is_numerator = re.fullmatch(rf"d ?({_NAME})?( t)?( /)?", _shape(above))
        if is_numerator and all(token.text in ("-", "/") or set(token.text) == {"_"} for token in line):
            continue
        if (is_numerator and re.match(r"d ?t\b", _shape(line))) or (above and line[0].kind == "EQUALS"):
            above += line
        else:
            merged.append(line)
    return merged


def _has_equals(tokens: list[Token]) -> bool:
    return any(token.kind == "EQUALS" for token in tokens)


def _joined(lines: list[list[Token]], source: Source) -> list[list[Token]]:
    """A line with no = continues the one above, but only across an operator: a stacked fraction is no product."""
    rows: list[list[Token]] = []
    for line in lines:
        if _has_equals(line):
            rows.append(line)
        elif len(line) == 1 and line[0].text in (*_INTRODUCTIONS, "}") and not (rows and _depth(rows[-1])):
            continue
        elif rows and _continues(rows[-1], line):
            repeats_sign = rows[-1][-1].kind == "SIGN" and rows[-1][-1].text == line[0].text
            if repeats_sign and line[0].text == "-":
                cause = tr("A minus ends the line above and starts this one, which could mean either sign.")
                raise EquationError(source.place(line[0].start, line[0].end), cause, tr("Keep one of them."))
            rows[-1] += line
        else:
            advice = tr("Write an equation like S' = -beta*S*I, or start a comment with #.")
            if rows and len(line) < 12:
                advice += " " + tr("If it is part of a pasted fraction, join it to the line above as (top)/(bottom).")
            raise EquationError(source.place(line[0].start, line[-1].end), tr("This line has no “=”."), advice)
    return rows


def _continues(row: list[Token], line: list[Token]) -> bool:
    last, first = row[-1], line[0]
    if last.kind in _ENDS_OPEN or first.kind in _STARTS_OPEN or first.kind == "FRACTION" or first.text == "{":
        return True
    return (last.kind in ("COMMA", "BREAK") or bool({last.text, first.text} & _CONNECTIVES)) and _depth(row) > 0


def _depth(tokens: list[Token]) -> int:
    return sum((token.kind == "OPEN") - (token.kind == "CLOSE") for token in tokens)


def _separated(row: list[Token]) -> list[list[Token]]:
    """Several equations may share a line, with commas or semicolons between and after them."""
    parts: list[list[Token]] = [[]]
    depth = 0
    for index, token in enumerate(row):
        depth += (token.kind == "OPEN") - (token.kind == "CLOSE")
        between_digits = 0 < index < len(row) - 1 and is_decimal_comma(*row[index - 1 : index + 2])
        if depth <= 0 and token.kind in ("COMMA", "BREAK") and not between_digits:
            parts.append([])
        elif depth == 0 and _starts_another(row, index) and _has_equals(parts[-1]):
            parts.append([token])
        else:
            parts[-1].append(token)
    return [part for part in parts if part]


def _starts_another(row: list[Token], index: int) -> bool:
    """A wide space, such as \\quad, before `name =`."""
    before, token = row[index - 1], row[index]
    is_apart = before.kind in ("WORD", "NUMBER", "CLOSE") and token.start - before.end > 1
    return is_apart and [other.kind for other in row[index : index + 2]] == ["WORD", "EQUALS"]


def is_decimal_comma(before: Token, comma: Token, after: Token) -> bool:
    digits = before.text.isdigit() and after.kind == "NUMBER" and "." not in after.text
    return comma.kind == "COMMA" and digits and before.end == comma.start and comma.end == after.start


def _statement(tokens: list[Token], source: Source, rulings: list[Ruling]) -> Statement:
    if len(tokens) > 1 and tokens[0].text in _INTRODUCTIONS and tokens[1].kind in ("WORD", "FRACTION"):
        tokens = tokens[1:]
    if _shape(tokens[:3]) == "at t =":
        return _jump(tokens, source)
    left, right = _sides(tokens, source)
    head = _spanning(left)
    shape = _shape(left)
    for pattern in _DERIVATIVES:
        if match := pattern.fullmatch(shape):
            return Statement("rate", match[1], head, right)
    written = "".join(token.text if token.kind != "WORD" else "w" for token in left)
    if re.fullmatch(r"w(\(w(,w)*\))?", written):
        return Statement("helper", left[0].text, head, right, tuple(token.text for token in left[2::2]))
    if written == "w(0)":
        return Statement("start", left[0].text, head, right)
    if len(right) == 1 and right[0].kind == "WORD" and re.fullmatch(r"w(\(w\))?(\+w(\(w\))?)+", written):
        template = mark("This line is read as the definition of {name}.")
        rulings.append(
            Ruling(source.place(head.start, right[0].end), template, (("name", right[0].text),), doubtful=False)
        )
        return Statement("helper", right[0].text, right[0], tuple(left))
    raise _bad_left_side(written, head, source)


def _sides(tokens: list[Token], source: Source) -> tuple[list[Token], tuple[Token, ...]]:
    equals = [index for index, token in enumerate(tokens) if token.kind == "EQUALS"]
    if not equals:
        advice = tr("Write * for a product. A comma or a semicolon starts another equation.")
        raise EquationError(source.place(tokens[0].start, tokens[-1].end), tr("This part has no “=”."), advice)
    sign = tokens[equals[0]]
    if equals[0] in (0, len(tokens) - 1):
        advice = tr("Write an equation like S' = -beta*S*I, or start a comment with #.")
        raise EquationError(source.place(sign.start, sign.end), tr("One side of this “=” is empty."), advice)
    return tokens[: equals[0]], tuple(tokens[equals[0] + 1 :])


def _spanning(tokens: list[Token]) -> Token:
    return replace(tokens[0], end=tokens[-1].end)


def _bad_left_side(written: str, head: Token, source: Source) -> EquationError:
    place = source.place(head.start, head.end)
    advice = tr("Write S', dS/dt or dS(t)/dt for a state, or one name for a helper.")
    if "''" in written or "^2" in written:
        advice = tr("Write a second derivative as two equations: x' = v and v' = ….")
    if re.match(r"w[*^][/'=]?", written + "=") and "^2" not in written:
        advice = tr("A * is a product. For a starred name, write T^* or T_star everywhere.")
    return EquationError(place, tr("The left side is neither a derivative nor a name."), advice)


def _jump(tokens: list[Token], source: Source) -> Statement:
    colon = next((index for index, token in enumerate(tokens) if token.kind == "COLON"), 0)
    rest = tokens[colon + 1 :]
    if colon < 4 or len(rest) < 3 or (rest[0].kind, rest[1].kind) != ("WORD", "EQUALS"):
        place = source.place(tokens[0].start, tokens[-1].end)
        raise EquationError(place, tr("This jump is incomplete."), tr("Write it like at t = 10: S = S - 100."))
    return Statement("jump", rest[0].text, rest[0], tuple(rest[2:]), time=tuple(tokens[3:colon]))
