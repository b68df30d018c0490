"""The document as a Word file, with native equations, real tables, and numbers that Word can renew."""

import io
from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

import docx
from docx.enum.table import WD_CELL_VERTICAL_ALIGNMENT, WD_TABLE_ALIGNMENT
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement, parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Cm, Pt, RGBColor

from core import __version__
from core.jobs import Progress
from core.report.breaking import INDENT, fit_formula, fit_spans
from core.report.document import (
    Cell,
    Document,
    Formula,
    Heading,
    Math,
    Paragraph,
    Picture,
    Spans,
    Table,
    caption_word,
    label_of,
)
from core.report.omml import omml
from core.report.plain_text import number_text, printable
from core.report.table_fit import PADDING, FittedTable, fit_table

_POINTS = 11
_WIDTH = 41.2
"""Of the text, in em: 16 cm at 11 pt."""
_WIDER = 1.3
"""Word's and LibreOffice's formulas against the font in which they are measured."""
_WIDER_IN_CELL = 1.42
_LOCALES = {"en": "en-GB", "id": "id-ID"}
_SIZES = {"Normal": _POINTS, "Title": 19, "Heading 1": 15, "Heading 2": 12.5, "Heading 3": _POINTS, "Caption": 10}


def word_bytes(document: Document, png_of: Callable[[Picture], tuple[bytes, float]], progress: Progress) -> bytes:
    """`png_of` gives a picture and its width in cm."""
    word = _blank(document)
    word.add_paragraph(printable(document.title), "Title").alignment = WD_ALIGN_PARAGRAPH.CENTER
    for place, block in enumerate(document.blocks):
        progress.report(place / len(document.blocks))
        if isinstance(block, Heading):
            word.add_heading(printable(label_of(block)), min(max(block.level, 1), 3))
        elif isinstance(block, Paragraph):
            paragraph = word.add_paragraph()
            _fill(paragraph, fit_spans(block.spans, _WIDTH / _WIDER))
            if any(isinstance(following, Formula) for following in document.blocks[place + 1 : place + 2]):
                paragraph.paragraph_format.keep_with_next = True
        elif isinstance(block, Formula):
            _add_formula(word, block.latex)
        elif isinstance(block, Table):
            _add_caption(word, block)
            # LibreOffice sets every formula at 12 pt, and clips it in a narrower cell.
            for part in fit_table(_with_plain_numbers(block), _WIDTH, math_scale=_WIDER_IN_CELL, scales=(1.0,)):
                _add_table(word, part)
        else:
            _add_picture(word, block, *png_of(block))
    file = io.BytesIO()
    word.save(file)
    return file.getvalue()


def _blank(document: Document) -> Any:
    word = docx.Document()
    properties = word.core_properties
    properties.title, properties.language = printable(document.title)[:250], _LOCALES[document.language]
    properties.author = properties.last_modified_by = ""
    properties.comments = f"Ambang {__version__}"
    properties.created = properties.modified = datetime.now(UTC)
    page = word.sections[0]
    page.page_width, page.page_height = Cm(21), Cm(29.7)
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Cm(2.5)
    page.footer.paragraphs[0].alignment = WD_ALIGN_PARAGRAPH.CENTER
    _add_field(page.footer.paragraphs[0], "PAGE", "1")
    for name, size in _SIZES.items():
        style = word.styles[name]
        for themed in style.element.xpath(".//w:rFonts | .//w:pBdr"):
            themed.getparent().remove(themed)
        style.font.name, style.font.size, style.font.color.rgb = "Times New Roman", Pt(size), RGBColor(0, 0, 0)
        style.font.bold = name not in ("Normal", "Caption")
        style.paragraph_format.space_after, style.paragraph_format.line_spacing = Pt(6), 1.05
    for element in word.styles.element.xpath(".//w:docDefaults//w:lang"):
        element.set(qn("w:val"), _LOCALES[document.language])
    for element in word.settings.element.xpath(".//w:compatSetting[@w:name='compatibilityMode']"):
        element.set(qn("w:val"), "15")
    return word


