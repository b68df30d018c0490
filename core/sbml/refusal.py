"""The two ways in which an SBML file is refused."""

from core.errors import InputError
from core.i18n import tr


def unsupported(feature: str, where: str) -> InputError:
    return InputError(tr("SBML, “{where}”: Ambang does not support {feature}.", where=where, feature=feature))


def faulty(cause: str, where: str) -> InputError:
    return InputError(f"SBML, “{where}”: {cause}")
