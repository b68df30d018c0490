"""What to estimate, and how: the choices in `settings["fit"]`."""

import hashlib
import math
import re
from collections.abc import Mapping
from dataclasses import astuple, dataclass
from typing import Any

from core.data.observations import OWNER, Data, data_of, text_in
from core.errors import InputError
from core.i18n import mark, tr
from core.model.project import Project, Values
from core.numbers import parse_number
from core.report.settings import listed

LOSSES = {
    "least-squares": mark("Least squares"),
    "poisson": mark("Poisson likelihood"),
    "negative-binomial": mark("Negative-binomial likelihood"),
}
MOST_STARTS = 200
MOST_SEED = 2**31 - 1


@dataclass(frozen=True)
class Free:
    """A parameter or starting value to estimate."""

    name: str
    low: float
    high: float


@dataclass(frozen=True)
class Plan:
    data: Data
    free: tuple[Free, ...]
    loss: str
    starts: int
    seed: int


def plan_of(project: Project) -> Plan:
    settings = project.settings.get(OWNER, {})
    free = {}
    for entry in listed(settings, "free", Mapping):
        usual = usual_bounds(project, text_in(entry, "name"))
        free[usual.name] = Free(usual.name, number_in(entry, "low", usual.low), number_in(entry, "high", usual.high))
    loss = text_in(settings, "loss")
    return Plan(
        data_of(project),
        tuple(free.values()),
        loss if loss in LOSSES else "least-squares",
        int(min(max(number_in(settings, "starts", 8), 1), MOST_STARTS)),
        int(min(max(number_in(settings, "seed", 1), 0), MOST_SEED)),
    )


def number_in(table: Mapping[str, Any], key: str, default: float) -> float:
    value = table.get(key)
    usable = isinstance(value, float) or (type(value) is int and abs(value) < 1e300)
    return float(value) if usable and not math.isnan(value) else default  # type: ignore[arg-type]


def usual_bounds(project: Project, name: str) -> Free:
    """The file's own range if the value lies in it; otherwise only the sign is kept."""
    quantity = project.initial.get(name) or project.parameters.get(name)
    if quantity is None:
        return Free(name, 0.0, math.inf)
    value, least, most = quantity.value, quantity.min, quantity.max
    low = float(least) if least is not None and least <= value else 0.0 if value >= 0 else -math.inf
    return Free(name, low, float(most) if most is not None and low < most >= value else math.inf)


def parse_bound(text: str, upper: bool) -> float:
    """A number; nothing, `inf` or `∞` is no bound."""
    if re.fullmatch(r"[-+−]?(inf|∞)|", text.strip().lower()):
        return math.inf if upper else -math.inf
    return float(parse_number(text))


def checked(free: Free) -> Free:
    if not free.low < free.high:
        raise InputError(tr("The lower bound of {name} must be below its upper bound.", name=free.name))
    return free


def fingerprint(project: Project, values: Values) -> str:
    """Changes with whatever a fit depends on. The values being estimated are only its first guess."""
    plan = plan_of(project)
    free = {one.name for one in plan.free}
    lines = [re.sub(r"#.*|\s", "", line) for line in project.equations.splitlines()]
    parts = (
        [line for line in lines if line],
        sorted(project.history.items()),
        sorted(project.new_infections.items()),
        project.infected and list(project.infected),
        sorted((name, str(value)) for name, value in values.items() if name not in free),
        plan.data.table.splitlines(),
        astuple(plan.data.reading),
        list(map(astuple, plan.data.matches)),
        list(map(astuple, plan.free)),
        plan.loss,
    )
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:20]
