import pytest

from core.model.names import display_name, latex_name


@pytest.mark.parametrize(
    ("name", "shown", "latex"),
    [
        ("alpha1", "α₁", r"\alpha_{1}"),
        ("beta_human", "βₕᵤₘₐₙ", r"\beta_{\mathit{human}}"),
        ("Super_spreaders", "Super_spreaders", r"\mathit{Super\_spreaders}"),
    ],
)
def test_a_subscript_is_lowered_but_a_second_word_is_not(name, shown, latex):
    assert (display_name(name), latex_name(name)) == (shown, latex)
