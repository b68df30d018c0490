"""Equations as LaTeX in the order in which they were typed, so that a reader can check how they were read."""

import itertools

from core.i18n import tr
from core.model.grammar import FUNCTIONS, Node
from core.model.names import latex_name
from core.model.statements import Statement

_RELATIONS = {"<=": r"\le", ">=": r"\ge", "==": "=", "!=": r"\ne"}
_FENCES = {
    "abs": (r"\left|", r"\right|"),
    "floor": (r"\left\lfloor", r"\right\rfloor"),
    "ceil": (r"\left\lceil", r"\right\rceil"),
}
_TALL = (r"\frac", r"\begin")


def statement_latex(statement: Statement, body: Node, time: Node | None) -> str:
    name = latex_name(statement.name)
    if statement.kind == "rate":
        return rf"\frac{{d{name}}}{{dt}} = {_bare(body)}"
    if time is not None:
        return rf"t = {_bare(time)}:\quad {name} \to {_bare(body)}"
    arguments = f"({', '.join(map(latex_name, statement.arguments))})" if statement.arguments else ""
    return f"{name}{arguments} = {_bare(body)}"


def _bare(node: Node) -> str:
    while node.rule == "group":
        node = node.parts[0]
    return _latex(node)


def _bracketed(latex: str, pair: str = "()") -> str:
    if any(command in latex for command in _TALL):
        return rf"\left{pair[0]} {latex} \right{pair[1]}"
    return f"{pair[0]}{latex}{pair[1]}"


def _latex(node: Node) -> str:
    parts = node.parts
    match node.rule:
        case "name":
            return latex_name(node.text)
        case "number":
            mantissa, _, exponent = node.text.lower().partition("e")
            power = f"10^{{{int(exponent or 0)}}}"
            return mantissa if not exponent else power if mantissa == "1" else rf"{mantissa} \times {power}"
        case "group":
            if node.text == "{" and parts[0].rule in ("name", "number", "call", "fraction", "group"):
                return _latex(parts[0])
            return _bracketed(_latex(parts[0]), "[]" if node.text == "[" else "()")
        case "signed":
            return node.text + _factor(parts[0])
        case "product" | "glued":
            return _product(node)
        case "fraction":
            return rf"\frac{{{_bare(parts[0])}}}{{{_bare(parts[1])}}}"
        case "root":
            return rf"\sqrt{{{_bare(parts[0])}}}"
        case "power":
            base = _latex(parts[0])
            if not base.endswith((")", "]")) and any(part in base for part in ("^", r"\frac", r"\begin")):
                base = _bracketed(base)
            return f"{base}^{{{_bare(parts[1])}}}"
        case "call":
            return _call(node)
        case "negation":
            return rf"\neg {_bracketed(_bare(parts[0]))}"
    words = {"and": r"\wedge", "or": r"\vee", **_RELATIONS}
    rest = (
        f" {words.get(sign.text, sign.text)} {_term(part)}" for sign, part in zip(node.tokens, parts[1:], strict=True)
    )
    return _latex(parts[0]) + "".join(rest)


def _term(node: Node) -> str:
    latex = _latex(node)
    return _bracketed(latex) if latex.startswith(("-", "+")) else latex


def _factor(node: Node) -> str:
    return _bracketed(_latex(node)) if node.rule == "signed" else _latex(node)


def _product(node: Node) -> str:
    """What stands before a slash goes above the line, and what follows the divisor comes after the fraction."""
    factors = node.factors()
    sign = ""
    if factors[0][1].rule == "signed":
        sign, factors[0] = factors[0][1].text, ("", factors[0][1].parts[0])
    done: list[str] = []
    above: list[Node] = []
    below: list[Node] = []
    for operator, part in factors:
        if operator == "/":
            below.append(part)
            continue
        if below:
            done.append(_fraction(above, below))
            above, below = [], []
        above.append(part)
    return sign + _side_by_side([*done, _fraction(above, below)] if below else [*done, *map(_factor, above)])


def _fraction(above: list[Node], below: list[Node]) -> str:
    top, bottom = (
        _bare(side[0]) if len(side) == 1 else _side_by_side(list(map(_factor, side))) for side in (above, below)
    )
    return rf"\frac{{{top}}}{{{bottom}}}"


def _side_by_side(factors: list[str]) -> str:
    latex = factors[0]
    for before, factor in itertools.pairwise(factors):
        if factor[0] in "0123456789." or (before[-1].isdigit() and factor.startswith(r"\frac")):
            latex += r" \cdot "
        else:
            latex += r" \, " if r"\mathit" in before + factor else " "
        latex += factor
    return latex


def _call(node: Node) -> str:
    name = node.text
    if name == "if" and len(node.parts) == 3:
        return rf"\begin{{cases}} {_cases(node)} \end{{cases}}"
    inside = ", ".join(map(_bare, node.parts))
    if name in _FENCES:
        return f"{_FENCES[name][0]} {inside} {_FENCES[name][1]}"
    if name == "sqrt":
        return rf"\sqrt{{{inside}}}"
    function = {"log": r"\ln", "log10": r"\log_{10}"}.get(name, f"\\{name}") if name in FUNCTIONS else latex_name(name)
    return function + _bracketed(inside)


def _cases(node: Node) -> str:
    condition, then, otherwise = node.parts
    row = rf"{_bare(then)} & {_bare(condition)} \\ "
    if otherwise.rule == "call" and otherwise.text == "if" and len(otherwise.parts) == 3:
        return row + _cases(otherwise)
    return rf"{row}{_bare(otherwise)} & \text{{{tr('otherwise')}}}"
