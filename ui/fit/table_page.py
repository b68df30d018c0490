"""The table as it was read, and how its time is to be taken."""

from __future__ import annotations

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtWidgets import QLineEdit, QPushButton, QTableView, QVBoxLayout, QWidget

from core.data.columns import ROW_NUMBER, Reading, Times
from core.data.table import DataTable
from core.i18n import tr
from core.numbers import format_number
from ui.widgets.choice import Choice
from ui.widgets.flow_layout import FlowLayout, labelled
from ui.widgets.notice import tooltip

_Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()


class _Preview(QAbstractTableModel):
    """The model's time, and then the table's own cells. Rows are numbered by their lines in the file."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.table: DataTable | None = None
        self.times: Times | None = None

    def show(self, table: DataTable | None, times: Times | None) -> None:
        self.beginResetModel()
        self.table, self.times = table, times
        self.endResetModel()

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return len(self.table.rows) if self.table and not parent.isValid() else 0

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return len(self.table.names) + 1 if self.table and not parent.isValid() else 0

    def data(self, index: _Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role == Qt.ItemDataRole.TextAlignmentRole:
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        if role != Qt.ItemDataRole.DisplayRole or not self.table:
            return None
        if index.column():
            return self.table.rows[index.row()].cell(index.column() - 1)[:60]
        return format_number(self.times.t[index.row()]).replace("nan", "") if self.times else "?"

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role != Qt.ItemDataRole.DisplayRole or not self.table:
            return None
        if orientation == Qt.Orientation.Vertical:
            return str(self.table.rows[section].line)
        return self.table.names[section - 1][:40] if section else "t"


class TablePage(QWidget):
    changed = Signal(dict)

    def __init__(self) -> None:
        super().__init__()
        self._reading = Reading()
        self._preview = _Preview(self)
        self.grid = QTableView()
        self.grid.setTabKeyNavigation(False)
        self.grid.setWordWrap(False)
        self.grid.setAccessibleName(tr("The data"))
        self.grid.setModel(self._preview)
        self.grid.horizontalHeader().setResizeContentsPrecision(30)
        self.time = Choice(tr("Time column"))
        self.time.setMaximumWidth(self.fontMetrics().horizontalAdvance("0" * 22))
        units = {"day": tr("days"), "week": tr("weeks"), "month": tr("months"), "year": tr("years")}
        self.unit = Choice(tr("The model's unit of time"), units)
        self.unit.setToolTip(tooltip(tr("The model's unit of time")))
        self.start = self._moment(tr("t = 0 at"), tr("A date, or days from the first row, such as -10"))
        self.end = self._moment(tr("Last row"), tr("Rows after this date or time are left out"))
        self.forget = QPushButton(tr("Ask again"))
        self.forget.setToolTip(tooltip(tr("Forget your answers about decimal marks, dates and dashes")))
        tools = FlowLayout()
        tools.add(labelled(tr("Time column"), self.time, self.unit), labelled(tr("t = 0 at"), self.start))
        tools.add(labelled(tr("Last row"), self.end), self.forget)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 4, 0, 0)
        column.addLayout(tools)
        column.addWidget(self.grid, 1)
        self.time.picked.connect(lambda key: self.changed.emit({"time": key, "start": None, "end": None}))
        self.unit.picked.connect(lambda key: self.changed.emit({"unit": key}))
        self.forget.clicked.connect(lambda: self.changed.emit(dict.fromkeys(("decimal", "dates", "dash"))))

    def _moment(self, name: str, hint: str) -> QLineEdit:
        field = QLineEdit()
        field.setAccessibleName(name)
        field.setToolTip(tooltip(hint))
        field.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * 12))
        field.editingFinished.connect(self._commit_moments)
        return field

    def _commit_moments(self) -> None:
        typed = {"start": self.start.text().strip(), "end": self.end.text().strip()}
        if changes := {key: text for key, text in typed.items() if text != getattr(self._reading, key)}:
            self.changed.emit(changes)

    def show_table(self, table: DataTable | None, times: Times | None, reading: Reading) -> None:
        if table is not self._preview.table or times is not self._preview.times:
            self._preview.show(table, times)
            self.grid.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 4)
            self.grid.resizeColumnsToContents()
        columns = {name: name[:40] for name in (table.names if table else ())}
        chosen = times.column if times else reading.time
        self.time.set_options({**({} if chosen else {"": "?"}), **columns, ROW_NUMBER: tr("row number")}, chosen)
        self.unit.choose(reading.unit)
        self.unit.setVisible(bool(times and times.dated))
        self.start.setPlaceholderText(times.origin if times else "")
        self.forget.setVisible(bool(reading.decimal or reading.dates or reading.dash))
        if reading != self._reading:
            self._reading = reading
            self.start.setText(reading.start)
            self.end.setText(reading.end)
