"""The Tab key's order is the reading order. Qt's own is the order of creation, which generated forms upset."""

from collections.abc import Iterator

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget


def tab_stops(widget: QWidget) -> Iterator[QWidget]:
    if widget.focusPolicy() & Qt.FocusPolicy.TabFocus and widget.focusProxy() is None:
        yield widget
    children = [child for child in widget.children() if isinstance(child, QWidget) and not child.isWindow()]
    for child in _in_reading_order([child for child in children if child.isVisible() and child.isEnabled()]):
        yield from tab_stops(child)


def _in_reading_order(widgets: list[QWidget]) -> list[QWidget]:
    rows: list[list[QWidget]] = []
    for widget in sorted(widgets, key=lambda one: one.geometry().top()):
        if not rows or widget.geometry().top() >= min(other.geometry().bottom() for other in rows[-1]):
            rows.append([])
        rows[-1].append(widget)
    return [widget for row in rows for widget in sorted(row, key=lambda one: one.geometry().left())]
