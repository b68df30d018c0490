"""Fits a formula to a width, for the screen and every writer: it breaks lines, and names what cannot be broken."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise, zip_longest

from core.i18n import tr
from core.report.document import Math, Spans
from core.report.latex_atoms import atoms, cells, inside, pieces
from core.report.typeset import typeset

INDENT = 1.5
"""Of a continued line, in em."""

_LEAD = INDENT + 1.5  # and an operator
_NARROWEST = 8.0
_LONGEST_MEASURED = 3000
_SPACES = {r"\quad", r"\qquad"}
_RELATIONS = {"=", "<", ">", r"\le", r"\leq", r"\ge", r"\geq", r"\ne", r"\neq", r"\approx", r"\equiv", r"\in"}
_RELATIONS |= {r"\iff", r"\implies", r"\Rightarrow", r"\Leftrightarrow", r"\Longleftrightarrow", r"\to"}
_SIGNS = {"+", "-", r"\pm", r"\mp"}
_PRODUCTS = {r"\cdot", r"\times"}
_OPERATORS = _RELATIONS | _SIGNS | _PRODUCTS
_DEPTH = {size + bracket: 1 for size in ("", r"\Bigl") for bracket in ("(", "[", r"\{")}
_DEPTH |= {size + bracket: -1 for size in ("", r"\Bigr") for bracket in (")", "]", r"\}")}
_COLUMN_GAP = 1.0
_FENCES = 1.8

_Rule = Callable[[str, str, int], bool]
# Where a line may end, best first: given the atoms before and after the place, and its depth in plain brackets.
_BREAKS: tuple[_Rule, ...] = (
    lambda before, after, depth: before in _SPACES and after not in _SPACES,
    lambda before, after, depth: after in _RELATIONS and depth <= 0,
    lambda before, after, depth: after in _SIGNS and before not in _OPERATORS | {","} and depth <= 0,
    lambda before, after, depth: depth <= 0 and _step(before) < 0 and after.startswith(("(", r"\left", r"\Bigl")),
    lambda before, after, depth: before in ",;:" or (after in _RELATIONS and before not in _OPERATORS),
    lambda before, after, depth: after in _SIGNS and before not in _OPERATORS and _step(before) <= 0,
    lambda before, after, depth: before not in _OPERATORS and _step(before) <= 0 <= _step(after),
)
_BETWEEN_FACTORS = 3


@dataclass(frozen=True)
class Line:
    latex: str
    continued: bool = False
    """It goes on from the line above, and is indented."""


def formula_width(latex: str, inline: bool = False) -> float:
    """In em. What is far too long for any line is not typeset to find that out."""
    if len(latex) > _LONGEST_MEASURED and r"\begin" not in latex:
        return len(latex) / 10
    return typeset(latex, inline).width


def fit_formula(latex: str, width: float, inline: bool = False) -> tuple[Line, ...]:
    """Lines of at most `width` em, except where one symbol or number alone is wider."""
    if formula_width(latex, inline) <= width:
        return (Line(latex),)
    return _Fitter(max(width, _NARROWEST), inline, latex).lines()


def unnamed_width(latex: str) -> float:
    """The least width at which breaking lines is enough, and no part needs a name."""
    parts = [part for atom in atoms(latex) for part in _opened(atom) or [atom]]
    widths = [formula_width(part) + (_LEAD if place else 0) for place, part in enumerate(parts) if len(part) >= 12]
    return max(widths, default=0.0) + 0.01


def fit_spans(spans: Spans, width: float) -> Spans:
    """The same text, in which each formula that is too wide has become several lines."""
    fitted: list[str | Math] = []
    for span in spans:
        if isinstance(span, Math):
            for line in fit_formula(span.latex, width, inline=True):
                fitted += [Math(line.latex), "\n"]
            fitted.pop()
        else:
            fitted.append(span)
    return tuple(fitted)


class _Fitter:
    def __init__(self, width: float, inline: bool, latex: str) -> None:
        self._width = width
        self._inline = inline
        self._latex = latex
        self._letters = (rf"\mathcal{{{letter}}}" for letter in "QMNBCDGHJKUWXYZ" * 99)
        self._letter = self._new_letter()
        self._names: dict[str, str] = {}
        self._definitions: list[str] = []

    def lines(self) -> tuple[Line, ...]:
        lines = self._broken(self._latex)
        lead = rf"\text{{{tr('where')}}} \quad "
        while self._definitions:  # more come while definitions name their own parts
            together = [self._definitions.pop(0)]
            while self._definitions and max(map(self._measure, (together[0], self._definitions[0]))) < self._width / 2:
                together.append(self._definitions.pop(0))
            lines += self._broken(lead + r", \quad ".join(together))
            lead = ""
        return tuple(lines)

    def _new_letter(self) -> str:
        return next((letter for letter in self._letters if letter not in self._latex), r"\mathcal{Q}")

    def _measure(self, latex: str) -> float:
        return formula_width(latex, self._inline)

    def _broken(self, latex: str) -> list[Line]:
        if self._measure(latex) <= self._width:
            return [Line(latex)]
        room = self._width - _LEAD
        first, *rest = atoms(latex)
        parts = self._narrowed(first, self._width) + [narrow for atom in rest for narrow in self._narrowed(atom, room)]
        rows: list[list[str]] = []
        used = lead = 0.0
        for chunk in self._chunks(parts, 0):
            size = self._measure(_continuing(chunk) if rows else "".join(chunk))
            if rows and 0.85 * self._width < used + size <= self._width:  # the sum lacks the spaces between chunks
                used = self._measure("".join(rows[-1] + chunk)) - size + lead
            if rows and used + size <= self._width:
                rows[-1] += chunk
                used += size
            else:
                lead = INDENT + (1.3 if _is_factor(rows[-1], chunk) else 0.5) if rows else 0.0
                used = size + lead
                rows.append(list(chunk))
        return [Line("".join(rows[0]).strip())] + [
            Line(_continuing([r"\times "] * _is_factor(above, row) + row), True) for above, row in pairwise(rows)
        ]

    def _chunks(self, parts: list[str], level: int) -> list[list[str]]:
        """Runs of atoms that fit a line, cut at the best kind of place that makes them fit."""
        room = self._width - INDENT - (1.3 if level > _BETWEEN_FACTORS else 0)
        if level == len(_BREAKS) or len(parts) == 1 or self._measure(_continuing(parts)) <= room:
            return [parts]
        runs = [[parts[0]]]
        depth = 0
        for before, after in pairwise(parts):
            depth += _step(before.strip())
            if _BREAKS[level](before.strip(), after.strip(), depth):
                runs.append([])
            runs[-1].append(after)
        return [chunk for run in runs for chunk in self._chunks(run, level + 1)]

    def _narrowed(self, atom: str, room: float) -> list[str]:
        if len(atom) < 12 or self._measure(atom) <= room:
            return [atom]
        if words := re.fullmatch(r"\\text\{([^{}]*)\}\s*", atom):
            return [rf"\text{{{word}}}" for word in re.findall(r"\s*\S+\s*", words[1])]
        if atom.startswith((r"\mathit", r"\mathrm", r"\text")):
            return [atom]
        if opened := _opened(atom):
            return [narrow for part in opened for narrow in self._narrowed(part, room - 1)]
        parts = pieces(atom)
        for place in sorted(range(len(parts)), key=lambda place: -len(parts[place])):
            if group := inside(parts[place]):
                parts[place] = self._narrowed_group(*group, room)
                if self._measure("".join(parts)) <= room:
                    break
        return ["".join(parts)]

    def _narrowed_group(self, opening: str, content: str, closing: str, room: float) -> str:
        if opening.startswith(r"\begin"):
            return self._narrowed_matrix(opening, cells(content), closing, room)
        inner = atoms(content.strip())
        if len(inner) == 1:
            content = "".join(self._narrowed(inner[0], room - _FENCES))
        elif self._measure(content) > 3:
            content = self._named(content)
            if opening.replace(" ", "") == r"\left(":
                return f"{{{content}}}"
        return f"{opening} {content} {closing}"

    def _narrowed_matrix(self, opening: str, rows: list[list[str]], closing: str, room: float) -> str:
        sizes = {(i, j): self._measure(cell) for i, row in enumerate(rows) for j, cell in enumerate(row)}
        name_size = self._measure(self._letter + "_{10}")

        def total(largest: float) -> float:
            kept = [[sizes[i, j] for j in range(len(row))] for i, row in enumerate(rows)]
            columns = zip_longest(*kept, fillvalue=0.0)
            widths = [max(size if size <= largest else name_size for size in column) for column in columns]
            return sum(widths) + _COLUMN_GAP * (len(widths) - 1) + _FENCES

        limits = sorted({name_size, *(size for size in sizes.values() if size > name_size)}, reverse=True)
        largest = next((limit for limit in limits if total(limit) <= room), name_size)
        if total(largest) > room and "matrix" in opening:
            return self._listed(opening, rows)
        named = [
            " & ".join(self._named(cell) if sizes[i, j] > largest else cell for j, cell in enumerate(row))
            for i, row in enumerate(rows)
        ]
        return opening + " " + r" \\ ".join(named) + " " + closing

    def _listed(self, opening: str, rows: list[list[str]]) -> str:
        """A matrix with too many columns for the line becomes a list of its entries."""
        letter = self._new_letter()
        entries = [
            f"{letter}_{{{i},{j}}} = {cell}"
            for i, row in enumerate(rows, 1)
            for j, cell in enumerate(row, 1)
            if cell != "0"
        ]
        if len(entries) < sum(map(len, rows)):
            entries.append(rf"{letter}_{{i,j}} = 0 \text{{ {tr('elsewhere')}}}")
        self._definitions.append(r", \quad ".join(entries))
        matrix = rf"\left({letter}_{{i,j}}\right)_{{{len(rows)} \times {len(rows[0])}}}"
        return rf"\det {matrix}" if "vmatrix" in opening else matrix

    def _named(self, content: str) -> str:
        content = content.strip()
        if content not in self._names:
            self._names[content] = f"{self._letter}_{{{len(self._names) + 1}}}"
            self._definitions.append(f"{self._names[content]} = {content}")
        return self._names[content]


def _step(atom: str) -> int:
    """1 if the atom opens a plain bracket, and -1 if it closes one, which may carry a power."""
    return _DEPTH.get(re.split("[_^]", atom)[0].strip(), 0)


def _opened(atom: str) -> list[str] | None:
    """The atoms of a bracket that carries no power, with plain brackets, which may stand on different lines."""
    group = inside(atom.strip()) if len(pieces(atom.strip())) == 1 else None
    if group is None:
        return None
    left, right = group[0].removeprefix(r"\left").strip(), group[2].removeprefix(r"\right").strip()
    if left not in _DEPTH or right not in _DEPTH or r"\begin" in group[1]:
        return None
    if "frac" in group[1]:
        left, right = r"\Bigl" + left, r"\Bigr" + right
    return [left, *atoms(group[1].strip()), right + " "]


def _continuing(parts: list[str]) -> str:
    """An empty group keeps a leading sign spaced as an operation."""
    return ("{} " if parts[0].strip() in _OPERATORS else "") + "".join(parts).strip()


def _is_factor(above: list[str], row: list[str]) -> bool:
    """The break falls inside a product that has no sign of its own."""
    before, after = above[-1].strip(), row[0].strip()
    spacing = before in _SPACES | {",", ";", ":", "\\", r"\,", r"\;"} or after in _SPACES | {",", ";", ":", "/"}
    return not (spacing or after in _OPERATORS or before.startswith(r"\text") or after.startswith(r"\text"))
