"""The main job: pick a model, move a slider, read the table."""

import threading
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QGuiApplication, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import ui.session
from core.model.library import built_in_ids, open_project
from core.model.project import Project, Quantity
from tests.ui.driver import type_into, wait_until
from ui.tasks import Task

PAPERS_R0 = {
    "sirs-immigration": ("beta", lambda v: v["alpha"] * v["beta"] / (v["mu"] * (v["mu"] + v["vartheta"] - v["delta"]))),
    "sirs-logistic": ("mu", lambda v: v["k"] / v["mu"]),
    "siri-crowding": ("beta", lambda v: v["beta"] * v["N"] / (v["gamma"] + v["mu"])),
    "sir-delay": ("beta", lambda v: v["A"] * v["beta"] / (v["mu"] * (v["mu"] + v["gamma"]))),
    "si-vertical": (
        "beta",
        lambda v: (
            v["beta"]
            * v["Lambda"]
            / ((v["mu"] + v["alpha1"] * v["Lambda"]) * (v["mu"] + v["theta"] - v["omega"] * v["Lambda"]))
        ),
    ),
}


def number(text):
    return float(text.replace("−", "-").removeprefix("⇅"))


def shown_r0(window):
    return number(window.columns.stability.threshold.value.text().split()[2])


def pick(window, words, scenario_row=None):
    picker = window.pick_model()
    picker.search.setText(words)
    if scenario_row is None:
        QTest.keyClick(picker.search, Qt.Key.Key_Return)
    else:
        where = picker.scenarios.visualItemRect(picker.scenarios.item(scenario_row)).center()
        QTest.mouseClick(picker.scenarios.viewport(), Qt.MouseButton.LeftButton, pos=where)
    window.wait_idle()


@pytest.mark.parametrize("model_id", built_in_ids())
def test_each_model_is_picked_and_its_table_follows_a_slider(window, model_id):
    window.columns.stability.threshold.findChild(Task).close()  # the formulas have their own tests, and are slow
    pick(window, model_id)
    session, view = window.session, window.columns.stability.equilibria
    assert session.project.equations == open_project(model_id).equations
    name, closed_form = PAPERS_R0.get(model_id, (session.model.parameters[0], None))
    before = session.values[name]
    window.drag(name, by=-30)
    assert session.values[name] != before
    assert session.analysis_values == session.trajectory_values == session.values
    if closed_form:
        assert shown_r0(window) == pytest.approx(float(closed_form(session.values)), rel=1e-4)
    if view.chosen.routh:
        eigenvalues = np.linalg.eigvals(view.chosen.jacobian)
        rows = view.routh.table.rows
        if view.chosen.routh.rows[1].origin == "coefficients":
            assert number(rows[1][0]) == pytest.approx(-eigenvalues.sum().real, rel=1e-4)
        assert sum("sign change" in row[-1] for row in rows) == sum(eigenvalues.real > 1e-11)


