"""The box in which equations are typed. Undo belongs to the session, which knows every edit."""

from collections.abc import Iterable

from PySide6.QtCore import QEvent, QMimeData, QSize, Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent, QKeySequence, QTextCharFormat, QTextCursor
from PySide6.QtWidgets import QPlainTextEdit, QTextEdit

from core.i18n import tr
from core.model.messages import Place
from ui.theme import Tone, tone_colour

_EXAMPLE = "S' = -beta*S*I\nI' = beta*S*I - gamma*I\nR' = gamma*I"
_STYLES = QTextCharFormat.UnderlineStyle


class UndoneBySession(QPlainTextEdit):
    left = Signal()
    undo_asked = Signal()
    redo_asked = Signal()

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setUndoRedoEnabled(False)
        self.setTabChangesFocus(True)

    @property
    def text(self) -> str:
        return self.toPlainText()

    def show_text(self, text: str) -> None:
        """Without a signal, and with the cursor at the end of what changed."""
        old = self.text
        if text == old:
            return
        same_end = next((n for n, (a, b) in enumerate(zip(old[::-1], text[::-1], strict=False)) if a != b), None)
        position = _units(text[: len(text) - (min(len(old), len(text)) if same_end is None else same_end)])
        self.blockSignals(True)
        self.setPlainText(text)
        self.blockSignals(False)
        cursor = self.textCursor()
        cursor.setPosition(min(position, self.document().characterCount() - 1) if self.hasFocus() else 0)
        self.setTextCursor(cursor)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Undo):
            self.undo_asked.emit()
        elif event.matches(QKeySequence.StandardKey.Redo):
            self.redo_asked.emit()
        else:
            super().keyPressEvent(event)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self.left.emit()
        super().focusOutEvent(event)

    def canInsertFromMimeData(self, source: QMimeData) -> bool:
        """A dropped file is for the window to open."""
        return source.hasText() and not source.hasUrls()


class EquationEdit(UndoneBySession):
    def __init__(self) -> None:
        super().__init__(tr("Equations"))
        self.marks: tuple[tuple[Place, Tone], ...] = ()
        self.setPlaceholderText(tr("Type or paste equations, one to a line, from a PDF or as LaTeX:") + "\n" + _EXAMPLE)

    def sizeHint(self) -> QSize:
        return QSize(300, 9 * self.fontMetrics().lineSpacing())

    def minimumSizeHint(self) -> QSize:
        return QSize(100, 4 * self.fontMetrics().lineSpacing())

    def set_marks(self, marks: Iterable[tuple[Place, Tone]]) -> None:
        """A mistake gets a wavy line and a shade; a doubtful reading gets a dotted line."""
        self.marks = tuple(marks)
        self.setExtraSelections([self._selection(place, tone) for place, tone in self.marks])

    def replace_at(self, place: Place, text: str) -> None:
        cursor = self._cursor_at(place)
        cursor.insertText(text)
        self.setTextCursor(cursor)
        self.setFocus(Qt.FocusReason.OtherFocusReason)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self.set_marks(getattr(self, "marks", ()))
        super().changeEvent(event)

    def _selection(self, place: Place, tone: Tone) -> QTextEdit.ExtraSelection:
        look, colour = QTextCharFormat(), tone_colour(tone)
        look.setUnderlineStyle(_STYLES.WaveUnderline if tone == "error" else _STYLES.DotLine)
        look.setUnderlineColor(colour)
        colour.setAlphaF(0.22 if tone == "error" else 0.1)
        look.setBackground(colour)
        selection = QTextEdit.ExtraSelection()
        selection.cursor, selection.format = self._cursor_at(place), look
        return selection

    def _cursor_at(self, place: Place) -> QTextCursor:
        text = self.text
        start = sum(len(line) + 1 for line in text.split("\n")[: place.line - 1]) + place.column - 1
        cursor = QTextCursor(self.document())
        cursor.setPosition(_units(text[:start]))
        cursor.setPosition(_units(text[: start + place.length]), QTextCursor.MoveMode.KeepAnchor)
        return cursor


def _units(text: str) -> int:
    """Qt counts a mathematical italic letter as two."""
    return len(text.encode("utf-16-le", "surrogatepass")) // 2
