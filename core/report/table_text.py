"""A table for the clipboard: HTML for Word, and tab-separated text for a spreadsheet."""

import html
import re
from xml.etree import ElementTree

from core.report.csv_text import inert
from core.report.document import Cell, Math, Table, label_of, spans_of
from core.report.mathml import mathml
from core.report.omml import omml
from core.report.plain_text import cell_text, number_text, printable

_NUMBER = re.compile(r"[+-]?[0-9.]+(e[+-]?[0-9]+)?%?")
_OFFICE_MATH = "http://schemas.microsoft.com/office/2004/12/omml"


def table_tsv(table: Table) -> str:
    rows = [table.header, *table.rows] if table.header else table.rows
    return "".join("\t".join(map(_field, row)) + "\n" for row in rows)


def _field(cell: Cell) -> str:
    text = " ".join(cell_text(cell).split())
    if _NUMBER.fullmatch(signed := text.replace("−", "-")):
        return signed
    return "'" + text if text.startswith('"') else inert(text)  # a quote would open a field that hides a formula


def table_html(table: Table) -> str:
    rows = [("th", table.header)] * bool(table.header) + [("td", row) for row in table.rows]
    body = "".join("<tr>" + "".join(_html_cell(tag, cell) for cell in row) + "</tr>\n" for tag, row in rows)
    caption = f"<p>{_escaped(label_of(table))}</p>" if table.caption else ""
    return (
        f'<html xmlns:m="{_OFFICE_MATH}"><head><meta charset="utf-8"></head><body>{caption}'
        f'<table border="1" cellspacing="0" cellpadding="4" style="border-collapse:collapse">\n{body}</table>'
        "</body></html>"
    )


def _html_cell(tag: str, cell: Cell) -> str:
    text = cell_text(cell)
    if number_text(cell) or _NUMBER.fullmatch(text):
        return f"<{tag}>{text}</{tag}>"
    content = "".join(_html_formula(s.latex) if isinstance(s, Math) else _escaped(s) for s in spans_of(cell))
    if inert(text) != text:
        content = "&#8203;" + content  # spreadsheets also take HTML, and would calculate the cell
    return f"<{tag}>{content}</{tag}>"


def _html_formula(latex: str) -> str:
    """Word reads an equation from the comment that it writes itself; other programs see the text."""
    equation = re.sub(r' xmlns:\w+="[^"]*"|</?m:t(?: [^>]*)?>|<w:rPr>.*?</w:rPr>', "", omml(latex))
    text = _escaped(cell_text(Math(latex)))
    return f"<!--[if gte msEquation 12]>{equation}<![endif]--><![if !msEquation]>{text}<![endif]>"


def _escaped(text: str) -> str:
    return html.escape(printable(text)).replace("\n", "<br>")


def word_mathml(latex: str) -> str:
    """Word turns this text into an equation when it is pasted."""
    root = mathml(latex)
    root.set("xmlns", "http://www.w3.org/1998/Math/MathML")
    return '<?xml version="1.0"?>\n' + ElementTree.tostring(root, encoding="us-ascii").decode("ascii")
