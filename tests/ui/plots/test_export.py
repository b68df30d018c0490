import os
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pytest
from PySide6.QtCore import QRectF

from core.errors import InputError
from core.report.figure import Arrows, Axis, Band, Bars, Curve, Figure, HeatMap, Level, Points
from core.report.labels import literal
from core.report.style import LEGENDS, Style
from tests.ui.plots.files import pdf_page, pdf_text, pixels, png_size_and_dpi, svg_texts
from tests.ui.plots.samples import samples
from ui.plots.export import figure_bytes, save_data, save_figure
from ui.plots.geometry import Scale, envelope, visible_lines
from ui.theme import apply_theme

pytestmark = pytest.mark.usefixtures("qapp")
SMALL = Style(width=10, height=7, dpi=100)


@pytest.mark.parametrize("name", samples())
def test_every_kind_of_figure_in_every_format_on_white(name):
    apply_theme("dark")
    png, svg, pdf = (figure_bytes(samples()[name], ending, SMALL) for ending in ("png", "svg", "pdf"))
    apply_theme("light")
    assert png_size_and_dpi(png) == (394, 276, 100)
    picture = pixels(png)
    assert (picture[0] == 0xFFFFFF).all() and (picture[:, -1] == 0xFFFFFF).all() and len(np.unique(picture)) > 20
    assert svg_texts(svg) and ElementTree.fromstring(svg).get("width") == "10cm"
    assert pdf_page(pdf) == pytest.approx((283.5, 198.4), abs=0.6)


@pytest.mark.parametrize("name", samples())
def test_black_and_white_has_no_colour(name):
    picture = pixels(figure_bytes(samples()[name], "png", Style(dpi=60, monochrome=True)))
    assert (picture == (picture & 0xFF) * 0x010101).all()


def strokes(figure):
    root = ElementTree.fromstring(figure_bytes(figure, "svg", Style(monochrome=True, legend="none")))
    drawn = [g for g in root.iterfind(".//{*}g") if any(len(p.get("points")) > 200 for p in g.iterfind("{*}polyline"))]
    return [group.get("stroke-dasharray") for group in drawn]


def test_black_and_white_gives_distinct_dashes_unless_dashes_mean_something():
    t = np.linspace(0, 9, 200)
    curves = tuple(Curve(t, np.sin(t + index), str(index), index) for index in range(8))
    assert len(set(strokes(Figure(curves)))) == 8
    assert set(strokes(Figure(curves, keep_dashes=True))) == {None}


def test_a_larger_dpi_gives_the_same_picture_finer():
    coarse, fine = (pixels(figure_bytes(samples()["curves"], "png", Style(dpi=dpi))) & 0xFF for dpi in (127, 508))
    assert (255 - coarse.mean()) == pytest.approx(255 - fine.mean(), rel=0.1)


def test_users_text_stays_text(tmp_path):
    text, x = r"50% & <b>\input{x}_1", np.arange(2.0)
    figure = Figure((Curve(x, x, literal(text)), Curve(x, x, "=1+1")), Axis("β\x00"), title=literal(text))
    assert svg_texts(figure_bytes(figure, "svg")).count(text) == 2
    assert text in (pdf_text(figure_bytes(figure, "pdf")) or text)
    save_data(figure, tmp_path / "a.csv")
    assert (tmp_path / "a.csv").read_text(encoding="utf-8-sig").splitlines()[0] == f"β ,{text},'=1+1"


@pytest.mark.parametrize("legend", LEGENDS)
def test_legend_positions(legend):
    assert ("new_cases" in svg_texts(figure_bytes(samples()["log"], "svg", Style(legend=legend)))) == (legend != "none")


