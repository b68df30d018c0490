"""Work is never lost."""

import errno
import os
import subprocess
import sys
import threading
from dataclasses import replace
from fractions import Fraction

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtTest import QTest

from core.folders import settings_folder
from core.model.draft import without_view
from core.model.files import read_project, write_project
from core.model.library import open_project
from resources import FOLDER
from tests.ui.driver import Driver, wait_until
from ui import faults
from ui.tasks import Task
from ui.work import questions

UNFINISHED = "S' = -beta*S*I\nI' = beta*S*(I"


@pytest.fixture
def answers(monkeypatch):
    """What the user will answer about unsaved changes. A question beyond these fails the test."""
    waiting = []
    monkeypatch.setattr(questions, "ask_about_changes", lambda *_: waiting.pop(0))
    yield waiting
    assert waiting == []


@pytest.fixture
def another(window):
    """Starts more windows with the same settings."""
    started = []
    yield lambda: started.append(Driver()) or started[-1]
    for one in started:
        one.finish()


def type_equations(window, text=UNFINISHED):
    window.session.edit("Type", replace(window.session.project, equations=text))


def saved_file(tmp_path, model_id="sirs-immigration"):
    write_project(open_project(model_id), tmp_path / "mödel saya.ambang")
    return tmp_path / "mödel saya.ambang"


def open_file(window, path):
    window.workspace.open_file(path)
    window.wait_idle()


@pytest.mark.parametrize("model_id", ["sir", "boarding-school"])
def test_own_data_on_a_model_from_the_picker_is_not_dropped_without_asking(window, answers, model_id):
    session = window.open_model(model_id)
    session.set_settings("fit", {"seed": 5})
    assert window.workspace.leave()
    session.set_settings("fit", {"table": "t,I\n0,1\n1,3\n"})
    answers.append("cancel")
    assert not window.workspace.leave() and window.isWindowModified()


def test_a_drag_is_one_step_and_every_edit_can_be_undone(window):
    session = window.open_model("siri-crowding")
    states = [session.project]
    for edit in (
        lambda: window.drag("beta", by=40),
        lambda: window.drag("beta", by=40),
        lambda: session.set_solver(method="rk4"),
        lambda: session.apply_scenario(next(iter(session.project.scenarios))),
        lambda: session.set_settings("time", {"log": True}),
        lambda: type_equations(window),
    ):
        edit()
        assert session.project != states[-1]
        states.append(session.project)
    for state in states[-2::-1]:
        window.menus.by_key["undo"].trigger()
        assert without_view(session.project) == without_view(state)
    assert not window.menus.by_key["undo"].isEnabled()
    for state in states[1:]:
        window.menus.by_key["redo"].trigger()
        assert without_view(session.project) == without_view(state)


def test_undo_leaves_the_open_tab_alone(window):
    window.open_model("sis").set_values({"beta": 3})
    window.show_tab("phase")
    window.session.undo()
    assert window.tabs.current == "phase"


def test_browsing_neither_nags_nor_loses_values(window, answers, another):
    workspace, session = window.workspace, window.session
    workspace.open_listed("sir-births")
    session.set_values({"beta": Fraction(1, 7)})
    workspace.open_listed("sis")
    workspace.open_listed("sir-births")
    assert session.project.values["beta"] == Fraction(1, 7)
    assert window.close()

    later = another()
    later.open_first(None)
    assert later.session.project.values == open_project("sir-births").values
    later.columns.banner.button.click()
    assert later.session.project.values["beta"] == Fraction(1, 7)


def test_changed_equations_are_left_only_when_the_user_agrees(window, answers, tmp_path, monkeypatch):
    workspace = window.workspace
    workspace.open_listed("sis")
    type_equations(window)
    assert window.isWindowModified()
    answers += ["cancel"] * 3
    assert not workspace.open_listed("sir")
    workspace.new()
    assert not window.close()
    assert window.session.project.equations == UNFINISHED

    answers += ["save", "save"]
    monkeypatch.setattr(questions, "ask_file_to_write", lambda *_: None)
    assert not workspace.open_listed("sir")
    monkeypatch.setattr(questions, "ask_file_to_write", lambda *_: tmp_path / "a.ambang")
    assert workspace.open_listed("sis")
    assert read_project(tmp_path / "a.ambang").equations == UNFINISHED
    assert window.session.project.equations == open_project("sis").equations


def test_a_saved_file_keeps_everything_and_joins_the_recent_ones(window, answers, tmp_path):
    session, workspace = window.open_model("sirs-immigration"), window.workspace
    workspace.edit_copy()
    session.set_values({"beta": Fraction(1, 700)})
    session.set_solver(method="euler", step=0.25)
    dialog = window.inputs.scenarios.ask_name()
    dialog.name.setText("musim hujan")
    dialog.save.click()
    window.show_tab("phase")
    assert workspace.save_to(tmp_path / "a.ambang")
    saved = session.project
    workspace.new()
    open_file(window, workspace.recent[0])
    assert session.project == saved
    assert (window.tabs.current, session.project.solver.step, workspace.unsaved) == ("phase", 0.25, False)
    assert "musim hujan" in saved.scenarios


