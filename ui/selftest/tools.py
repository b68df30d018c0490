"""What the checks share: a small model, and commands run as a user runs them."""

import io
import json
import math
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

from core.i18n import language, set_language
from core.model.files import write_project
from core.model.project import Project, Quantity
from core.numbers import exact


class Failure(Exception):
    """A part gave a wrong answer."""


def require(holds: object, seen: object = "") -> None:
    if not holds:
        raise Failure(seen)


def require_close(value: float, expected: float, tolerance: float = 1e-6) -> None:
    require(math.isclose(value, expected, rel_tol=tolerance), f"{value} ≠ {expected}")


def model_file(folder: Path, equations: str, initial: dict[str, float], **parameters: float) -> Path:
    tables = [{name: Quantity(exact(value)) for name, value in table.items()} for table in (parameters, initial)]
    path = folder / "uji é.ambang"
    write_project(Project("β", equations, parameters=tables[0], initial=tables[1]), path)
    return path


def epidemic_file(folder: Path) -> Path:
    """R0 = beta/2, and the endemic state is (2/beta, 1/2 - 1/beta)."""
    return model_file(folder, "S' = 1 − βSI − S\nI' = βSI − 2I", {"S": 0.9, "I": 0.1}, beta=4)


def command(*words: object) -> str:
    from ui.commands import run

    output, errors, spoken = io.StringIO(), io.StringIO(), language()
    with redirect_stdout(output), redirect_stderr(errors):
        status = run([str(word) for word in words])
    set_language(spoken)
    require(status == 0, errors.getvalue())
    return output.getvalue()


def answer(*words: object) -> Any:
    return json.loads(command(*words, "--json"))


def last_row(*words: object) -> list[float]:
    return [float(cell) for cell in command(*words).splitlines()[-1].split(",")]
