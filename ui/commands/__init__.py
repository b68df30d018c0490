"""The command line. Each command is a module here with `configure(parser)` and `run(arguments)`."""

import argparse
import io
import os
import re
import sys
from importlib import import_module
from pathlib import Path

from core import __version__
from core.errors import InputError
from core.i18n import LANGUAGES, mark, set_language, tr, translated

COMMANDS = {
    "models": mark("list the built-in models and their scenarios"),
    "simulate": mark("print a solution as CSV"),
    "analyze": mark("R0, equilibria and their stability"),
    "routh": mark("the Routh table of a polynomial in s"),
    "plot": mark("save a plot as PNG, SVG or PDF"),
    "lyapunov": mark("propose or check a Lyapunov function"),
    "bifurcate": mark("follow the equilibria along a parameter"),
    "sweep": mark("measures over a grid of values, as CSV"),
    "fit": mark("estimate values from data"),
    "report": mark("write the analysis as PDF, Word or LaTeX"),
    "convert": mark("save a model as .ambang, SBML or a script"),
    "selftest": mark("exercise every bundled part"),
}


def run(words: list[str]) -> int:
    _prepare_streams()
    try:
        if not words or _names_file(words[0]):
            from ui.app import open_window

            return open_window(Path(words[0]) if words else None)
        return _run_command(words)
    except InputError as error:
        print(error, file=sys.stderr)
        return 2
    except BrokenPipeError:  # `| head` has read enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        return 130


def _names_file(word: str) -> bool:
    """A bare word that is no file is more likely a misspelt command."""
    return word not in COMMANDS and not word.startswith("-") and bool(Path(word).suffix or os.path.isfile(word))


def _run_command(words: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="ambang", description=tr("With no command, or with a FILE, Ambang opens its window.")
    )
    parser.add_argument("--version", action="version", version=f"Ambang {__version__}")
    subparsers = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        subparser = subparsers.add_parser(name, help=translated(summary), description=translated(summary))
        if name == words[0]:  # the others' imports would slow every command
            import_module(f"{__name__}.{name}").configure(subparser)
            subparser.add_argument("--language", choices=LANGUAGES, default="en", help=tr("language of the output"))
    arguments = parser.parse_args(list(map(_not_an_option, words, ["", *words])))
    set_language(arguments.language)
    return import_module(f"{__name__}.{arguments.command}").run(arguments) or 0


def _not_an_option(word: str, before: str) -> str:
    """argparse would take the formula -s^2+1 for an option, but not with a space in it."""
    is_formula = re.match(r"-[\d.(]|-\w.*[-+*/^(]|-s$", word) or (before == "--function" and re.match(r"-\w", word))
    return word + " " if is_formula and not word.startswith("-o") else word


def _prepare_streams() -> None:
    """A windowed program has no streams, and a Windows pipe would refuse Greek letters."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, io.StringIO())
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
