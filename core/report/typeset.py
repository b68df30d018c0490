"""LaTeX to placed outlines, through ziamath. Lengths are in em; y grows downward from the baseline."""

import logging
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any
from xml.etree import ElementTree

from core.report.mathml import OPERATIONS, RELATIONS, mathml

_SIZE = 24.0
_ACCENTS = {"^": "ˆ", "~": "˜"}
_lock = threading.Lock()  # ziamath keeps state in its font

Outline = tuple[tuple[float, ...], ...]
"""Steps in font units: () starts a contour; 2, 4 or 6 numbers are a point, a quadratic or a cubic curve."""


@dataclass(frozen=True, slots=True)
class Glyph:
    index: int
    """For `outline`."""
    character: str
    x: float
    y: float
    size: float


@dataclass(frozen=True, eq=False)
class Typeset:
    width: float
    ascent: float
    descent: float
    glyphs: tuple[Glyph, ...]
    rules: tuple[tuple[float, float, float, float], ...]
    """Fraction bars and the like: x, y, width, height."""


@lru_cache(maxsize=1500)
def typeset(latex: str, inline: bool = False) -> Typeset:
    """A formula that ziamath cannot read is set as its own source, so that nothing goes missing."""
    with _lock:
        ziamath = _engine()
        try:
            node = ziamath.Math(_styled(mathml(latex, inline)), size=_SIZE).node
        except Exception:
            logging.getLogger(__name__).warning("Cannot typeset %r", latex, exc_info=True)
            source = ElementTree.Element("math")
            ElementTree.SubElement(source, "mtext").text = "".join(filter(str.isprintable, latex)) or " "
            node = ziamath.Math(source, size=_SIZE).node
        return _flattened(node)


@lru_cache(maxsize=600)
def outline(index: int) -> Outline:
    """A glyph's shape at a size of 1."""
    with _lock:
        font = _engine().zmath.loadedfonts["default"]
        steps = font.glyph_fromid(index).operators
    unit = 1 / font.info.layout.unitsperem
    shape: list[tuple[float, ...]] = []
    for step in steps:
        if type(step).__name__ == "Moveto":
            shape.append(())
        shape.append(tuple(value for point in step.points()[0] for value in (point.x * unit, -point.y * unit)))
    return tuple(shape)


@cache
def _engine() -> Any:
    import ziamath
    from ziamath.nodes.mrow import Mrow

    class QuickRow(Mrow, tag="mrow"):
        """ziamath sets each row twice to size its brackets, which doubles the work at every level of nesting."""

        def _get_height_nostretch(self, line: list[ElementTree.Element], **options: Any) -> tuple[float, float]:
            if any(map(_may_stretch, line)):
                return super()._get_height_nostretch(line, **options)
            return 0.0, 0.0

    return ziamath


def _may_stretch(element: ElementTree.Element) -> bool:
    return element.get("fence") == "true"


def _styled(root: ElementTree.Element) -> ElementTree.Element:
    """TeX's spacing and letter shapes, where ziamath's differ."""
    for parent in list(root.iter()):
        for element in parent:
            text = element.text or ""
            if element.tag == "mtable":
                element.attrib |= {"columnspacing": _px(0.95), "rowspacing": _px(0.45)}
            elif element.tag == "mspace" and element.get("width", "").endswith("em"):
                element.set("width", _px(float(element.attrib["width"][:-2])))
            elif element.tag == "mi" and text and text in "ϑϵϕϱϖ∂":
                element.set("mathvariant", "italic")
            elif element.tag == "mtext":
                element.text = text.replace("-", "\N{HYPHEN}") or " "
            elif element.tag == "mo" and parent.tag == "mover" and element is parent[-1]:
                element.text = _ACCENTS.get(text, text)
            elif element.get("minsize"):
                element.attrib |= {"minsize": _px(1.8), "maxsize": _px(1.8)}
            elif element.tag == "mo" and element.get("fence") != "true" and text not in "∑∏∫":
                space = 0.28 if text in RELATIONS else 0.22 * (text in OPERATIONS and element.get("form") != "prefix")
                element.attrib |= {"lspace": _px(space), "rspace": _px(0.17 if text in ",;" else space)}
                element.set("stretchy", "false")
        if parent.tag in ("mrow", "mtd"):
            _space_functions(parent)
    return root


def _space_functions(row: ElementTree.Element) -> None:
    def is_function(element: ElementTree.Element) -> bool:
        base = element[0] if element.tag in ("msub", "msup") else element
        return base.get("class") == "function"

    for place in range(len(row) - 1, 0, -1):
        pair = row[place - 1], row[place]
        words = [element.get("mathvariant") == "italic" and element.tag == "mtext" for element in pair]
        if (any(map(is_function, pair)) or any(words)) and not any(element.tag == "mo" for element in pair):
            row.insert(place, ElementTree.Element("mspace", width=_px(0.16)))


def _px(em: float) -> str:
    return f"{em * _SIZE:.2f}"


def _flattened(root: Any) -> Typeset:
    glyphs: list[Glyph] = []
    rules = []
    left = min(root.bbox.xmin, 0.0)
    ascent = descent = 0.0
    width = max(root.bbox.xmax, 0.0) - left
    for leaf, x, y in _leaves(root, -left, 0.0):
        if hasattr(leaf, "glyph"):
            glyphs += _glyphs(leaf, x / _SIZE, y / _SIZE)
            ascent, descent = max(ascent, leaf.bbox.ymax - y), max(descent, y - leaf.bbox.ymin)
            width = max(width, x + leaf.bbox.xmax)
        elif hasattr(leaf, "length"):
            rules.append((x / _SIZE, y / _SIZE, leaf.length / _SIZE, leaf.lw / _SIZE))
            ascent = max(ascent, -y)
    return Typeset(width / _SIZE, ascent / _SIZE, descent / _SIZE, tuple(glyphs), tuple(rules))


def _leaves(node: Any, x: float, y: float) -> Iterator[tuple[Any, float, float]]:
    if hasattr(node, "nodexy"):
        for (dx, dy), child in zip(node.nodexy, node.nodes, strict=False):
            yield from _leaves(child, x + dx, y + dy)
    elif not node.phantom:
        yield node, x, y


def _glyphs(leaf: Any, x: float, y: float) -> list[Glyph]:
    glyph, size = leaf.glyph, leaf.size / _SIZE
    if not hasattr(glyph, "offsets"):
        return [Glyph(glyph.index, leaf.char, x, y, size)]
    unit = size / glyph.font.info.layout.unitsperem  # a tall bracket is assembled from parts
    dx, dy = (0.0, -unit) if glyph.vert else (unit, 0.0)
    return [
        Glyph(part.index, "" if place else leaf.char, x + offset * dx, y + offset * dy, size)
        for place, (part, offset) in enumerate(zip(glyph.glyphs, glyph.offsets, strict=False))
    ]
