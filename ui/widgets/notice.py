"""Messages that stand beside their cause. Whatever they hold stays plain text."""

import html

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QLabel, QWidget

from ui.theme import Tone, tone_colour

_SIGNS = {"warning": "⚠ ", "error": "⚠ "}


def tooltip(text: str) -> str:
    """Text for `setToolTip`, which would otherwise read a user's words as HTML. It also wraps."""
    return "<p>" + html.escape(text).replace("\n", "<br>") + "</p>" if text else ""


class PlainLabel(QLabel):
    """Wrapped plain text that can be selected, and that never forces its column wider."""

    def __init__(self, text: str = "", parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(True)
        self.setMinimumWidth(1)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setText(text)


class Notice(PlainLabel):
    """A coloured message that takes no room while it is empty."""

    def __init__(self, text: str = "", tone: Tone = "info", parent: QWidget | None = None) -> None:
        self._tone: Tone = tone
        self._shade = ""
        super().__init__("", parent)
        self.message = ""
        self.show_message(text)

    def show_message(self, text: str, tone: Tone | None = None) -> None:
        if text and (text, tone or self._tone) == (self.message, self._tone) and not self.isHidden():
            return
        self._tone = tone or self._tone
        self.message = text
        super().setText(_SIGNS.get(self._tone, "") + text if text else "")
        self._recolour()
        if not text or self.parentWidget():  # shown with no parent, it would be a window of its own
            self.setVisible(bool(text))
        else:
            self.setAttribute(Qt.WidgetAttribute.WA_WState_ExplicitShowHide, False)

    def setText(self, text: str) -> None:
        self.show_message(text)

    def clear(self) -> None:
        self.show_message("")

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._recolour()
        super().changeEvent(event)

    def _recolour(self) -> None:
        shade = tone_colour(self._tone)
        if shade.name() != self._shade:
            self._shade = shade.name()
            palette = QPalette()
            for group in (QPalette.ColorGroup.Active, QPalette.ColorGroup.Inactive):
                palette.setColor(group, QPalette.ColorRole.WindowText, shade)
            self.setPalette(palette)
