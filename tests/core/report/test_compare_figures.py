from dataclasses import replace

import numpy as np
import pytest

from core.errors import InputError
from core.jobs import Progress
from core.model.library import open_project
from core.model.project import Project, Solver
from core.report import compare_figures, compare_section, simulation_section
from core.report.compare_choices import parse_values
from core.report.document import Picture, Table
from core.report.figure import legend_entries
from tests.support import built_in, typed

SIR = "S' = -b*S*I\nI' = b*S*I - g*I\nR' = g*I", {"b": 2, "g": 1}, {"S": 0.99, "I": 0.01, "R": 0}
TABLE_2 = {"beta": 0.04, "omega": 0.015, "Lambda": 20, "alpha1": 1, "alpha2": 0.65, "mu": 0.02, "theta": 0.35}


def compare(built, progress=None, until=100, **settings):
    return compare_figures.figure(Project(solver=Solver(until=until), settings={"compare": settings}), *built, progress)


def test_pahlevi_s_three_delays():
    built = built_in("sir-delay", A=0.95, mu=0.05, beta=0.1, gamma=0.5, S=0.95, I=0.05, R=0)
    figure = compare(built, until=40, parameter="tau", values=[0, 2, "4"], states=["S"])
    assert [curve.label for curve in figure.layers] == ["τ = 0", "τ = 2", "τ = 4"]
    assert figure.layers[2].y[[500, 1000]] == pytest.approx([11.887928, 8.9703667], rel=1e-6)


def test_several_states_keep_their_colours():
    figure = compare(typed(*SIR), parameter="I", values=[0.1, 0.2], states=["R", "I"])
    looks = [(curve.label, curve.colour, curve.dash) for curve in figure.layers]
    assert looks[:3] == [("I, I(0) = 0.1", 1, "solid"), ("I, I(0) = 0.2", 1, "dashed"), ("R, I(0) = 0.1", 2, "solid")]


def test_mahmudah_s_r0_against_omega_stops_at_its_pole():
    figure = compare(built_in("si-vertical", **TABLE_2), mode="r0", parameter="omega", range=[0, 0.0299])
    curve = legend_entries(figure.layers)["R_0"][0]
    expected = np.where(curve.x < 0.0185, 0.8 / (20.02 * (0.37 - 20 * curve.x)), np.nan)
    assert curve.y == pytest.approx(expected, nan_ok=True)
    assert "no meaning" in figure.note and figure.y.range[1] < 10


def test_the_r0_map_and_its_contour():
    coarse = []
    choices = {"parameter": "beta", "range": [0.01, 0.2], "second": "omega", "second_range": [0, 0.025]}
    figure = compare(built_in("si-vertical", **TABLE_2), Progress(on_partial=coarse.append), mode="map", **choices)
    heat, contour, here = figure.layers
    margin = 0.37 - 20 * heat.y[:, None]
    with np.errstate(divide="ignore"):
        expected = np.where(margin > 1e-12, 20 * heat.x / 20.02 / margin, np.nan)
    assert heat.z == pytest.approx(expected, nan_ok=True)
    assert 20 * contour.x / 20.02 == pytest.approx(0.37 - 20 * contour.y, rel=1e-6)
    assert (here.x[0], here.y[0]) == (0.04, 0.015)
    assert coarse[0].layers[0].z.size < 0.05 * heat.z.size and "coarse" in coarse[0].note


@pytest.mark.parametrize("measure", ["peak", "final"])
def test_maps_of_the_sir_model_match_its_closed_forms(measure):
    choices = {"parameter": "b", "range": [2, 4], "second": "g", "second_range": [0.5, 1]}
    heat = compare(typed(*SIR), until=60, mode="map", measure=measure, **choices).layers[0]
    ratio = heat.y[:, None] / heat.x
    if measure == "peak":
        assert np.abs(heat.z - (1 - ratio + ratio * np.log(ratio / 0.99))).max() < 1e-5
    else:
        assert np.abs(1 - heat.z - 0.99 * np.exp(-heat.z / ratio)).max() < 1e-5


def test_a_model_with_no_r0_says_why():
    with pytest.raises(InputError, match="no meaning anywhere"):
        compare(typed("x' = a - x", {"a": 1}, {"x": 0}), mode="r0")


def test_nonsense_in_the_settings_gives_the_defaults():
    figure = compare(typed(*SIR), mode=3, parameter="nope", values=[[], "x"], states="I", range=[1], scenarios=[{}])
    assert [curve.label for curve in figure.layers] == ["b = 1", "b = 2", "b = 4"]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("0; 2; 4", "0 2 4"),
        ("0, 2, 4", "0 2 4"),
        ("0,5 1,5", "0.5 1.5"),
        ("0.1,0.2", "0.1 0.2"),
        ("1 / 14;3e-5", "1/14 3e-5"),
    ],
)
def test_typed_values(text, values):
    assert parse_values(text) == values.split()


@pytest.mark.parametrize("text", ["", "0,5,1", "a; b", "1 " * 25])
def test_unclear_values_are_refused(text):
    with pytest.raises(InputError):
        parse_values(text)


def test_the_report_holds_nurjanah_s_numbers():
    project = replace(open_project("siri-crowding"), solver=Solver(until=3000), settings={})
    built = built_in("siri-crowding", N=1000, beta=5e-4, gamma=0.09871, mu=0.002)
    assert compare_section.section(project, *built) == ()
    project = project.with_settings("compare", {"parameter": "alpha", "values": [0.1, 0.5, 0.9]})
    table = next(block for block in compare_section.section(project, *built) if isinstance(block, Table))
    assert [float(row[-1].latex) for row in table.rows] == pytest.approx([37.7722, 7.8515, 4.3811], rel=1e-4)
    assert {row[1].latex for row in table.rows} == {"4.9648"}
    pictures = [block for block in simulation_section.section(project, *built) if isinstance(block, Picture)]
    assert [picture.figure.key for picture in pictures] == ["time", "phase S I"]