def test_the_table_of_a_textbook_case(window):
    """At the disease-free state of the delay paper's case 1, the roots are -0.05, -0.05 and 1.9 - 0.55."""
    window.open_model("sir-delay").set_values({"beta": Fraction(1, 10)})
    window.wait_idle()
    view = window.columns.stability.equilibria
    assert [row[:2] for row in view.list.rows] == [["Disease-free", "○ unstable"], ["Endemic", "● stable"]]
    view.list.selectRow(0)
    assert view.routh.polynomial.text().replace("\xa0", " ") == "λ³ − 1.25 λ² − 0.1325 λ − 0.003375 = 0"
    assert [row[0] for row in view.routh.table.rows] == ["1", "⇅ −1.25", "−0.1352", "−0.003375"]
    assert [row[-1] for row in view.routh.table.rows] == ["+", "− (sign change)", "−", "−"]
    assert [number(row[0]) for row in view.routh.hurwitz.rows] == pytest.approx([-1.25, 0.169, -0.000570375], rel=1e-4)
    assert "no delay" in view.routh.section.header.text()
    assert "beta" in window.columns.stability.threshold.formula.lines[0]

    view.routh.table.setCurrentCell(2, 0)
    window.wait_idle()
    assert view.routh.working.view.blocks[-1].latex.endswith("= -0.1352")
    QTest.keyClick(view.jacobian, Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    assert "1.35" in QGuiApplication.clipboard().text().splitlines()[2].split("\t")


def test_a_scenario_is_one_click_from_the_picker(window):
    scenarios = list(open_project("siri-crowding").scenarios)
    pick(window, "siri-crowding", scenario_row=1)
    assert window.session.scenario == scenarios[1]
    assert window.session.project.values == open_project("siri-crowding").with_scenario(scenarios[1]).values


def test_the_picker_shows_the_equations_and_speaks_indonesian_of_scenarios(window):
    window.set_language("id")
    window.open_model("sir")
    picker = window.pick_model()
    picker.search.setText("kestabilan-waktu-tunda")
    window.wait_idle()
    assert len(picker.equations.lines) == 3 and r"\tau" in picker.equations.lines[0]
    assert picker.scenarios.item(0).text().startswith("▸ kasus-1")
    picker.close()


def test_a_total_in_the_formula_of_r0_is_defined_beside_it(window):
    window.open_model("boarding-school")
    start, total = window.columns.stability.threshold.remark.message.removesuffix(".").split(" of ")
    assert start == "Here T₀ is the starting value" and set(total.split(" + ")) == {"S", "I", "R"}


def test_the_picker_lists_a_lecturers_folder_with_its_bad_files(window, tmp_path):
    (tmp_path / "week1.ambang").write_text(
        'format = 1\nname = "<b>Zzz</b>"\nequations = "x\' = -x"\n[initial]\nx = 1\n'
    )
    (tmp_path / "zzzbad.ambang").write_text("format = ")
    window.preferences.set(folder=str(tmp_path))
    picker = window.pick_model()
    picker.search.setText("zzzbad")
    assert "not valid TOML" in picker.description.message
    picker.close()
    pick(window, "<b>zzz")
    assert window.session.model.states == ("x",)
    assert window.workspace.origin.path is None  # Save must not write over the lecturer's file


@pytest.mark.parametrize(("text", "value"), [("3e-5", Fraction(3, 10**5)), ("1/14", Fraction(1, 14)), ("0,5", 0.5)])
def test_the_field_takes_numbers_as_people_type_them(window, text, value):
    session = window.open_model("sir-births")
    row = window.inputs.form.rows["beta"]
    type_into(row.field, text)
    assert session.values["beta"] == value
    assert row.range.low <= value <= row.range.high
    row.reset.click()
    assert session.values["beta"] == open_project("sir-births").values["beta"]


def test_a_bad_number_is_explained_beside_its_field_and_changes_nothing(window):
    session = window.open_model("sir-births")
    row, before = window.inputs.form.rows["beta"], session.project
    type_into(row.field, "1.000,5")
    assert "is not a number" in row.notice.message
    assert session.project == before
    QTest.keyClick(row.field, Qt.Key.Key_Escape)
    assert row.notice.isHidden()


def test_the_wheel_changes_no_value(window):
    session = window.open_model("sirs-immigration")
    before = session.project
    for control in (
        window.inputs.form.rows["beta"].slider,
        window.inputs.scenarios.choice,
        window.inputs.solver.method,
    ):
        control.setFocus()
        buttons, phase = Qt.MouseButton.NoButton, Qt.ScrollPhase.NoScrollPhase
        event = QWheelEvent(
            QPointF(5, 5), QPointF(), QPoint(), QPoint(0, -120), buttons, Qt.KeyboardModifier.NoModifier, phase, False
        )
        QApplication.sendEvent(control, event)
    assert session.project == before


def test_a_range_can_be_edited_and_undone(window):
    session = window.open_model("sirs-immigration")
    row = window.inputs.form.rows["alpha"]
    before = row.range
    row.more.click()
    type_into(row.editor.high, "12")
    row.slider.setValue(row.slider.maximum())
    assert session.values["alpha"] == 12
    type_into(row.editor.low, "13")
    assert "below the highest" in row.editor.notice.message
    session.undo()
    session.undo()
    assert row.range == before


def test_new_names_appear_in_the_form_and_wait_for_values(window):
    session = window.open_model(Project(equations="S' = -beta*S*I\nI' = beta*S*I - gamma*I"))
    form = window.inputs.form
    assert (list(form.rows), session.model) == (["beta", "gamma", "S", "I"], None)
    for name, text in (("gamma", "1/4"), ("beta", "0,5"), ("S", "0.99"), ("I", "0.01")):
        assert form.rows[name].symbol in form.missing.message
        type_into(form.rows[name].field, text)
        window.wait_idle()
    assert shown_r0(window) == 2
    assert list(form.rows) == ["beta", "gamma", "S", "I"]


def test_a_value_can_be_given_while_the_equations_are_half_typed(window):
    session = window.open_model(Project(equations="x' = -a*x"))
    session.edit("Type", replace(session.project, equations="x' = -a*x + ("))
    window.wait_idle()
    type_into(window.inputs.form.rows["x"].field, "2")
    assert session.project.initial["x"].value == 2


def test_a_value_that_became_a_helper_can_be_removed(window):
    one = Quantity(Fraction(1))
    session = window.open_model(Project(equations="N = 2\nx' = -x/N", parameters={"N": one}, initial={"x": one}))
    assert "N" in window.inputs.form.unused.message
    window.inputs.form.remove.click()
    window.wait_idle()
    assert session.project.values == session.values == {"x": 1}


def test_a_fixed_step_shows_its_error(window):
    """Euler with a step of 1/2 gives 1/4 at t = 1, where e^-1 is 0.368."""
    window.open_model(Project(equations="x' = -x", initial={"x": Quantity(Fraction(1))}))
    solver = window.inputs.solver
    solver.method.picked.emit("euler")
    for name, text in (("until", "2"), ("step", "1/2"), ("points", "5")):
        type_into(solver.fields[name], text)
    window.wait_idle()
    assert "0.118 in x at t = 1," in solver.error.message


def test_time_can_be_frozen_where_the_user_likes(window):
    equations = "S' = 1 - S - (2 + t)*S*I\nI' = (2 + t)*S*I - I"
    window.open_model(Project(equations=equations, initial=dict.fromkeys("SI", Quantity(Fraction(1, 2)))))
    assert shown_r0(window) == 2
    type_into(window.columns.stability.frozen, "3")
    window.wait_idle()
    assert shown_r0(window) == 5


def test_a_slow_result_is_marked_as_out_of_date_and_never_shown_for_another_model(window, monkeypatch):
    session, column = window.open_model("sir-births"), window.columns.stability
    release = threading.Event()
    analyse = ui.session._analyse
    monkeypatch.setattr(ui.session, "_analyse", lambda *given: release.wait(60) and analyse(*given))
    session.set_values({"beta": 7})
    wait_until(lambda: "Out of date" in column.status.message)
    assert not (column.results.isEnabled() or session.analysis_current)
    session.open_project(open_project("sirs-logistic"))
    assert column.results.isHidden()
    release.set()
    window.wait_idle()
    assert (shown_r0(window), column.results.isEnabled(), column.status.message) == (2, True, "")


def test_the_routh_dialog_explains_a_zero_pivot_and_names_a_mistake(window):
    dialog = window.show_routh_dialog()
    type_into(dialog.field, "s^4 + s^3 + 2s^2 + 2s + 3")
    window.wait_idle()
    assert [row[0] for row in dialog.view.table.rows] == ["1", "1", "ε", "⇅ −3/ε", "⇅ 3"]
    assert dialog.view.notes.message
    type_into(dialog.field, "s^2 +")
    window.wait_idle()
    assert "column" in dialog.bar.notice.message
    assert dialog.results.isHidden()
