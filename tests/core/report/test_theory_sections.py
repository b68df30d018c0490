from dataclasses import replace

import pytest

from core.errors import InputError
from core.model.build import build_model, model_values
from core.model.library import open_project
from core.model.project import Project, Quantity
from core.numbers import exact
from core.report import bifurcation_figures, bifurcation_section, delay_figures, delay_section, sensitivity_section
from core.report.document import Picture
from core.report.figure import Curve, Points
from core.report.plain_text import block_text


def inputs(project, **settings):
    project = replace(open_project(project) if isinstance(project, str) else project, settings=settings)
    model = build_model(project)
    return project, model, model_values(project, model)


def own(equations, parameters, initial):
    tables = ({name: Quantity(exact(value)) for name, value in table.items()} for table in (parameters, initial))
    return Project(equations=equations, parameters=next(tables), initial=next(tables))


def text(blocks):
    return "\n".join(block_text(block) for block in blocks if not isinstance(block, Picture)).replace(" ", "")


def test_the_delay_section_follows_pahlevi():
    project = open_project("sir-delay").with_values({"beta": exact(0.1), "tau": exact(4)})
    written = text(delay_section.section(*inputs(project)))
    assert "I(t)=0.05" in written
    assert "ω^4+0.0298347ω^2+0.00826875=0" in written  # (βA/(μ + γ))², and (βA)² - (μ(μ + γ))²
    assert "Itisstableforeverydelay" in written


@pytest.mark.parametrize(
    ("equations", "phrase"),
    [
        ("x' = -x(t - tau) - x(t - 2*tau)\ny' = x - y", "Eliminating"),
        ("x' = y\ny' = -x - 0.1*y - 0.3*x(t - tau)", "Switchesofstability"),
        ("x' = -x(t - tau) - x(t - 1)/2\ny' = -y", "numerically"),
        ("x' = -x\ny' = x(t - tau) - y", "Nodelayenters"),
        ("x' = -2*x*y(t - tau) + y\ny' = 2*x*y(t - tau) - y", "conservedtotal"),
        ("x' = -abs(x(t - tau))\ny' = -y", "noderivative"),
    ],
)
def test_the_delay_section_for_each_kind_of_model(equations, phrase):
    assert phrase in text(delay_section.section(*inputs(own(equations, {"tau": 1}, {"x": 0.9, "y": 0.1}))))


def test_what_does_not_apply_is_left_out_or_refused():
    bare = inputs(own("x' = -x", {}, {"x": 1}))
    assert [module.section(*bare) for module in (delay_section, sensitivity_section, bifurcation_section)] == [()] * 3
    for module in (delay_figures, bifurcation_figures):
        with pytest.raises(InputError):
            module.figure(*bare)


def test_the_global_study_joins_a_report_only_when_chosen():
    assert "PRCC" not in text(sensitivity_section.section(*inputs("sir-births")))
    assert "Runs:64,ofwhich0failed" in text(
        sensitivity_section.section(*inputs("sir-births", sensitivity={"samples": 64}))
    )


def test_r0_on_the_axis_puts_the_threshold_at_one():
    project = open_project("sirs-immigration").with_values({"gamma": exact(1e-5), "delta": exact(0.09)})
    chosen = inputs(project, bifurcation={"range": [1e-5, 1e-4], "axis": "r0"})
    layers = bifurcation_figures.figure(*chosen).layers
    marks = {layer.label: layer.x[0] for layer in layers if isinstance(layer, Points)}
    assert marks == pytest.approx({"transcritical": 1, "fold": 4.531503 / 6})
    assert {(layer.label, layer.dash) for layer in layers if isinstance(layer, Curve)} == {
        ("stable", "solid"),
        ("unstable", "dashed"),
    }
    assert "thebifurcationisbackward" in text(bifurcation_section.section(*chosen))


@pytest.mark.parametrize("junk", [[], {"a": [1]}, "", -3, 1e308, float("nan"), True, [2, 1], ["x", {}]])
def test_settings_from_a_file_are_not_trusted(junk):
    keys = "view equilibrium delay state measure method seed ranges fixed parameter range axis log cycles"
    settings = {**dict.fromkeys(keys.split(), junk), "samples": 32}
    project = own("I' = b*I*(1 - I(t - tau)) - I", {"b": 2, "tau": 1}, {"I": 0.1})
    chosen = inputs(project, delay=settings, sensitivity=settings, bifurcation=settings)
    for module in (delay_section, sensitivity_section, bifurcation_section):
        assert any(isinstance(block, Picture) for block in module.section(*chosen))
