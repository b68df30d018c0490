"""Tabs that wrap onto a second line, so that none is ever cut short or scrolled out of sight."""

from PySide6.QtCore import QEvent, QRect, QSize, Qt, Signal
from PySide6.QtGui import QFontMetrics, QKeyEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QAbstractButton, QButtonGroup, QWidget

from ui.widgets.flow_layout import FlowLayout
from ui.widgets.notice import tooltip

_SCALES = (1, 0.92)
_STEPS: dict[int, int] = {Qt.Key.Key_Left: -1, Qt.Key.Key_Up: -1, Qt.Key.Key_Right: 1, Qt.Key.Key_Down: 1}


class _Tab(QAbstractButton):
    padding = 0

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in _STEPS:
            event.ignore()
        else:
            super().keyPressEvent(event)

    def sizeHint(self) -> QSize:
        metrics = self.fontMetrics()
        return QSize(metrics.horizontalAdvance(self.text()) + self.padding, metrics.height() + 12)

    def paintEvent(self, _event: QPaintEvent) -> None:
        palette, area = self.palette(), self.rect()
        with QPainter(self) as painter:
            if self.isChecked() or self.underMouse():
                painter.fillRect(area, palette.base() if self.isChecked() else palette.midlight())
            if self.isChecked():
                painter.fillRect(QRect(0, area.bottom() - 2, area.width(), 3), palette.highlight())
            if self.hasFocus():
                painter.setPen(palette.highlight().color())
                painter.drawRect(area.adjusted(0, 0, -1, -1))
            painter.setPen(palette.windowText().color())
            painter.drawText(area.adjusted(0, 0, 0, -2), Qt.AlignmentFlag.AlignCenter, self.text())


class TabStrip(QWidget):
    """One stop for the Tab key; the arrow keys move along it."""

    picked = Signal(str)

    def __init__(self, name: str) -> None:
        super().__init__()
        self.buttons: dict[str, QAbstractButton] = {}
        self.setAccessibleName(name)
        self._row = FlowLayout(self, gap=0)
        self._row.setContentsMargins(0, 0, 0, 1)
        self._group = QButtonGroup(self)
        self._group.idClicked.connect(self._announce)

    def add_tab(self, key: str, title: str, hint: str) -> None:
        tab = _Tab(self)
        tab.setText(title)
        tab.setCheckable(True)
        tab.setToolTip(tooltip(hint))
        tab.setAccessibleDescription(hint)
        tab.setAttribute(Qt.WidgetAttribute.WA_Hover)
        self._group.addButton(tab, len(self.buttons))
        self.buttons[key] = tab
        self._row.addWidget(tab)

    def choose(self, key: str) -> None:
        self.buttons[key].setChecked(True)
        for other, tab in self.buttons.items():
            tab.setFocusPolicy(Qt.FocusPolicy.TabFocus if other == key else Qt.FocusPolicy.NoFocus)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        step = _STEPS.get(event.key())
        if step is None:
            super().keyPressEvent(event)
            return
        tab = self._group.button((self._group.checkedId() + step) % len(self.buttons))
        tab.setFocus()
        tab.click()

    def resizeEvent(self, _event: QResizeEvent) -> None:
        self._fit()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.FontChange:
            self._fit()

    def _fit(self) -> None:
        """One line if tighter or slightly smaller tabs allow it, and otherwise roomy ones on several."""
        line = self.fontMetrics().height()
        font, padding = self.font(), line
        for scale in _SCALES:
            smaller = self.font()
            smaller.setPointSizeF(smaller.pointSizeF() * scale)
            texts = sum(QFontMetrics(smaller).horizontalAdvance(tab.text()) for tab in self.buttons.values())
            spare = (self.width() - texts) // max(len(self.buttons), 1)
            if spare >= 0.6 * line:
                font, padding = smaller, min(spare, 3 * line // 2)
                break
        for tab in self.findChildren(_Tab):
            tab.padding = padding
            tab.setFont(font)
            tab.updateGeometry()

    def paintEvent(self, _event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(0, self.height() - 1, self.width(), 1, self.palette().mid())

    def _announce(self, index: int) -> None:
        self.picked.emit(list(self.buttons)[index])
