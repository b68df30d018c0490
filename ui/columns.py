"""All that the window shows of a session. It is made anew when the language changes."""

from PySide6.QtCore import QEvent
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSplitter, QStackedWidget, QWidget

from ui.inputs.column import InputColumn
from ui.session import Session
from ui.stability.column import StabilityColumn
from ui.tabs import Tabs
from ui.widgets.banner import Banner
from ui.widgets.section import stack

_LEFT, _RIGHT = 0.235, 0.265
_NARROWEST_SIDE_LINES = 19
_WIDEST_SIDE_LINES = 26


class Columns(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.banner = Banner()
        self.inputs = InputColumn(session)
        self.tabs = Tabs(session)
        self.stability = StabilityColumn(session)
        self.right = QStackedWidget()
        self.right.addWidget(self.stability)
        self._practice: QWidget | None = None
        self._dragged = False
        self._splitter = QSplitter(childrenCollapsible=False)
        for index, column in enumerate((self.inputs, self.tabs, self.right)):
            self._splitter.addWidget(column)
            self._splitter.setStretchFactor(index, int(column is self.tabs))
        stack(self, self.banner, spacing=0).addWidget(self._splitter, 1)
        self._splitter.splitterMoved.connect(self._keep_widths)
        session.practice_changed.connect(self._follow_practice)
        self._follow_practice()

    def add_bar(self, bar: QWidget) -> None:
        self.tabs.column.insertWidget(0, bar)

    def resizeEvent(self, _event: QResizeEvent) -> None:
        if not self._dragged:
            self.share_width()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.FontChange:
            self.share_width()

    def share_width(self) -> None:
        """Each side takes its share of the window, within what suits the size of the text."""
        line = self.fontMetrics().height()
        narrowest = min(_NARROWEST_SIDE_LINES * line, self.width() * 28 // 100)
        left, right = (
            min(max(round(share * self.width()), narrowest), _WIDEST_SIDE_LINES * line) for share in (_LEFT, _RIGHT)
        )
        for side in (self.inputs, self.right):
            side.setMinimumWidth(240)
        self.tabs.setMinimumWidth(360)
        self._splitter.setSizes([left, self.width() - left - right - 2 * self._splitter.handleWidth(), right])

    def _keep_widths(self) -> None:
        self._dragged = True

    def _follow_practice(self) -> None:
        if self.session.practice and self._practice is None:
            from ui.lab.practice import PracticePanel

            self._practice = PracticePanel(self.session)
            self.right.addWidget(self._practice)
        self.right.setCurrentWidget(self._practice if self.session.practice and self._practice else self.stability)
