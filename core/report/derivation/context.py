"""What the parts of a derivation share: the model's numbers, the notation, and the way to the child process."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, TypeVar

import sympy

from core.analysis.analyze import analyze
from core.analysis.symbolic.cache import derived
from core.analysis.symbolic.compact import tidied
from core.analysis.symbolic.conditions import Status
from core.analysis.symbolic.evaluate import Numbers, numbers_of, value_of
from core.analysis.symbolic.naming import free_letter, named_sums, own_names, starting_totals
from core.analysis.symbolic.r0 import Generation, next_generation
from core.analysis.symbolic.signs import assumptions_of
from core.child import TimedOut
from core.i18n import tr
from core.jobs import Progress
from core.model.model import TIME, Model, symbol
from core.model.names import latex_name
from core.model.project import Project, Values
from core.report.document import Formula, Math, latex_number
from core.report.latex import latex, printed_symbol

Result = TypeVar("Result")

SECONDS = 15
_LINE = 84


class Context:
    def __init__(self, project: Project, model: Model, values: Values, progress: Progress) -> None:
        self.model, self.values, self.progress = model, values, progress
        self.analysis = analyze(model, values, progress, delays=False, frozen_at=project.frozen_at)
        self.frozen_at = project.frozen_at
        self.sums = named_sums(model)
        self.given: Numbers = {**numbers_of(values), TIME: project.frozen_at}
        self.positive = assumptions_of(model, self.given)
        self._letters = [name.name.partition("_")[0] for name in self.sums]
        self._printed = set(map(latex_name, own_names(model)))
        self._r = r"\mathcal{R}" if self._printed & {f"R_{{{k}}}" for k in range(10)} else "R"
        self.r0 = self.threshold_name(0)
        self.eigenvalue = symbol(self.letter("lambda", "xi", "z"))
        self.force_letter, self.entry_letter = self.letter("phi", "psi", "zeta"), self.letter("j", "m", "u")

    def letter(self, *wishes: str) -> str:
        """One that neither the model nor this derivation has used."""
        self._letters.append(free_letter(self.model, wishes, self._letters))
        return self._letters[-1]

    def spare_letters(self, wishes: str, count: int) -> list[str]:
        """For names that are needed only for a paragraph or two."""
        found: list[str] = []
        for _ in range(count):
            found.append(free_letter(self.model, wishes, self._letters + found))
        return found

    def threshold_name(self, number: int) -> sympy.Symbol:
        return printed_symbol(f"{self._r}_{{{number}}}")

    def capital(self, letter: str) -> str:
        """A customary capital such as V, set upright if the model has a class of that name."""
        return rf"\mathrm{{{letter}}}" if letter in self._printed else letter

    def show(self, expression: Any, variable: object = None) -> str:
        return latex(expression, self.model, variable)

    def math(self, expression: Any) -> Math:
        return Math(self.show(expression))

    def step(self, function: Callable[..., Result], *arguments: Any) -> Result:
        """Raises TimedOut."""
        return derived(function, *arguments, seconds=SECONDS, progress=self.progress)

    @cached_property
    def generation(self) -> Generation | None:
        """None if there is no disease-free state, or the time ran out."""
        point = self.analysis.r0.point
        try:
            return next_generation(self.model, self.given, point, self.progress) if point else None
        except TimedOut:
            return None

    @cached_property
    def numbers(self) -> dict[sympy.Symbol, Any]:
        """Of the parameters, and of the short names made so far. A state stands for its starting value."""
        numbers = dict(self.given) | {
            name: value_of(total, self.given) for name, total in starting_totals(self.model).items()
        }
        if self.generation and self.analysis.r0.point:
            numbers |= self.generation.state.numbers(self.given, self.analysis.r0.point)
        numbers |= {name: value_of(total, numbers) for name, total in self.sums.items()}
        return numbers | {
            name: value_of(radius.formula, numbers)
            for name, radius in self.named_radii.items()
            if radius.formula is not None
        }

    @cached_property
    def named_radii(self) -> dict[sympy.Symbol, Any]:
        """R0 alone, or R₁, R₂, … for several strains."""
        radii = self.generation.radii if self.generation else ()
        return {self.threshold_name(k * (len(radii) > 1)): radius for k, radius in enumerate(radii, 1)}

    def thresholds(self, classes: Iterable[str] | None = None) -> dict[sympy.Expr, sympy.Expr]:
        """Those that are rational, or have a power that is, by that power; only those of `classes` if given."""
        if self.generation is None or self.generation.state.unsolved or self.analysis.r0.value is None:
            return {}
        infected = self.analysis.r0.infected
        wanted = set(infected if classes is None else classes)
        return {
            name**radius.power: (radius.formula**radius.power).xreplace(self.sums)
            for name, radius in self.named_radii.items()
            if radius.kind in ("entry", "trace", "root") and wanted & {infected[i] for i in radius.classes}
        }

    def totals(self, stars: Mapping[sympy.Expr, sympy.Expr]) -> dict[sympy.Expr, sympy.Expr]:
        """The user's names for sums of states, starred if the states are."""
        states = set(self.model.state_symbols)
        sums = {name: total for name, total in self.model.helpers if total.is_Add and set(total.args) <= states}
        named = {symbol(f"{name}_star" if stars else name): total.xreplace(stars) for name, total in sums.items()}
        return {name: total for name, total in named.items() if total.is_Add}

    def tidied(self, rates: Sequence[sympy.Expr], stars: Mapping[sympy.Expr, sympy.Expr]) -> Sequence[sympy.Expr]:
        states = tuple(stars.get(state, state) for state in self.model.state_symbols)
        try:
            return self.step(tidied, tuple(rates), self.totals(stars), states)
        except TimedOut:
            return rates

    def spelled_out(self, formula: sympy.Expr) -> sympy.Expr:
        """In the model's own names."""
        radii = {name: radius.formula for name, radius in self.named_radii.items() if radius.formula is not None}
        return formula.xreplace(radii).xreplace(self.sums)

    def definitions(self, formulas: Mapping[Any, sympy.Expr], numbers: Numbers | None = None) -> Iterator[Formula]:
        """name = formula, with its value if there are `numbers`; short ones share a line."""
        parts = []
        for name, formula in formulas.items():
            text = f"{name if isinstance(name, str) else self.show(name)} = {self.show(formula)}"
            parts.append(text if numbers is None or formula.is_Number else text + equals(value_of(formula, numbers)))
        return in_lines(parts)


def equals(value: float) -> str:
    return f" = {latex_number(value)}" if math.isfinite(value) else ""


def in_lines(parts: Sequence[str]) -> Iterator[Formula]:
    line: list[str] = []
    for part in parts:
        if line and sum(map(_width, [*line, part])) > _LINE:
            yield Formula(r", \quad ".join(line))
            line = []
        line.append(part)
    if line:
        yield Formula(r", \quad ".join(line))


def _width(text: str) -> int:
    """Roughly, in characters."""
    return 8 + len(re.sub(r"\\(frac|left|right)|[{}_^ ]", "", re.sub(r"\\(?!frac|left|right)[A-Za-z]+", "x", text)))


def status_text(status: Status, margin: Math | None) -> tuple[str | Math, ...]:
    if margin and status == "exactly":
        return (tr("exactly when") + " ", margin)
    if margin and status == "whenever":
        return (tr("whenever") + " ", margin)
    return ({"always": tr("always"), "never": tr("never")}.get(status, tr("undecided in symbols")),)
