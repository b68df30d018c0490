"""Give each word and comma its meaning in a model, and record the readings that could go two ways."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate

from core.i18n import mark, tr
from core.model.grammar import FUNCTIONS, KEYWORDS, Node, closing_brackets, parse
from core.model.messages import EquationError, Place, Ruling, Source
from core.model.names import GREEK, display_name
from core.model.statements import is_decimal_comma
from core.model.tokens import Token
from core.model.words import Split, Vocabulary

_UNSUPPORTED = {
    *("asin", "acos", "atan", "arcsin", "arccos", "arctan", "cot", "sec", "sign", "sgn", "log2", "pow", "mod"),
    *("sum", "round", "heaviside", "step", "pulse", "piecewise", "ifelse", "delay", "erf", "int", "diff"),
}


class Resolver:
    def __init__(
        self,
        states: Collection[str],
        helpers: Mapping[str, tuple[str, ...]],
        declared: Iterable[str],
        bodies: Iterable[Sequence[Token]],
        rulings: list[Ruling],
    ) -> None:
        """`helpers` maps each to its arguments. `bodies` is all the text, since a word is read alike everywhere."""
        self.vocabulary = Vocabulary([*states, *helpers], declared)
        self._states, self._helpers, self._rulings = states, helpers, rulings
        bodies = list(bodies)
        self.vocabulary.survey(token.units for body in bodies for token in body if token.kind == "WORD")
        self._beside_times = {
            token.text
            for body in bodies
            for index, token in enumerate(body)
            if any(other.kind == "TIMES" for other in body[max(index - 1, 0) : index + 2])
        }
        self._ruled: set[tuple[str, tuple[tuple[str, str], ...]]] = set()
        self._source = Source("", "")
        self._arguments: Collection[str] = ()

    def tree(self, tokens: Sequence[Token], source: Source, arguments: Collection[str] = ()) -> Node:
        self._source, self._arguments = source, arguments
        closing_brackets(tokens, source)
        named = self._calls(list(self._named(self._primed(list(self._numbers(tokens))))))
        tree = parse(self._with_decimal_commas(named), source)
        self._rule_on_precedence(tree)
        return tree

    def _place(self, first: Token | Node, last: Token | Node | None = None) -> Place:
        return self._source.place(first.start, (last or first).end)

    def _written(self, first: Token | Node, last: Token | Node | None = None) -> str:
        return self._source.text[first.start : (last or first).end]

    def _rule(
        self,
        where: Token | Node,
        template: str,
        declare: str | None = None,
        replacement: str | None = None,
        doubtful: bool = True,
        **fields: str,
    ) -> None:
        key = (template, tuple({"text": self._written(where), **fields}.items()))
        if key not in self._ruled:
            self._ruled.add(key)
            self._rulings.append(Ruling(self._place(where), *key, declare, replacement, doubtful))

    def _numbers(self, tokens: Sequence[Token]) -> Iterator[Token]:
        """With a state E, 2E-3I is no number in scientific notation."""
        for token, after in zip(tokens, [*tokens[1:], None], strict=True):
            parts = re.fullmatch(r"([\d.]+)E([-+])(\d+)", token.text) if token.kind == "NUMBER" else None
            if not parts or "E" not in self._states:
                yield token
            elif after and after.kind == "WORD" and after.start == token.end:
                at = token.start + len(parts[1])
                yield Token("NUMBER", parts[1], token.start, at)
                yield Token("WORD", "E", at, at + 1, ("E",))
                yield Token("SIGN", parts[2], at + 1, at + 2)
                yield Token("NUMBER", parts[3], at + 2, token.end)
                self._rule(token, mark("“{text}” is read as {reading}."), reading=f"{parts[1]}·E {parts[2]} {parts[3]}")
            else:
                yield token
                self._rule(token, mark("“{text}” is read as {reading}."), reading=f"{parts[1]}×10^{parts[2]}{parts[3]}")

    def _primed(self, tokens: list[Token]) -> list[Token]:
        """β' is a name. After a state the prime stays, and is refused as a derivative."""
        result: list[Token] = []
        for token in tokens:
            word = result[-1] if result and token.kind == "PRIME" else token
            if word.kind == "WORD" and word is not token and self._may_be_primed(word):
                result[-1] = replace(word, text=f"{word.text}_prime", end=token.end, units=(*word.units, "_", "prime"))
            else:
                result.append(token)
        return result

    def _may_be_primed(self, word: Token) -> bool:
        return not any(
            word.text.endswith(name) and name in (word.text, word.units[-1]) for name in self.vocabulary.variables
        )

    def _named(self, tokens: list[Token]) -> Iterator[Token]:
        in_condition: list[bool] = [False]
        for index, token in enumerate(tokens):
            after = tokens[index + 1] if index + 1 < len(tokens) else None
            opens = after is not None and after.kind == "OPEN"
            if token.kind == "OPEN":
                in_condition.append(in_condition[-1] or (index > 0 and tokens[index - 1].text == "if"))
            elif token.kind == "CLOSE":
                in_condition.pop()
            if token.kind != "WORD":
                yield token
            elif token.text in KEYWORDS and self._is_keyword(token, tokens[index - 1], after, in_condition[-1]):
                yield token.becoming(KEYWORDS[token.text])
            elif function := self._function(token, opens):
                yield function
            else:
                yield from self._product(token, opens)

    def _is_keyword(self, token: Token, before: Token, after: Token | None, in_condition: bool) -> bool:
        """A declared `and`, `or` or `not` is still the keyword inside if(…), where it stands as one."""
        if token.text not in self.vocabulary.known:
            return True
        if not (in_condition and after and after.kind in ("WORD", "NUMBER", "OPEN")):
            return False
        return token.text == "not" or before.kind in ("WORD", "NUMBER", "CLOSE")

    def _function(self, token: Token, opens: bool) -> Token | None:
        """Before a bracket a function's name is the function, even if it is also declared."""
        name, is_known = token.text, token.text in self.vocabulary.known
        if opens and not is_known and len(name) > 2 and name.lower() in FUNCTIONS:
            name = name.lower()
        if name in FUNCTIONS and opens and name not in self._states and not self._helpers.get(name):
            if is_known:
                self._rule(token, mark("“{text}” before a bracket is the function. Write {text}*(…) for a product."))
            return token.becoming("CALLEE", name)
        if is_known or name in self._arguments:
            return None
        if name in FUNCTIONS:
            cause = tr("“{name}” is a function.", name=name)
            raise EquationError(self._place(token), cause, tr("Put its argument in brackets: {name}(…).", name=name))
        if opens and name.lower() in _UNSUPPORTED:
            cause = tr("There is no function “{name}”.", name=name)
            raise EquationError(
                self._place(token), cause, tr("The functions are: {known}.", known=", ".join(FUNCTIONS))
            )
        return None

    def _product(self, token: Token, opens: bool) -> Iterator[Token]:
        if token.text in self._arguments or token.text == "t":
            yield token.becoming("NAME")
            return
        endings = FUNCTIONS if opens else ()
        split = self.vocabulary.split(token.units, token.typeset, token.text in self._beside_times, endings)
        self._rule_on_split(token, split)
        for index, name in enumerate(split.names):
            if index:
                yield token.becoming("GLUE", "")
            is_function = index > 0 and index == len(split.names) - 1 and name in endings
            yield token.becoming("CALLEE" if is_function else "NAME", name)

    def _rule_on_split(self, token: Token, split: Split) -> None:
        if split.rival:
            first, second = "*".join(split.names), "*".join(split.rival)
            cause = tr("“{text}” could be {first} or {second}.", text=self._written(token), first=first, second=second)
            raise EquationError(self._place(token), cause, tr("Write * between the names."), first)
        is_renamed = split.names[0].replace("_", "") == token.text != split.names[0] and not token.text[-1].isdigit()
        if len(split.names) > 1 or is_renamed:
            plain = token.typeset or any(unit in GREEK for unit in token.units)
            reading = "·".join(map(display_name, split.names))
            is_evident = split.names[-1] in self.vocabulary.variables and set(split.names) <= set(self.vocabulary.known)
            doubtful = not (plain or is_evident)
            self._rule(token, mark("“{text}” is read as {reading}."), token.text, None, doubtful, reading=reading)
        elif (name := split.names[0]) not in self.vocabulary.known:
            if name[-1] in "23" and name[:-1] in self._states:
                power = f"{name[:-1]}^{name[-1]}"
                self._rule(token, mark("“{text}” is read as one name, not as {other}."), None, power, other=power)
            elif state := next((s for s in self._states if re.fullmatch(f"[^_]*[a-z]{s}", name) and s.isupper()), None):
                product = f"{name.removesuffix(state)}*{state}"
                self._rule(token, mark("“{text}” is read as one name, not as {other}."), None, product, other=product)

    def _calls(self, tokens: list[Token]) -> list[Token]:
        """After a state, or a helper that was defined with arguments, a round bracket holds the arguments."""
        for index, token in enumerate(tokens[:-1]):
            if token.kind != "NAME" or tokens[index + 1].kind != "OPEN" or token.text in self._arguments:
                continue
            before = tokens[index - 1].kind if index else ""
            ahead = [other.text for other in tokens[index + 1 : index + 4]]
            if ahead[0] != "(" or (before == "FRACTION"):
                continue
            is_helper_now = ahead == ["(", "t", ")"] and token.text in self._helpers
            if token.text in self._states or self._helpers.get(token.text) or is_helper_now:
                tokens[index] = token.becoming("CALLEE")
            elif ahead == ["(", "t", ")"] or (ahead == ["(", "t", "-"] and token.text in self._helpers):
                template = mark("The bracket after {name} is read as a product. For a function, define {name}(t) = ….")
                self._rule(replace(token, end=tokens[index + 1].end), template, name=token.text)
        return [
            token.becoming("NAME") if self._is_factor(tokens, index) else token for index, token in enumerate(tokens)
        ]

    def _is_factor(self, tokens: list[Token], index: int) -> bool:
        """A bracket with no t in it after a state, as in I(1 - I), is no moment in time."""
        token = tokens[index]
        if token.kind != "CALLEE" or not (token.text in self._states or self._helpers.get(token.text) == ("t",)):
            return False
        inside = list(_outside_calls(tokens, index + 1))
        if len(inside) == 1 or any(other.text == "t" for other in inside):
            return False
        is_plain = any(other.kind == "NUMBER" or other.text in self.vocabulary.variables for other in inside)
        template = mark("The bracket after {name} holds no t, so it is read as a product.")
        self._rule(token, template, doubtful=not is_plain, name=token.text)
        return True

    def _with_decimal_commas(self, tokens: list[Token]) -> list[Token]:
        """0,5 is a half, except directly in a list of arguments, unless semicolons part that list."""
        partners = closing_brackets(tokens, self._source)
        lists, spare = [False], [False]
        result: list[Token] = []
        for index, token in enumerate(tokens):
            if token.kind == "OPEN":
                is_list = index > 0 and self._takes_list(tokens[index - 1])
                lists.append(is_list and all(other.kind != "BREAK" for other in tokens[index : partners[index]]))
                spare.append(is_list and _has_spare_argument(tokens[index - 1], tokens[index + 1 : partners[index]]))
            elif token.kind == "CLOSE":
                lists.pop()
                spare.pop()
            if len(result) > 1 and is_decimal_comma(result[-2], result[-1], token) and not lists[-1]:
                result[-2:] = [self._decimal(result[-2], token)]
                continue
            if len(result) > 1 and is_decimal_comma(result[-2], result[-1], token) and spare[-1]:
                template = mark("The comma in “{text}” is read as parting two arguments. For a decimal, use a point.")
                self._rule(replace(result[-2], end=token.end), template)
            result.append(token.becoming("COMMA") if token.kind == "BREAK" else token)
        return result

    def _takes_list(self, token: Token) -> bool:
        return token.kind == "CALLEE" and (
            FUNCTIONS.get(token.text, 1) != 1 or len(self._helpers.get(token.text, ())) > 1
        )

    def _decimal(self, whole: Token, part: Token) -> Token:
        if re.fullmatch(r"[1-9]\d{0,2},\d{3}", f"{whole.text},{part.text}"):
            first, second = whole.text + part.text, f"{whole.text}.{part.text}"
            cause = tr(
                "“{text}” could be {first} or {second}.", text=self._written(whole, part), first=first, second=second
            )
            raise EquationError(self._place(whole, part), cause, tr("Write the one that you mean."))
        return Token("NUMBER", f"{whole.text}.{part.text}", whole.start, part.end)

    def _rule_on_precedence(self, node: Node) -> None:
        """a/b c and e^-kt are read by rule, but their writers may have meant otherwise."""
        if node.rule == "product":
            factors = node.factors()
            for (sign, below), (next_sign, after) in zip(factors, [*factors[1:], ("*", node)], strict=True):
                if sign == "/" and below.rule == "glued":
                    self._rule(below, mark("All of “{text}” is read as standing below the line."))
                if sign == "/" and not next_sign:
                    template = mark("Only “{below}” is read as standing below the line, and “{text}” multiplies.")
                    self._rule(after, template, below=self._written(below))
        if node.rule == "glued":
            for part in node.parts[:-1]:
                if part.rule == "power" and part.parts[1].rule == "signed":
                    self._rule(
                        node, mark("Only the first name after ^ is in the exponent of “{text}”. Add brackets for more.")
                    )
        for part in node.parts:
            self._rule_on_precedence(part)


def _outside_calls(tokens: list[Token], opening: int) -> Iterator[Token]:
    """What a bracket holds, less the arguments of calls: in I(S(t) + R(t)) the t is not I's."""
    in_call = [False]
    for index in range(opening + 1, len(tokens)):
        token = tokens[index]
        if token.kind == "OPEN":
            in_call.append(in_call[-1] or tokens[index - 1].kind == "CALLEE")
        elif token.kind == "CLOSE":
            in_call.pop()
            if not in_call:
                return
        elif not in_call[-1]:
            yield token


def _has_spare_argument(callee: Token, inside: list[Token]) -> bool:
    """Only then could one of the commas be a decimal mark: max(0,5) and if(t<1,1,0) have one reading."""
    depths = accumulate((token.kind == "OPEN") - (token.kind == "CLOSE") for token in inside)
    commas = sum(token.kind == "COMMA" and depth == 0 for token, depth in zip(inside, depths, strict=True))
    return commas >= (FUNCTIONS.get(callee.text) or 2)
