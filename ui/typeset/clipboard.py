"""Copies formulas, tables and text in the forms that Word, a spreadsheet and a TeX editor take."""

from functools import partial

from PySide6.QtCore import QMimeData
from PySide6.QtGui import QGuiApplication, QImage
from PySide6.QtWidgets import QMenu

from core.i18n import tr
from core.report.document import Block, Formula, Math, Paragraph, Picture, Table, spans_of
from core.report.plain_text import block_text, formula_text
from core.report.table_text import table_html, table_tsv, word_mathml
from core.report.tex_writer import tex_blocks

_MOST_LISTED = 30


def copy_table(table: Table) -> None:
    """Word takes the HTML, with formulas as its own equations; what takes no HTML gets tab-separated text."""
    data = QMimeData()
    data.setHtml(table_html(table))
    data.setText(table_tsv(table))
    QGuiApplication.clipboard().setMimeData(data)


def copy_table_for_spreadsheet(table: Table) -> None:
    _copy_text(table_tsv(table))


def copy_as_latex(*blocks: Block) -> None:
    _copy_text(tex_blocks(blocks))


def copy_block(block: Block) -> None:
    """In the form that is most often wanted."""
    if isinstance(block, Table):
        copy_table(block)
    elif isinstance(block, Picture):
        from ui.plots.export import figure_bytes

        QGuiApplication.clipboard().setImage(QImage.fromData(figure_bytes(block.figure, "png")))
    else:
        _copy_text(block.latex if isinstance(block, Formula) else block_text(block))


def add_table_actions(menu: QMenu, table: Table) -> None:
    menu.addAction(tr("Copy table for Word"), partial(copy_table, table))
    menu.addAction(tr("Copy table for a spreadsheet"), partial(copy_table_for_spreadsheet, table))
    menu.addAction(tr("Copy table as LaTeX"), partial(copy_as_latex, table))


def add_copy_actions(menu: QMenu, block: Block, formula: str | None, document: tuple[Block, ...]) -> None:
    """`formula` is the one that the pointer is on; without it, those of the block are listed."""
    if formula := block.latex if isinstance(block, Formula) else formula:
        menu.addAction(tr("Copy formula as LaTeX"), partial(_copy_text, formula))
        menu.addAction(tr("Copy formula for Word"), lambda: _copy_text(word_mathml(formula)))
    elif formulas := _formulas(block):
        listed = menu.addMenu(tr("Copy formula as LaTeX"))
        for latex in formulas[:_MOST_LISTED]:
            listed.addAction(formula_text(latex)[:60].replace("&", "&&"), partial(_copy_text, latex))
    if isinstance(block, Table):
        add_table_actions(menu, block)
    elif isinstance(block, Picture):
        menu.addAction(tr("Copy picture"), partial(copy_block, block))
    elif not isinstance(block, Formula):
        menu.addAction(tr("Copy text"), partial(copy_block, block))
        menu.addAction(tr("Copy text as LaTeX"), partial(copy_as_latex, block))
    menu.addSeparator()
    menu.addAction(tr("Copy all as LaTeX"), partial(copy_as_latex, *document))


def _formulas(block: Block) -> list[str]:
    cells = [cell for row in (block.header, *block.rows) for cell in row] if isinstance(block, Table) else []
    cells = [block.spans] if isinstance(block, Paragraph) else cells
    return list(dict.fromkeys(span.latex for cell in cells for span in spans_of(cell) if isinstance(span, Math)))


def _copy_text(text: str) -> None:
    QGuiApplication.clipboard().setText(text)
