"""Parameters to tick, each with the two ends of its range."""

from collections.abc import Container, Mapping
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QFrame, QGridLayout, QLabel, QScrollArea, QWidget

from core.i18n import tr
from core.model.names import display_name
from ui.widgets.number_field import NumberField


class RangeList(QScrollArea):
    ticked = Signal(str, bool)
    ranged = Signal(str, float, float)
    """The ends may be in the wrong order."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.rows: dict[str, tuple[QCheckBox, NumberField, NumberField]] = {}
        self.setAccessibleName(tr("Ranges of the parameters"))
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setWidgetResizable(True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def set_ranges(self, ranges: Mapping[str, tuple[float, float]], varied: Container[str]) -> None:
        if list(ranges) != list(self.rows):
            self._build(list(ranges))
        for name, (box, *fields) in self.rows.items():
            box.setChecked(name in varied)
            for field, end in zip(fields, ranges[name], strict=True):
                if not field.isModified():
                    field.set_value(end)
        if sheet := self.widget():
            self.setFixedWidth(sheet.sizeHint().width() + self.verticalScrollBar().sizeHint().width())

    def _build(self, names: list[str]) -> None:
        sheet = QWidget()
        grid = QGridLayout(sheet)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(3)
        for column, caption in enumerate((tr("from"), tr("to")), 1):
            grid.addWidget(QLabel(caption), 0, column)
        self.rows = {}
        for row, name in enumerate(names, 1):
            shown = display_name(name)
            box = QCheckBox(shown)
            low, high = (
                NumberField(f"{end}: {shown}", characters=7) for end in (tr("Lowest value"), tr("Highest value"))
            )
            self.rows[name] = box, low, high
            for column, widget in enumerate(self.rows[name]):
                grid.addWidget(widget, row, column)
            box.clicked.connect(partial(self._tick, name))
            low.committed.connect(partial(self._commit, name))
            high.committed.connect(partial(self._commit, name))
        grid.setRowStretch(len(names) + 1, 1)
        self.setWidget(sheet)

    def _tick(self, name: str, _checked: bool = False) -> None:
        self.ticked.emit(name, self.rows[name][0].isChecked())

    def _commit(self, name: str, _value: object = None) -> None:
        _, low, high = self.rows[name]
        self.ranged.emit(name, float(low.value or 0), float(high.value or 0))
