from dataclasses import replace

import numpy as np
import pytest

from core.model.files import dumps, loads
from core.report.figure import Level, legend_entries, shown_layers
from tests.ui.driver import wait_until

DECAY = '''format = 1
equations = """
x' = -k*x
y' = k*x - y
"""
[parameters]
k = 0.5
[initial]
x = 8
y = 0
[solver]
until = 10
'''


def shown(panel):
    return legend_entries(shown_layers(panel.view.shown_figure()))


@pytest.fixture
def panel(window):
    window.open_model(loads(DECAY))
    return window.show_tab("time")


def test_the_curves_follow_a_drag_and_a_kept_curve_stays(window, panel):
    panel.keep.click()
    window.session.set_values({"k": 2}, dragging=True)
    window.wait_idle()
    window.open_model(loads(dumps(window.session.project)))
    now, kept = shown(panel)["x"][0], shown(panel)["(1) k = 0.5"][0]
    assert now.y == pytest.approx(8 * np.exp(-2 * now.x), abs=1e-6)
    assert kept.y == pytest.approx(8 * np.exp(-0.5 * kept.x), abs=1e-6)
    assert kept.colour == now.colour and kept.dash != now.dash
    panel.forget.click()
    window.wait_idle()
    assert "(1) k = 0.5" not in shown(panel)


def test_legend_and_scale_are_saved_and_undone(window, panel):
    panel.view.legend.buttons[0].click()
    panel.switches["log"].click()
    window.wait_idle()
    assert window.session.settings("time") == {"hidden": ["x"], "log": True}
    assert "x" not in shown(panel) and panel.view.figure.y.log
    window.session.undo()
    window.session.undo()
    window.wait_idle()
    assert "x" in shown(panel) and panel.view.legend.buttons[0].isChecked() and not panel.switches["log"].isChecked()


def test_scrubbing_and_playing(window, panel):
    panel.player.slider.setValue(200)
    curve = shown(panel)["x"][0]
    assert curve.x[np.isfinite(curve.y)].max() == pytest.approx(2) and panel.view.figure.x.range == (0, 10)
    assert [text for text, _ in panel.view.canvas.reading()][:2] == ["Time t = 2", f"x = {8 / np.e:.5g}"]
    panel.player.slider.setValue(995)
    panel.player.button.click()
    wait_until(lambda: not panel.player.playing)
    assert np.isfinite(shown(panel)["x"][0].y).all() and panel.player.button.text() == "Play"


def test_soleh_s_total_and_levels(window):
    window.open_model("sirs-logistic").set_values({"r": 1, "k": 4, "mu": 2, "alpha": 1, "gamma": 0.5})
    panel = window.show_tab("time")
    panel.set_settings(total=True, hidden=[])
    window.wait_idle()
    assert shown(panel)["total population"][0].y[-1] == pytest.approx(4, rel=1e-3)
    assert [level.value for level in shown(panel)["stable equilibrium"]] == pytest.approx([2 / 3, 2 / 3, 8 / 3])
    panel.switches["levels"].click()
    window.wait_idle()
    assert not any(isinstance(layer, Level) for layer in panel.view.figure.layers)


def test_mahmudah_s_negative_run_is_shown_with_a_notice(window):
    table_4 = {"beta": 0.04, "omega": 0.015, "Lambda": 20, "alpha1": 0.85, "alpha2": 0.65, "mu": 0.02, "theta": 0.3}
    window.open_model("si-vertical").set_values(table_4 | {"S": 800, "I": 90})
    panel = window.show_tab("time")
    assert shown(panel)["S"][0].y.min() == pytest.approx(-54.06, abs=0.3)
    assert "S is negative" in panel.notice.message


def test_a_hidden_tab_catches_up_and_nonsense_settings_do_no_harm(window, panel):
    window.show_tab("phase")
    nonsense = {"hidden": 3, "log": "yes", "kept": [1, {"values": 2, "method": [], "step": "x"}]}
    window.session.edit("", replace(window.session.project, settings={"time": nonsense}).with_values({"x": 3}))
    window.show_tab("time")
    assert shown(panel)["x"][0].y[0] == 3 and not panel.notice.message
