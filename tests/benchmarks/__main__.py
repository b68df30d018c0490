"""Print the benchmarks as a Markdown table. A new group is a module here with `rows()`, and a line in GROUPS."""

import argparse
import os
import platform
import tempfile
from contextlib import suppress
from importlib import import_module
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

GROUPS = {
    "single": "one run against odeint and libRoadRunner",
    "delay": "one delay run against JiTCDDE",
    "maps": "a 300×300 map of peak infection",
    "scaling": "ten times the points, horizon, sweep and states",
    "cold": "R0 and equilibria from a cold start, ten classes against three",
    "window": "the slider, start-up and memory of the window",
}
_PACKAGES = ("numpy", "scipy", "numba", "libroadrunner", "jitcdde", "pyqtgraph", "PySide6-Essentials")


def main() -> None:
    listing = "\n".join(f"  {name:8} {summary}" for name, summary in GROUPS.items())
    parser = argparse.ArgumentParser(
        "python -m tests.benchmarks", epilog="groups:\n" + listing, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("names", nargs="*", metavar="NAME", help="the groups to run; all if none is named")
    names = parser.parse_args().names or list(GROUPS)
    if unknown := set(names) - set(GROUPS):
        parser.error(f"no such group: {', '.join(sorted(unknown))}")
    print(_hardware(), "", "| Work | Against | Ratio | Target | Result | Measured |", "|---" * 6 + "|", sep="\n")
    with tempfile.TemporaryDirectory(prefix="ambang-benchmarks-", ignore_cleanup_errors=True) as home:
        os.environ["AMBANG_HOME"] = home
        for name in names:
            _print_group(name)


def _print_group(name: str) -> None:
    try:
        for row in import_module(f"tests.benchmarks.{name}").rows():
            target = f"{'≥' if row.at_least else '≤'} {row.target:g}"
            cells = (row.work, row.against, f"{row.ratio:.3g}", target, "met" if row.met else "**missed**", row.detail)
            print("| " + " | ".join(cells) + " |", flush=True)
    except ModuleNotFoundError as missing:
        print(f"| {GROUPS[name]} | | | | not run | needs `{missing.name}`: pip install '.[peers]' |", flush=True)


def _hardware() -> str:
    processor = platform.processor() or platform.machine()
    with suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text(encoding="utf-8").splitlines()
        processor = next(line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    versions = [f"Python {platform.python_version()}"]
    for package in _PACKAGES:
        with suppress(PackageNotFoundError):
            versions.append(f"{package} {version(package)}")
    load = f", load {os.getloadavg()[0]:.1f} at the start" if hasattr(os, "getloadavg") else ""
    return f"{processor}, {os.cpu_count()} cores, {platform.system()}{load}. {', '.join(versions)}."


if __name__ == "__main__":
    main()
