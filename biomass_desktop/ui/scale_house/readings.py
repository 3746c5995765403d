"""What the desk has read from the scale, so that one reading cannot make two tickets."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from biomass_desktop.errors import FieldError
from biomass_desktop.records.deliveries import Load

_UNMOVED_LB = 100


class Taken(NamedTuple):
    pounds: Decimal
    emptied: int  # how often the scale had come back to zero by then


class Readings:
    def __init__(self) -> None:
        self.on_form: dict[str, list[Taken]] = {}  # the parts of each weight
        self._used: tuple[str, Taken] | None = None  # the last reading that was saved, with its truck
        self._last_was_read = False

    def note_saved(self, truck: str) -> None:
        taken = [part for parts in self.on_form.values() for part in parts]
        self._last_was_read = bool(taken)
        if taken:
            self._used = truck, max(reversed(taken), key=lambda part: part.emptied)

    @property
    def vouch_for_gross(self) -> bool:
        """Whether the gross and the weighing before it were both read here, so that `warnings` is the whole truth."""
        return self._last_was_read and "gross_lb" in self.on_form

    def warnings(self, truck: str, *, weighing_out: bool) -> Iterator[FieldError]:
        for name, parts in self.on_form.items():
            field = Load.fields()[name]
            # A truck may be tipped or loaded where it stands.
            if (
                self._used
                and parts[0].emptied == self._used[1].emptied
                and not (weighing_out and self._used[0] == truck)
            ):
                other, pounds = self._used[0], self._used[1].pounds
                yield field.error(
                    f"the scale has not been back to zero since {other} weighed {pounds:,.0f} lb."
                    f" Is {other} still on the scale? F2 reads it again."
                )
            if parts[1:] and abs(parts[-1].pounds - parts[-2].pounds) <= _UNMOVED_LB:
                yield field.error("its two parts are nearly the same. Did the truck move between them?")
