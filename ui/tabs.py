"""The centre column: a row of tabs that wraps, and the panel of the chosen one."""

from importlib import import_module

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QPaintEvent
from PySide6.QtWidgets import QFrame, QPushButton, QSizePolicy, QStackedWidget, QVBoxLayout, QWidget

from core.i18n import tr, translated
from core.model.draft import VIEW
from ui.faults import report_fault
from ui.panels import PANELS
from ui.panels.base import Panel
from ui.session import Session
from ui.widgets.notice import PlainLabel
from ui.widgets.section import stack
from ui.widgets.tab_strip import TabStrip

_FIRST = next(iter(PANELS))


class Tabs(QWidget):
    shown = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.panels: dict[str, Panel] = {}
        self._broken: set[str] = set()
        self._painted = False
        self.strip = TabStrip(tr("Views"))
        for key, entry in PANELS.items():
            self.strip.add_tab(key, translated(entry.title), translated(entry.hint))
        self._pages = QStackedWidget()
        self._pages.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._pages.addWidget(self._make_cover())
        self.column = stack(self, self.strip, spacing=0)
        self.column.addWidget(self._pages, 1)
        self._making = QTimer(self, singleShot=True, interval=0)
        self._making.timeout.connect(self._make_panel)
        self._pages.currentChanged.connect(self.shown)
        self.strip.picked.connect(self.show_tab)
        for signal in (session.settings_changed, session.model_changed, session.practice_changed):
            signal.connect(self._follow)
        self._follow()

    @property
    def current(self) -> str:
        tab = self.session.settings(VIEW).get("tab")
        return tab if isinstance(tab, str) and tab in PANELS else _FIRST

    @property
    def pending(self) -> bool:
        making = self._making.isActive() or (self.isVisible() and not self._painted)
        return making or any(panel.pending for panel in self.panels.values())

    def show_tab(self, key: str) -> None:
        self.session.set_settings(VIEW, {"tab": key})

    def open_now(self, key: str) -> Panel | None:
        self.show_tab(key)
        self._make_panel()
        return self.panel

    def step(self, by: int) -> None:
        keys = list(PANELS)
        self.show_tab(keys[(keys.index(self.current) + by) % len(keys)])

    @property
    def panel(self) -> Panel | None:
        """The one on show; None while it is covered."""
        page = self._pages.currentWidget()
        return page if isinstance(page, Panel) else None

    def paintEvent(self, _event: QPaintEvent) -> None:
        """The first panel loads the plotting library, so it waits until the window is on screen."""
        if not self._painted:
            self._painted = True
            self._making.start()

    def _make_cover(self) -> QWidget:
        self._cover = QFrame()
        self.reason = PlainLabel()
        self.reason.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._mend = QPushButton(tr("Edit the equations"))
        self._mend.clicked.connect(self._show_editor)
        column = QVBoxLayout(self._cover)
        column.setContentsMargins(40, 0, 40, 0)
        column.addStretch()
        column.addWidget(self.reason)
        column.addWidget(self._mend, 0, Qt.AlignmentFlag.AlignCenter)
        column.addStretch()
        return self._cover

    def _show_editor(self) -> None:
        self.show_tab("model")

    def _follow(self) -> None:
        key, session = self.current, self.session
        self.strip.choose(key)
        panel = self.panels.get(key)
        if session.practice and not PANELS[key].in_practice:
            self._show_cover(tr("This tab would give the answers away, so it is closed in practice mode."))
        elif key in self._broken:
            self._show_cover(tr("An internal error keeps this tab from opening."))
        elif panel is None:
            self._show_cover(tr("Preparing the model…"))
            if self._painted:
                self._making.start()
        elif session.model or not panel.needs_model:
            self._pages.setCurrentWidget(panel)
        elif session.problem:
            self._show_cover(str(session.problem), mend=session.parsed is None)
        else:
            self._show_cover(tr("Preparing the model…"))

    def _show_cover(self, reason: str, mend: bool = False) -> None:
        self.reason.setText(reason)
        self._mend.setVisible(mend)
        self._pages.setCurrentWidget(self._cover)

    def _make_panel(self) -> None:
        key = self.current
        closed = self.session.practice and not PANELS[key].in_practice
        if key not in self.panels and key not in self._broken and not closed:
            try:
                panel = getattr(import_module(f"ui.panels.{key}"), f"{key.title()}Panel")(self.session)
            except Exception as error:
                self._broken.add(key)
                report_fault(error)
            else:
                self.panels[key] = panel
                self._pages.addWidget(panel)
        self._follow()
