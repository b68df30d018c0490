"""What typed, pasted and LaTeX text means. The expected side is built with SymPy, not with the parser."""

from fractions import Fraction

import pytest
import sympy
from sympy import Rational, exp

from core.model.build import (
    EquationError,
    build_model,
    model_values,
    parse_expression,
    parse_polynomial,
    read_equations,
    reading_warnings,
)
from core.model.model import TIME as t
from core.model.model import symbol
from core.model.project import Project, Quantity
from core.model.spelling import spelled_name

S, E, I, R, N, a, b, c, d, k, r, u = map(symbol, "SEIRNabcdkru")
alpha, beta, gamma, delta, mu, theta, vartheta, omega, tau, Lambda, alpha1, alpha2 = map(
    symbol, ("alpha", "beta", "gamma", "delta", "mu", "theta", "vartheta", "omega", "tau", "Lambda", "alpha1", "alpha2")
)
OTHERS = "\nE' = 0\nI' = 0\nR' = 0"


def project(equations, declared="", **rest):
    return Project(equations=equations, parameters=dict.fromkeys(declared.split(), Quantity(Fraction(1))), **rest)


def rate(text, declared=""):
    return build_model(project(f"S' = {text}{OTHERS}", declared)).rates[0]


def same(first, second):
    return first == second or sympy.simplify(first - second) == 0


@pytest.mark.parametrize(
    ("typed", "spelled"),
    [
        *[("β", "beta"), ("𝛽", "beta"), ("µ", "mu"), ("μ", "mu"), ("θ", "theta"), ("ϑ", "vartheta")],
        *[("𝜗", "vartheta"), ("α₁", "alpha1"), ("Sₕ", "S_h"), ("β_h", "beta_h"), (r"\alpha_{12}", "alpha12")],
        *[("I_1", "I_1"), ("𝑆", "S"), ("ℎ", "h"), ("S*", "S_star"), ("Λ", "Lambda"), ("𝜖", "epsilon")],
    ],
)
def test_spelling(typed, spelled):
    assert spelled_name(typed) == spelled


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a - b - c", a - b - c),
        ("a/b/c*d", a * d / (b * c)),
        ("-a^2 + 2^3^2 + b**-1", -(a**2) + 512 + 1 / b),
        ("a*-b - -c", -a * b + c),
        ("0.1 + 3e-5 + .5", Rational(60003, 100000)),
        ("2a + 3(b + c)[d − 1]", 2 * a + 3 * (b + c) * (d - 1)),
        ("2 × a · b ÷ c", 2 * a * b / c),
        ("I² + S⁻¹ + 3×10⁻⁵", I**2 + 1 / S + Rational(3, 100000)),
        ("β(1 − u)S", beta * (1 - u) * S),
        ("k(t - 5)", k * (t - 5)),
        ("S(t)*I(t)", S * I),
        ("I(1 + cos(t))", I * (1 + sympy.cos(t))),
        ("βI(1 − I)", beta * I * (1 - I)),
        ("βI(t)(S(t) + R(t))", beta * I * (S + R)),
        ("βI(S(t) + R(t))", beta * I * (S + R)),
        ("ln(a) + log(b) + log10(100) + sqrt(4) + √c", sympy.log(a) + sympy.log(b) + 4 + sympy.sqrt(c)),
        ("tan(a) + sinh(a) + cosh(a) + tanh(a)", sympy.tan(a) + sympy.sinh(a) + sympy.cosh(a) + sympy.tanh(a)),
        ("floor(2.5) + ceil(2.5) + abs(-3) + min(1, 2, 3) + max(0,5)", 14),
        ("cos(2πt)", sympy.cos(2 * sympy.pi * t)),
        ("βexp(-kt)S", beta * exp(-k * t) * S),
        ("e^(-μτ)", exp(-mu * tau)),
        ("e*S", symbol("e") * S),
        ("0,5S + min(0,25; 1)", S / 2 + Rational(1, 4)),
        ("exp(-0,5*t)", exp(-t / 2)),
        ("0.2E-0.1I", E / 5 - I / 10),
        ("2E-3I", 2 * E - 3 * I),
        ("2E-3*I", I / 500),
        ("Λ/μN", Lambda / (mu * N)),
        ("β/N S I", beta * S * I / N),
        ("βSI²", beta * S * I**2),
        ("βI^aS^b", beta * I**a * S**b),
    ],
)
def test_expressions(text, expected):
    assert same(rate(text), expected)


