"""What makes a ticket other than an ordinary delivery. Its fields stay out of sight until it is chosen."""

import functools
from collections.abc import Iterable
from types import MappingProxyType
from typing import NamedTuple

from PySide6.QtCore import Signal
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QMenu, QWidget

from biomass_desktop.records.base import Values
from biomass_desktop.records.deliveries import OUT


class Case(NamedTuple):
    title: str
    key: str
    fields: tuple[str, ...] = ()
    needs: tuple[str, ...] = ()  # of those fields
    values: Values = MappingProxyType({})  # what it says on the ticket without being typed
    excludes: tuple[str, ...] = ()


TRAILER, DEDUCTION, PARTLY, REJECTED, OUTBOUND = "trailer", "deduction", "partly", "rejected", "outbound"
_DEDUCTED = ("deduction_lb", "deduction_reason")
CASES = {
    TRAILER: Case("&Trailer and driver", "Alt+T", ("trailer", "driver")),
    DEDUCTION: Case("&Deduct for rock, dirt or snow", "Alt+D", _DEDUCTED, _DEDUCTED, {}, (REJECTED, OUTBOUND)),
    PARTLY: Case("&Leaves with part of its load", "Alt+L", (), (), {"partly_unloaded": "yes"}, (REJECTED, OUTBOUND)),
    REJECTED: Case("&Reject the load", "Alt+R", ("rejected",), ("rejected",), {}, (DEDUCTION, PARTLY, OUTBOUND)),
    OUTBOUND: Case(
        "&Outbound load, such as ash",
        "Alt+O",
        ("material", "destination"),
        ("material",),
        {"direction": OUT},
        (DEDUCTION, PARTLY, REJECTED),
    ),
}


def cases_of(values: Values) -> set[str]:
    return {name for name, case in CASES.items() if any(values.get(field) for field in (*case.fields, *case.values))}


class CaseMenu(QMenu):
    wanted = Signal(str)  # a case that is to be turned on or off

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._actions = {name: self.addAction(case.title) for name, case in CASES.items()}
        for name, action in self._actions.items():
            action.setCheckable(True)
            action.setShortcut(QKeySequence(CASES[name].key))
            action.triggered.connect(functools.partial(self._want, name))
        parent.addActions(self.actions())

    def _want(self, name: str, _checked: bool = False) -> None:
        self.wanted.emit(name)

    def tick(self, names: Iterable[str]) -> None:
        for name, action in self._actions.items():
            action.setChecked(name in names)
