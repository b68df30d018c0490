"""A field for one exact number."""

from fractions import Fraction

from PySide6.QtCore import QEvent, QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QLineEdit, QSizePolicy, QToolTip, QWidget

from core.errors import InputError
from core.i18n import tr
from core.numbers import exact, exact_text, format_number, parse_number
from ui.theme import tone_colour
from ui.widgets.notice import tooltip

_LONGEST_EXACT = 12


class NumberField(QLineEdit):
    """Takes 3e-5, 1/14 and 0,5. A mistake is marked and explained, and leaves `value` as it was."""

    committed = Signal(object)
    """The Fraction that the user typed, on Enter or on leaving. `set_value` does not emit it."""
    problem_changed = Signal(str)

    def __init__(
        self,
        name: str,
        value: float | Fraction | None = None,
        *,
        minimum: float | None = None,
        maximum: float | None = None,
        positive: bool = False,
        whole: bool = False,
        characters: int = 8,
        parent: QWidget | None = None,
    ) -> None:
        super().__init__(parent)
        self.value: Fraction | None = None
        self.problem = ""
        self.minimum, self.maximum = minimum, maximum
        self._positive, self._whole, self._characters = positive, whole, characters
        self.setAccessibleName(name)
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self.editingFinished.connect(self._commit)
        self.set_value(value)

    def set_value(self, value: float | Fraction | None) -> None:
        self.value = None if value is None else exact(value)
        self.setText(self._shown())
        self.setCursorPosition(0)
        self._set_problem("")

    def sizeHint(self) -> QSize:
        return QSize(self.fontMetrics().horizontalAdvance("0" * self._characters) + 12, super().sizeHint().height())

    def event(self, event: QEvent) -> bool:
        """Until something is typed here, Undo and Redo belong to the window."""
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride and not self.isModified():
            control = event.modifiers() & Qt.KeyboardModifier.ControlModifier
            if control and event.key() in (Qt.Key.Key_Z, Qt.Key.Key_Y):
                event.ignore()
                return False
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and (self.isModified() or self.problem):
            self.set_value(self.value)
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self.problem:
            with QPainter(self) as painter:
                painter.setPen(QPen(tone_colour("error"), 2, Qt.PenStyle.DashLine))
                painter.drawRect(self.rect().adjusted(1, 1, -1, -1))

    def _shown(self) -> str:
        if self.value is None:
            return ""
        text = exact_text(self.value)
        return text if len(text) <= _LONGEST_EXACT else format_number(self.value)

    def _commit(self) -> None:
        if self.text() == self._shown():
            self.set_value(self.value)
            return
        try:
            value = self._checked(parse_number(self.text()))
        except InputError as error:
            self._set_problem(str(error))
            return
        changed, self.value = value != self.value, value
        self.setModified(False)
        self._set_problem("")
        if changed:
            self.committed.emit(value)

    def _checked(self, value: Fraction) -> Fraction:
        if self._whole and value.denominator != 1:
            raise InputError(tr("This must be a whole number."))
        if self._positive and value <= 0:
            raise InputError(tr("This must be above zero."))
        if self.minimum is not None and value < exact(self.minimum):
            raise InputError(tr("This must be at least {limit}.", limit=format_number(self.minimum)))
        if self.maximum is not None and value > exact(self.maximum):
            raise InputError(tr("This must be at most {limit}.", limit=format_number(self.maximum)))
        return value

    def _set_problem(self, problem: str) -> None:
        if problem == self.problem:
            return
        self.problem = problem
        self.setToolTip(tooltip(problem))
        self.setAccessibleDescription(problem)
        self.update()
        self.problem_changed.emit(problem)
        if problem and self.isVisible() and not self.receivers("2problem_changed(QString)"):
            QToolTip.showText(self.mapToGlobal(self.rect().bottomLeft()), tooltip(problem), self)
