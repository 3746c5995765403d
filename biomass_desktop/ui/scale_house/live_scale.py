"""The indicator's reading, with a light that says whether it may be taken."""

from decimal import Decimal
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QSizePolicy, QWidget

from biomass_desktop.errors import Refused
from biomass_desktop.ui.widgets.layout import label, row, set_tone, timer, tooltip

if TYPE_CHECKING:
    from biomass_desktop.scale import Monitor, Reading, Settings

_LOOK_MS = 100


class LiveScale(QWidget):
    """Call `follow(None)` before it goes, to free the port."""

    settled = Signal()  # The reading could not be taken, and now it can.

    def __init__(self) -> None:
        super().__init__()
        self._monitor: Monitor | None = None
        self._emptied_before = 0
        self._was_fit = False
        self.light, self.weight, self.status = label("●", "figure"), label("—", "figure"), label(role="caption")
        self.weight.setAccessibleName("Scale reading")
        self.weight.setMinimumWidth(self.fontMetrics().horizontalAdvance("00,000 lb") * 2)
        self.weight.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.status.setWordWrap(True)
        self.status.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.setLayout(row(self.light, self.weight, (self.status, 1)))
        self._timer = timer(self, _LOOK_MS, self._look)

    @property
    def is_set_up(self) -> bool:
        return self._monitor is not None

    @property
    def emptied(self) -> int:
        """Rises each time the scale comes back near zero after a load, and never falls."""
        return self._emptied_before + (self._monitor.latest().emptied if self._monitor else 0)

    def follow(self, settings: "Settings | None") -> None:
        from biomass_desktop.scale import Monitor

        self._timer.stop()
        if self._monitor:
            self._monitor.stop()
        self._emptied_before = self.emptied
        self._monitor = Monitor(settings) if settings else None
        if self._monitor:
            self._monitor.start()
            self._timer.start()
        self._look()

    def message(self) -> str:
        """In full, what the status says in short."""
        return self._monitor.latest().message if self._monitor else "No scale is set up."

    def reading(self) -> "Reading | None":
        return self._monitor.latest().reading if self._monitor else None

    def found(self) -> "Settings | None":
        """The settings that the reading comes by, with the format and the line's settings recognised."""
        return self._monitor.latest().found if self._monitor else None

    def capture(self) -> Decimal:
        """The pounds on the scale at this moment, if it is stable."""
        reading = self.reading()
        if reading is None or reading.unfit or reading.pounds is None:
            self._was_fit = False  # even if it settles again before the next look
            raise Refused(f"{(reading.unfit if reading else self.message()).rstrip('.')}.")
        return reading.pounds

    def _look(self) -> None:
        live = self._monitor.latest() if self._monitor else None
        reading = live.reading if live else None
        if reading:
            # The light has a shape as well as a colour.
            light, tone = ("○", "warning") if reading.unfit else ("●", "good")
            status = reading.unfit or reading.status
        else:
            light, tone, status = "×", "error", "No reading" if live and live.connected else "Not connected"
        self.light.setText(light)
        set_tone(self.light, tone)
        set_tone(self.weight, tone)
        self.weight.setText(reading.shown if reading else "—")
        self.status.setText(status)
        self.setToolTip(tooltip(self.message()))
        was_fit, self._was_fit = self._was_fit, reading is not None and not reading.unfit
        if self._was_fit and not was_fit:
            self.settled.emit()
