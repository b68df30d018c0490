"""`python -m core.simulate.precompile FOLDER` compiles every kernel for any processor of this kind.

A bundle carries the folder as `kernel_cache.SHIPPED`, so that no user waits for a first compilation.
"""

import os
import platform
import subprocess
import sys

from core.simulate.kernel_cache import FOLDER_VARIABLE, PORTABLE_PROCESSORS


def precompile(folder: str) -> None:
    """numba settles on its processor when it is imported, so each takes a process of its own."""
    on_x86 = platform.machine().lower() in ("x86_64", "amd64")
    for processor in PORTABLE_PROCESSORS if on_x86 else ["generic"]:
        chosen = {FOLDER_VARIABLE: os.path.abspath(folder), "NUMBA_CPU_NAME": processor, "NUMBA_CPU_FEATURES": ""}
        call = "from core.simulate.warm_up import use_every_kernel; use_every_kernel()"
        subprocess.run([sys.executable, "-c", call], env=os.environ | chosen, check=True)


if __name__ == "__main__":
    precompile(sys.argv[1])