@pytest.mark.parametrize(
    ("word", "names"),
    [
        *[("βSI", "beta S I"), ("μS", "mu S"), ("dS", "d S"), ("bSI", "b S I"), ("ωΛI", "omega Lambda I")],
        *[("α₁S", "alpha1 S"), ("α2I", "alpha2 I"), ("rN", "r N"), ("muS", "mu S"), ("betaSI", "beta S I")],
        *[("βcSI", "beta c S I"), ("gamaI", "gama I"), ("β_hSI", "beta_h S I"), ("k1E", "k1 E"), ("𝑏𝑐𝑆", "b c S")],
        *[(word, word) for word in ("gama", "beta_h", "rate", "CFR", "Imax", "I0", "R_0", "Km", "eps", "betta", "S2")],
        *[("muH*2", "muH"), ("eta", "eta"), ("theta", "theta"), ("β_1", "beta_1")],
    ],
)
def test_words_with_nothing_declared(word, names):
    assert {name.name for name in rate(word).free_symbols} == set(names.split())


def test_declared_names_decide_a_split():
    assert rate("dS", "dS") == symbol("dS")
    assert rate("abS", "ab") == symbol("ab") * S
    assert rate("beta", "b e a") == beta
    assert rate("gama", "g a m") == symbol("gama")
    assert rate("α₁S", "alpha_1") == symbol("alpha_1") * S
    assert rate(r"\alpha_1 S", "alpha1") == alpha1 * S
    assert rate("pi + e^a", "pi e") == symbol("pi") + symbol("e") ** a
    with pytest.raises(EquationError, match=r"could be ab\*S or a\*b\*S"):
        rate("abS", "a b ab")


def test_subscripts_that_a_pdf_flattened():
    model = build_model(project("Sh' = -βhShIv - μhSh\nIv' = -μvIv"))
    assert model.parameters == ("beta_h", "mu_h", "mu_v")


def test_a_doubled_state_is_a_flattened_subscript():
    model = build_model(project("I' = βcI − cq(δI + γI)I\nR' = γII + δII + q"))
    assert model.parameters == ("beta", "c", "q", "delta_I", "gamma_I")


def test_primes_accents_and_stars_make_names():
    model = build_model(
        project(r"\dot{T^*} = \beta' T^{**} + \beta^{\prime} + \tilde{\beta}_{vh} \bar N \quad T^{**} = k")
    )
    assert (model.states, model.parameters) == (("T_star",), ("beta_prime", "beta_vh_tilde", "N_bar", "k"))
    assert model.latex[0].endswith(r"\beta^{\prime} T^{**} + \beta^{\prime} + \tilde{\beta}_{\mathit{vh}} \, \bar{N}")


def test_a_declared_function_name_or_keyword():
    low, word = symbol("min"), symbol("or")
    assert rate("min*min(a, 2)", "min") == low * sympy.Min(a, 2)
    assert rate("if(t > or or t < 1, or, 0)", "or") == sympy.Piecewise((word, (t > word) | (t < 1)), (0, True))
    assert build_model(project("at' = -at\nlog' = at*log(t)")).rates[1] == symbol("at") * symbol("log")


@pytest.mark.parametrize(
    ("condition", "holds"),
    [
        ("t >= 2 and t < 4", [2, 3]),
        ("1 < t <= 3", [2, 3]),
        ("not (t == 1 or t ≥ 3)", [0, 2]),
        ("t != 0 and not t > 1 or t == 4", [1, 4]),
        ("(t + 1)*2 > 8", [4]),
    ],
)
def test_conditions(condition, holds):
    assert [time for time in range(5) if rate(f"if({condition}, 1, 0)").subs(t, time)] == holds


@pytest.mark.parametrize(
    "head",
    [
        *("S'", "S′", "S’", "S'(t)", "dS/dt", "dS(t)/dt", "d S / d t", "d/dt S", "(dS)/(dt)", "Ṡ", "∂S/∂t", "𝑑𝑆\n𝑑𝑡"),
        *("dS\ndt\n", "dS(t)\n—\ndt", "dS dt", r"\dot{S}", r"\dot S", r"\frac{dS}{dt}", r"S^{\prime}", "(1) S'"),
        *(r"\frac{d}{dt}S(t)", r"\dfrac{\mathrm{d}S}{\mathrm{d}t}", r"\frac{\partial S}{\partial t}", "{ S'"),
    ],
)
def test_ways_to_write_a_derivative(head):
    model = build_model(project(f"{head} = -a*S"))
    assert (model.states, model.rates) == (("S",), (-a * S,))


