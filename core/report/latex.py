"""Formulas in the order in which a thesis prints them: βSI, μ + ϑ − δ, and no leading minus that can be avoided."""

import re
from collections.abc import Sequence
from fractions import Fraction

import sympy

from core.i18n import tr
from core.model.model import Model
from core.model.names import GREEK, latex_name, split_name
from core.numbers import exact_text
from core.report.document import Math, latex_number

_LAG = re.compile(r"(\w+)\(t ?- ?(.+)\)")
_USUAL_STATES = "SVEIQHTRDN"
_FUNCTIONS = {"log": "ln", "sin": "sin", "cos": "cos", "tan": "tan", "tanh": "tanh", "Min": "min", "Max": "max"}
_RELATIONS = {"==": "=", "!=": r"\neq", "<=": r"\leq", ">=": r"\geq", "<": "<", ">": ">"}
_PRINTED = "$"
_LONGEST_NUMBER = 12


def printed_symbol(text: str) -> sympy.Symbol:
    """A symbol that prints as this LaTeX, and that no name in a model can equal."""
    return sympy.Symbol(_PRINTED + text, real=True)


R0 = printed_symbol("R_{0}")


def latex(expression: sympy.Basic | sympy.MatrixBase, model: Model | None = None, variable: object = None) -> str:
    """With `model`, states follow parameters in its order; else capitals count as states.

    Sums go by falling powers of the symbol `variable`. Numbers too long to read are rounded.
    """
    return _Printer(model, variable).any(expression)


def math(expression: sympy.Basic | sympy.MatrixBase, model: Model | None = None) -> Math:
    return Math(latex(expression, model))


def latex_matrix(rows: Sequence[Sequence[str]]) -> str:
    return r"\begin{pmatrix} " + r" \\ ".join(" & ".join(row) for row in rows) + r" \end{pmatrix}"


def bracketed(text: str) -> str:
    return rf"\left({text}\right)" if re.search(r"\\frac|\\sqrt|\\left|\\begin", text) else f"({text})"


