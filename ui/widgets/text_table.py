"""A small table of plain text that is as tall as its rows, and cheap to refill."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QContextMenuEvent, QKeyEvent, QKeySequence, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QAbstractItemView, QMenu, QTableWidget, QTableWidgetItem

from core.report.document import Table
from ui.theme import Tone, tone_colour

Rows = Sequence[Sequence[str]]
_PADDING = 10


class TextTable(QTableWidget):
    """Copies to Word, a spreadsheet or LaTeX: `source` gives that form, or else the text on show is taken."""

    last_is_optional = False
    """The last column is left out, not scrolled to, where room is short."""

    def __init__(self, name: str, source: Callable[[], Table] | None = None, align_right: bool = True) -> None:
        super().__init__()
        self.rows: list[list[str]] = []
        self._headers: tuple[list[str], list[str]] = ([], [])
        self._tones: dict[tuple[int, int], Tone] = {}
        self._widths: list[int] = []
        self._source = source
        side = Qt.AlignmentFlag.AlignRight if align_right else Qt.AlignmentFlag.AlignLeft
        self._alignment = side | Qt.AlignmentFlag.AlignVCenter
        self.setAccessibleName(name)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setTabKeyNavigation(False)
        self.setCornerButtonEnabled(False)
        self.setWordWrap(False)
        for header in (self.horizontalHeader(), self.verticalHeader()):
            header.setSectionsClickable(False)
            header.setHighlightSections(False)
            header.setMinimumSectionSize(1)
            header.setSectionResizeMode(header.ResizeMode.Fixed)
            header.hide()

    def set_rows(
        self,
        rows: Rows,
        top: Sequence[str] = (),
        side: Sequence[str] = (),
        tones: dict[tuple[int, int], Tone] | None = None,
    ) -> None:
        columns = max(map(len, rows), default=0)
        padded = [[*row, *[""] * (columns - len(row))] for row in rows]
        reshaped = (len(rows), columns) != (self.rowCount(), self.columnCount())
        if reshaped or (list(top), list(side)) != self._headers:
            self._reshape(len(rows), columns, list(top), list(side))
        grown = False
        for r, (row, old) in enumerate(zip(padded, self.rows, strict=True)):
            for c, text in enumerate(row):
                if text != old[c]:
                    self._cell(r, c).setText(text)
                    grown |= self._make_room(c, text)
        self.rows = padded
        if (tones or {}) != self._tones:
            self._recolour(tones or {})
        if grown:
            self._fit()

    def table(self) -> Table:
        if self._source:
            return self._source()
        top, side = self._headers
        rows = [[name, *row] for name, row in zip(side, self.rows, strict=True)] if side else self.rows
        return Table((*[""] * bool(side), *top) if top else (), tuple(map(tuple, rows)))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy) and self.rows:
            from ui.typeset.clipboard import copy_table

            copy_table(self.table())
        else:
            super().keyPressEvent(event)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        from ui.typeset.clipboard import add_table_actions

        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        add_table_actions(menu, self.table())
        menu.popup(event.globalPos())

    def wheelEvent(self, event: QWheelEvent) -> None:
        if abs(event.angleDelta().x()) > abs(event.angleDelta().y()):
            super().wheelEvent(event)
        else:
            event.ignore()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange:
            self._recolour(self._tones)
        elif event.type() == QEvent.Type.FontChange and self.rows:
            rows, tones = self.rows, self._tones
            self._reshape(len(rows), len(rows[0]), *self._headers)
            self.set_rows(rows, *self._headers, tones)

    def _cell(self, row: int, column: int) -> QTableWidgetItem:
        item = self.item(row, column)
        if item is None:
            item = QTableWidgetItem()
            item.setTextAlignment(self._alignment)
            self.setItem(row, column, item)
        return item

    def _reshape(self, rows: int, columns: int, top: list[str], side: list[str]) -> None:
        self.clearContents()
        self._widths = []
        self.setRowCount(rows)
        self.setColumnCount(columns)
        self.setHorizontalHeaderLabels(top)
        self.setVerticalHeaderLabels(side)
        self.horizontalHeader().setVisible(bool(top))
        self.verticalHeader().setVisible(bool(side))
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 5)
        self.horizontalHeader().setFixedHeight(self.fontMetrics().height() + 5)
        self._headers, self._tones, self._widths = (top, side), {}, [0] * columns
        self.rows = [[""] * columns for _ in range(rows)]
        for column, text in enumerate(top):
            self._make_room(column, text)

    def _make_room(self, column: int, text: str) -> bool:
        """Columns only grow, so that they keep still while a slider moves."""
        width = self.fontMetrics().horizontalAdvance(text) + _PADDING
        grown, self._widths[column] = width > self._widths[column], max(width, self._widths[column])
        return grown

    def _recolour(self, tones: dict[tuple[int, int], Tone]) -> None:
        for cell in self._tones.keys() - tones.keys():
            self._cell(*cell).setData(Qt.ItemDataRole.ForegroundRole, None)
        for cell, tone in tones.items():
            self._cell(*cell).setForeground(tone_colour(tone))
        self._tones = tones

    def _fit(self) -> None:
        top, side = self._headers
        room = self.width() - 2 * self.frameWidth() - (self.verticalHeader().sizeHint().width() if side else 0)
        if sum(self._widths) > room:
            self._widths = [0] * len(self._widths)
            for row in (top, *self.rows):
                for column, text in enumerate(row):
                    self._make_room(column, text)
        widths = self._widths
        if self.last_is_optional and widths:
            self.setColumnHidden(len(widths) - 1, sum(widths) > room)
            widths = widths[:-1] if sum(widths) > room else widths
        spare, count = room - sum(widths), len(widths)
        for column, width in enumerate(widths):
            self.setColumnWidth(column, width + (max(spare, 0) + column) // count)
        policy = Qt.ScrollBarPolicy.ScrollBarAlwaysOn if spare < 0 else Qt.ScrollBarPolicy.ScrollBarAlwaysOff
        self.setHorizontalScrollBarPolicy(policy)
        height = (len(self.rows) + bool(top)) * self.verticalHeader().defaultSectionSize() + 2 * self.frameWidth()
        self.setFixedHeight(height + (self.horizontalScrollBar().sizeHint().height() if spare < 0 else 0))
