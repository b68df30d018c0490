"""The offline help: one page for each topic, from resources/help, and the keys from the menus' own table."""

import re
from dataclasses import dataclass

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QTextCursor
from PySide6.QtWidgets import QDialog, QGridLayout, QLineEdit, QListWidget, QTextBrowser, QWidget

from core.i18n import language, tr, translated
from resources import FOLDER
from ui.menus import MENUS, Action


@dataclass(frozen=True)
class Topic:
    title: str
    markdown: str


def topics() -> dict[str, Topic]:
    """By id. A tab's topic has the tab's id."""
    text = (FOLDER / "help" / f"{language()}.md").read_text(encoding="utf-8").replace("{keys}", _keys())
    pages = re.findall(r"^<!-- topic: (\S+) -->\n(## (.+)\n(?:(?!<!-- topic).*\n)*)", text, re.MULTILINE)
    return {name: Topic(title, page) for name, page, title in pages}


def _keys() -> str:
    actions = [
        entry for entries in MENUS.values() for entry in entries if isinstance(entry, Action) and entry.shortcuts
    ]
    rows = [
        f"| {QKeySequence(action.shortcuts.split('; ')[-1]).toString(QKeySequence.SequenceFormat.NativeText)} "
        f"| {translated(action.title)} |"
        for action in actions
    ]
    return "\n".join(rows)


def show_help(parent: QWidget, topic: str = "") -> "HelpDialog":
    """There is one help window, which stays beside the work."""
    dialog = parent.findChild(HelpDialog)
    if dialog is not None and dialog.language != language():
        dialog.close()
        dialog = None
    dialog = dialog or HelpDialog(parent)
    dialog.show_topic(topic)
    dialog.show()
    dialog.raise_()
    dialog.activateWindow()
    return dialog


class HelpDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.language = language()
        self._topics = topics()
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(tr("Help"))
        self.search = QLineEdit(placeholderText=tr("Search the help"), clearButtonEnabled=True)
        self.search.setAccessibleName(tr("Search the help"))
        self.list = QListWidget()
        self.list.setWordWrap(True)
        self.list.setAccessibleName(tr("Topics"))
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.addItems([topic.title for topic in self._topics.values()])
        self.page = QTextBrowser(openLinks=False)
        self.page.setAccessibleName(tr("Help"))
        self.page.document().setDocumentMargin(12)
        grid = QGridLayout(self)
        grid.addWidget(self.search, 0, 0)
        grid.addWidget(self.list, 1, 0)
        grid.addWidget(self.page, 0, 1, 2, 1)
        grid.setColumnStretch(0, 2)
        grid.setColumnStretch(1, 5)
        self.search.textChanged.connect(self._filter)
        self.list.currentRowChanged.connect(self._show_page)
        line, room = self.fontMetrics().height(), self.screen().availableGeometry()
        self.resize(min(56 * line, room.width() - 40), min(38 * line, room.height() - 80))

    def show_topic(self, name: str) -> None:
        self.search.clear()
        self.list.setCurrentRow(list(self._topics).index(name) if name in self._topics else 0)
        self.list.setFocus()

    def _filter(self, text: str) -> None:
        words = text.casefold().split()
        found = [all(word in topic.markdown.casefold() for word in words) for topic in self._topics.values()]
        for row, shown in enumerate(found):
            self.list.setRowHidden(row, not shown)
        if not any(found):
            self.page.setPlainText(tr("Nothing matches the search."))
            return
        if not found[self.list.currentRow()]:
            self.list.setCurrentRow(found.index(True))
        self._show_page(self.list.currentRow())

    def _show_page(self, row: int) -> None:
        self.page.setMarkdown(list(self._topics.values())[row].markdown)
        self.page.moveCursor(QTextCursor.MoveOperation.Start)
        for word in self.search.text().split()[:1]:
            self.page.find(word)
