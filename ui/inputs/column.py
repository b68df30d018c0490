"""The left column."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QPushButton, QSizePolicy, QStyle, QStyleOptionButton, QWidget

from core.i18n import tr
from ui.inputs.quantity_form import QuantityForm
from ui.inputs.scenario_box import ScenarioBox
from ui.inputs.solver_form import SolverForm
from ui.session import Session
from ui.typeset.formula import FormulaLabel
from ui.widgets.notice import Notice, PlainLabel, tooltip
from ui.widgets.section import Page, Section, bold, stack

_LINES_UNFOLDED = 6
_MARGINS = 32


class _ModelButton(QPushButton):
    """Looks like a drop-down list, and gives a long name a second line."""

    name = ""

    def set_name(self, name: str) -> None:
        if name != self.name:
            self.name = name
            self.setAccessibleDescription(name)
            self.setToolTip(tooltip(name + "\n" + tr("Choose a model")))
            self.updateGeometry()
            self.update()

    def sizeHint(self) -> QSize:
        return QSize(100, self.heightForWidth(self.width()))

    def hasHeightForWidth(self) -> bool:
        return True

    def heightForWidth(self, width: int) -> int:
        metrics = self.fontMetrics()
        return metrics.height() * (1 if metrics.horizontalAdvance(self.name) <= width - _MARGINS else 2) + 12

    def paintEvent(self, _event: QPaintEvent) -> None:
        option = QStyleOptionButton()
        self.initStyleOption(option)
        option.features |= QStyleOptionButton.ButtonFeature.HasMenu
        area = self.rect().adjusted(8, 0, 8 - _MARGINS, 0)
        with QPainter(self) as painter:
            self.style().drawControl(QStyle.ControlElement.CE_PushButton, option, painter, self)
            name = self.fontMetrics().elidedText(self.name, Qt.TextElideMode.ElideRight, area.width() * 9 // 5)
            painter.drawText(area, Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextWordWrap, name)


class InputColumn(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self._described: object = None
        self._many = False
        self.model_button = _ModelButton()
        self.model_button.setAccessibleName(tr("Choose a model"))
        self.model_button.setFont(bold())
        self.model_button.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.description, self.citation, self.notes = PlainLabel(), Notice(), PlainLabel()
        self.about = Section("", self.description, self.citation, self.notes, folded=True)
        self.equations = FormulaLabel()
        self.equations.setAccessibleName(tr("Equations"))
        self._equations = Section(tr("Equations"), self.equations)
        self.scenarios = ScenarioBox(session)
        self.form = QuantityForm(session)
        self.solver = SolverForm(session)
        solver = Section(tr("Solver"), self.solver)
        self.page = Page(self.about, self._equations, self.scenarios, self.form, solver)
        top = QWidget()
        stack(top, self.model_button).setContentsMargins(8, 4, 4, 0)
        stack(self, top, self.page, spacing=0)
        session.opened.connect(self._start_afresh)
        session.model_changed.connect(self._show_equations)
        session.project_changed.connect(self._describe)
        session.practice_changed.connect(self._describe)
        self._describe()
        self._show_equations()

    def _start_afresh(self) -> None:
        self.equations.set_latex(())
        self.page.verticalScrollBar().setValue(0)

    def _show_equations(self) -> None:
        """Many equations start folded, or they would push the sliders out of sight."""
        parsed = self.session.parsed
        if parsed:
            self.equations.set_latex(parsed.latex)
            many = len(parsed.latex) > _LINES_UNFOLDED
            if many != self._many:
                self._many = many
                self._equations.header.setChecked(not many)
        if parsed or self.session.problem:  # the last good ones stay, greyed, while they are being retyped
            self.equations.setEnabled(parsed is not None)

    def _describe(self) -> None:
        project, practice = self.session.project, self.session.practice
        state = (project.name, project.description, project.citation, project.notes, practice)
        if state == self._described:
            return
        self._described = state
        notes = () if practice else project.notes
        self.model_button.set_name(project.localized(project.name) or tr("Untitled"))
        self.description.setText("" if practice else project.localized(project.description))
        self.description.setVisible(bool(self.description.text()))
        self.citation.show_message(project.localized(project.citation))
        self.notes.setText("\n\n".join("• " + project.localized(note) for note in notes))
        self.notes.setVisible(bool(notes))
        self.about.set_title(tr("Source and notes ({count})", count=len(notes)) if notes else tr("About this model"))
        self.about.setVisible(bool(self.description.text() or project.citation or notes))
