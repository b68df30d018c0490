import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QColor, QGuiApplication, QPalette

from core.report.document import Formula, Heading, Math, Paragraph, Table, plain
from tests.sample_document import HOSTILE, LONG_SUM
from tests.ui.driver import wait_until
from ui.typeset.background import is_typesetting
from ui.typeset.clipboard import copy_as_latex, copy_table
from ui.typeset.document_view import DocumentView
from ui.typeset.formula import MATH_SCALE, FormulaLabel, font_px, formula_size

TABLE = Table(("=1+1", HOSTILE), ((Math(r"\beta"), Math(r"-3 \times 10^{-5}")), (Math(r"-\mu"), "a\tb")), "Values")


def settle():
    wait_until(lambda: not is_typesetting())


def shown(qtbot, widget, width=400, height=200):
    qtbot.addWidget(widget)
    widget.resize(width, height)
    widget.show()
    settle()
    return widget


def chapter(title, word="text"):
    return [Heading(title), *(plain(f"{word} {title} {n}") for n in range(30))]


def copied():
    return QGuiApplication.clipboard().text()


def test_a_label_breaks_to_its_width_and_follows_the_font_and_the_colours(qtbot):
    label = FormulaLabel()
    label.set_latex([LONG_SUM])
    wide = shown(qtbot, label, 1600).sizeHint().height()
    label.resize(300, 300)
    settle()
    narrow = label.sizeHint().height()
    font = label.font()
    font.setPixelSize(26)
    label.setFont(font)
    palette = QPalette(QColor("white"))
    palette.setColor(QPalette.ColorRole.WindowText, QColor("red"))
    label.setPalette(palette)
    settle()
    assert 0 < 2 * wide < narrow < label.sizeHint().height()
    image = label.grab().toImage()
    assert any(image.pixelColor(x, 20).green() < 60 < 200 < image.pixelColor(x, 20).red() for x in range(300))


def test_a_label_shrinks_a_fraction_before_it_names_its_parts(qtbot):
    fraction = r"\frac{(-1.25) \cdot (-0.1325) - 1 \cdot (-0.003375)}{-1.25}"
    label = FormulaLabel()
    label.set_latex([fraction + " = -0.1352"])
    px = font_px(label.font()) * MATH_SCALE
    shown(qtbot, label, round(0.72 * formula_size(fraction, px).width))
    assert label.sizeHint().height() < 0.72 * px * 4.2  # the fraction, and one line for the result


def test_a_label_shows_only_its_newest_lines_and_may_be_deleted_meanwhile(qtbot):
    label, gone = shown(qtbot, FormulaLabel()), FormulaLabel()
    gone.show()
    gone.set_latex([LONG_SUM + " + 1"])
    del gone
    label.set_latex([LONG_SUM + " + 2"])
    label.set_latex([])
    settle()
    assert label.sizeHint().height() == 0


def test_the_view_stays_on_its_place_when_blocks_are_replaced_or_come_above(qtbot):
    view = shown(qtbot, DocumentView())
    view.set_blocks(chapter("B") + chapter("C"))
    view.scroll_to(plain("text C 7"))
    settle()
    assert view.top_block == plain("text C 7")
    view.set_blocks(chapter("A") + chapter("B") + chapter("C", "new"))
    assert view.top_block == plain("text C 7")
    settle()
    assert view.top_block == plain("new C 7")


def test_the_keyboard_chooses_and_copies_a_whole_formula(qtbot):
    view = shown(qtbot, DocumentView())
    view.set_blocks([Heading("A"), Formula(LONG_SUM), TABLE])
    settle()
    for _ in range(2):
        qtbot.keyClick(view, Qt.Key.Key_Down)
    qtbot.keyClick(view, Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    assert copied() == LONG_SUM


def test_the_formula_under_the_pointer_copies_as_latex(qtbot):
    view = shown(qtbot, DocumentView())
    view.set_blocks([Paragraph((Math(r"\beta S I + \gamma"), " and ", Math(r"\mu")))])
    settle()
    view.menu_at(QPoint(25, 22)).actions()[0].trigger()
    assert copied() == r"\beta S I + \gamma"


@pytest.mark.usefixtures("qapp")
def test_a_table_copies_for_word_a_spreadsheet_and_latex_with_text_as_text():
    copy_table(TABLE)
    html = QGuiApplication.clipboard().mimeData().html()
    assert copied() == f"'=1+1\t{HOSTILE}\nβ\t-3e-5\n−μ\ta b\n"
    assert "<b>" not in html and ">=1+1" not in html and "<td>-3e-5</td>" in html and "<m:oMath>" in html
    copy_as_latex(TABLE)
    assert r"\begin{tabular}" in copied() and r"\(\beta\)" in copied() and r"\input" not in copied()
    QGuiApplication.clipboard().clear()
