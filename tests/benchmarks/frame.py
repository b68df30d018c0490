"""What every group of benchmarks shares: its rows, and a way to time rivals on a noisy machine."""

import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    work: str
    against: str
    ratio: float
    target: float
    at_least: bool = True
    """False where a smaller ratio is better."""
    detail: str = ""

    @property
    def met(self) -> bool:
        return self.ratio >= self.target if self.at_least else self.ratio <= self.target


def quickest(
    *rivals: Callable[[], object], rounds: int = 30, repeats: int = 1, clock: Callable[[], float] = time.perf_counter
) -> list[float]:
    """The least time in seconds of each rival. They take turns, so that noise meets them all alike."""
    best = [float("inf")] * len(rivals)
    for _ in range(rounds):
        for place, rival in enumerate(rivals):
            for _ in range(repeats):
                start = clock()
                rival()
                best[place] = min(best[place], clock() - start)
    return best


def duration(seconds: float) -> str:
    if seconds < 1e-3:
        return f"{seconds * 1e6:.3g} µs"
    return f"{seconds * 1e3:.3g} ms" if seconds < 1 else f"{seconds:.3g} s"
