"""The document as a PDF, with no TeX: the screen's layout, cut into A4 pages."""

import re
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from unicodedata import normalize

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontDatabase, QFontMetricsF, QPageSize, QPainter, QPdfWriter

from core import __version__
from core.jobs import Progress
from core.report.document import Block, Document, Formula, Heading, Paragraph, Picture, Table
from core.report.figure import Figure
from core.report.plain_text import formula_text, printable
from core.report.style import CM_PER_INCH, Style
from ui.plots.paint import paint_figure
from ui.plots.text import bundled_family, print_font
from ui.typeset.items import Drawing, Strip, Symbols, paint_item
from ui.typeset.layout import Layout
from ui.typeset.pictures import TEXT_WIDTH_CM, printed_style

_DPI = 720
_CM = _DPI / CM_PER_INCH
_FONT_PX = 110
_LEFT = _TOP = 2.5 * _CM
_WIDTH = TEXT_WIDTH_CM * _CM
_HEIGHT = 24.5 * _CM

Page = list[tuple[float, Strip]]


def pdf_bytes(document: Document, style: Style, progress: Progress) -> bytes:
    font = _body_font()
    pages = paginated(_strips(document, font, style, progress), _HEIGHT)
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setCreator(f"Ambang {__version__}")
    writer.setTitle(printable(document.title))
    writer.setResolution(_DPI)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF(0, 0, 0, 0))
    with QPainter(writer) as painter:
        for number, page in enumerate(pages, 1):
            progress.report(0.5 + number / len(pages) / 2)
            if number > 1:
                writer.newPage()
            for y, strip in page:
                _paint_strip(painter, strip, y, font, style)
            painter.setFont(font)
            painter.setPen(QColor("black"))
            painter.drawText(QRectF(_LEFT, _TOP + _HEIGHT, _WIDTH, 2 * _CM), Qt.AlignmentFlag.AlignCenter, str(number))
    return bytes(buffer.data().data())


def paginated(strips: list[Strip], height: float) -> list[Page]:
    """Strips that are kept together go to the next page as one, unless no page could hold them."""
    pages: list[Page] = [[]]
    y = 0.0
    for group in _groups(strips):
        together = sum(strip.height for strip in group)
        for strip in group:
            needed = together if strip is group[0] and together <= height else strip.height
            if pages[-1] and y + needed > height:
                pages.append([(0.0, strip.header)] if strip.header else [])
                y = strip.header.height if strip.header else 0.0
            if strip.items or pages[-1]:  # a page does not begin with a gap
                pages[-1].append((y, strip))
                y += strip.height
    return [page for page in pages if page]


def _groups(strips: list[Strip]) -> list[list[Strip]]:
    groups: list[list[Strip]] = []
    for strip in strips:
        if groups and groups[-1][-1].keep_with_next:
            groups[-1].append(strip)
        else:
            groups.append([strip])
    return groups


def _strips(document: Document, font: QFont, style: Style, progress: Progress) -> list[Strip]:
    def drawing(figure: Figure, _width: float) -> Drawing:
        size = printed_style(figure, style)
        return Drawing(0, 0, size.width * _CM, size.height * _CM, figure)

    layout = Layout(font, _FONT_PX, _WIDTH, 1.0, drawing)
    blocks: list[Block] = [Heading(document.title, level=0), *document.blocks]
    strips: list[Strip] = []
    for place, block in enumerate(blocks):
        progress.report(place / len(blocks) / 2)
        laid = layout.block(block)
        introduced = isinstance(block, Formula | Table | Picture) and isinstance(blocks[place - 1], Paragraph)
        if introduced and strips and not isinstance(block, Picture):
            strips[-1] = Strip(strips[-1].height, strips[-1].items, keep_with_next=True)
        strips += [Strip(laid.space_before, keep_with_next=True), *laid.strips]
    return strips


def _paint_strip(painter: QPainter, strip: Strip, y: float, font: QFont, style: Style) -> None:
    painter.save()
    painter.translate(_LEFT, _TOP + y)
    if y + strip.height > _HEIGHT + 1:  # taller than a page, such as a matrix of sixty rows
        painter.scale((_HEIGHT - y) / strip.height, (_HEIGHT - y) / strip.height)
    for item in strip.items:
        if isinstance(item, Drawing):
            rect = QRectF(item.x, item.y, item.width, item.height)
            paint_figure(painter, item.figure, rect, printed_style(item.figure, style))
        else:
            paint_item(painter, item, QColor("black"))
        if isinstance(item, Symbols):
            _paint_unseen_text(painter, item, font)
    painter.restore()


def _paint_unseen_text(painter: QPainter, item: Symbols, font: QFont) -> None:
    """A formula is outlines; its one-line form lies over it, so that it can be selected, copied and searched."""
    # Qt's PDF cannot name characters beyond U+FFFF, such as most script letters.
    text = re.sub("[\U00010000-\U0001ffff]", lambda far: normalize("NFKC", far[0]), formula_text(item.latex))
    painter.save()
    painter.setPen(QColor(0, 0, 0, 0))
    painter.setFont(font)
    painter.translate(item.x, item.y)
    painter.scale(max(item.rect.width(), 1) / max(QFontMetricsF(font).horizontalAdvance(text), 1), 1)
    painter.drawText(QPointF(), text)
    painter.restore()


def _body_font() -> QFont:
    font = print_font()
    font.setFamilies([_serif_family(), bundled_family()])
    font.setPixelSize(_FONT_PX)
    return font


@cache
def _serif_family() -> str:
    """The font of the formulas, which comes with ziamath, so that the system needs none."""
    spec = find_spec("ziamath")
    for folder in (spec.submodule_search_locations or ()) if spec else ():
        file = Path(folder) / "fonts" / "STIXTwoMath-Regular.ttf"  # Qt may not embed a font that has no file
        if families := QFontDatabase.applicationFontFamilies(QFontDatabase.addApplicationFont(str(file))):
            return families[0]
    return bundled_family()
