"""The first compilation takes several seconds. The window has another process do it, and uses SciPy meanwhile."""

import multiprocessing
import os
import signal
import threading
import time
from contextlib import suppress
from fractions import Fraction
from functools import cache
from typing import Any

from core.jobs import Progress
from core.simulate.jit import COMPILED
from core.simulate.kernels.stepper import advance

_POLL_SECONDS = 0.05
_lock = threading.Lock()
_compilers: list[Any] = []


def start() -> None:
    """Begin compiling, unless the kernels are on disk. Only for a program that may start processes."""
    with _lock:
        _start_once()


def is_ready() -> bool:
    """Whether a run should use compiled code now. If the other process died, that run will compile it."""
    if _compilers:
        with _lock:
            if _compilers and (_is_kept() or not _compilers[0].is_alive()):
                _compilers.clear()
    return COMPILED and not _compilers


def wait(progress: Progress | None) -> None:
    """For work that would take longer in Python than the compilation does."""
    while COMPILED and not is_ready():
        if progress:
            progress.check()
        time.sleep(_POLL_SECONDS)


def use_every_kernel() -> None:
    from core.model.build import build_model
    from core.model.project import Project, Solver
    from core.simulate.run import simulate
    from core.simulate.stochastic import run_ensemble
    from core.simulate.stochastic_plan import Plan

    model, values = build_model(Project(equations="x' = k*(1 - x)")), {"x": Fraction(50), "k": Fraction(10**7)}
    simulate(model, values, Solver())
    run_ensemble(model, {**values, "k": Fraction(1)}, Solver(), Plan(runs=1))


def _is_kept() -> bool:
    return bool(advance.signatures or advance._cache.holds_any())  # type: ignore[attr-defined]


@cache
def _start_once() -> None:
    if not COMPILED or _is_kept():
        return
    from core.simulate.kernel_cache import kernel_folder

    process = multiprocessing.get_context("spawn").Process(
        target=_compile_into, args=(str(kernel_folder()),), name="ambang-compiler", daemon=True
    )
    with suppress(OSError):
        process.start()
        _compilers.append(process)


def _compile_into(folder: str) -> None:
    from core.simulate.kernel_cache import FOLDER_VARIABLE

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.environ[FOLDER_VARIABLE] = folder
    use_every_kernel()
