"""Checks a student's R0 and Routh cells, given as numbers or as formulas.

A formula that gives the right number is tried again at other values, which tells a right formula from one
that is right only by coincidence.
"""

import math
import random
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Literal

import sympy

from core.analysis.analyze import analyze
from core.analysis.results import Analysis, Equilibrium
from core.analysis.symbolic.evaluate import Numbers, numbers_of, value_of
from core.errors import InputError
from core.i18n import tr
from core.jobs import Progress
from core.model.build import parse_expression
from core.model.messages import EquationError
from core.model.model import TIME, Model
from core.model.project import Values
from core.numbers import exact, parse_number

Question = Literal["r0", "right"] | tuple[int, int]
"""R0, the number of roots right of the axis, or the row and column of a Routh cell."""
Outcome = Literal["right", "coincidence", "wrong", "undecided", "unreadable"]

_ROUNDING = 5e-3
_EXACT = 1e-7
_TRIALS = 3
_DISTANT_TRIALS = 6
_FARTHEST = 3
_NUDGES = (0.05, 0.05, 0.05, 0.005, 0.005, 0.005)
_R0_NAMES = ("R0", "R_0")


@dataclass(frozen=True)
class Mark:
    outcome: Outcome
    message: str


@dataclass(frozen=True)
class _Case:
    values: Values
    analysis: Analysis
    equilibrium: Equilibrium | None

    def expected(self, question: Question) -> float | None:
        if question == "r0":
            return self.analysis.r0.value
        table = self.equilibrium.routh if self.equilibrium else None
        if table is None or isinstance(question, str):
            return table.right if table else None
        row, column = question
        if row >= len(table.rows) or column >= len(table.rows[row].cells) or table.rows[row].cells[column].order:
            return None
        return table.rows[row].cells[column].value

    def numbers(self, question: Question) -> Numbers:
        """A state, plain or starred, stands for its value at the equilibrium that the question is about."""
        point = (self.analysis.r0.point if question == "r0" else self.equilibrium and self.equilibrium.point) or {}
        extra = {f"{name}_star": value for name, value in point.items()}
        if self.analysis.r0.value is not None:
            extra |= dict.fromkeys(_R0_NAMES, self.analysis.r0.value)
        parameters = {name: value for name, value in self.values.items() if name not in self.analysis.states}
        return {**numbers_of(extra), **numbers_of(parameters), **numbers_of(point)}

    @property
    def shape(self) -> tuple[object, ...]:
        """Another case asks the same questions only if this is the same."""
        point = self.equilibrium
        rows = tuple(row.origin for row in point.routh.rows) if point and point.routh else ()
        return (point.variables, _absent(point.point), rows) if point else ()


def _absent(point: Mapping[str, float] | None) -> list[str]:
    return [name for name, value in (point or {}).items() if value == 0]


def check_answers(
    model: Model,
    values: Values,
    equilibrium: int,
    answers: Mapping[Question, str],
    frozen_at: float = 0,
    progress: Progress | None = None,
) -> dict[Question, Mark]:
    """`equilibrium` is a place among those that `analyze` lists. An empty answer gets no mark."""
    checker = _Checker(model, values, equilibrium, exact(frozen_at), progress or Progress())
    return {question: checker.judged(question, text.strip()) for question, text in answers.items() if text.strip()}


