"""How a spelled name is shown: `alpha1` is α₁ in plain text and \\alpha_{1} in LaTeX."""

import re

_SMALL = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi "
    "psi omega vartheta varphi varrho varpi varsigma varepsilon"
)
_CAPITAL = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
GREEK = dict(zip(f"{_SMALL} {_CAPITAL}".split(), "αβγδεζηθικλμνξπρστυφχψωϑφϱϖςε" + "ΓΔΘΛΞΠΣΥΦΨΩ", strict=True))

_SUBSCRIPTS = str.maketrans("0123456789aehijklmnoprstuvx", "₀₁₂₃₄₅₆₇₈₉ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓ")


def split_name(name: str) -> tuple[str, str]:
    """The base and the subscript: `beta_h` gives (beta, h), `I2` gives (I, 2)."""
    match = re.fullmatch(r"([^_]+)_(.+)", name) or re.fullmatch(r"(\D+)(\d+)", name)
    return (match[1], match[2]) if match else (name, "")


def display_name(name: str) -> str:
    base, subscript = split_name(name)
    base = GREEK.get(base, base)
    if subscript == "star":
        return base + "*"
    lowered = subscript.translate(_SUBSCRIPTS)
    if any(character.isascii() for character in lowered):
        return f"{base}_{GREEK.get(subscript, subscript)}"
    return base + lowered


def latex_name(name: str) -> str:
    if name.endswith("_star"):
        return latex_name(name.removesuffix("_star")) + "^{*}"
    base, subscript = split_name(name)
    if not subscript:
        return _latex_word(base)
    return f"{_latex_word(base)}_{{{','.join(map(_latex_word, filter(None, subscript.split('_'))))}}}"


def _latex_word(word: str) -> str:
    if word in GREEK:
        return "\\" + word
    if len(word) == 1 or word.isdigit():
        return word
    return r"\mathit{" + word.replace("_", r"\_") + "}"
