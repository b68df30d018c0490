"""The main window: a session, the workspace that guards it, and the columns and menus that show it."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, get_args

from PySide6.QtCore import QByteArray, QMimeData, Qt, QTimer, QUrl
from PySide6.QtGui import QCloseEvent, QDesktopServices, QDragEnterEvent, QDropEvent, QGuiApplication
from PySide6.QtWidgets import QMainWindow, QWidget
from shiboken6 import isValid

from core.folders import is_temporary, settings_folder
from core.i18n import LANGUAGES, language, tr
from core.model.library import Entry, catalogue
from ui import faults
from ui.columns import Columns
from ui.inputs.column import InputColumn
from ui.inputs.picker import Picker
from ui.languages import speak, system_language
from ui.menus import Menus
from ui.preferences import Preferences
from ui.session import Session
from ui.stability.routh_view import RouthView
from ui.tabs import Tabs
from ui.tasks import Task, close_tasks, on_gui_thread
from ui.theme import Theme, Tone, apply_text_size, apply_theme
from ui.typeset.background import is_typesetting
from ui.widgets.banner import Offer
from ui.widgets.focus_order import tab_stops
from ui.work import questions
from ui.work.workspace import Workspace

if TYPE_CHECKING:
    from ui.about import AboutDialog
    from ui.lab.lessons import Lesson, LessonBar
    from ui.stability.routh_dialog import RouthDialog

_USUAL_SIZE = (1500, 860)


class Window(QMainWindow):
    def __init__(self, preferences: Preferences | None = None) -> None:
        super().__init__()
        self.preferences: Preferences = preferences or Preferences()
        self.session: Session = Session(self)
        self.workspace: Workspace = Workspace(self.session, self.preferences, self)
        self.exporting = Task(self, "convert", preempt=False)
        self.lesson_bar: LessonBar | None = None
        self._build()
        self.setAcceptDrops(True)
        self.workspace.changed.connect(self._show_title)
        self.workspace.told.connect(self.tell)
        self.exporting.done.connect(partial(self.tell, tone="good"))
        self.exporting.failed.connect(partial(self.tell, tone="error"))
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._follow_system_theme)

    @property
    def inputs(self) -> InputColumn:
        return self.columns.inputs

    @property
    def tabs(self) -> Tabs:
        return self.columns.tabs

    @property
    def theme(self) -> Theme:
        return chosen_theme(self.preferences)

    @property
    def projector(self) -> bool:
        return self.preferences.get("projector", False)

    @property
    def idle(self) -> bool:
        """Nothing is being computed or typeset, or is about to be."""
        waiting = self.tabs.pending or any(view.pending for view in self.findChildren(RouthView))
        busy = is_typesetting() or any(task.busy for task in self.findChildren(Task))
        return self.session.resting and not waiting and not busy

    def show_as_left(self) -> None:
        geometry = QByteArray.fromBase64(self.preferences.get("geometry", "").encode(errors="ignore"))
        if not self.restoreGeometry(geometry):
            self._fit_screen()
        self.show()

    def open_first(self, path: Path | None) -> None:
        """Open the given file, or else work that a crash left behind, or else the model of last time."""
        if path is None and self.workspace.recover():
            return
        if path is None:
            self.workspace.open_usual_model()
        else:
            self.workspace.open_file(path)
        if is_temporary(settings_folder()):
            self.tell(tr("The home folder cannot be written to, so settings and recovery last for this run only."))

    def tell(self, text: str, tone: Tone = "info", offer: Offer | None = None) -> None:
        self.columns.banner.tell(text, tone, offer)

    def hear_of_fault(self, error: BaseException) -> None:
        """May be called on any thread."""
        on_gui_thread(partial(self._show_fault, f"{type(error).__name__}: {error}"[:200]))

    def pick_model(self) -> Picker:
        self.inputs.show()
        entries: list[Entry | Lesson] = [*catalogue(self._extra_folders()), *self.lessons()]
        picker = Picker(self, entries, self.workspace.origin.shelf, self.session.practice)
        picker.model_picked.connect(self.workspace.open_listed, Qt.ConnectionType.QueuedConnection)
        picker.lesson_picked.connect(self.start_lesson, Qt.ConnectionType.QueuedConnection)
        picker.show_below(self.inputs.model_button)
        return picker

    def ask_lecturers_folder(self) -> None:
        if folder := questions.ask_folder(self, tr("The lecturer's folder"), self.preferences.get("folder", "")):
            self.preferences.set(folder=str(folder))
            self.pick_model().search.setText(folder.name)

    def lessons(self) -> list[Lesson]:
        from ui.lab.lessons import lesson_entries

        return list(lesson_entries(self._extra_folders()))

    def start_lesson(self, lesson: Lesson, step: int = 0) -> None:
        from ui.lab.lessons import LessonBar

        if lesson.problem:
            self.tell(lesson.problem, "error")
            return
        self._end_lesson()
        self.lesson_bar = bar = LessonBar(self.session, lesson, partial(self.workspace.open_listed, afresh=True), step)
        bar.finished.connect(self._end_lesson)
        self.columns.add_bar(bar)

    def show_help(self) -> None:
        from ui.lab.help import show_help

        show_help(self, self.tabs.current)

    def show_routh_dialog(self) -> RouthDialog:
        from ui.stability.routh_dialog import RouthDialog

        dialog = RouthDialog(self)
        self.session.practice_changed.connect(dialog.close)
        dialog.show()
        return dialog

    def show_about(self) -> AboutDialog:
        from ui.about import AboutDialog

        dialog = AboutDialog(self)
        dialog.open()
        return dialog

    def set_theme(self, theme: Theme) -> None:
        self.preferences.set(theme=theme)
        apply_theme(theme)

    def set_projector(self, on: bool) -> None:
        self.preferences.set(projector=on)
        apply_text_size(on)

    def set_language(self, code: str) -> None:
        """An empty code follows the system. The work and its history stay; every widget is made anew."""
        self.preferences.set(language=code)
        if chosen_language(self.preferences) == language():
            return
        self.workspace.commit_typing()
        bar, self.lesson_bar, old = self.lesson_bar, None, self.columns
        speak(chosen_language(self.preferences))
        close_tasks(old, 0)
        self._build()
        self.inputs.setHidden(old.inputs.isHidden())
        self.columns.right.setHidden(old.right.isHidden())
        self.session.recompute()
        if bar and (lesson := next((one for one in self.lessons() if one.id == bar.lesson.id), None)):
            self.start_lesson(lesson, bar.step)

    def toggle(self, column: QWidget) -> None:
        column.setHidden(not column.isHidden())

    def toggle_full_screen(self) -> None:
        self.setWindowState(self.windowState() ^ Qt.WindowState.WindowFullScreen)

    def focus_next_column(self) -> None:
        columns = [column for column in (self.inputs, self.tabs, self.columns.right) if column.isVisible()]
        focused = self.focusWidget()
        here = next((place for place, column in enumerate(columns) if focused and column.isAncestorOf(focused)), -1)
        stops = [stop for column in columns[here + 1 :] + columns for stop in tab_stops(column)]
        stops[0].setFocus(Qt.FocusReason.TabFocusReason)

    def focusNextPrevChild(self, forward: bool) -> bool:
        stops, focused = list(tab_stops(self.columns)), self.focusWidget()
        if focused not in stops:
            return super().focusNextPrevChild(forward)
        reason = Qt.FocusReason.TabFocusReason if forward else Qt.FocusReason.BacktabFocusReason
        self.setAttribute(Qt.WidgetAttribute.WA_KeyboardFocusChange)
        stops[(stops.index(focused) + (1 if forward else -1)) % len(stops)].setFocus(reason)
        return True

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if _dropped_file(event.mimeData()):
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()

    def dropEvent(self, event: QDropEvent) -> None:
        if path := _dropped_file(event.mimeData()):
            event.setDropAction(Qt.DropAction.CopyAction)  # a move would have the file manager delete it
            event.accept()
            self._open_dropped(path)

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.workspace.leave():
            event.ignore()
            return
        self.preferences.set(geometry=bytes(self.saveGeometry().toBase64().data()).decode("ascii"))
        self.workspace.close()
        close_tasks(self, 0)

    def _build(self) -> None:
        self.columns: Columns = Columns(self.session)
        self.setCentralWidget(self.columns)
        self.menus = Menus(self)
        self.setMenuBar(self.menus)
        self.inputs.model_button.clicked.connect(self.pick_model)
        self._show_title()

    def _open_dropped(self, path: Path) -> None:
        """A table is data to fit, not a model."""
        from core.data.source import SUFFIXES

        if path.suffix.lower() not in SUFFIXES:
            self.workspace.open_file(path)
        elif open_table := getattr(self.tabs.open_now("fit"), "open_table", None):
            open_table(path)

    def _fit_screen(self) -> None:
        room = self.screen().availableGeometry()
        self.resize(min(_USUAL_SIZE[0], room.width()), min(_USUAL_SIZE[1], room.height() - 32))
        if room.width() <= _USUAL_SIZE[0]:
            self.setWindowState(Qt.WindowState.WindowMaximized)

    def _extra_folders(self) -> list[Path]:
        folder = self.preferences.get("folder", "")
        return [Path(folder)] if folder and "\0" not in folder else []

    def _end_lesson(self) -> None:
        if self.lesson_bar:
            self.lesson_bar.hide()
            self.lesson_bar.deleteLater()
        self.lesson_bar = None

    def _show_title(self) -> None:
        self.setWindowTitle(self.workspace.name.replace("[*]", "[*][*]") + "[*] — Ambang")
        self.setWindowModified(self.workspace.unsaved)

    def _follow_system_theme(self) -> None:
        if self.theme == "system":
            QTimer.singleShot(0, self, partial(apply_theme, "system"))

    def _show_fault(self, summary: str) -> None:
        if isValid(self):
            message = tr("An internal error occurred and was logged. Your work is still here. ({error})", error=summary)
            log = QUrl.fromLocalFile(str(faults.log_path()))
            self.tell(message, "error", (tr("Show the log"), partial(QDesktopServices.openUrl, log)))


def chosen_theme(preferences: Preferences) -> Theme:
    return next((theme for theme in get_args(Theme) if theme == preferences.get("theme", "")), "system")


def chosen_language(preferences: Preferences) -> str:
    code = preferences.get("language", "")
    return code if code in LANGUAGES else system_language()


def _dropped_file(data: QMimeData) -> Path | None:
    return next((Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()), None)
