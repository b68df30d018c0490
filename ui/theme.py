"""Light and dark looks, the projector's large text, and the colours of notices."""

from functools import cache
from typing import Literal

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont, QGuiApplication, QPalette
from PySide6.QtWidgets import QApplication

Theme = Literal["system", "light", "dark"]
Tone = Literal["info", "good", "warning", "error"]

PROJECTOR_SCALE = 1.35

_TEXT = ("#1c2128", "#e6e9ed")
_DISABLED = ("#868e96", "#8b939c")
_TONES = {
    "info": ("#565f6a", "#b6bec8"),
    "good": ("#00694c", "#56d6ae"),
    "warning": ("#855400", "#f2c05c"),
    "error": ("#b3360b", "#ff9e7a"),
}

_Role = QPalette.ColorRole
_ROLES = {
    _Role.Window: ("#f3f4f6", "#343941"),
    _Role.WindowText: _TEXT,
    _Role.Base: ("#ffffff", "#16181c"),
    _Role.AlternateBase: ("#f3f5f8", "#24282d"),
    _Role.Text: _TEXT,
    _Role.Button: ("#f3f4f6", "#454b55"),
    _Role.ButtonText: _TEXT,
    _Role.Light: ("#ffffff", "#59606b"),
    _Role.Midlight: ("#e3e6ea", "#454b55"),
    _Role.Mid: ("#c5cad1", "#626a75"),
    _Role.Dark: ("#9aa1aa", "#15171a"),
    _Role.Highlight: ("#0b6cad", "#2f7fc1"),
    _Role.Accent: ("#0b6cad", "#2f7fc1"),
    _Role.HighlightedText: ("#ffffff", "#ffffff"),
    _Role.PlaceholderText: _TONES["info"],
    _Role.Link: ("#0b6cad", "#74bdf2"),
    _Role.ToolTipBase: ("#ffffff", "#454b55"),
    _Role.ToolTipText: _TEXT,
}


def is_dark() -> bool:
    """Widgets hear of a change as a `QEvent.PaletteChange` in `changeEvent`."""
    return QGuiApplication.palette().color(_Role.Window).lightness() < 128


def tone_colour(tone: Tone) -> QColor:
    """A text colour that reads well on the window."""
    return QColor(_TONES[tone][is_dark()])


def apply_theme(theme: Theme) -> None:
    if QApplication.style().name() != "fusion":  # the one style that obeys a palette on every system
        QApplication.setStyle("Fusion")
    hints = QGuiApplication.styleHints()
    schemes = {"system": Qt.ColorScheme.Unknown, "light": Qt.ColorScheme.Light, "dark": Qt.ColorScheme.Dark}
    hints.setColorScheme(schemes[theme])
    dark = hints.colorScheme() == Qt.ColorScheme.Dark if theme == "system" else theme == "dark"
    palette = QPalette(QColor(_ROLES[_Role.Button][dark]), QColor(_ROLES[_Role.Window][dark]))
    for role, shades in _ROLES.items():
        palette.setColor(role, QColor(shades[dark]))
    for role in (_Role.WindowText, _Role.Text, _Role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, role, QColor(_DISABLED[dark]))
    QApplication.setPalette(palette)
    if dark:  # the style outlines a tick box in a darker shade of this role, which these widgets never paint
        palette.setColor(_Role.Window, QColor(_DISABLED[dark]))
        for kind in ("QCheckBox", "QRadioButton", "QListView", "QTableView"):
            QApplication.setPalette(palette, kind)  # type: ignore[arg-type]


def apply_text_size(projector: bool) -> None:
    font = QFont(_system_font())
    if projector:
        font.setPointSizeF(font.pointSizeF() * PROJECTOR_SCALE)
    if font != QApplication.font():
        QApplication.setFont(font)


@cache
def _system_font() -> QFont:
    return QApplication.font()
