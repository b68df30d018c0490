"""The times at which what a model says about `t` switches or turns.

Between two landmarks every part that depends on time alone is smooth and monotone, so no pulse can hide in a step.
"""

import math
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
import sympy
from numpy.typing import NDArray

from core.errors import InputError
from core.i18n import tr
from core.model.model import TIME
from core.simulate.program import COMPARISONS, ON_STATES, ON_TIME, Program

Array = NDArray[np.float64]
_Curve = Callable[[Array], Array]

MOST_LANDMARKS = 1_000_000
_SCAN = np.unique(np.concatenate([np.linspace(0, 1, 1025), np.geomspace(1e-12, 1e-3, 60)]))
_BETWEEN = np.linspace(0, 1, 8, endpoint=False)
_ZOOM = np.linspace(0, 1, 17)
_ZOOMS = 14


class _Rule(NamedTuple):
    """Mark where a node meets `offset` plus a multiple of `period`, or with no offset, where it turns."""

    node: int
    offset: float | None = 0.0
    period: float = 0.0
    switch: bool = False


_RULES = {
    "fabs": (0.0, 0.0, True),
    "floor": (0.0, 1.0, True),
    "ceil": (0.0, 1.0, True),
    "sin": (math.pi / 2, math.pi, False),
    "cos": (0.0, math.pi, False),
    "tan": (math.pi / 2, math.pi, False),
    **dict.fromkeys(("exp", "tanh", "atan", "cosh"), (0.0, 0.0, False)),
}


class Landmarks:
    def __init__(self, program: Program, outputs: Iterable[int]) -> None:
        self._program = program
        self._sloping: set[int] = set()  # not constant between switches
        self._straight: set[int] = set()  # a + b t
        rules = [rule for place in program.needed(outputs) for rule in self._rules_of(place)]
        self._rules = list(dict.fromkeys(rules))
        self.nodes = [rule.node for rule in self._rules]

    def find(self, read: Callable[[sympy.Symbol], Any], start: float, end: float, margin: float) -> tuple[Array, Array]:
        """The switches and the turns from start to end. `margin` is a distance that surely clears a switch."""
        switches, turns = [np.empty(0)], [np.empty(0)]
        for rule in self._rules:
            curve = self._curve(rule.node, read)
            straight = rule.node in self._straight
            if straight:
                grid = np.array([start - margin, end + margin])
            else:
                sides = [times + side for times in switches for side in (-margin, margin)]
                grid = np.unique(np.concatenate([[start, end], *sides, *turns]).clip(start, end))
            with np.errstate(all="ignore"):
                if rule.offset is None:
                    found = _turning_points(curve, _finer(grid))
                else:
                    found = _crossings(curve, grid if straight else _finer(grid), rule.offset, rule.period, straight)
            (switches if rule.switch else turns).append(found)
            _check_count(sum(map(len, switches + turns)))
        return np.concatenate(switches), np.concatenate(turns)

    def _curve(self, node: int, read: Callable[[sympy.Symbol], Any]) -> _Curve:
        order = self._program.needed([node])
        return lambda t: self._program.compute(order, lambda name: t if name == TIME else read(name))[node]

    def _rules_of(self, place: int) -> list[_Rule]:
        operation, operands, _, depends = self._program.nodes[place]
        if depends & ON_STATES or not depends & ON_TIME:
            return self._pole(operation, operands)
        if operation in COMPARISONS or operation in ("minimum", "maximum"):
            gap = self._program.apply("sub", *operands)
            rules = [*self._rules_of(gap), _Rule(gap, switch=True)] if self._sloping & {*operands} else []
        else:
            rules = self._shape_rules(place, operation, operands)
        if not operands or (self._sloping & {*operands} and operation not in {*COMPARISONS, "floor", "ceil"}):
            self._sloping.add(place)
        if not operands or self._keeps_straight(operation, operands):
            self._straight.add(place)
        return rules

    def _shape_rules(self, place: int, operation: str, operands: tuple[int, ...]) -> list[_Rule]:
        sloping = [operand for operand in operands if operand in self._sloping]
        if not sloping or operation == "select" or self._keeps_straight(operation, operands):
            return []
        if operation in _RULES:
            return [_Rule(operands[0], *_RULES[operation])]
        if operation == "mul" and operands[0] == operands[1]:
            return [_Rule(operands[0])]
        rules = [_Rule(operands[0])] if operation == "pow" and operands[0] in sloping else []
        return rules + self._pole(operation, operands) + ([_Rule(place, None)] if len(sloping) == 2 else [])

    def _pole(self, operation: str, operands: tuple[int, ...]) -> list[_Rule]:
        return [_Rule(operands[1])] if operation == "div" and operands[1] in self._straight else []

    def _keeps_straight(self, operation: str, operands: tuple[int, ...]) -> bool:
        timed = [operand for operand in operands if self._program.nodes[operand].depends & ON_TIME]
        if not self._straight.issuperset(timed):
            return False
        scaled = len(timed) == 1 and (operation == "mul" or (operation == "div" and timed[0] == operands[0]))
        return scaled or operation in ("add", "sub", "neg")


def _check_count(count: float) -> None:
    if count > MOST_LANDMARKS:
        raise InputError(
            tr(
                "The equations switch or turn more than {limit} times in this run. Choose an earlier end time.",
                limit=MOST_LANDMARKS,
            )
        )


def _finer(grid: Array) -> Array:
    between = grid[:-1, None] + np.diff(grid)[:, None] * _BETWEEN
    return np.union1d(between, grid[0] + (grid[-1] - grid[0]) * _SCAN)


def _crossings(curve: _Curve, grid: Array, offset: float, period: float, straight: bool) -> Array:
    heights = curve(grid) - offset
    if period:
        bands = np.floor(heights / period)
        counts = np.nan_to_num(np.abs(np.diff(bands)), posinf=0)
        _check_count(counts.sum())
        cells = np.repeat(np.arange(len(counts)), counts.astype(np.int64))
        ordinals = np.arange(len(cells)) - np.searchsorted(cells, cells)
        levels = (np.minimum(bands[cells], bands[cells + 1]) + 1 + ordinals) * period
    else:
        signs = np.sign(heights)
        cells = np.flatnonzero(np.abs(signs[1:] - signs[:-1]) > 0)
        levels = np.zeros(len(cells))
    low, high = grid[cells], grid[cells + 1]
    if straight or not len(cells):
        return low + (levels - heights[cells]) / (heights[cells + 1] - heights[cells]) * (high - low)
    side = np.sign(heights[cells] - levels)
    for _ in range(52):
        middle = (low + high) / 2
        same = np.sign(curve(middle) - offset - levels) == side
        low, high = np.where(same, middle, low), np.where(same, high, middle)
    return high


def _turning_points(curve: _Curve, grid: Array) -> Array:
    heights = curve(grid)
    rises = np.diff(heights)
    moving = np.flatnonzero(np.abs(rises) > 1e-13 * np.abs(heights[1:]))
    turns = np.flatnonzero(np.diff(np.sign(rises[moving])))
    low, high = grid[moving[turns]], grid[moving[turns + 1] + 1]
    upward, rows = np.sign(rises[moving[turns]])[:, None], np.arange(len(turns))
    for _ in range(_ZOOMS if len(turns) else 0):
        times = low[:, None] + (high - low)[:, None] * _ZOOM
        best = np.argmax(np.nan_to_num(upward * curve(times), nan=-np.inf), axis=1).clip(1, len(_ZOOM) - 2)
        low, high = times[rows, best - 1], times[rows, best + 1]
    return (low + high) / 2