class _Printer:
    def __init__(self, model: Model | None, variable: object) -> None:
        self._model = model
        self._variable = variable
        self._lags = {lag.symbol: lag for lag in model.lags} if model else {}

    def any(self, part: sympy.Basic | sympy.MatrixBase) -> str:
        if isinstance(part, sympy.MatrixBase):
            return latex_matrix([[self.any(entry) for entry in row] for row in part.tolist()])
        if isinstance(part, int):
            return str(part)
        if part.is_Relational:
            return f"{self.any(part.lhs)} {_RELATIONS[part.rel_op]} {self.any(part.rhs)}"
        if isinstance(part, sympy.And | sympy.Or):
            sign = r" \wedge " if isinstance(part, sympy.And) else r" \vee "
            return sign.join(self.any(arg) if arg.is_Relational else bracketed(self.any(arg)) for arg in part.args)
        if isinstance(part, sympy.Not):
            return r"\neg " + bracketed(self.any(part.args[0]))
        if not isinstance(part, sympy.Expr):
            return sympy.latex(part)
        if part.is_Add:
            return self._sum(self._terms(part))
        return self._sum([self._signed(part, alone=True)])

    def _terms(self, total: sympy.Expr) -> list[tuple[int, str]]:
        return [self._signed(term) for term in sorted(total.args, key=self._place_in_sum)]

    def _sum(self, terms: list[tuple[int, str]]) -> str:
        if self._variable is None or not any(self._name(self._variable) in text for _, text in terms):
            terms = sorted(terms, key=lambda term: -term[0])
        text = " ".join(f"{'+' if sign > 0 else '-'} {body}" for sign, body in terms)
        return text[2:] if terms[0][0] > 0 else "-" + text[2:]

    def _signed(self, term: sympy.Expr, alone: bool = False) -> tuple[int, str]:
        """A product, as its sign and the rest."""
        number, factors = _flattened(term)
        sign = -1 if number < 0 else 1
        powers = [_base_and_power(factor) for factor in factors]
        powers.sort(key=lambda pair: self._place_in_product(pair[0]))
        for index, (base, power) in enumerate(powers):
            if base.is_Add and power.is_Integer and _leaning(base) < 0:
                powers[index], sign = (-base, power), sign * (-1) ** (int(power) % 2)
        for index, (base, power) in enumerate(powers):
            if alone and sign < 0 and base.is_Add and power.is_odd and _leaning(base) == 0:
                powers[index], sign = (-base, power), 1
        above = [(base, power) for base, power in powers if not power.could_extract_minus_sign()]
        below = [(base, -power) for base, power in powers if power.could_extract_minus_sign()]
        top, bottom = _number_parts(abs(number), bool(powers), bool(below))
        if not (below or bottom):
            return sign, self._product(top, above, bare=alone and sign > 0)
        return sign, rf"\frac{{{self._product(top, above, True)}}}{{{self._product(bottom, below, True)}}}"

    def _product(self, number: str, powers: list[tuple[sympy.Expr, sympy.Expr]], bare: bool) -> str:
        if bare and not number and len(powers) == 1 and powers[0][1] == 1 and powers[0][0].is_Add:
            return self.any(powers[0][0])
        text = number
        for base, power in powers:
            factor = self._power(base, power)
            if text and factor[0].isdigit():
                text += r" \cdot"
            elif text and (factor.startswith(r"\mathit") or re.search(r"\\mathit\{\w*\}\S*$", text)):
                text += r" \,"
            text = f"{text} {factor}" if text else factor
        return text or "1"

    def _power(self, base: sympy.Expr, power: sympy.Expr) -> str:
        if power == sympy.S.Half:
            return rf"\sqrt{{{self.any(base)}}}"
        simple = base.is_Symbol or base is sympy.pi or (base.is_Integer and base >= 0)
        compound = base.is_Add or base.is_Mul or base.is_Pow or base.is_Number
        text = self.any(base) if compound else self._atom(base)
        if power == 1:
            return bracketed(text) if compound else text
        exponent = f"{power.p}/{power.q}" if power.is_Rational and 1 < power.q < 10 else self.any(power)
        return f"{text if simple and '^' not in text else bracketed(text)}^{{{exponent}}}"

    def _atom(self, part: sympy.Expr) -> str:
        if part.is_Symbol:
            return self._name(part)
        if isinstance(part, sympy.exp) or part is sympy.E:
            inside = self.any(part.args[0]) if part.args else "1"
            return r"\exp" + bracketed(inside) if r"\frac" in inside else rf"\mathrm{{e}}^{{{inside}}}"
        if isinstance(part, sympy.Abs):
            return rf"\left|{self.any(part.args[0])}\right|"
        if isinstance(part, sympy.Piecewise):
            rows = [f"{self.any(value)} & {self._case(condition)}" for value, condition in part.args]
            return r"\begin{cases} " + r" \\ ".join(rows) + r" \end{cases}"
        if not part.args:
            return sympy.latex(part)
        known = [_FUNCTIONS[kind.__name__] for kind in type(part).__mro__ if kind.__name__ in _FUNCTIONS]
        name = "\\" + known[0] if known else rf"\mathrm{{{type(part).__name__}}}"
        inside = ", ".join(map(self.any, part.args))
        if name == r"\ln" and (part.args[0].is_Symbol or re.fullmatch(r"\\frac[^ ]*", inside)):
            return f"{name} {inside}"
        return name + bracketed(inside)

    def _case(self, condition: sympy.Basic) -> str:
        return rf"\text{{{tr('otherwise')}}}" if condition is sympy.true else self.any(condition)

    def _name(self, name: sympy.Symbol) -> str:
        if name.name.startswith(_PRINTED):
            return name.name[1:]
        if lag := self._lags.get(name):
            return latex_name(lag.state) + bracketed("t - " + self._grouped(lag.delay))
        if match := _LAG.fullmatch(name.name):
            delay = re.sub(r"(?<![\w.])[^\W\d]\w*", lambda word: latex_name(word[0]), match[2].replace("**", "^"))
            return f"{latex_name(match[1])}(t - {delay.replace('*', ' ')})"
        return latex_name(name.name)

    def _grouped(self, part: sympy.Expr) -> str:
        return bracketed(self.any(part)) if part.is_Add else self.any(part)

    def _state_place(self, name: sympy.Symbol) -> tuple[int, int] | None:
        """Where a state stands among the states; a starred one comes just after its own."""
        text = self._lags[name].state if name in self._lags else name.name.partition("(")[0]
        own = text.removesuffix("_star")
        if self._model:
            names = [*self._model.states, *(helper for helper, _ in self._model.helpers if helper[0].isupper())]
            if own in names or own in self._model.parameters or split_name(own)[0] != "N":
                return (names.index(own), own != text) if own in names else None
            return (len(names), own != text)
        base = split_name(own)[0]
        return (_USUAL_STATES.index(base), own != text) if len(base) == 1 and base in _USUAL_STATES else None

    def _symbol_place(self, name: sympy.Symbol) -> tuple:
        if name == self._variable:
            return (9, 0, 0, "")
        if place := self._state_place(name):
            return (5, *place, name.name)
        base, subscript = split_name(name.name)
        if base == "t" or name.name.startswith(_PRINTED) or name.name.endswith("_star"):
            return (3, 0, 0, name.name)
        kind = 0 if base == "beta" else 1 + 2 * base[0].isupper() + (base not in GREEK)
        return (1, kind, list(GREEK).index(base) if base in GREEK else 0, base + subscript.rjust(4))

    def _place_in_product(self, factor: sympy.Expr) -> tuple:
        if factor.is_Symbol:
            place = self._symbol_place(factor)
            susceptible = place[0] == 5 and factor.name[0] == "S"  # also before another population's I
            return (5, -1, *place[2:]) if susceptible else place
        places = sorted(map(self._symbol_place, factor.free_symbols))
        if not places:
            return (0, 0, 0, str(factor))
        group = (
            10
            if places[-1][0] == 9
            else 6
            if places[-1][0] == 5
            else 4
            if any(map(_is_threshold, factor.free_symbols))
            else 2
        )
        return (group, not factor.is_Add, len(places), str(places), str(factor))

    def _place_in_sum(self, term: sympy.Expr) -> tuple:
        power = term.as_coeff_exponent(self._variable)[1] if self._variable is not None else sympy.S.Zero
        places = sorted(map(self._symbol_place, term.free_symbols))
        states = [place for place in places if place[0] == 5]
        powers = [_base_and_power(factor)[1] for factor in _flattened(term)[1]]
        degree = sum(abs(power) if power.is_Integer else 1 for power in powers)
        no_mu = not any(split_name(name.name)[0] == "mu" for name in term.free_symbols)
        starred = any(place[2] for place in states)
        functions = bool(term.atoms(sympy.Function))
        falling = -power if power.is_Number else 0
        return (falling, functions, starred, len(states), states, degree, no_mu, places, str(term))


