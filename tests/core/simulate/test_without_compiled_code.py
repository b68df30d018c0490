"""A machine without numba, a first start, and a cache that cannot be used."""

import json
import math
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from core.model.project import Solver
from core.simulate import kernel_cache, warm_up
from core.simulate.jit import kernel
from core.simulate.run import simulate
from tests.support import typed

WITHOUT_NUMBA = """
import json, sys

class Broken:
    def find_spec(self, name, path, target=None):
        if name.split(".")[0] in ("numba", "llvmlite"):
            raise OSError("cannot load the library")

sys.meta_path.insert(0, Broken())
from core.model.project import Solver
from core.simulate.run import simulate
from core.simulate.stochastic import run_ensemble
from core.simulate.stochastic_plan import Plan
from core.simulate.sweep import sweep
from tests.support import typed

delayed = simulate(*typed("u' = -u(t - 1)", {}, {"u": 1}, history={"u": "0"}), Solver(20, 5, rtol=1e-10))
decay = typed("x' = -k*x", {"k": 1}, {"x": 30})
pulse = typed("S' = -0.1*S - if(t >= 100 and t < 100.5, 2, 0)*S", {}, {"S": 1})
print(json.dumps({
    "method": delayed.method,
    "delayed": delayed.y[1:3, 0].tolist(),
    "pulse": simulate(*pulse, Solver(200, 2)).y[1, 0],
    "euler": simulate(*decay, Solver(1, 2, "euler", 0.5)).y[1, 0],
    "sweep": sweep(*decay, Solver(9), {"k": [1, 2]}, ["max(t*x)"])[:, 0].tolist(),
    "notice": simulate(*typed("x' = x^2", {}, {"x": 1}), Solver(2, rtol=1e-4)).notices[0].kind,
    "stochastic": run_ensemble(*decay, Solver(1), Plan(2)).y[:, -1, 0].tolist(),
}))
"""


def test_scipy_takes_over_where_numba_cannot_be_loaded():
    from core.simulate.stochastic import run_ensemble
    from core.simulate.stochastic_plan import Plan

    done = subprocess.run([sys.executable, "-c", WITHOUT_NUMBA], cwd=Path(__file__).parents[3], capture_output=True)
    assert done.stderr == b""
    answer = json.loads(done.stdout)
    assert (answer["method"], answer["euler"], answer["notice"]) == ("lsoda", 7.5, "blow-up")
    assert answer["delayed"] == pytest.approx([0.2083333, 0.05297344], rel=1e-5)
    assert answer["pulse"] == pytest.approx(math.exp(-21), rel=1e-5, abs=0)
    assert answer["sweep"] == pytest.approx([30 / math.e, 15 / math.e])
    compiled = run_ensemble(*typed("x' = -k*x", {"k": 1}, {"x": 30}), Solver(1), Plan(2))
    assert answer["stochastic"] == compiled.y[:, -1, 0].tolist()


def test_runs_use_scipy_until_the_other_process_has_compiled(monkeypatch):
    class Compiler:
        def is_alive(self):
            return True

    kept = []
    monkeypatch.setattr(warm_up, "_compilers", [Compiler()])
    monkeypatch.setattr(warm_up, "_is_kept", lambda: bool(kept))
    case = (*typed("x' = -x", {}, {"x": 1}), Solver(50, 11))
    before = simulate(*case)
    kept.append(True)
    after = simulate(*case)
    assert (before.method, after.method) == ("lsoda", "dopri5")
    for run in (before, after):
        assert run.y[:, 0] == pytest.approx(np.exp(-run.t), rel=1e-5, abs=0)


def test_every_kept_kernel_runs_in_a_new_process():
    """Loading skips most of numba's start-up, so a kernel that leaned on its runtime would crash only here."""
    warm_up.use_every_kernel()
    script = "from core.simulate.warm_up import use_every_kernel; use_every_kernel()"
    assert subprocess.run([sys.executable, "-c", script], cwd=Path(__file__).parents[3]).returncode == 0


def doubled(x):
    return 2 * x


def test_a_kept_kernel_is_loaded_and_a_damaged_one_is_compiled_again(monkeypatch, tmp_path):
    monkeypatch.setattr(kernel_cache, "kernel_folder", lambda: tmp_path)
    monkeypatch.setattr(kernel_cache, "_source_hash", lambda module: "same")

    def loaded_from_disk():
        compiled = kernel(doubled)
        assert compiled(21) == 42
        return bool(compiled.stats.cache_hits)

    assert [loaded_from_disk(), loaded_from_disk()] == [False, True]
    (file,) = tmp_path.iterdir()
    file.write_bytes(file.read_bytes()[:-100])
    assert [loaded_from_disk(), loaded_from_disk()] == [False, True]
    monkeypatch.setattr(kernel_cache, "_source_hash", lambda module: "changed")
    assert not loaded_from_disk()


def test_a_folder_that_cannot_be_written_costs_nothing_but_time(monkeypatch, tmp_path):
    (tmp_path / "file").touch()
    monkeypatch.setattr(kernel_cache, "kernel_folder", lambda: tmp_path / "file" / "kernels")
    monkeypatch.setattr(kernel_cache, "_source_hash", lambda module: "same")
    assert kernel(doubled)(21) == 42
