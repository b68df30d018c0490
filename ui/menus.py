"""Every menu action, in one table."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QMenuBar

from core.i18n import LANGUAGES, mark, tr, translated
from ui import exports
from ui.panels import PANELS
from ui.theme import Theme

if TYPE_CHECKING:
    from ui.window import Window


@dataclass(frozen=True)
class Action:
    key: str
    title: str
    run: Callable[[Window], object]
    shortcuts: str = ""
    """Separated by a semicolon and a space."""
    enabled: Callable[[Window], bool] | None = None
    checked: Callable[[Window], bool] | None = None


@dataclass(frozen=True)
class Listing:
    """A submenu that is filled each time that it opens, with (title, what it does, whether it is ticked)."""

    key: str
    title: str
    items: Callable[[Window], list[tuple[str, Callable[[], object], bool | None]]]


def _has_model(window: Window) -> bool:
    return window.session.model is not None


def _may_reveal(window: Window) -> bool:
    return _has_model(window) and not window.session.practice


def _has_plot(window: Window) -> bool:
    return window.tabs.panel is not None


def _recent(window: Window) -> list:
    return [(str(path), partial(window.workspace.open_file, path), None) for path in window.workspace.recent]


def _tabs(window: Window) -> list:
    tabs = window.tabs
    return [(translated(one.title), partial(tabs.show_tab, key), key == tabs.current) for key, one in PANELS.items()]


def _themes(window: Window) -> list:
    names: dict[Theme, str] = {"system": tr("As the system"), "light": tr("Light"), "dark": tr("Dark")}
    return [(name, partial(window.set_theme, key), key == window.theme) for key, name in names.items()]


def _languages(window: Window) -> list:
    chosen = window.preferences.get("language", "")
    names = {"": tr("As the system"), **LANGUAGES}
    return [(name, partial(window.set_language, code), code == chosen) for code, name in names.items()]


def _lessons(window: Window) -> list:
    return [(lesson.title, partial(window.start_lesson, lesson), None) for lesson in window.lessons()]


SEPARATOR = None

MENUS: dict[str, tuple[Action | Listing | None, ...]] = {
    mark("&File"): (
        Action("new", mark("New model"), lambda w: w.workspace.new(), "Ctrl+N"),
        Action("pick", mark("Choose a model…"), lambda w: w.pick_model(), "Ctrl+M"),
        Action("copy", mark("Edit a copy"), lambda w: w.workspace.edit_copy(), "Ctrl+D"),
        Action("open", mark("Open…"), lambda w: w.workspace.ask_to_open(), "Ctrl+O"),
        Listing("recent", mark("Open recent"), _recent),
        SEPARATOR,
        Action("save", mark("Save"), lambda w: w.workspace.save(), "Ctrl+S"),
        Action("save-as", mark("Save as…"), lambda w: w.workspace.save_as(), "Ctrl+Shift+S"),
        SEPARATOR,
        Action("export-plot", mark("Export the plot…"), exports.export_plot, "Ctrl+E", _has_plot),
        Action("export-all", mark("Export all plots and data…"), exports.export_all, "Ctrl+Shift+E", _may_reveal),
        Action("report", mark("Report (PDF, Word, LaTeX)…"), exports.write_report, "Ctrl+R", _may_reveal),
        Action("python", mark("Export a Python script…"), partial(exports.convert, ".py"), "", _has_model),
        Action("matlab", mark("Export a MATLAB script…"), partial(exports.convert, ".m"), "", _has_model),
        Action("sbml", mark("Export as SBML…"), partial(exports.convert, ".xml"), "", _has_model),
        SEPARATOR,
        Action("quit", mark("Quit"), lambda w: w.close(), "Ctrl+Q"),
    ),
    mark("&Edit"): (
        Action("undo", mark("Undo"), lambda w: w.session.undo(), "Ctrl+Z", lambda w: w.session.history.can_undo),
        Action(
            "redo",
            mark("Redo"),
            lambda w: w.session.redo(),
            "Ctrl+Shift+Z; Ctrl+Y",
            lambda w: w.session.history.can_redo,
        ),
        SEPARATOR,
        Action("reset", mark("Reset all values"), lambda w: w.session.apply_scenario(w.session.scenario), "Ctrl+0"),
        Action("scenario", mark("Save the values as a scenario…"), lambda w: w.inputs.scenarios.ask_name(), "Ctrl+K"),
        SEPARATOR,
        Action("copy-plot", mark("Copy the plot"), exports.copy_plot, "Ctrl+Shift+C", _has_plot),
    ),
    mark("&View"): (
        Listing("tabs", mark("Tab"), _tabs),
        Action("next-tab", mark("Next tab"), lambda w: w.tabs.step(1), "Ctrl+Tab; Ctrl+PgDown"),
        Action("previous-tab", mark("Previous tab"), lambda w: w.tabs.step(-1), "Ctrl+Shift+Tab; Ctrl+PgUp"),
        Action("next-column", mark("Go to the next column"), lambda w: w.focus_next_column(), "F6"),
        SEPARATOR,
        Action(
            "left",
            mark("Model and values"),
            lambda w: w.toggle(w.inputs),
            "F9",
            None,
            lambda w: not w.inputs.isHidden(),
        ),
        Action(
            "right",
            mark("Stability panel"),
            lambda w: w.toggle(w.columns.right),
            "Shift+F9",
            checked=lambda w: not w.columns.right.isHidden(),
        ),
        Action(
            "projector",
            mark("Projector mode"),
            lambda w: w.set_projector(not w.projector),
            "F5",
            None,
            lambda w: w.projector,
        ),
        Action(
            "full-screen",
            mark("Full screen"),
            lambda w: w.toggle_full_screen(),
            "F11",
            None,
            lambda w: w.isFullScreen(),
        ),
        SEPARATOR,
        Listing("theme", mark("Theme"), _themes),
        Listing("language", mark("Language (Bahasa)"), _languages),
    ),
    mark("&Tools"): (
        Action(
            "routh",
            mark("Routh table of a polynomial…"),
            lambda w: w.show_routh_dialog(),
            "Ctrl+T",
            lambda w: not w.session.practice,
        ),
        Action(
            "practice",
            mark("Practice mode"),
            lambda w: w.session.set_practice(not w.session.practice),
            "F7",
            checked=lambda w: w.session.practice,
        ),
        SEPARATOR,
        Action("folder", mark("Choose the lecturer's folder…"), lambda w: w.ask_lecturers_folder()),
        Action(
            "no-folder",
            mark("Forget the lecturer's folder"),
            lambda w: w.preferences.set(folder=""),
            enabled=lambda w: bool(w.preferences.get("folder", "")),
        ),
    ),
    mark("&Help"): (
        Action("help", mark("Help"), lambda w: w.show_help(), "F1"),
        Listing("lessons", mark("Lessons"), _lessons),
        SEPARATOR,
        Action("about", mark("About Ambang"), lambda w: w.show_about()),
    ),
}

_ROLES = {"quit": QAction.MenuRole.QuitRole, "about": QAction.MenuRole.AboutRole}


class Menus(QMenuBar):
    def __init__(self, window: Window) -> None:
        super().__init__(window)
        self.by_key: dict[str, QAction] = {}
        self.listings: dict[str, QMenu] = {}
        self._window = window
        self._states: list[tuple[QAction, Action]] = []
        for title, entries in MENUS.items():
            menu = self.addMenu(translated(title))
            menu.aboutToShow.connect(self._name_steps)
            menu.aboutToShow.connect(self.follow)
            for entry in entries:
                if isinstance(entry, Action):
                    self._add_action(menu, entry)
                elif entry:
                    self.listings[entry.key] = submenu = menu.addMenu(translated(entry.title))
                    submenu.aboutToShow.connect(partial(self._fill, submenu, entry))
                else:
                    menu.addSeparator()
        session = window.session
        for signal in (session.project_changed, session.model_changed, session.practice_changed, window.tabs.shown):
            signal.connect(self.follow)
        self.follow()

    def follow(self) -> None:
        for action, entry in self._states:
            if entry.enabled:
                action.setEnabled(entry.enabled(self._window))
            if entry.checked:
                action.setChecked(entry.checked(self._window))

    def _add_action(self, menu: QMenu, entry: Action) -> None:
        self.by_key[entry.key] = action = menu.addAction(translated(entry.title))
        action.setShortcuts(QKeySequence.listFromString(entry.shortcuts) if entry.shortcuts else [])
        action.setMenuRole(_ROLES.get(entry.key, QAction.MenuRole.NoRole))
        action.setCheckable(entry.checked is not None)
        action.triggered.connect(partial(_run, partial(entry.run, self._window)))
        if entry.enabled or entry.checked:
            self._states.append((action, entry))

    def _fill(self, menu: QMenu, listing: Listing) -> None:
        menu.clear()
        for title, run, ticked in listing.items(self._window):
            action = menu.addAction(title.replace("&", "&&"))
            action.setCheckable(ticked is not None)
            action.setChecked(bool(ticked))
            action.triggered.connect(partial(_run, run))
        if menu.isEmpty():
            menu.addAction(tr("None yet")).setEnabled(False)

    def _name_steps(self) -> None:
        history = self._window.session.history
        for key, verb, step in (("undo", tr("Undo"), history.undo_label), ("redo", tr("Redo"), history.redo_label)):
            self.by_key[key].setText(f"{verb}: {step}".replace("&", "&&") if step else verb)


def _run(call: Callable[[], object], _checked: bool = False) -> None:
    call()