def _flattened(term: sympy.Expr) -> tuple[sympy.Expr, list[sympy.Expr]]:
    number = sympy.S.One
    factors: list[sympy.Expr] = []
    for factor in sympy.Mul.make_args(term):
        if factor.is_Number and factor is not sympy.nan:
            number *= factor
        elif factor.is_Mul:
            inner, rest = _flattened(factor)
            number, factors = number * inner, factors + rest
        else:
            factors.append(factor)
    return number, factors


def _base_and_power(factor: sympy.Expr) -> tuple[sympy.Expr, sympy.Expr]:
    return factor.args if factor.is_Pow else (factor, sympy.S.One)


def _is_threshold(name: sympy.Symbol) -> bool:
    return name.name.startswith((_PRINTED + "R", _PRINTED + r"\mathcal{R}"))


def _printed_sign(term: sympy.Expr) -> int:
    number, factors = _flattened(term)
    turned = [
        base for base, power in map(_base_and_power, factors) if base.is_Add and power.is_odd and _leaning(base) < 0
    ]
    return (-1 if number < 0 else 1) * (-1) ** len(turned)


def _leaning(total: sympy.Expr) -> int:
    """Positive if a sum reads best as it is, negative if it reads best negated."""
    signs = {term: _printed_sign(term) for term in total.args}
    if len(set(signs.values())) == 1:
        return signs[total.args[0]]
    if any(map(_is_threshold, total.free_symbols)):
        return 0
    if number := total.as_coeff_Add()[0]:
        return 1 if number > 0 else -1
    plain = [sign for term, sign in signs.items() if not any(name.name.endswith("_star") for name in term.free_symbols)]
    return sum(plain)


def _number_parts(number: sympy.Expr, has_factors: bool, in_fraction: bool) -> tuple[str, str]:
    """What goes above and below the line. A decimal stays a decimal, but a half of a symbol is a fraction."""
    if not number.is_Rational:
        return latex_number(float(number)), ""
    if number.q == 1 and number.p < 10**_LONGEST_NUMBER:
        return ("" if number == 1 else "0" if number == 0 else str(number.p)), ""
    if not 1e-300 < number < 1e300:
        return sympy.latex(number.evalf(6)).replace(r"\cdot", r"\times"), ""
    text = exact_text(Fraction(number.p, number.q))
    if len(text) > _LONGEST_NUMBER:
        return latex_number(float(number)), ""
    if "/" in text or (has_factors and number.p == 1 and (number.q == 2 or in_fraction)):
        return ("" if number.p == 1 else str(number.p)), str(number.q)
    return latex_number(float(number), _LONGEST_NUMBER), ""
