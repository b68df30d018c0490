"""A strip across the window, for what concerns the work as a whole."""

from collections.abc import Callable

from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QFrame, QHBoxLayout, QPushButton

from core.i18n import tr
from ui.theme import Tone
from ui.widgets.notice import Notice
from ui.widgets.small_button import small_button

Offer = tuple[str, Callable[[], object]]
"""The caption of a button, and what it does."""

_LONGEST = 600


class Banner(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self._act: Callable[[], object] | None = None
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.setAutoFillBackground(True)
        self.notice = Notice(parent=self)
        self.button = QPushButton(self)
        dismiss = small_button("✕", tr("Close"))
        row = QHBoxLayout(self)
        row.setContentsMargins(10, 3, 4, 3)
        row.addWidget(self.notice, 1)
        row.addWidget(self.button)
        row.addWidget(dismiss)
        self.button.clicked.connect(self._accept)
        dismiss.clicked.connect(self.clear)
        self.hide()

    def tell(self, text: str, tone: Tone = "info", offer: Offer | None = None) -> None:
        self.notice.show_message(text if len(text) <= _LONGEST else text[:_LONGEST] + "…", tone)
        caption, self._act = offer or ("", None)
        self.button.setText(caption)
        self.button.setVisible(offer is not None)
        self.setVisible(bool(text))

    def clear(self) -> None:
        self.tell("")

    def _accept(self) -> None:
        act = self._act
        self.clear()
        if act:
            act()
