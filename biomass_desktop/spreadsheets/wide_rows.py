"""The work of each machine and vehicle, in a row that has columns for several."""

from collections.abc import Iterable, Iterator
from decimal import Decimal

from biomass_desktop.records.fleet import Hours
from biomass_desktop.spreadsheets.targets import ALL_MACHINES, Target, meter_kind


def work_in(figures: dict[Target, str], fleet: Iterable[str]) -> Iterator[tuple[str, dict[str, str]]]:
    """Each machine's and vehicle's id, with its figures."""
    work = {unit: {key.field: text for key, text in figures.items() if key.of == unit} for unit in fleet}
    machines = [values for unit, values in work.items() if meter_kind(unit) is Hours]
    hours, total = (figures.get(Target(name, ALL_MACHINES)) for name in ("hours", "gallons"))
    for values in machines if hours else ():
        if "end" not in values:
            values.setdefault("hours", hours or "")
    if total:
        _share_out(total, machines)
    yield from ((unit, values) for unit, values in work.items() if values)


def _share_out(total: str, machines: list[dict[str, str]]) -> None:
    """A total of zero is zero for each machine. Any other must be what their own columns add up to."""
    gallons = Hours.fields()["gallons"]

    def amount(text: str) -> Decimal:
        return Decimal(str(gallons.type.read(text)))

    parts = sum(amount(values.get("gallons") or values.get("filled_gallons", "0")) for values in machines)
    if abs(amount(total) - parts) > Decimal(len(machines) + 1) / 2:  # each may be rounded to a whole gallon
        raise gallons.error(f"the total is {amount(total):,.1f} gal, but the machines' gallons add up to {parts:,.1f}.")
    for values in machines if not amount(total) else ():
        if values:
            values.setdefault("gallons", "0")
