"""Random use of the real window. A long run: python -m tests.ui.soak --actions 5000 --seed 1"""

import argparse
import faulthandler
import multiprocessing
import os
import random
import sys
import tempfile
import threading
import time
from collections import Counter, deque
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from unittest import mock

import numpy as np
from PySide6.QtCore import QObject, QPoint, Qt, QTimer
from PySide6.QtGui import QDesktopServices
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QApplication,
    QComboBox,
    QDialog,
    QFileDialog,
    QLineEdit,
    QPlainTextEdit,
    QTabBar,
)
from shiboken6 import isValid

from core.analysis.analyze import analyze
from core.child import stop_children
from core.model.build import build_model, model_values
from core.model.files import dumps, loads, read_project
from core.model.library import built_in_ids
from core.numbers import exact
from core.simulate.run import simulate
from tests.ui.driver import Driver, type_into, wait_until
from ui import faults
from ui.app import make_application
from ui.stability.wording import r0_text
from ui.tasks import Task
from ui.widgets.focus_order import tab_stops
from ui.widgets.task_bar import TaskBar
from ui.work import questions

TEXTS = ("0", "1", "2", "0,5", "1/14", "3e-5", "12", "40", "-1", "", "abc", "1/0", "I", "S + I", "0.1 0.2 0.3")
ENDINGS = (" - 0.01*{state}", " + c*{state}", " + (", " * 1", "\nZ' = {state} - Z", " + 0.001*sin(t)", " # note")
NOT_AT_RANDOM = {"quit", "full-screen", "save", "open"}
WEIGHTS = {
    "slide": 26, "type_value": 6, "switch_tab": 14, "use_panel": 22, "use_sides": 6, "open_model": 4,
    "choose_scenario": 4, "edit_equations": 2, "undo_or_redo": 6, "use_menu": 3, "cancel": 2, "save_and_reopen": 1,
    "restyle": 1, "verify": 3,
}  # fmt: skip


