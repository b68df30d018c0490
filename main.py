"""Ambang: opens the window, or runs a command."""

import multiprocessing
import sys


def main() -> int:
    multiprocessing.freeze_support()
    from ui.commands import run

    return run(sys.argv[1:])


if __name__ == "__main__":
    sys.exit(main())
