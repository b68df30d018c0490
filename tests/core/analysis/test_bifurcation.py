import itertools
import json
import math

import numpy as np
import pytest

from core.analysis.analyze import analyze
from core.analysis.bifurcation.diagram import bifurcate
from core.jobs import Cancelled, Progress
from core.model.project import Solver
from core.numbers import exact
from core.simulate.run import simulate
from tests.support import built_in, typed

HAKIM = {"alpha": 10, "gamma": 1e-5, "mu": 0.02, "vartheta": 0.1, "theta": 0.05, "delta": 0.09}
RUAN_WANG = "I' = I^2*(A - I - R)/(1 + I^2/5) - 4*I\nR' = 3.6*I - R"


def points(diagram):
    return [(point.kind, pytest.approx(point.value, rel=1e-9, abs=1e-14)) for point in diagram.points]


def one_state(rate, low, high):
    return bifurcate(*typed(f"x' = {rate}", {"p": 1}, {"x": 1}), "p", low, high)


def oscillator(growth, cubic):
    """Around (1, 1), the radius follows r' = growth·r + cubic·r³."""
    equations = f"g = {growth} + ({cubic})*((x - 1)^2 + (y - 1)^2)\nx' = g*(x - 1) - (y - 1)\ny' = (x - 1) + g*(y - 1)"
    return typed(equations, {"p": 1}, {"x": 1, "y": 1})


@pytest.mark.parametrize("span", [(1e-5, 1e-4), (0, 1e6)])
def test_hakim_backward_bifurcation(span):
    fold, transcritical = bifurcate(*built_in("sirs-immigration", **HAKIM), "beta", *span).points
    assert (fold.kind, fold.value) == ("fold", pytest.approx(4.531503e-5, rel=1e-6))
    assert (transcritical.kind, transcritical.value) == ("transcritical", pytest.approx(6e-5, rel=1e-10))
    form, w_s = transcritical.form, (0.05 * 0.1 / 0.07 - 0.03) / 0.02
    assert (form.direction, form.a, form.b) == ("backward", pytest.approx(2 * 6e-5 * w_s), pytest.approx(500))
    assert (form.right, form.left) == (pytest.approx([w_s, 1, 0.1 / 0.07]), pytest.approx([0, 1, 0]))


def test_nurjanah_forward_bifurcation():
    model, values = built_in("siri-crowding", N=1000, alpha=3e-4, gamma=0.09871, mu=0.002)
    diagram = bifurcate(model, values, "beta", 1e-5, 8e-4)
    assert points(diagram) == [("transcritical", 1.0071e-4)]
    assert diagram.points[0].form.direction == "forward"


@pytest.mark.parametrize("span", [(8, 12), (0, 1e7)])
def test_a_fold_and_a_hopf_point_on_a_branch_that_never_meets_the_boundary(span):
    fold, hopf = bifurcate(*typed(RUAN_WANG, {"A": 10}, {"I": 1, "R": 4}), "A", *span, cycles=False).points
    assert (fold.kind, fold.value) == ("fold", pytest.approx(2 * math.sqrt(4 * 5.4), rel=1e-10))
    assert (hopf.kind, hopf.value, hopf.frequency) == ("hopf", pytest.approx(9.8796086), pytest.approx(1.775907))


def test_b_counts_the_movement_of_the_disease_free_state_and_may_be_negative():
    model, values = typed("S' = A - S*I - S/2\nI' = S*I - g*I", {"A": 0.7, "g": 1.3}, {"S": 1, "I": 1})
    by_births, by_recovery = (bifurcate(model, values, name, 0.1, 3).points[0].form for name in "Ag")
    assert (by_births.b, by_recovery.b) == pytest.approx((2, -1))
    assert by_births.direction == by_recovery.direction == "forward"


def test_the_direction_is_undecided_where_a_is_zero():
    model, values = built_in("sirs-immigration", **{**HAKIM, "delta": 0.07, "theta": 0.02})
    (point,) = bifurcate(model, values, "beta", 1e-5, 1e-3).points
    assert (point.form.a, point.form.direction) == (0, None)


def test_an_exchange_between_strains_has_no_direction():
    model, values = built_in("two-strains")
    diagram = bifurcate(model, values, "beta1", 0, 3 * float(values["beta1"]))
    assert [point.form.direction for point in diagram.points if point.on == "endemic"] == [None, None]


