"""Two languages, themes, a small screen, a keyboard alone, and settings that cannot be trusted."""

import json
from fractions import Fraction

import pytest
from PySide6.QtCore import QLocale, QPoint, Qt
from PySide6.QtGui import QAccessible
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractScrollArea,
    QComboBox,
    QDialogButtonBox,
    QLabel,
    QLineEdit,
    QSlider,
    QWidget,
)

from core.folders import settings_folder
from core.i18n import language
from tests.ui.driver import Driver, wait_until
from ui.panels import PANELS
from ui.preferences import Preferences
from ui.theme import is_dark
from ui.widgets.focus_order import tab_stops
from ui.window import chosen_language

CONTROLS = (QAbstractButton, QComboBox, QLineEdit, QSlider)


def described(widget):
    text = widget.text() if isinstance(widget, QLabel | QAbstractButton) else widget.accessibleName()
    return f"{type(widget).__name__} {text[:50]!r}"


def is_clipped(widget):
    """Smaller than its content, or reaching out of a parent that cannot scroll to it."""
    if isinstance(widget, QLabel):
        needed = widget.heightForWidth(widget.width()) if widget.wordWrap() else 0
        if needed > widget.height() or (not widget.wordWrap() and widget.sizeHint().width() > widget.width()):
            return True
    elif isinstance(widget, QAbstractButton | QComboBox) and widget.minimumSizeHint().width() > widget.width():
        return True
    child = widget
    while parent := child.parentWidget():
        area = widget.rect().translated(widget.mapTo(parent, QPoint()))
        if isinstance(parent.parentWidget(), QAbstractScrollArea):
            return area.right() > parent.width() and not parent.parentWidget().horizontalScrollBar().isVisible()
        if not parent.rect().contains(area):
            return True
        child = parent
    return False


def faults_of(owner):
    shown = [
        widget for widget in owner.findChildren(QWidget) if widget.isVisible() and widget.window() is owner.window()
    ]
    controls = [widget for widget in shown if isinstance(widget, CONTROLS)]
    clipped = [widget for widget in shown if isinstance(widget, (QLabel, *CONTROLS)) and is_clipped(widget)]
    stops = list(tab_stops(owner))
    nameless = [stop for stop in stops if not (stop.accessibleName() or accessible_name(stop))]
    unreachable = [
        control
        for control in controls
        if control.isEnabled()
        and control not in stops
        and not any(stop.isAncestorOf(control) for stop in stops)
        and not (isinstance(control, QAbstractButton) and (control.group() or control.autoExclusive()))
    ]
    kinds = {"clipped": clipped, "no name": nameless, "no keyboard": unreachable}
    return [f"{kind}: {described(widget)}" for kind, widgets in kinds.items() for widget in widgets]


def accessible_name(widget):
    return QAccessible.queryAccessibleInterface(widget).text(QAccessible.Text.Name)


@pytest.mark.parametrize("code", ["en", "id"])
def test_every_tab_fits_a_small_screen_and_serves_a_keyboard_and_a_screen_reader(window, code):
    window.set_language(code)
    window.open_model("sir-delay")
    found = []
    for key in PANELS:
        window.show_tab(key)
        found += [f"{key}: {fault}" for fault in faults_of(window.columns)]
    assert not found, "\n".join(found)
    assert (window.width(), window.height()) == (1366, 700)


def test_the_tab_key_goes_from_left_to_right_through_every_control(window):
    window.open_model("sis")
    window.activateWindow()
    window.inputs.model_button.setFocus()
    wait_until(window.inputs.model_button.hasFocus)
    columns, visited = (window.inputs, window.tabs, window.columns.right), []
    while not visited or window.focusWidget() is not visited[0]:
        visited.append(window.focusWidget())
        QTest.keyClick(visited[-1], Qt.Key.Key_Tab)
        assert len(visited) < 200
    places = [next(place for place, column in enumerate(columns) if column.isAncestorOf(one)) for one in visited]
    assert places == sorted(places)
    assert {window.inputs.form.rows["beta"].slider, window.columns.stability.equilibria.routh.table} <= set(visited)
    QTest.keyClick(window.tabs.strip.buttons["time"], Qt.Key.Key_Right)
    assert window.tabs.current == "phase"


