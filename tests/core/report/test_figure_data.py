import numpy as np

from core.report.figure import Axis, Band, Bars, Curve, Figure, HeatMap, Points
from core.report.figure_data import figure_table, read_out, snapped

X = np.array([0.0, 1.0])


def test_series_with_one_x_are_columns_and_hidden_ones_are_left_out():
    layers = Curve(X, X + 1, "I_{h}"), Curve(X, X, "R"), Band(X, X - 1, X + 2, "band")
    header, rows = figure_table(Figure(layers, Axis("t"), hidden=frozenset({"R"})))
    assert header == ["t", "I_h", "band, lower end", "band, upper end"]
    assert rows == [[0, 1, -1, 2], [1, 2, 0, 3]]


def test_other_series_are_rows():
    figure = Figure((Curve(X, X, "a"), Points(X[:1] + 5, X[:1], "a")), Axis("S"), Axis("I"))
    assert figure_table(figure) == (["series", "S", "I"], [["a", 0, 0], ["a", 1, 1], ["a (2)", 5, 0]])


def test_bars_and_maps():
    assert figure_table(Figure((Bars(("β", "γ"), X, label="index"),)))[1] == [["β", 0], ["γ", 1]]
    heat = Figure((HeatMap(X, X + 5, np.array([[0, 1], [1, 1.0]]), classes=("no", "yes")),))
    assert figure_table(heat)[1][:2] == [[0, 5, "no"], [1, 5, "yes"]]
    assert [text for text, _ in read_out(heat, 0.9, 5.2)] == ["x = 1", "y = 5", "yes"]


def test_the_read_out_gives_computed_points():
    figure = Figure((Curve(X, X * 3 + 1, "S", 4),), Axis("t"))
    assert read_out(figure, snapped(figure, 0.8), 0) == [("t = 1", None), ("S = 4", 4)]