SIR = (Lambda - beta * S * I - mu * S, beta * S * I - (mu + gamma) * I, gamma * I - mu * R)


@pytest.mark.parametrize(
    "text",
    [
        "𝑑𝑆\n𝑑𝑡 = Λ − 𝛽𝑆𝐼 − 𝜇𝑆 (1)\n𝑑𝐼\n𝑑𝑡 = 𝛽𝑆𝐼 − (𝜇 + 𝛾)𝐼 (2)\n𝑑𝑅\n𝑑𝑡 = 𝛾𝐼 − 𝜇𝑅 (3)",
        "dS\ndt\n= Λ − βSI − µS,\ndI\ndt\n= βSI − (µ + γ)I, (2.1)\ndR\ndt\n= γI − µR.\n(2.2)",
        "S' = Λ − βSI\n  − μS;\nI' = βSI −\n (μ +\n γ)I  # two lines\n\nR' = γI − μR ... (3a)",
        "⎧ S' = Λ − βSI − μS, I' = βSI − (μ + γ)I; R'\u00a0=\u200b γI − μR",
        r"\begin{cases}\dot S=\Lambda-\beta SI-\mu S,\\[2pt] \dot I=\beta S\,I-\left(\mu+\gamma\right)I\\"
        "\n"
        r"\dot R=\gamma\cdot I-\mu R.\end{cases}",
        "\\[\\left\\{\\begin{array}{l} S' &= \\Lambda - \\beta S I \\nonumber\\\\ &\\quad - \\mu S % deaths\n\\\\"
        r"I' &= \beta SI - \{\mu + \gamma\}I \label{eq:i}\\ R' &= \gamma I - \mu R \end{array}\right.\]",
    ],
)
def test_pasted_systems(text):
    assert build_model(project(text)).rates == SIR


def test_latex_as_the_papers_print_it():
    hakim = r"""$$\frac{dS}{dt} = \alpha + \theta R - \mu S - \frac{\beta}{(1+\gamma I^2)} SI, \tag{4}$$
    $$\frac{dI}{dt} = \frac{\beta}{(1+\gamma I^2)} SI - (\mu + \vartheta - \delta)I, \tag{5}$$
    $$\frac{dR}{dt} = \vartheta I - (\mu + \theta)R. \tag{6}$$"""
    assert build_model(project(hakim)).rates[1] == beta * S * I / (1 + gamma * I**2) - (mu + vartheta - delta) * I
    soleh = r"""\begin{aligned}\frac{dS}{dt} &= rN\left(1 - \frac{N}{k}\right) - \frac{kIS^2}{S^2 + \alpha I^2} \\
    \frac{dI}{dt} &= 0 \\ S + I &= N\end{aligned}\tag{1}"""
    assert build_model(project(soleh)).written_rates[0] == r * N * (1 - N / k) - k * I * S**2 / (S**2 + alpha * I**2)
    saturated = r"\omega \Lambda I + \frac{\beta SI}{(1 + \alpha_1 S + \alpha_2I)} \quad (7)"
    assert rate(saturated) == omega * Lambda * I + beta * S * I / (1 + alpha1 * S + alpha2 * I)
    assert (
        rate(r"\frac12 e^{-\mu\tau} \sqrt{S}\beta_{\text{hv}}")
        == exp(-mu * tau) * sympy.sqrt(S) * symbol("beta_hv") / 2
    )


def test_helpers_in_any_order_and_as_functions():
    model = build_model(
        project("S' = -f(S, I) - g(2S) + F\nF = b*M\nM(t) = S + I\nf(S, I) = S*I/M(t)\ng(x) = x^2\nI' = 0")
    )
    assert model.rates[0] == -S * I / (S + I) - 4 * S**2 + b * (S + I)
    assert model.written_rates[0] == -symbol("f") - 4 * S**2 + symbol("F")
    assert model.parameters == ("b",)


