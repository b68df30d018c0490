"""One parameter or starting value: symbol, meaning, slider, field, reset and range."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QPalette, QWheelEvent
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QLineEdit, QSlider, QWidget

from core.i18n import tr
from core.model.names import display_name
from core.model.project import Quantity
from core.model.ranges import POSITIONS, SliderRange, slider_range
from core.numbers import exact, format_number
from ui.session import Session
from ui.widgets.flow_layout import FlowLayout, labelled
from ui.widgets.notice import Notice, PlainLabel
from ui.widgets.number_field import NumberField
from ui.widgets.section import bold, stack
from ui.widgets.small_button import small_button


class _Slider(QSlider):
    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # the wheel scrolls the form, and must not change a value on its way


class _Caption(QWidget):
    """The symbol, and beside it its meaning, wrapped."""

    def __init__(self, symbol: str) -> None:
        super().__init__()
        name, self.words = PlainLabel(symbol), PlainLabel()
        name.setWordWrap(False)
        name.setFont(bold())
        self.words.setForegroundRole(QPalette.ColorRole.PlaceholderText)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(8)
        row.addWidget(name, 0, Qt.AlignmentFlag.AlignTop)
        row.addWidget(self.words, 1)


class QuantityRow(QWidget):
    def __init__(self, session: Session, name: str, is_state: bool) -> None:
        super().__init__()
        self.session, self.name = session, name
        self.range = SliderRange(Fraction(0), Fraction(1), False)
        self.editor: _RangeEditor | None = None
        self._shown: tuple[Quantity | None, Fraction | None] | None = None
        self._bounds: object = None
        self._slid: Fraction | None = None
        self.symbol = symbol = display_name(name) + ("(0)" if is_state else "")
        self.caption = _Caption(symbol)
        self.slider = _Slider(Qt.Orientation.Horizontal)
        self.slider.setRange(0, POSITIONS)
        self.slider.setSingleStep(POSITIONS // 200)
        self.slider.setPageStep(POSITIONS // 10)
        self.slider.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.slider.setAccessibleName(tr("Slider of {name}", name=symbol))
        self.field = NumberField(tr("Value of {name}", name=symbol), characters=8)
        self.field.setPlaceholderText(tr("value?"))
        self.reset = small_button("↺", tr("Reset {name}", name=symbol))
        self.more = small_button("⋯", tr("Range and meaning of {name}", name=symbol))
        self.more.setCheckable(True)
        self.notice = Notice(tone="error")
        self._column = stack(self, self.caption, spacing=0)
        controls = QHBoxLayout()
        controls.setSpacing(0)
        controls.addWidget(self.slider, 1)
        controls.addSpacing(6)
        for control in (self.field, self.reset, self.more):
            controls.addWidget(control)
        self._column.addLayout(controls)
        self._column.addWidget(self.notice)
        self.slider.valueChanged.connect(self._slide)
        self.slider.sliderReleased.connect(self._release)
        self.field.committed.connect(self._set)
        self.field.problem_changed.connect(self.notice.show_message)
        self.reset.clicked.connect(self._reset)
        self.more.toggled.connect(self._show_editor)

    @property
    def quantity(self) -> Quantity | None:
        return getattr(self.session.project, self._table).get(self.name)

    @property
    def _table(self) -> str:
        """Where the value stands, which an edit of the equations may have made the wrong place."""
        return "initial" if self.name in self.session.project.initial else "parameters"

    def follow(self, reference: Fraction | None, scale: Fraction) -> None:
        """Show the project's quantity. `reference` is what Reset goes back to."""
        quantity = self.quantity
        if (quantity, reference) == self._shown:
            return
        self._shown = quantity, reference
        self.slider.setEnabled(quantity is not None)
        self.more.setEnabled(quantity is not None)
        self.reset.setEnabled(quantity is not None and reference is not None and quantity.value != reference)
        if quantity is None or quantity.value != self.field.value:
            self.field.set_value(quantity.value if quantity else None)
        if quantity is None:
            self.more.setChecked(False)
            return
        self.caption.words.setText(self.session.project.localized(quantity.description))
        self._place_slider(quantity, reference, scale)
        if self.editor:
            self.editor.follow()

    def change(self, label: str, **changes: object) -> None:
        project = self.session.project
        table = getattr(project, self._table)
        changed: dict[str, Any] = {self._table: {**table, self.name: replace(table[self.name], **changes)}}
        self.session.edit(label, replace(project, **changed))

    def _place_slider(self, quantity: Quantity, reference: Fraction | None, scale: Fraction) -> None:
        """The range keeps still unless the value has left it, or the slider would run away from the hand."""
        bounds = quantity.min, quantity.max, quantity.log, reference
        if bounds != self._bounds or not self.range.low <= quantity.value <= self.range.high:
            self._bounds, self.range, self._slid = bounds, slider_range(quantity, scale), None
            ends = {"low": format_number(self.range.low), "high": format_number(self.range.high)}
            span = (
                tr("From {low} to {high}, logarithmic", **ends)
                if self.range.log
                else tr("From {low} to {high}", **ends)
            )
            self.slider.setToolTip(span)
            self.slider.setAccessibleDescription(f"{self.caption.words.text()} {span}".strip())
        if quantity.value != self._slid:
            self._slid = None
            self.slider.blockSignals(True)
            self.slider.setValue(self.range.position(quantity.value))
            self.slider.blockSignals(False)

    def _slide(self, position: int) -> None:
        self._slid = self.range.value(position)
        self.session.set_values({self.name: self._slid}, dragging=True)

    def _release(self) -> None:
        self.session.end_drag()

    def _set(self, value: Fraction) -> None:
        self.session.end_drag()
        self.session.set_values({self.name: value})

    def _reset(self) -> None:
        if self._shown and self._shown[1] is not None:
            self._set(self._shown[1])

    def _show_editor(self, shown: bool) -> None:
        if self.editor is None:
            self.editor = _RangeEditor(self)
            self._column.addWidget(self.editor)
            self.editor.follow()
        self.editor.setVisible(shown)


