"""Asking where an export should go."""

import re
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from core.report.figure import Figure
from core.report.labels import plain_label
from core.report.style import figure_key
from ui.session import Session

_last_folder = Path()


def file_stem(*words: str) -> str:
    """A name that every file system takes."""
    return "-".join(re.findall(r"[^\W_]+", " ".join(words).lower()))[:80].strip("-") or "plot"


def ask_path(parent: QWidget, title: str, figure: Figure, session: Session | None, ending: str) -> Path | None:
    global _last_folder
    model = session.project.localized(session.project.name)[:40] if session else ""
    dialog = QFileDialog(parent, title, str(_last_folder), f"{ending.upper()} (*.{ending})")
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(ending)
    dialog.selectFile(f"{file_stem(model, plain_label(figure_key(figure)))}.{ending}")
    chosen = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
    dialog.deleteLater()
    _last_folder = chosen.parent if chosen else _last_folder
    return chosen


def ask_folder(parent: QWidget, title: str) -> Path | None:
    global _last_folder
    chosen = QFileDialog.getExistingDirectory(parent, title, str(_last_folder))
    _last_folder = Path(chosen) if chosen else _last_folder
    return Path(chosen) if chosen else None
