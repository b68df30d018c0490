"""Compiled kernels on disk.

numba's own cache notices a change only in the outermost source file, fails on a damaged file or a full disk, and
cannot be prepared for another machine. This one names each file by a hash of all that went into it.
"""

import atexit
import hashlib
import logging
import os
import pickle
import re
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.serialize import dumps

from core.errors import InputError
from core.folders import cache_folder
from core.storage import write_atomically

_SOURCES = Path(__file__).parent / "kernels"
SHIPPED = _SOURCES / "compiled"
"""Where a bundle carries the kernels that `precompile` made."""
FOLDER_VARIABLE = "AMBANG_KERNELS"
PORTABLE_PROCESSORS = {
    "x86-64-v3": ("avx", "avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe", "sse4.2"),
    "generic": (),
}
"""The processors that shipped kernels are made for, best first, and the features that each needs."""

_DIGEST_BYTES = 32
_log = logging.getLogger(__name__)


class KernelCache(NullCache):
    """Whatever goes wrong here costs a compilation, and no more."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name, self._module = function.__name__, function.__module__

    def load_overload(self, signature: Any, context: Any) -> Any:
        _, processor, features = context.codegen().magic_tuple()
        offered = {feature[1:] for feature in features.split(",") if feature.startswith("+")}
        files = [
            SHIPPED / self._file(signature, name) for name, needs in PORTABLE_PROCESSORS.items() if offered >= {*needs}
        ]
        for file in [*files, kernel_folder() / self._file(signature, processor + features)]:
            try:
                stored = file.read_bytes()
                if hashlib.sha256(stored[_DIGEST_BYTES:]).digest() == stored[:_DIGEST_BYTES]:
                    return CompileResult._rebuild(context, *pickle.loads(stored[_DIGEST_BYTES:]))
            except OSError:
                continue
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        _, processor, features = compiled.codegen.magic_tuple()
        data = dumps(compiled._reduce())
        try:
            kernel_folder().mkdir(parents=True, exist_ok=True)
            write_atomically(
                kernel_folder() / self._file(signature, processor + features), hashlib.sha256(data).digest() + data
            )
        except (OSError, InputError) as error:
            _log.info("A compiled kernel cannot be kept: %s", error)

    def holds_any(self) -> bool:
        return any(any(folder.glob(self._stem() + "-*.kernel")) for folder in (SHIPPED, kernel_folder()))

    def _file(self, signature: Any, processor: str) -> str:
        return f"{self._stem()}-{_digest(repr((signature, processor)))}.kernel"

    def _stem(self) -> str:
        makers = (numba.__version__, llvmlite.__version__, sys.version_info[:2], llvmlite.binding.get_process_triple())
        return f"{self._name}-{_digest(_source_hash(self._module) + repr(makers))}"


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]


@atexit.register
def _finish_compiling() -> None:
    """LLVM aborts if the process is taken down around it. Waiting also saves the next start this compilation."""
    global_compiler_lock.acquire()


@cache
def _source_hash(module: str) -> str:
    """Of a module, and of the kernel modules that it imports."""
    text = _SOURCES.parents[2].joinpath(*module.split(".")).with_suffix(".py").read_text(encoding="utf-8")
    imported = re.findall(r"from (core\.simulate\.(?:jit|kernels\.\w+)) import", text)
    return _digest("".join([text, *map(_source_hash, imported)]))


@cache
def kernel_folder() -> Path:
    """A checkout keeps them beside the source, so that its tests and its users share one compilation."""
    if chosen := os.environ.get(FOLDER_VARIABLE):
        return Path(chosen)
    in_checkout = not getattr(sys, "frozen", False) and (_SOURCES.parents[2] / "pyproject.toml").is_file()
    return _SOURCES / "__pycache__" if in_checkout and os.access(_SOURCES, os.W_OK) else cache_folder() / "kernels"
