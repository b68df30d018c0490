"""What the Time, Phase and Compare tabs share: a row of tools above one plot, and notices below it."""

from functools import partial

from PySide6.QtWidgets import QCheckBox, QVBoxLayout, QWidget

from core.report.figure import Figure
from core.report.settings import flag
from ui.panels.base import Panel
from ui.plots.view import FigureView
from ui.session import Session
from ui.widgets.flow_layout import FlowLayout
from ui.widgets.notice import Notice

_MOST_WARNINGS = 3


class PlotPanel(Panel):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.tools = FlowLayout()
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(8, 6, 8, 6)
        self.column.addLayout(self.tools)
        self.switches: dict[str, QCheckBox] = {}
        self._defaults: dict[str, bool] = {}
        self._folded = False
        self._filler = QWidget(self)
        self._filler.hide()

    def add_plot(self) -> None:
        """After the tools, so that the keyboard reaches them first."""
        self.view = FigureView(self)
        self.notice = Notice(tone="warning", parent=self)
        self.column.addWidget(self.view, 1)
        self.column.addWidget(self.notice)

    def switch(self, key: str, caption: str, default: bool) -> QCheckBox:
        """A check box for one of the panel's settings."""
        self.switches[key], self._defaults[key] = QCheckBox(caption, self), default
        self.switches[key].clicked.connect(partial(self._store, key))
        return self.switches[key]

    def show_switches(self) -> None:
        for key, box in self.switches.items():
            box.setChecked(flag(self.settings, key, self._defaults[key]))

    def show_figure(self, figure: Figure | None, problem: str = "", waiting: str = "") -> None:
        self._fold(False)
        self.view.set_figure(figure)
        warnings = [*filter(None, [problem]), *(figure.warnings if figure else ())]
        message = "\n".join(warnings[:_MOST_WARNINGS]) + (" …" if len(warnings) > _MOST_WARNINGS else "")
        if (message or waiting) != self.notice.message:
            self.notice.show_message(message or waiting, "error" if problem else "warning" if message else "info")

    def show_reason_alone(self) -> None:
        """Until the next result. Below an empty plot, the reason why there is none would be overlooked."""
        self._fold(True)

    def figures(self) -> dict[str, Figure]:
        figure = self.view.shown_figure()
        return {self.id: figure} if figure else {}

    def _store(self, key: str, _checked: bool = False) -> None:
        self.set_settings(**{key: self.switches[key].isChecked()})

    def _fold(self, folded: bool) -> None:
        if folded != self._folded:
            self._folded = folded
            self.column.addWidget(self._filler, 100)  # again, so that it comes last
            self._filler.setVisible(folded)
            self._show_result_view()

    def _show_result_view(self) -> None:
        self.view.setHidden(self._folded)
