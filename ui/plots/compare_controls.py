"""Controls of the Compare tab."""

from collections.abc import Iterable, Mapping

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QLabel, QMenu, QPushButton, QWidget

from core.i18n import tr
from core.report.compare_choices import Span
from ui.widgets.choice import Choice
from ui.widgets.number_field import NumberField


class Several(QPushButton):
    """A drop-down list with a check mark for each key. One always stays checked."""

    picked = Signal(list)

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self._options: dict[str, str] = {}
        self._menu = QMenu(self)
        self.setMenu(self._menu)
        self._menu.triggered.connect(self._announce)

    def set_options(self, options: Mapping[str, str], chosen: Iterable[str]) -> None:
        if list(options.items()) != list(self._options.items()):
            self._options = dict(options)
            self._menu.clear()
            for label in options.values():
                self._menu.addAction(label.replace("&", "&&")).setCheckable(True)
        for key, action in zip(options, self._menu.actions(), strict=True):
            action.setChecked(key in chosen)
        summary = ", ".join(label for key, label in options.items() if key in chosen) or "—"
        self.setText((summary if len(summary) <= 28 else summary[:27] + "…").replace("&", "&&"))

    def _announce(self, action: object) -> None:
        actions = dict(zip(self._options, self._menu.actions(), strict=True))
        keys = [key for key, each in actions.items() if each.isChecked()]
        keys = keys or [key for key, each in actions.items() if each is action]
        self.set_options(self._options, keys)
        self.picked.emit(keys)


class SpanControls(QWidget):
    """What is varied, from where to where, and on which scale."""

    changed = Signal(dict)
    problem = Signal(str)

    def __init__(self, caption: str, keys: tuple[str, str, str]) -> None:
        super().__init__()
        self._keys = keys
        self.name = Choice(caption)
        self.low, self.high = (
            NumberField(f"{caption}: {tr('from')}", characters=7),
            NumberField(f"{caption}: {tr('to')}", characters=7),
        )
        self.log = QCheckBox(tr("Log scale"))
        self._range = [QLabel(tr("from")), self.low, QLabel(tr("to")), self.high, self.log]
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(4)
        for widget in (QLabel(caption), self.name, *self._range):
            row.addWidget(widget)
        self.name.picked.connect(self._pick)
        self.log.clicked.connect(self._change_range)
        for field in (self.low, self.high):
            field.committed.connect(self._change_range)
            field.problem_changed.connect(self.problem)

    def show_span(self, span: Span, names: Mapping[str, str], with_range: bool) -> None:
        self.name.set_options(names, span.name)
        for field, value in ((self.low, span.low), (self.high, span.high)):
            if not field.isModified():
                field.set_value(value)
        self.log.setChecked(span.log)
        for widget in self._range:
            widget.setVisible(with_range)

    def _pick(self, name: str) -> None:
        self.changed.emit(dict(zip(self._keys, (name, None, None), strict=True)))

    def _change_range(self) -> None:
        low, high, log = float(self.low.value or 0), float(self.high.value or 0), self.log.isChecked()
        if log and low <= 0 < high and self.sender() is self.log:
            low = high / 1000
        if low >= high:
            self.problem.emit(tr("The range must go from a lower to a higher value."))
            return
        self.problem.emit("")
        self.changed.emit(dict(zip(self._keys, (self.name.key, [low, high], log and low > 0), strict=True)))
