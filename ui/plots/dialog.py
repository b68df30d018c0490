"""The export dialog: a figure for a journal, with a preview of exactly what will be saved."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QGuiApplication, QImage, QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import QCheckBox, QDialog, QFormLayout, QHBoxLayout, QLineEdit, QPushButton, QVBoxLayout, QWidget

from core.errors import InputError
from core.i18n import tr
from core.jobs import Progress
from core.report.figure import Figure
from core.report.style import CM_PER_INCH, FORMATS, LIMITS, Style, figure_key, style_of, style_settings
from ui.plots.export import figure_image, save_figure
from ui.plots.saving import ask_path
from ui.session import Session
from ui.tasks import Task
from ui.widgets.choice import Choice
from ui.widgets.notice import Notice
from ui.widgets.number_field import NumberField

_PREVIEW_PIXELS = 1400


class Preview(QWidget):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.image = QImage()
        self.setAccessibleName(tr("Preview"))
        self.setMinimumSize(260, 200)

    def show_image(self, image: QImage) -> None:
        self.image = image
        self.update()

    def sizeHint(self) -> QSize:
        return QSize(620, 420)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self.palette().color(QPalette.ColorRole.Mid))
            if not self.image.isNull():
                ratio = self.devicePixelRatioF()
                room = (self.size() - QSize(20, 20)) * ratio
                image = self.image.scaled(
                    room, Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation
                )
                place = QRectF(0, 0, image.width() / ratio, image.height() / ratio)
                place.moveCenter(QRectF(self.rect()).center())
                painter.drawImage(place.toRect(), image)


class ExportDialog(QDialog):
    """The choices go into the project when it closes, whether or not a file was saved."""

    def __init__(self, figure: Figure, session: Session | None, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Export the plot"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._figure, self._session = figure, session
        self.chosen = self._opened_with = style_of(session.project) if session else Style()
        self.preview, self.notice = Preview(self), Notice(parent=self)
        self.fields: dict[str, Any] = {}
        self._previewing, self._saving = Task(self, "preview", preempt=False), Task(self, "export")
        self._previewing.done.connect(self.preview.show_image)
        self._saving.done.connect(self._finish)
        self._saving.busy_changed.connect(self._follow)
        for task in (self._previewing, self._saving):
            task.failed.connect(self._show_failure)
        body = QHBoxLayout()
        controls = QVBoxLayout()
        controls.addLayout(self._make_form())
        controls.addStretch()
        body.addLayout(controls)
        body.addWidget(self.preview, 1)
        column = QVBoxLayout(self)
        column.addLayout(body, 1)
        column.addLayout(self._make_buttons())
        self._change()

    def save(self) -> None:
        for name in LIMITS:  # on macOS a button does not take the focus, so the last field may be unread
            self.fields[name].editingFinished.emit()
        style, figure = self.chosen, self._figure
        if not self.save_button.isEnabled():
            return
        if path := ask_path(self, tr("Export the plot"), figure, self._session, style.format):
            self._saving.start(lambda _: save_figure(figure, path, style))

    def copy(self) -> None:
        style, figure = self.chosen, self._figure
        self._saving.start(lambda _: figure_image(figure, style))

    def done(self, result: int) -> None:
        if self._session and self.chosen != self._opened_with:
            self._session.set_settings("export", style_settings(self.chosen))
        super().done(result)

    def _make_form(self) -> QFormLayout:
        form, figure = QFormLayout(), self._figure
        self._add_choice(form, "format", tr("Format"), {ending: ending.upper() for ending in FORMATS})
        sizes = {
            "width": tr("Width (cm)"),
            "height": tr("Height (cm)"),
            "dpi": "DPI",
            "font_size": tr("Font size (pt)"),
        }
        for name, caption in sizes.items():
            low, high = LIMITS[name]
            self.fields[name] = field = NumberField(caption, getattr(self.chosen, name), minimum=low, maximum=high)
            field.committed.connect(self._read_sizes)
            field.problem_changed.connect(self._follow)
            form.addRow(caption, field)
        self._add_text(form, "title", tr("Title"), figure.title)
        if not figure.diagram:
            self._add_text(form, "x_label", tr("Horizontal axis"), figure.x.label)
            self._add_text(form, "y_label", tr("Vertical axis"), figure.y.label)
        form.addRow(
            Notice(tr("Type \\beta for β, R_0 for R₀, and I^2 for I². Put longer indices in braces."), parent=self)
        )
        self._add_choice(form, "legend", tr("Legend"), _legend_places())
        self._add_switch(form, "monochrome", tr("Black and white"))
        if not figure.diagram:
            self._add_switch(form, "grid", tr("Grid"))
        if figure.note:
            self._add_switch(form, "note", tr("Note below the plot"))
        return form

    def _add_choice(self, form: QFormLayout, name: str, caption: str, options: dict[str, str]) -> None:
        self.fields[name] = choice = Choice(caption, options)
        choice.choose(getattr(self.chosen, name))
        choice.picked.connect(lambda key: self._change(**{name: key}))
        form.addRow(caption, choice)

    def _add_switch(self, form: QFormLayout, name: str, caption: str) -> None:
        self.fields[name] = switch = QCheckBox(caption)
        switch.setChecked(getattr(self.chosen, name))
        switch.toggled.connect(lambda on: self._change(**{name: on}))
        form.addRow(switch)

    def _add_text(self, form: QFormLayout, name: str, caption: str, own: str) -> None:
        self.fields[name] = field = QLineEdit(self.chosen.wording.get(figure_key(self._figure), {}).get(name, own))
        field.setAccessibleName(caption)
        field.setMaxLength(300)
        field.setMinimumWidth(180)
        field.textChanged.connect(partial(self._reword, name, own))
        form.addRow(caption, field)

    def _make_buttons(self) -> QHBoxLayout:
        row = QHBoxLayout()
        row.addWidget(self.notice, 100)
        row.addStretch(1)
        self.save_button, self.copy_button, close = (
            QPushButton(tr("Save…")),
            QPushButton(tr("Copy")),
            QPushButton(tr("Close")),
        )
        for button, action in ((self.save_button, self.save), (self.copy_button, self.copy), (close, self.reject)):
            button.setAutoDefault(False)  # Enter in a field only updates the preview
            button.clicked.connect(action)
            row.addWidget(button)
        return row

    def _read_sizes(self) -> None:
        self._change(**{name: float(self.fields[name].value) for name in LIMITS})

    def _reword(self, name: str, own: str, text: str) -> None:
        key = figure_key(self._figure)
        texts = {**self.chosen.wording.get(key, {}), name: text}
        if text == own:
            del texts[name]
        self._change(wording={k: v for k, v in {**self.chosen.wording, key: texts}.items() if v})

    def _change(self, **changes: Any) -> None:
        self.chosen = replace(self.chosen, **changes)
        self._previewing.start(partial(_preview, self._figure, self.chosen))
        self._follow()

    def _follow(self) -> None:
        problem = next((self.fields[name].problem for name in LIMITS if self.fields[name].problem), "")
        summary = ""
        try:
            if self.chosen.format == "png":
                width, height = self.chosen.pixels()
                summary = tr("{width} × {height} pixels", width=width, height=height)
        except InputError as error:
            problem = problem or str(error)
        self.notice.show_message(problem or summary, "error" if problem else "info")
        for button in (self.save_button, self.copy_button):
            button.setEnabled(not problem and not self._saving.busy)

    def _finish(self, for_clipboard: QImage | None) -> None:
        if for_clipboard is None:
            self.accept()
        else:
            QGuiApplication.clipboard().setImage(for_clipboard)
            self.notice.show_message(tr("The picture is on the clipboard."), "good")

    def _show_failure(self, message: str) -> None:
        self.notice.show_message(message, "error")


def _preview(figure: Figure, style: Style, _progress: Progress) -> QImage:
    finest = _PREVIEW_PIXELS / max(style.width, style.height) * CM_PER_INCH
    return figure_image(figure, replace(style, dpi=min(style.dpi, finest) if style.format == "png" else finest))


def _legend_places() -> dict[str, str]:
    return {
        "top": tr("Above the plot"),
        "bottom": tr("Below the plot"),
        "right": tr("Right of the plot"),
        "upper-left": tr("Inside, upper left"),
        "upper-right": tr("Inside, upper right"),
        "lower-left": tr("Inside, lower left"),
        "lower-right": tr("Inside, lower right"),
        "none": tr("No legend"),
    }
