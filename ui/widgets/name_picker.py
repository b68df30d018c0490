"""A drop-down list of parameters or states."""

from collections.abc import Iterable

from core.model.names import display_name
from ui.widgets.choice import Choice


class NamePicker(Choice):
    """Shows β for `beta`; `key` and `picked` give the spelled name."""

    def set_names(self, names: Iterable[str], chosen: object = None) -> None:
        self.set_options({name: display_name(name) for name in names}, chosen)
