"""Typed, pasted or LaTeX text as tokens that remember where they came from."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, replace

from core.i18n import tr
from core.model import latex_input, limits
from core.model.messages import EquationError, Source
from core.model.spelling import SPELLED, plain_letter, shifted_letter, spelled_units


@dataclass(frozen=True)
class Token:
    """`kind` is a terminal of the grammar, or WORD, NEWLINE, BREAK, COLON, PRIME, DOT or STOP."""

    kind: str
    text: str
    start: int
    end: int
    units: tuple[str, ...] = ()
    """A word's spelled characters."""
    typeset: bool = False
    """From LaTeX or in mathematical italics, where letters side by side are a product."""

    def becoming(self, kind: str, text: str | None = None) -> "Token":
        return replace(self, kind=kind, text=self.text if text is None else text)


_SIGNS = {
    ("POWER", "^"): "** ^ ˆ",
    ("COMPARE", "<="): "<= ≤ ⩽ ≦",
    ("COMPARE", ">="): ">= ≥ ⩾ ≧",
    ("COMPARE", "=="): "==",
    ("COMPARE", "!="): "!= ≠",
    ("COMPARE", "<"): "<",
    ("COMPARE", ">"): ">",
    ("EQUALS", "="): ":= = ≔ ≡",
    ("SIGN", "+"): "+",
    ("SIGN", "-"): "- − – — ‐ ‑ ‒ ˗",
    ("TIMES", "*"): "* × · ⋅ ∙ ∗ • \u2062",
    ("OVER", "/"): "/ ÷ ∕ ⁄",
    **{("OPEN", bracket): bracket for bracket in "([{"},
    **{("CLOSE", bracket): bracket for bracket in ")]}"},
    ("COMMA", ","): ",",
    ("BREAK", ";"): ";",
    ("COLON", ":"): ":",
    ("PRIME", "'"): "' ′ ’ ‘ ʹ ´ ʼ",
    ("STOP", "."): ". …",
    ("ROOT", "√"): "√",
    ("NEWLINE", "\n"): "\n \r \u2028 \u2029 \x85",
}
_SIGN_OF = {written: meaning for meaning, forms in _SIGNS.items() for written in forms.split(" ")}
_NUMBER = re.compile(r"(?:[0-9]+(?:\.[0-9]+|\.(?![\s.]|$))?|\.[0-9]+)(?:[eE][-+−]?[0-9]+(?![0-9]*[.][0-9]))?")
_BLANK = re.compile(r"(?:[^\S\n\r\f\x85\u2028\u2029]|[$&~\u200b-\u200f\u2060\u2061\ufeff\xad⎧⎨⎩⎪⎫⎬⎭])+|#[^\n]*")
_DOT_ABOVE = "\u0307"


def scan(source: Source) -> list[Token]:
    if len(source.text) > limits.CHARACTERS:
        cause = tr("The text is longer than the limit of {most} characters.", most=limits.CHARACTERS)
        raise EquationError(source.place(limits.CHARACTERS, limits.CHARACTERS), cause)
    return list(_Scanner(source).tokens())


