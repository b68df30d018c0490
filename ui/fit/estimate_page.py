"""What to estimate, within which bounds, and by which measure of fit."""

import math
from collections.abc import Sequence
from dataclasses import asdict

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem, QVBoxLayout, QWidget

from core.errors import InputError
from core.fit.plan import LOSSES, MOST_SEED, MOST_STARTS, Free, checked, parse_bound, plan_of, usual_bounds
from core.i18n import tr, translated
from core.model.names import display_name
from core.model.project import Project
from core.numbers import format_number
from ui.widgets.choice import Choice
from ui.widgets.flow_layout import FlowLayout, labelled
from ui.widgets.notice import Notice, tooltip
from ui.widgets.number_field import NumberField

_NAME, _LOW, _HIGH = range(3)


class EstimatePage(QWidget):
    changed = Signal(dict)

    def __init__(self) -> None:
        super().__init__()
        self._shown: list[tuple[str, Free, bool]] = []
        self.grid = QTableWidget(0, 3)
        self.grid.setTabKeyNavigation(False)
        self.grid.setWordWrap(False)
        self.grid.setAccessibleName(tr("Tick what to estimate"))
        self.grid.setHorizontalHeaderLabels([tr("Tick what to estimate"), tr("Lower bound"), tr("Upper bound")])
        self.grid.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.grid.horizontalHeader().setSectionResizeMode(_NAME, QHeaderView.ResizeMode.Stretch)
        self.grid.verticalHeader().hide()
        self.loss = Choice(tr("Measure of fit"), {key: translated(name) for key, name in LOSSES.items()})
        self.starts = NumberField(tr("Starts"), minimum=1, maximum=MOST_STARTS, whole=True, characters=3)
        self.seed = NumberField(tr("Seed"), minimum=0, maximum=MOST_SEED, whole=True, characters=4)
        self.notice = Notice(tone="error", parent=self)
        tools = FlowLayout()
        tools.add(self.loss, labelled(tr("Starts"), self.starts), labelled(tr("Seed"), self.seed))
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 4, 0, 0)
        column.addLayout(tools)
        column.addWidget(self.grid, 1)
        column.addWidget(self.notice)
        self.grid.itemChanged.connect(self._commit)
        self.loss.picked.connect(lambda key: self.changed.emit({"loss": key}))
        self.starts.committed.connect(lambda count: self.changed.emit({"starts": int(count)}))
        self.seed.committed.connect(lambda seed: self.changed.emit({"seed": int(seed)}))

    def show_choices(self, project: Project, names: Sequence[str]) -> None:
        """A saved choice that the model no longer has is listed too, so that it can be unticked."""
        plan = plan_of(project)
        self.loss.choose(plan.loss)
        for field, value in ((self.starts, plan.starts), (self.seed, plan.seed)):
            if field.value != value:
                field.set_value(value)
        chosen = {free.name: free for free in plan.free}
        shown = [
            (_label(project, name), chosen.get(name) or usual_bounds(project, name), name in chosen)
            for name in dict.fromkeys([*names, *chosen])
        ]
        if shown != self._shown:
            self._shown = shown
            self.notice.clear()
            self._fill()

    def _fill(self) -> None:
        with QSignalBlocker(self.grid):
            self.grid.setRowCount(len(self._shown))
            self.grid.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
            for row, (label, free, ticked) in enumerate(self._shown):
                name = self._item(row, _NAME, label)
                name.setFlags(
                    Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable | Qt.ItemFlag.ItemIsUserCheckable
                )
                name.setCheckState(Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked)
                name.setToolTip(tooltip(label))
                for column, bound in ((_LOW, free.low), (_HIGH, free.high)):
                    text = format_number(bound, 10) if math.isfinite(bound) else "∞" if bound > 0 else "-∞"
                    self._item(row, column, text).setTextAlignment(Qt.AlignmentFlag.AlignCenter)

    def _item(self, row: int, column: int, text: str) -> QTableWidgetItem:
        """Items are kept, so that the keyboard keeps its place."""
        item = self.grid.item(row, column)
        if item is None:
            item = QTableWidgetItem()
            self.grid.setItem(row, column, item)
        item.setText(text)
        return item

    def _commit(self, item: QTableWidgetItem) -> None:
        """Typing a bound also ticks its row."""
        label, free, _ = self._shown[item.row()]
        try:
            low = parse_bound(item.text(), upper=False) if item.column() == _LOW else free.low
            high = parse_bound(item.text(), upper=True) if item.column() == _HIGH else free.high
            ticked = item.column() != _NAME or item.checkState() == Qt.CheckState.Checked
            free = checked(Free(free.name, low, high)) if ticked else free
        except InputError as error:
            self.notice.show_message(str(error))
        else:
            self.notice.clear()
            self._shown[item.row()] = label, free, ticked
            self.changed.emit({"free": [asdict(free) for _, free, ticked in self._shown if ticked]})
        self._fill()


def _label(project: Project, name: str) -> str:
    quantity = project.initial.get(name) or project.parameters.get(name)
    shown = display_name(name) + ("(0)" if name in project.initial else "")
    return f"{shown}   {project.localized(quantity.description)}" if quantity and quantity.description else shown
