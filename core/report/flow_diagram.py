"""The compartment diagram of a model, drawn from its equations."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import sympy

from core.errors import InputError
from core.i18n import tr
from core.model.flows import Flow, varying_symbols, written_flows
from core.model.model import Model
from core.model.names import display_name, latex_name
from core.report.diagram_grid import grid_cells
from core.report.diagram_routes import Path, Rectangle, Sheet
from core.report.figure import Box, Figure, Link
from core.report.labels import name_label
from core.report.latex import latex
from core.report.typeset import typeset

MOST_STATES = 30
_MOST_ARROWS = 120
_BOX_HEIGHT = 2.6
_WIDEST_LABEL = 9.0
_WIDEST_KEY = 45.0
_ROOMINESS = (1.0, 1.15, 1.35, 1.6, 2.0)


@dataclass(frozen=True)
class _Arrow:
    source: int | None
    target: int | None
    latex: str
    dashed: bool = False

    @property
    def size(self) -> complex:
        return _size(self.latex)


def has_diagram(model: Model) -> bool:
    return len(model.states) <= MOST_STATES and len(written_flows(model)) <= _MOST_ARROWS


def flow_diagram(model: Model) -> Figure:
    if not has_diagram(model):
        raise InputError(
            tr(
                "A flow diagram shows at most {states} states and {flows} flows.",
                states=MOST_STATES,
                flows=_MOST_ARROWS,
            )
        )
    layers = _layers(model)
    is_dashed = any(isinstance(layer, Link) and layer.dash == "dashed" for layer in layers)
    note = tr("A dashed arrow adds to its target without taking from its source.") if is_dashed else ""
    return Figure(layers, note=note, diagram=True)


@lru_cache(maxsize=8)
def _layers(model: Model) -> tuple[Box | Link, ...]:
    arrows, key = _arrows(model)
    edges = tuple(
        (arrow.source, arrow.target) for arrow in arrows if arrow.source is not None and arrow.target is not None
    )
    cells = grid_cells(len(model.states), edges)
    width = max(3.2, 1.2 + 0.55 * min(max(len(display_name(state)) for state in model.states), 12))
    attempts = []
    for roominess in _ROOMINESS:
        sheet = Sheet(_boxes(cells, arrows, width, roominess))
        attempts.append((sheet, _links(sheet, arrows)))
        if not sheet.overlaps:
            break
    sheet, links = min(attempts, key=lambda attempt: attempt[0].overlaps)
    boxes = [
        Box(box.centre.real, box.centre.imag, width, _BOX_HEIGHT, name_label(state), colour)
        for colour, (state, box) in enumerate(zip(model.states, sheet.boxes, strict=True))
    ]
    return (*boxes, *links, *_key_lines(key, boxes, links))


def _size(formula: str) -> complex:
    setting = typeset(formula)
    return complex(setting.width, setting.ascent + setting.descent)


def _arrows(model: Model) -> tuple[list[_Arrow], list[str]]:
    """A long rate gets a short name on its arrow, and a line in the key below."""
    taken = {*model.states, *model.parameters, *dict(model.helpers)}
    letter = next(
        (letter for letter in "fgh" if not any(name.rstrip("_0123456789") == letter for name in taken)), "flow"
    )
    arrows: list[_Arrow] = []
    key: list[str] = []
    for flow in written_flows(model):
        label = latex(_gathered(flow.rate), model) if sympy.count_ops(flow.rate) < 150 else r"\cdots" * 20
        if len(label) > 400 or _size(label).real > _WIDEST_LABEL + 8 / len(model.states):
            name = latex_name(f"{letter}{len(key) + 1}")
            fits = len(label) <= 1000 and not label.startswith(r"\cdots") and _size(label).real <= _WIDEST_KEY
            key.append(f"{name} = {label}" if fits else rf"{name} = \cdots")
            label = name
        driver = _driver(flow, model)
        source, target = (
            None if end is None else model.states.index(end) for end in (driver or flow.source, flow.target)
        )
        arrows.append(_Arrow(source, target, label, dashed=bool(driver)))
    return arrows, key


def _gathered(rate: sympy.Expr) -> sympy.Expr:
    """mu*I + d*I as (mu + d)*I."""
    terms = [set(sympy.Mul.make_args(term)) for term in sympy.Add.make_args(rate)]
    common = set.intersection(*terms)
    return sympy.Mul(*common, sympy.Add(*(sympy.Mul(*(term - common)) for term in terms)))


def _driver(flow: Flow, model: Model) -> str | None:
    """The one other state on which an inflow depends, as shedding depends on the infected."""
    names = {name.name for name in model.undelayed(flow.rate).free_symbols & varying_symbols(model)}
    if flow.source is None and len(names) == 1 and names <= set(model.states) - {flow.target}:
        return names.pop()
    return None


def _boxes(cells: tuple[tuple[int, int], ...], arrows: list[_Arrow], width: float, roominess: float) -> list[Rectangle]:
    """Two columns stand as far apart as the labels between them need."""
    gaps = np.full(max(column for column, _ in cells) + 1, 3.6)
    for arrow in arrows:
        if arrow.source is not None and arrow.target is not None:
            left, right = sorted((cells[arrow.source][0], cells[arrow.target][0]))
            if right == left + 1:
                gaps[right] = max(gaps[right], arrow.size.real + 1.4)
    across = np.cumsum(gaps * roominess + width)
    down = _BOX_HEIGHT + 4.4 * roominess
    return [Rectangle(complex(across[column], -row * down), complex(width, _BOX_HEIGHT)) for column, row in cells]


def _links(sheet: Sheet, arrows: list[_Arrow]) -> list[Link]:
    """Lines go first and labels after them, since a label has more places to choose from."""
    inner = {(arrow.source, arrow.target) for arrow in arrows}
    centres = [box.centre for box in sheet.boxes]
    between = [
        (arrow, arrow.source, arrow.target) for arrow in arrows if arrow.source is not None and arrow.target is not None
    ]
    between.sort(key=lambda one: abs(centres[one[1]] - centres[one[2]]))
    routed = [(arrow, sheet.route(source, target, (target, source) in inner)) for arrow, source, target in between]
    routed.sort(key=lambda one: -one[0].size.real)
    links = [_link(arrow, path, sheet.label(path, arrow.size)) for arrow, path in routed]
    for arrow in sorted(arrows, key=lambda arrow: arrow.source is None):
        ends = [end for end in (arrow.source, arrow.target) if end is not None]
        if len(ends) == 1:
            links.append(_link(arrow, *sheet.stub(ends[0], arrow.source is None, arrow.size)))
    return links


def _link(arrow: _Arrow, path: Path, at: complex) -> Link:
    return Link(path.real, path.imag, arrow.latex, (at.real, at.imag), 1.0, "dashed" if arrow.dashed else "solid")


def _key_lines(key: list[str], boxes: list[Box], links: list[Link]) -> list[Link]:
    lows = [min(link.y.min(), link.latex_at[1] - _size(link.latex).imag / 2) for link in links]
    level = min([*lows, *(box.y - box.height for box in boxes)]) - 0.4
    middle = (min(box.x for box in boxes) + max(box.x for box in boxes)) / 2
    lines = []
    for formula in key:
        height = _size(formula).imag + 0.7
        lines.append(Link(np.array([middle]), np.array([level]), formula, (middle, level - height / 2), 1.0))
        level -= height
    return lines
