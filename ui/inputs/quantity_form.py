"""The forms of the parameters and the starting values, generated from the equations."""

from fractions import Fraction

from PySide6.QtWidgets import QPushButton, QWidget

from core.i18n import tr
from core.model.draft import without_values
from core.model.names import display_name
from ui.inputs.quantity_row import QuantityRow
from ui.session import Session
from ui.widgets.notice import Notice
from ui.widgets.section import Section, settle_layouts, stack

_ONE = Fraction(1)
_TRIAL_RATE = Fraction(1, 10)


class QuantityForm(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.rows: dict[str, QuantityRow] = {}
        self._names: tuple[tuple[str, ...], tuple[str, ...]] = ((), ())
        self.missing = Notice(tone="warning")
        self.fill = QPushButton(tr("Fill in trial values"))
        self._sections = Section(tr("Parameters")), Section(tr("Starting values"))
        self.unused = Notice()
        self.remove = QPushButton(tr("Remove the unused values"))
        stack(self, self.missing, self.fill, *self._sections, self.unused, self.remove, spacing=6)
        self.remove.clicked.connect(self._remove_unused)
        self.fill.clicked.connect(self._fill)
        session.opened.connect(self._start_afresh)
        session.model_changed.connect(self._follow_model)
        session.project_changed.connect(self._follow_values)
        self._follow_model()

    def _start_afresh(self) -> None:
        self._build((), ())
        self._follow_model()

    def _follow_model(self) -> None:
        """While the equations are unfinished, the rows of their last good form stay."""
        parsed, project = self.session.parsed, self.session.project
        if parsed:
            parameters = [name for name in project.parameters if name in parsed.parameters]
            if set(self._names[0]) == set(parsed.parameters):  # giving a value must not reorder the form
                parameters = list(self._names[0])
            parameters += [name for name in parsed.parameters if name not in parameters]
            self._build(tuple(parameters), parsed.states)
        elif not self.rows:
            self._build(
                tuple(project.parameters), tuple(name for name in project.initial if name not in project.parameters)
            )
        self._follow_values()
        self._show_gaps()
        settle_layouts()

    def _build(self, parameters: tuple[str, ...], states: tuple[str, ...]) -> None:
        if (parameters, states) == self._names and self.rows:
            return
        kept = {name for old, new in zip(self._names, (parameters, states), strict=True) for name in {*old} & {*new}}
        for name in self.rows.keys() - kept:
            row = self.rows.pop(name)
            row.field.blockSignals(True)  # losing the focus would commit half-typed text to another model
            row.hide()
            row.deleteLater()
        self._names = parameters, states
        for section, names in zip(self._sections, self._names, strict=True):
            for index, name in enumerate(names):
                if name not in self.rows:
                    self.rows[name] = QuantityRow(self.session, name, is_state=names is states)
                section.column.insertWidget(index, self.rows[name])
            section.setVisible(bool(names))

    def _follow_values(self) -> None:
        session = self.session
        reference = session.history.draft.reference_values()
        population = max((reference[name] for name in self._names[1] if name in reference), default=_ONE)
        for name, row in self.rows.items():
            row.follow(reference.get(name), population if name in self._names[1] and population > 0 else _ONE)

    def _show_gaps(self) -> None:
        session = self.session
        if self.rows and not (session.parsed or session.problem):
            return  # the equations are being read; the form must not jump meanwhile
        empty = [row.symbol for row in self.rows.values() if row.quantity is None] if session.parsed else []
        self.missing.show_message(tr("Give a value to {names}.", names=", ".join(empty)) if empty else "")
        self.fill.setVisible(bool(empty))
        unused = ", ".join(map(display_name, self._unused()))
        self.unused.show_message(tr("No equation uses these values: {names}.", names=unused) if unused else "")
        self.remove.setVisible(bool(unused))

    def _unused(self) -> list[str]:
        return [name for name in self.session.project.values if name not in self.rows] if self.session.parsed else []

    def _remove_unused(self) -> None:
        self.session.edit(tr("Remove the unused values"), without_values(self.session.project, self._unused()))

    def _fill(self) -> None:
        """Any small rates and a first class that holds nearly everyone: enough to see the model run."""
        states = self._names[1]
        trial = dict.fromkeys(self._names[0], _TRIAL_RATE) | dict.fromkeys(states, Fraction(1, 100))
        trial |= dict.fromkeys(states[:1], 1 - Fraction(len(states) - 1, 100) if len(states) < 50 else Fraction(1))
        self.session.set_values({name: value for name, value in trial.items() if self.rows[name].quantity is None})
