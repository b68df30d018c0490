"""The legend on screen: a row of switches above the plot."""

import math

from PySide6.QtCore import QEvent, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QPainter, QPaintEvent, QPalette, QResizeEvent
from PySide6.QtWidgets import QAbstractButton, QFrame, QScrollArea, QSizePolicy, QWidget

from core.i18n import tr
from core.report.figure import INK, Layer
from core.report.labels import plain_label
from ui.plots.legend import Entries, draw_entry, entry_width, in_rows
from ui.plots.look import Look, screen_look

_MOST_ROWS = 3
_PAD = 5


class LegendButton(QAbstractButton):
    def __init__(self, bar: "LegendBar", parent: QWidget) -> None:
        super().__init__(parent)
        self._bar = bar
        self.label = ""
        self.layers: list[Layer] = []
        self.setCheckable(True)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setToolTip(tr("Show or hide this"))
        self.clicked.connect(self._announce)

    def paintEvent(self, event: QPaintEvent) -> None:
        look, box = self._bar.look, QRectF(self.rect()).adjusted(_PAD, 0, -_PAD, 0)
        with QPainter(self) as painter:
            if self.hasFocus():
                painter.setPen(self.palette().color(QPalette.ColorRole.Highlight))
                painter.drawRect(self.rect().adjusted(0, 0, -1, -1))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setOpacity(1 if self.isChecked() else 0.45)
            draw_entry(painter, self.label, self.layers, box, look)
            if not self.isChecked():
                painter.setPen(look.colour(INK))
                painter.drawLine(box.bottomLeft() / 2 + box.topLeft() / 2, box.bottomRight() / 2 + box.topRight() / 2)

    def _announce(self) -> None:
        self._bar.toggled.emit(self.label, self.isChecked())


class LegendBar(QScrollArea):
    """It wraps, and scrolls once it has more rows than a plot can spare."""

    toggled = Signal(str, bool)

    def __init__(self, parent: QWidget, after: QWidget) -> None:
        """The keyboard reaches the entries next after `after`."""
        self._after = after
        self._look: Look | None = None
        self.buttons: list[LegendButton] = []
        super().__init__(parent)
        self._appearance: object = None
        self._sheet = QWidget()
        self.setWidget(self._sheet)
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setAccessibleName(tr("Legend"))
        self._arrange()

    @property
    def look(self) -> Look:
        self._look = self._look or screen_look(self)
        return self._look

    def set_entries(self, entries: Entries, hidden: frozenset[str]) -> None:
        appearance = [(label, [_appearance(layer) for layer in layers]) for label, layers in entries.items()], hidden
        if appearance == self._appearance:
            return
        self._appearance = appearance
        while len(self.buttons) > len(entries):
            self.buttons[-1].hide()
            self.buttons.pop().deleteLater()
        while len(self.buttons) < len(entries):
            button = LegendButton(self, self._sheet)
            QWidget.setTabOrder(self.buttons[-1] if self.buttons else self._after, button)
            self.buttons.append(button)
            button.show()
        for button, (label, layers) in zip(self.buttons, entries.items(), strict=True):
            button.label, button.layers = label, layers
            button.setAccessibleName(plain_label(label))
            button.setChecked(label not in hidden)
        self._arrange()

    def minimumSizeHint(self) -> QSize:
        return QSize(40, self.height())

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self._arrange()

    def changeEvent(self, event: QEvent) -> None:
        if self._look and event.type() in (QEvent.Type.PaletteChange, QEvent.Type.FontChange):
            self._look = None
            self._arrange()
        super().changeEvent(event)

    def _arrange(self) -> None:
        row = math.ceil(self.look.em * 1.5)
        widths: list[float] = [math.ceil(entry_width(b.label, b.layers, self.look)) + 2 * _PAD for b in self.buttons]
        boxes = in_rows(widths, self.width(), 2, row)
        if boxes and boxes[-1].bottom() > _MOST_ROWS * row:
            boxes = in_rows(widths, self.width() - self.verticalScrollBar().sizeHint().width(), 2, row)
        for button, box in zip(self.buttons, boxes, strict=True):
            button.setGeometry(box.toRect())
        height = int(boxes[-1].bottom()) if boxes else row
        self._sheet.resize(self.width(), height)
        self._sheet.update()
        self.setFixedHeight(min(height, _MOST_ROWS * row))


def _appearance(layer: Layer) -> list[object]:
    return [type(layer), *(getattr(layer, part, None) for part in ("colour", "dash", "marker", "filled", "weight"))]
