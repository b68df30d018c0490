"""The live picture of a figure. pyqtgraph's view box zooms and pans it; the drawing is the one that exports use."""

import math
from dataclasses import replace

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter, QPalette, QPixmap, QWheelEvent
from PySide6.QtWidgets import QApplication, QScrollArea, QWidget

from core.report.extent import Range
from core.report.figure import FAINT, INK, Figure
from core.report.figure_data import Reading, graphs, read_out, snapped, value_at
from core.report.labels import plain_label
from ui.plots.geometry import Frame
from ui.plots.legend import draw_backing
from ui.plots.look import Look, screen_look
from ui.plots.paint import draw_figure

_Key = Qt.Key
_ARROWS: dict[int, tuple[int, int]] = {
    _Key.Key_Left: (-1, 0),
    _Key.Key_Right: (1, 0),
    _Key.Key_Up: (0, 1),
    _Key.Key_Down: (0, -1),
}
_ZOOMS: dict[int, float] = {_Key.Key_Plus: 0.8, _Key.Key_Equal: 0.8, _Key.Key_Minus: 1.25}
_KEY_STEP = 0.02
_SMALL = 14
"""Below this height, in font sizes, the note is left to the tooltip."""

pg.setConfigOption("mouseRateLimit", 0)  # Qt already merges moves, and the limit would drop the last one of a drag