def _fill(paragraph: Any, spans: Spans) -> None:
    for span in spans:
        if isinstance(span, Math):
            paragraph._p.append(parse_xml(omml(span.latex)))
        else:
            paragraph.add_run(printable(span))


def _add_formula(word: Any, latex: str) -> None:
    lines = fit_formula(latex, (_WIDTH - 2) / _WIDER)
    for line in lines:
        paragraph = word.add_paragraph()
        paragraph.paragraph_format.left_indent = Pt(_POINTS * (2 + INDENT * line.continued))
        paragraph.paragraph_format.space_after = Pt(6 if line is lines[-1] else 2)
        settings = '<m:oMathParaPr><m:jc m:val="left"/></m:oMathParaPr>'
        paragraph._p.append(parse_xml(f"<m:oMathPara {nsdecls('m')}>{settings}{omml(line.latex)}</m:oMathPara>"))


def _add_field(paragraph: Any, code: str, shown: str) -> None:
    field = OxmlElement("w:fldSimple", {qn("w:instr"): code})
    field.append(paragraph.add_run(shown)._r)
    paragraph._p.append(field)


def _add_caption(word: Any, block: Table | Picture) -> None:
    if not block.caption:
        return
    paragraph = word.add_paragraph(style="Caption")
    paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER
    paragraph.paragraph_format.keep_with_next = isinstance(block, Table)
    paragraph.paragraph_format.space_before = Pt(10 if isinstance(block, Table) else 0)
    if block.number:
        paragraph.add_run(caption_word(block) + " ")
        _add_field(paragraph, rf"SEQ {caption_word(block)} \* ARABIC", block.number)
        paragraph.add_run(". ")
    paragraph.add_run(printable(block.caption))


def _add_picture(word: Any, picture: Picture, png: bytes, width: float) -> None:
    paragraph = word.add_paragraph()
    paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER
    paragraph.paragraph_format.keep_with_next = bool(picture.caption)
    shape = paragraph.add_run().add_picture(io.BytesIO(png), width=Cm(width))
    shape._inline.docPr.set("descr", printable(picture.caption))
    _add_caption(word, picture)


def _with_plain_numbers(table: Table) -> Table:
    def plain(cell: Cell) -> Cell:
        number = number_text(cell)
        return number.replace("-", "−") if number and "e" not in number else cell

    return replace(table, rows=tuple(tuple(map(plain, row)) for row in table.rows))


def _add_table(word: Any, fitted: FittedTable) -> None:
    rows = [fitted.header, *fitted.rows] if fitted.header else list(fitted.rows)
    widths = [Pt((width + 2 * PADDING) * _POINTS) for width in fitted.widths]
    table = word.add_table(len(rows), len(widths), "Table Grid")
    table.alignment, table.autofit = WD_TABLE_ALIGNMENT.CENTER, False
    for column, width in zip(table.columns, widths, strict=True):
        column.width = width
    for place, (row, cells) in enumerate(zip(table.rows, rows, strict=True)):
        row._tr.get_or_add_trPr().append(OxmlElement("w:cantSplit"))
        if place == 0 and fitted.header:
            row._tr.get_or_add_trPr().append(OxmlElement("w:tblHeader"))
        for cell, spans, width, centred in zip(row.cells, cells, widths, fitted.centred, strict=True):
            cell.width, cell.vertical_alignment = width, WD_CELL_VERTICAL_ALIGNMENT.CENTER
            paragraph = cell.paragraphs[0]
            paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER if centred else WD_ALIGN_PARAGRAPH.LEFT
            paragraph.paragraph_format.space_before = paragraph.paragraph_format.space_after = Pt(2)
            paragraph.paragraph_format.keep_with_next = place < len(rows) - 1 and (place == 0 or len(rows) <= 9)
            # A formula with nothing beside it would be set as a display, centred and at full height.
            _fill(paragraph, (*spans, "\N{ZERO WIDTH SPACE}") if spans and isinstance(spans[-1], Math) else spans)
    gap = word.add_paragraph().paragraph_format  # without a paragraph between them, Word joins two tables
    gap.space_after, gap.line_spacing = Pt(0), Pt(7)
