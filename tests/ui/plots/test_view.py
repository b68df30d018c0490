import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QGuiApplication, QWheelEvent

from core.report.figure import Axis, Band, Curve, Figure, HeatMap, Level, Points
from core.report.palette import colour
from tests.ui.driver import wait_until
from tests.ui.plots.files import pixels
from tests.ui.plots.samples import samples
from ui.plots.view import FigureView
from ui.tasks import close_tasks
from ui.theme import apply_text_size, apply_theme

X = np.array([0.0, 10.0])
TWO = Figure((Curve(X, X, "S", 0), Curve(X, X * 10, "I", 1)), Axis("t"))


@pytest.fixture
def view(qtbot, internal_errors):
    apply_theme("light")
    made = FigureView()
    made.resize(600, 400)
    made.show()
    yield made
    close_tasks(made, 10)
    made.deleteLater()


def picture(view):
    return pixels(view.canvas.viewport().grab().toImage())


def place(view, x, y):
    picture(view)
    return QPoint(round(view.canvas.frame.x.at(x)), round(view.canvas.frame.y.at(y)))


@pytest.mark.parametrize("name", samples())
def test_every_kind_leaves_room_for_its_data_when_small(view, name):
    view.resize(330, 160)
    view.set_figure(samples()[name])
    wait_until(lambda: view.canvas.figure)
    picture(view)
    assert view.size().toTuple() == (330, 160)
    assert view.canvas.frame.area.width() > 130 and view.canvas.frame.area.height() > 25
    assert not view.legend.geometry().intersects(view.canvas.geometry())


@pytest.mark.parametrize(
    "layer",
    [
        Curve(X, X * 0 + 100, colour=1),
        Points(X[1:] / 2, X[1:] * 10, colour=1),
        Level(100, colour=1, dash="solid"),
        Band(X, X * 0 + 50, X * 0 + 200, colour=1),
        HeatMap(
            X,
            np.array([1, 10, 100, 1000, 1e4]),
            np.array([[np.nan, np.nan, 1, np.nan, np.nan]] * 2).T,
            classes=("a", "b"),
        ),
    ],
)
def test_a_log_axis_moves_every_kind_of_layer(view, layer):
    view.set_figure(Figure((layer,), Axis(range=(0, 10)), Axis(log=True, range=(1, 1e4))))
    seen, area = picture(view).astype(int)[:, : int(view.canvas.frame.area.right())], view.canvas.frame.area
    rows = np.nonzero((seen >> 16) - (seen & 0xFF) > 30)[0]
    rows = rows[(rows > area.top()) & (rows < area.bottom())]
    assert np.median(rows) == pytest.approx(area.center().y(), abs=2)


def test_the_legend_toggles_by_keyboard_and_remembers(view, qtbot):
    view.set_figure(TWO)
    orange = int(colour(1)[1:], 16)
    assert (picture(view) == orange).any()
    with qtbot.waitSignal(view.toggled) as signal:
        qtbot.keyClick(view.legend.buttons[1], Qt.Key_Space)
    view.set_figure(TWO)
    assert signal.args == ["I", False] and view.legend.buttons[1].accessibleName() == "I"
    assert not (picture(view) == orange).any() and view.canvas.frame.y.high < 11


def test_a_click_and_the_read_out_are_in_the_units_of_the_data(view, qtbot):
    view.set_figure(Figure((), Axis("x", range=(0, 10)), Axis("y", True, (1, 1e4))))
    with qtbot.waitSignal(view.clicked) as signal:
        qtbot.mouseClick(view.canvas.viewport(), Qt.LeftButton, pos=place(view, 4, 1000))
    assert signal.args == pytest.approx([4, 1000], rel=0.02)
    qtbot.keyClick(view.canvas, Qt.Key_Right)
    assert [text for text, _ in view.canvas.reading()] == ["x = 5", "y = 100"]
    with qtbot.waitSignal(view.clicked) as signal:
        qtbot.keyClick(view.canvas, Qt.Key_Return)
    assert signal.args == pytest.approx([5, 100])


def test_the_wheel_zooms_about_the_cursor_until_reset(view, qtbot):
    view.set_figure(TWO)
    at = QPointF(place(view, 2, 30))
    turn = QWheelEvent(
        at,
        QPointF(view.canvas.viewport().mapToGlobal(at)),
        QPoint(),
        QPoint(0, 480),
        Qt.NoButton,
        Qt.NoModifier,
        Qt.NoScrollPhase,
        False,
    )
    QGuiApplication.sendEvent(view.canvas.viewport(), turn)
    view.set_figure(TWO)
    low, high = view.shown_figure().x.range
    assert high - low < 5 and (QPointF(place(view, 2, 30)) - at).manhattanLength() < 6
    qtbot.keyClick(view.canvas, Qt.Key_Home)
    assert view.zoom is None


def test_a_drag_pans_and_is_no_click(view, qtbot):
    view.set_figure(TWO)
    clicks, surface = [], view.canvas.viewport()
    view.clicked.connect(lambda *point: clicks.append(point))
    start, end = place(view, 6, 50), place(view, 4, 50)
    qtbot.mouseMove(surface, start)
    qtbot.mousePress(surface, Qt.LeftButton, pos=start)
    qtbot.mouseMove(surface, end)
    qtbot.mouseRelease(surface, Qt.LeftButton, pos=end)
    assert view.zoom[0] == pytest.approx((2, 12), abs=0.1) and not clicks


def test_it_follows_the_theme_and_the_projector(view):
    view.set_figure(TWO)
    light, em = picture(view)[1, 1], view.canvas.look.em
    apply_text_size(False)
    apply_theme("dark")
    apply_text_size(True)
    try:
        wait_until(lambda: view.canvas.look.dark and view.canvas.look.em > 1.2 * em, 10)
        assert light == 0xFFFFFF and picture(view)[1, 1] < 0x303030
    finally:
        apply_theme("light")
        apply_text_size(False)


def test_copying_puts_a_print_on_the_clipboard(view):
    QGuiApplication.clipboard().clear()
    view.set_figure(TWO)
    view.copy()
    wait_until(lambda: not QGuiApplication.clipboard().image().isNull())
    assert QGuiApplication.clipboard().image().size().toTuple() == (1890, 1181)
    QGuiApplication.clipboard().clear()


def test_shift_and_drag_zooms_to_a_box(view, qtbot):
    view.set_figure(TWO)
    surface, start, end = view.canvas.viewport(), place(view, 2, 80), place(view, 6, 20)
    qtbot.mouseMove(surface, start)
    qtbot.mousePress(surface, Qt.LeftButton, Qt.ShiftModifier, start)
    qtbot.mouseMove(surface, end)
    qtbot.mouseRelease(surface, Qt.LeftButton, Qt.ShiftModifier, end)
    assert np.array(view.zoom) == pytest.approx(np.array([[2, 6], [20, 80]]), rel=0.03)
