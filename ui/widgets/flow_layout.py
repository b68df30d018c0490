"""Rows of tools that wrap instead of being clipped."""

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtWidgets import QHBoxLayout, QLabel, QLayout, QWidget
from shiboken6 import isValid

_UNLIMITED = 2**19 - 1


def labelled(text: str, *controls: QWidget) -> QWidget:
    """A caption and its controls, which stay together when the row wraps."""
    group = QWidget()
    row = QHBoxLayout(group)
    row.setContentsMargins(0, 0, 0, 0)
    row.setSpacing(4)
    caption = QLabel(group)
    caption.setTextFormat(Qt.TextFormat.PlainText)
    caption.setText(text)
    row.addWidget(caption)
    for control in controls:
        row.addWidget(control)
    return group


class FlowLayout(QHBoxLayout):
    """Qt keeps the items and this only places them: Python's wrapper of a layout item can outlive it, and crash."""

    def __init__(self, parent: QWidget | None = None, gap: int = 8) -> None:
        self._widgets: list[QWidget] = []
        self._gap = gap
        super().__init__()
        if parent is not None:
            parent.setLayout(self)
        self.setContentsMargins(0, 0, 0, 0)

    def add(self, *widgets: QWidget) -> None:
        self._widgets = [*(old for old in self._widgets if isValid(old) and old not in widgets), *widgets]
        for widget in widgets:
            super().addWidget(widget)

    def addWidget(self, widget: QWidget) -> None:  # type: ignore[override]
        self.add(widget)

    def expandingDirections(self) -> Qt.Orientation:
        return Qt.Orientation(0)

    def hasHeightForWidth(self) -> bool:
        return True

    def heightForWidth(self, width: int) -> int:
        margins = self.contentsMargins()
        heights = [_height(row) for row in self._rows(width - margins.left() - margins.right())]
        return sum(heights) + self._gap // 2 * max(0, len(heights) - 1) + margins.top() + margins.bottom()

    def minimumHeightForWidth(self, width: int) -> int:
        return self.heightForWidth(width)

    def sizeHint(self) -> QSize:
        sizes = [_wanted(widget) for widget in self._shown()]
        width = sum(size.width() + self._gap for size in sizes)
        return QSize(width, max((size.height() for size in sizes), default=0)).grownBy(self.contentsMargins())

    def minimumSize(self) -> QSize:
        size = QSize(0, 0)
        for widget in self._shown():
            size = size.expandedTo(widget.minimumSizeHint().boundedTo(_wanted(widget)))
        return size.grownBy(self.contentsMargins())

    def maximumSize(self) -> QSize:
        return QSize(_UNLIMITED, _UNLIMITED)

    def setGeometry(self, rect: QRect) -> None:
        QLayout.setGeometry(self, rect)
        area = rect.marginsRemoved(self.contentsMargins())
        top = area.top()
        for row in self._rows(area.width()):
            left, height = area.left(), _height(row)
            for widget, size in row:
                widget.setGeometry(left, top + (height - size.height()) // 2, size.width(), size.height())
                left += size.width() + self._gap
            top += height + self._gap // 2

    def _shown(self) -> list[QWidget]:
        return [widget for widget in self._widgets if isValid(widget) and not widget.isHidden()]

    def _rows(self, width: int) -> list[list[tuple[QWidget, QSize]]]:
        rows: list[list[tuple[QWidget, QSize]]] = []
        used = 0
        for widget in self._shown():
            size = _wanted(widget)
            size.setWidth(min(size.width(), width))
            if widget.hasHeightForWidth():
                size.setHeight(widget.heightForWidth(size.width()))
            if not rows or used + size.width() > width:
                rows.append([])
                used = 0
            rows[-1].append((widget, size))
            used += size.width() + self._gap
        return rows


def _wanted(widget: QWidget) -> QSize:
    size = widget.sizeHint().expandedTo(widget.minimumSizeHint())
    return size.boundedTo(widget.maximumSize()).expandedTo(widget.minimumSize())


def _height(row: list[tuple[QWidget, QSize]]) -> int:
    return max(size.height() for _, size in row)
