"""The document as LaTeX that pdflatex compiles as it stands."""

from collections.abc import Callable, Iterable

from core.i18n import tr
from core.report.breaking import fit_formula, fit_spans
from core.report.document import Block, Cell, Document, Formula, Heading, Math, Paragraph, Picture, Table, spans_of
from core.report.latex_atoms import tokens
from core.report.table_fit import PADDING, FittedTable, Row, fit_table
from core.report.tex_text import tex_math, tex_text

_WIDTH = 41.4
"""Of the text, in em: 16 cm at 11 pt."""
_WIDER = 1.13
"""Computer Modern against the font in which formulas are measured."""
_SHORT_ROWS, _SHORT_CHARACTERS = 12, 1500
_SECTIONS = {1: "section", 2: "subsection"}
_SIZES = {1.0: "", 0.9: r"\small", 0.8: r"\footnotesize"}

_PREAMBLE = r"""\documentclass[11pt,a4paper,fleqn]{article}
\usepackage[margin=2.5cm]{geometry}
\IfFileExists{lmodern.sty}{\usepackage[T1]{fontenc}\usepackage{lmodern}}{}
\usepackage{amsmath,amssymb,array,graphicx,longtable}
\setcounter{MaxMatrixCols}{40}
\setlength{\parindent}{0pt}
\setlength{\parskip}{0.5em}
\setlength{\emergencystretch}{4em}
\setlength{\LTcapwidth}{\textwidth}
\makeatletter
\newenvironment{inplace}[1]{\def\@captype{#1}\center\minipage{\textwidth}\centering}{\endminipage\endcenter}
\makeatother
\allowdisplaybreaks
\raggedbottom
"""


def tex_document(document: Document, picture_file: Callable[[Picture], tuple[str, float]]) -> str:
    """`picture_file` saves a picture, and gives its path from the .tex file and its width in cm."""
    names = rf"\renewcommand{{\tablename}}{{{tr('Table')}}}" + "\n" + rf"\renewcommand{{\figurename}}{{{tr('Figure')}}}"
    if document.language != "en":
        names += "\n\\hyphenpenalty=10000"  # English patterns would break its words wrongly
    title = rf"\begin{{center}}\LARGE\bfseries {_line(document.title)}\par\end{{center}}"
    body = tex_blocks(document.blocks, picture_file)
    return f"{_PREAMBLE}{names}\n\n\\begin{{document}}\n\n{title}\n\n{body}\n\\end{{document}}\n"


def tex_blocks(blocks: Iterable[Block], picture_file: Callable[[Picture], tuple[str, float]] | None = None) -> str:
    """Without `picture_file`, it is a piece for another document: no pictures, and tables that need no package."""
    parts: list[str] = []
    lines: list[str] = []
    for block in (*blocks, None):
        if isinstance(block, Formula):
            fitted = fit_formula(block.latex, (_WIDTH - 3.5) / _WIDER)
            lines += ["&" + r"\qquad " * line.continued + tex_math(_with_roomy_rows(line.latex)) for line in fitted]
            continue
        if lines:  # formulas belong to the paragraph above them
            display = "\\begin{align*}\n" + " \\\\\n".join(lines) + "\n\\end{align*}"
            parts[-1:] = ["\n".join([*parts[-1:], display])]
            lines = []
        if isinstance(block, Heading):
            parts.append(f"\\{_SECTIONS.get(block.level, 'subsubsection*')}{{{_line(block.text)}}}")
        elif isinstance(block, Paragraph):
            parts.append(_cell(fit_spans(block.spans, (_WIDTH - 2) / _WIDER)))
        elif isinstance(block, Table):
            parts += _tables(block, in_place=picture_file is not None)
        elif block and picture_file:
            parts.append(_picture(block, *picture_file(block)))
    return "\n\n".join(parts) + "\n"


def _with_roomy_rows(latex: str) -> str:
    """Fractions in the rows of a matrix would touch."""
    return "".join(token + "[0.5em]" * (token == "\\\\") for token in tokens(latex)) if "frac" in latex else latex


def _line(text: str) -> str:
    return tex_text(" ".join(text.split()))


def _cell(cell: Cell) -> str:
    return "".join(
        rf"\({tex_math(span.latex)}\)" if isinstance(span, Math) else tex_text(span) for span in spans_of(cell)
    )


def _picture(picture: Picture, file: str, width: float) -> str:
    """It does not float: the text around it says what it shows."""
    graphic = rf"\includegraphics[width={width:g}cm,height=0.8\textheight,keepaspectratio]{{{file}}}"
    return "\n".join(filter(None, [r"\begin{inplace}{figure}", graphic, _caption(picture), r"\end{inplace}"]))


def _caption(block: Table | Picture) -> str:
    return rf"\caption{{{_line(block.caption)}}}" if block.caption else ""


def _tables(table: Table, in_place: bool) -> list[str]:
    parts = fit_table(table, _WIDTH - 2.5, math_scale=_WIDER + 0.02)
    captions = [_caption(table)] + [""] * len(parts)
    return [(_placed_table if in_place else _floating_table)(*pair) for pair in zip(parts, captions, strict=False)]


def _row(row: Row) -> str:
    text = " & ".join(map(_cell, row))
    return "{}" * text.lstrip().startswith(("*", "[")) + text + r" \tabularnewline"


def _columns(table: FittedTable) -> str:
    return "".join(
        rf">{{\{'centering' if centred else 'raggedright'}}}p{{{width + 0.2:.1f}em}}"
        for width, centred in zip(table.widths, table.centred, strict=True)
    )


def _setting(table: FittedTable) -> str:
    return _SIZES[table.scale] + rf"\setlength{{\tabcolsep}}{{{PADDING}em}}\renewcommand{{\arraystretch}}{{1.35}}"


def _placed_table(table: FittedTable, caption: str) -> str:
    """Only a long one may run over a page break."""
    head = [r"\hline", _row(table.header), r"\hline"] if table.header else [r"\hline"]
    rows = [_row(row) for row in table.rows]
    if len(rows) <= _SHORT_ROWS and len("".join(rows)) <= _SHORT_CHARACTERS:
        opening = [r"\begin{inplace}{table}", caption and caption + r"\medskip", _setting(table)]
        lines = [
            *opening,
            rf"\begin{{tabular}}{{{_columns(table)}}}",
            *head,
            *rows,
            r"\hline\end{tabular}\end{inplace}",
        ]
    else:
        first = [caption + r"\tabularnewline", *head, r"\endfirsthead"] if caption else []
        opening = ["{" + _setting(table), rf"\begin{{longtable}}{{{_columns(table)}}}", *first, *head, r"\endhead"]
        closing = r"\end{longtable}" + ("" if caption else r"\addtocounter{table}{-1}") + "}"
        lines = [*opening, r"\hline\endfoot", *rows, closing]
    return "\n".join(filter(None, lines))


def _floating_table(table: FittedTable, caption: str) -> str:
    wraps = [any(len(_cell(row[place])) > 60 for row in table.rows) for place in range(len(table.widths))]
    columns = "".join(
        f"p{{{width:.1f}em}}" if wrap else "lc"[centred]
        for width, centred, wrap in zip(table.widths, table.centred, wraps, strict=True)
    )
    lines = [
        r"\begin{table}[ht]\centering" + _SIZES[table.scale],
        caption,
        rf"\begin{{tabular}}{{{columns}}}\hline",
        _row(table.header) + r"\hline" if table.header else "",
        *map(_row, table.rows),
        r"\hline\end{tabular}\end{table}",
    ]
    return "\n".join(filter(None, lines)).replace(r"\tabularnewline", "\\\\")
