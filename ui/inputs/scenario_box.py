"""Choosing a scenario, going back to its values, and keeping the present ones as a new scenario."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QMenu,
    QPushButton,
    QWidget,
)

from core.i18n import tr
from ui.session import Session
from ui.widgets.choice import Choice
from ui.widgets.notice import Notice, tooltip
from ui.widgets.section import bold, stack
from ui.widgets.small_button import small_button

_OWN = "own"
_PREFIX = "scenario:"


class ScenarioBox(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self._shown: object = None
        self.choice = Choice(tr("Scenario"))
        self.choice.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.reset = small_button("↺", tr("Reset all values"))
        more = small_button("⋯", tr("Save or delete a scenario"))
        self._menu = QMenu(self)
        self._menu.addAction(tr("Save the values as a scenario…"), self.ask_name)
        self.delete = self._menu.addAction(tr("Delete this scenario"), self._delete)
        more.clicked.connect(self._show_menu)
        self.description = Notice()
        caption = QLabel(tr("Scenario"))
        caption.setFont(bold())
        row = QHBoxLayout()
        row.setSpacing(0)
        row.addWidget(caption)
        row.addSpacing(6)
        row.addWidget(self.choice, 1)
        row.addWidget(self.reset)
        row.addWidget(more)
        column = stack(self)
        column.addLayout(row)
        column.addWidget(self.description)
        self.choice.picked.connect(self._choose)
        self.reset.clicked.connect(self._reset)
        session.project_changed.connect(self._follow)
        session.practice_changed.connect(self._follow)
        self._follow()

    def ask_name(self) -> "ScenarioDialog":
        dialog = ScenarioDialog(self.session, self)
        dialog.open()
        return dialog

    def _follow(self) -> None:
        session = self.session
        project, changed = session.project, session.history.draft.departs
        state = (project.scenarios, project.translations, session.scenario, changed, session.practice)
        if state == self._shown:
            return
        self._shown = state
        options = {_OWN: tr("Model's own values")} | {
            _PREFIX + name: project.localized(name) for name in project.scenarios
        }
        key = _OWN if session.scenario is None else _PREFIX + session.scenario
        if changed:
            options[key] = tr("Changed values") if key == _OWN else tr("Changed: {name}", name=options[key])
        self.choice.set_options(options, key)
        self.choice.view().setMinimumWidth(self.choice.view().sizeHintForColumn(0) + 24)
        descriptions = {name: project.localized(one.description) for name, one in project.scenarios.items()}
        for index, text in enumerate(descriptions.values(), start=1):
            self.choice.setItemData(index, "" if session.practice else tooltip(text), Qt.ItemDataRole.ToolTipRole)
        self.description.show_message("" if session.practice else descriptions.get(session.scenario or "", ""))
        self.reset.setEnabled(changed)
        self.delete.setEnabled(session.scenario is not None)

    def _show_menu(self) -> None:
        self._menu.popup(self.mapToGlobal(self.reset.geometry().bottomLeft()))

    def _choose(self, key: str) -> None:
        self.session.apply_scenario(None if key == _OWN else key.removeprefix(_PREFIX))

    def _reset(self) -> None:
        self.session.apply_scenario(self.session.scenario)

    def _delete(self) -> None:
        project = self.session.project
        others = {name: one for name, one in project.scenarios.items() if name != self.session.scenario}
        self.session.edit(tr("Delete this scenario"), replace(project, scenarios=others))


class ScenarioDialog(QDialog):
    def __init__(self, session: Session, parent: QWidget) -> None:
        super().__init__(parent)
        self._session = session
        self.setWindowTitle(tr("Save the values as a scenario"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.name = QLineEdit(maxLength=80)
        self.description = QLineEdit()
        self.notice = Notice(tone="warning")
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Save | QDialogButtonBox.StandardButton.Cancel)
        self.save: QPushButton = buttons.button(QDialogButtonBox.StandardButton.Save)
        form = QFormLayout(self)
        for caption, field in ((tr("Name"), self.name), (tr("Description"), self.description)):
            field.setAccessibleName(caption)
            form.addRow(caption, field)
        form.addRow(self.notice)
        form.addRow(buttons)
        self.setMinimumWidth(24 * self.fontMetrics().height())
        self.name.textChanged.connect(self._check)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.accepted.connect(self._save)
        self._check()

    def _check(self) -> None:
        name = self.name.text().strip()
        self.save.setEnabled(bool(name))
        taken = name in self._session.project.scenarios
        self.notice.show_message(tr("This replaces the scenario of that name.") if taken else "")

    def _save(self) -> None:
        draft = self._session.history.draft.with_new_scenario(self.name.text().strip(), self.description.text().strip())
        self._session.edit_draft(tr("Save the values as a scenario"), draft)
