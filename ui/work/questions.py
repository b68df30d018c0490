"""The few questions that must be answered before work can go on."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Literal

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from core.i18n import tr

Answer = Literal["save", "discard", "cancel"]

_Button = QMessageBox.StandardButton


def ask_about_changes(parent: QWidget, name: str) -> Answer:
    question = tr("“{name}” has changes that are not saved. Save them?", name=name[:120])
    button = _ask(parent, question, _Button.Save | _Button.Discard | _Button.Cancel, _Button.Save)
    return "save" if button == _Button.Save else "discard" if button == _Button.Discard else "cancel"


def confirm(parent: QWidget, question: str) -> bool:
    return _ask(parent, question, _Button.Yes | _Button.No, _Button.No) == _Button.Yes


def ask_file_to_open(parent: QWidget, folder: Path) -> Path | None:
    kinds = f"{tr('Models')} (*.ambang *.xml *.sbml);;{tr('All files')} (*)"
    chosen, _ = QFileDialog.getOpenFileName(parent, tr("Open a model"), str(folder), kinds)
    return Path(chosen) if chosen else None


def ask_file_to_write(parent: QWidget, title: str, suggestion: Path, kinds: Mapping[str, str]) -> Path | None:
    """`kinds` names each ending. A name without one of them gets the chosen kind's."""
    endings = {f"{name} (*{ending})": ending for ending, name in kinds.items()}
    chosen, kind = QFileDialog.getSaveFileName(parent, title, str(suggestion), ";;".join(endings))
    if not chosen or Path(chosen).suffix.lower() in kinds:
        return Path(chosen) if chosen else None
    path = Path(chosen + endings.get(kind, next(iter(kinds))))
    if os.path.exists(path) and not confirm(parent, tr("“{name}” already exists. Replace it?", name=path.name)):
        return None
    return path


def ask_folder(parent: QWidget, title: str, start: str) -> Path | None:
    chosen = QFileDialog.getExistingDirectory(parent, title, start)
    return Path(chosen) if chosen else None


def _ask(parent: QWidget, question: str, buttons: _Button, default: _Button) -> int:
    box = QMessageBox(QMessageBox.Icon.Question, "Ambang", question, buttons, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setDefaultButton(default)
    answer = box.exec()
    box.deleteLater()
    return answer
