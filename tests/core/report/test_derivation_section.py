import random

import pytest

from core.analysis.analyze import analyze
from core.analysis.symbolic import cache
from core.analysis.symbolic.ratio import TooLong
from core.child import TimedOut
from core.i18n import using_language
from core.jobs import Progress
from core.model.project import Project
from core.numbers import exact
from core.report.derivation_section import section
from core.report.document import Formula, Table
from core.report.plain_text import block_text, cell_text
from tests.algebra import no_deadline, textbook  # noqa: F401
from tests.support import built_in, typed


def derived(model, values):
    """The blocks, their formulas as one string, and their words as another."""
    blocks = section(Project(), model, values)
    formulas = "\n".join(block.latex for block in blocks if isinstance(block, Formula))
    return blocks, formulas, "\n".join(map(block_text, blocks))


def last_conditions(blocks):
    table = [block for block in blocks if isinstance(block, Table)][-1]
    return [cell_text(row[1]) for row in table.rows]


def test_sir_with_births_reads_as_in_a_textbook():
    blocks, formulas, words = derived(*textbook("sir"))
    for line in (
        r"k_{1} = \mu + \gamma",
        r"\frac{dN}{dt} = \Lambda - \mu N",
        r"\frac{\beta \Lambda}{\mu (\mu + \gamma)} = 8.33333",
        r"I^{*} = \frac{\mu (R_{0} - 1)}{\beta}",
        r"S^{*} = \frac{k_{1}}{\beta}",
        r"a_{1} = \mu R_{0}",
        r"a_{2} = \mu k_{1} (R_{0} - 1)",
    ):
        assert line in formulas
    assert "is positively invariant" in words
    assert "exists, with all its classes positive, exactly when" in words
    assert set(last_conditions(blocks)) == {"always"}


def test_hakim_has_a_quadratic_and_a_last_condition_that_does_not_always_hold():
    blocks, formulas, words = derived(*built_in("sirs-immigration"))
    assert r"A_{1} = \beta (k_{1} k_{2} - \theta \vartheta)" in formulas
    assert r"A_{0} = \mu k_{1} k_{2} (1 - R_{0})" in formulas
    assert all(number in formulas for number in ("0.269047", "0.0219402", "0.000314596"))
    assert "backward bifurcation" in words
    assert last_conditions(blocks) == ["always", "always", "undecided in symbols"]


def test_mahmudah_has_the_papers_endemic_state_and_a_region_that_is_not_invariant():
    _, formulas, words = derived(*built_in("si-vertical", alpha1=0.85, theta=0.3))
    below = r"(\mu + \theta) (\mu R_{0} + \alpha_{1} \Lambda (R_{0} - 1)) + \alpha_{2} \mu \Lambda"
    assert rf"I^{{*}} = \frac{{\Lambda (\mu + \alpha_{{1}} \Lambda) (R_{{0}} - 1)}}{{{below}}}" in formulas
    assert "is not invariant" in words
    assert "exists, with all its classes positive, whenever" in words


def test_a_rate_that_is_negative_only_beyond_the_bound_leaves_the_region_invariant():
    assert "is positively invariant" in derived(*built_in("si-vertical", omega=0.0005))[2]


def test_no_bound_is_claimed_where_the_total_can_grow():
    _, formulas, words = derived(*built_in("sirs-immigration", delta=0.09))
    assert "no bound on N was found" in words
    assert r"\mathbb{R}_{+}^{3} \right" in formulas


def test_soleh_has_a_logistic_bound():
    assert r"S + I + R \leq k" in derived(*built_in("sirs-logistic"))[1]


def test_a_closed_epidemic_has_no_endemic_state_and_a_zero_eigenvalue():
    words = derived(*textbook("closed"))[2]
    assert "contradict one another" in words
    assert "One eigenvalue is always zero" in words


def test_host_and_vector_are_written_in_the_square_of_r0():
    blocks, formulas, _ = derived(*textbook("vector"))
    assert r"(1 - (R_{0})^{2})" in formulas or r"(1 - R_{0}^{2})" in formulas
    assert set(last_conditions(blocks)) == {"always"}


def test_each_strain_has_its_own_threshold_and_equilibrium():
    _, formulas, words = derived(*textbook("strains"))
    assert r"\max(R_{1}, R_{2})" in formulas
    assert r"J^{*} = \frac{\mu (R_{2} - 1)}{b}" in formulas
    assert "contradict one another" in words


def test_short_names_avoid_the_users():
    equations = "S' = N - k1*S*I - lambda*S\nI' = k1*S*I - (lambda + a_1)*I"
    formulas = derived(*typed(equations, {"N": 9, "k1": 1, "lambda": 1, "a_1": 2}, {"S": 1, "I": 1}))[1]
    assert r"c_{1} = \lambda + a_{1}" in formulas
    assert r"\frac{dT}{dt}" in formulas
    assert r"\xi^{2} + b_{1} \xi + b_{2}" in formulas


def test_a_step_that_runs_out_of_time_says_so_and_the_others_appear(monkeypatch):
    at_once = cache.in_child

    def impatient(function, *arguments, **options):
        if function.__name__ in ("endemic_state", "jacobian"):
            raise TimedOut
        return at_once(function, *arguments, **options)

    monkeypatch.setattr(cache, "in_child", impatient)
    monkeypatch.setattr(cache, "_outcomes", type(cache._outcomes)())
    published = []
    blocks = section(Project(), *textbook("sir"), Progress(on_partial=published.append))
    words = "\n".join(map(block_text, blocks))
    assert "did not finish in time" in words
    assert "8.33333" in words and "73.3333" in words
    assert len(published[0]) < len(published[-1]) == len(blocks)


@pytest.mark.parametrize("name", ["seir", "seir-fixed", "sis", "saturated", "staged", "vaccine", "water"])
def test_every_formula_passes_its_check_against_the_numbers(name):
    words = derived(*textbook(name))[2]
    assert [fault for fault in ("in time", "too long", "do not hold") if fault in words] == []
    with using_language("id"):
        assert "Titik kesetimbangan endemik" in derived(*textbook(name))[2]


@pytest.mark.parametrize("name", ["seir", "saturated", "vector", "staged"])
def test_an_endemic_state_called_stable_for_all_values_is_so_at_random_ones(name):
    model, values = textbook(name)
    assert "stable whenever it exists" in derived(model, values)[2]
    chance, seen = random.Random(4), []
    for _ in range(25):
        others = values | {name: exact(10 ** chance.uniform(-2, 1), 2) for name in model.parameters}
        seen += [point.stability for point in analyze(model, others).equilibria if point.kind == "endemic"]
    assert set(seen) == {"stable"}


def test_an_endemic_state_that_can_oscillate_is_not_called_stable_for_all_values():
    assert "whenever it exists" not in derived(*built_in("hopf"))[2]


def test_a_chain_of_formulas_stands_in_where_the_polynomial_cannot_be_had(monkeypatch):
    monkeypatch.setattr("core.report.derivation.endemic.endemic_state", too_long)
    _, formulas, words = derived(*textbook("staged"))
    assert r"\phi^{*} = \beta (I^{*} + \eta J^{*})" in formulas
    assert r"S^{*} = \frac{\Lambda}{\mu + \phi^{*}}" in formulas
    assert "Putting these into the force of infection" in words


def too_long(*_):
    raise TooLong
