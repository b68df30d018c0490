"""Play, pause and scrub through a run."""

from PySide6.QtCore import QElapsedTimer, Qt, QTimer, Signal
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QHBoxLayout, QLabel, QPushButton, QSlider, QWidget

from core.i18n import tr
from core.numbers import format_number

_STEPS = 1000
_PLAY_MS = 8000
_FRAME_MS = 33


class Player(QWidget):
    moved = Signal()

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.button = QPushButton(tr("Play"), self)
        self.slider = QSlider(Qt.Orientation.Horizontal, self)
        self.slider.setMaximum(_STEPS)
        self.slider.setSingleStep(_STEPS // 200)
        self.slider.setPageStep(_STEPS // 10)
        self.slider.setAccessibleName(tr("Time t"))
        self.slider.setValue(_STEPS)
        self._time = QLabel(self)
        self._frames = QTimer(self, interval=_FRAME_MS)
        self._clock, self._started_at = QElapsedTimer(), 0
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.button)
        row.addWidget(self.slider, 1)
        row.addWidget(self._time)
        self.button.clicked.connect(self._toggle)
        self.slider.actionTriggered.connect(self.pause)
        self.slider.sliderPressed.connect(self.pause)
        self.slider.valueChanged.connect(self.moved)
        self._frames.timeout.connect(self._advance)

    @property
    def share(self) -> float:
        """How much of the run has been played."""
        return self.slider.value() / _STEPS

    @property
    def playing(self) -> bool:
        return self._frames.isActive()

    def show_time(self, time: float) -> None:
        if (text := f"t = {format_number(time, 5)}") != self._time.text():
            self._time.setMinimumWidth(self.fontMetrics().horizontalAdvance("t = 0000.00"))
            self._time.setText(text)

    def pause(self) -> None:
        self._frames.stop()
        self.button.setText(tr("Play"))

    def show_all(self) -> None:
        self.pause()
        self.slider.setValue(_STEPS)

    def hideEvent(self, event: QHideEvent) -> None:
        self.pause()

    def _toggle(self) -> None:
        if self.playing:
            self.pause()
            return
        self._started_at = self.slider.value() % _STEPS
        self._clock.start()
        self._frames.start()
        self.button.setText(tr("Pause"))
        self._advance()

    def _advance(self) -> None:
        self.slider.setValue(self._started_at + self._clock.elapsed() * _STEPS // _PLAY_MS)
        if self.share == 1:
            self.pause()