class Canvas(pg.GraphicsView):
    clicked = Signal(float, float)
    hovered = Signal(float, float)
    zoomed = Signal()

    def __init__(self, parent: QWidget) -> None:
        self._picture: QPixmap | None = None  # Qt sends events while the base class is being built
        self._look: Look | None = None
        super().__init__(parent, background=None)
        self.figure: Figure | None = None
        self.frame: Frame | None = None
        """Where the data went when it was last drawn."""
        self.zoom: tuple[Range, Range] | None = None
        self.marked_x: float | None = None
        self._unzoomed: Frame | None = None
        self._pointer: QPointF | None = None
        self._pressed: QPointF | None = None
        # The box counts in shares of the unzoomed axes, which suits log axes and any size of number.
        self._box = pg.ViewBox(enableMenu=False, defaultPadding=0)
        self._box.setLimits(minXRange=1e-7, minYRange=1e-7, xMin=-50, xMax=50, yMin=-50, yMax=50)
        self._box.setRange(xRange=(0, 1), yRange=(0, 1), padding=0)
        self._box.sigRangeChangedManually.connect(self._follow_box)
        self._box.rbScaleBox.setPen(pg.mkPen(self.palette().highlight().color()))
        self._box.rbScaleBox.setBrush(pg.mkBrush(128, 128, 128, 50))
        self.addItem(self._box)
        self.setCacheMode(self.CacheModeFlag.CacheNone)
        self.setViewportUpdateMode(self.ViewportUpdateMode.FullViewportUpdate)
        self.setAcceptDrops(False)  # a dropped file is for the window
        self.setMinimumSize(120, 80)

    @property
    def look(self) -> Look:
        self._look = self._look or screen_look(self)
        return self._look

    def set_figure(self, figure: Figure | None) -> None:
        if self.zoom and _axes_of(figure) != _axes_of(self.figure):
            self.reset_zoom()
        self.figure = figure
        self._redraw()

    def mark_x(self, x: float | None) -> None:
        self.marked_x = x
        self.viewport().update()

    def zoomed_figure(self) -> Figure | None:
        figure = self.figure
        if figure and self.zoom:
            return replace(figure, x=replace(figure.x, range=self.zoom[0]), y=replace(figure.y, range=self.zoom[1]))
        return figure

    def reset_zoom(self) -> None:
        self.zoom = self._unzoomed = None
        self._box.setRange(xRange=(0, 1), yRange=(0, 1), padding=0)
        self._redraw()
        self.zoomed.emit()

    def reading(self) -> list[Reading]:
        spot = self._spot()
        return read_out(self.figure, *spot) if self.figure and spot else []

    def _redraw(self) -> None:
        self._picture = None
        self.viewport().update()

    def _drawn(self) -> QPixmap:
        """The figure is drawn once; the cursor only goes over it."""
        ratio, size = self.devicePixelRatioF(), self.viewport().size()
        if self._picture is None or self._picture.size() != size * ratio:
            self._picture = picture = QPixmap(size * ratio)
            picture.setDevicePixelRatio(ratio)
            picture.fill(self.look.paper)
            self.frame = None
            if figure := self.zoomed_figure():
                figure = replace(figure, note="") if size.height() < _SMALL * self.look.em else figure
                with QPainter(picture) as painter:
                    self.frame = draw_figure(
                        painter, figure, QRectF(picture.rect().topLeft(), size).adjusted(4, 2, -4, -3), self.look
                    )
        return self._picture

    def drawBackground(self, painter: QPainter, _rect: QRectF) -> None:
        painter.save()
        painter.resetTransform()
        painter.drawPixmap(0, 0, self._drawn())
        if self.figure and self.frame and (spot := self._spot()):
            _draw_cursor(painter, self.figure, self.frame, spot, self.look)
        if self.hasFocus() and self.window().testAttribute(Qt.WidgetAttribute.WA_KeyboardFocusChange):
            painter.setPen(self.palette().color(QPalette.ColorRole.Highlight))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRect(self.viewport().rect().adjusted(0, 0, -1, -1))
        painter.restore()

    def _point_at(self, place: QPointF | None) -> tuple[float, float] | None:
        self._drawn()
        if place is None or not self.frame or not self.frame.area.contains(place):
            return None
        return self.frame.x.value(place.x()), self.frame.y.value(place.y())

    def _spot(self) -> tuple[float, float | None] | None:
        if not self.figure or self.figure.diagram:
            return None
        if point := self._point_at(self._pointer):
            return snapped(self.figure, point[0]), point[1]
        return None if self.marked_x is None else (self.marked_x, None)

    def _place_box(self) -> None:
        """Only when it is about to be used: moving it while drawing would ask for a second drawing."""
        self._drawn()
        if self.frame:
            self._box.setGeometry(self.frame.area)
            self._box.updateMatrix()

    def _follow_box(self) -> None:
        self._unzoomed = self._unzoomed or self.frame
        if self._unzoomed:
            x, y = (
                (scale.at_share(low), scale.at_share(high))
                for scale, (low, high) in zip((self._unzoomed.x, self._unzoomed.y), self._box.viewRange(), strict=True)
            )
            self.zoom = x, y
            self._redraw()
            self.zoomed.emit()

    def _move_pointer(self, place: QPointF | None) -> None:
        self._pointer = place
        self.viewport().update()
        if point := self._point_at(place):
            self.hovered.emit(*point)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.RightButton:  # it opens the menu
            return
        self._pressed = event.position()
        self._place_box()
        boxed = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        self._box.setMouseMode(pg.ViewBox.RectMode if boxed else pg.ViewBox.PanMode)
        super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if (
            self._pressed is not None
            and (event.position() - self._pressed).manhattanLength() >= QApplication.startDragDistance()
        ):
            self._pressed = None
        if self._pressed is None:  # a hand that trembles while it clicks must not pan
            super().mouseMoveEvent(event)
        self._move_pointer(None if event.buttons() else event.position())

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        point, self._pressed = self._point_at(self._pressed), None
        if point and event.button() == Qt.MouseButton.LeftButton:
            self.clicked.emit(*point)

    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        self._move_pointer(None)

    def focusOutEvent(self, event: QEvent) -> None:
        super().focusOutEvent(event)
        self._move_pointer(None)

    def wheelEvent(self, event: QWheelEvent) -> None:
        """In a column that scrolls, the wheel zooms only with Ctrl."""
        if _scrolls(self) and not event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            event.ignore()
            return
        self._place_box()
        super().wheelEvent(event)
        event.accept()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = event.key()
        self._place_box()
        if key in _ZOOMS:
            self._box.scaleBy((_ZOOMS[key], _ZOOMS[key]))
            self._follow_box()
        elif key in _ARROWS and event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            shown = self._box.viewRect()
            self._box.translateBy(x=_ARROWS[key][0] * shown.width() / 10, y=_ARROWS[key][1] * shown.height() / 10)
            self._follow_box()
        elif key in _ARROWS and self.frame:
            self._step_pointer(self.frame.area, *_ARROWS[key])
        elif key in (_Key.Key_0, _Key.Key_Home):
            self.reset_zoom()
        elif key in (_Key.Key_Return, _Key.Key_Enter) and (point := self._point_at(self._pointer)):
            self.clicked.emit(*point)
        else:
            event.ignore()

    def _step_pointer(self, area: QRectF, across: int, up: int) -> None:
        place = area.center()
        if self._pointer is not None:
            place = self._pointer + QPointF(across * area.width(), -up * area.height()) * _KEY_STEP
        x, y = min(max(place.x(), area.left()), area.right()), min(max(place.y(), area.top()), area.bottom())
        self._move_pointer(QPointF(x, y))
        self.setAccessibleDescription("; ".join(plain_label(text) for text, _ in self.reading()))

    def changeEvent(self, event: QEvent) -> None:
        if event.type() in (QEvent.Type.PaletteChange, QEvent.Type.FontChange):
            self._look = self._picture = None
        super().changeEvent(event)


