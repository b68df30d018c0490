import pytest
from PySide6.QtCore import QPoint, Qt

from core.report.figure import Arrows, legend_entries


@pytest.fixture
def panel(window):
    window.open_model("sir-delay").set_values({"A": 0.95, "mu": 0.05, "beta": 0.1, "gamma": 0.5})
    return window.show_tab("phase")


def test_a_click_starts_a_trajectory_that_is_saved(window, panel, qtbot):
    canvas = panel.view.canvas
    canvas.grab()
    qtbot.mouseClick(
        canvas.viewport(), Qt.LeftButton, pos=QPoint(round(canvas.frame.x.at(10)), round(canvas.frame.y.at(1)))
    )
    window.wait_idle()
    (start,) = window.session.settings("phase")["starts"]
    path = legend_entries(panel.view.figure.layers)["other starts"][0]
    assert (path.x[0], path.y[0]) == (start["S"], start["I"]) == pytest.approx((10, 1), rel=0.01)
    assert (path.x[-1], path.y[-1]) == pytest.approx((5.5, 1.227273), rel=0.01)
    panel.forget.click()
    window.wait_idle()
    assert "other starts" not in legend_entries(panel.view.figure.layers)


def test_equilibria_follow_a_drag(window, panel):
    window.session.set_values({"beta": 0.01}, dragging=True)
    window.wait_idle()
    entries = legend_entries(panel.view.figure.layers)
    assert entries["stable equilibrium"][0].x.tolist() == [19] and "unstable equilibrium" not in entries


def test_choosing_the_other_axis_s_state_swaps_them(window, panel):
    panel.across.choose("I")
    panel.across.picked.emit("I")
    window.wait_idle()
    assert (panel.view.figure.x.label, panel.view.figure.y.label, panel.up.key) == ("I", "S", "S")


def test_arrows_fill_a_zoomed_view(window, panel, qtbot):
    for _ in range(5):
        qtbot.keyClick(panel.view.canvas, Qt.Key_Plus)
    window.wait_idle()
    arrows = next(layer for layer in panel.view.figure.layers if isinstance(layer, Arrows))
    low, high = panel.view.zoom[0]
    assert high - low < 8 and low < arrows.x.min() < arrows.x.max() < high
