"""An SBML model as plain equations, on the way to becoming a Project."""

from dataclasses import dataclass, field
from typing import Any

import sympy
from sympy import Symbol

from core.i18n import tr
from core.model import limits
from core.model.grammar import RESERVED
from core.model.model import TIME, symbol
from core.model.printer import DELAY
from core.sbml.mathml import rational
from core.sbml.refusal import faulty, unsupported


@dataclass
class System:
    """Every quantity is defined by a rule, or else has a start, and perhaps a rate."""

    ids: set[str]
    """All that the file uses, which a new name must avoid."""
    symbols: dict[str, Symbol] = field(default_factory=dict)
    descriptions: dict[Symbol, str] = field(default_factory=dict)
    starts: dict[Symbol, sympy.Expr] = field(default_factory=dict)
    """The value at t = 0, which may be a formula."""
    computed: set[Symbol] = field(default_factory=set)
    """What has an initial assignment."""
    rules: dict[Symbol, sympy.Expr] = field(default_factory=dict)
    rates: dict[Symbol, sympy.Expr] = field(default_factory=dict)
    assigned: set[Symbol] = field(default_factory=set)
    """What events change."""
    incidental: set[Symbol] = field(default_factory=set)
    """Compartments, and the rates and stoichiometries of reactions, which are shown only if a formula uses them."""
    jumps: list[tuple[sympy.Expr, Symbol, sympy.Expr]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    _numbers: dict[Symbol, sympy.Expr] = field(default_factory=dict)

    def declare(self, sbml_id: str, description: str) -> Symbol:
        if sbml_id in self.symbols:
            raise faulty(tr("This id is used twice."), sbml_id)
        if sbml_id in RESERVED or len(sbml_id) > limits.NAME_LENGTH:
            self.symbols[sbml_id] = self.fresh(sbml_id, description)
            self.notes.append(
                tr(
                    "“{old}” is called {new} here, since the equation language cannot use that name.",
                    old=sbml_id,
                    new=self.symbols[sbml_id].name,
                )
            )
        else:
            self.symbols[sbml_id] = symbol(sbml_id)
            self.descriptions[symbol(sbml_id)] = description
        return self.symbols[sbml_id]

    def fresh(self, wanted: str, description: str) -> Symbol:
        name = stem = wanted[: limits.NAME_LENGTH - 10]
        number = 0
        while name in self.ids or name in RESERVED:
            number += 1
            name = f"{stem}_{number}"
        self.ids.add(name)
        self.descriptions[symbol(name)] = description
        return symbol(name)

    def needs(self, value: sympy.Basic) -> set[Symbol]:
        """Every symbol that it depends on, through the rules."""
        found, waiting = set(), set(value.free_symbols)
        while waiting:
            found.add(name := waiting.pop())
            waiting |= self.rules.get(name, sympy.S.Zero).free_symbols - found
        return found

    def varies(self, value: sympy.Basic) -> bool:
        return any(name == TIME or name in self.rates or name in self.assigned for name in self.needs(value))

    def written_out(self, value: sympy.Basic, where: str) -> sympy.Basic:
        """With the rules that vary substituted, so that only time and states vary in it."""
        for _ in range(limits.DEPTH):
            rules = {name: self.rules[name] for name in value.free_symbols & self.rules.keys() if self.varies(name)}
            if not rules:
                return value
            value = value.xreplace(rules)
        raise unsupported(tr("rules that depend on themselves"), where)

    def at_start(self, value: sympy.Basic, where: str, depth: int = 0) -> Any:
        """A number or a truth value, before any event."""
        if depth > limits.DEPTH:
            raise unsupported(tr("rules that depend on themselves"), where)
        value = value.replace(DELAY, lambda past, delay: self.written_out(past, where).xreplace({TIME: -delay}))
        numbers = {name: self._number(name, depth) for name in value.free_symbols}
        try:
            if isinstance(value, sympy.Expr):
                return _rounded(value, numbers)
            return value.xreplace(numbers)
        except (TypeError, ValueError, OverflowError):
            raise faulty(tr("Its value at t = 0 is not a finite real number."), where) from None

    def _number(self, name: Symbol, depth: int) -> sympy.Expr:
        if name == TIME:
            return sympy.S.Zero
        if name not in self._numbers:
            formula = self.rules.get(name, self.starts.get(name))
            if formula is None:
                raise faulty(tr("It has no value."), name.name)
            self._numbers[name] = self.at_start(formula, name.name, depth + 1)
        return self._numbers[name]


def _rounded(value: sympy.Expr, numbers: dict[Symbol, sympy.Expr]) -> sympy.Rational:
    """Exact where the result is a short fraction. Floats go first, as an exact power may be too large to finish."""
    if value.is_Rational or value.is_Symbol:
        result = value.xreplace(numbers)
    elif any(not power.exp.is_Number for power in value.atoms(sympy.Pow)):
        result = rational(float(value.xreplace({name: sympy.Float(number, 30) for name, number in numbers.items()})))
    else:
        result = value.xreplace(numbers)
    short = result.is_Rational and max(abs(result.p), result.q) < 10**17
    result = result if short else rational(float(result))
    if result and not 10.0**-limits.MAGNITUDE <= abs(result) <= 10.0**limits.MAGNITUDE:
        raise OverflowError
    return result
