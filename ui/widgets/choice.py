"""Drop-down lists that only report what the user chose."""

from collections.abc import Mapping

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QComboBox, QWidget


class Choice(QComboBox):
    """One of several keys, each with its label. The mouse wheel scrolls past it."""

    picked = Signal(str)

    def __init__(self, name: str, options: Mapping[str, str] | None = None, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._options: list[tuple[str, str]] = []
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.activated.connect(self._announce)
        self.set_options(options or {})

    @property
    def key(self) -> str:
        """Empty if there is nothing to choose."""
        return self.currentData() or ""

    def set_options(self, options: Mapping[str, str], chosen: object = None) -> None:
        """Keeps the present choice if `chosen` is not among the keys, and failing that takes the first."""
        if list(options.items()) != self._options:
            before, self._options = self.key, list(options.items())
            self.clear()
            for key, label in self._options:
                self.addItem(label, key)
            self.choose(before)
        self.choose(chosen)

    def choose(self, key: object) -> None:
        """Ignores what is not a key, so a setting read from a file can be passed unchecked."""
        keys = [known for known, _ in self._options]
        if key in keys:
            self.setCurrentIndex(keys.index(str(key)))

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def _announce(self) -> None:
        self.picked.emit(self.key)