def test_delays():
    model = build_model(
        project("N(t) = S + I\nS' = -S(t - tau)*I(t - 1 - tau)/N(t - tau)\nI' = I(t - 0) + S(-tau + t)")
    )
    lag = {(one.state, one.delay): one.symbol for one in model.lags}
    assert set(lag) == {("S", tau), ("I", tau), ("I", tau + 1)}
    assert model.rates == (-lag["S", tau] * lag["I", tau + 1] / (lag["S", tau] + lag["I", tau]), I + lag["S", tau])


def test_jumps_history_and_new_infections():
    model = build_model(project("S' = -S\nat t = 2*a: S = S - 100", history={"S": "b*t"}, new_infections={"S": "bS"}))
    assert [(jump.time, jump.state, jump.value) for jump in model.jumps] == [(2 * a, "S", S - 100)]
    assert (model.history, model.new_infections, model.parameters) == ((("S", b * t),), (("S", b * S),), ("a", "b"))


@pytest.mark.parametrize(
    ("text", "line", "column", "words"),
    [
        ("S' = a*(S + 1", 1, 8, "never closed"),
        ("S' = (a]", 1, 8, "closes none"),
        ("S' = 1\nI' = a + * b", 2, 10, "cannot stand"),
        ("S' = a +", 1, 8, "must follow"),
        ("S' = S 2", 1, 8, "no operator"),
        ("S' = 1,000*S", 1, 6, "1000 or 1.000"),
        ("S' = 1\nS' = 2", 2, 1, "already defined on line 1"),
        ("S' = a\na = b\nb = a", 2, 1, "through itself"),
        ("S' = S(t + 1)", 1, 6, "future"),
        ("S' = S(t - a*S)", 1, 6, "constant delay"),
        ("S' = S(T)", 1, 6, "constant delay"),
        ("S' = S(2t)", 1, 6, "constant delay"),
        ("S' = S(0)", 1, 6, "constant delay"),
        ("S' = 1/(a - a)", 1, 8, "zero"),
        ("S' = sqrt(-1)", 1, 6, "not a real"),
        ("S' = log(0)*S", 1, 6, "not a real"),
        ("S' = if(1 < sqrt(if(S > 9, 1, -1)), 1, 0)", 1, 6, "not a real"),
        ("S' = exp", 1, 6, "is a function"),
        ("S' = atan(S)", 1, 6, "no function"),
        ("S' = exp(1, 2)", 1, 6, "takes 1"),
        ("S' = if(S, 1, 2)", 1, 9, "not a condition"),
        ("S' = S > 1", 1, 6, "only first in if"),
        ("S' = 1\nI' = -dS/dt", 2, 10, "only on the left"),
        ("S' = 1\nI' = -\\frac{dS}{dt}", 2, 17, "only on the left"),
        ("dS\ndt = −\nβSI\nN\n− μS", 4, 1, "pasted fraction"),
        ("S' = a -\n- b", 2, 1, "either sign"),
        ("S' = \\betta S", 1, 6, "\\beta"),
        ("S' = 𝛽𝑆 ?", 1, 9, "lost"),
        ("S'' = -S", 1, 1, "second derivative"),
        ("dT*/dt = -T*", 1, 1, "T_star"),
        ("S' = 1\nI' = -2S'", 2, 9, "only on the left"),
        ("t' = 1", 1, 1, "is time"),
        ("S' = 1\nS(0) = 5", 2, 1, "starting value"),
        ("S' = 1\nat t = S: S = 0", 2, 8, "time of a jump"),
        ("S' = 1\nat t = 1: X = 0", 2, 11, "not a state"),
        ("# nothing", 1, 1, "no differential equation"),
        ("S' = __import__('os').getpid()", 1, 17, "cannot stand"),
    ],
)
def test_mistakes_are_located(text, line, column, words):
    with pytest.raises(EquationError) as caught:
        build_model(project(text))
    assert str(caught.value).startswith(f"equations, line {line}, column {column}: ")
    assert words in str(caught.value)


DOUBLING = "S' = h60\nh0 = S\n" + "\n".join(f"h{n + 1} = h{n}*(h{n} + 1)" for n in range(60))
CALLING = "S' = f40(S)\nf0(x) = x\n" + "\n".join(f"f{n + 1}(x) = f{n}(x) + f{n}(x)" for n in range(40))


