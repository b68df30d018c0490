"""Each equilibrium with its verdict, and the working for the chosen one."""

from collections import Counter

from PySide6.QtWidgets import QAbstractItemView, QWidget

from core.analysis.results import Analysis, Equilibrium
from core.i18n import tr
from core.model.draft import VIEW
from core.model.names import display_name
from ui.session import Session
from ui.stability import wording
from ui.stability.routh_view import RootsPlane, RouthView
from ui.widgets.live_label import LiveLabel
from ui.widgets.notice import Notice
from ui.widgets.section import Section, stack
from ui.widgets.text_table import TextTable

_LARGEST_UNFOLDED = 6


class EquilibriaView(QWidget):
    """`settings["view"]["equilibrium"]` holds the choice, such as `endemic` or `endemic-2`."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.chosen: Equilibrium | None = None
        self._listed: dict[str, Equilibrium] = {}
        self._filling = False
        self._order = 0
        self.list = TextTable(tr("Equilibria"), align_right=False)
        self.list.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.list.setShowGrid(False)
        self.list.last_is_optional = True
        self.point = LiveLabel()
        self.reason = Notice()
        self.routh = RouthView("λ", r"\lambda")
        self.eigenvalues = LiveLabel()
        self.delay_roots = LiveLabel()
        self.plane = RootsPlane()
        self.jacobian = TextTable(tr("Jacobian"))
        self._spectrum = Section(tr("Eigenvalues"), self.eigenvalues, self.delay_roots, self.plane)
        self._matrix = Section(tr("Jacobian"), self.jacobian)
        listing = Section(tr("Equilibria"), self.list, self.point, self.reason)
        stack(self, listing, self.routh, self._matrix, self._spectrum, spacing=6)
        self.list.itemSelectionChanged.connect(self._take_choice)
        self._matrix.header.clicked.connect(self._fill_jacobian)
        session.settings_changed.connect(self._follow_choice)

    def show_analysis(self, analysis: Analysis) -> None:
        groups = [(one.kind, one) for one in analysis.equilibria] + [("infeasible", one) for one in analysis.infeasible]
        names = {"disease-free": tr("Disease-free"), "endemic": tr("Endemic"), "infeasible": tr("Infeasible")}
        totals, seen = Counter(group for group, _ in groups), Counter[str]()
        self._listed, rows = {}, []
        for group, one in groups:
            seen[group] += 1
            self._listed[group if seen[group] == 1 else f"{group}-{seen[group]}"] = one
            name = names[group] + (f" {seen[group]}" if totals[group] > 1 else "")
            unjudged = group == "infeasible" and one.routh is None
            verdict = tr("not judged") if unjudged else wording.verdict_text(one.stability)
            rows.append([name, verdict, _telling_coordinate(one, analysis)])
        tones = {
            (row, 1): "info" if group == "infeasible" else wording.VERDICT_TONES[one.stability]
            for row, (group, one) in enumerate(groups)
        }
        self._filling = True
        self.list.set_rows(rows, tones=tones)
        self._filling = False
        self.setVisible(bool(rows))
        self._show_chosen()

    def _follow_choice(self, owner: str) -> None:
        if owner == VIEW and self.session.analysis:
            self._show_chosen()

    def _take_choice(self) -> None:
        if not self._filling and (rows := self.list.selectedIndexes()):
            self.session.set_settings(VIEW, {"equilibrium": list(self._listed)[rows[0].row()]})

    def _chosen_key(self) -> str:
        """Until the user chooses, the one that solutions settle on."""
        wanted = self.session.settings(VIEW).get("equilibrium")
        if isinstance(wanted, str) and wanted in self._listed:
            return wanted
        feasible = [key for key in self._listed if not key.startswith("infeasible")]
        stable = [key for key in feasible if self._listed[key].stability == "stable"]
        return (stable or feasible or list(self._listed))[-1]

    def _show_chosen(self) -> None:
        if not self._listed:
            self.chosen = None
            return
        key = self._chosen_key()
        self.chosen = one = self._listed[key]
        self._filling = True
        self.list.selectRow(list(self._listed).index(key))
        self._filling = False
        self.point.setText(wording.point_text(one.point))
        outside = tr("It has a negative coordinate, so it describes no population.") * key.startswith("infeasible")
        self.reason.show_message(" ".join(filter(None, (outside, one.family, one.reason))))
        self._show_working(one)

    def _show_working(self, one: Equilibrium) -> None:
        delayed = bool(self.session.model and self.session.model.lags)
        suffix = " " + tr("(with no delay)") if delayed else ""
        self.routh.setVisible(one.routh is not None)
        self._spectrum.setVisible(one.routh is not None)
        self._matrix.setVisible(one.jacobian is not None and bool(one.variables))
        self._matrix.set_title(tr("Jacobian") + suffix)
        if len(one.variables) != self._order:  # a large matrix is slow to refill, so it starts folded
            self._order = len(one.variables)
            self._matrix.header.setChecked(self._order <= _LARGEST_UNFOLDED)
        self._fill_jacobian()
        if one.routh is None:
            return
        self.routh.section.set_title(tr("Routh table") + suffix)
        self.routh.show_table(one.routh)
        shape = f" ({one.shape})" if one.shape else ""
        listed = wording.roots_text(one.routh.roots) + shape
        self.eigenvalues.setText(tr("With no delay: {roots}", roots=listed) if delayed else listed)
        roots = one.delay.roots if one.delay else ()
        self.delay_roots.setVisible(bool(roots))
        self.delay_roots.setText(tr("With the delay, rightmost first: {roots}", roots=wording.roots_text(roots[:6])))
        self.plane.show_roots(roots or one.routh.roots)

    def _fill_jacobian(self) -> None:
        one = self.chosen
        if one and one.jacobian is not None and self._matrix.header.isChecked():
            names = [display_name(name) for name in one.variables]
            cells = [[wording.number(entry, 4) for entry in row] for row in one.jacobian.tolist()]
            self.jacobian.set_rows(cells, names, [name + "′" for name in names])


def _telling_coordinate(one: Equilibrium, analysis: Analysis) -> str:
    """The one that sets this equilibrium apart at a glance: the most negative, or the largest infected class."""
    point = one.point
    name = min(point, key=point.__getitem__)
    if point[name] >= 0:
        infected = [state for state in analysis.r0.infected if point.get(state)]
        name = max(infected or point, key=point.__getitem__)
    return f"{display_name(name)} = {wording.number(point[name], 4)}"