class _Checker:
    def __init__(self, model: Model, values: Values, place: int, frozen_at: Fraction, progress: Progress) -> None:
        self._model, self._frozen_at, self._progress = model, frozen_at, progress
        analysis = self._analysis(values)
        self._here = _Case(
            values, analysis, analysis.equilibria[place] if 0 <= place < len(analysis.equilibria) else None
        )

    def judged(self, question: Question, text: str) -> Mark:
        self._progress.check()
        expected = self._here.expected(question)
        if expected is None:
            return Mark("undecided", tr("This has no value here, so the answer cannot be checked."))
        try:
            answer = self._parsed(text, question)
        except EquationError as error:
            return Mark("unreadable", f"{error.cause} {error.suggestion}".strip())
        except InputError as error:
            return Mark("unreadable", str(error))
        if not self._agrees(answer, question, self._here, _EXACT if question == "right" else _ROUNDING):
            return Mark("wrong", tr("Not right yet."))
        return self._judged_formula(answer, question) if answer.free_symbols else Mark("right", tr("Right."))

    def _parsed(self, text: str, question: Question) -> sympy.Expr:
        with suppress(InputError):
            return sympy.Rational(*parse_number(text).as_integer_ratio())
        model = self._model
        extra = [f"{name}_star" for name in model.states] + list(_R0_NAMES if question != "r0" else ())
        own = {*model.states, *model.parameters, *(name for name, _ in model.helpers)}
        return model.undelayed(
            parse_expression(text, model, extra=[n for n in extra if n not in own], source=tr("answer"))
        )

    def _judged_formula(self, answer: sympy.Expr, question: Question) -> Mark:
        cases = [case for case in self._nearby if case.expected(question) is not None]
        cases = [case for case in cases if question == "r0" or case.shape == self._here.shape]
        cases += self._distant if question == "r0" else []
        if not cases:
            return Mark("undecided", tr("It gives the right number, but it could not be tried at other values."))
        if all(self._agrees(answer, question, case, _EXACT) for case in cases):
            return Mark("right", tr("Right, and the formula also holds at other values."))
        return Mark("coincidence", tr("It gives the right number here, but not at other values: check the formula."))

    def _agrees(self, answer: sympy.Expr, question: Question, case: _Case, tolerance: float) -> bool:
        numbers, expected = {**case.numbers(question), TIME: self._frozen_at}, case.expected(question)
        terms = [value_of(term, numbers) for term in sympy.Add.make_args(answer)]
        round_off = 1e-11 * sum(map(abs, terms)) if len(terms) > 1 else 0.0
        if expected is None or not math.isfinite(round_off):
            return False
        return math.isclose(sum(terms), expected, rel_tol=tolerance, abs_tol=round_off)

    def _analysis(self, values: Values) -> Analysis:
        return analyze(self._model, values, self._progress, delays=False, frozen_at=self._frozen_at)

    @cached_property
    def _nearby(self) -> list[_Case]:
        """Large nudges first. A parameter that is zero is moved too, unless that changes the kind of answer."""
        chance = random.Random(0)
        cases: list[_Case] = []
        alike = 0
        for turn, size in enumerate(_NUDGES):
            with suppress(InputError):
                cases.append(self._followed(self._nudged(chance, size, zeros=turn % 3 == 0)))
                alike += cases[-1].shape == self._here.shape
            if alike == _TRIALS:
                break
        return cases

    @cached_property
    def _distant(self) -> list[_Case]:
        """Far from here another strain may give R0. Values at which the method does not apply are no test."""
        chance = random.Random(1)
        cases = []
        for _ in range(_DISTANT_TRIALS):
            factors = {name: exact(_FARTHEST ** chance.uniform(-1, 1), 2) for name in self._model.parameters}
            values = {name: value * factors.get(name, 1) for name, value in self._here.values.items()}
            with suppress(InputError):
                analysis = self._analysis(values)
                if analysis.r0.value is not None and all(condition.holds for condition in analysis.r0.conditions):
                    cases.append(_Case(values, analysis, None))
        return [case for case in cases if _absent(case.analysis.r0.point) == _absent(self._here.analysis.r0.point)]

    def _nudged(self, chance: random.Random, size: float, zeros: bool) -> Values:
        values = self._here.values
        least = min((abs(value) for value in values.values() if value), default=Fraction(1))
        nudged = {}
        for name, value in values.items():
            share = exact(size * chance.uniform(0.2, 1), 3)
            if value:
                nudged[name] = value * (1 + share * chance.choice((-1, 1)))
            else:
                nudged[name] = least * share if zeros and name in self._model.parameters else value
        return nudged

    def _followed(self, values: Values) -> _Case:
        analysis, here = self._analysis(values), self._here.equilibrium
        if here is None:
            return _Case(values, analysis, None)
        same = [point for point in analysis.equilibria if point.kind == here.kind]
        nearest = min(same, key=lambda other: math.dist(other.point.values(), here.point.values()), default=None)
        return _Case(values, analysis, nearest)
