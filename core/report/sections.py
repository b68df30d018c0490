"""The sections of the Derivation tab and of a report, and how they are built side by side.

A new one is a module `<id>_section.py` here with `section(project, model, values, progress)`, and a line in the table.
"""

from __future__ import annotations

import contextvars
import queue
import threading
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING, Literal

from core.child import TimedOut
from core.errors import InputError
from core.i18n import language, mark, tr, translated
from core.jobs import Cancelled, Progress
from core.model.project import Project, Values
from core.report.document import Block, Document, Heading, numbered, plain

if TYPE_CHECKING:
    from core.model.model import Model

SETTINGS = "report"
_POLL_SECONDS = 0.05
_importing = threading.Lock()  # two threads that import modules which import each other may get one half made


@dataclass(frozen=True)
class Section:
    title: str
    lane: Literal["quick", "algebra", "search"]
    """Sections of one lane take turns; none waits for those of another."""


SECTIONS = {
    "model": Section(mark("Model"), "quick"),
    "derivation": Section(mark("Derivation"), "algebra"),
    "stability": Section(mark("Stability"), "quick"),
    "delay": Section(mark("Delay"), "search"),
    "lyapunov": Section(mark("Lyapunov"), "algebra"),
    "sensitivity": Section(mark("Sensitivity"), "search"),
    "bifurcation": Section(mark("Bifurcation"), "search"),
    "simulation": Section(mark("Simulation"), "quick"),
    "compare": Section(mark("Compare"), "search"),
    "fit": Section(mark("Fit"), "search"),
    "stochastic": Section(mark("Stochastic"), "search"),
    "reproduction": Section(mark("Reproducing these results"), "quick"),
}


@dataclass(frozen=True)
class Built:
    id: str
    blocks: tuple[Block, ...]
    """Empty if the section does not apply. One that could not be made says why."""
    problem: str = ""
    fault: Exception | None = None
    """The bug that stopped it, if that is what did."""
    finished: bool = True


def chosen_sections(project: Project) -> tuple[str, ...]:
    """A file keeps those that are left out, so that it also gets the sections of a later version."""
    left_out = project.settings.get(SETTINGS, {}).get("without")
    return tuple(name for name in SECTIONS if not (isinstance(left_out, list | tuple) and name in left_out))


def section_settings(chosen: Iterable[str]) -> dict[str, list[str]]:
    return {"without": sorted(set(SECTIONS) - set(chosen))}


def build_sections(
    project: Project, model: Model, values: Values, names: Sequence[str], progress: Progress | None = None
) -> dict[str, Built]:
    """Each is also published as soon as it is ready."""
    progress = progress or Progress()
    shares = dict.fromkeys(names, 0.0)
    arrivals: queue.SimpleQueue[Built] = queue.SimpleQueue()

    def pass_on(name: str, early: object) -> None:
        """A section may publish its first blocks. The coarse results of what it calls are of no use here."""
        if isinstance(early, tuple) and early and isinstance(early[0], Heading):
            arrivals.put(Built(name, early, finished=False))

    links = {name: Progress(partial(shares.__setitem__, name), partial(pass_on, name)) for name in names}

    def serve(lane: str) -> None:
        with suppress(Cancelled):
            for name in (name for name in names if SECTIONS[name].lane == lane):
                arrivals.put(_built(name, project, model, values, links[name]))

    for lane in dict.fromkeys(SECTIONS[name].lane for name in names):
        work = contextvars.copy_context().run
        threading.Thread(target=work, args=(serve, lane), name=f"ambang-{lane}-sections", daemon=True).start()
    results: dict[str, Built] = {}
    try:
        while len(results) < len(links):
            with suppress(queue.Empty):
                built = arrivals.get(timeout=_POLL_SECONDS)
                if built.finished:
                    results[built.id], shares[built.id] = built, 1.0
                progress.publish(built)
            progress.report(sum(shares.values()) / len(shares))
    finally:
        for link in links.values():
            link.cancel()
    return results


def document_of(project: Project, built: Mapping[str, Built]) -> Document:
    blocks = numbered(block for name in SECTIONS if name in built for block in built[name].blocks)
    return Document(project.localized(project.name).strip() or tr("Analysis of a model"), blocks, language())


def _built(name: str, project: Project, model: Model, values: Values, progress: Progress) -> Built:
    progress.check()
    fault = None
    try:
        with _importing:
            module = import_module(f"core.report.{name}_section")
        return Built(name, tuple(module.section(project, model, values, progress)))
    except InputError as error:
        reason = str(error)
    except TimedOut:
        reason = tr("The algebra did not finish in time.")
    except Exception as error:  # one section's bug must not cost the user the others
        progress.check()
        reason, fault = (
            tr("An internal error stopped this: {error}", error=f"{type(error).__name__}: {error}"[:200]),
            error,
        )
    title = translated(SECTIONS[name].title)
    blocks = (Heading(title), plain(tr("This section could not be made. {reason}", reason=reason)))
    return Built(name, blocks, f"{title}: {reason}", fault)
