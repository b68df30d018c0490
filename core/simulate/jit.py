"""Kernels compiled by numba, or left as plain Python where numba cannot be loaded.

A kernel allocates nothing and raises nothing, so it needs neither the GIL nor numba's reference counts.
"""

import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

try:
    import numba
    from numba.extending import register_jitable
except (ImportError, OSError) as error:
    logging.getLogger(__name__).info("numba is unavailable, so SciPy will simulate: %s", error)
    COMPILED = False
else:
    COMPILED = not getattr(numba.config, "DISABLE_JIT", False)

if COMPILED:
    from core.simulate.kernel_cache import KernelCache
    from core.simulate.kernels.extensions import by_reference, call
else:

    def call(function: Any, t: Any, y: Any, p: Any, out: Any) -> None:
        function(t, y, p, out)

    def by_reference(fields: Any) -> Any:
        return fields


Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True, "fastmath": {"contract"}}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep it on disk."""
    if not COMPILED:
        return function
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    dispatcher._cache = KernelCache(function.__name__)
    return cast(Function, dispatcher)


def inner(function: Function) -> Function:
    """Compile a function for the kernels that call it. Called from Python, it stays Python."""
    return register_jitable(**_OPTIONS)(function) if COMPILED else function


def inline(function: Function) -> Function:
    """The same, for a short function in the innermost loop."""
    return register_jitable(forceinline=True, **_OPTIONS)(function) if COMPILED else function


def inner_sum(function: Function) -> Function:
    """The same, for a sum that may be taken in any order, so that vector instructions apply."""
    options = {**_OPTIONS, "fastmath": {"contract", "reassoc"}}
    return register_jitable(**options)(function) if COMPILED else function
