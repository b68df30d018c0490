"""One polynomial with its Routh table, Hurwitz determinants and roots."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QTimer
from PySide6.QtGui import QPaintEvent
from PySide6.QtWidgets import QWidget

from core.analysis.results import RouthTable
from core.i18n import tr
from core.report.document import Block, Table
from core.report.routh_blocks import cell_text, count_text, explain_cell, roots_figure, routh_block, sign_text
from ui.stability import wording
from ui.theme import Tone
from ui.widgets.live_label import LiveLabel
from ui.widgets.notice import Notice, PlainLabel, tooltip
from ui.widgets.section import Section, stack
from ui.widgets.text_table import TextTable

if TYPE_CHECKING:
    from ui.plots.view import FigureView
    from ui.typeset.document_view import DocumentView

_CHANGE = "⇅ "
_REST_MS = 150


class RouthView(QWidget):
    def __init__(self, variable: str, latex_variable: str) -> None:
        super().__init__()
        self.routh: RouthTable | None = None
        self._variable, self._latex_variable = variable, latex_variable
        self.polynomial = LiveLabel()
        self.table = TextTable(tr("Routh table"), self._as_block)
        self.table.setToolTip(tooltip(tr("Choose a cell to see how it was computed.")))
        self.table.last_is_optional = True
        self.count = PlainLabel()
        self.notes = Notice()
        self.working = _Working()
        self.hurwitz = TextTable(tr("Hurwitz determinants"))
        self.section = Section(tr("Routh table"), self.polynomial, self.table, self.working, self.count, self.notes)
        stack(self, self.section, Section(tr("Hurwitz determinants"), self.hurwitz), spacing=6)
        self._rest = QTimer(self, singleShot=True, interval=_REST_MS)
        self._rest.timeout.connect(self._explain)
        self.table.itemSelectionChanged.connect(self._explain)

    @property
    def pending(self) -> bool:
        return self._rest.isActive()

    def show_table(self, routh: RouthTable) -> None:
        self.routh = routh
        self.polynomial.setText(wording.equation_text(routh.coefficients, self._variable))
        width = max(len(row.cells) for row in routh.rows)
        rows = []
        tones: dict[tuple[int, int], Tone] = {}
        for index, row in enumerate(routh.rows):
            cells = [cell_text(cell, wording.DIGITS).replace("-", "−") for cell in row.cells]
            cells[0] = _CHANGE * row.sign_change + cells[0]
            rows.append([*cells, *[""] * (width - len(cells)), sign_text(row)])
            if row.sign_change:
                tones[index, 0] = tones[index, width] = "error"
        side = [wording.power(self._variable, row.power) for row in routh.rows]
        self.table.set_rows(rows, side=side, tones=tones)
        self.count.setText(count_text(routh) + (" " + tr("⇅ marks a sign change.") if tones else ""))
        self.notes.show_message(" ".join(routh.notes))
        self.hurwitz.set_rows(
            [[wording.number(value), _against_zero(value)] for value in routh.hurwitz],
            side=[wording.indexed("Δ", index + 1) for index in range(len(routh.hurwitz))],
            tones={(index, 1): "error" for index, value in enumerate(routh.hurwitz) if value <= 0},
        )
        if self.working.isVisibleTo(self):
            self.working.blank()  # typesetting cannot keep up with a slider, and old numbers must not stand
            self._rest.start()

    def _explain(self) -> None:
        chosen = self.table.selectedIndexes()
        if not chosen or self.routh is None or chosen[0].row() >= len(self.routh.rows):
            self.working.hide()
            return
        row, column = chosen[0].row(), chosen[0].column()
        if column < len(self.routh.rows[row].cells):
            self.working.show_blocks(explain_cell(self.routh, row, column, self._latex_variable))
        else:
            self.working.hide()

    def _as_block(self) -> Table:
        return routh_block(self.routh, self._latex_variable) if self.routh else Table((), ())


class _Working(QWidget):
    """How a cell was computed. The typesetter is loaded when the first cell is chosen."""

    def __init__(self) -> None:
        super().__init__()
        self.view: DocumentView | None = None
        self._column = stack(self)
        self.hide()

    def show_blocks(self, blocks: tuple[Block, ...]) -> None:
        if self.view is None:
            from ui.typeset.document_view import DocumentView

            self.view = DocumentView(self)
            self.view.setAccessibleName(tr("How the chosen cell was computed"))
            self.view.setFixedHeight(4 * self.fontMetrics().height())
            self.view.laid_out.connect(self._fit)
            self._column.addWidget(self.view)
        self.view.set_blocks(blocks)
        self.show()

    def blank(self) -> None:
        if self.view and self.view.blocks:
            self.view.set_blocks(())

    def _fit(self) -> None:
        if self.view and self.view.blocks:
            self.view.setFixedHeight(self.view.content_height + 2 * self.view.frameWidth() + 2)


class RootsPlane(QWidget):
    """The roots in the complex plane. They are drawn only while they are scrolled into view."""

    def __init__(self) -> None:
        super().__init__()
        self.view: FigureView | None = None
        self._roots: tuple[complex, ...] = ()
        self._drawn: tuple[complex, ...] = ()
        self._column = stack(self)
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self.draw)
        self._size()

    def show_roots(self, roots: tuple[complex, ...]) -> None:
        self._roots = roots
        if self.view and not self.visibleRegion().isEmpty():
            self.draw()

    def draw(self) -> None:
        from ui.plots.view import FigureView

        if self.view is None:
            self.view = FigureView(self)
            self.view.setAccessibleName(tr("Roots in the complex plane"))
            self._column.addWidget(self.view)
            self._column.setContentsMargins(1, 1, 1, 1)  # keeps this widget's own paint events coming
        self._drawn = self._roots
        self.view.set_figure(roots_figure(self._roots))

    def paintEvent(self, _event: QPaintEvent) -> None:
        if self._drawn != self._roots:
            self._soon.start()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.FontChange:
            self._size()

    def _size(self) -> None:
        self.setFixedHeight(15 * self.fontMetrics().height())


def _against_zero(value: float) -> str:
    return "> 0" if value > 0 else "< 0" if value < 0 else "= 0"
