"""A period's loads, trips and meter entries, summed no finer than a summary needs."""

from collections.abc import Collection, Iterator
from decimal import Decimal

from biomass_desktop.database.connection import Database
from biomass_desktop.database.derived.load_tables import DELIVERED
from biomass_desktop.database.derived.sums import exact_sum
from biomass_desktop.records.fleet import MeterEntry
from biomass_desktop.records.period import Period

_DATED = "+state = 'live' AND date BETWEEN ? AND ?"

Keys = tuple[str, str, str, str]  # date, source, truck and the load's own material


def _keys(apart: Collection[str]) -> str:
    """`apart` names those of date, truck and material to keep apart. Without date, a month's first day stands in."""
    named = (f"ifnull({name}, '')" if name in apart else "''" for name in ("truck", "material"))
    return ", ".join((_date(apart), "source", *named))


def _date(apart: Collection[str]) -> str:
    return "date" if "date" in apart else "substr(date, 1, 7) || '-01'"


def _ends(period: Period) -> tuple[str, str]:
    return str(period.first_day), str(period.last_day)


def deliveries(
    db: Database, period: Period, apart: Collection[str]
) -> Iterator[tuple[Keys, int, Decimal, Decimal, Decimal]]:
    """The loads, their wet tons, the measured dry tons, and the wet tons that have no measurement."""
    for date, source, truck, material, loads, wet, dry, unmeasured in db.rows(
        f"SELECT {_keys(apart)}, sum(coalesce(loads, 1)), group_concat(wet), group_concat(dry),"
        f" group_concat(iif(dry IS NULL, wet, NULL)) FROM load WHERE {_DATED} AND {DELIVERED} GROUP BY 1, 2, 3, 4",
        *_ends(period),
    ):
        yield (date, source, truck, material), int(loads), exact_sum(wet), exact_sum(dry), exact_sum(unmeasured)


def trips(db: Database, period: Period, apart: Collection[str]) -> Iterator[tuple[Keys, int]]:
    """Each truck's, with its rejected loads."""
    for date, source, truck, material, loads in db.rows(
        f"SELECT {_keys({*apart, 'truck'})}, sum(coalesce(loads, 1)) FROM load"
        f" WHERE {_DATED} AND direction IS NULL GROUP BY 1, 2, 3, 4",
        *_ends(period),
    ):
        yield (date, source, truck, material), int(loads)


def work(
    db: Database, kind: type[MeterEntry], period: Period, apart: Collection[str]
) -> Iterator[tuple[str, str, Decimal | None, Decimal | None, bool]]:
    """The date, the unit, its hours or miles, its gallons, and whether any of those come from a rate."""
    for date, unit, worked, no_start, burned, no_rate, estimated in db.rows(
        f"SELECT {_date(apart)}, {kind.UNIT}, group_concat(worked), max(worked IS NULL), group_concat(burned),"
        f" max(burned IS NULL), max(basis = 'estimated' AND burned IS NOT '0') FROM {kind.KIND}"
        f" WHERE {_DATED} GROUP BY 1, 2",
        *_ends(period),
    ):
        yield date, unit, None if no_start else exact_sum(worked), None if no_rate else exact_sum(burned), estimated
