"""Labels with subscripts and superscripts, drawn as real text."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path

from PySide6.QtCore import QPointF
from PySide6.QtGui import QFont, QFontDatabase, QFontMetricsF, QPainter

from core.report.labels import Run, runs

_SHIFTS = {-1: 0.2, 0: 0.0, 1: -0.4}
_REMEMBERED = 2000


@cache
def bundled_family() -> str:
    """DejaVu Sans, which comes with ziafont, so that an export is the same on a machine with no fonts."""
    spec = find_spec("ziafont")
    for folder in (spec.submodule_search_locations or ()) if spec else ():
        identifier = QFontDatabase.addApplicationFont(str(Path(folder) / "fonts" / "DejaVuSans.ttf"))
        if families := QFontDatabase.applicationFontFamilies(identifier):
            return families[0]
    return QFont().family()


def print_font() -> QFont:
    font = QFont(bundled_family())
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    for ligature in ("liga", "clig"):  # an "fi" in a PDF must be found by searching for f and i
        font.setFeature(QFont.Tag(ligature), 0)
    return font


class Lettering:
    """One font at one size, in the painter's units."""

    def __init__(self, font: QFont, size: float) -> None:
        self.size = size
        self.line = 1.3 * size
        self._fonts = [QFont(font), QFont(font)]
        for each, share in zip(self._fonts, (1, 0.74), strict=True):
            each.setPixelSize(max(1, round(size * share)))
        self._metrics = [QFontMetricsF(each) for each in self._fonts]
        self._placed: dict[str, tuple[float, list[tuple[Run, float]]]] = {}

    def width(self, label: str) -> float:
        return self._place(label)[0]

    def draw(self, painter: QPainter, label: str, x: float, y: float, align: float = 0.0) -> None:
        """Draw with the middle of the line at y. `align` is 0 for the left end at x, 0.5 the centre, 1 the right."""
        width, pieces = self._place(label)
        for (text, height), offset in pieces:
            painter.setFont(self._fonts[abs(height)])
            painter.drawText(QPointF(x - align * width + offset, y + (0.36 + _SHIFTS[height]) * self.size), text)

    def draw_upright(self, painter: QPainter, label: str, x: float, y: float) -> None:
        """Draw from the bottom upwards, centred on the point. A lone symbol is not turned: an I would be a dash."""
        if self.width(label) <= self.line * 1.1:
            self.draw(painter, label, x, y, 0.5)
            return
        painter.save()
        painter.translate(x, y)
        painter.rotate(-90)
        self.draw(painter, label, 0, 0, 0.5)
        painter.restore()

    def shortened(self, label: str, room: float) -> str:
        if self.width(label) <= room:
            return label
        label = label[: int(4 * max(room, 0) / self.size)]
        while label and (self.width(label + "…") > room or label.count("{") > label.count("}") or label[-1] in "_^"):
            label = label[:-1]
        return label + "…"

    def wrapped(self, label: str, room: float, most: int) -> list[str]:
        if self.width(label) <= room:
            return [label] if label else []
        lines: list[str] = []
        for word in label.split():
            inside_braces = lines and lines[-1].count("{") > lines[-1].count("}")
            if lines and (inside_braces or len(lines) == most or self.width(f"{lines[-1]} {word}") <= room):
                lines[-1] += " " + word
            else:
                lines.append(word)
        return [self.shortened(line, room) for line in lines]

    def _place(self, label: str) -> tuple[float, list[tuple[Run, float]]]:
        if label not in self._placed:
            if len(self._placed) > _REMEMBERED:
                self._placed.clear()
            pieces: list[tuple[Run, float]] = []
            end = 0.0
            for text, height in runs(label):
                stacked = height and pieces and pieces[-1][0][1] == -height
                start = pieces[-1][1] if stacked else end
                pieces.append(((text, height), start))
                end = max(end, start + self._metrics[abs(height)].horizontalAdvance(text))
            self._placed[label] = end, pieces
        return self._placed[label]
