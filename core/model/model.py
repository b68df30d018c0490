"""A parsed set of equations. It holds no values, so whatever is derived from it can be cached by it."""

from dataclasses import dataclass, field
from functools import cached_property

import sympy


def symbol(name: str) -> sympy.Symbol:
    """The one way to make the symbol of a state, parameter or helper."""
    return sympy.Symbol(name, real=True)


TIME = symbol("t")


@dataclass(frozen=True)
class Lag:
    """`symbol` stands for `state`(t - `delay`) in the rates; the delay holds parameters only."""

    symbol: sympy.Symbol
    state: str
    delay: sympy.Expr


@dataclass(frozen=True)
class Jump:
    """`at t = time: state = value`. Jumps at one time all read the states from just before it."""

    time: sympy.Expr
    state: str
    value: sympy.Expr


@dataclass(frozen=True)
class Model:
    states: tuple[str, ...]
    parameters: tuple[str, ...]
    rates: tuple[sympy.Expr, ...]
    """d(state)/dt, with helpers substituted and exact numbers. `if` is a Piecewise."""
    lags: tuple[Lag, ...] = ()
    jumps: tuple[Jump, ...] = ()
    history: tuple[tuple[str, sympy.Expr], ...] = ()
    """A state's value for t < 0, where it is not the starting value."""
    infected: tuple[str, ...] | None = None
    """The user's choice, or None to infer it."""
    new_infections: tuple[tuple[str, sympy.Expr], ...] = ()
    """The user's choice, or empty to infer it."""
    helpers: tuple[tuple[str, sympy.Expr], ...] = ()
    """Each as written, which may use those before it."""
    written_rates: tuple[sympy.Expr, ...] = ()
    """The rates with their helpers still named."""
    latex: tuple[str, ...] = field(default=(), compare=False)
    """Each line typeset in the order in which it was typed."""

    def __hash__(self) -> int:
        return hash((self.states, self.rates))

    @cached_property
    def state_symbols(self) -> tuple[sympy.Symbol, ...]:
        return tuple(map(symbol, self.states))

    @cached_property
    def parameter_symbols(self) -> tuple[sympy.Symbol, ...]:
        return tuple(map(symbol, self.parameters))

    @cached_property
    def helper_values(self) -> dict[sympy.Symbol, sympy.Expr]:
        """Each helper's symbol and its value with no helper left in it, for `xreplace`."""
        values: dict[sympy.Symbol, sympy.Expr] = {}
        for name, written in self.helpers:
            values[symbol(name)] = written.xreplace(values)
        return values

    @cached_property
    def undelayed_rates(self) -> tuple[sympy.Expr, ...]:
        """The rates along a constant solution. A delay inside a coefficient, as in exp(-mu*tau), stays."""
        return tuple(map(self.undelayed, self.rates))

    @cached_property
    def depends_on_time(self) -> bool:
        return bool(self.jumps) or any(rate.has(TIME) for rate in self.rates)

    def undelayed(self, expression: sympy.Expr) -> sympy.Expr:
        return expression.xreplace({lag.symbol: symbol(lag.state) for lag in self.lags})