def test_no_shortcut_is_used_twice(window):
    keys = [key.toString() for action in window.menus.by_key.values() for key in action.shortcuts()]
    assert all(keys)
    assert len(keys) == len(set(keys))


def test_the_language_changes_live_and_nothing_is_lost(window):
    session = window.open_model("sir-births")
    session.set_values({"beta": Fraction(2, 3)})
    window.show_tab("phase")
    window.set_language("id")
    window.wait_idle()
    assert window.columns.stability.equilibria.list.rows[0][0] == "Bebas penyakit"
    assert "enyakit" in window.columns.stability.conclusion.text()
    assert (window.inputs.form.rows["beta"].field.text(), window.tabs.current) == ("2/3", "phase")
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
    assert buttons.buttons()[0].text().replace("&", "") == "Batal"
    window.menus.by_key["undo"].trigger()
    assert session.project.values["beta"] != Fraction(2, 3)
    assert chosen_language(Preferences()) == language() == "id"


@pytest.mark.parametrize(("locale", "code"), [("id_ID", "id"), ("en_GB", "en"), ("de_DE", "en")])
def test_the_systems_language_is_the_default(window, monkeypatch, locale, code):
    monkeypatch.setattr(QLocale, "system", lambda: QLocale(locale))
    assert chosen_language(Preferences()) == code


def test_themes_and_projector_mode_reach_widgets_that_already_exist(window):
    window.open_model("sis")
    r0, field = window.columns.stability.threshold.value, window.inputs.form.rows["beta"].field
    sizes = [widget.font().pointSizeF() for widget in (r0, field)]
    window.set_theme("dark")
    window.menus.by_key["projector"].trigger()
    window.wait_idle()
    assert is_dark()
    assert window.columns.stability.equilibria.reason.palette().windowText().color().lightness() > 128
    assert all(widget.font().pointSizeF() > 1.3 * size for widget, size in zip((r0, field), sizes, strict=True))
    assert faults_of(window.columns) == []


def test_practice_mode_hides_what_gives_the_answers_away(window):
    session = window.open_model("sirs-immigration", "backward-bifurcation")
    window.show_tab("bifurcation")
    session.set_practice(True)
    window.wait_idle()
    assert window.tabs.panel is None
    assert not window.columns.stability.isVisible()
    assert not (window.inputs.notes.text() or window.inputs.scenarios.description.message)
    assert not any(window.menus.by_key[key].isEnabled() for key in ("report", "routh", "export-all"))
    session.set_practice(False)
    assert window.tabs.panel and window.columns.stability.isVisible()


def test_about_shows_the_licences(window):
    dialog = window.show_about()
    window.wait_idle()
    texts = []
    for row in range(dialog.packages.count()):
        dialog.packages.setCurrentRow(row)
        texts.append(dialog.text.toPlainText())
    assert any("LESSER GENERAL PUBLIC LICENSE" in text for text in texts)


@pytest.mark.parametrize(
    "text",
    ["{", "[]", json.dumps(dict.fromkeys(("theme", "language", "geometry", "model", "folder", "recent"), "é\0"))],
)
def test_damaged_preferences_do_not_stop_the_start(window, text):
    (settings_folder() / "preferences.json").write_text(text)
    other = Driver()
    other.show_as_left()
    other.open_first(None)
    other.wait_idle()
    other.pick_model().close()
    assert other.session.analysis_current
    other.finish()


def test_two_copies_keep_each_others_preferences(window):
    first, second = Preferences(), Preferences()
    first.set(theme="dark")
    second.set(language="id")
    assert (Preferences().get("theme", ""), Preferences().get("language", "")) == ("dark", "id")
