"""What the reader asks when a table can be read in more than one way."""

from dataclasses import dataclass

from core.errors import InputError


@dataclass(frozen=True)
class Choice:
    value: str
    label: str


class Question(InputError):
    """`key` names the setting, and the command's option, that takes the value of one of the choices."""

    def __init__(self, message: str, key: str, choices: tuple[Choice, ...]) -> None:
        super().__init__(message)
        self.key = key
        self.choices = choices
