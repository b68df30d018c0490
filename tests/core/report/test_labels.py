import pytest

from core.model.project import Project
from core.report.figure import Axis, Figure
from core.report.labels import literal, name_label, runs, typed_label
from core.report.style import Style, style_of, style_settings, worded


@pytest.mark.parametrize(
    ("label", "expected"),
    [
        ("R_0 = 1", (("R", 0), ("0", -1), (" = 1", 0))),
        ("10^{-3}", (("10", 0), ("-3", 1))),
        ("new_cases", (("new_cases", 0),)),
        (name_label("beta_vh"), (("β", 0), ("vh", -1))),
        (name_label("beta_v_hat_prime"), (("β\u0302", 0), ("v", -1), ("′", 0))),
        (name_label("alpha1"), (("α", 0), ("1", -1))),
        (typed_label(r"\gamma_1 \input"), (("γ", 0), ("1", -1), (r" \input", 0))),
    ],
)
def test_markup(label, expected):
    assert runs(label) == expected


@pytest.mark.parametrize("text", [r"50% & <b>\input{x}", "a_1^2", r"\_{x}\\", "=1+1", "_{"])
def test_literal_text_stays_as_it_is(text):
    assert runs(literal(text)) == ((text, 0),)


def test_a_style_survives_the_settings():
    style = Style(8.5, 6, 600, 7, "right", True, True, False, "pdf", {"time": {"title": "A"}})
    assert style_of(Project(settings={"export": style_settings(style)})) == style


def test_nonsense_in_the_settings_gives_the_defaults():
    saved = {"width": -3, "height": True, "dpi": float("nan"), "legend": [], "format": {}, "wording": 3, "grid": "x"}
    assert style_of(Project(settings={"export": saved})) == Style()


def test_wording_belongs_to_one_plot():
    style = Style(wording={"S | I": {"x_label": r"\beta"}})
    assert worded(Figure((), Axis("S"), Axis("I")), style).x.label == "β"
    assert worded(Figure((), Axis("S"), Axis("R")), style).x.label == "S"