def test_saving_takes_what_is_still_being_typed(window, tmp_path):
    window.open_model("sis")
    window.activateWindow()
    field = window.inputs.form.rows["beta"].field
    field.setFocus()
    wait_until(field.hasFocus)
    field.selectAll()
    QTest.keyClicks(field, "0.125")
    window.workspace.save_to(tmp_path / "a.ambang")
    assert read_project(tmp_path / "a.ambang").values["beta"] == 0.125


def test_looking_through_a_files_scenarios_is_no_change(window, tmp_path):
    open_file(window, saved_file(tmp_path, "siri-crowding"))
    for name in (*window.session.project.scenarios, None):
        window.session.apply_scenario(name)
        assert not window.workspace.unsaved
    window.session.set_values({"beta": 1})
    assert window.workspace.unsaved


def test_a_failed_save_keeps_the_window_open_and_the_old_file_whole(window, answers, tmp_path, monkeypatch):
    path = saved_file(tmp_path)
    before = path.read_bytes()
    open_file(window, path)
    type_equations(window)

    def full_disk(_):
        raise OSError(errno.ENOSPC, "full")

    monkeypatch.setattr(os, "fsync", full_disk)
    answers.append("save")
    assert not window.close()
    assert "the disk is full" in window.columns.banner.notice.message
    assert path.read_bytes() == before


def test_a_file_changed_by_another_program_is_not_overwritten_unasked(window, tmp_path, monkeypatch):
    path = saved_file(tmp_path)
    open_file(window, path)
    write_project(open_project("sis"), path)
    os.utime(path, (0, 0))
    monkeypatch.setattr(questions, "confirm", lambda *_: False)
    assert not window.workspace.save()
    assert read_project(path) == open_project("sis")


@pytest.mark.parametrize("content", [b"format = 99", b"\0\1\2\0\0", None])
def test_a_bad_file_is_named_and_leaves_the_work_alone(window, answers, tmp_path, content):
    window.workspace.new()
    type_equations(window)
    if content:
        (tmp_path / "bad.ambang").write_bytes(content)
    open_file(window, tmp_path / "bad.ambang")
    assert "bad.ambang" in window.columns.banner.notice.message
    assert window.session.project.equations == UNFINISHED


def test_starting_on_a_bad_file_says_why_and_runs_a_model(window, tmp_path):
    window.open_first(tmp_path / "gone.ambang")
    window.wait_idle()
    assert "gone.ambang" in window.columns.banner.notice.message
    assert window.session.trajectory_current


def test_a_dropped_file_opens(window, tmp_path):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(saved_file(tmp_path, "sis")))])
    actions = Qt.DropAction.CopyAction | Qt.DropAction.MoveAction
    event = QDropEvent(QPointF(9, 9), actions, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.ShiftModifier)
    window.dropEvent(event)
    window.wait_idle()
    assert window.windowTitle().startswith("mödel saya.ambang")
    assert event.dropAction() == Qt.DropAction.CopyAction


CRASHING = """
import sys, time
from dataclasses import replace
from pathlib import Path
from PySide6.QtGui import QFileOpenEvent
import core.folders
core.folders._first_writable = lambda part, _: Path(sys.argv[1])
from tests.ui.driver import wait_until
from ui.app import make_application, make_window
application = make_application()
application.window = window = make_window()
application.sendEvent(application, QFileOpenEvent(sys.argv[2]))
wait_until(lambda: window.workspace.origin.path)
window.session.edit("Type", replace(window.session.project, equations="unfinished ="))
wait_until(lambda: list(Path(sys.argv[1]).glob("recovery/*.json")))
print("kept", flush=True)
time.sleep(600)
"""


def test_work_is_recovered_after_a_kill_but_not_taken_from_a_running_copy(window, another, answers, tmp_path):
    """The other copy gets its file as macOS hands one over."""
    path = saved_file(tmp_path)
    command = [sys.executable, "-c", CRASHING, str(settings_folder()), str(path)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=FOLDER.parent, text=True) as process:
        try:
            assert process.stdout.readline() == "kept\n"
            assert not window.workspace.recover()
        finally:
            process.kill()
    window.open_first(None)
    assert window.session.project.equations == "unfinished ="
    assert (window.workspace.origin.path, window.workspace.unsaved) == (path, True)
    assert not another().workspace.recover()
    answers.append("discard")
    assert window.close()
    assert list(settings_folder().glob("recovery/*.json")) == []


def test_a_damaged_recovery_file_is_set_aside(window):
    (settings_folder() / "recovery" / "old.json").write_text('{"project": 1}')
    assert not window.workspace.recover()
    assert (settings_folder() / "recovery" / "old.damaged").exists()


def test_an_internal_error_is_logged_and_shown_and_the_window_runs_on(window, internal_errors, monkeypatch):
    session = window.open_model("sis")
    monkeypatch.setattr(faults, "watchers", [*faults.watchers, window.hear_of_fault])
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    monkeypatch.setattr(threading, "excepthook", threading.excepthook)
    faults.catch_faults()
    Task(window).start(lambda _: {}["in a worker"])
    window.wait_idle()
    QTimer.singleShot(0, lambda: 1 / 0)
    wait_until(lambda: "ZeroDivisionError" in window.columns.banner.notice.message)
    assert all(word in faults.log_path().read_text() for word in ("in a worker", "ZeroDivisionError", "Traceback"))
    internal_errors.clear()
    window.drag("beta", by=50)
    assert session.analysis_values == session.values
