"""The memory of one run, which Python allocates and the kernels work in.

A run may hold several lanes: sets of values that are stepped together. Entry `state * lanes + lane` of a row is
then one state of one lane, and the stepper sees them all as one large system.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Integers = NDArray[np.int64]

# Why a kernel returned.
DONE, PAUSED, FULL, FAILED = range(4)

TINY = 1e-260  # the only absolute tolerance
SUNK = 1e-250  # a state below this is no longer followed to its tolerance
ON_GRID = 1e-6  # a time this near to the end of a fixed step, as a share of the step, is on it

# Rows of a tableau's weights, after those of its stages.
MOST_STAGES = 7
ERROR, DENSE = MOST_STAGES, MOST_STAGES + 1

# Rows of Run.work, after the slopes of the stages.
Y, NEXT, EARLIER, DEVIATION, NOISE, BORN, PROBE, PEAK, SANK, ROSE, ROWS = range(MOST_STAGES, MOST_STAGES + 11)

# Run.dips[state, which, field]: times below zero.
OPEN, FIRST, DEEPEST = range(3)
START, END, LOWEST, WHEN = range(4)

# Run.extremes[batch, field, target * lanes + lane].
BEST, BEST_TIME, LAST = range(3)

_SETTINGS = [
    ("rtol", float),
    ("step", float),  # zero for the adaptive method
    ("margin", float),
    ("shortest_delay", float),
    ("longest_delay", float),
    ("floor", float),  # a step this short may pass a switch that depends on the states
    ("lanes", np.int64),
    ("budget", np.int64),  # tries before the kernel pauses
]
_POSITION = [
    ("t", float),
    ("h", float),  # the next step to try
    ("tried", float),  # the last step tried
    ("earliest", float),
    ("latest", float),
    ("youth", float),
    ("largest", float),
    ("batch", np.int64),
    ("stop", np.int64),  # the next stop; zero before the start
    ("count", np.int64),  # steps taken
    ("newest", np.int64),  # the last piece that a delay may read
    ("tries", np.int64),
    ("point", np.int64),  # the next output time
    ("fresh", np.int64),  # the first slope must be computed anew
    ("rejected", np.int64),
]
CLOCK = np.dtype((np.record, np.dtype(_SETTINGS + _POSITION, align=True)))
AT_START = (0,) * len(_POSITION)


class Run(NamedTuple):
    clock: Any
    """One record of CLOCK."""
    rates: Any
    history: Any
    jump: Any
    observe: Any
    nodes: Array
    weights: Array
    p: Array
    work: Array
    scratch: Array
    """Rows for what the history, the jumps and the observed expressions give."""
    stops: Array
    jumps: Integers
    delays: Array
    lags: Integers
    """Two rows: the state of each lag, and the piece in which it was last found."""
    spans: Array
    """The start and length of each kept step. With `pieces` it is a ring, whose length is a power of two."""
    pieces: Array
    """`pieces[step, power, entry]`: the solution as a quartic in the share θ of the step."""
    times: Array
    out: Array
    dips: Array
    targets: Integers
    """For each extreme to find: its state, or -1 minus its observed expression; and +1, -1, or 0 for the last value."""
    extremes: Array
    batches: Array
    """In a sweep, one `p` after another, each to be run in turn."""
