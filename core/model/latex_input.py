"""The LaTeX that the scanner understands."""

import re

from core.i18n import tr
from core.model.messages import EquationError, Place, closest, did_you_mean
from core.model.names import GREEK

_FONT = r"\\(?:math(?:rm|it|bf|sf|cal|normal)|text(?:rm|it|bf)?|operatorname|boldsymbol|bm)"

COMMAND = re.compile(r"\\([A-Za-z]+|[{}])")
LAYOUT = re.compile(
    r"""\\(?:
        begin\{(?:array|alignat\*?|alignedat)\}\{[^{}]*\}
      | (?:begin|end|tag\*?|label|hspace\*?)\{[^{}]*\}
      | left\s*\\\{(?=\s*\\begin) | (?<=\}\\)right\s*\\\} | (?:left|right)\s*\.
      | (?:left|right|[bB]igg?[lr]?|q?quad|displaystyle|textstyle|nonumber|notag|rm)(?![A-Za-z])
      | [,;:!\ ()\[\]]
    ) | (?<![^\s])%[^\n]*""",
    re.VERBOSE,
)
ROW_END = re.compile(r"\\\\(?:\[[0-9.]+[a-z]{2}\])?")
DIGIT_FRACTION = re.compile(r"\\[dt]?frac\s*([0-9])\s*([0-9])")
UPRIGHT_WORD = re.compile(_FONT + r"\s*\{\s*(\\?[A-Za-z][A-Za-z0-9]*)\s*\}")
GROUP_SUBSCRIPT = re.compile(r"_\s*\{((?:[^{}\n]|\{[^{}\n]*\})*)\}")
SUBSCRIPT = re.compile(rf"_({_FONT}\{{\w+\}}|\\[A-Za-z]+|[^\W_])")
STARS = re.compile(r"\^(?:[*∗]{1,2}|\\ast\b|\{(?:[*∗]|\\ast|\\star){1,2}\})")
PRIME = re.compile(r"\^(?:\\prime\b|\{\s*(?:\\prime|')\s*\})")
ACCENTED = re.compile(r"\\(?:wide)?(bar|overline|hat|tilde)\s*(?:\{\s*\\?([A-Za-z]+)\s*\}|\\([A-Za-z]+)|([A-Za-z]))")

SIGNS = {
    **dict.fromkeys(("frac", "dfrac", "tfrac", "cfrac"), ("FRACTION", "")),
    **dict.fromkeys(("cdot", "times", "ast"), ("TIMES", "*")),
    **dict.fromkeys(("le", "leq", "leqslant"), ("COMPARE", "<=")),
    **dict.fromkeys(("ge", "geq", "geqslant"), ("COMPARE", ">=")),
    **dict.fromkeys(("ne", "neq"), ("COMPARE", "!=")),
    "div": ("OVER", "/"),
    "sqrt": ("ROOT", "√"),
    "dot": ("DOT", ""),
    "prime": ("PRIME", "'"),
    "equiv": ("EQUALS", "="),
    "{": ("OPEN", "("),
    "}": ("CLOSE", ")"),
}
WORDS = {
    **{name: name for name in (*GREEK, "exp", "log", "ln", "sin", "cos", "tan", "sinh", "cosh", "tanh", "min", "max")},
    "varepsilon": "epsilon",
    "varkappa": "kappa",
    "varLambda": "Lambda",
    "wedge": "Lambda",
    "partial": "d",
    "ell": "l",
}


def script_text(latex: str) -> str:
    """The letters of a subscript or an upright word, with `i,j` as i_j."""
    return re.sub(rf"{_FONT}|\\rm\b|[\\{{}}\s]", "", latex).replace(",", "_")


def unknown_command(name: str, place: Place) -> EquationError:
    close = closest(name, [*WORDS, *SIGNS])
    replacement = f"\\{close}" if close else None
    advice = did_you_mean(replacement) or tr("Write this part with plain names and + - * / ^.")
    return EquationError(
        place, tr("The LaTeX command “{name}” is not supported.", name=f"\\{name}"), advice, replacement
    )
