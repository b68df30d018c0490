"""Builds a report and writes it as PDF, Word or LaTeX, by the file's ending. It runs on any thread."""

import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path

from core.errors import InputError
from core.i18n import mark, tr
from core.jobs import Progress
from core.model.project import Project
from core.report.document import Document, Picture
from core.report.sections import Built, build_sections, document_of
from core.report.style import Style, style_of
from core.storage import write_atomically

FORMATS = {".pdf": mark("PDF document"), ".docx": mark("Word document"), ".tex": mark("LaTeX with its figures")}

_BUILDING_SHARE = 0.7


def save_report(project: Project, path: Path, sections: Sequence[str], progress: Progress | None = None) -> list[Built]:
    """Gives the sections that could not be made; the report says why in their place."""
    from core.model.build import build_model, model_values

    progress = progress or Progress()
    _check_place(path)
    model = build_model(project)
    building = progress.part(0, _BUILDING_SHARE)
    built = build_sections(project, model, model_values(project, model), sections, building)
    writing = progress.part(_BUILDING_SHARE, 1)
    write_document(document_of(project, built), path, style_of(project), writing)
    return [section for section in built.values() if section.problem]


def write_document(
    document: Document, path: Path, style: Style | None = None, progress: Progress | None = None
) -> None:
    """Nothing is written until all is made, so a cancelled report leaves the old one whole."""
    _check_place(path)
    progress = progress or Progress()
    files = _files(document, path, style or Style(), progress)
    progress.report(1.0)
    for place, data in files.items():
        try:
            place.parent.mkdir(exist_ok=True)
        except OSError as error:
            raise InputError(
                tr("The folder “{name}” cannot be made: {reason}.", name=place.parent, reason=error.strerror)
            ) from None
        write_atomically(place, data)


def _check_place(path: Path) -> None:
    if path.suffix.lower() not in FORMATS:
        raise InputError(tr("“{name}” must end in one of: {endings}.", name=path.name, endings=", ".join(FORMATS)))
    if not path.parent.is_dir():
        raise InputError(tr("There is no folder “{name}”.", name=path.parent))


def _files(document: Document, path: Path, style: Style, progress: Progress) -> dict[Path, bytes]:
    from core.report.tex_writer import tex_document
    from ui.plots.export import figure_bytes
    from ui.typeset.pdf import pdf_bytes
    from ui.typeset.pictures import printed_style

    files: dict[Path, bytes] = {}

    def drawn(picture: Picture, ending: str = "png") -> tuple[bytes, float]:
        progress.check()
        size = printed_style(picture.figure, style)
        return figure_bytes(picture.figure, ending, size), size.width

    def saved(picture: Picture) -> tuple[str, float]:
        progress.report(len(files) / (len(files) + 3))
        name = f"{_figure_folder(path)}/figure-{len(files) + 1}.pdf"
        files[path.parent / name], width = drawn(picture, "pdf")
        return name, width

    if path.suffix.lower() == ".pdf":
        data = pdf_bytes(document, style, progress)
    elif path.suffix.lower() == ".docx":
        from core.report.word_writer import word_bytes

        data = word_bytes(document, drawn, progress)
    else:
        data = tex_document(document, saved).encode("utf-8")
    return {**files, path: data}


def _figure_folder(path: Path) -> str:
    """A name that TeX reads whatever the report is called, and that no other report's name gives."""
    name = unicodedata.normalize("NFC", path.stem).replace(" ", "_")
    return re.sub(r"[^A-Za-z0-9_-]", lambda odd: f"u{ord(odd[0]):x}", name) + "-figures"
