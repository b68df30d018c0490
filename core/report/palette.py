"""Colours that stay apart for readers with any of the three kinds of colour blindness."""

from core.report.figure import FAINT, INK, Dash

# The first colours are Okabe and Ito's and Tol's. Each later one was picked as the farthest from
# those before it, under simulated protanopia, deuteranopia and tritanopia.
_LIGHT = "0072b2 d55e00 009e73 e69f00 882255 56b4e9 332288 664422 bbaa55 9988ff 553377 bb6699".split()  # noqa: SIM905
_DARK = "4a9fe8 f0742a 2fc99a f5d442 c94f8c b0e6ff 8f72ff aa7755 99cc66 bb99cc bb55bb 00ffaa".split()  # noqa: SIM905
_DASHES: tuple[Dash, ...] = ("solid", "dashed", "dash-dot", "dotted")

COLOURS = len(_LIGHT)


def colour(index: int, dark: bool = False) -> str:
    if index == INK:
        return "#e8e8e8" if dark else "#1a1a1a"
    if index == FAINT:
        return "#8f959c" if dark else "#858b92"
    return "#" + (_DARK if dark else _LIGHT)[index % COLOURS]


def dash_of(index: int) -> Dash:
    """Tells apart the states that share a colour once the palette has run out."""
    return _DASHES[index // COLOURS % len(_DASHES)]
