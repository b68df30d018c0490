from dataclasses import replace

import openpyxl
import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent, QGuiApplication

from core.fit.result import saved_fit
from core.model.library import open_project
from core.report.document import Paragraph
from core.report.figure import Band, Curve, Points

COUNTS = (3, 8, 26, 76, 225, 298, 258, 233, 189, 128, 68, 29)


def layers(panel, kind):
    return [layer for layer in panel.plot.figure.layers if isinstance(layer, kind)]


def words(panel):
    return " ".join(block.spans[0] for block in panel.results.blocks if isinstance(block, Paragraph))


@pytest.fixture
def empty(window):
    window.open_model(replace(open_project("boarding-school"), settings={}))
    return window.show_tab("fit")


def test_from_pasted_cells_to_an_applied_fit_and_back(window, empty, qtbot):
    panel, session = empty, window.session
    assert panel.welcome.isVisible() and not panel.fit_button.isVisible()
    rows = "".join(f"{day:02}/02/1978\t{count}\n" for day, count in enumerate(COUNTS, 1))
    QGuiApplication.clipboard().setText("Tanggal\t<b>Sakit</b>\n" + rows)
    panel.paste_button.click()
    window.wait_idle()
    assert "01/02/1978" in panel.questions.notice.message
    panel.questions.buttons[0].click()
    qtbot.keyClicks(panel.table_page.start, "-1\r")
    window.wait_idle()
    preview = panel.table_page.grid.model()
    assert [preview.index(2, column).data() for column in range(3)] == ["3", "03/02/1978", "26"]
    assert not panel.questions.isVisible()

    panel.match_page.add.click()
    window.wait_idle()
    assert layers(panel, Points)[0].y.tolist() == list(COUNTS)
    peak = layers(panel, Curve)[0].y.max()
    session.set_values({"beta": 2})
    window.wait_idle()
    assert layers(panel, Curve)[0].y.max() > 1.2 * peak

    for row in (0, 1):
        panel.estimate_page.grid.item(row, 0).setCheckState(Qt.CheckState.Checked)
    panel.fit_button.click()
    window.wait_idle()
    assert panel.results.isVisible() and "AIC" in words(panel) and layers(panel, Band)
    assert set(panel.figures()) == {"fit", "fit-residuals"}
    before = session.values
    panel.apply_button.click()
    window.wait_idle()
    assert [session.values[name] for name in ("beta", "gamma")] == pytest.approx([1.67, 0.44], rel=0.02)
    assert layers(panel, Band) and not panel.apply_button.isEnabled()
    session.undo()
    assert session.values == before


def test_a_fit_goes_out_of_date_and_comes_back_with_undo(window):
    session = window.open_model("boarding-school")
    panel = window.show_tab("fit")
    panel.fit_button.click()
    window.wait_idle()
    session.set_values({"N": 900})
    window.wait_idle()
    assert "out of date" in words(panel) and not layers(panel, Band) and not panel.apply_button.isEnabled()
    session.undo()
    window.wait_idle()
    assert "out of date" not in words(panel) and panel.apply_button.isEnabled()
    assert any(
        isinstance(layer, Points) and 298 in layer.y for layer in window.show_tab("time").figures()["time"].layers
    )


def test_a_cancelled_fit_leaves_nothing_and_neither_does_one_for_another_model(window):
    session = window.open_model("boarding-school")
    panel = window.show_tab("fit")
    panel.fit_button.click()
    panel.bar.cancel()
    window.wait_idle()
    assert saved_fit(session.project) is None and panel.fit_button.isEnabled()
    panel.fit_button.click()
    window.open_model("sir")
    assert saved_fit(session.project) is None


def test_a_dropped_workbook_asks_for_its_sheet_and_a_bad_paste_loses_nothing(window, empty, tmp_path):
    book = openpyxl.Workbook()
    for sheet, first in ((book.active, 1), (book.create_sheet("R&D"), 7)):
        for row in (["t", "I"], [0, first], [1, 9]):
            sheet.append(row)
    book.save(tmp_path / "cases.xlsx")
    mime = QMimeData()
    mime.setUrls([QUrl.fromLocalFile(tmp_path / "cases.xlsx")])
    empty.dropEvent(
        QDropEvent(QPointF(), Qt.DropAction.CopyAction, mime, Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier)
    )
    window.wait_idle()
    empty.questions.buttons[1].click()
    window.wait_idle()
    assert layers(empty, Points)[0].y.tolist() == [7, 9]
    QGuiApplication.clipboard().setText("just words")
    empty.paste()
    window.wait_idle()
    assert "no rows" in empty.questions.notice.message and layers(empty, Points)
    empty.remove_button.click()
    window.wait_idle()
    assert empty.welcome.isVisible() and not window.session.settings("fit")


def test_bounds_and_formulas_are_checked_where_they_are_typed(window, qtbot):
    session = window.open_model("boarding-school")
    panel = window.show_tab("fit")
    page = panel.estimate_page
    page.grid.item(0, 1).setText("9")
    assert "lower bound" in page.notice.message and page.grid.item(0, 1).text() == "0"
    page.grid.item(4, 2).setText("12,5")
    assert session.settings("fit")["free"][-1] == {"name": "I", "low": 0, "high": 12.5}
    qtbot.keyClicks(panel.match_page.rows[0].expression.lineEdit(), " + Q\r")
    window.wait_idle()
    assert "“Q”" in panel.questions.notice.message
