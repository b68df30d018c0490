"""The fonts, colours and pens of one drawing."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import cycle

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont, QFontInfo, QPalette, QPen
from PySide6.QtWidgets import QWidget

from core.report import palette
from core.report.figure import FAINT, Bars, Curve, Figure, Marker, Points, shown_layers
from ui.plots.text import Lettering, bundled_family

Pattern = tuple[float, ...]
"""Dashes and gaps in turn, in line widths."""

PATTERNS: dict[str, Pattern] = {"solid": (), "dashed": (4.5, 2.5), "dotted": (1.2, 2), "dash-dot": (6, 2, 1.2, 2)}
_DISTINCT = (*PATTERNS.values(), (10, 3), (5, 1.8, 1.2, 1.8, 1.2, 1.8), (2.4, 4.5), (10, 2, 3.5, 2))
_MARKERS: tuple[Marker, ...] = ("circle", "square", "triangle", "diamond", "cross", "star")
_GREYS = ("#595959", "#c4c4c4", "#8f8f8f", "#262626", "#ebebeb")


class Fonts:
    def __init__(self, font: QFont, size: float) -> None:
        self.font = font
        self.label = Lettering(font, size)
        self.small = Lettering(font, size * 0.9)
        self.title = Lettering(font, size * 1.12)


@dataclass
class Look:
    fonts: Fonts
    paper: QColor = field(default_factory=lambda: QColor("white"))
    dark: bool = False
    monochrome: bool = False
    grid: bool = False
    live: bool = False
    """On screen, where speed counts for more than the last fraction of a pixel."""
    _curves: dict[int, tuple[Pattern | None, Marker | None]] = field(default_factory=dict)
    _markers: dict[tuple[int, Marker, bool], Marker] = field(default_factory=dict)
    _greys: dict[int, str] = field(default_factory=dict)

    @property
    def em(self) -> float:
        return self.fonts.label.size

    @property
    def hairline(self) -> float:
        return max(1, round(self.em / 14)) if self.live else self.em / 15

    @property
    def stroke(self) -> float:
        return self.em / 7

    def colour(self, index: int, opacity: float = 1.0) -> QColor:
        colour = QColor(palette.colour(index, self.dark))
        if self.monochrome:
            colour = QColor("#808080" if index == FAINT else "black")
        colour.setAlphaF(min(max(opacity, 0.0), 1.0))
        return colour

    def pen(self, index: int, width: float, pattern: Pattern = (), opacity: float = 1.0) -> QPen:
        pen = QPen(self.colour(index, opacity), width, Qt.PenStyle.SolidLine, Qt.PenCapStyle.FlatCap)
        pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
        if pattern:
            pen.setDashPattern([length * max(1, self.stroke / width) ** 0.7 for length in pattern])
        return pen

    def curve_pen(self, curve: Curve) -> QPen:
        pattern = self._curves.get(curve.colour, (None, None))[0]
        width = self.stroke * max(curve.weight, 0.1) * (0.85 if self.monochrome else 1)
        return self.pen(curve.colour, width, PATTERNS[curve.dash] if pattern is None else pattern, curve.opacity)

    def curve_marker(self, curve: Curve) -> Marker | None:
        return self._curves.get(curve.colour, (None, None))[1] if curve.opacity >= 0.5 else None

    def marker(self, points: Points) -> Marker:
        return self._markers.get((points.colour, points.marker, points.filled), points.marker)

    def bar_colour(self, bars: Bars) -> QColor:
        return QColor(self._greys[bars.colour]) if self._greys else self.colour(bars.colour)

    def replace_colours(self, figure: Figure) -> None:
        """Give each colour of the figure a dash, a marker or a grey of its own."""
        layers = shown_layers(figure)
        self._markers = _point_markers([layer for layer in layers if isinstance(layer, Points) and layer.label])
        hollow = {marker for (_, _, filled), marker in self._markers.items() if not filled}
        free = [marker for marker in _MARKERS if marker not in hollow] or list(_MARKERS)
        curves = [layer for layer in layers if isinstance(layer, Curve)]
        self._curves = _curve_styles(curves, figure.keep_dashes, cycle(free))
        bars = dict.fromkeys(layer.colour for layer in layers if isinstance(layer, Bars))
        self._greys = {colour: _GREYS[place % len(_GREYS)] for place, colour in enumerate(bars)}


def _curve_styles(
    curves: list[Curve], keep_dashes: bool, markers: Iterator[Marker]
) -> dict[int, tuple[Pattern | None, Marker | None]]:
    """Dashes where they are free. Where they already mean something, markers tell the colours apart."""
    dashes: dict[int, set[str]] = {}
    for curve in curves:
        if curve.opacity >= 0.5 and curve.colour != FAINT:
            dashes.setdefault(curve.colour, set()).add(curve.dash)
    if not keep_dashes and all(used == {"solid"} for used in dashes.values()):
        return {
            colour: (_DISTINCT[place % len(_DISTINCT)], next(markers) if place >= len(_DISTINCT) else None)
            for place, colour in enumerate(dashes)
        }
    styles: dict[int, tuple[Pattern | None, Marker | None]] = {}
    taken: set[str] = set()
    for colour, used in dashes.items():
        styles[colour] = None, next(markers) if used & taken else None
        taken |= used
    return styles


def _point_markers(layers: list[Points]) -> dict[tuple[int, Marker, bool], Marker]:
    kinds = dict.fromkeys((points.colour, points.marker, points.filled) for points in layers)
    markers: dict[tuple[int, Marker, bool], Marker] = {}
    for colour, marker, filled in kinds:
        earlier = {(markers[kind], kind[2]) for kind in markers}
        free = [other for other in _MARKERS if (other, filled) not in earlier | {kind[1:] for kind in kinds}]
        markers[colour, marker, filled] = free[0] if (marker, filled) in earlier and free else marker
    return markers


def screen_look(widget: QWidget) -> Look:
    """The widget's own font and theme, with the bundled font for letters that the system lacks."""
    font, paper = widget.font(), widget.palette().color(QPalette.ColorRole.Base)
    font.setFamilies([*font.families(), bundled_family()])
    size = max(QFontInfo(font).pixelSize(), 10)
    return Look(Fonts(font, size), paper, dark=paper.lightness() < 128, grid=True, live=True)
