import math
from fractions import Fraction

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from core.model.project import Project, Quantity
from core.report.figure import Bars, Level, Points
from tests.ui.driver import type_into

HAKIM = {"alpha": 10, "beta": 5e-5, "gamma": 1e-5, "mu": 0.02, "vartheta": 0.1, "theta": 0.05, "delta": 0.09}


def layers(panel, kind):
    return [layer for layer in panel.view.figure.layers if isinstance(layer, kind)]


def pick(window, choice, key):
    choice.choose(key)
    choice.activated.emit(choice.currentIndex())
    window.wait_idle()


def test_the_roots_move_with_the_delay(window):
    session = window.open_model("sir-delay")
    session.set_values({"A": 0.95, "mu": 0.05, "beta": 0.1, "gamma": 0.5, "tau": 0})
    panel = window.show_tab("delay")
    assert "stable for every delay" in panel.summary.message and "history" in panel.summary.message
    pick(window, panel.equilibrium, "0")
    assert layers(panel, Points)[-1].x.max() == pytest.approx(1.35)
    session.set_values({"tau": 4}, dragging=True)
    window.wait_idle()
    assert layers(panel, Points)[-1].x.max() == pytest.approx(0.224385, rel=1e-5)
    pick(window, panel.views, "steps")
    assert panel.document.isVisible() and not panel.figures()
    assert session.settings("delay") == {"equilibrium": 0, "view": "steps"}
    window.open_model("sir")
    assert "no delay" in window.show_tab("delay").summary.message


def test_the_critical_delay_is_sought_only_once_the_slider_rests(window):
    equations = "S' = 1 - b*S*I - S/10\nI' = b*exp(-tau/10)*S(t - tau)*I(t - tau) - I"
    one = Quantity(Fraction(1))
    session = window.open_model(
        Project(equations=equations, parameters={"b": one, "tau": one}, initial={"S": one, "I": one})
    )
    panel, seen = window.show_tab("delay"), []
    pick(window, panel.equilibrium, "0")
    session.analysis_ready.connect(lambda: seen.append(session.analysis))
    session.set_values({"b": 0.43}, dragging=True)
    window.wait_idle()
    assert [analysis.search_skipped for analysis in seen] == [True, False]
    assert "not computed yet" in seen[0].equilibria[0].reason
    assert session.analysis.equilibria[0].delay.critical.value == pytest.approx(10 * math.log(4.3))
    assert "14.586" in panel.summary.message


def test_the_marker_follows_its_slider_without_a_new_diagram(window):
    session = window.open_model("sirs-immigration")
    session.set_values(HAKIM)
    panel = window.show_tab("bifurcation")
    type_into(panel.high, "1e-4")
    window.wait_idle()
    drawing = panel.drawing
    assert (drawing.diagram.span, session.settings("bifurcation")["range"]) == ((0, 1e-4), [0, 1e-4])
    assert "backward" in panel.summary.message
    session.set_values({"beta": 9e-5}, dragging=True)
    assert layers(panel, Level)[0].value == 9e-5 and not panel.bar.stale
    pick(window, panel.axis, "r0")
    assert panel.drawing is drawing and layers(panel, Level)[0].value == pytest.approx(1.5)
    session.set_values({"delta": 0.01}, dragging=True)
    assert panel.bar.stale
    window.wait_idle()
    assert not panel.bar.stale and panel.drawing is not drawing


def test_a_range_in_the_wrong_order_is_refused_beside_its_cause(window):
    window.open_model("sir-births")
    panel = window.show_tab("bifurcation")
    type_into(panel.low, "5")
    assert "lower to a higher" in panel.notice.message and "range" not in panel.settings
    type_into(panel.high, "6")
    window.wait_idle()
    assert (panel.notice.message, panel.drawing.diagram.span) == ("", (5, 6))


def test_a_cancelled_diagram_can_be_computed_after_all(window):
    window.open_model("sir-births")
    panel = window.show_tab("bifurcation")
    panel.set_settings(parameter="gamma")
    panel.refresh()
    panel.bar.cancel()
    panel.bar.again.emit()
    window.wait_idle()
    assert panel.drawing.diagram.parameter == "gamma"


def test_the_sensitivity_views(window):
    session = window.open_model("si-vertical")
    session.set_values({"omega": 0.015, "Lambda": 20, "mu": 0.02, "theta": 0.35, "beta": 0.04, "alpha1": 1})
    panel = window.show_tab("sensitivity")
    (bars,) = layers(panel, Bars)
    assert (bars.names[0], bars.values[0]) == ("θ", -5)
    pick(window, panel.views, "endemic")
    assert panel.view.figure is None and "no endemic" in panel.bar.notice.message
    pick(window, panel.views, "global")
    assert "gave no value" in panel.notice.message
    for name in ("omega", "Lambda"):
        box = panel.ranges.rows[name][0]
        QTest.keyClick(box, Qt.Key.Key_Space)
        window.wait_idle()
    type_into(panel.ranges.rows["theta"][1], "0.33")
    pick(window, panel.method, "sobol")
    assert (len(layers(panel, Bars)), len(layers(panel, Bars)[0].names)) == (2, 5)
    assert "of which 0 failed" in panel.view.figure.note
    assert session.settings("sensitivity")["ranges"] == {"theta": [0.33, 0.4375]}


@pytest.mark.parametrize(
    ("tab", "without", "fitting"), [("delay", "sir", "sir-delay"), ("stochastic", "sir-delay", "sir")]
)
def test_a_tab_with_no_result_says_why_at_its_top(window, tab, without, fitting):
    window.open_model(without)
    panel = window.show_tab(tab)
    reason = panel.summary if panel.summary.message else panel.bar.notice
    assert reason.message and reason.mapTo(panel, reason.rect().bottomLeft()).y() < panel.height() / 3
    window.open_model(fitting)
    assert window.show_tab(tab).view.height() > panel.height() / 2


def test_the_bars_of_an_exported_sensitivity_chart_carry_their_values(window):
    from ui.plots.export import figure_bytes

    window.open_model("sir-births")
    drawn = figure_bytes(window.show_tab("sensitivity").view.figure, "svg").decode()
    gamma, mu = (float(window.session.values[name]) for name in ("gamma", "mu"))
    assert f"−{gamma / (gamma + mu):.4g}<" in drawn
