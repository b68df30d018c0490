"""Mistakes of the user, as opposed to bugs."""


class InputError(Exception):
    """Bad input. `str(error)` is a whole, translated message that names the cause and, if known, the place."""
