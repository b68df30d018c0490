import os
import tempfile
import threading

import pytest

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
_home = tempfile.TemporaryDirectory(prefix="ambang-home-", ignore_cleanup_errors=True)
os.environ["AMBANG_HOME"] = _home.name


@pytest.fixture(autouse=True)
def english_and_no_leaked_thread():
    from core.i18n import set_language

    before = set(threading.enumerate())
    yield
    set_language("en")
    started = [thread for thread in set(threading.enumerate()) - before if thread.name.startswith("ambang-")]
    for thread in started:
        thread.join(5)
    assert [thread.name for thread in started if thread.is_alive()] == []


@pytest.fixture
def ambang(capsys):
    """Run a command in this process, and give its exit status, output and errors."""
    from ui.commands import run

    def call(*words):
        try:
            status = run([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return call
