"""Text that changes on every slider move."""

from PySide6.QtCore import QEvent, QRect, Qt
from PySide6.QtGui import QContextMenuEvent, QGuiApplication, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QMenu, QWidget

from core.i18n import tr

_WRAPPED = Qt.TextFlag.TextWordWrap


class LiveLabel(QWidget):
    """A QLabel's new text has every layout above it worked out again. Here that happens only if the height changes."""

    def __init__(self) -> None:
        super().__init__()
        self._text = ""
        self._fit()

    def text(self) -> str:
        return self._text

    def setText(self, text: str) -> None:
        if text != self._text:
            self._text = text
            self.setAccessibleName(text)
            self._fit()
            self.update()

    def resizeEvent(self, _event: QResizeEvent) -> None:
        self._fit()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.FontChange:
            self._fit()
        super().changeEvent(event)

    def paintEvent(self, _event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.drawText(self.rect(), _WRAPPED, self._text)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addAction(tr("Copy text"), self.copy)
        menu.popup(event.globalPos())

    def copy(self) -> None:
        QGuiApplication.clipboard().setText(self._text.replace("\N{NO-BREAK SPACE}", " ").replace("−", "-"))

    def _fit(self) -> None:
        height = self.fontMetrics().boundingRect(QRect(0, 0, self.width(), 0), _WRAPPED, self._text or " ").height()
        if height != self.maximumHeight():
            self.setFixedHeight(height)
