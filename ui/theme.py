"""Light and dark looks, the projector's large text, and the colours that every plot shares."""

from functools import cache
from typing import Literal

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont, QGuiApplication, QPalette
from PySide6.QtWidgets import QApplication

Theme = Literal["system", "light", "dark"]
Tone = Literal["info", "good", "warning", "error"]

PROJECTOR_SCALE = 1.35

# After Okabe and Ito and Paul Tol, whose colours stay apart for colour-blind readers.
_ON_LIGHT = "#0072b2 #d55e00 #009e73 #cc79a7 #e69f00 #56b4e9 #332288 #999933 #882255 #666666".split()  # noqa: SIM905
_ON_DARK = "#56b4e9 #ff8c42 #2fc79b #e59cc4 #f0e442 #b0e0ff #a79bf0 #bbcc33 #ee6677 #bbbbbb".split()  # noqa: SIM905
_INK_AND_FAINT = {-1: ("#1c2128", "#e6e9ed"), -2: ("#868e96", "#8b939c")}

_TONES = {
    "info": ("#565f6a", "#aab2bc"),
    "good": ("#00694c", "#56d6ae"),
    "warning": ("#855400", "#f2c05c"),
    "error": ("#b3360b", "#ff9e7a"),
}

_Role = QPalette.ColorRole
_ROLES = {
    _Role.Window: ("#f3f4f6", "#272b30"),
    _Role.WindowText: _INK_AND_FAINT[-1],
    _Role.Base: ("#ffffff", "#1b1e22"),
    _Role.AlternateBase: ("#f3f5f8", "#24282d"),
    _Role.Text: _INK_AND_FAINT[-1],
    _Role.Button: ("#f3f4f6", "#363b42"),
    _Role.ButtonText: _INK_AND_FAINT[-1],
    _Role.Light: ("#ffffff", "#4a5058"),
    _Role.Midlight: ("#e3e6ea", "#3a3f46"),
    _Role.Mid: ("#c5cad1", "#50565e"),
    _Role.Dark: ("#9aa1aa", "#15171a"),
    _Role.Highlight: ("#0b6cad", "#2f7fc1"),
    _Role.Accent: ("#0b6cad", "#2f7fc1"),
    _Role.HighlightedText: ("#ffffff", "#ffffff"),
    _Role.PlaceholderText: _TONES["info"],
    _Role.Link: ("#0b6cad", "#74bdf2"),
    _Role.ToolTipBase: ("#ffffff", "#363b42"),
    _Role.ToolTipText: _INK_AND_FAINT[-1],
}


def is_dark() -> bool:
    """Widgets hear of a change as a `QEvent.PaletteChange` in `changeEvent`."""
    return QGuiApplication.palette().color(_Role.Window).lightness() < 128


def colour(index: int, dark: bool) -> QColor:
    """A colour of `core.report.figure`: a place in the palette, INK or FAINT."""
    if index < 0:
        return QColor(_INK_AND_FAINT[index][dark])
    shades = _ON_DARK if dark else _ON_LIGHT
    return QColor(shades[index % len(shades)])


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
        palette.setColor(QPalette.ColorGroup.Disabled, role, colour(-2, dark))
    QApplication.setPalette(palette)


def apply_text_size(projector: bool) -> None:
    font = QFont(_system_font())
    if projector:
        font.setPointSizeF(font.pointSizeF() * PROJECTOR_SCALE)
    QApplication.setFont(font)


@cache
def _system_font() -> QFont:
    return QApplication.font()
