"""Which column measures what."""

from collections.abc import Sequence
from dataclasses import asdict

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QScrollArea,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from core.data.observations import MOST_MATCHES, Match
from core.i18n import tr
from ui.widgets.choice import Choice
from ui.widgets.notice import PlainLabel, tooltip


class MatchRow(QWidget):
    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._shown = Match("", "")
        self._offered: list[str] = []
        self.column = Choice(tr("Column"))
        self.column.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.expression = QComboBox(editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert)
        self.expression.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.expression.setCompleter(None)  # type: ignore[arg-type]
        self.expression.setAccessibleName(tr("What the column measures"))
        self.remove = QToolButton(autoRaise=True)
        self.remove.setText("×")
        self.remove.setAccessibleName(tr("Remove this match"))
        self.remove.setToolTip(tooltip(tr("Remove this match")))
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.column, 1)
        row.addWidget(QLabel("="))
        row.addWidget(self.expression, 1)
        row.addWidget(self.remove)
        self.column.picked.connect(self.edited)
        self.expression.activated.connect(self.edited)
        if field := self.expression.lineEdit():
            field.editingFinished.connect(self.edited)

    @property
    def match(self) -> Match:
        return Match(self.column.key, self.expression.currentText().strip())

    def show_match(self, match: Match, columns: Sequence[str], offered: list[str]) -> None:
        """What is being typed is left alone while the match itself stays the same."""
        self.column.set_options({name: name[:60] for name in dict.fromkeys([*columns, match.column])}, match.column)
        if (match, offered) != (self._shown, self._offered):
            self._shown, self._offered = match, offered
            self.expression.clear()
            self.expression.addItems(offered)
            self.expression.setCurrentIndex(offered.index(match.expression) if match.expression in offered else -1)
            self.expression.setEditText(match.expression)


class MatchPage(QScrollArea):
    changed = Signal(dict)

    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.rows: list[MatchRow] = []
        self._next = Match("", "")
        self._matches: tuple[Match, ...] = ()
        self.add = QPushButton(tr("Match a column"))
        hint = tr(
            "I is the number in I at each time. new(I) counts those who entered I since the row before, and "
            "cumulative(I) all who have been in it. new() and cumulative() count infections. "
            "Formulas work too: 0.2*new(I), I + H."
        )
        page = QWidget()
        self._list = QVBoxLayout()
        column = QVBoxLayout(page)
        column.setContentsMargins(0, 4, 0, 0)
        column.addLayout(self._list)
        column.addWidget(self.add, alignment=Qt.AlignmentFlag.AlignLeft)
        column.addWidget(PlainLabel(hint))
        column.addStretch(1)
        self.setWidget(page)
        self.add.clicked.connect(lambda: self._announce([*self._matches, self._next]))

    def show_matches(
        self, matches: tuple[Match, ...], columns: Sequence[str], states: Sequence[str], likely: str
    ) -> None:
        """`likely` is the state that a new match starts with."""
        self._matches = matches
        while len(self.rows) > len(matches):
            self.rows[-1].hide()
            self.rows.pop().deleteLater()
        while len(self.rows) < len(matches):
            self._add_row()
        offered = [*states, *(f"{count}({state})" for count in ("new", "cumulative") for state in ("", *states))]
        for row, match in zip(self.rows, matches, strict=True):
            row.show_match(match, columns, offered)
        unused = [name for name in columns if name not in {match.column for match in matches}]
        self._next = Match((*unused, "")[0], likely)
        self.add.setEnabled(bool(unused) and len(matches) < MOST_MATCHES)

    def _add_row(self) -> None:
        row, place = MatchRow(), len(self.rows)
        row.edited.connect(lambda: self._replace(place, [row.match]))
        row.remove.clicked.connect(lambda: self._replace(place, []))
        self.rows.append(row)
        self._list.addWidget(row)
        for first, second in ((row.column, row.expression), (row.expression, row.remove), (row.remove, self.add)):
            QWidget.setTabOrder(first, second)

    def _replace(self, place: int, matches: list[Match]) -> None:
        if place < len(self._matches):  # a row that is being removed still reports its loss of focus
            self._announce([*self._matches[:place], *matches, *self._matches[place + 1 :]])

    def _announce(self, matches: list[Match]) -> None:
        if tuple(matches) != self._matches:
            self._matches = tuple(matches)
            self.changed.emit({"matches": list(map(asdict, matches))})
