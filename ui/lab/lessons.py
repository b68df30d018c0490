"""The bar that leads through a lesson."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtWidgets import QFrame, QHBoxLayout, QPushButton, QVBoxLayout

from core.errors import InputError
from core.i18n import tr
from core.lab.lessons import Lesson, lesson_entries
from ui.session import Session
from ui.widgets.notice import Notice, PlainLabel
from ui.widgets.section import Page, bold

__all__ = ["Lesson", "LessonBar", "lesson_entries"]

_MOST_LINES = 7


class LessonBar(QFrame):
    """`open_model` opens a model as its file has it, and tells whether the user allowed that."""

    finished = Signal()

    def __init__(self, session: Session, lesson: Lesson, open_model: Callable[[str], bool], step: int = 0) -> None:
        """A bar that starts past the first step goes on from an earlier one, and leaves the model as it is."""
        super().__init__()
        self.lesson, self.step = lesson, min(step, len(lesson.steps) - 1)
        self._session, self._open_model = session, open_model
        self._set_practice = bool(step) and lesson.steps[self.step].practice
        self.title, self.text, self.notice = PlainLabel(), PlainLabel(), Notice(tone="warning", parent=self)
        self.back, self.next = QPushButton(tr("Back")), QPushButton(tr("Next"))
        self.close_button = QPushButton(tr("Close"))
        self.close_button.setAccessibleName(tr("Close the lesson"))
        self._page = _TextPage(self.text)
        self._arrange()
        self.back.clicked.connect(self._go_back)
        self.next.clicked.connect(self._go_on)
        self.close_button.clicked.connect(self._finish)
        self._show()
        if not step:
            self.go_to(0)

    def _arrange(self) -> None:
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self.title.setFont(bold())
        row = QHBoxLayout()
        row.addWidget(self.title, 1)
        for button in (self.back, self.next, self.close_button):
            row.addWidget(button)
        column = QVBoxLayout(self)
        column.setContentsMargins(8, 4, 8, 4)
        column.setSpacing(2)
        column.addLayout(row)
        column.addWidget(self._page)
        column.addWidget(self.notice)

    def go_to(self, place: int) -> None:
        step = self.lesson.steps[place]
        if not self._open_model(step.model):
            self.notice.show_message(tr("The lesson's model was not opened, so this step is not set up."))
            return
        self.step = place
        self._show()
        if step.practice or self._set_practice:  # a student's own choice of practice mode stands
            self._session.set_practice(step.practice)
        self._set_practice = step.practice
        try:
            self._session.edit(tr("Lesson step"), step.applied(self._session.project))
        except InputError as error:
            self.notice.show_message(str(error))

    def _show(self) -> None:
        count = len(self.lesson.steps)
        self.title.setText(f"{self.lesson.title} ({self.step + 1}/{count})")
        self.text.setText(self.lesson.steps[self.step].text)
        self.next.setAccessibleDescription(self.text.text())
        self.back.setEnabled(self.step > 0)
        self.next.setText(tr("Next") if self.step + 1 < count else tr("Finish"))
        self.notice.clear()
        self._page.fit()

    def _go_back(self) -> None:
        self.go_to(self.step - 1)

    def _go_on(self) -> None:
        if self.step + 1 < len(self.lesson.steps):
            self.go_to(self.step + 1)
        else:
            self._finish()

    def _finish(self) -> None:
        if self._set_practice:
            self._session.set_practice(False)
        self.finished.emit()


class _TextPage(Page):
    """As tall as its text, up to some lines; a longer text scrolls, and leaves room for the plot."""

    def __init__(self, text: PlainLabel) -> None:
        super().__init__(text, margin=0)
        self._text = text

    def fit(self) -> None:
        wanted = self._text.heightForWidth(max(self.width(), 100))
        most = _MOST_LINES * self._text.fontMetrics().lineSpacing()
        policy = Qt.ScrollBarPolicy
        self.setVerticalScrollBarPolicy(policy.ScrollBarAlwaysOn if wanted > most else policy.ScrollBarAlwaysOff)
        self.setFixedHeight(min(wanted, most) + 6)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus if wanted > most else Qt.FocusPolicy.NoFocus)

    def event(self, event: QEvent) -> bool:
        handled = super().event(event)
        if event.type() in (QEvent.Type.Resize, QEvent.Type.FontChange) and hasattr(self, "_text"):
            self.fit()
        return handled
