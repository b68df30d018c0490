"""The words for kinds and verdicts, the same in the window, the commands and the reports."""

from core.analysis.results import Kind, Stability
from core.i18n import tr


def kind_text(kind: Kind) -> str:
    return tr("disease-free") if kind == "disease-free" else tr("endemic")


def stability_text(stability: Stability) -> str:
    return {"stable": tr("stable"), "unstable": tr("unstable"), "inconclusive": tr("undecided")}[stability]
