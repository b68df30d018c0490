"""How figures are exported, and how a project keeps those choices in `settings["export"]`."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from core.errors import InputError
from core.i18n import tr
from core.model.project import Project
from core.report.figure import Figure
from core.report.labels import typed_label

FORMATS = ("png", "svg", "pdf")
LEGENDS = ("top", "bottom", "right", "upper-left", "upper-right", "lower-left", "lower-right", "none")
LIMITS = {"width": (4.0, 100.0), "height": (3.0, 100.0), "dpi": (50.0, 2400.0), "font_size": (4.0, 36.0)}
WORDING = ("title", "x_label", "y_label")
CM_PER_INCH = 2.54
_MOST_PIXELS = 120_000_000


@dataclass(frozen=True)
class Style:
    width: float = 16.0
    """In centimetres, like the height."""
    height: float = 10.0
    dpi: float = 300.0
    font_size: float = 9.0
    """In points."""
    legend: str = "top"
    monochrome: bool = False
    grid: bool = False
    note: bool = True
    format: str = "png"
    wording: Mapping[str, Mapping[str, str]] = field(default_factory=dict, hash=False)
    """By figure key, the texts that replace the figure's own."""

    def pixels(self) -> tuple[int, int]:
        width, height = (round(size / CM_PER_INCH * self.dpi) for size in (self.width, self.height))
        if width * height > _MOST_PIXELS:
            message = tr(
                "{width} × {height} pixels is too large a picture. Lower the size or the DPI.",
                width=width,
                height=height,
            )
            raise InputError(message)
        return width, height


def style_of(project: Project) -> Style:
    """The project's choices. One that makes no sense keeps its default."""
    saved = project.settings.get("export", {})
    choices: dict[str, Any] = {}
    for name, (low, high) in LIMITS.items():
        if type(saved.get(name)) in (int, float) and low <= saved[name] <= high:
            choices[name] = float(saved[name])
    choices |= {name: saved[name] for name in ("monochrome", "grid", "note") if isinstance(saved.get(name), bool)}
    choices |= {
        name: saved[name] for name, known in (("legend", LEGENDS), ("format", FORMATS)) if saved.get(name) in known
    }
    wording = {
        key: {name: texts[name][:300] for name in WORDING if isinstance(texts.get(name), str)}
        for key, texts in (saved["wording"].items() if isinstance(saved.get("wording"), Mapping) else ())
        if isinstance(texts, Mapping)
    }
    return Style(**choices, wording=wording)


def style_settings(style: Style) -> dict[str, Any]:
    return asdict(style)


def figure_key(figure: Figure) -> str:
    return figure.key or " | ".join(filter(None, (figure.title, figure.x.label, figure.y.label))) or "diagram"


def worded(figure: Figure, style: Style) -> Figure:
    """The figure with the title and axis labels that the user chose for it."""
    texts = {name: typed_label(text) for name, text in style.wording.get(figure_key(figure), {}).items()}
    return replace(
        figure,
        title=texts.get("title", figure.title),
        x=replace(figure.x, label=texts.get("x_label", figure.x.label)),
        y=replace(figure.y, label=texts.get("y_label", figure.y.label)),
        note=figure.note if style.note else "",
    )
