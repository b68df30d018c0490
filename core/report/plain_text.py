"""Blocks as text with no markup: for a spreadsheet, a screen reader or a plain editor."""

import re
from xml.etree.ElementTree import Element

from core.report.document import Block, Cell, Formula, Math, Paragraph, Table, label_of, spans_of
from core.report.mathml import RELATIONS, mathml

_NUMBER = re.compile(r"\s*([+-]?[0-9.]+)\s*(?:\\times\s*10\^\{?([+-]?[0-9]+)\}?)?\s*(?:\\(%))?\s*")
_ACCENTS = {"˙": "\u0307", "¯": "\u0304", "―": "\u0304", "^": "\u0302", "~": "\u0303"}


def printable(text: str) -> str:
    """Without the control characters that XML, TeX and PDF refuse."""
    text = re.sub(r"\r\n?|[\u2028\u2029]", "\n", text).replace("\t", " ")
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufeff\ufffe\uffff]", "", text)


def number_text(cell: Cell) -> str | None:
    """A cell that holds only a number, as a spreadsheet reads it."""
    spans = spans_of(cell)
    if len(spans) == 1 and isinstance(spans[0], Math) and (match := _NUMBER.fullmatch(spans[0].latex)):
        return match[1] + (f"e{match[2]}" if match[2] else "") + (match[3] or "")
    return None


def cell_text(cell: Cell) -> str:
    return number_text(cell) or "".join(
        formula_text(span.latex) if isinstance(span, Math) else printable(span) for span in spans_of(cell)
    )


def formula_text(latex: str) -> str:
    """On one line, as one would type it: (βΛ)/(μ + γ)."""
    try:
        return " ".join(_linear(mathml(latex)).split())
    except Exception:  # latex2mathml's errors share no base class
        return latex


def block_text(block: Block) -> str:
    if isinstance(block, Paragraph):
        return cell_text(block.spans)
    if isinstance(block, Formula):
        return formula_text(block.latex)
    if isinstance(block, Table):
        rows = ["; ".join(map(cell_text, row)) for row in (block.header, *block.rows)]
        return "\n".join(filter(None, [label_of(block), *rows]))
    return label_of(block)


def _linear(element: Element) -> str:
    parts, text = [_linear(child) for child in element], element.text or ""
    match element.tag:
        case "mfrac":
            return f" {_grouped(parts[0])}/{_grouped(parts[1])} "
        case "msqrt":
            return f"√({''.join(parts)})"
        case "mroot":
            return f"({parts[0]})^(1/{parts[1]})"
        case "mover" if parts[1] in _ACCENTS:
            return parts[0] + _ACCENTS[parts[1]]
        case "msub" | "munder" | "msup" | "mover" | "msubsup" | "munderover":
            marks = "^" if element.tag in ("msup", "mover") else "_^"
            scripts = [
                part.replace("∗", "*") if part in ("∗", "′") else mark + _grouped(part) + " "
                for mark, part in zip(marks, parts[1:], strict=False)
            ]
            return parts[0].rstrip() + "".join(scripts)
        case "mtable" | "mtr":
            return ("; " if element.tag == "mtable" else ", ").join(parts)
        case "mspace":
            return " "
        case "mo" if text in RELATIONS or element.get("form") == "infix":
            return f" {text} "
    return f" {text} " if element.get("class") == "function" else text.replace(",", ", ") + "".join(parts)


def _grouped(text: str) -> str:
    text = text.strip()
    return text if re.fullmatch(r"[0-9.]+|\w(_\w+)?", text) else f"({text})"
