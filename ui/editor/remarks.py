"""Sentences about the equations, each with the button that acts on it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QWidget

from ui.theme import Tone
from ui.widgets.notice import Notice
from ui.widgets.section import stack

_LONGEST_ACTION = 28


@dataclass(frozen=True)
class Remark:
    text: str
    tone: Tone = "info"
    action: str = ""
    act: Callable[[], None] | None = field(default=None, compare=False)


class Remarks(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.remarks: tuple[Remark, ...] = ()
        self.buttons: dict[str, QPushButton] = {}
        self._rows: list[QWidget] = []
        self._column = stack(self, spacing=2)

    @property
    def text(self) -> str:
        return "\n".join(remark.text for remark in self.remarks)

    def set_remarks(self, remarks: Iterable[Remark]) -> None:
        before, self.remarks = self.remarks, tuple(remarks)
        if self.remarks == before:
            return
        for row in self._rows:
            row.hide()
            row.deleteLater()
        self.buttons = {}
        self._rows = [self._row(index, remark) for index, remark in enumerate(self.remarks)]

    def _row(self, index: int, remark: Remark) -> QWidget:
        row = QWidget(self)
        line = QHBoxLayout(row)
        line.setContentsMargins(0, 0, 0, 0)
        line.addWidget(Notice(remark.text, remark.tone, row), 1)
        if remark.act:
            label = remark.action if len(remark.action) <= _LONGEST_ACTION else remark.action[:_LONGEST_ACTION] + "…"
            button = self.buttons[remark.action] = QPushButton(label.replace("&", "&&"), row)
            button.setAccessibleDescription(remark.text)
            button.setProperty("remark", index)
            button.clicked.connect(self._act)
            line.addWidget(button, 0, Qt.AlignmentFlag.AlignVCenter)
        self._column.addWidget(row)
        return row

    def _act(self) -> None:
        if act := self.remarks[self.sender().property("remark")].act:
            act()
