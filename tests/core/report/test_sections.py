import sys
import threading
from types import SimpleNamespace

import pytest

from core.errors import InputError
from core.i18n import tr, using_language
from core.jobs import Cancelled, Progress
from core.model.project import Project
from core.report.document import Heading, Table, numbered
from core.report.plain_text import block_text
from core.report.sections import SECTIONS, build_sections, chosen_sections, document_of, section_settings


@pytest.fixture
def stand_in(monkeypatch):
    def put(name, make):
        module = SimpleNamespace(section=lambda project, model, values, progress: make(progress))
        monkeypatch.setitem(sys.modules, f"core.report.{name}_section", module)

    return put


def test_a_costly_section_does_not_hold_up_a_later_cheap_one(stand_in):
    cheap_one_shown = threading.Event()
    stand_in("derivation", lambda progress: (Heading(str(cheap_one_shown.wait(60))),))
    stand_in("stability", lambda progress: (Heading(tr("Table")),))
    with using_language("id"):
        progress = Progress(on_partial=lambda built: cheap_one_shown.set())
        built = build_sections(Project(), None, {}, ["derivation", "stability"], progress)
    assert [block_text(block) for block in document_of(Project(), built).blocks] == ["1  True", "2  Tabel"]


def test_cancelling_stops_every_section(stand_in):
    progress, stopped = Progress(), threading.Event()

    def endless(own):
        progress.cancel()
        try:
            while True:
                own.check()
        finally:
            stopped.set()

    stand_in("derivation", endless)
    with pytest.raises(Cancelled):
        build_sections(Project(), None, {}, ["derivation"], progress)
    assert stopped.wait(60)


@pytest.mark.parametrize("error", [InputError("No such range."), KeyError("x")])
def test_a_section_that_fails_says_why_and_spares_the_rest(stand_in, error):
    def failing(progress):
        raise error

    stand_in("model", failing)
    stand_in("stability", lambda progress: (Heading("Fine"),))
    built = build_sections(Project(), None, {}, ["model", "stability"])
    assert str(error) in block_text(built["model"].blocks[1]) and not built["stability"].problem
    assert built["model"].fault is (None if isinstance(error, InputError) else error)


def test_the_choice_of_sections_is_kept_and_checked():
    assert chosen_sections(Project(settings={"report": section_settings(["fit", "model"])})) == ("model", "fit")
    assert chosen_sections(Project(settings={"report": {"without": 7}})) == tuple(SECTIONS)


def test_numbers_run_through_the_document():
    blocks = (Heading("a"), Heading("b", 2), Table((), ()), Heading("c"), Heading("d", 2), Table((), (), "e"))
    assert [block.number for block in numbered(blocks)] == ["1", "1.1", "", "2", "2.1", "1"]
