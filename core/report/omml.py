"""Word's own equations (OMML), from the MathML tree of the program's LaTeX."""

import unicodedata
from collections.abc import Sequence
from html import escape
from xml.etree.ElementTree import Element

from core.report.mathml import RELATIONS, mathml
from core.report.plain_text import printable

_NAMESPACES = (
    'xmlns:m="http://schemas.openxmlformats.org/officeDocument/2006/math" '
    'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"'
)
_FONT = '<w:rPr><w:rFonts w:ascii="Cambria Math" w:hAnsi="Cambria Math"/></w:rPr>'
_SCRIPTS = {"msub": ("sSub", "sub"), "msup": ("sSup", "sup"), "msubsup": ("sSubSup", "sub", "sup")}
_LIMITS = {"msub": "sub", "munder": "sub", "msup": "sup", "mover": "sup", "msubsup": "sub sup", "munderover": "sub sup"}
_ACCENTS = {"˙": "\u0307", "¨": "\u0308", "¯": "\u0305", "―": "\u0305", "^": "\u0302", "~": "\u0303", "→": "\u20d7"}
_BIG = ("∑", "∏", "∫")
_OPENING, _CLOSING = ("(", "[", "{"), (")", "]", "}")
_NOTHING = "\N{ZERO WIDTH SPACE}"


def omml(latex: str) -> str:
    """One `m:oMath` element."""
    try:
        content = _row(list(mathml(latex)))
    except Exception:  # latex2mathml's errors share no base class; the screen also shows the source then
        content = _text(latex)
    return f"<m:oMath {_NAMESPACES}>{content}</m:oMath>"


def _tag(name: str, content: str = "") -> str:
    return f"<m:{name}>{content}</m:{name}>"


def _value(name: str, value: str) -> str:
    return f'<m:{name} m:val="{escape(value)}"/>'


def _run(text: str, properties: str = "", font: str = _FONT) -> str:
    properties = _tag("rPr", properties) if properties else ""
    return f'<m:r>{properties}{font}<m:t xml:space="preserve">{escape(printable(text))}</m:t></m:r>'


def _text(text: str, italic: bool = False) -> str:
    return _run(text, "<m:nor/>", _FONT.replace("</w:rPr>", "<w:i/></w:rPr>") if italic else _FONT)


def _row(elements: Sequence[Element]) -> str:
    """LibreOffice shows an error mark for an operator that lacks an operand, so none is left without."""
    elements = _paired([element for element in elements if element.tag != "mrow" or len(element)])
    parts: list[str] = []
    for place, element in enumerate(elements):
        if element.text in _BIG or (element.tag in _LIMITS and element[0].text in _BIG):
            rest = elements[place + 1 :]
            end = next((at for at, other in enumerate(rest) if at and _ends_term(other)), len(rest))
            return "".join(parts) + _big(element, rest[:end]) + (_row(rest[end:]) if rest[end:] else "")
        is_operator = element.tag == "mo" and element.text in RELATIONS | set("+−±∓×⋅/∗∪∩") - {":"}
        if is_operator and len(elements) == 1:
            return _text(element.text or "")
        if is_operator and place == 0 and element.get("form") != "prefix":
            parts.append(_text(_NOTHING))
        parts.append(_element(element))
        if is_operator and place == len(elements) - 1:
            parts.append(_text(_NOTHING))
    return "".join(parts) or _text(_NOTHING)


def _ends_term(element: Element) -> bool:
    return element.tag == "mo" and (element.text in RELATIONS | {","} or element.get("form") == "infix")


def _paired(elements: list[Element]) -> list[Element]:
    """Plain brackets that match become one element; a power on the closing one then belongs to the whole."""
    row: list[Element] = []
    opened: list[int] = []
    for element in elements:
        base = element[0] if element.tag in _SCRIPTS else element
        bracket = base.text if base.tag == "mo" else None
        is_bar = bracket == "|" and bool(opened) and row[opened[-1]].text == "|"
        if opened and (bracket in _CLOSING or is_bar):
            start = opened.pop()
            fenced = Element("mfenced", open=row[start].text or "", close=bracket or "")
            fenced.extend(row[start + 1 :])
            del row[start:]
            if element is base:
                element = fenced
            else:
                element[0] = fenced
        elif element is base and bracket in (*_OPENING, "|"):
            opened.append(len(row))
        row.append(element)
    return row


