import threading

from PySide6.QtCore import QObject

from core.errors import InputError
from tests.ui.driver import wait_until
from ui.tasks import Task, close_tasks
from ui.widgets.task_bar import TaskBar


def run_two(preempt):
    """Start a second piece of work while the first runs. Gives each answer, with whether more was to come."""
    owner, started, release, answers = QObject(), threading.Event(), threading.Event(), []
    task = Task(owner, preempt=preempt)
    task.done.connect(lambda answer: answers.append((answer, task.busy, threading.current_thread().name)))
    task.start(lambda _: (started.set(), release.wait(60), "old")[-1])
    started.wait(60)
    task.start(lambda _: "skipped")
    task.start(lambda _: "new")
    release.set()
    wait_until(lambda: not task.busy)
    close_tasks(owner, 60)
    return answers


def test_only_the_newest_answer_arrives(qapp):
    assert run_two(preempt=True) == [("new", False, "MainThread")]


def test_without_preempting_the_running_work_is_delivered_as_not_yet_current(qapp):
    assert run_two(preempt=False) == [("old", True, "MainThread"), ("new", False, "MainThread")]


def test_an_answer_that_is_already_on_its_way_is_dropped_by_cancel(qapp):
    owner, answers = QObject(), []
    task = Task(owner)
    task.done.connect(answers.append)
    task.start(lambda _: "late")
    while task._lane.busy:
        pass
    task.cancel()
    qapp.processEvents()
    close_tasks(owner, 60)
    assert answers == []


def test_the_bar_marks_an_old_result_and_shows_a_mistake(qapp):
    def refuse(_):
        raise InputError("<b>no</b>")

    owner = QObject()
    bar = TaskBar(Task(owner))
    bar.task.start(lambda _: 1)
    wait_until(lambda: not bar.task.busy)
    bar.mark_stale()
    assert "Out of date" in bar.notice.message
    bar.task.start(refuse)
    wait_until(lambda: not bar.task.busy)
    assert (bar.notice.message, bar.stale) == ("<b>no</b>", True)
    bar.task.start(lambda _: 2)
    wait_until(lambda: not bar.task.busy)
    assert (bar.notice.message, bar.stale) == ("", False)
    close_tasks(owner, 60)
