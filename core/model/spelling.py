"""One spelling for each name: `β`, `𝛽` and `beta` are all beta, `α₁` is alpha1 and `Sₕ` is S_h."""

import re
import unicodedata
from functools import lru_cache

from core.model.names import GREEK

SPELLED = {letter: name for name, letter in reversed(GREEK.items())} | {"ϕ": "phi", "ϵ": "epsilon", "ϰ": "kappa"}

_LOOK_ALIKES = str.maketrans(
    "µΩ∆∧Ʌ𝚲ɑɛɣßƐϐϴ∏ΑΒΕΖΗΙΚΜΝΟΡΤΥΧοАВЕКМНОРСТХаеорсх",
    "μΩΔΛΛΛαεγβεβΘΠABEZHIKMNOPTYXoABEKMHOPCTXaeopcx",
)


@lru_cache(maxsize=4096)
def plain_letter(character: str) -> str:
    """Drop a character's font. NFKC would go further, and merge ϑ with θ."""
    kind, _, code = unicodedata.decomposition(character).partition(" ")
    return (chr(int(code, 16)) if kind in ("<font>", "<wide>") else character).translate(_LOOK_ALIKES)


def shifted_letter(character: str, kind: str) -> str:
    """What a `sub` or `super` script character is a small copy of, or nothing."""
    tag, _, code = unicodedata.decomposition(character).partition(" ")
    return plain_letter(chr(int(code, 16))) if tag == f"<{kind}>" and " " not in code else ""


def spelled_units(word: str) -> list[str]:
    """The word's characters, each spelled out. A Greek letter is one unit."""
    units: list[str] = []
    lowered_before = False
    for character in word:
        lowered = shifted_letter(character, "sub")
        if lowered.isalpha() and not lowered_before and units[-1:] != ["_"]:
            units.append("_")
        letter = lowered or plain_letter(character)
        units.append(SPELLED.get(letter, letter))
        lowered_before = bool(lowered)
    return units


def spelled_name(text: str) -> str:
    word = re.sub(r"_\{(\d+)\}", r"\1", text.strip())
    word = re.sub(r"\^?\{?[*∗]\}?$", "_star", word)
    return "".join(spelled_units(re.sub(r"[\\{}]", "", word)))


def is_name(spelled: str) -> bool:
    return re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", spelled) is not None
