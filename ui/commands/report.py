"""`ambang report`: the analysis as PDF, Word or LaTeX."""

import argparse
from pathlib import Path

from core.errors import InputError
from core.i18n import tr
from core.report.sections import SECTIONS, chosen_sections
from ui.commands.common import add_model_arguments, load, print_json, warn
from ui.faults import report_fault
from ui.plots.headless import ensure_application
from ui.typeset.report_files import save_report


def configure(parser: argparse.ArgumentParser) -> None:
    add_model_arguments(parser)
    parser.add_argument("-o", "--output", required=True, type=Path, metavar="FILE", help=".pdf, .docx, .tex")
    parser.add_argument("--sections", metavar="A,B", help=tr("only these, of: {known}", known=", ".join(SECTIONS)))


def run(arguments: argparse.Namespace) -> None:
    project, _, _ = load(arguments)
    sections = chosen_sections(project) if arguments.sections is None else _named(arguments.sections)
    ensure_application()
    failed = save_report(project, arguments.output, sections)
    for section in failed:
        warn(section.problem)
        if section.fault:
            report_fault(section.fault)
    if arguments.json:
        print_json({"file": str(arguments.output), "failed": [section.id for section in failed]})


def _named(text: str) -> list[str]:
    names = [name.strip().lower() for name in text.split(",")]
    for name in names:
        if name not in SECTIONS:
            raise InputError(
                tr("There is no section “{name}”. Choose from: {known}.", name=name, known=", ".join(SECTIONS))
            )
    return [name for name in SECTIONS if name in names]
