"""Seeded: any text gives a model or a located message, and what can be evaluated means what it says."""

import math
import random

import pytest

from core.errors import InputError
from core.model.build import EquationError, build_model, parse_polynomial
from core.model.editing import review, with_discovered_names
from core.model.files import dumps, loads
from core.model.library import built_in_ids, open_project
from core.model.model import symbol
from core.model.project import Project

PIECES = [
    *"SIRNtabe0129()[]{}+-*/^_=,.;:'<>#$&\\|\n  βγμπϑ−×²⁻₁ₕ√𝑆𝛽\u0307%",
    *("S' = ", "dI/dt = ", "dS\ndt", "N = ", "exp(", "if(", "min(", "log(", "floor(", "sqrt(", " and ", " or ", "not "),
    *(
        "(t - tau)",
        "(t)",
        "1e9",
        "0,5",
        "**",
        "==",
        "at t = 1: ",
        r"\frac",
        r"\dot",
        r"\left(",
        r"\beta",
        r"\\",
        "f(x) = ",
    ),
    *(r"\text{", r"\sqrt", "^*", "(1)", "pi", "0", "/0", "_{", "2E-3"),
]


def mutated(text, chance):
    for _ in range(chance.randint(1, 4)):
        at = chance.randint(0, len(text))
        text = text[:at] + chance.choice([*PIECES, ""]) + text[at + chance.choice((0, 0, 1, 3)) :]
    return text


def nested(chance, depth):
    """Well formed, and so able to reach the arithmetic."""
    if depth == 0:
        return chance.choice(["S", "t", "a", "0", "1", "-1", "0.5", "99", "1e200", "pi", "S(t - a)"])
    forms = ["({}) + ({})", "({})*({})", "({})/({})", "({})^({})", "{} - {}", "min({}, {})", "if({} < {}, {}, {})"]
    forms += [f"{name}({{}})" for name in ("exp", "log", "sqrt", "tan", "floor", "abs", "cosh")]
    form = chance.choice(forms)
    return form.format(*(nested(chance, chance.randrange(depth)) for _ in range(form.count("{}"))))


def texts(seed, count):
    chance = random.Random(seed)
    models = [open_project(model_id).equations for model_id in built_in_ids()]
    for _ in range(count):
        yield mutated(chance.choice(models), chance)
        yield "S' = " + "".join(chance.choices(PIECES, k=chance.randint(1, 7)))
        yield "S' = " + nested(chance, 4)


@pytest.mark.parametrize("seed", range(3))
def test_any_text_gives_a_model_or_a_located_message(seed):
    read = 0
    for text in texts(seed, 100):
        try:
            build_model(Project(equations=text))
        except EquationError as error:
            lines = text.split("\n")
            assert 1 <= error.column <= len(lines[error.line - 1]) + 1, text
        else:
            read += 1
            found = review(with_discovered_names(Project(equations=text)))
            assert found.problem or set(found.provisional) >= set(found.model.states), text
    assert read > 40


def test_any_text_gives_a_polynomial_or_a_message():
    for text in texts(3, 60):
        try:
            assert parse_polynomial(text.removeprefix("S' = "))
        except EquationError as error:
            assert error.source == "polynomial"


def test_a_damaged_file_gives_a_project_or_a_message():
    chance = random.Random(4)
    whole = dumps(open_project("sir"))
    for _ in range(400):
        try:
            project = loads(mutated(whole, chance))
        except InputError as error:
            assert str(error)
        else:
            assert loads(dumps(project)) == project


def arithmetic(chance, depth):
    """Text with only the brackets that precedence needs, its value, and how tightly it binds."""
    if depth == 0:
        return chance.choice([("a", 1.5, 4), ("b", 0.75, 4), ("2", 2.0, 4), ("0.25", 0.25, 4)])
    sign = chance.choice("+-*/^n")
    left, right = arithmetic(chance, depth - 1), arithmetic(chance, chance.randrange(depth))

    def side(operand, binding):
        return operand[0] if operand[2] >= binding else f"({operand[0]})"

    if sign == "n":
        return f"-{side(left, 2)}", -left[1], 2
    if sign == "^":
        return f"{side(left, 4)}^2", left[1] ** 2, 3
    if sign in "+-":
        return f"{side(left, 0)} {sign} {side(right, 1)}", left[1] + right[1] * (1 if sign == "+" else -1), 0
    if sign == "/" and abs(right[1]) > 1e-6:
        return f"{side(left, 1)}/{side(right, 2)}", left[1] / right[1], 1
    return f"{side(left, 1)}*{side(right, 2)}", left[1] * right[1], 1


def test_precedence_agrees_with_direct_evaluation():
    chance = random.Random(5)
    for _ in range(200):
        text, value, _ = arithmetic(chance, 4)
        rate = build_model(Project(equations=f"S' = {text}")).rates[0]
        assert math.isclose(rate.xreplace({symbol("a"): 1.5, symbol("b"): 0.75}), value, abs_tol=1e-9), text