class _RangeEditor(QWidget):
    def __init__(self, row: QuantityRow) -> None:
        super().__init__(row)
        self._row = row
        self.low = NumberField(tr("Lowest value of {name}", name=row.symbol), characters=7)
        self.high = NumberField(tr("Highest value of {name}", name=row.symbol), characters=7)
        self.log = QCheckBox(tr("Logarithmic"))
        self.meaning = QLineEdit(placeholderText=tr("Meaning"))
        self.meaning.setAccessibleName(tr("Meaning of {name}", name=row.symbol))
        self.notice = Notice(tone="error")
        tools = QWidget()
        FlowLayout(tools).add(labelled(tr("Range"), self.low, self.high), self.log)
        stack(self, tools, self.meaning, self.notice).setContentsMargins(12, 4, 0, 6)
        for field in (self.low, self.high):
            field.committed.connect(self._take_range)
            field.problem_changed.connect(self.notice.show_message)
        self.log.clicked.connect(self._take_scale)
        self.meaning.editingFinished.connect(self._take_meaning)

    def follow(self) -> None:
        self.low.set_value(self._row.range.low)
        self.high.set_value(self._row.range.high)
        self.log.setChecked(self._row.range.log)
        self.meaning.setText(self._row.caption.words.text())
        self.notice.clear()

    def _take_range(self) -> None:
        low, high, quantity = self.low.value, self.high.value, self._row.quantity
        if low is None or high is None or quantity is None:
            return
        if low >= high:
            self.notice.show_message(tr("The lowest value must be below the highest."))
            return
        value = min(max(quantity.value, low), high)
        self._row.change(tr("Change a range"), min=low, max=high, log=self.log.isChecked() and low > 0, value=value)

    def _take_scale(self, log: bool) -> None:
        span, quantity = self._row.range, self._row.quantity
        if quantity is None:
            return
        if log and quantity.value <= 0:
            self.log.setChecked(False)
            self.notice.show_message(tr("A logarithmic slider needs a value above zero."))
            return
        low = min(exact(span.high / 1000, 1), quantity.value) if log and span.low <= 0 else span.low
        self._row.change(tr("Change a range"), min=low, max=span.high, log=log)

    def _take_meaning(self) -> None:
        if self._row.quantity and self.meaning.text() != self._row.caption.words.text():
            self._row.change(tr("Change a meaning"), description=self.meaning.text().strip())