def test_awkward_numbers_and_sizes_still_draw():
    random = np.random.default_rng(5)
    awkward = np.array([0, 1, -1, 1e-320, 1e308, -1e308, np.nan, np.inf, 3.5])
    for _ in range(120):
        size = int(random.choice([0, 1, 2, 40]))
        a, b, c = random.choice(random.choice(awkward, 3), (3, size))
        layers = [Curve(a, b, "a", dash="dashed"), Points(a, b, captions=("p",)), Band(a, b, c), Arrows(a, b, b, c)]
        layers += [Level(random.choice(awkward)), Bars(tuple(map(str, range(size))), a, b, c)]
        layers += [HeatMap(np.arange(size) + 0.0, np.arange(size) + 0.0, np.tile(a, (size, 1)))]
        axes = (
            Axis("x", bool(random.integers(2)), tuple(random.choice(awkward, 2)) if random.integers(2) else None)
            for _ in "xy"
        )
        figure = Figure(tuple(layer for layer in layers if random.integers(2)), *axes)
        style = Style(4, 3, 50, random.choice([4, 9, 36]), random.choice(LEGENDS), bool(random.integers(2)))
        assert png_size_and_dpi(figure_bytes(figure, "png", style)) == (79, 59, 50)
        assert b"nan" not in figure_bytes(figure, "svg", style)


def test_thinning_a_line_never_moves_it_visibly():
    random = np.random.default_rng(6)
    x = np.linspace(0, 600, 5000)
    for _ in range(30):
        y = 200 + 100 * np.sin(x / random.uniform(5, 300))
        y[random.integers(1, 4999)] -= random.uniform(0, 90)
        ((kept_x, kept_y),) = visible_lines(x, y, QRectF(0, 0, 600, 400), 0.1)
        slope = np.abs(np.gradient(y, x))
        assert (np.abs(np.interp(x, kept_x, kept_y) - y) / np.hypot(1, slope)).max() < 0.6
        assert len(kept_x) < 1000


def test_a_very_long_run_keeps_its_spikes_and_its_ends():
    x = np.linspace(0, 1, 1_000_003)
    y = np.zeros_like(x)
    y[[123_457, 900_001]] = 5, -2
    kept_x, kept_y = envelope(x, y, Scale(0, 1, False, 0, 600))
    assert len(kept_x) < 9000 and (kept_x[0], kept_x[-1], kept_y.max(), kept_y.min()) == (0, 1, 5, -2)


def test_a_line_is_cut_at_the_edge_and_at_gaps():
    x, y = np.array([0, 5, 5, 7, np.nan, 8, 9.0]), np.array([1, 1, 1e9, 1, 1, 2, 2.0])
    pieces = [np.c_[piece].round(5).tolist() for piece in visible_lines(x, y, QRectF(-1, 0, 11, 10), 0.1)]
    assert pieces == [[[0, 1], [5, 1], [5, 10]], [[7, 10], [7, 1]], [[8, 2], [9, 2]]]


def test_bad_requests_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"a\.gif"):
        save_figure(samples()["roots"], tmp_path / "a.gif")
    with pytest.raises(InputError, match="too large"):
        save_figure(samples()["roots"], tmp_path / "a.png", Style(100, 100, 2400))
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(sys.platform != "linux", reason="fonts are hidden through fontconfig")
def test_a_machine_with_no_fonts_and_no_display_gets_the_same_picture(tmp_path):
    (tmp_path / "fonts.conf").write_text("<fontconfig></fontconfig>")
    script = (
        "import sys; from ui.plots import export, headless; from tests.ui.plots.samples import samples;"
        "headless.ensure_application(); export.save_figure(samples()['log'], sys.argv[1])"
    )
    bare = {"FONTCONFIG_FILE": str(tmp_path / "fonts.conf"), "QT_QPA_PLATFORM": "xcb", "DISPLAY": ""}
    subprocess.run([sys.executable, "-c", script, tmp_path / "a.png"], env=os.environ | bare, check=True)
    there, here = (
        pixels(data) & 0xFF > 128 for data in ((tmp_path / "a.png").read_bytes(), figure_bytes(samples()["log"], "png"))
    )
    assert (there != here).mean() < 0.002
