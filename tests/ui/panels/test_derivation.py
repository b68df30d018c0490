from dataclasses import replace

import docx

from core.model.library import open_project
from core.report.document import Heading
from core.report.plain_text import block_text
from core.report.sections import build_sections, document_of, section_settings
from tests.sample_document import HOSTILE
from ui.report_dialog import ask_report

QUICK = ["model", "stability", "reproduction"]


def opened(window, **changes):
    project = replace(open_project("sirs-logistic"), **changes).with_settings("report", section_settings(QUICK))
    return window.open_model(project), window.show_tab("derivation")


def text_of(blocks):
    return "\n".join(map(block_text, blocks))


def test_the_tab_shows_the_reports_document_and_follows_the_values(window):
    session, panel = opened(window)
    report = document_of(session.project, build_sections(session.project, session.model, session.values, QUICK))
    assert text_of(panel.view.blocks) == text_of(report.blocks) and "9.40909" in text_of(report.blocks)
    session.set_values({"k": 5}, dragging=True)
    assert panel.bar.stale
    session.set_values({"k": 6})
    window.wait_idle()
    assert not panel.bar.stale and "k\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}6" in text_of(panel.view.blocks)


def test_sections_are_chosen_and_jumped_to_and_the_choice_is_undone(window):
    session, panel = opened(window)

    def chapters():
        window.wait_idle()
        return [block for block in panel.view.blocks if isinstance(block, Heading) and block.level == 1]

    panel.contents.aboutToShow.emit()
    next(action for action in panel.contents.actions() if action.text().startswith("2 ")).trigger()
    assert panel.view.top_block == chapters()[1]
    panel.sections.actions()[0].trigger()
    assert [block.number for block in chapters()] == ["1", "2"] and panel.view.top_block == chapters()[0]
    session.undo()
    assert len(chapters()) == 3


def test_the_dialog_writes_the_ticked_sections_in_the_other_language(window, tmp_path):
    session, _ = opened(window, name=HOSTILE)
    dialog = ask_report(session, window)
    dialog.boxes["model"].setChecked(False)
    dialog.language.choose("id")
    dialog.write(tmp_path / "r.docx")
    assert not dialog.save.isEnabled()
    window.wait_idle()
    paragraphs = docx.Document(tmp_path / "r.docx").paragraphs
    chapters = [paragraph.text for paragraph in paragraphs if paragraph.style.name == "Heading 1"]
    assert paragraphs[0].text == HOSTILE and chapters[1:] == ["2  Mereproduksi hasil ini"]
    assert "r.docx" in dialog.notice.text() and dialog.save.isEnabled()
    dialog.close()
