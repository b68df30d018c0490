"""Reading exported files back, with nothing of the code that wrote them."""

import re
import shutil
import struct
import subprocess
from xml.etree import ElementTree

import numpy as np
from PySide6.QtGui import QImage


def png_size_and_dpi(data):
    assert data.startswith(b"\x89PNG")
    (per_metre,) = struct.unpack_from(">I", data, data.index(b"pHYs") + 4)
    return *struct.unpack_from(">II", data, 16), round(per_metre * 0.0254)


def pixels(image):
    """[row, column] gives 0xRRGGBB."""
    image = (image if isinstance(image, QImage) else QImage.fromData(image)).convertToFormat(QImage.Format_RGB32)
    return np.frombuffer(image.constBits(), np.uint32).reshape(image.height(), -1) & 0xFFFFFF


def svg_texts(data):
    root = ElementTree.fromstring(data)
    assert not list(root.iterfind(".//{*}image"))
    return [text.text for text in root.iterfind(".//{*}text")]


def pdf_page(data):
    """The size in points of the one page, which has an embedded font and no bitmap."""
    assert data.startswith(b"%PDF") and b"/FontFile2" in data and b"/Subtype /Image" not in data
    (box,) = re.findall(rb"/MediaBox \[([^\]]*)\]", data)
    return tuple(map(float, box.split()[2:]))


def pdf_text(data):
    """None where poppler is not installed."""
    if shutil.which("pdftotext"):
        return subprocess.run(["pdftotext", "-", "-"], input=data, capture_output=True, check=True).stdout.decode()
    return None
