import pytest
import sympy

from core.model.model import symbol
from core.report.latex import R0, latex, printed_symbol

S, I, R, beta, mu, gamma, delta, vartheta, p, tau, Lambda, star = map(
    symbol, ["S", "I", "R", "beta", "mu", "gamma", "delta", "vartheta", "p", "tau", "Lambda", "S_star"]
)


@pytest.mark.parametrize(
    ("expression", "text"),
    [
        (I * S * beta, r"\beta S I"),
        (vartheta - delta + mu, r"\mu + \vartheta - \delta"),
        (I * (delta - mu - vartheta), r"-(\mu + \vartheta - \delta) I"),
        (Lambda - mu * S - beta * S * I, r"\Lambda - \mu S - \beta S I"),
        (beta * S * I / (1 + gamma * I**2), r"\frac{\beta S I}{1 + \gamma I^{2}}"),
        (Lambda * beta / (mu * (gamma + mu)), r"\frac{\beta \Lambda}{\mu (\mu + \gamma)}"),
        (-(p - 1) * beta * S, r"\beta (1 - p) S"),
        (-mu * (1 - R0), r"\mu (R_{0} - 1)"),
        (beta * S * symbol("I(t - tau)"), r"\beta S I(t - \tau)"),
        (beta * sympy.exp(-mu * tau), r"\beta \mathrm{e}^{-\mu \tau}"),
        (S - star - star * sympy.log(S / star), r"S - S^{*} - S^{*} \ln \frac{S}{S^{*}}"),
        (star**2, r"(S^{*})^{2}"),
        (sympy.Rational(3, 10) * S - I / 14, r"0.3 S - \frac{I}{14}"),
        (sympy.Rational(3, 100000) * S, r"3 \times 10^{-5} S"),
        (sympy.sqrt(beta / mu), r"\sqrt{\frac{\beta}{\mu}}"),
        (sympy.Matrix([[0, -mu], [1, -1]]), r"\begin{pmatrix} 0 & -\mu \\ 1 & -1 \end{pmatrix}"),
    ],
)
def test_formulas_read_as_in_a_thesis(expression, text):
    assert latex(expression) == text


def test_a_polynomial_goes_by_falling_powers():
    x = printed_symbol(r"\lambda")
    assert latex(mu - gamma * x + x**2, variable=x) == r"\lambda^{2} - \gamma \lambda + \mu"
