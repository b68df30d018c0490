import csv

import pytest
from PySide6.QtCore import Qt

from core.model.files import write_project
from core.report.palette import colour
from tests.ui.driver import wait_until
from tests.ui.plots.files import pdf_page, pdf_text, pixels, png_size_and_dpi, svg_texts
from ui.plots.dialog import ExportDialog
from ui.plots.export_all import export_all

PAPERS = ["sirs-immigration", "sir-nonlinear", "sirs-logistic", "si-vertical", "siri-crowding", "sir-delay"]


def opened(view):
    view.export()
    return view.findChildren(ExportDialog)[-1]


def enter(qtbot, field, text):
    field.selectAll()
    qtbot.keyClicks(field, text)
    qtbot.keyClick(field, Qt.Key_Return)


def save(window, dialog, path, monkeypatch):
    monkeypatch.setattr("ui.plots.dialog.ask_path", lambda *_: path)
    dialog.fields["format"].picked.emit(path.suffix[1:])
    dialog.save_button.click()
    wait_until(lambda: not window.findChildren(ExportDialog))
    return path.read_bytes()


@pytest.mark.parametrize("paper", PAPERS)
def test_each_paper_exports_in_all_three_formats(window, paper, tmp_path, monkeypatch):
    session = window.open_model(paper)
    view, states = window.show_tab("time").view, session.model.states
    png, svg, pdf = (save(window, opened(view), tmp_path / f"a.{end}", monkeypatch) for end in ("png", "svg", "pdf"))
    assert png_size_and_dpi(png) == (1890, 1181, 300)
    assert all((pixels(png) == int(colour(index)[1:], 16)).sum() > 1000 for index in range(len(states)))
    assert {*states, "Time t", "Population"} <= set(svg_texts(svg))
    assert all(f'stroke="{colour(index)}"'.encode() in svg for index in range(len(states)))
    assert pdf_page(pdf) == pytest.approx((453.5, 283.5), abs=0.6) and "Population" in (pdf_text(pdf) or "Population")
    monkeypatch.setattr("ui.plots.saving.ask_path", lambda *_: tmp_path / "a.csv")
    view.save_data()
    window.wait_idle()
    header, first, *rows = csv.reader((tmp_path / "a.csv").read_text(encoding="utf-8-sig").splitlines())
    assert header == ["Time t", *states] and len(rows) == session.project.solver.points - 1
    assert list(map(float, first)) == [0, *(float(session.values[state]) for state in states)]


def test_the_choices_are_previewed_saved_and_used_by_the_command(window, qtbot, tmp_path, ambang):
    session = window.open_model("sir-delay")
    dialog = opened(window.show_tab("time").view)
    enter(qtbot, dialog.fields["width"], "1")
    assert "at least 4" in dialog.notice.message and not dialog.save_button.isEnabled()
    enter(qtbot, dialog.fields["width"], "10,0")
    enter(qtbot, dialog.fields["y_label"], r"\beta_{vh}")
    dialog.fields["monochrome"].click()
    window.wait_idle()
    preview = pixels(dialog.preview.image)
    assert preview.shape[0] == preview.shape[1] and (preview == (preview & 0xFF) * 0x010101).all()
    dialog.reject()
    write_project(session.project, tmp_path / "a.ambang")
    assert ambang("plot", tmp_path / "a.ambang", "-o", tmp_path / "a.svg")[0] == 0
    svg = (tmp_path / "a.svg").read_bytes()
    assert {"β", "vh"} <= set(svg_texts(svg)) and b'width="10cm"' in svg and colour(0).encode() not in svg


def test_a_file_that_cannot_be_written_leaves_the_dialog_open(window, tmp_path, monkeypatch):
    window.open_model("sir")
    dialog = opened(window.show_tab("time").view)
    (tmp_path / "file").touch()
    monkeypatch.setattr("ui.plots.dialog.ask_path", lambda *_: tmp_path / "file" / "a.png")
    dialog.save_button.click()
    window.wait_idle()
    assert dialog.isVisible() and "a.png" in dialog.notice.message and dialog.save_button.isEnabled()


def test_export_all_writes_also_the_tabs_that_were_never_opened(window, tmp_path, monkeypatch):
    session = window.open_model("sirs-immigration")
    session.set_settings("export", {"dpi": 60})
    monkeypatch.setattr("ui.plots.export_all.ask_folder", lambda *_: tmp_path)
    dialog = export_all(session, window)
    for kind, box in dialog.kinds.items():
        box.setChecked(kind in ("time", "phase", "roots", "diagram", "compare", "fit"))
    for _ in range(2):
        dialog.start_button.click()
        window.wait_idle()
    first, second = sorted(tmp_path.iterdir())
    plots = [
        f"{name}.{end}"
        for name in ("time", "phase", "roots-1", "roots-2", "compare")
        for end in ("png", "svg", "pdf", "csv")
    ]
    expected = {*plots, "diagram.png", "diagram.svg", "diagram.pdf"}
    assert {path.name for path in first.iterdir()} == {path.name for path in second.iterdir()} == expected
    assert png_size_and_dpi((first / "phase.png").read_bytes())[2] == 60
    assert "23 files" in dialog.notice.message and "Left out: Fit" in dialog.notice.message
    assert "phase" not in window.tabs.panels
