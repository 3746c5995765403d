"""Telling the user before a save alters a signed report.

Every save of a window passes its `Gate`, which refuses such a change the first time. A page that shows the refusal
like any other lets the user go ahead by saving again. One that hands it to `ask_to_change` asks in a dialog instead.
"""

import time
from collections.abc import Callable

from PySide6.QtWidgets import QCheckBox, QWidget

from biomass_desktop.errors import Refused
from biomass_desktop.project.signed_changes import SignedChange
from biomass_desktop.records.period import Period
from biomass_desktop.ui.widgets.messages import ask

_QUIET_S = 3600


class AltersSigned(Refused):
    def __init__(self, gate: "Gate", change: SignedChange) -> None:
        super().__init__(f"Not saved yet. {change} If that is right, save again.")
        self.gate, self.change = gate, change


class Gate:
    def __init__(self) -> None:
        self.told: SignedChange | None = None  # it passes once
        self._quiet_until: dict[Period, float] = {}

    def __call__(self, change: SignedChange) -> None:
        told, self.told = self.told, None
        if change != told and any(self._quiet_until.get(period, 0) < time.monotonic() for period in change.effects):
            self.told = change
            raise AltersSigned(self, change)

    def keep_quiet(self, change: SignedChange) -> None:
        """For a pile of late tickets, where the same question thirty times would no longer be read."""
        self._quiet_until.update(dict.fromkeys(change.effects, time.monotonic() + _QUIET_S))


def ask_to_change(parent: QWidget, refusal: AltersSigned, save_again: Callable[[], object]) -> None:
    """Enter answers Cancel, so that a key pressed twice cannot pass the question unread."""
    gate, change = refusal.gate, refusal.change
    gate.told = None
    quiet = QCheckBox(f"Do not ask about {'these periods' if len(change.effects) > 1 else 'this period'} for an hour")

    def go_ahead() -> None:
        if quiet.isChecked():
            gate.keep_quiet(change)
        gate.told = change
        save_again()

    ask(parent, f"Change a signed period?\n\n{change}", "Save the change", go_ahead, option=quiet)
