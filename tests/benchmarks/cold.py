"""From a new process to R0 and the equilibria, for ten classes against three."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from core.model.files import write_project
from tests.benchmarks.cases import TEN_CLASS_PROJECT
from tests.benchmarks.frame import Row, duration, quickest

# What the window does before it shows the numbers; formulas come later, and nothing waits for them.
_OPEN = """
import sys
from core.analysis.analyze import analyze
from core.model.build import build_model, model_values
from core.model.library import open_project
from core.simulate.run import simulate
project = open_project(sys.argv[1])
model = build_model(project)
values = model_values(project, model)
assert simulate(model, values, project.solver).complete
assert len(analyze(model, values).equilibria) == 2
"""


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "ten.ambang")
        write_project(TEN_CLASS_PROJECT, path)
        three, ten = quickest(partial(_open, "sirs-immigration"), partial(_open, str(path)), rounds=5)
    detail = f"{duration(ten)} against {duration(three)}"
    yield Row("Cold start to a run, R0 and equilibria, ten classes", "three classes", ten / three, 3, False, detail)


def _open(model: str) -> None:
    subprocess.run([sys.executable, "-c", _OPEN, model], cwd=Path(__file__).parents[2], check=True)
