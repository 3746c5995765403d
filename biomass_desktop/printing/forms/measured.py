"""Form B's "How measured" and "Measurement frequency": what the period's records show was done.

`read_back` takes the first line that ends in a number for a row's value. So these cells hold no user's text,
and a number in them is tied to the word that follows it.
"""

import re
from collections.abc import Iterable, Sequence

from biomass_desktop.accounting.lines import LoadLine, MeterLine
from biomass_desktop.accounting.meters import FILL, FROM_RATE, MEASURED
from biomass_desktop.accounting.report import Report
from biomass_desktop.printing.forms.inputs import Records
from biomass_desktop.records.wording import counted

_NOTHING = ("Nothing to measure", "")


def how_measured(report: Report, records: Records) -> dict[str, tuple[str, str]]:
    """How, and how often, for each row of the form."""
    loads = [line for line in records.loads if line.eligible and line.saved.record.is_delivery]
    shares = (
        ("The developer's judgement, for each source (Schedule 1)", "As set for each source") if loads else _NOTHING
    )
    stated = all(each.factors.efficiency_basis for each in report.active_months)
    efficiency = f"Given by the developer, {'on the basis stated below' if stated else 'with no basis stated'}"
    rows = {
        "BM_T_W": _weights(loads),
        "M": _moisture(loads, records),
        "HHV_BM": _heating_value(report, records) if loads else _NOTHING,
        "f": (efficiency, "As set in the parameters"),
        "VM": _miles(report, records.mileage),
        "MPG": _economy(report, records.mileage),
        "V_FF": _fuel(records.hours),
        **dict.fromkeys(("X_OB", "X_DD", "X_LF"), shares),
    }
    return {key: (_tied(how), _tied(often)) for key, (how, often) in rows.items()}


def _tied(text: str) -> str:
    return re.sub(r"(?<=\d) ", "\xa0", text)


def _ways(ways: Iterable[tuple[str, object]]) -> str:
    text = "; ".join(way for way, used in ways if used)
    return text[:1].upper() + text[1:]


def _of(some: int, every: int, noun: str) -> str:
    return f"Each {noun}" if some == every else f"{some:,} of {counted(every, noun)}"


def _vans(loads: Iterable[LoadLine]) -> int:
    return sum(line.saved.record.vans for line in loads)


def _weights(loads: Sequence[LoadLine]) -> tuple[str, str]:
    records = (line.saved.record for line in loads)
    singles = [load for load in records if load.loads is None or (load.loads == 1 and load.ticket)]
    ways = (
        ("weight tickets", any(load.ticket for load in singles)),
        ("weights with no ticket", not all(load.ticket for load in singles)),
        ("daily totals", len(singles) < len(loads)),
    )
    return (_ways(ways), _of(len(singles), _vans(loads), "load") if singles else "Each day") if loads else _NOTHING


def _moisture(loads: Sequence[LoadLine], records: Records) -> tuple[str, str]:
    samples = [one for one in records.samples if one.record.moisture is not None]
    ids = {one.derived["of_load"] for one in samples}
    sampled = [line for line in loads if line.saved.id in ids or line.saved.record.moisture_pct is not None]
    own = {line.saved.id for line in sampled}
    others = [line for line in loads if line.saved.id not in own]
    ways = (
        ("samples", any(line.saved.id in ids for line in sampled)),
        ("moisture given on the load", any(line.saved.record.moisture_pct is not None for line in sampled)),
        ("composite samples", any(line.saved.derived["composite"] for line in others)),
        ("dry tons given, with no sample", any(line.saved.record.dry_tons is not None for line in others)),
        (
            "estimated where not measured" if len(others) < len(loads) else "estimated",
            any(line.estimated for line in others),
        ),
    )
    often = _of(len(sampled), _vans(loads), "load") if sampled else "No load on its own"
    return (_ways(ways), often) if loads else _NOTHING


def _heating_value(report: Report, records: Records) -> tuple[str, str]:
    months = [each for each in report.months if each.values["loads"] != 0]
    own = sum(each.hhv_month == each.month for each in months)
    ways = (
        ("laboratory results", own),
        ("an earlier month's result", any(each.hhv_month not in ("", each.month) for each in months)),
        ("a default, not measured", not all(each.hhv_month for each in months)),
    )
    results = sum(one.record.date in report.period for one in records.heating_values)
    often = counted(results, "result") + (f", in {own} of {len(months)} months" if len(months) > 1 else "")
    return _ways(ways), often if results else "None in the period"


def _entries(lines: Sequence[MeterLine]) -> str:
    days = len({line.saved.record.date for line in lines})
    return f"Logged on {counted(days, 'day')}" if days else "Not logged"


def _miles(report: Report, lines: Sequence[MeterLine]) -> tuple[str, str]:
    ways = _ways(
        [
            ("odometer readings", any(line.saved.record.end is not None for line in lines)),
            ("miles as logged", any(line.saved.record.end is None and line.booking.worked for line in lines)),
            ("estimated from round trips", any(line.estimated_haul for line in report.vehicles)),
        ]
    )
    return ways or "No miles recorded", _entries(lines)


def _economy(report: Report, lines: Sequence[MeterLine]) -> tuple[str, str]:
    fuelled = [line for line in lines if line.booking.basis != FROM_RATE]
    rated = any(line.estimated_gallons != 0 for line in report.vehicles)
    ways = _ways([("miles against the fuel logged", fuelled), ("the stated miles per gallon", rated)])
    return (ways, _entries(fuelled) if fuelled else "As set for each vehicle") if ways else _NOTHING


def _fuel(lines: Sequence[MeterLine]) -> tuple[str, str]:
    bases = {line.booking.basis for line in lines}
    ways = (("fuel logged", MEASURED), ("tank fills", FILL), ("hours at each machine's fuel rate", FROM_RATE))
    return _ways((way, basis in bases) for way, basis in ways) or "No hours or fuel recorded", _entries(lines)
