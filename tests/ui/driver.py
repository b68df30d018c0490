"""The window, with the short cuts that tests need."""

import sys
import threading
import time
import traceback

from PySide6.QtCore import QCoreApplication, QEvent, Qt
from PySide6.QtTest import QTest

from core.model.library import built_in_ids, open_project
from core.model.project import Project
from ui.languages import speak
from ui.tasks import close_tasks
from ui.theme import apply_text_size, apply_theme
from ui.window import Window
from ui.work.workspace import Origin


def wait_until(condition, seconds=180):
    """Unlike Qt's own waits, this lets the workers have the interpreter."""
    deadline = time.monotonic() + seconds
    while True:
        QCoreApplication.processEvents()
        QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        if condition():
            return
        assert time.monotonic() < deadline, "the window never got there\n" + _stacks()
        time.sleep(0.002)


def _stacks():
    frames = sys._current_frames()
    workers = [thread for thread in threading.enumerate() if thread.ident in frames][1:]
    return "".join(f"{one.name}\n{''.join(traceback.format_stack(frames[one.ident], 8))}" for one in workers)


def type_into(field, text):
    field.selectAll()
    QTest.keyClicks(field, text)
    QTest.keyClick(field, Qt.Key.Key_Return)


class Driver(Window):
    def __init__(self):
        apply_theme("light")
        super().__init__()
        self.resize(1366, 700)
        self.show()

    def open_model(self, model, scenario=None):
        """Open a built-in id, a path or a Project, and wait for its results."""
        project = model if isinstance(model, Project) else open_project(str(model))
        self.workspace.origin = Origin(project, shelf=model if model in built_in_ids() else "")
        self.session.open_project(project)
        if scenario:
            self.session.apply_scenario(scenario)
        self.wait_idle()
        return self.session

    def show_tab(self, key):
        """Give the tab's panel, once it has finished."""
        self.tabs.show_tab(key)
        self.wait_idle()
        return self.tabs.panels[key]

    def drag(self, name, by):
        """Move a slider by so many of its thousand positions, in several moves, and let go."""
        slider = self.inputs.form.rows[name].slider
        start = slider.value()
        by = by if slider.minimum() < start + by < slider.maximum() else -by
        slider.setSliderDown(True)
        for quarter in range(1, 5):
            slider.setSliderPosition(start + by * quarter // 4)
        slider.setSliderDown(False)
        self.wait_idle()

    def wait_idle(self, seconds=180):
        for _ in range(12):  # an answer may start more work from a timer, and nested layouts settle one a turn
            wait_until(lambda: self.idle, seconds)

    def finish(self):
        """Close with no question asked."""
        self.workspace.close()
        close_tasks(self, 30)
        self.hide()
        speak("en")
        apply_text_size(projector=False)
        self.deleteLater()
        QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
