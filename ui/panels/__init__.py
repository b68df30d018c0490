"""The centre tabs. A new one is a module here, with a class `<Id>Panel`, and a line in this table."""

from dataclasses import dataclass

from core.i18n import mark


@dataclass(frozen=True)
class PanelEntry:
    title: str
    hint: str
    in_practice: bool = False
    """It gives away neither R0 nor the Routh table, so it stays open in practice mode."""


PANELS = {
    "time": PanelEntry(mark("Time"), mark("Each class against time"), in_practice=True),
    "phase": PanelEntry(mark("Phase"), mark("The phase plane of two classes"), in_practice=True),
    "model": PanelEntry(mark("Model"), mark("Edit the equations, and see their flow diagram"), in_practice=True),
    "derivation": PanelEntry(mark("Derivation"), mark("The whole analysis, in symbols and in numbers")),
    "compare": PanelEntry(mark("Compare"), mark("Families of curves, and maps over two parameters")),
    "sensitivity": PanelEntry(mark("Sensitivity"), mark("Which parameters matter most")),
    "bifurcation": PanelEntry(mark("Bifurcation"), mark("The equilibria along a parameter")),
    "delay": PanelEntry(mark("Delay"), mark("Stability as the delay grows")),
    "lyapunov": PanelEntry(mark("Lyapunov"), mark("Propose or check a Lyapunov function")),
    "fit": PanelEntry(mark("Fit"), mark("Estimate values from data")),
    "stochastic": PanelEntry(mark("Stochastic"), mark("Random runs, and the chance that the outbreak dies out")),
}
