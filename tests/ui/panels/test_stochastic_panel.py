import numpy as np

from core.report.document import Picture, Table
from core.report.stochastic_section import section
from tests.ui.driver import type_into


def median(panel):
    return next(layer.y for layer in panel.view.figure.layers if layer.label == "Median")


def test_the_tab_shows_runs_and_keeps_its_choices(window):
    session = window.open_model("sir")
    assert section(session.project, session.model, session.values) == ()
    panel = window.show_tab("stochastic")
    assert panel.state.key == "I"
    assert "dies out early" in panel.summary.message
    first = median(panel)
    type_into(panel.seed, "7")
    type_into(panel.runs, "40")
    window.wait_idle()
    assert dict(session.settings("stochastic")) == {"seed": 7, "runs": 40}
    assert panel.view.figure.note == "40 runs by Gillespie's method, seed 7."
    assert not np.array_equal(first, median(panel))
    kinds = [type(block) for block in section(session.project, session.model, session.values)]
    assert (kinds.count(Table), kinds.count(Picture)) == (2, 1)


def test_a_chosen_outbreak_size_can_be_given_back(window):
    window.open_model("sir")
    panel = window.show_tab("stochastic")
    usual = panel.outbreak.value
    type_into(panel.outbreak, "33")
    window.wait_idle()
    assert "33 new infections" in panel.summary.message
    panel.defaults.click()
    window.wait_idle()
    assert panel.outbreak.value == usual != 33


def test_a_delay_model_says_why_it_has_no_runs(window):
    session = window.open_model("sir-delay")
    session.set_values({"tau": session.values["tau"] + 1})
    panel = window.show_tab("stochastic")
    assert "no stochastic reading" in panel.bar.notice.message
    assert not panel.figures()
