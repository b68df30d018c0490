from core.report.figure import Points
from tests.algebra import no_deadline  # noqa: F401
from tests.ui.driver import type_into


def test_a_function_is_proposed_typed_over_and_brought_back_by_undo(window):
    session = window.open_model("sir-births")
    panel = window.show_tab("lyapunov")
    assert "globally asymptotically stable" in panel.verdict.message
    assert panel.at.key == "endemic"
    type_into(panel.function, "(S - S_star)^2")
    window.wait_idle()
    assert "Refuted" in panel.verdict.message
    assert session.settings("lyapunov")["function"] == "(S - S_star)^2"
    session.undo()
    window.wait_idle()
    assert panel.function.text() == ""
    assert "Proved" in panel.verdict.message


def test_the_counterexample_is_marked_on_the_phase_plane(window):
    window.open_model("si-vertical", "lyapunov-endemic")
    panel = window.show_tab("lyapunov")
    point = panel.outcome.result.finding.counterexample.point
    layers = panel.figures()["lyapunov-counterexample"].layers
    (mark,) = (layer for layer in layers if isinstance(layer, Points) and layer.label == "counterexample")
    assert (mark.x[0], mark.y[0]) == (point["S"], point["I"])


def test_a_mistake_is_named_and_leaves_no_old_verdict(window):
    window.open_model("sir-births")
    panel = window.show_tab("lyapunov")
    type_into(panel.function, "I + Q")
    window.wait_idle()
    assert "Q" in panel.verdict.message
    assert panel.figures() == {} and panel.function.text() == "I + Q"
