"""`ambang selftest`"""

import argparse
import tempfile
import time
import traceback
from pathlib import Path
from typing import Any

from core.i18n import tr, translated, using_language
from ui.commands.common import add_json_argument, print_json
from ui.selftest.checks import CHECKS, Check
from ui.selftest.window import start_application


def configure(parser: argparse.ArgumentParser) -> None:
    add_json_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    start_application()
    results = []
    for title, check in CHECKS.items():
        results.append(result := _outcome(translated(title), check))
        if not arguments.json:
            print(
                f"{'FAIL' if result['problem'] else 'ok':4}  {result['part']} ({result['seconds']:.1f} s)", flush=True
            )
            if result["problem"]:
                print(result["problem"])
    failed = sum(bool(result["problem"]) for result in results)
    if arguments.json:
        print_json(results)
    else:
        print(tr("{passed} passed, {failed} failed", passed=len(results) - failed, failed=failed))
    return 1 if failed else 0


def _outcome(title: str, check: Check) -> dict[str, Any]:
    started, problem = time.monotonic(), None
    with tempfile.TemporaryDirectory(prefix="ambang-selftest-", ignore_cleanup_errors=True) as folder:
        try:
            with using_language("en"):
                check(Path(folder))
        except Exception:
            problem = traceback.format_exc()
    return {"part": title, "problem": problem, "seconds": time.monotonic() - started}
