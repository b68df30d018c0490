"""How a spelled name is shown: `alpha1` is α₁ in plain text and \\alpha_{1} in LaTeX."""

import re

_SMALL = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi "
    "psi omega vartheta varphi varrho varpi varsigma varepsilon"
)
_CAPITAL = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
GREEK = dict(zip(f"{_SMALL} {_CAPITAL}".split(), "αβγδεζηθικλμνξπρστυφχψωϑφϱϖςε" + "ΓΔΘΛΞΠΣΥΦΨΩ", strict=True))

_SUBSCRIPTS = str.maketrans("0123456789aehijklmnoprstuvx", "₀₁₂₃₄₅₆₇₈₉ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓ")


ACCENTS = {"bar": "\u0304", "hat": "\u0302", "tilde": "\u0303"}


def split_name(name: str) -> tuple[str, str]:
    """The base and the subscript: `beta_h` gives (beta, h), `I2` gives (I, 2)."""
    match = re.fullmatch(r"([^_]+)_(.+)", name) or re.fullmatch(r"(\D+)(\d+)", name)
    if not match or all(len(word) > 3 and word.isalpha() and word not in GREEK for word in match.groups()):
        return name, ""  # Super_spreaders is two words, and no subscript
    return match[1], match[2]


def split_marks(name: str) -> tuple[str, str, str]:
    """The bare name, its accent and what is raised after it: `beta_v_hat_prime` gives (beta_v, hat, ′)."""
    match = re.fullmatch(rf"(.+?)(?:_({'|'.join(ACCENTS)}))?((?:_star|_prime)*)", name)
    if not match:
        return name, "", ""
    return match[1], match[2] or "", match[3].replace("_star", "*").replace("_prime", "′")


def display_name(name: str) -> str:
    bare, accent, raised = split_marks(name)
    base, subscript = split_name(bare)
    base = GREEK.get(base, base) + ACCENTS.get(accent, "")
    lowered = subscript.translate(_SUBSCRIPTS)
    if any(character.isascii() for character in lowered):
        return f"{base}_{GREEK.get(subscript, subscript)}{raised}"
    return base + lowered + raised


def latex_name(name: str) -> str:
    bare, accent, raised = split_marks(name)
    base, subscript = split_name(bare)
    latex = f"\\{accent}{{{_latex_word(base)}}}" if accent else _latex_word(base)
    if subscript:
        latex += f"_{{{','.join(map(_latex_word, filter(None, subscript.split('_'))))}}}"
    return latex + ("^{" + raised.replace("′", r"\prime") + "}" if raised else "")


def _latex_word(word: str) -> str:
    if word in GREEK:
        return "\\" + word
    if (len(word) == 1 and word != "_") or word.isdigit():
        return word
    return r"\mathit{" + word.replace("_", r"\_") + "}"