def _axes_of(figure: Figure | None) -> tuple[object, ...]:
    return (figure.x.label, figure.x.log, figure.y.label, figure.y.log, figure.diagram) if figure else ()


def _scrolls(widget: QWidget | None) -> bool:
    while widget is not None and not (isinstance(widget, QScrollArea) and widget.verticalScrollBar().maximum()):
        widget = widget.parentWidget()
    return widget is not None


def _draw_cursor(painter: QPainter, figure: Figure, frame: Frame, spot: tuple[float, float | None], look: Look) -> None:
    (x, y), area, curves = spot, frame.area, graphs(figure)
    at = frame.x.at(x)
    if not area.left() - 1 <= at <= area.right() + 1:
        return
    painter.setPen(look.pen(FAINT, look.hairline))
    painter.drawLine(QLineF(at, area.top(), at, area.bottom()))
    if y is not None and not curves:
        painter.drawLine(QLineF(area.left(), frame.y.at(y), area.right(), frame.y.at(y)))
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(look.paper)
    for curve in curves:
        height = frame.y.at(value_at(curve, x))
        if math.isfinite(height) and area.top() <= height <= area.bottom():
            painter.setBrush(look.colour(curve.colour))
            painter.drawEllipse(QPointF(at, height), look.em / 3, look.em / 3)
    _draw_reading(painter, read_out(figure, x, y), at, area, look)


def _draw_reading(painter: QPainter, lines: list[Reading], at: float, area: QRectF, look: Look) -> None:
    """On the side that is away from the cursor."""
    font, pad = look.fonts.small, look.em / 2
    room = max(int((area.height() - 2 * pad) / font.line), 2)
    lines = lines if len(lines) <= room else [*lines[: room - 1], ("…", None)]
    if not lines:
        return
    width = max(font.width(text) + look.em * (colour is not None) for text, colour in lines) + 2 * pad
    left = area.right() - width - pad if at < area.right() - width - 3 * pad else area.left() + pad
    box = QRectF(left, area.top() + pad, width, len(lines) * font.line + pad)
    draw_backing(painter, box, look)
    for row, (text, colour) in enumerate(lines):
        y = box.top() + pad / 2 + (row + 0.5) * font.line
        if colour is not None:
            painter.fillRect(QRectF(left + pad, y - look.em * 0.3, look.em * 0.6, look.em * 0.6), look.colour(colour))
        painter.setPen(look.colour(INK))
        font.draw(painter, text, left + pad + look.em * (colour is not None), y)
