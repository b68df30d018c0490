"""A figure as a PNG, SVG or PDF file, and its data as CSV."""

import re
from pathlib import Path

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QRectF, QSizeF
from PySide6.QtGui import QImage, QPageSize, QPaintDevice, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator

from core import __version__
from core.errors import InputError
from core.i18n import tr
from core.report.csv_text import csv_text
from core.report.figure import Figure
from core.report.figure_data import figure_table
from core.report.labels import plain_label
from core.report.style import CM_PER_INCH, FORMATS, Style, worded
from core.storage import write_atomically
from ui.plots.paint import page_of, paint_figure
from ui.plots.text import bundled_family


def format_of(path: Path) -> str:
    ending = path.suffix.lower().removeprefix(".")
    if ending not in FORMATS:
        raise InputError(tr("“{name}” must end in .png, .svg or .pdf.", name=path.name))
    return ending


def save_figure(figure: Figure, path: Path | str, style: Style | None = None) -> None:
    write_atomically(Path(path), figure_bytes(figure, format_of(Path(path)), style))


def save_data(figure: Figure, path: Path | str) -> None:
    """With a byte order mark, without which Excel garbles Greek letters."""
    text = csv_text(*figure_table(figure))
    write_atomically(Path(path), text.encode("utf-8" if text.isascii() else "utf-8-sig"))


def figure_bytes(figure: Figure, format: str, style: Style | None = None) -> bytes:
    style = style or Style()
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    {"png": _write_png, "svg": _write_svg, "pdf": _write_pdf}[format](figure, style, buffer)
    data = bytes(buffer.data().data())
    return _finished_svg(data, style) if format == "svg" else data


def figure_image(figure: Figure, style: Style) -> QImage:
    image = QImage(*style.pixels(), QImage.Format.Format_RGB32)
    if image.isNull():
        raise InputError(tr("There is not enough memory for this picture. Lower the size or the DPI."))
    image.fill(0xFFFFFFFF)
    _paint(image, figure, QRectF(image.rect()), style)
    per_metre = round(style.dpi / CM_PER_INCH * 100)
    image.setDotsPerMeterX(per_metre)
    image.setDotsPerMeterY(per_metre)
    return image


def _paint(device: QPaintDevice, figure: Figure, rect: QRectF, style: Style) -> None:
    with QPainter(device) as painter:
        paint_figure(painter, figure, rect, style)


def _write_png(figure: Figure, style: Style, buffer: QBuffer) -> None:
    figure_image(figure, style).save(buffer, "PNG")  # type: ignore[call-overload]


def _write_pdf(figure: Figure, style: Style, buffer: QBuffer) -> None:
    writer = QPdfWriter(buffer)
    writer.setCreator(f"Ambang {__version__}")
    writer.setTitle(plain_label(worded(figure, style).title))
    writer.setResolution(720)
    size = QSizeF(style.width * 10, style.height * 10)
    writer.setPageSize(QPageSize(size, QPageSize.Unit.Millimeter, "", QPageSize.SizeMatchPolicy.ExactMatch))
    writer.setPageMargins(QMarginsF(0, 0, 0, 0))
    _paint(writer, figure, page_of(style), style)


def _write_svg(figure: Figure, style: Style, buffer: QBuffer) -> None:
    generator = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)
    generator.setOutputDevice(buffer)
    generator.setTitle(plain_label(worded(figure, style).title))
    generator.setDescription(f"Ambang {__version__}")
    generator.setSize(page_of(style).size().toSize())
    generator.setViewBox(page_of(style))
    _paint(generator, figure, page_of(style), style)


def _finished_svg(data: bytes, style: Style) -> bytes:
    """Give the exact size, name fonts of similar widths for viewers that lack ours, and drop Qt's empty groups."""
    text = data.decode("utf-8")
    size = f'width="{style.width:g}cm" height="{style.height:g}cm"'
    text = re.sub(r'(<svg[^>]*?)width="[^"]*" height="[^"]*"', rf"\1{size}", text, count=1)
    family = f'font-family="{bundled_family()}'
    text = re.sub(r"<(?:g|text) [^>]*>", lambda tag: tag[0].replace(family, family + ", Verdana, sans-serif"), text)
    return re.sub(r"<g [^>]*(?<!/)>\s*</g>\s*", "", text).encode("utf-8")
