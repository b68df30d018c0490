"""A flat button that shows one sign, and says its name on hover and to a screen reader."""

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QToolButton

from ui.widgets.notice import tooltip


class _SmallButton(QToolButton):
    def sizeHint(self) -> QSize:
        line = self.fontMetrics().height()
        return QSize(line + 8, line + 8)

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()


def small_button(sign: str, name: str) -> QToolButton:
    button = _SmallButton(autoRaise=True)
    button.setText(sign)
    button.setAccessibleName(name)
    button.setToolTip(tooltip(name))
    return button
