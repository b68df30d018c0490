"""A document that holds every kind of block, and all that is hard to typeset."""

import numpy as np

from core.report.document import Document, Formula, Heading, Math, Paragraph, Picture, Table, numbered, plain
from core.report.figure import Axis, Curve, Figure

HOSTILE = r"50% & <b>\input{x}"
ODD_TEXT = "βSI ≤ α₁², naïve São Tomé “q” – 中文 😀 #_^~$$ [x] a--b \x01 ℛ₀ ϑ"
LONG_SUM = "p = " + " + ".join(rf"a_{{{n}}} \lambda^{{{n}}}" for n in range(25))
LONG_FRACTION = r"y = \frac{" + " + ".join(rf"b_{{{n}}} \mu" for n in range(22)) + r"}{\mu + 1} - 3"
LONG_BRACKET = (
    r"E = \left(" + ", ".join(rf"\frac{{\beta_{{{n}}} \Lambda}}{{\mu + {n}}}" for n in range(14)) + r"\right)"
)


def matrix(size, entry):
    rows = (" & ".join(entry(i, j) if abs(i - j) < 2 else "0" for j in range(size)) for i in range(size))
    return r"J = \begin{pmatrix} " + r" \\ ".join(rows) + r" \end{pmatrix}"


WIDE_MATRIX = matrix(5, lambda i, j: rf"-\mu - \frac{{\beta_{{{i}}} S^{{*}}}}{{1 + \alpha I}} + \gamma_{{{j}}}")
HUGE_MATRIX = matrix(22, lambda i, j: f"-0.{i + 1}{j}5")
FORMULAS = (
    r"\tilde{S}^{**} + \hat{I}^{\prime} \to \left\lfloor \log_{10} x \right\rfloor, \quad \neg (a \wedge b) \vee c",
    r"\frac{dS}{dt} = \Lambda - \mu S - \frac{\beta S I(t - \tau)}{1 + \gamma I^{2}}",
    r"\mathcal{R}_0 = \sqrt{\frac{\beta_{h}}{\left(\mu + \vartheta\right)^{2}}} \approx -4.5 \times 10^{-3}",
    r"f = \begin{cases} \mathit{rate\_é} & \text{if } t \ge 10 \\ \sqrt[3]{x} & \text{otherwise} \end{cases}",
    r"\dot{V} = \sum_{i=1}^{n} \bar{x}_i \ln\left(\frac{S}{S^{*}}\right) + e^{-\mu \tau} \max(a, |b|) \le 0",
    r"\Omega = \{ (S, I) \in \mathbb{R}^2_+ : S + I \le N \}, \quad \begin{vmatrix} a & 1 \\ c & b \end{vmatrix}",
    r"\left. \frac{\partial f}{\partial x} \right|_{E_0} = \begin{pmatrix} a & -b \\ c & d \end{pmatrix}^{-1}",
)


def sample_document():
    t = np.linspace(0, 10, 50)
    figure = Figure((Curve(t, np.exp(-t), "S", 0),), Axis("t"), Axis("people"))
    rows = tuple((Math(f"s^{{{n}}}"), Math(rf"-{n}.5 \times 10^{{-7}}"), f"row {n}") for n in range(45))
    wide = Table(tuple(map(Math, "abcdefghijklmn")), (tuple(Math(f"1234.5{n}") for n in range(14)),), "Many columns")
    blocks = (
        Heading(HOSTILE),
        plain(ODD_TEXT),
        Paragraph(("The threshold is ", Math(r"\mathcal{R}_0 = \frac{\beta}{\gamma}"), ", and it decides. " * 9)),
        *map(Formula, FORMULAS),
        Heading("Wide formulas", 2),
        *map(Formula, (LONG_SUM, LONG_FRACTION, LONG_BRACKET, WIDE_MATRIX, HUGE_MATRIX)),
        Heading("Tables"),
        Table(("=1+1", HOSTILE, "Meaning"), ((Math("+"), Math(LONG_SUM), "a long meaning " * 8),), HOSTILE),
        wide,
        Table(("Power", "Value", "Name"), rows, "Many rows"),
        Picture(figure, "A curve"),
        plain("The end. " + "x" * 150),
    )
    return Document(HOSTILE, numbered(blocks))
