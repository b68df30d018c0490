"""Any text as ASCII that pdflatex sets with its base fonts, amsmath and amssymb."""

import re
import unicodedata

from core.model.names import GREEK
from core.report.latex_atoms import tokens
from core.report.plain_text import printable

_TEXT = {
    **{character: "\\" + character for character in "%&$#_{}"},
    "\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}", "[": "{[}", "]": "{]}", '"': "''", "`": r"\`{}",
    "“": "``", "”": "''", "‘": "`", "’": "'", "„": ",,", "–": "--", "—": "---", "‐": "-", "‑": "-", "…": r"\dots{}",
    "\u00a0": "~", "\u2009": r"\,", "\u202f": r"\,", "\u200b": "", "\u00ad": r"\-", "\u200d": "", "\ufe0f": "",
    "ß": r"\ss{}", "æ": r"\ae{}", "Æ": r"\AE{}", "œ": r"\oe{}", "Œ": r"\OE{}", "ø": r"\o{}", "Ø": r"\O{}",
    "ł": r"\l{}", "Ł": r"\L{}", "ı": r"\i{}", "¿": "?`", "¡": "!`", "©": "(c)", "€": "EUR", "£": r"\pounds{}",
}  # fmt: skip
_PAIRS = r"""
    < <  > >  | |  − -  µ \mu  ϵ \epsilon  ϕ \phi  × \times  · \cdot  ⋅ \cdot  ÷ \div  ± \pm  ∓ \mp  ≤ \leq  ≥ \geq
    ≠ \neq  ≈ \approx  ≡ \equiv  ∼ \sim  ∝ \propto  ∞ \infty  ∂ \partial  ∇ \nabla  √ \surd  ∑ \sum  ∏ \prod  ∫ \int
    ∈ \in  ∉ \notin  ⊂ \subset  ⊆ \subseteq  ∪ \cup  ∩ \cap  ∅ \emptyset  ∀ \forall  ∃ \exists  → \rightarrow
    ← \leftarrow  ↔ \leftrightarrow  ↑ \uparrow  ↓ \downarrow  ⇒ \Rightarrow  ⇔ \Leftrightarrow  ° {}^\circ  ′ {}'
    ∗ *  • \bullet  ● \bullet  ○ \circ  ■ \blacksquare  □ \square  ▲ \blacktriangle  ▼ \blacktriangledown
    ◆ \blacklozenge  ★ \bigstar  ✓ \checkmark  ✔ \checkmark  ✗ \times  ✘ \times  ℛ \mathcal{R}  ℝ \mathbb{R}
    ℓ \ell  § \S  † \dagger  ≪ \ll  ≫ \gg  ⁄ /  ◀ \blacktriangleleft  ▶ \blacktriangleright  › \rangle  ‹ \langle
"""
_SYMBOLS = {
    **{letter: "\\" + name for name, letter in GREEK.items()},
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True)),
    **dict(zip(_PAIRS.split()[::2], _PAIRS.split()[1::2], strict=True)),
}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327\u0323", "`'^~=u.\"rHvcd", strict=True)
)
_LONG_WORD = re.compile(r"\S{25,}")


def tex_text(text: str) -> str:
    """A character that those fonts lack is shown by its number, as [U+4E2D]."""
    text = _LONG_WORD.sub(lambda word: "\u00ad".join(re.findall(".{1,6}", word[0])), printable(text))
    parts: list[str] = []
    for character in unicodedata.normalize("NFC", text):
        part = _character(character)
        if part in ("-", "'") and parts and parts[-1].endswith(part):
            parts.append("{}")  # two would be joined into another sign
        parts.append(part)
    return "".join(parts)


def _character(character: str) -> str:
    if character in _TEXT:
        return _TEXT[character]
    if character in _SYMBOLS:
        return rf"\ensuremath{{{_SYMBOLS[character]}}}"
    if character == "\n":
        return r"\leavevmode\newline "
    if character.isascii():
        return character
    base, *marks = list(unicodedata.normalize("NFD", character))
    if marks and base.isascii() and all(mark in _ACCENTS for mark in marks):
        for mark in marks:
            base = f"\\{_ACCENTS[mark]}{{{base}}}"
        return base
    plain = unicodedata.normalize("NFKD", character)
    if plain == character:
        return rf"{{[}}U+{ord(character):04X}{{]}}\allowbreak{{}}"
    kind = unicodedata.decomposition(character).partition(" ")[0]
    content = "".join(map(_character, plain))
    return {"<sub>": rf"\textsubscript{{{content}}}", "<super>": rf"\textsuperscript{{{content}}}"}.get(kind, content)


def tex_math(latex: str) -> str:
    """A formula, in which a user's name may have left letters from outside ASCII."""
    return "".join(token if token.isascii() else rf"\text{{{tex_text(token)}}}" for token in tokens(latex))
