"""A live figure with its legend, read-out and export menu."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QGuiApplication, QImage, QKeyEvent, QKeySequence, QPalette
from PySide6.QtWidgets import QHBoxLayout, QMenu, QSizePolicy, QToolButton, QVBoxLayout, QWidget

from core.i18n import tr
from core.jobs import Progress
from core.report.extent import Range
from core.report.figure import Figure, Link, legend_entries
from core.report.labels import plain_label
from core.report.style import Style, style_of
from ui.plots.canvas import Canvas
from ui.plots.diagram import diagram_bounds
from ui.plots.legend_bar import LegendBar
from ui.session import Session
from ui.tasks import Task
from ui.widgets.notice import Notice, tooltip


class FigureView(QWidget):
    clicked = Signal(float, float)
    hovered = Signal(float, float)
    toggled = Signal(str, bool)
    """The user switched a legend entry on or off."""
    zoomed = Signal()

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.figure: Figure | None = None
        self._hidden: frozenset[str] = frozenset()
        self._reset = self._tool(tr("Reset zoom"))
        self._more = self._tool(tr("Export"))
        self.canvas = Canvas(self)
        self.legend = LegendBar(self, after=self.canvas)
        self.notice = Notice(parent=self)
        self._typesetting = Task(self, "typeset-diagram")
        self._exporting = Task(self, "export", preempt=False)
        self._lay_out()
        self.canvas.setAccessibleName(tr("Plot"))
        self._more.setMenu(self._make_menu())
        self._more.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self._reset.hide()
        self._reset.clicked.connect(self.canvas.reset_zoom)
        self.canvas.clicked.connect(self.clicked)
        self.canvas.hovered.connect(self.hovered)
        self.canvas.zoomed.connect(self._follow_zoom)
        self.legend.toggled.connect(self._toggle)
        self._typesetting.done.connect(self._show)
        self._exporting.done.connect(self._finish_export)
        for task in (self._typesetting, self._exporting):
            task.failed.connect(self._show_failure)

    @property
    def zoom(self) -> tuple[Range, Range] | None:
        return self.canvas.zoom

    def set_figure(self, figure: Figure | None) -> None:
        if (figure.note if figure else "") != (self.figure.note if self.figure else ""):
            self.legend.setToolTip(tooltip(plain_label(figure.note) if figure else ""))
        self.figure = figure
        if figure and figure.hidden is not None:
            self._hidden = figure.hidden
        if figure and any(isinstance(layer, Link) and layer.latex for layer in figure.layers):
            self._typesetting.start(partial(_typeset, figure))
        else:
            self._typesetting.cancel()
            self._show()

    def clear(self) -> None:
        self.set_figure(None)

    def shown_figure(self) -> Figure | None:
        """As the user sees it: zoomed, and without what is switched off."""
        return self.canvas.zoomed_figure()

    def export(self) -> None:
        from ui.plots.dialog import ExportDialog

        if figure := self.shown_figure():
            ExportDialog(figure, self._session(), self).open()

    def copy(self) -> None:
        from ui.plots.export import figure_image

        if figure := self.shown_figure():
            session = self._session()
            style = style_of(session.project) if session else Style()
            self._exporting.start(lambda _: figure_image(figure, style))

    def save_data(self) -> None:
        from ui.plots.export import save_data
        from ui.plots.saving import ask_path

        figure = self.shown_figure()
        if (
            figure
            and not figure.diagram
            and (path := ask_path(self, tr("Save the data"), figure, self._session(), "csv"))
        ):
            self._exporting.start(lambda _: save_data(figure, path))

    def sizeHint(self) -> QSize:
        return QSize(330, 200)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self._more.menu().popup(event.globalPos())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        else:
            super().keyPressEvent(event)

    def _tool(self, text: str) -> QToolButton:
        button = QToolButton(self, autoRaise=True)
        button.setText(text)
        button.setAccessibleName(text)
        button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        return button

    def _lay_out(self) -> None:
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.setAutoFillBackground(True)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.canvas.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        top = QHBoxLayout()
        top.setContentsMargins(4, 2, 2, 0)
        top.addWidget(self.legend, 1)
        for button in (self._reset, self._more):
            top.addWidget(button, 0, Qt.AlignmentFlag.AlignTop)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addLayout(top)
        column.addWidget(self.canvas, 1)
        column.addWidget(self.notice)

    def _make_menu(self) -> QMenu:
        menu = QMenu(self)
        menu.addAction(tr("Save as PNG, SVG or PDF…"), self.export)
        menu.addAction(tr("Copy the picture"), self.copy)
        self._data_action = menu.addAction(tr("Save the data as CSV…"), self.save_data)
        return menu

    def _session(self) -> Session | None:
        widget: QWidget | None = self
        while widget is not None and not isinstance(getattr(widget, "session", None), Session):
            widget = widget.parentWidget()
        return getattr(widget, "session", None)

    def _show(self) -> None:
        figure = self.figure
        entries = legend_entries(figure.layers) if figure else {}
        self.legend.set_entries(entries, self._hidden)
        self.canvas.set_figure(replace(figure, hidden=self._hidden) if figure else None)
        self._more.setEnabled(figure is not None)
        self._data_action.setEnabled(figure is not None and not figure.diagram)
        if self.notice.message:
            self.notice.clear()

    def _toggle(self, label: str, shown: bool) -> None:
        self._hidden = self._hidden - {label} if shown else self._hidden | {label}
        if not self._typesetting.busy:
            self._show()
        self.toggled.emit(label, shown)

    def _follow_zoom(self) -> None:
        self._reset.setVisible(self.zoom is not None)
        self.zoomed.emit()

    def _finish_export(self, for_clipboard: QImage | None) -> None:
        self.notice.clear()
        if for_clipboard is not None:
            QGuiApplication.clipboard().setImage(for_clipboard)

    def _show_failure(self, message: str) -> None:
        self.notice.show_message(message, "error")


def _typeset(figure: Figure, _progress: Progress) -> None:
    """Measuring the diagram leaves its formulas in the cache, so that the GUI thread only draws them."""
    diagram_bounds(figure)
