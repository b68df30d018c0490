"""The menu's ways out of the window: plots, reports, scripts and SBML. Each writer is loaded when it is asked for."""

from __future__ import annotations

import re
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from core.i18n import tr, translated
from core.model.project import Project
from ui.work import questions

if TYPE_CHECKING:
    from ui.plots.view import FigureView
    from ui.window import Window


def export_plot(window: Window) -> None:
    if view := _plot_on_show(window):
        view.export()


def copy_plot(window: Window) -> None:
    if view := _plot_on_show(window):
        view.copy()


def export_all(window: Window) -> None:
    from ui.plots.export_all import export_all

    export_all(window.session, window)


def write_report(window: Window) -> None:
    from ui.report_dialog import ask_report

    ask_report(window.session, window)


def convert(ending: str, window: Window) -> None:
    from core.report.convert import FORMATS

    suggestion = window.workspace.suggested_path(ending)
    if ending != ".xml":  # MATLAB and Python call a script by its name
        suggestion = suggestion.with_stem(re.sub(r"\W", "_", suggestion.stem))
    if path := questions.ask_file_to_write(window, tr("Export"), suggestion, {ending: translated(FORMATS[ending])}):
        window.exporting.start(partial(_convert, window.session.project, path))


def _convert(project: Project, path: Path, _progress: object) -> str:
    from core.report.convert import convert

    convert(project, path)
    return tr("Saved as {path}", path=path)


def _plot_on_show(window: Window) -> FigureView | None:
    """Of several, the one that has the focus, or else the largest."""
    from ui.plots.view import FigureView

    panel, focused = window.tabs.panel, window.focusWidget()
    views = [view for view in panel.findChildren(FigureView) if view.isVisible() and view.figure] if panel else []
    if not views:
        window.tell(tr("This tab shows no plot."))
        return None
    return max(views, key=lambda view: (bool(focused and view.isAncestorOf(focused)), view.width() * view.height()))
