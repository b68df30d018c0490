"""Kernels compiled by numba, or left as plain Python where numba cannot be loaded.

A kernel allocates nothing and raises nothing, so it needs neither the GIL nor numba's reference counts.
"""

import hashlib
import logging
import os
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

from core.folders import cache_folder

try:
    import numba
    from llvmlite import ir
    from numba.core.caching import FunctionCache
    from numba.extending import intrinsic, register_jitable
except (ImportError, OSError) as error:
    logging.getLogger(__name__).warning("numba is unavailable, so SciPy will simulate: %s", error)
    COMPILED = False
else:
    COMPILED = not numba.config.DISABLE_JIT

Function = TypeVar("Function", bound=Callable[..., Any])

_KERNELS = Path(__file__).parent / "kernels"
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True, "fastmath": {"contract"}}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep it on disk."""
    if not COMPILED:
        return function
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    chosen = numba.config.CACHE_DIR
    try:
        numba.config.CACHE_DIR = str(_kernel_folder())
        dispatcher._cache = _ForgivingCache(function)
    except (OSError, RuntimeError) as error:
        logging.getLogger(__name__).warning("Compiled code cannot be kept: %s", error)
    finally:
        numba.config.CACHE_DIR = chosen
    return cast(Function, dispatcher)


def inner(function: Function) -> Function:
    """Compile a function into the kernels that call it. Called from Python, it stays Python."""
    return register_jitable(forceinline=True, **_OPTIONS)(function) if COMPILED else function


def inner_sum(function: Function) -> Function:
    """The same, for a sum that may be taken in any order, so that vector instructions apply."""
    options = {**_OPTIONS, "fastmath": {"contract", "reassoc"}}
    return register_jitable(forceinline=True, **options)(function) if COMPILED else function


@cache
def _kernel_folder() -> Path:
    """Named by the content of every kernel file, since numba would notice a change only in the outermost."""
    sources = [file.read_bytes() for file in (Path(__file__), *sorted(_KERNELS.glob("*.py")))]
    name = "kernels-" + hashlib.sha256(b"".join(sources)).hexdigest()[:16]
    in_checkout = not getattr(sys, "frozen", False) and (_KERNELS.parents[2] / "pyproject.toml").is_file()
    if in_checkout and os.access(_KERNELS, os.W_OK):
        return _KERNELS / "__pycache__" / name
    return cache_folder() / name


if COMPILED:

    class _ForgivingCache(FunctionCache):
        """A damaged file or a full disk costs a compilation, and no more."""

        def load_overload(self, signature: Any, context: Any) -> Any:
            # numba would first load all of its NumPy support, which is slow and which finished kernels do not use.
            try:
                return self._load_overload(signature, context)
            except Exception:
                self._try(self.flush)
                return None

        def save_overload(self, signature: Any, compiled: Any) -> None:
            self._try(super().save_overload, signature, compiled)

        def _try(self, action: Callable[..., None], *arguments: Any) -> None:
            try:
                action(*arguments)
            except Exception as error:
                logging.getLogger(__name__).warning("Compiled code cannot be kept: %s", error)

    @intrinsic
    def call(typing: Any, function: Any, t: Any, y: Any, p: Any, out: Any) -> Any:
        """Call a model's function by its address, on contiguous arrays."""

        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            pointers = [
                context.make_array(kind)(context, builder, array).data
                for kind, array in zip(signature.args[2:], arguments[2:], strict=True)
            ]
            shape = ir.FunctionType(ir.VoidType(), [ir.DoubleType(), *(pointer.type for pointer in pointers)])
            builder.call(builder.inttoptr(arguments[0], shape.as_pointer()), [arguments[1], *pointers])
            return context.get_dummy_value()

        return numba.types.void(function, numba.types.float64, y, p, out), emit

else:

    def call(function: Any, t: Any, y: Any, p: Any, out: Any) -> None:  # type: ignore[misc]
        function(t, y, p, out)
