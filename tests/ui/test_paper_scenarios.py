"""Every table and figure of the papers can be made in the window."""

import pytest

from core.model.library import open_project
from ui.plots.view import FigureView
from ui.typeset.document_view import DocumentView


def shown(panel, kind):
    return [view for view in panel.findChildren(kind) if view.isVisible()]


@pytest.mark.parametrize("model_id", ["sirs-immigration", "sirs-logistic", "si-vertical", "siri-crowding", "sir-delay"])
def test_each_scenario_opens_its_tab_on_a_result(window, model_id):
    session = window.open_model(model_id)
    for name, scenario in open_project(model_id).scenarios.items():
        session.apply_scenario(name)
        window.wait_idle()
        assert window.tabs.current == scenario.settings["view"]["tab"], name
        panel = window.tabs.panels[window.tabs.current]
        figures = [view.figure for view in shown(panel, FigureView) if view.figure and view.figure.layers]
        documents = [view.blocks for view in shown(panel, DocumentView) if view.blocks]
        assert figures or documents, name
        assert (session.analysis_problem, session.trajectory_problem) == ("", ""), name
        if values := scenario.settings.get("compare", {}).get("values"):
            assert len({layer.label for layer in figures[0].layers if layer.label}) >= len(values), name
