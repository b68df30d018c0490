from dataclasses import replace
from fractions import Fraction

import pytest
from PySide6.QtCore import Qt

from core.model.library import open_project
from core.model.project import Scenario
from core.report.figure import HeatMap


def pick(choice, key):
    choice.choose(key)
    choice.picked.emit(key)


def labels(panel):
    return [layer.label for layer in panel.view.figure.layers]


@pytest.fixture
def panel(window):
    window.open_model("sir-delay").set_values({"A": 0.95, "mu": 0.05, "beta": 0.1, "gamma": 0.5})
    return window.show_tab("compare")


def test_a_family_over_typed_values(window, panel, qtbot):
    pick(panel.first.name, "tau")
    window.wait_idle()
    for text in ("0; 2; 4", "0; two"):
        panel.values.selectAll()
        qtbot.keyClicks(panel.values, text)
        qtbot.keyClick(panel.values, Qt.Key_Return)
        window.wait_idle()
        assert labels(panel) == ["τ = 0", "τ = 2", "τ = 4"]
    assert "“two” is not a number" in panel.mistake.message


def test_the_threshold_is_one_action_and_is_dropped_when_out_of_date(window, panel):
    panel.ask.click()
    window.wait_idle()
    assert "rises through 1 at β = 0.02894737" in panel.answer.message
    panel.offers[0].click()
    window.wait_idle()
    assert window.session.values["beta"] == Fraction(11, 380) and window.session.analysis.r0.side == 0
    assert panel.answer.message
    window.session.set_values({"gamma": 0.3}, dragging=True)
    assert not panel.answer.message and not panel.offers[0].isVisible() and "Out of date" in panel.bar.notice.message


def test_a_click_on_the_map_sets_both_values_and_keeps_the_map(window, panel):
    pick(panel.mode, "map")
    window.wait_idle()
    before = panel.view.figure
    panel.view.clicked.emit(0.0512345, 0.25)
    window.wait_idle()
    assert (window.session.values["beta"], window.session.values["gamma"]) == (Fraction("0.05123"), Fraction(1, 4))
    heat, *_, here = panel.view.figure.layers
    assert heat is before.layers[0] and (here.x[0], here.y[0]) == (0.05123, 0.25)


def test_a_long_map_can_be_cancelled(window, panel):
    panel.set_settings(mode="map", measure="stability")
    panel.refresh()
    panel.bar.cancel()
    assert "Cancelled" in panel.bar.notice.message
    assert not any(isinstance(layer, HeatMap) for layer in panel.view.figure.layers)


def test_a_scenario_is_not_mixed_with_the_one_in_use(window):
    scenarios = {"a_1": Scenario({"I": Fraction(2)}), "b": Scenario({"beta": Fraction(1, 5)})}
    window.open_model(replace(open_project("sir-delay"), scenarios=scenarios), "a_1")
    panel = window.show_tab("compare")
    pick(panel.mode, "scenarios")
    window.wait_idle()
    assert [curve.y[0] for curve in panel.view.figure.layers] == [2, 0.05] and labels(panel) == [r"a\_1", "b"]
    panel.scenarios.menu().actions()[0].trigger()
    window.wait_idle()
    assert labels(panel) == ["b"]
