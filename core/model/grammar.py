"""The grammar of an expression. Names are told apart before it, so it needs no knowledge of the model."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import lark

from core.i18n import tr
from core.model import limits
from core.model.messages import EquationError, Source
from core.model.tokens import Token

FUNCTIONS: dict[str, int | None] = {
    **dict.fromkeys(("exp", "log", "ln", "log10", "sqrt", "abs", "floor", "ceil"), 1),
    **dict.fromkeys(("sin", "cos", "tan", "sinh", "cosh", "tanh"), 1),
    "min": None,
    "max": None,
    "if": 3,
}
"""How many arguments each takes; None is two or more."""
KEYWORDS = {"and": "AND", "or": "OR", "not": "NOT"}
RESERVED = frozenset({"t", *KEYWORDS, *FUNCTIONS})
"""Names that a program which writes equations should avoid. Only t is refused outright."""

# A product needs no sign unless its next factor starts with a digit. GLUE joins the names that were one word.
_GRAMMAR = """
?either: both (OR both)*
?both: negation (AND negation)*
?negation: NOT negation | comparison
?comparison: sum (COMPARE sum)*
?sum: product (SIGN product)*
?product: signed ((TIMES | OVER) signed | glued)*
?signed: SIGN signed | glued | scalar
?glued: power (GLUE power)*
?power: atom (POWER exponent)?
?scalar: number (POWER exponent)? -> power
?exponent: SIGN exponent -> signed | power | scalar
?atom: name | group | call | fraction | root
?operand: atom | number
name: NAME
number: NUMBER
group: OPEN either CLOSE
call: CALLEE OPEN either (COMMA either)* CLOSE
fraction: FRACTION operand operand
root: ROOT operand
%declare OR AND NOT COMPARE SIGN TIMES OVER GLUE POWER NAME NUMBER OPEN CLOSE CALLEE COMMA FRACTION ROOT
"""
_CLOSERS = {"(": ")", "[": "]", "{": "}"}


@dataclass(frozen=True)
class Node:
    """A rule of the grammar, with its operands and, apart from them, its tokens."""

    rule: str
    parts: tuple["Node", ...]
    tokens: tuple[Token, ...]
    start: int
    end: int
    depth: int

    @property
    def text(self) -> str:
        return self.tokens[0].text

    def factors(self) -> list[tuple[str, "Node"]]:
        """Of a product: each operand after its sign, which is empty where none was written."""
        signs = iter(self.tokens)
        sign = next(signs, None)
        factors: list[tuple[str, Node]] = []
        for part in self.parts:
            if sign and sign.start <= part.start and factors:
                factors.append((sign.text, part))
                sign = next(signs, None)
            else:
                factors.append(("", part))
        return factors


class _Builder(lark.Transformer):
    def __default__(self, data: Any, children: list[Any], meta: Any) -> Any:
        if data.startswith("_"):  # Lark's own rules for repetition, which it unpacks afterwards
            return lark.Tree(data, children)
        items = [child if isinstance(child, Node) else child.value for child in children]
        if data == "power" and len(items) == 1:
            return items[0]
        parts = tuple(item for item in items if isinstance(item, Node))
        tokens = tuple(item for item in items if isinstance(item, Token))
        depth = 1 + max((part.depth for part in parts), default=0)
        return Node(str(data), parts, tokens, items[0].start, items[-1].end, depth)


class _Given(lark.lexer.Lexer):
    """Tokens are fed to the parser one by one."""

    def __init__(self, configuration: Any) -> None:
        pass

    def lex(self, *state: Any) -> Any:
        return iter(())


@cache
def _parser() -> lark.Lark:
    return lark.Lark(_GRAMMAR, start="either", parser="lalr", lexer=_Given, transformer=_Builder())


def parse(tokens: Sequence[Token], source: Source) -> Node:
    parser = _parser().parse_interactive("")
    for index, token in enumerate(tokens):
        fed = lark.Token(token.kind, "")
        fed.value = token
        try:
            parser.feed_token(fed)
        except lark.UnexpectedToken:
            raise _unexpected(token, tokens[index - 1] if index else None, source) from None
    try:
        tree = parser.feed_eof()
    except lark.UnexpectedToken:
        last = tokens[-1]
        cause = tr("Something must follow “{text}”.", text=source.text[last.start : last.end])
        raise EquationError(source.place(last.start, last.end), cause, tr("Finish the term, or remove this.")) from None
    if tree.depth > limits.DEPTH:
        raise too_deep(tree, source)
    return tree


def too_deep(node: Node, source: Source) -> EquationError:
    cause = tr("Operations are nested deeper than the limit of {most}.", most=limits.DEPTH)
    return EquationError(source.place(node.start, node.end), cause)


def closing_brackets(tokens: Sequence[Token], source: Source) -> dict[int, int]:
    """The index of each opening bracket's partner."""
    partners: dict[int, int] = {}
    opened: list[int] = []
    for index, token in enumerate(tokens):
        if token.kind == "OPEN":
            opened.append(index)
            if len(opened) > limits.NESTING:
                cause = tr("Brackets are nested deeper than the limit of {most}.", most=limits.NESTING)
                raise EquationError(source.place(token.start, token.end), cause)
        elif token.kind == "CLOSE":
            wanted = _CLOSERS[tokens[opened[-1]].text] if opened else ""
            if token.text != wanted:
                advice = tr("Write “{text}” here.", text=wanted) if wanted else tr("Remove it, or open it earlier.")
                cause = tr("This bracket closes none of its kind.")
                raise EquationError(source.place(token.start, token.end), cause, advice, wanted)
            partners[opened.pop()] = index
    if opened:
        token = tokens[opened[-1]]
        advice = tr("Add “{text}” where it should end.", text=_CLOSERS[token.text])
        raise EquationError(source.place(token.start, token.end), tr("This bracket is never closed."), advice)
    return partners


def _unexpected(token: Token, before: Token | None, source: Source) -> EquationError:
    place = source.place(token.start, token.end)
    text = source.text[token.start : token.end]
    cause = tr("“{text}” cannot stand here.", text=text)
    if token.kind == "NUMBER" and before:
        cause = tr("There is no operator before “{text}”.", text=text)
        if before.kind == "NUMBER":
            return EquationError(place, cause, tr("Write numbers with no spaces or thousands marks."))
        return EquationError(place, cause, tr("Write ^ for a power, * for a product, or _ for a subscript."))
    advice = {
        "EQUALS": tr("Put each equation on its own line. To compare inside if(…), write ==."),
        "PRIME": tr("A derivative may stand only on the left side."),
        "DOT": tr("A derivative may stand only on the left side."),
        "STOP": tr("Write * for a product."),
        "COMMA": tr("A comma goes only between the arguments of a function."),
    }
    return EquationError(place, cause, advice.get(token.kind, tr("A number or a name is missing before it.")))
