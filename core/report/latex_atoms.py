"""Takes the program's own LaTeX apart at its outermost level."""

import re

_TOKEN = re.compile(
    r"\\(?:begin|end)\{\w+\*?\}|\\(?:left|right)(?![a-zA-Z])\s*(?:\\[a-zA-Z]+|\\.|.)"
    r"|\\[a-zA-Z]+|\\.|\d+(?:\.\d+)?|\s+|.",
    re.DOTALL,
)
_OPENS = re.compile(r"\{|\\begin\{|\\left(?![a-zA-Z])")
_CLOSES = re.compile(r"\}|\\end\{|\\right(?![a-zA-Z])")


def tokens(latex: str) -> list[str]:
    return _TOKEN.findall(latex)


def pieces(latex: str) -> list[str]:
    """Single tokens and whole groups ({…}, \\left…\\right, \\begin…\\end). Joined, they give `latex` back."""
    found: list[list[str]] = []
    depth = 0
    for token in tokens(latex):
        if depth <= 0:
            found.append([])
        found[-1].append(token)
        depth += bool(_OPENS.match(token)) - bool(_CLOSES.match(token))
    return ["".join(piece) for piece in found]


def atoms(latex: str) -> list[str]:
    """Pieces with their arguments, scripts and trailing space: what no line break may part."""
    found: list[str] = []
    for piece in pieces(latex):
        last = found[-1].rstrip() if found else ""
        is_argument = piece[0] in "{[" and last.startswith(r"\sqrt") and not last.endswith("}")
        is_argument |= piece[0] == "{" and bool(re.match(r"\\[dt]?frac", last)) and len(_groups(last)) < 2
        is_argument |= piece[0] == "{" and bool(re.search(r"\\[a-zA-Z]+$", found[-1] if found else ""))
        inside_index = last.startswith(r"\sqrt[") and "]" not in last
        if found and (piece.isspace() or piece in "^_'" or last.endswith(("^", "_")) or is_argument or inside_index):
            found[-1] += piece
        else:
            found.append(piece)
    return found


def _groups(latex: str) -> list[str]:
    return [piece for piece in pieces(latex) if piece.startswith("{")]


def inside(group: str) -> tuple[str, str, str] | None:
    """A group's opening, content and closing; None if it is a single token."""
    parts = tokens(group)
    if len(parts) < 2 or not _OPENS.match(parts[0]):
        return None
    return parts[0], "".join(parts[1:-1]), parts[-1]


def cells(body: str) -> list[list[str]]:
    """The rows of a matrix or of cases."""
    rows = [[""]]
    for piece in pieces(body):
        if piece == "\\\\":
            rows.append([""])
        elif piece == "&":
            rows[-1].append("")
        else:
            rows[-1][-1] += piece
    return [[cell.strip() for cell in row] for row in rows if any(cell.strip() for cell in row)]
