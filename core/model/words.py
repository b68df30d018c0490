"""Whether a word is one name or a product of several: `βSI`, `dS` and `kt` against `gama` and `beta_h`."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from core.model.names import GREEK

_GREEK_WORD = re.compile("|".join(sorted(GREEK, key=len, reverse=True)))
_GREEK_NAME = re.compile(rf"(?:{_GREEK_WORD.pattern})\d*")

Units = Sequence[str]


@dataclass(frozen=True)
class Split:
    names: tuple[str, ...]
    rival: tuple[str, ...] = ()
    """Another way to split the word into known names."""


class Vocabulary:
    """The known names of a model. `variables` are its states and helpers."""

    def __init__(self, variables: Collection[str], declared: Iterable[str]) -> None:
        self.variables = frozenset(variables)
        self.known = dict.fromkeys([*variables, *declared])
        self._by_digits = {_digits_joined(name): name for name in self.known}
        self._by_letters = {name.replace("_", ""): name for name in self.known}
        self._letters: set[str] = set()
        self._subscripted: set[str] = set()
        # With states Sh and Iv, a PDF's βh has lost its subscript and is no product.
        self._suffixes = {match[1] for name in variables if (match := re.fullmatch(r"[A-Z]_?([a-z])", name))}

    def survey(self, words: Iterable[Units]) -> None:
        """Learn from the whole text: the letters that it uses as names, and that γII is γ_I·I and no square."""
        for units in words:
            if len(units) == 1 or any(unit in GREEK for unit in units):
                self._letters |= {unit for unit, before in zip(units, ("", *units), strict=False) if before != "_"}
            for greek, lowered, state in zip(units, units[1:], units[2:], strict=False):
                if greek in GREEK and lowered == state and state in self.variables and greek not in self.known:
                    self._subscripted.add(f"{greek}_{lowered}")

    def lookup(self, word: str) -> str | None:
        """alpha_1 and alpha1 look the same when typeset, so each stands for the other unless both are known."""
        return word if word in self.known else self._by_digits.get(_digits_joined(word))

    def new_name(self, word: str) -> str:
        return self._by_digits.setdefault(_digits_joined(word), word) if word not in self.known else word

    def split(self, units: Units, typeset: bool, beside_times: bool, endings: Collection[str] = ()) -> Split:
        """`endings` are functions that may end the word, as in βexp(…)."""
        word = "".join(units)
        if name := self.lookup(word):
            return Split((name,))
        if _GREEK_NAME.fullmatch(word) and not (typeset and len(units) > 1 and units[0] not in GREEK):
            return Split((self.new_name(word),))
        for loosely in (False, True):
            if ways := self._known_splits(units, loosely, endings):
                return Split(*ways[:2])
        has_greek = any(unit in GREEK for unit in units)
        if beside_times and not (typeset or has_greek):
            return Split((self.new_name(word),))
        names = self._guess(units, typeset or has_greek, endings)
        return Split(tuple(name if name in endings else self.new_name(name) for name in names))

    def _known_splits(self, units: Units, loosely: bool, endings: Collection[str]) -> list[tuple[str, ...]]:
        """At most a few. No name comes twice, since nobody writes a square as `gama` is spelt."""
        ways: list[list[tuple[str, ...]]] = [[] for _ in units] + [[()]]
        for start in reversed(range(len(units))):
            for end in range(len(units), start, -1):
                if not ways[end]:
                    continue
                piece = "".join(units[start:end])
                name = piece if piece == "t" or (piece in endings and end == len(units)) else self.lookup(piece)
                if units[start:end] == ("pi",):
                    name = "pi"
                if loosely and not name and "_" not in piece:
                    name = self._by_letters.get(piece)
                if name in self.known or name in ("t", "pi", *endings):
                    ways[start] += [(name, *rest) for rest in ways[end] if name not in rest][:4]
            del ways[start][4:]
        return ways[0]

    def _guess(self, units: Units, is_mathematics: bool, endings: Collection[str]) -> list[str]:
        """Read letter by letter, and keep that reading only if it looks like a product."""
        word = "".join(units)
        pieces = self._pieces(units, endings)
        if is_mathematics:
            return pieces if units[0] != "_" else [word]
        if len(set(pieces)) == len(word) == 2 and word.islower() and set(pieces) <= self._letters:
            return pieces
        new = [piece for piece in pieces if piece not in self.known and not _GREEK_NAME.match(piece)]
        small = [piece for piece in new if piece[0].islower()]
        last = pieces[-1]
        if len(new) - len(small) > 1 or not word[0].isalpha():
            return [word]
        if len(small) <= 2 and len(set(pieces)) < len(pieces):
            return [word]
        if last[0].isupper() or (last in endings and len(small) <= 2):
            if len(small) <= 2:
                return pieces if last in self.variables or pieces[0][0].islower() or last in endings else [word]
            stem = re.match("[A-Z]?[a-z]+", word)
            rest = self._known_splits(tuple(word[stem.end() :]), False, ()) if stem else []
            return [stem[0], *rest[0]] if stem and rest and set(rest[0]) <= self.variables else [word]
        ends_in_time = last == "t" and len(pieces) == 2 and (pieces[0].islower() or pieces[0] in GREEK)
        starts_as_word = word[0].isupper() and pieces[0] not in GREEK
        return pieces if ends_in_time or (last in self.variables and len(new) <= 1 and not starts_as_word) else [word]

    def _pieces(self, units: Units, endings: Collection[str]) -> list[str]:
        pieces = []
        at = 0
        while at < len(units):
            size, name = self._piece(units[at:], endings)
            pieces.append(name)
            at += size
        return pieces

    def _piece(self, units: Units, endings: Collection[str]) -> tuple[int, str]:
        """The first name in the units, and how many it takes: a known one, or a letter with its subscript."""
        if "".join(units) in endings:
            return len(units), "".join(units)
        size = 1
        for end in range(len(units), 1, -1):
            piece = "".join(units[:end])
            if self.lookup(piece) in self.known or (piece in GREEK and units[0] not in GREEK):
                size = end
                break
        base, lowered = "".join(units[:size]), "".join(units[size : size + 1])
        may_have_suffix = (base in GREEK or base.isupper()) and base not in self.variables
        if f"{base}_{lowered}" in self._subscripted or (may_have_suffix and lowered in self._suffixes):
            return size + 1, f"{base}_{lowered}"
        while size < len(units) and (units[size].isdigit() or units[size] == "_"):
            size += 1
            if units[size - 1] == "_" and size < len(units):
                size += 1
                while size < len(units) and re.fullmatch("[a-z]", units[size]) and not units[size - 1].isdigit():
                    size += 1
        return size, "".join(units[:size])


def _digits_joined(name: str) -> str:
    return re.sub(r"(?<=[A-Za-z])_(?=\d+$)", "", name)
