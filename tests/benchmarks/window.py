"""The window's slider, start-up and memory. With QT_QPA_PLATFORM unset it paints off screen, as its rivals do."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

import numpy as np

from core.model.files import write_project
from tests.benchmarks.cases import TEN_CLASS_PROJECT
from tests.benchmarks.frame import Row, duration

_STARTS = 5
_MOVES = 500


def rows() -> Iterator[Row]:
    import_module("psutil")
    yield from _start_rows()
    with tempfile.TemporaryDirectory() as folder:
        write_project(TEN_CLASS_PROJECT, path := Path(folder, "ten.ambang"))
        for name, model in (("three classes", "sirs-immigration"), ("ten classes", str(path)), ("delay", "sir-delay")):
            yield from _slider_rows(name, model, sweeping=False)
    yield from _slider_rows("three classes, during a sweep", "sirs-immigration", sweeping=True)
    grown = _probe("growth", 10_000, 200)
    detail = f"{grown['before'] / 1e6:.0f} MB, then {grown['after'] / 1e6:.0f} MB"
    work = "Memory after 10,000 slider moves and 200 model changes"
    yield Row(work, "after opening each model once", grown["after"] / grown["before"], 1.05, False, detail)


def _start_rows() -> Iterator[Row]:
    """The first round, which fills the caches, is left out."""
    import_module("core.simulate.warm_up").use_every_kernel()
    names = ("start", "bare_window", "dependencies")
    rounds = [{name: _probe(name) for name in names} for _ in range(_STARTS + 1)][1:]

    def least(name: str, key: str) -> float:
        return min(one[name][key] - one[name]["began"] for one in rounds)

    for work, against, ours, theirs, target in (
        ("Start to visible window", "a bare pyqtgraph window", "window", ("bare_window", "window"), 2),
        ("Start to first live plot", "importing the dependencies", "plot", ("dependencies", "imported"), 1.5),
    ):
        times = least("start", ours), least(*theirs)
        yield Row(work, against, times[0] / times[1], target, False, " against ".join(map(duration, times)))
    sizes = [rounds[-1][name]["memory"] for name in ("start", "dependencies")]
    detail = " against ".join(f"{size / 1e6:.0f} MB" for size in sizes)
    yield Row(
        "Memory with a model open",
        "the dependencies and one compiled function",
        sizes[0] / sizes[1],
        1.25,
        False,
        detail,
    )


def _slider_rows(name: str, model: str, sweeping: bool) -> Iterator[Row]:
    """Both rows are against pyqtgraph's median. Its thin lines are cheaper, so that ratio is given too."""
    times = _probe("slider", model, _MOVES, "yes" if sweeping else "no")
    alike, thin = np.median(times["alike"]), np.median(times["thin"])
    for label, percentile, target in (("median", 50, 3), ("99th percentile", 99, 6)):
        ours = float(np.percentile(times["ours"], percentile))
        detail = f"{duration(ours)} against {duration(alike)}; {ours / thin:.3g}× its one-pixel lines"
        yield Row(f"Slider to paint, {name}, {label}", "pyqtgraph, lines as wide", ours / alike, target, False, detail)


def _probe(*words: object) -> dict:
    """An installed program has its bytecode, so the probe may write some."""
    environment = {"QT_QPA_PLATFORM": "offscreen", **os.environ, "PYTHONDONTWRITEBYTECODE": ""}
    command = [sys.executable, "-m", "tests.benchmarks.window_probes", *map(str, words)]
    began = time.time()
    done = subprocess.run(command, env=environment, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(done.stderr)
    return json.loads(done.stdout) | {"began": began}