class Soak(QObject):
    """Does not wait between actions, so that most of them land on work that is still running."""

    def __init__(self, window, seed, folder, models=None):
        super().__init__()
        self.window, self.session, self.folder = window, window.session, folder
        self.chance = random.Random(seed)
        self.models = models or built_in_ids()
        self.done, self.trail, self.wrong = Counter(), deque(maxlen=12), []
        self.session.analysis_ready.connect(self._check_results)
        self.session.trajectory_ready.connect(self._check_results)
        self._closer = QTimer(self, interval=50)
        self._closer.timeout.connect(self._dismiss_blockers)

    def run(self, actions):
        with ExitStack() as patches:
            for owner, name, stand_in in self._answers():
                patches.enter_context(mock.patch.object(owner, name, stand_in))
            self._closer.start()
            self.open_model()
            for _ in range(actions):
                (name,) = self.chance.choices(list(WEIGHTS), list(WEIGHTS.values()))
                self.trail.append((name, self.window.tabs.current, self.window.workspace.name, self.session.scenario))
                getattr(self, name)()
                self.done[name] += 1
                self._pause(self.chance.choice((0, 0, 0.005, 0.03, 0.15)))
                assert not self.wrong, (self.wrong, list(self.trail))
            self.verify()
            self._close_during_a_job()
            self._closer.stop()

    def slide(self):
        if rows := [row for row in self.window.inputs.form.rows.values() if row.slider.isEnabled()]:
            slider = self.chance.choice(rows).slider
            slider.setSliderDown(True)
            for _ in range(self.chance.randint(1, 6)):
                slider.setSliderPosition(slider.value() + self.chance.randint(-60, 60))
                self._pause(0.003)
                if not isValid(slider):  # a file that was being read has just opened
                    return
            slider.setSliderDown(False)

    def type_value(self):
        if rows := list(self.window.inputs.form.rows.values()):
            field = self.chance.choice(rows).field
            type_into(field, self.chance.choice(TEXTS))
            QTest.keyClick(field, Qt.Key.Key_Escape)

    def switch_tab(self):
        self.chance.choice(list(self.window.tabs.strip.buttons.values())).click()

    def use_panel(self):
        self._use_a_control(self.window.tabs.panel)

    def use_sides(self):
        self._use_a_control(self.chance.choice((self.window.inputs, self.window.columns.right)))

    def open_model(self):
        self.session.set_practice(False)
        self.window.workspace.open_listed(self.chance.choice(self.models), afresh=self.chance.random() < 0.7)

    def choose_scenario(self):
        self.session.apply_scenario(self.chance.choice([None, *self.session.project.scenarios]))

    def edit_equations(self):
        project = self.session.project
        ending = self.chance.choice(ENDINGS).format(state=next(iter(project.initial), "x"))
        self.session.edit("Type", replace(project, equations=project.equations.rstrip() + ending))

    def undo_or_redo(self):
        self.window.menus.by_key[self.chance.choice(("undo", "undo", "redo"))].trigger()

    def use_menu(self):
        key = self.chance.choice([key for key in self.window.menus.by_key if key not in NOT_AT_RANDOM])
        self.trail.append(key)
        self.window.menus.by_key[key].trigger()
        for _ in range(3):
            self._pause(0.03)
            self._use_a_control(next(iter(self._dialogs()), None))
        for dialog in self._dialogs():
            dialog.close()
        self.window.inputs.show()
        self.window.columns.right.show()

    def cancel(self):
        for bar in self.window.findChildren(TaskBar):
            if bar.task.busy:
                bar.cancel()

    def save_and_reopen(self):
        path = self.folder / "work.ambang"
        assert self.window.workspace.save_to(path)
        assert read_project(path).values == self.session.project.values
        self.window.workspace.open_file(path)

    def restyle(self):
        self.window.set_theme(self.chance.choice(("light", "dark")))
        self.window.set_language(self.chance.choice(("en", "id")))
        if lessons := self.window.lessons() * (self.chance.random() < 0.3):
            self.window.start_lesson(self.chance.choice(lessons))

    def verify(self):
        """What stands as current must be what a fresh computation gives for the project as it is now."""
        session, window = self.session, self.window
        wait_until(lambda: session.resting and not any(task.busy for task in self._live_tasks()), 300)
        if session.model is None:
            assert session.problem and window.columns.stability.results.isHidden()
            return
        project = session.project
        assert loads(dumps(project)).values == project.values  # or it could not be recovered
        values = model_values(project, build_model(project))
        assert (session.model, session.values) == (build_model(project), values)
        assert {name: row.field.value for name, row in window.inputs.form.rows.items()} == values
        if session.analysis:
            fresh = analyze(session.model, values, frozen_at=exact(project.frozen_at))
            assert window.columns.stability.threshold.value.text() == r0_text(fresh.r0)
            assert window.columns.stability.conclusion.text() == fresh.conclusion.replace("R0", "R₀")
        if session.trajectory:
            run = simulate(session.model, values, project.solver)
            np.testing.assert_allclose(session.trajectory.y, run.y, rtol=1e-6)

    def _live_tasks(self):
        owners = (self.session, self.window.workspace)
        return [task for owner in owners for task in owner.findChildren(Task)]

    def _check_results(self):
        session = self.session
        for result, values, current in (
            (session.analysis, session.analysis_values, session.analysis_current),
            (session.trajectory, session.trajectory_values, session.trajectory_current),
        ):
            if result and (result.states != session.model.states or (current and values != session.values)):
                self.wrong.append(type(result).__name__)

    def _use_a_control(self, owner):
        controls = [stop for stop in tab_stops(owner) if stop is not owner] if owner else []
        if not controls:
            return
        control, chance = self.chance.choice(controls), self.chance
        self.trail.append((type(control).__name__, control.accessibleName()))
        if isinstance(control, QComboBox) and control.count():
            control.setCurrentIndex(chance.randrange(control.count()))
            control.activated.emit(control.currentIndex())
        elif isinstance(control, QAbstractButton):
            control.click()
        elif isinstance(control, QLineEdit):
            type_into(control, chance.choice(TEXTS))
        elif isinstance(control, QPlainTextEdit):
            QTest.keyClicks(control, chance.choice(TEXTS))
        elif isinstance(control, QAbstractSlider):
            control.setValue(chance.randint(control.minimum(), control.maximum()))
        elif isinstance(control, QTabBar):
            control.setCurrentIndex(chance.randrange(control.count()))
        else:
            surface = control.viewport() if isinstance(control, QAbstractItemView) else control
            place = QPoint(chance.randint(1, surface.width() + 1), chance.randint(1, surface.height() + 1))
            QTest.mouseClick(surface, Qt.MouseButton.LeftButton, pos=place)

    def _dialogs(self):
        return [dialog for dialog in self.window.findChildren(QDialog) if dialog.isVisible()]

    def _dismiss_blockers(self):
        """A menu or a file dialog would wait for the user for ever."""
        if popup := QApplication.activePopupWidget():
            popup.close()
        for dialog in self._dialogs():
            if isinstance(dialog, QFileDialog):
                dialog.reject()

    def _answers(self):
        def file_to_write(_parent, _title, suggestion, _kinds):
            return self.folder / suggestion.name

        return (
            (questions, "ask_about_changes", lambda *_: self.chance.choice(("save", "discard", "discard"))),
            (questions, "confirm", lambda *_: True),
            (questions, "ask_file_to_write", file_to_write),
            (QFileDialog, "getExistingDirectory", lambda *_: str(self.folder)),
            (QFileDialog, "exec", lambda dialog: self._accept_file(dialog)),
            (QDesktopServices, "openUrl", lambda *_: True),
        )

    def _accept_file(self, dialog):
        if dialog.acceptMode() != QFileDialog.AcceptMode.AcceptSave:
            return 0
        dialog.selectFile(str(self.folder / f"export.{dialog.defaultSuffix()}"))
        return 1

    def _pause(self, seconds):
        end = time.monotonic() + seconds
        wait_until(lambda: time.monotonic() >= end)

    def _close_during_a_job(self):
        self.open_model()
        self.window.tabs.show_tab("derivation")
        wait_until(lambda: self.window.tabs.panel and not self.window.tabs.pending)
        self.slide()
        assert self.window.close()
        wait_until(lambda: not any(thread.name.startswith("ambang-") for thread in threading.enumerate()), 120)
        stop_children()
        assert multiprocessing.active_children() == []


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--actions", type=int, default=5000)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    faulthandler.enable()
    errors = []
    with tempfile.TemporaryDirectory() as folder:
        os.environ["AMBANG_HOME"] = folder
        application = make_application()
        window = Driver()
        faults.catch_faults()
        faults.watchers.append(lambda error: (errors.append(repr(error)), print(*soak.trail, sep="\n", flush=True)))
        soak = Soak(window, arguments.seed, Path(folder))
        soak.run(arguments.actions)
    application.quit()
    print(dict(soak.done), f"{len(errors)} internal errors", *Counter(errors).items(), sep="\n")
    return bool(errors)


if __name__ == "__main__":
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    sys.exit(main())
