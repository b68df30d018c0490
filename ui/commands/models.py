"""`ambang models`: the built-in models and their scenarios."""

import argparse
import textwrap
from itertools import groupby
from typing import Any

from core.model.library import Entry, catalogue, open_project
from ui.commands.common import add_json_argument, print_json


def configure(parser: argparse.ArgumentParser) -> None:
    add_json_argument(parser)


def run(arguments: argparse.Namespace) -> None:
    entries = catalogue()
    if arguments.json:
        print_json([_described(entry) for entry in entries])
        return
    width = max(len(entry.id) for entry in entries) + 2
    for group, members in groupby(entries, key=lambda entry: entry.group):
        print(group)
        for entry in members:
            print(f"  {entry.id:{width}}{entry.name}")
            if scenarios := ", ".join(open_project(entry.id).scenarios):
                indent = " " * (width + 4)
                print(
                    textwrap.fill(
                        scenarios, 100, initial_indent=indent, subsequent_indent=indent, break_on_hyphens=False
                    )
                )


def _described(entry: Entry) -> dict[str, Any]:
    project = open_project(entry.id)
    return {
        "id": entry.id,
        "name": entry.name,
        "group": entry.group,
        "description": entry.description,
        "citation": project.localized(project.citation),
        "scenarios": list(project.scenarios),
    }
