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


def call(function: Any, t: Any, y: Any, p: Any, out: Any) -> None:
    """Call one of a model's functions. In compiled code, `function` is its address."""
    function(t, y, p, out)


def by_reference(fields: Any) -> Any:
    """In compiled code, a named tuple as one pointer, valid until the caller returns.

    numba would otherwise spell out every array's seven words at each call, which doubles the time to compile.
    """
    return fields


if COMPILED:
    from core.simulate.kernel_cache import KernelCache
    from core.simulate.kernels.extensions import teach_by_reference, teach_call

    teach_call(call)
    teach_by_reference(by_reference)

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True, "fastmath": {"contract"}}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep it on disk."""
    if not COMPILED:
        return function
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    dispatcher._cache = KernelCache(function)
    return cast(Function, dispatcher)


def suited(compiled: Function, model_function: Any) -> Function:
    """A kernel as it is for a model's machine code, and as plain Python for a model's Python function."""
    return getattr(compiled, "py_func", compiled) if callable(model_function) else compiled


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
