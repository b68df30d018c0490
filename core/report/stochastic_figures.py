"""Stochastic runs as a plot, and their outcome in words."""

from functools import lru_cache

import numpy as np

from core.i18n import language, tr
from core.jobs import Progress
from core.model.model import Model
from core.model.names import display_name
from core.model.project import Project, Values
from core.numbers import format_number
from core.report.figure import INK, Axis, Band, Curve, Figure
from core.report.labels import name_label
from core.report.settings import one_of
from core.report.time_figures import time_axis
from core.simulate.stochastic import Chance, Ensemble, run_ensemble
from core.simulate.stochastic_plan import plan_from

_RUNS_DRAWN = 20


def ensemble_of(project: Project, model: Model, values: Values, progress: Progress | None = None) -> Ensemble:
    """The last one is kept, so that another state, an export or the report needs no new runs."""
    plan = plan_from(project.settings.get("stochastic", {}))
    kept = _kept((model, frozenset(values.items()), project.solver, plan, language()))
    if not kept:
        kept.append(run_ensemble(model, values, project.solver, plan, progress))
    return kept[0]


@lru_cache(maxsize=1)
def _kept(key: object) -> list[Ensemble]:
    return []


def chosen_state(project: Project, ensemble: Ensemble) -> str:
    """By default, the infected class with the highest peak."""
    run = ensemble.deterministic
    peaks = dict(zip(run.states, np.nan_to_num(run.y).max(axis=0), strict=True))
    default = max(ensemble.infected, key=peaks.__getitem__, default=run.states[0])
    return one_of(project.settings.get("stochastic", {}), "state", run.states, default)


def figure(project: Project, model: Model, values: Values, progress: Progress | None = None) -> Figure:
    ensemble = ensemble_of(project, model, values, progress)
    return runs_figure(ensemble, chosen_state(project, ensemble))


def runs_figure(ensemble: Ensemble, state: str) -> Figure:
    run = ensemble.deterministic
    column = run.states.index(state)
    lowest, low, median, high, highest = np.quantile(ensemble.y[:, :, column], [0.025, 0.25, 0.5, 0.75, 0.975], axis=0)
    drawn = ensemble.y[:_RUNS_DRAWN, :, column]
    breaks = np.pad(drawn, ((0, 0), (0, 1)), constant_values=np.nan).ravel()
    layers = (
        Band(run.t, lowest, highest, tr("95% of runs"), column, opacity=0.13),
        Band(run.t, low, high, tr("Middle 50%"), column, opacity=0.3),
        Curve(
            np.tile(np.append(run.t, np.nan), len(drawn)), breaks, tr("Single runs"), column, weight=0.4, opacity=0.4
        ),
        Curve(run.t, median, tr("Median"), column, weight=1.3),
        Curve(run.t, run.y[:, column], tr("Deterministic"), INK, "dashed"),
    )
    return Figure(layers, time_axis(), Axis(name_label(state)), note=method_text(ensemble), keep_dashes=True)


def method_text(ensemble: Ensemble) -> str:
    fields = {"runs": len(ensemble.y), "seed": ensemble.seed}
    if ensemble.method == "exact":
        return tr("{runs} runs by Gillespie's method, seed {seed}.", **fields)
    return tr("{runs} runs by tau-leaping, seed {seed}.", **fields)


def outcome_sentences(ensemble: Ensemble) -> list[str]:
    if (extinction := ensemble.extinction) is None:
        return [tr("Nobody is infected at the start, so there is no outbreak that could die out.")]
    end = format_number(ensemble.deterministic.t[-1])
    sentences = [
        tr(
            "Chance that the outbreak dies out early: {chance}. That is, nobody is left in {classes} before there "
            "have been {count} new infections.",
            chance=_chance_text(extinction.early),
            classes=", ".join(map(display_name, ensemble.infected)),
            count=extinction.outbreak,
        ),
        tr("Chance that nobody is infected at t = {end}: {chance}.", end=end, chance=_chance_text(extinction.at_end)),
    ]
    if extinction.undecided:
        sentences.append(
            tr(
                "Runs still undecided at t = {end}: {count}. The chance of dying out early may be higher; "
                "choose a later end time.",
                end=end,
                count=extinction.undecided,
            )
        )
    return sentences


def _chance_text(chance: Chance) -> str:
    value, low, high = (f"{100 * share:.1f}".removesuffix(".0") for share in (chance.value, *chance.interval))
    return tr("{value}% (95% interval {low}–{high}%)", value=value, low=low, high=high)