class _Scanner:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._text = "".join(map(plain_letter, source.text)).replace("∂", "d")
        self._is_latex = bool(latex_input.COMMAND.search(re.sub("#[^\n]*", "", self._text)))
        self._at = 0

    def tokens(self) -> Iterator[Token]:
        while self._at < len(self._text):
            if not (self._take(_BLANK) or self._take(latex_input.LAYOUT)):
                yield from self._next()

    def _take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        match = pattern.match(self._text, self._at)
        self._at = match.end() if match else self._at
        return match

    def _next(self) -> Iterator[Token]:
        start, character = self._at, self._text[self._at]
        if number := self._take(_NUMBER):
            yield Token("NUMBER", number[0].replace("−", "-"), start, self._at)
        elif self._take(latex_input.PRIME):
            yield Token("PRIME", "'", start, self._at)
        elif character == "\\":
            yield from self._command()
        elif sign := next(filter(_SIGN_OF.__contains__, (self._text[start : start + 2], character)), None):
            self._at += len(sign)
            yield Token(*_SIGN_OF[sign], start, self._at)
        elif shifted_letter(character, "super"):
            yield from self._superscript()
        elif _is_letter(character) or (character == "_" and not self._is_latex):
            yield self._word(start, [])
        elif (parts := unicodedata.normalize("NFD", character)).endswith(_DOT_ABOVE) and _is_letter(parts[0]):
            self._at += 1
            yield self._word(start, [parts[0]])
            yield Token("PRIME", "'", start, self._at)
        elif character in (_DOT_ABOVE, "˙"):
            self._at += 1
            yield Token("DOT", "", start, self._at)
        else:
            raise self._unexpected(character)

    def _unexpected(self, character: str) -> EquationError:
        place = self._source.place(self._at, self._at + 1)
        shown = character if character.isprintable() else f"U+{ord(character):04X}"
        cause = tr("“{text}” has no meaning in an equation.", text=shown)
        if character in "\a\b\f":  # what TOML makes of \beta and \frac between double quotes
            return EquationError(place, cause, tr("Put text that has backslashes between ''' and '''."))
        if character == "|":
            return EquationError(place, cause, tr("Write an absolute value as abs(x)."))
        if character in "?\ufffd" or unicodedata.category(character) == "Co":
            return EquationError(place, cause, tr("A symbol may have been lost in copying or saving. Type it again."))
        return EquationError(place, cause, tr("Remove it, or start a comment with #."))

    def _word(self, start: int, units: list[str], accent: str = "") -> Token:
        while True:
            if self._text.startswith("_", self._at) and (script := self._latex_subscript()) is not None:
                units += script
                break
            end = self._at
            while end < len(self._text) and _continues_word(self._text[end]):
                end += 1
            if self._text.startswith("_", end) and end == self._at:
                end += 1
            if end == self._at:
                break
            units += spelled_units(self._text[self._at : end])
            self._at = end
        units += ["_", accent] if accent else []
        if stars := self._take(latex_input.STARS):
            units += ["_", "star"] * len(re.findall(r"[*∗\\]", stars[0]))
        if len(units) > limits.NAME_LENGTH:
            cause = tr("This name is longer than the limit of {most} characters.", most=limits.NAME_LENGTH)
            raise EquationError(self._source.place(start, self._at), cause)
        typeset = self._is_latex or any(ord(letter) > 0xFFFF for letter in self._source.text[start : self._at])
        return Token("WORD", "".join(units), start, self._at, tuple(units), typeset)

    def _latex_subscript(self) -> list[str] | None:
        """`_{hv}`, and in LaTeX `_h`, end the word. Digits join the name, as in alpha1."""
        match = self._take(latex_input.GROUP_SUBSCRIPT) or (self._is_latex and self._take(latex_input.SUBSCRIPT))
        if not match:
            return None
        script = "".join(spelled_units(latex_input.script_text(match[1])))
        if not (script.isascii() and script.replace("_", "").isalnum()):
            cause = tr("A subscript holds only letters and digits.")
            raise EquationError(self._source.place(match.start(), match.end()), cause)
        return list(script) if script.isdigit() else ["_", script]

    def _superscript(self) -> Iterator[Token]:
        start = self._at
        while self._at < len(self._text) and shifted_letter(self._text[self._at], "super"):
            self._at += 1
        lowered = "".join(shifted_letter(character, "super") for character in self._text[start : self._at])
        try:
            inner = scan(Source("", f"^{{{lowered}}}"))
        except EquationError:
            self._at = start
            raise self._unexpected(self._text[start]) from None
        for token in inner:
            yield replace(token, start=start, end=self._at, typeset=True)

    def _command(self) -> Iterator[Token]:
        start = self._at
        if self._take(latex_input.ROW_END):
            yield Token("NEWLINE", "\\\\", start, self._at)
        elif digits := self._take(latex_input.DIGIT_FRACTION):
            yield Token("FRACTION", "", start, self._at)
            yield from (Token("NUMBER", digit, start, self._at) for digit in digits.groups())
        elif accented := self._take(latex_input.ACCENTED):
            letter = next(filter(None, accented.groups()[1:]))
            yield self._word(start, [latex_input.WORDS.get(letter, letter)], accented[1].replace("overline", "bar"))
        elif upright := self._take(latex_input.UPRIGHT_WORD):
            yield replace(self._word(start, spelled_units(latex_input.script_text(upright[1]))), typeset=False)
        elif (command := self._take(latex_input.COMMAND)) is None:
            raise self._unexpected("\\")
        elif command[1] in latex_input.SIGNS:
            yield Token(*latex_input.SIGNS[command[1]], start, self._at)
        elif command[1] in latex_input.WORDS:
            word = latex_input.WORDS[command[1]]
            yield self._word(start, [word] if word in SPELLED.values() else list(word))
        else:
            raise latex_input.unknown_command(command[1], self._source.place(start, self._at))


def _is_letter(character: str) -> bool:
    return (character.isascii() and character.isalpha()) or character in SPELLED


def _continues_word(character: str) -> bool:
    plain = shifted_letter(character, "sub") or character
    return _is_letter(plain) or plain in "0123456789"
