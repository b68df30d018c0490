"""The parts of a side column: sections that fold, in a page that scrolls."""

from PySide6.QtCore import QCoreApplication, QEvent, QPointF, QSize, Qt
from PySide6.QtGui import QFont, QFontMetrics, QPainter, QPaintEvent
from PySide6.QtWidgets import QAbstractButton, QFrame, QScrollArea, QSizePolicy, QVBoxLayout, QWidget

_DEEPEST = 9


def bold() -> QFont:
    """Sets the weight alone, so that the size still follows the projector mode."""
    font = QFont()
    font.setBold(True)
    return font


def stack(parent: QWidget, *widgets: QWidget, spacing: int = 4) -> QVBoxLayout:
    column = QVBoxLayout(parent)
    column.setContentsMargins(0, 0, 0, 0)
    column.setSpacing(spacing)
    for widget in widgets:
        column.addWidget(widget)
    return column


def settle_layouts() -> None:
    """A change of size climbs one level for each turn of the event loop, and would be painted squashed meanwhile."""
    for _ in range(_DEEPEST):
        QCoreApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)


class _Header(QAbstractButton):
    def sizeHint(self) -> QSize:
        return QSize(60, self.fontMetrics().height() + 6)

    def paintEvent(self, _event: QPaintEvent) -> None:
        height, palette = self.height(), self.palette()
        size, middle = height / 5.5, QPointF(height / 4, height / 2)
        corners = [(-1, -0.5), (1, -0.5), (0, 0.8)] if self.isChecked() else [(-0.5, -1), (-0.5, 1), (0.8, 0)]
        left = round(height * 0.7)
        text = QFontMetrics(self.font()).elidedText(self.text(), Qt.TextElideMode.ElideRight, self.width() - left)
        with QPainter(self) as painter:
            if self.hasFocus():
                painter.setPen(palette.highlight().color())
                painter.drawRect(self.rect().adjusted(0, 0, -1, -1))
            painter.setPen(palette.windowText().color())
            painter.drawText(self.rect().adjusted(left, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, text)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(palette.placeholderText())
            painter.drawPolygon([middle + QPointF(x, y) * size for x, y in corners])


class Section(QWidget):
    def __init__(self, title: str, *widgets: QWidget, folded: bool = False) -> None:
        super().__init__()
        self.header = _Header(self)
        self.header.setText(title)
        self.header.setFont(bold())
        self.header.setCheckable(True)
        self.header.setChecked(not folded)
        self.header.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.header.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.body = QWidget(self)
        self.column = stack(self.body, *widgets)
        self.body.setHidden(folded)
        self.header.toggled.connect(self.body.setVisible)
        self.header.clicked.connect(settle_layouts)
        stack(self, self.header, self.body, spacing=2)

    def set_title(self, title: str) -> None:
        self.header.setText(title)


class Page(QScrollArea):
    """Scrolls up and down only; what it holds takes its width."""

    def __init__(self, *widgets: QWidget, margin: int = 8) -> None:
        super().__init__()
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        # A bar that came and went would change the width, so the formulas' height, and so the need for a bar.
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        content = QWidget()
        content.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.column = stack(content, *widgets, spacing=6)
        self.column.setContentsMargins(margin, 4, margin, margin)
        self.column.addStretch(1)
        self.setWidget(content)
