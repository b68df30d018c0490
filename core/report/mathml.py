"""The program's LaTeX as a tidy MathML tree, which both the typesetter and the Word writer read."""

import html
import re
from xml.etree.ElementTree import Element

from core.report.latex_atoms import tokens

RELATIONS = frozenset("=<>≤≥≠≈≡∼∈∉⊂⊆→←↦⇒⇐⇔⟹⟺⟶∣:≪≫∝")
OPERATIONS = frozenset("+−±∓×·⋅∪∩∧∨∖")

_FUNCTION = re.compile("ln|log|exp|(arc)?(sin|cos|tan)h?|min|max|det|lim|sup|inf|arg")
_WORDS = {r"\text": "normal", r"\mathrm": "normal", r"\operatorname": "function", r"\mathit": "italic"}
_ESCAPES = {r"\textbackslash": "\\", r"\,": " ", "\\ ": " ", r"\;": " ", "~": " ", "{": "", "}": ""}
_FENCES = {"pmatrix": ("(", ")"), "bmatrix": ("[", "]"), "vmatrix": ("|", "|")}
_SPELLINGS = {"*": "∗", "-": "−", "·": "⋅"}


def mathml(latex: str, inline: bool = False) -> Element:
    """Words are `mtext`, with class="function" if they are applied; a unary sign has form="prefix"."""
    from latex2mathml.converter import convert_to_element

    for name, (left, right) in _FENCES.items():  # so that a power belongs to the whole bracket
        latex = latex.replace(rf"\begin{{{name}}}", rf"\left{left}\begin{{matrix}}")
        latex = latex.replace(rf"\end{{{name}}}", rf"\end{{matrix}}\right{right}")
    latex, words = _without_words(latex)
    root = convert_to_element(latex.strip() or "{}", display="inline" if inline else "block")
    root.attrib.pop("xmlns", None)
    for element in root.iter():
        _tidy(element, words)
    for element in root.iter():
        if element.tag in ("mrow", "mtd", "mstyle"):
            _mark_signs(element)
    return root


def _without_words(latex: str) -> tuple[str, list[tuple[str, str]]]:
    """latex2mathml misreads escapes in text and drops some fonts, so words pass it by as numbers."""
    kept: list[str] = []
    words: list[tuple[str, str]] = []
    rest = iter(tokens(re.sub(r"(\\(?:text|mathrm|mathit|operatorname))\s+\{", r"\1{", latex)))
    for token in rest:
        if token not in _WORDS:
            kept.append(token)
            continue
        group, depth = [], 0
        for part in rest:
            group.append(part)
            depth += (part == "{") - (part == "}")
            if depth <= 0:
                break
        is_word = token == r"\text" or not any(re.fullmatch(r"\\[a-zA-Z]+|[_^]", part) for part in group)
        if is_word:
            kept.append(rf"\text{{{len(words)}}}")
            words.append(("".join(_ESCAPES.get(part, part.removeprefix("\\")) for part in group), _WORDS[token]))
        else:
            kept += group
    return "".join(kept), words


def _tidy(element: Element, words: list[tuple[str, str]]) -> None:
    text = html.unescape(element.text or "")
    if element.tag == "mtext":
        text, font = words[int(text)] if text.isdigit() else (text, "normal")
        element.set("mathvariant", "italic" if font == "italic" else "normal")
        if font == "function":
            element.set("class", "function")
    elif element.tag in ("mi", "mo"):
        text = _SPELLINGS.get(text, text)
        if _FUNCTION.fullmatch(text):
            element.tag, element.attrib = "mtext", {"mathvariant": "normal", "class": "function"}
        elif text in RELATIONS | OPERATIONS:
            element.tag = "mo"
        elif text in ("∞", "∂"):
            element.tag = "mi"
    element.text = text or None


def _mark_signs(row: Element) -> None:
    before = None
    for element in row:
        if element.tag == "mo" and element.text in ("+", "−", "±", "∓"):
            element.set("form", "prefix" if before is None or _awaits_operand(before) else "infix")
        if element.tag != "mspace":
            before = element


def _awaits_operand(element: Element) -> bool:
    if element.tag == "mtext":
        return (element.text or "").endswith(" ")
    opens = element.get("form") == "prefix" or element.text in RELATIONS | OPERATIONS | set("([{,;")
    return element.tag == "mo" and opens
