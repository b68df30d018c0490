from dataclasses import replace

import numpy as np
import pytest

from core.errors import InputError
from core.model.library import open_project
from core.model.project import Project
from core.report import phase_figures
from core.report.figure import Arrows, Points, legend_entries
from tests.support import built_in, typed

SIRS = (
    "S' = -b*S*I + w*R\nI' = b*S*I - g*I\nR' = g*I - w*R",
    {"b": 0.003, "g": 1, "w": 0.5},
    {"S": 990, "I": 10, "R": 0},
)


def layer(figure, label):
    return legend_entries(figure.layers)[label][0]


def test_pahlevi_s_plane():
    model, values = built_in("sir-delay", A=0.95, mu=0.05, beta=0.1, gamma=0.5, tau=2)
    figure = phase_figures.figure(open_project("sir-delay"), model, values)
    nullcline = layer(figure, "dS/dt = 0")
    assert nullcline.x == pytest.approx(0.95 / (0.05 + 0.1 * nullcline.y), rel=1e-6)
    nullcline = layer(figure, "dI/dt = 0")
    assert np.nanmax(np.minimum(np.abs(nullcline.x - 5.5), np.abs(nullcline.y))) < 1e-6
    stable, unstable = layer(figure, "stable equilibrium"), layer(figure, "unstable equilibrium")
    assert (*stable.x, *stable.y, *unstable.x, *unstable.y) == pytest.approx((5.5, 1.227273, 19, 0), rel=1e-6)
    assert stable.marker != unstable.marker
    assert "do not enter" in figure.note and "keep the delay" in figure.note


def test_a_slice_goes_through_the_stable_equilibrium_and_says_so():
    model, values = built_in("sirs-logistic", r=1, k=4, mu=2, alpha=1, gamma=0.5)
    figure = phase_figures.figure(Project(), model, values)
    assert "slice R = 2.667" in figure.note
    arrows = next(one for one in figure.layers if isinstance(one, Arrows))
    s, i, total = arrows.x, arrows.y, arrows.x + arrows.y + 8 / 3
    assert arrows.dx == pytest.approx(total * (1 - total / 4) - 4 * i * s**2 / (s**2 + i**2) + 4 / 3)


def test_a_conserved_total_gives_the_third_state():
    model, values = typed(*SIRS)
    portrait = phase_figures.portrait(Project(), model, values, None, ((0, 1000), (0, 1000)))
    arrows = portrait.figure.layers[0]
    rest = 1000 - arrows.x - arrows.y
    expected = np.where(rest > -1e-6, -0.003 * arrows.x * arrows.y + 0.5 * rest, np.nan)
    assert arrows.dx == pytest.approx(expected, nan_ok=True)
    assert portrait.with_start(Project(), 300, 200) == [{"S": 300, "I": 200, "R": 500}]
    with pytest.raises(InputError, match="R negative"):
        portrait.with_start(Project(), 800, 800)


def test_one_state_gets_a_phase_line():
    model, values = typed("x' = r*x*(1 - x/K)", {"r": 2, "K": 10}, {"x": 1})
    figure = phase_figures.figure(Project(), model, values)
    rate = layer(figure, "dx/dt")
    assert rate.y == pytest.approx(2 * rate.x * (1 - rate.x / 10))
    assert (layer(figure, "stable equilibrium").x[0], layer(figure, "unstable equilibrium").x[0]) == (10, 0)
    assert figure.x.range[1] > 11


def test_time_is_frozen_where_the_analysis_freezes_it():
    model, values = typed("x' = t - x\ny' = -y", {}, {"x": 1, "y": 1})
    figure = phase_figures.figure(Project(settings={"stability": {"frozen_at": 7}}), model, values)
    assert layer(figure, "dx/dt = 0").x == pytest.approx(7)
    assert "frozen at t = 7" in figure.note


def test_nonsense_in_the_settings_is_passed_over():
    settings = {"x": [], "y": "S", "starts": [3, {"S": "x", "I": 5, "b": 9}], "x_range": [2, 1], "y_range": "a"}
    figure = phase_figures.figure(replace(Project(), settings={"phase": settings}), *typed(*SIRS))
    start = next(one for one in figure.layers if isinstance(one, Points) and one.label == "other starts")
    assert (figure.x.label, figure.y.label, start.x[0], start.y[0]) == ("S", "I", 990, 5)


def test_the_default_axes_and_the_note_on_a_total():
    assert phase_figures.figure(Project(), *built_in("seir")).y.label == "I"
    assert "starting total" in phase_figures.figure(Project(), *built_in("sis")).note
