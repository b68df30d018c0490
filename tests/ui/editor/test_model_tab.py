from fractions import Fraction

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QTextCursor

from core.model.files import read_project, write_project
from core.model.library import open_project
from core.model.project import Project
from core.report.figure import Box
from core.report.plain_text import block_text

SIR = "dS/dt = Λ − βSI − μS\ndI/dt = βSI − (γ + μ)I\ndR/dt = γI − μR"


@pytest.fixture
def panel(window):
    window.open_model(Project())
    return window.show_tab("model")


def enter(window, text, replace=True):
    box = window.tabs.panels["model"].equations
    if replace:
        box.edit.selectAll()
    else:
        box.edit.moveCursor(QTextCursor.MoveOperation.End)
    box.edit.insertPlainText(text)
    box.commit()
    window.wait_idle()
    return window.session


def press(window, remarks, label):
    remarks.buttons[label].click()
    window.wait_idle()


def test_pasted_equations_run_at_once(window, panel):
    session = enter(window, SIR)
    assert (session.model.states, session.model.parameters) == (("S", "I", "R"), ("Lambda", "beta", "mu", "gamma"))
    assert session.trajectory.complete
    assert session.analysis.r0.value == pytest.approx(2.5)
    assert set(window.inputs.form.rows) == set(session.values)
    assert panel.preview.lines[0] == r"\frac{dS}{dt} = \Lambda - \beta S I - \mu S"
    assert "Trial values were given to Λ, β, μ, γ" in panel.equations.status.text
    assert "βSI = β·S·I" in panel.equations.rulings.text
    assert "Used only once: Λ." in panel.equations.rulings.text


def test_typing_is_taken_after_a_pause_and_undone_by_the_keyboard(window, panel, qtbot):
    edit = panel.equations.edit
    qtbot.keyClicks(edit, "x' = -k*x")
    window.wait_idle()
    assert window.session.model.parameters == ("k",)
    qtbot.keyClick(edit, Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
    window.wait_idle()
    assert (edit.text, window.session.project.parameters) == ("", {})
    window.session.redo()
    window.wait_idle()
    assert (edit.text, window.session.model.parameters) == ("x' = -k*x", ("k",))


def test_half_typed_names_do_not_pile_up(window, panel):
    enter(window, "x' = -x*")
    for letter in "beta":
        session = enter(window, letter, replace=False)
    assert list(session.project.parameters) == ["beta"]


def test_a_given_value_survives_a_typo(window, panel):
    enter(window, SIR).set_values({"gamma": Fraction(1, 14), "R": 7})
    for slip in (SIR.replace("γ", "g"), SIR.replace("dR/dt = γI − μR", "R = γI"), SIR + " +", ""):
        enter(window, slip)
    session = enter(window, SIR)
    assert (session.values["gamma"], session.values["R"]) == (Fraction(1, 14), 7)
    assert set(session.project.values) == set(session.values)


def test_a_mistake_is_underlined_and_mended(window, panel):
    enter(window, "𝑆' = −𝛽𝑆\n𝐼' = 𝛽(𝑆 − 𝐼]")
    assert [mark.cursor.selectedText() for mark in panel.equations.edit.extraSelections()] == ["]"]
    assert "line 2, column 13" in panel.equations.status.text
    press(window, panel.equations.status, "Write )")
    assert window.session.model.states == ("S", "I")
    assert panel.equations.edit.extraSelections() == []


def test_a_ruling_can_be_reversed(window, panel):
    enter(window, "S' = pi - S")
    press(window, panel.equations.rulings, "Make π a parameter")
    assert window.session.model.parameters == ("pi",)


def test_pasted_values_move_to_the_form(window, panel):
    enter(window, SIR + "\nβ = 3×10^-4, γ = 1/14\nS(0) = 990, I(0) = 10\n")
    press(window, panel.equations.status, "Move to the form")
    values = window.session.values
    assert [values[name] for name in ("beta", "gamma", "S", "I", "R")] == [
        Fraction(3, 10000),
        Fraction(1, 14),
        990,
        10,
        0,
    ]
    assert panel.equations.edit.text.strip() == SIR


def test_unfinished_equations_are_saved(window, panel, tmp_path):
    write_project(enter(window, "S' = (a +").project, tmp_path / "x.ambang")
    window.open_model(read_project(tmp_path / "x.ambang"))
    assert panel.equations.edit.text == "S' = (a +"
    assert "never closed" in panel.equations.status.text


def test_editing_a_built_in_model_edits_a_copy(window, panel):
    original = open_project("sir-delay")
    window.open_model("sir-delay")
    window.show_tab("model")
    project = enter(window, "D' = d*I", replace=False).project
    assert (project.name, panel.name.text()) == (original.name + " (copy)",) * 2
    assert "changed copy" in project.notes[0]
    assert project.parameters["beta"] == original.parameters["beta"]
    window.session.undo()
    assert (window.session.project.name, panel.equations.edit.text) == (original.name, original.equations)


def test_new_infections_and_history_are_shown_and_changed(window, panel, qtbot):
    def retype(field, text):
        field.selectAll()
        qtbot.keyClicks(field, text)
        qtbot.keyClick(field, Qt.Key.Key_Return)
        window.wait_idle()

    session, page = window.open_model("si-vertical"), panel.infection
    panel.show_page("infection")
    window.show_tab("model")
    assert [state for state, box in page.boxes.items() if box.isChecked()] == ["I"]
    inferred = page.new_infections.fields["I"].text()
    retype(page.new_infections.fields["I"], "omeg*I")
    assert "Did you mean “omega”" in page.notice.message
    assert not session.project.new_infections
    retype(page.new_infections.fields["I"], f"omega*Lambda*I + {inferred}")
    assert session.analysis.r0.value == pytest.approx((0.3 + 0.04 * 1000 / 1001) / 0.37)
    page.infer.click()
    window.wait_idle()
    assert session.analysis.r0.value == pytest.approx(0.570858)

    window.open_model("sir-delay")
    panel.show_page("infection")
    window.show_tab("model")
    retype(page.history.fields["I"], "0")
    assert session.model.history == (("I", 0),)
    page.boxes["R"].click()
    window.wait_idle()
    assert session.model.infected == ("I", "R")
    enter(window, "x' = -x")
    for _ in range(2):
        press(window, panel.equations.status, "Drop this choice")
    assert session.model.states == ("x",)


def test_the_diagram_and_the_checks(window, panel):
    panel.show_page("diagram")
    enter(window, SIR.replace("γI − μR", "δI − μR"))
    assert [layer.text for layer in panel.figures()["flow-diagram"].layers if isinstance(layer, Box)] == ["S", "I", "R"]
    assert "one of them has a slip" in block_text(panel.checks.blocks[0])
    assert panel.strip.buttons["checks"].text() == "Checks ⚠ 1"


def test_name_and_notes(window, panel, qtbot):
    qtbot.keyClicks(panel.name, "<b>mine")
    panel.about.boxes["notes"].insertPlainText("one\n\ntwo")
    assert (window.session.project.name, window.session.project.notes) == ("<b>mine", ("one", "two"))
    window.session.undo()
    assert panel.about.boxes["notes"].text == ""
