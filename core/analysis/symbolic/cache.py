"""Symbolic steps run once: in the child process, against a deadline, with the outcome remembered."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar, cast

from core.analysis.symbolic.ratio import TooLong
from core.child import TimedOut, in_child
from core.jobs import Progress

Result = TypeVar("Result")

_MOST_OUTCOMES = 120
_outcomes: OrderedDict[Hashable, tuple[bool, Any]] = OrderedDict()
_lock = threading.Lock()


def derived(
    function: Callable[..., Result], *arguments: Any, seconds: float, progress: Progress | None, key: Hashable = None
) -> Result:
    """Raises TimedOut, at once if it did before. `key` replaces the arguments where some of them only guide."""
    key = (function, _frozen(arguments) if key is None else key)
    with _lock:
        outcome: tuple[bool, Any] | None = _outcomes.get(key)
    if outcome is None:
        try:
            outcome = (True, in_child(function, *arguments, seconds=seconds, progress=progress))
        except (TimedOut, TooLong, RecursionError, MemoryError):
            outcome = (False, None)
    with _lock:
        _outcomes[key] = outcome
        _outcomes.move_to_end(key)
        while len(_outcomes) > _MOST_OUTCOMES:
            _outcomes.popitem(last=False)
    if not outcome[0]:
        raise TimedOut
    return cast(Result, outcome[1])


def _frozen(arguments: tuple[Any, ...]) -> Hashable:
    return tuple(tuple(argument.items()) if isinstance(argument, dict) else argument for argument in arguments)