def test_a_fold_a_hair_from_the_threshold():
    diagram = one_state("x*(p - 1 + 2e-4*x - x^2)", 0, 100)
    assert [(point.kind, 1 - point.value) for point in diagram.points] == [
        ("fold", pytest.approx(1e-8, rel=1e-5)),
        ("transcritical", pytest.approx(0, abs=1e-12)),
    ]


def test_a_tiny_isola_and_a_narrow_hysteresis():
    isola = one_state("1e-8 - (x - 2)^2 - (p - 3)^2", 0, 100)
    assert (points(isola), len(isola.branches)) == ([("fold", 2.9999), ("fold", 3.0001)], 1)
    width = 2 * (1e-4 / 3) ** 1.5
    assert points(one_state("p - 3 + 1e-4*(x - 2) - (x - 2)^3", 0, 100)) == [("fold", 3 - width), ("fold", 3 + width)]


def test_two_hopf_points_close_together():
    diagram = bifurcate(*oscillator("1e-8 - (p - 2)^2", -1), "p", 0, 30, cycles=False)
    assert points(diagram) == [("hopf", 1.9999), ("hopf", 2.0001)]


def test_branches_that_cross_inside_the_region_give_one_point():
    diagram = one_state("(x - 1)*(p - x)", 0.1, 3)
    assert (points(diagram), len(diagram.branches)) == ([("transcritical", 1)], 2)


@pytest.mark.parametrize(
    "rate", ["1 - x/(p - 1)", "x*(1 - x)/(p - 1)", "1 - x*(p - 1)", "(1 - x)*if(p < 1, 1, -1)", "p - 1 - x"]
)
def test_poles_jumps_and_exits_are_no_bifurcations(rate):
    diagram = one_state(rate, 0, 3)
    assert diagram.branches and not diagram.points


def test_neutral_saddles_and_centres_are_no_hopf_points():
    saddle = typed("x' = p*(x - 1)\ny' = 1 - y", {"p": 1}, {"x": 1, "y": 1})
    assert bifurcate(*saddle, "p", 0.5, 2).points == ()
    centres = bifurcate(*typed("x' = p*x - x*y\ny' = x*y - y", {"p": 1}, {"x": 1, "y": 1}), "p", 0.1, 3)
    assert (centres.points, set(centres.branches[-1].stability)) == ((), {"inconclusive"})


def test_closed_populations():
    equations = "S' = -b*S*I + R\nI' = b*S*I - I/2\nR' = I/2 - R"
    diagram = bifurcate(*typed(equations, {"b": 1}, {"S": 99, "I": 1, "R": 0}), "b", 0, 0.1)
    assert points(diagram) == [("transcritical", 0.005)]
    assert diagram.branches[-1].states.sum(axis=1) == pytest.approx(100)


def test_a_total_whose_weights_hold_the_parameter():
    model, values = typed("S' = -S*I + I\nI' = p*(S*I - I)", {"p": 1}, {"S": 0.5, "I": 1})
    assert points(bifurcate(model, values, "p", 0.5, 4)) == [("transcritical", 2)]  # where S + I/p = 1


def test_the_delay_as_the_parameter():
    model, values = typed("I' = 1.5*I*(1 - I(t - tau)) - 0.5*I", {"tau": 2}, {"I": 0.5})
    diagram = bifurcate(model, values, "tau", 0, 16, cycles=False)
    assert points(diagram) == [("hopf", math.pi / 2 + 2 * math.pi * turn) for turn in range(3)]
    (cycles,) = bifurcate(model, values, "tau", 1, 2).cycles
    late = simulate(model, values, Solver(until=400, points=40001)).y[-4000:, 0]
    assert (cycles.values[-1], cycles.low[-1, 0], cycles.high[-1, 0]) == pytest.approx(
        (2, late.min(), late.max()), rel=1e-3
    )


def test_cycles_that_no_population_could_follow_are_left_out():
    diagram = bifurcate(*built_in("sir-delay", A=0.95, mu=0.05, gamma=0.5, tau=4), "beta", 0, 0.3)
    assert points(diagram) == [("transcritical", 0.0275 / 0.95)]


