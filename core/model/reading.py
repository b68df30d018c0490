"""The equations of a project read as a whole: its states, helpers and parameters, and the Model that they make."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter

import sympy

from core.i18n import mark, tr
from core.model import limits
from core.model.convert import Converter, Definition, too_large
from core.model.grammar import FUNCTIONS, Node
from core.model.messages import EQUATIONS, EquationError, Place, Ruling, Source, closest, did_you_mean
from core.model.model import TIME, Jump, Model, symbol
from core.model.names import GREEK, display_name
from core.model.resolve import Resolver
from core.model.statements import Statement, read_statements
from core.model.tokens import Token, scan
from core.model.typeset import statement_latex

Entries = tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Reading:
    model: Model
    rulings: tuple[Ruling, ...]
    places: Mapping[str, Place]
    """Where each state and helper is defined, and where each parameter is first used."""
    written: Mapping[str, str]
    """The text at that place."""
    used_once: tuple[str, ...]


def names_in(node: Node) -> Iterator[Node]:
    """The nodes that name something, from left to right."""
    waiting = [node]
    while waiting:
        node = waiting.pop()
        if node.rule in ("name", "call"):
            yield node
        waiting += reversed(node.parts)


def expression_tokens(source: Source) -> list[Token]:
    tokens = [token for token in scan(source) if token.kind != "NEWLINE"]
    if not tokens:
        raise EquationError(source.place(0, 0), tr("There is nothing here yet."))
    return tokens


class Reader:
    def __init__(self, equations: str, declared: tuple[str, ...]) -> None:
        self._source = Source(EQUATIONS, equations)
        self._declared = declared
        self._rulings: list[Ruling] = []
        self._statements = read_statements(self._source, self._rulings)
        self._defined = self._definitions()
        self.states = tuple(name for name, statement in self._defined.items() if statement.kind == "rate")
        self.helpers = {name: line.arguments for name, line in self._defined.items() if line.kind == "helper"}
        self._uses: dict[str, tuple[Source, Node]] = {}
        self._counts: Counter[str] = Counter()
        self._bases: Counter[str] = Counter()

    def _place(self, part: Token | Node) -> Place:
        return self._source.place(part.start, part.end)

    def _definitions(self) -> dict[str, Statement]:
        defined: dict[str, Statement] = {}
        for statement in self._statements:
            name = statement.name
            if statement.kind == "jump":
                continue
            if statement.kind == "start":
                cause = tr("A starting value does not go among the equations.")
                raise EquationError(self._place(statement.head), cause, tr("Give it in the form, or under [initial]."))
            if name == "t":
                raise EquationError(self._place(statement.head), tr("“t” is time."), tr("Choose another name."))
            if name in defined:
                cause = tr(
                    "“{name}” is already defined on line {line}.", name=name, line=self._place(defined[name].head).line
                )
                raise EquationError(self._place(statement.head), cause, tr("Remove or rename one of the two."))
            defined[name] = statement
        rates = [statement for statement in defined.values() if statement.kind == "rate"]
        if not rates:
            advice = tr("Write an equation like S' = -beta*S*I, or start a comment with #.")
            raise EquationError(self._source.place(0, 0), tr("There is no differential equation yet."), advice)
        if len(rates) > limits.STATES:
            cause = tr("There are more states than the limit of {most}.", most=limits.STATES)
            raise EquationError(self._place(rates[limits.STATES].head), cause)
        return defined

    def read(self, history: Entries, new_infections: Entries, infected: tuple[str, ...] | None) -> Reading:
        bodies = [statement.body for statement in self._statements]
        self._resolver = Resolver(self.states, self.helpers, self._declared, bodies, self._rulings)
        lines = [self._trees(statement) for statement in self._statements]
        trees = {line.name: body for line, body, _ in lines if line.kind != "jump"}
        pasts = self._entry_trees("history", history)
        gains = self._entry_trees("new_infections", new_infections)
        definitions = {name: Definition(trees[name], self._source, given) for name, given in self.helpers.items()}
        self._converter = converter = Converter(self.states, definitions)
        converter.values |= self._constants()
        parameters = self._parameters()
        named = [name for name in self._helper_order(trees) if set(self.helpers[name]) <= {"t", *self.states}]
        for name in named:
            converter.values[name] = converter.expression(trees[name], self._source)
        model = Model(
            states=self.states,
            parameters=parameters,
            rates=self._rates(trees),
            jumps=tuple(self._jump(line, body, time) for line, body, time in lines if time),
            history=tuple((state, self._past(tree, source)) for state, source, tree in pasts),
            infected=None
            if infected is None
            else tuple(dict.fromkeys(self._state(name, "infected") for name in infected)),
            new_infections=tuple((state, converter.expression(tree, source)) for state, source, tree in gains),
            latex=tuple(statement_latex(*line) for line in lines),
        )
        return self._reading(self._as_written(model, trees, named))

    def _as_written(self, model: Model, trees: Mapping[str, Node], named: list[str]) -> Model:
        converter = self._converter
        converter.keep_names = True
        helpers = tuple((name, converter.expression(trees[name], self._source)) for name in named)
        written = self._rates(trees) if named else model.rates
        return replace(model, helpers=helpers, written_rates=written, lags=tuple(converter.lags.values()))

    def _reading(self, model: Model) -> Reading:
        spans: dict[str, tuple[Source, Token | Node]] = {name: self._uses[name] for name in model.parameters}
        spans |= {name: (self._source, statement.head) for name, statement in self._defined.items()}
        places = {name: source.place(part.start, part.end) for name, (source, part) in spans.items()}
        written = {name: source.text[part.start : part.end] for name, (source, part) in spans.items()}
        once = tuple(name for name in model.parameters if self._counts[name] == 1)
        self._rule_on_slips(model, once, places, written)
        rulings = sorted(
            self._rulings, key=lambda ruling: (ruling.place.source, ruling.place.line, ruling.place.column)
        )
        return Reading(model, tuple(rulings), places, written, once)

    def _rule_on_slips(
        self, model: Model, once: tuple[str, ...], places: Mapping[str, Place], written: Mapping[str, str]
    ) -> None:
        """A name that is used once and nearly spells another. beta1 beside beta2 is no slip."""
        names = [*model.states, *self.helpers, *model.parameters, *self._declared, *GREEK]
        for name in once[:50]:
            if name in GREEK or not name.isalpha() or written[name] != name:
                continue
            meant = closest(
                name, (other for other in names if other.isalpha() and (len(name) > 2 or other in self.states))
            )
            if meant and not (len(name) > 2 and name[:-1] in (meant, meant[:-1]) and name[:-1] in GREEK):
                template = mark("“{text}” is used only once. Is it a slip for “{other}”?")
                fields = (("text", name), ("other", meant))
                self._rulings.append(Ruling(places[name], template, fields, None, meant, name not in self._declared))

    def _trees(self, statement: Statement) -> tuple[Statement, Node, Node | None]:
        arguments = [name for name in statement.arguments if name != "t" and name not in self.states]
        time = self._tree(statement.time, self._source) if statement.time else None
        return statement, self._tree(statement.body, self._source, arguments), time

    def _tree(self, tokens: tuple[Token, ...], source: Source, arguments: list[str] | None = None) -> Node:
        tree = self._resolver.tree(tokens, source, arguments or ())
        for node in names_in(tree):
            if node.rule == "name" and node.text not in (arguments or ()):
                self._uses.setdefault(node.text, (source, node))
                self._counts[node.text] += 1
        for token, after, exponent in zip(tokens, tokens[1:], tokens[2:], strict=False):
            if token.text.endswith("e") and after.kind == "POWER" and exponent.kind != "NUMBER":
                self._bases["e"] += 1
        return tree

    def _entry_trees(self, table: str, entries: Entries) -> list[tuple[str, Source, Node]]:
        sources = [(self._state(name, table), Source(f"{table}.{name}", text)) for name, text in entries]
        return [(state, source, self._tree(tuple(expression_tokens(source)), source)) for state, source in sources]

    def _state(self, name: str, where: str | Place) -> str:
        state = self._resolver.vocabulary.lookup(name)
        if state in self.states:
            return state
        advice = did_you_mean(closest(name, self.states)) or tr("It has: {known}.", known=", ".join(self.states))
        place = where if isinstance(where, Place) else Place(where, 1, 1, len(name))
        raise EquationError(place, tr("“{name}” is not a state of this model.", name=name), advice)

    def _constants(self) -> dict[str, sympy.Expr]:
        """Unless it is declared, pi is the number, and so is an e that is only ever raised to a power."""
        meanings = {"pi": (sympy.pi, "3.14159…"), "e": (sympy.E, "2.71828…")}
        constants = {}
        for name, (number, digits) in meanings.items():
            if name not in self._uses or name in self._resolver.vocabulary.known:
                continue
            if name == "pi" or self._bases[name] >= self._counts[name]:
                constants[name] = number
                source, node = self._uses[name]
                template = mark("{name} is read as the number {digits}, since it has no value of its own.")
                fields = (("name", display_name(name)), ("digits", digits))
                periodic = name == "e" or any(wave in source.text for wave in ("sin", "cos"))
                self._rulings.append(
                    Ruling(source.place(node.start, node.end), template, fields, name, None, not periodic)
                )
        return constants

    def _parameters(self) -> tuple[str, ...]:
        used = [name for name in self._uses if name not in ("t", *self._converter.values) and name not in self._defined]
        if len(used) > limits.PARAMETERS:
            source, node = self._uses[used[limits.PARAMETERS]]
            cause = tr("There are more parameters than the limit of {most}.", most=limits.PARAMETERS)
            raise EquationError(source.place(node.start, node.end), cause)
        self._refuse_derivatives()
        wanted = set(used)
        return tuple(dict.fromkeys([*(name for name in self._declared if name in wanted), *used]))

    def _refuse_derivatives(self) -> None:
        """dS/dt on a right side would otherwise pass as d·S/(d·t)."""
        for statement in self._statements:
            for before, token, after in zip(
                statement.body, statement.body[1:], (*statement.body[2:], None), strict=False
            ):
                below = before.kind == "OVER" or (before.text == "{" and after and after.text == "}")
                if token.text == "dt" and below and "dt" not in self._resolver.vocabulary.known:
                    advice = tr("Write out what it equals.")
                    raise EquationError(self._place(token), tr("A derivative may stand only on the left side."), advice)

    def _helper_order(self, trees: Mapping[str, Node]) -> list[str]:
        def needs(name: str) -> list[str]:
            nodes = (node for node in names_in(trees[name]) if node.text in self.helpers)
            return [
                node.text
                for node in nodes
                if node.text not in self.helpers[name]
                and not (node.rule == "call" and node.text in FUNCTIONS and not self.helpers[node.text])
            ]

        try:
            return list(TopologicalSorter({name: needs(name) for name in self.helpers}).static_order())
        except CycleError as error:
            circle = error.args[1]
            cause = tr("“{name}” is defined through itself: {circle}.", name=circle[0], circle=" → ".join(circle))
            advice = tr("If it is a state, write {name}' on the left.", name=circle[0])
            raise EquationError(self._place(self._defined[circle[0]].head), cause, advice) from None

    def _rates(self, trees: Mapping[str, Node]) -> tuple[sympy.Expr, ...]:
        rates, size = [], 0
        for state in self.states:
            rates.append(self._converter.expression(trees[state], self._source))
            size += self._converter.size(rates[-1])
            if size > limits.OPERATIONS:
                raise too_large(trees[state], self._source)
        return tuple(rates)

    def _holds_state(self, expression: sympy.Expr) -> bool:
        return self._holds_lag(expression) or not expression.free_symbols.isdisjoint(map(symbol, self.states))

    def _holds_lag(self, expression: sympy.Expr) -> bool:
        return not expression.free_symbols.isdisjoint(lag.symbol for lag in self._converter.lags.values())

    def _jump(self, statement: Statement, body: Node, time: Node) -> Jump:
        state = self._state(statement.name, self._place(statement.head))
        moment, value = (self._converter.expression(tree, self._source) for tree in (time, body))
        if moment.has(TIME) or self._holds_state(moment):
            raise EquationError(self._place(time), tr("The time of a jump may hold only numbers and parameters."))
        if self._holds_lag(value):
            raise EquationError(self._place(body), tr("A jump cannot use a delayed state."))
        return Jump(moment, state, value)

    def _past(self, tree: Node, source: Source) -> sympy.Expr:
        past = self._converter.expression(tree, source)
        if self._holds_state(past):
            raise EquationError(
                source.place(tree.start, tree.end), tr("A history may hold only t, numbers and parameters.")
            )
        return past