def _element(element: Element) -> str:
    children, text = list(element), element.text or ""
    match element.tag:
        case "mi" | "mn":
            return _letter(text)
        case "mo" if text in (*_OPENING, *_CLOSING, "|", ":", "∣", "∗"):
            return _text(text)
        case "mo":
            return _run(text) if text else ""
        case "mtext" if element.get("class") == "function":
            return _text(f"\N{THIN SPACE}{text}\N{THIN SPACE}")
        case "mtext":
            return _text(text, italic=element.get("mathvariant") == "italic")
        case "mspace":
            width = element.get("width", "")
            return _text("\N{EM SPACE}" if width[:1] in "12" else "\N{THIN SPACE}") if width[:1].isdigit() else ""
        case "mfrac":
            return _tag("f", _tag("num", _row(children[:1])) + _tag("den", _row(children[1:])))
        case "msqrt":
            return _tag("rad", _tag("radPr", _value("degHide", "1")) + _tag("deg") + _tag("e", _row(children)))
        case "mroot":
            return _tag("rad", _tag("deg", _row(children[1:])) + _tag("e", _row(children[:1])))
        case "msub" | "msup" | "msubsup":
            name, *places = _SCRIPTS[element.tag]
            return _tag(name, "".join(_tag(p, _row([c])) for p, c in zip(("e", *places), children, strict=True)))
        case "mover" if children[1].text in _ACCENTS:
            accent = _tag("accPr", _value("chr", _ACCENTS[children[1].text or ""]))
            return _tag("acc", accent + _tag("e", _row(children[:1])))
        case "mover" | "munder":
            name = "limUpp" if element.tag == "mover" else "limLow"
            return _tag(name, _tag("e", _row(children[:1])) + _tag("lim", _row(children[1:])))
        case "mtable":
            return _matrix(children)
        case "mfenced":
            return _fenced(element.attrib["open"], children, element.attrib["close"])
    if children and children[0].get("fence") == "true" and not children[0].get("minsize"):
        closed = len(children) > 1 and children[-1].get("fence") == "true"
        closing = (children[-1].text or "") if closed else ""
        return _fenced(children[0].text or "", children[1 : -1 if closed else None], closing)
    return _row(children)


def _letter(text: str) -> str:
    name = unicodedata.name(text, "") if len(text) == 1 else ""
    if "SCRIPT" in name or "DOUBLE-STRUCK" in name or "BOLD" in name:
        return _run(text, _value("sty", "p"))
    if text in ("%", "&", "#", "_", "′"):
        return _text(text)
    return _run(text, _value("sty", "p") if name.startswith("GREEK CAPITAL") else "")


def _fenced(opening: str, content: Sequence[Element], closing: str) -> str:
    return _tag("d", _tag("dPr", _value("begChr", opening) + _value("endChr", closing)) + _tag("e", _row(content)))


def _matrix(rows: list[Element]) -> str:
    count = max(map(len, rows))
    side = rows[0][0].get("columnalign", "center")
    columns = _tag("mcs", _tag("mc", _tag("mcPr", _value("count", str(count)) + _value("mcJc", side))))
    body = [
        _tag("mr", "".join(_tag("e", _row(list(cell))) for cell in row) + _tag("e", _row([])) * (count - len(row)))
        for row in rows
    ]
    return _tag("m", _tag("mPr", columns) + "".join(body))


def _big(operator: Element, term: Sequence[Element]) -> str:
    limits = dict(zip(_LIMITS.get(operator.tag, "").split(), list(operator)[1:], strict=True))
    hidden = "".join(_value(f"{place}Hide", "1") for place in ("sub", "sup") if place not in limits)
    properties = _tag("naryPr", _value("chr", operator.text or operator[0].text or "") + hidden)
    scripts = "".join(_tag(place, _row([limits[place]]) if place in limits else "") for place in ("sub", "sup"))
    return _tag("nary", properties + scripts + _tag("e", _row(term)))