@pytest.mark.parametrize(
    "text",
    [
        *(f"S' = {text}" for text in ("9^9^9", "1e999999", "1e-999999", "S^1000", "(S^100)^100", "exp(exp(exp(9)))")),
        *(f"S' = {text}" for text in ("(" * 10_000 + "S" + ")" * 10_000, "-" * 10_000 + "S", "S^" * 5000 + "S")),
        *(f"S' = {text}" for text in ("9" * 5000, "1e300*" * 9000 + "S", "a" * 5000, "S+" * 200_000 + "S")),
        *(f"S' = {text}" for text in ("exp(1e9*log(9))", "2^(S + 1e200)", "(2S)^(10^200)", "exp(floor(1e200/pi))")),
        "\n".join(f"x{n}' = 0" for n in range(201)),
        DOUBLING,
        CALLING,
        "S' = h0\n" + "\n".join(f"h{n} = exp(h{n + 1})" for n in range(1500)),
    ],
    ids=lambda text: text[:24],
)
def test_limits(text):
    with pytest.raises(EquationError, match="limit"):
        build_model(project(text))


def test_an_awkward_root_of_a_number_is_rounded_not_factored():
    assert float(rate("(12*S)^0.123456789").subs(S, 1)) == pytest.approx(12**0.123456789, rel=1e-14)


def test_a_missing_value_is_located_with_a_suggestion():
    unfinished = project("I' = beta*I - gama*I", "beta gamma I")
    with pytest.raises(EquationError, match=r"column 15: “gama” has no value. Did you mean “gamma”") as caught:
        model_values(unfinished, build_model(unfinished))
    assert (caught.value.length, caught.value.replacement) == (4, "gamma")
    unstarted = project("S' = -S\nI' = S", "S")
    with pytest.raises(EquationError, match=r"line 2, column 1: The state “I” has no starting value.*\[initial\]"):
        model_values(unstarted, build_model(unstarted))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("βSI", "“βSI” is read as β·S·I"),
        ("gamma*I - gama*R", "slip for “gamma”"),
        ("a/b c", "Only “b”"),
        ("a/μN", "All of “μN”"),
        ("π - S", "3.14159"),
        ("a*S (2)", "equation number"),
        ("βSI/N(t)", "read as a product"),
        ("S/(1 + I2)", "not as I^2"),
        ("bS*I", "not as b*S"),
        ("min(0,5*S, 3)", "two arguments"),
    ],
)
def test_readings_that_could_go_two_ways_are_recorded(text, words):
    rulings = read_equations(project(f"S' = {text}{OTHERS}")).rulings
    assert any(words in ruling.message for ruling in rulings)


def test_a_value_that_nothing_uses_is_reported():
    assert reading_warnings(project("N = 2S\nS' = -N", "N S x")) == ["No equation uses these values: N, x."]


def test_the_preview_keeps_the_typed_order():
    model = build_model(project("dS/dt = -βSI/(1 + γI²) + (μ + ϑ)*2"))
    assert model.latex == (r"\frac{dS}{dt} = -\frac{\beta S I}{1 + \gamma I^{2}} + (\mu + \vartheta) \cdot 2",)


def test_single_expressions():
    model = build_model(project("N = S + I\nS' = -beta*S*I/N\nI' = 0"))
    assert parse_expression("βS/N - S^*", model, extra=["S_star"], source="V") == beta * S / (S + I) - symbol("S_star")
    with pytest.raises(EquationError, match=r"V, line 1, column 5: “betta” is not known here. Did you mean “beta”"):
        parse_expression("S + betta", model, source="V")


def test_polynomials():
    assert parse_polynomial("(s + 1)(s² − 0,5)") == [1, 1, Fraction(-1, 2), Fraction(-1, 2)]
    assert parse_polynomial("λ^2 + 3λ = 0") == [1, 3, 0]
    for text in ("1/s", "s + k", "sqrt(s)", "(s + 1)^100*(s + 2)^100", "exp(s)", "", "s^2 + sqrt(2)"):
        with pytest.raises(EquationError, match="polynomial, line 1"):
            parse_polynomial(text)


@pytest.mark.parametrize("text", ["max(0,1 - S)", "if(t<1,1,0)", "min(max(0,1), 2)"])
def test_a_comma_that_can_only_part_arguments_is_not_questioned(text):
    rulings = read_equations(project(f"S' = {text}{OTHERS}")).rulings
    assert not any("comma" in ruling.message for ruling in rulings)
