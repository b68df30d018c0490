"""A problem with the table or the choices; if it is a question, with a button for each answer."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QPushButton, QVBoxLayout, QWidget

from core.data.question import Question
from core.errors import InputError
from ui.widgets.flow_layout import FlowLayout
from ui.widgets.notice import Notice


class QuestionBar(QWidget):
    answered = Signal(str, str)
    """The question's key, and the chosen value."""

    def __init__(self) -> None:
        super().__init__()
        self.notice = Notice(parent=self)
        self.buttons: list[QPushButton] = []
        self._row = FlowLayout()
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.notice)
        column.addLayout(self._row)
        self.hide()

    def show_problem(self, problem: InputError | None) -> None:
        text = str(problem or "")[:600]
        if text == self.notice.message:
            return
        while self.buttons:
            self.buttons[-1].hide()
            self.buttons.pop().deleteLater()
        self.notice.show_message(text, "warning" if isinstance(problem, Question) else "error")
        if isinstance(problem, Question):
            for choice in problem.choices:
                self._add_button(choice.label, problem.key, choice.value)
        self.setVisible(bool(text))

    def _add_button(self, label: str, key: str, value: str) -> None:
        button = QPushButton(label[:50].replace("&", "&&"), self)
        button.clicked.connect(lambda: self.answered.emit(key, value))
        self._row.add(button)
        self.buttons.append(button)
        button.show()
