"""The real window, and a driver for it."""

import gc

import pytest
from PySide6.QtCore import QCoreApplication, QEvent

from tests.ui.driver import Driver
from ui import faults


@pytest.fixture(autouse=True)
def collected_on_the_gui_thread():
    gc.disable()
    yield
    if QCoreApplication.instance():
        QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect(1)
    gc.enable()


@pytest.fixture
def internal_errors():
    """Fails the test if a worker met a bug. A test that expects one empties the list."""
    seen = []
    faults.watchers.append(seen.append)
    yield seen
    faults.watchers.remove(seen.append)
    assert seen == []


@pytest.fixture
def window(qapp, internal_errors, tmp_path_factory, monkeypatch):
    """A window of 1366x700 with settings of its own and no model yet."""
    home = tmp_path_factory.mktemp("settings")
    monkeypatch.setattr("core.folders._first_writable", _own_settings(home))
    driver = Driver()
    yield driver
    driver.finish()


def _own_settings(home):
    """The cache stays shared, so that the solver is compiled once."""
    from core.folders import _first_writable

    return lambda part, place: home if part == "settings" else _first_writable(part, place)
