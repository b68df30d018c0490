"""From a Project to its Model and values, and single expressions read with a model's names."""

from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache

import sympy

from core.i18n import language, tr
from core.model import limits
from core.model.convert import Converter
from core.model.files import unknown_keys_warning
from core.model.grammar import Node
from core.model.messages import EQUATIONS, EquationError, Place, Source, closest, did_you_mean
from core.model.model import Model, symbol
from core.model.project import Project, Values
from core.model.reading import Entries, Reader, Reading, expression_tokens, names_in
from core.model.resolve import Resolver
from core.model.tokens import Token

__all__ = [
    *("EquationError", "build_model", "discover", "model_values", "parse_expression", "parse_polynomial"),
    *("read_equations", "reading_warnings", "unused_values"),
]


def read_equations(project: Project) -> Reading:
    """The model, with where its names stand and how doubtful text was read."""
    return _read(
        project.equations,
        (*project.parameters, *project.initial),
        tuple(project.history.items()),
        tuple(project.new_infections.items()),
        None if project.infected is None else tuple(project.infected),
        language(),
    )


@lru_cache(maxsize=32)
def _read(
    equations: str,
    declared: tuple[str, ...],
    history: Entries,
    new_infections: Entries,
    infected: tuple[str, ...] | None,
    _language: str,
) -> Reading:
    return Reader(equations, declared).read(history, new_infections, infected)


def build_model(project: Project) -> Model:
    return read_equations(project).model


def discover(project: Project) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The states and the parameters, whether or not they have values yet."""
    model = build_model(project)
    return model.states, model.parameters


def model_values(project: Project, model: Model) -> Values:
    given = project.values
    names = (*model.parameters, *model.states)
    for name in names:
        if name not in given:
            raise _no_value(name, project, model)
    return {name: given[name] for name in names}


def _no_value(name: str, project: Project, model: Model) -> EquationError:
    reading = read_equations(project)
    place, written = reading.places.get(name, Place(EQUATIONS, 1, 1, 1)), reading.written.get(name, name)
    spare = [other for other in project.values if other not in reading.places]
    if name in model.states:
        advice = tr("Give it one in the form or under [initial], like {name} = 0.", name=name)
        if meant := closest(name, spare):
            advice += " " + tr("The file gives one to “{name}”, which no equation uses.", name=meant)
        return EquationError(place, tr("The state “{name}” has no starting value.", name=name), advice)
    cause = tr("“{name}” has no value.", name=name)
    if written != name:
        cause = tr("“{name}”, in “{text}”, has no value.", name=name, text=written)
    meant = closest(name, spare) or closest(name, [*project.values, *dict(model.helpers)])
    advice = did_you_mean(meant) or tr("Give it one in the form or under [parameters], like {name} = 0.1.", name=name)
    return EquationError(place, cause, advice, meant if written == name else None)


def unused_values(project: Project, model: Model) -> list[str]:
    """A helper's name is among them, since its equation wins."""
    used = {*model.states, *model.parameters}
    return [name for name in project.values if name not in used]


def reading_warnings(project: Project) -> list[str]:
    """What a command should say about a model that it nevertheless runs."""
    reading = read_equations(project)
    warnings = [f"{ruling.place}: {ruling.message}" for ruling in reading.rulings if ruling.doubtful]
    if unused := unused_values(project, reading.model):
        warnings.append(tr("No equation uses these values: {names}.", names=", ".join(unused)))
    return [*warnings, *filter(None, [unknown_keys_warning(project)])]


def parse_expression(text: str, model: Model, *, extra: Iterable[str] = (), source: str) -> sympy.Expr:
    """An expression in t, the model's names and `extra`, with the helpers substituted."""
    origin = Source(source, text)
    helpers = {name.name: value for name, value in model.helper_values.items()}
    tree, converter = _parsed(origin, expression_tokens(origin), model.states, helpers, (*model.parameters, *extra))
    expression = converter.expression(tree, origin)
    if not set(converter.lags.values()) <= set(model.lags):
        raise EquationError(origin.place(tree.start, tree.end), tr("The model has no such delayed state."))
    return expression


def _parsed(
    source: Source,
    tokens: list[Token],
    states: tuple[str, ...],
    helpers: dict[str, sympy.Expr],
    others: tuple[str, ...],
) -> tuple[Node, Converter]:
    tree = Resolver(states, dict.fromkeys(helpers, ()), others, [tokens], []).tree(tokens, source)
    known = [*states, *helpers, *others]
    for node in names_in(tree):
        if node.rule == "name" and node.text not in (*known, "t", "pi"):
            written = source.text[node.start : node.end]
            meant = closest(written, known)
            advice = did_you_mean(meant) or tr("The names here are: {known}.", known=", ".join(known))
            cause = tr("“{name}” is not known here.", name=written)
            raise EquationError(source.place(node.start, node.end), cause, advice, meant)
    converter = Converter(states, {})
    converter.values |= helpers | ({} if "pi" in known else {"pi": sympy.pi})
    return tree, converter


def parse_polynomial(text: str) -> list[Fraction]:
    """The coefficients, highest power first, of a polynomial in s (or in any one letter), which may end in = 0."""
    source = Source(tr("polynomial"), text)
    tokens = expression_tokens(source)
    if len(tokens) > 2 and [token.text for token in tokens[-2:]] == ["=", "0"]:
        tokens = tokens[:-2]
    letters = [
        token.text for token in tokens if (token.kind == "WORD" and len(token.units) == 1) or token.text == "lambda"
    ]
    variable = "s" if "s" in letters or not letters else letters[0]
    tree, converter = _parsed(source, tokens, (), {}, (variable,))
    expression = converter.expression(tree, source)
    place = source.place(tree.start, tree.end)
    if _degree(expression) > limits.EXPONENT:
        raise EquationError(place, tr("The degree is past the limit of {most}.", most=limits.EXPONENT))
    try:
        coefficients = sympy.ring([symbol(variable)], sympy.QQ)[0].from_expr(expression).to_dense()
    except ValueError:
        cause = tr("This is not a polynomial in {name} with whole or decimal coefficients.", name=variable)
        raise EquationError(place, cause, tr("Write it like s^3 + 2s^2 + s + 2.")) from None
    return [Fraction(int(number.numerator), int(number.denominator)) for number in coefficients] or [Fraction(0)]


def _degree(expression: sympy.Expr) -> int:
    """A bound that needs no multiplying out."""
    if expression.is_Pow and expression.exp.is_Integer:
        return _degree(expression.base) * abs(int(expression.exp))
    degrees = list(map(_degree, expression.args)) or [int(expression.is_Symbol)]
    return sum(degrees) if expression.is_Mul else max(degrees)
