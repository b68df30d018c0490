"""A flat button that shows one sign, and says its name on hover and to a screen reader."""

from PySide6.QtWidgets import QToolButton

from ui.widgets.notice import tooltip


def small_button(sign: str, name: str) -> QToolButton:
    button = QToolButton(autoRaise=True)
    button.setText(sign)
    button.setAccessibleName(name)
    button.setToolTip(tooltip(name))
    return button
