"""One check for each part that a bundle could lack. A new part adds a function and a line in the table."""

import math
import os
import zipfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

from core.i18n import LANGUAGES, mark, tr, using_language
from ui.selftest.tools import answer, command, epidemic_file, last_row, model_file, require, require_close
from ui.selftest.window import check_window

Check = Callable[[Path], None]


def _solver(folder: Path) -> None:
    from core.simulate.jit import COMPILED

    require(COMPILED, "numba")
    decay = model_file(folder, "x' = -x", {"x": 1})
    require_close(last_row("simulate", decay, "--until", 1)[1], math.exp(-1))
    require_close(last_row("simulate", decay, "--until", 1, "--method", "rk4", "--step", 0.01)[1], math.exp(-1))
    require_close(last_row("simulate", decay, "--until", 1, "--method", "euler", "--step", 0.5)[1], 0.25)
    require_close(last_row("simulate", model_file(folder, "x' = x(t - 1)", {"x": 1}), "--until", 2)[1], 3.5)


def _stiff_solver(folder: Path) -> None:
    stiff = model_file(folder, "E' = -1e7*E\nI' = 1e7*E - 0.1*I", {"E": 1, "I": 0})
    require_close(last_row("simulate", stiff, "--until", 10)[2], math.exp(-1), 1e-5)


def _child_process(folder: Path) -> None:
    from core.child import in_child

    require(in_child(os.getpid, seconds=60) != os.getpid())
    require(answer("analyze", epidemic_file(folder))["r0"]["formula"] == "beta/2")


def _analyses(folder: Path) -> None:
    model = epidemic_file(folder)
    require_close(answer("analyze", model)["equilibria"][1]["point"]["I"], 0.25)
    require(answer("routh", "s^3 + 2s^2 + s + 2")["imaginary"] == 2)
    require(answer("lyapunov", model, "--at", "endemic")["verdict"] == "proved")
    require_close(answer("bifurcate", model, "--vary", "beta=1:5")["points"][0]["value"], 2)
    require_close(last_row("sweep", model, "--vary", "beta=3:4:2", "--measure", "final(I)", "--until", 200)[1], 0.25)
    delayed = model_file(folder, "I' = I*(1 - I(t - tau))", {"I": 0.5}, tau=1)
    require_close(answer("analyze", delayed)["equilibria"][1]["critical_delay"]["value"], math.pi / 2)


def _typesetting(_folder: Path) -> None:
    from core.report.typeset import outline, typeset

    formula = typeset(r"\frac{\beta S}{\mu}")
    require(len(formula.glyphs) == 3 and formula.rules and all(outline(glyph.index) for glyph in formula.glyphs))


def _texts(_folder: Path) -> None:
    from core.lab.lessons import lesson_entries
    from core.licences import licences
    from core.model.library import catalogue
    from ui.lab.help import topics

    words = set()
    for code in LANGUAGES:
        with using_language(code):
            words.add(tr("stable"))
            require(topics())
            for entries in (catalogue(), lesson_entries()):
                require(entries and not any(entry.problem for entry in entries), entries)
    require(len(words) == len(LANGUAGES), words)
    require(any("LESSER GENERAL PUBLIC LICENSE" in licence.text for licence in licences()))


def _plots(folder: Path) -> None:
    from core.report.figure import Figure, HeatMap
    from ui.plots.export import figure_bytes

    model = epidemic_file(folder)
    for ending, signature in {"png": b"\x89PNG", "svg": b"<svg", "pdf": b"%PDF"}.items():
        command("plot", model, "-o", folder / f"plot.{ending}", "--data", folder / "plot.csv")
        require(signature in (folder / f"plot.{ending}").read_bytes()[:400], ending)
    require((folder / "plot.csv").stat().st_size)
    for kind in ("phase", "diagram", "global-sensitivity", "stochastic"):
        command("plot", "sir", "--kind", kind, "-o", folder / f"{kind}.png")
    edges = np.arange(3.0)
    require(figure_bytes(Figure((HeatMap(edges, edges, np.eye(3)),)), "png"))


def _reports(folder: Path) -> None:
    model = epidemic_file(folder)
    for ending in ("pdf", "docx", "tex"):
        require(not answer("report", model, "-o", folder / f"report.{ending}")["failed"], ending)
    require((folder / "report.pdf").read_bytes().startswith(b"%PDF"))
    require(r"\end{document}" in (folder / "report.tex").read_text(encoding="utf-8"))
    with zipfile.ZipFile(folder / "report.docx") as word:
        require(b"<m:oMath" in word.read("word/document.xml"))


def _conversions(folder: Path) -> None:
    model = epidemic_file(folder)
    for ending in ("py", "m"):
        command("convert", model, "-o", folder / f"script.{ending}")
        require("beta" in (folder / f"script.{ending}").read_text(encoding="utf-8"), ending)
    for ending in ("ambang", "xml"):
        command("convert", model, "-o", folder / f"copy.{ending}")
        require_close(last_row("simulate", folder / f"copy.{ending}", "--until", 200)[2], 0.25)


def _fitting(folder: Path) -> None:
    from openpyxl import Workbook

    book = Workbook()
    for row in [("t", "count"), *((day, 100 * math.exp(-0.3 * day)) for day in range(8))]:
        book.active.append(row)
    book.save(folder / "counts.xlsx")
    model = model_file(folder, "x' = -k*x", {"x": 100}, k=0.1)
    fitted = answer("fit", model, folder / "counts.xlsx", "--match", "x=count", "--free", "k")
    require_close(fitted["parameters"]["k"]["value"], 0.3, 1e-4)


CHECKS: dict[str, Check] = {
    mark("Compiled solver"): _solver,
    mark("Stiff solver"): _stiff_solver,
    mark("Algebra in a child process"): _child_process,
    mark("Stability, Lyapunov functions, bifurcations and sweeps"): _analyses,
    mark("Typesetting"): _typesetting,
    mark("Translations, models, lessons, help and licences"): _texts,
    mark("Plots, sampling and stochastic runs"): _plots,
    mark("Reports as PDF, Word and LaTeX"): _reports,
    mark("Scripts and SBML"): _conversions,
    mark("Tables and fitting"): _fitting,
    mark("The window and its tabs"): check_window,
}
