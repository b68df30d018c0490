import re

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel

from core.i18n import using_language
from core.model.build import build_model
from core.model.project import Project
from ui.lab.help import HelpDialog, topics
from ui.lab.practice import PracticePanel
from ui.panels import PANELS


def test_a_lesson_sets_the_model_and_view_at_each_step_and_goes_back(window):
    window.open_model("sir")
    window.start_lesson(window.lessons()[0])
    bar, session = window.lesson_bar, window.session
    window.wait_idle()
    assert session.analysis.r0.value == pytest.approx(0.08 / 0.105) and "0.762" in bar.text.text()
    session.set_values({"gamma": 0.5})
    bar.next.click()
    window.wait_idle()
    assert session.analysis.r0.value == pytest.approx(0.4 / 0.105)
    bar.go_to(3)
    assert session.practice
    bar.back.click()
    assert window.tabs.current == "bifurcation" and not session.practice
    bar.close_button.click()
    assert window.lesson_bar is None


def test_a_bad_lesson_in_the_lecturers_folder_gives_a_message(window, tmp_path):
    (tmp_path / "week.lesson").write_bytes(b"\xff\x00\x00\x81")
    window.preferences.set(folder=str(tmp_path))
    lesson = window.lessons()[-1]
    window.preferences.set(folder="")
    window.start_lesson(lesson)
    assert window.lesson_bar is None
    assert any("week.lesson" in label.text() for label in window.columns.banner.findChildren(QLabel))


def test_practice_hides_the_answers_and_marks_the_students(window, qtbot):
    session = window.open_model("sirs-immigration", "endemic")
    session.set_practice(True)
    window.tabs.show_tab("derivation")
    window.wait_idle()
    assert window.tabs.panel is None
    assert not [label.text() for label in window.findChildren(QLabel) if label.isVisible() and "4.5" in label.text()]
    panel = window.findChild(PracticePanel)
    for question, text in (("r0", "4,55"), ((0, 0), "1"), ((1, 0), "7"), ("right", "1")):
        qtbot.keyClicks(panel.fields[question].edit, text)
    qtbot.keyClick(panel.fields["right"].edit, Qt.Key.Key_Return)
    window.wait_idle()
    marks = {question: field.mark.outcome for question, field in panel.fields.items() if field.mark}
    assert marks == {"r0": "right", (0, 0): "right", (1, 0): "wrong", "right": "right"}
    session.set_values({"beta": 0.002})
    assert panel.fields["r0"].mark is None
    window.wait_idle()
    assert panel.fields["r0"].mark.outcome == "wrong" and panel.fields[1, 0].edit.text() == "7"


def test_every_tab_has_its_help_in_both_languages():
    english = topics()
    with using_language("id"):
        indonesian = topics()
    assert list(english) == list(indonesian) and set(PANELS) <= set(english)
    assert "Ctrl+R" in english["keys"].markdown.replace("⌘", "Ctrl+")
    example = "\n".join(re.findall(r"^    (.+)", english["model"].markdown, re.MULTILINE))
    assert build_model(Project(equations=example)).states == ("S", "I", "R")


def test_help_opens_on_the_present_tab_and_is_searched(window):
    window.open_model("sir")
    window.show_tab("phase")
    window.menus.by_key["help"].trigger()
    dialog = window.findChild(HelpDialog)
    assert dialog.page.toPlainText().startswith("Phase plane")
    dialog.search.setText("lasalle")
    assert dialog.page.toPlainText().startswith("Lyapunov functions")
    dialog.close()


@pytest.mark.parametrize("code", ["en", "id"])
def test_the_whole_text_of_every_lesson_step_is_in_sight(window, code):
    window.set_language(code)
    window.open_model("sir")
    for lesson in window.lessons():
        for step in range(1, len(lesson.steps)):
            window.start_lesson(lesson, step)
            window.wait_idle()
            text = window.lesson_bar.text
            assert text.heightForWidth(text.width()) <= text.visibleRegion().boundingRect().height(), (lesson.id, step)
