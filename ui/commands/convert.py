"""`ambang convert`: a model as an Ambang file, as SBML, or as a script."""

import argparse
from pathlib import Path

from core.report.convert import FORMATS, convert
from ui.commands.common import add_model_arguments, load, print_json


def configure(parser: argparse.ArgumentParser) -> None:
    add_model_arguments(parser)
    parser.add_argument("-o", "--output", required=True, type=Path, metavar="FILE", help=", ".join(FORMATS))


def run(arguments: argparse.Namespace) -> None:
    project, _, _ = load(arguments)
    convert(project, arguments.output)
    if arguments.json:
        print_json({"file": str(arguments.output)})
