"""A figure of every kind, with awkward numbers among them."""

import numpy as np

from core.report.figure import FAINT, Arrows, Axis, Band, Bars, Box, Curve, Figure, HeatMap, Level, Link, Points


def samples():
    t, grid = np.linspace(0, 100, 1001), np.linspace(0, 2, 60)
    x, y = (part.ravel() for part in np.meshgrid(np.linspace(-1, 1, 15), np.linspace(-1, 1, 11)))
    one, names = np.ones(1), ("β", "α_{1}", "Λ", "μ")
    bars = np.array([1, -0.6, 0.4, -0.1])
    waves = [Curve(t, (i + 1) * 1e7 * (1 + np.exp(-t / 30) * np.sin(t / 4)), f"I_{{{i}}}", i) for i in range(12)]
    ratio = np.outer(1 / (0.3 + grid), grid)
    return {
        "curves": Figure((*waves,), Axis("time t"), Axis("population"), title="Twelve classes, R_0 > 1"),
        "log": Figure(
            (
                Band(t, np.exp(-t / 8) / 5 - 1e-5, np.exp(-t / 8) * 5, "95% band", 0),
                Curve(t, np.exp(-t / 8), "S", 0),
                Curve(t, np.sin(t / 9), "I", 1),
                Curve(t, 1e-4 * t, "R", 2),
                Points(t[::100], np.exp(-t[::100] / 9), "new_cases", 1, filled=False),
                Level(0.01, label="level"),
            ),
            Axis("t"),
            Axis("β_{vh}^{2}", log=True),
            note="A note that says which slice is drawn, and is long enough to need a second line in a narrow figure.",
        ),
        "phase": Figure(
            (
                Arrows(x * 1e-9, y, (-y - x / 4) * 1e-9, x),
                Curve(1e-9 * np.exp(-t / 40) * np.cos(t / 4), np.exp(-t / 40) * np.sin(t / 4), "path"),
                Curve(1e-9 * (grid - 1), (1 - grid) / 4, "dS/dt = 0", 0, "dashed"),
                Points(0 * one, 0 * one, "stable", captions=("E^*",), size=1.3),
                Points(1e-9 * one, one, "unstable", marker="diamond", filled=False, captions=("E_0",)),
            ),
            Axis("S"),
            Axis("I"),
        ),
        "bars": Figure(
            (Bars(names, bars, bars - 0.1, bars + 0.1, "first"), Bars(names, bars * 1.2, label="total", colour=1)),
            Axis("index"),
        ),
        "heat": Figure(
            (
                HeatMap(grid, grid, np.where(ratio > 5.5, np.nan, ratio), "R_0", limits=(0, 4)),
                Curve(grid + 0.3, grid, "R_0 = 1"),
            ),
            Axis("β", range=(0, 2)),
            Axis("γ", range=(0, 2)),
        ),
        "classes": Figure(
            (HeatMap(grid, grid + 1, np.floor(ratio).clip(0, 2), classes=("disease-free stable", "endemic", "both")),),
            Axis("β"),
            Axis("γ", log=True),
        ),
        "diagram": Figure(
            (
                Box(0, 0, 1, 0.7, "S", 0),
                Box(3, 0, 1, 0.7, "I_{h}", 1),
                Link(np.array([0.5, 2.5]), np.zeros(2), r"\frac{\beta S I}{1 + \alpha I}", (1.5, 0.4), 0.25),
                Link(np.array([3.0, 3.0]), np.array([-0.35, -1.2]), r"\mu I", (3.3, -0.8), 0.25, "dashed"),
            ),
            diagram=True,
        ),
        "roots": Figure(
            (
                Level(0, True, dash="solid"),
                Level(0, colour=FAINT),
                Points(np.array([-1, -2.25, -2.25]), np.array([0, 0.97, -0.97]), "roots", 0, "cross"),
            ),
            Axis("Re λ"),
            Axis("Im λ"),
        ),
        "blow-up": Figure(
            (Curve(t, np.where(t < 69, np.exp(np.minimum(t, 69) * 10), np.nan), "x", 3, "dashed"),), Axis("t")
        ),
    }