@pytest.mark.parametrize(("growth", "cubic", "verdict"), [("p - 1", -1, "stable"), ("1 - p", 1, "unstable")])
def test_cycles_have_the_radius_of_the_normal_form(growth, cubic, verdict):
    (cycles,) = bifurcate(*oscillator(growth, cubic), "p", 0.9, 1.25).cycles
    assert (cycles.values[-1], set(cycles.stability)) == (pytest.approx(1.25), {verdict})
    assert cycles.high[:, 0] - 1 == pytest.approx(np.sqrt(np.abs(cycles.values - 1)), abs=1e-4)
    assert cycles.periods == pytest.approx(2 * math.pi, rel=1e-5)


def test_cycles_that_join_two_hopf_points_are_one_family():
    (cycles,) = bifurcate(*oscillator("0.25 - (p - 2)^2", -1), "p", 0, 5).cycles
    assert (cycles.values[0], cycles.values[-1], cycles.high.max()) == pytest.approx((1.5, 2.5, 1.5), rel=1e-2)


def generated_model(random):
    incidence = random.choice(["b*S*I*(1 + k*I)", "b*S*I^2/(1 + k*I^2)", "b*S*I/(1 + k*I)", "b*S*I*(1 + k*I^2)"])
    recovery = random.choice(["g*I", "(g*I + c*I/(1 + 30*I))"])
    equations = f"S' = m - {incidence} - m*S + w*R\nI' = {incidence} - m*I - {recovery}\nR' = {recovery} - (m + w)*R"
    sizes = {"k": (1, 60), "g": (0.3, 1.5), "m": (0.02, 0.3), "w": (0.01, 0.5), "c": (0.5, 6), "b": (1, 2)}
    parameters = {name: round(random.uniform(*size), 2) for name, size in sizes.items() if name in equations}
    return typed(equations, parameters, {"S": 0.9, "I": 0.1, "R": 0})


def drawn_at(diagram, value):
    found = []
    for branch in diagram.branches:
        for step in np.flatnonzero(np.diff(np.sign(branch.values - value))):
            found.append((branch.states[step : step + 2, 1].mean(), branch.stability[step]))
    return [verdict for _, verdict in sorted(found)]


@pytest.mark.parametrize("seed", range(6))
def test_diagrams_agree_with_the_exact_analysis(seed):
    random = np.random.default_rng(seed)
    model, values = generated_model(random)
    diagram = bifurcate(model, values, "b", 0, 200, cycles=False)

    def exactly(value):
        return analyze(model, {**values, "b": exact(value)}).equilibria

    def counts(value):
        return [point.routh.right for point in exactly(value)]

    for value in 10 ** random.uniform(-1, 2.3, 15):
        assert drawn_at(diagram, value) == [point.stability for point in exactly(value)]
    edges = [1e-3, *(point.value for point in diagram.points), 200]
    for low, high in itertools.pairwise(edges):
        assert counts(low * (1 + 1e-9)) == counts(math.sqrt(low * high)) == counts(high * (1 - 1e-9))
    for point in diagram.points:
        assert counts(point.value * (1 - 1e-9)) != counts(point.value * (1 + 1e-9))


def test_it_can_be_cancelled():
    progress = Progress(lambda fraction: fraction > 0.3 and progress.cancel())
    with pytest.raises(Cancelled):
        bifurcate(*built_in("sirs-immigration"), "beta", 0, 1, progress)


def test_the_command(ambang):
    sets = [f"--set={name}={value}" for name, value in HAKIM.items()]
    status, output, _ = ambang("bifurcate", "sirs-immigration", "--vary", "β=1e-5:1e-4", "--json", *sets)
    found = json.loads(output)
    assert (status, [branch["kind"] for branch in found["branches"]]) == (0, ["disease-free", "endemic"])
    assert found["points"][1]["direction"] == "backward"
    assert found["points"][1]["point"] == pytest.approx({"S": 500, "I": 0, "R": 0})
    assert (
        "fold: beta = 4.531502684e-5" in ambang("bifurcate", "sirs-immigration", "--vary", "beta=1e-5:1e-4", *sets)[1]
    )


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ("betta=0:1", "Did you mean “beta”"),
        ("beta=1:0", "lower to a higher"),
        ("beta=0:1:5", "NAME=LO:HI"),
        ("beta=0:x", "not a number"),
        ("beta=0:1e200", "too wide"),
        ("S=0:1", "is a state"),
        ("tau=-1:1", "negative"),
    ],
)
def test_the_command_names_a_mistake(ambang, vary, message):
    status, _, errors = ambang("bifurcate", "sir-delay", "--vary", vary)
    assert status == 2 and message in errors
