"""How many hours or miles a machine or vehicle usually logs, and how many would be far more."""

import datetime as dt
import itertools
import statistics
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import NamedTuple

from biomass_desktop.accounting.amounts import ZERO
from biomass_desktop.accounting.lines import MeterLine
from biomass_desktop.records import thresholds
from biomass_desktop.records.fleet import MeterEntry

_NEARLY_A_WEEK = 6  # days, as a weekly reading is not always taken on the same one


class UsualWork(NamedTuple):
    amount: Decimal  # of one day's entries, which for some crews cover a week
    limit: Decimal  # more than this is unusual on the day in question


def work_by_day(lines: Iterable[MeterLine]) -> dict[dt.date, Decimal]:
    """For one machine or vehicle. A day with only fuel says nothing of the meter, so it is left out."""
    days: dict[dt.date, Decimal] = {}
    for line in lines:
        entry = line.saved.record
        if entry.end is not None or entry.amount is not None:
            days[entry.date] = days.get(entry.date, ZERO) + (line.booking.worked or ZERO)
    return days


def usual_work(kind: type[MeterEntry], logged: Mapping[dt.date, Decimal], day: dt.date) -> UsualWork | None:
    """Going by the days before `day`. None if no work was logged on them."""
    days = sorted(each for each in logged if each < day)[-thresholds.WORK_HISTORY_DAYS :]
    if not (amounts := sorted(logged[each] for each in days if logged[each])):
        return None
    usual = statistics.median(amounts)
    usual_gap = statistics.median_low([_weekdays(*pair) for pair in itertools.pairwise(days)] or [1])
    skipped = max(Decimal(_weekdays(days[-1], day)) / usual_gap - 1, ZERO)
    long_day = thresholds.LONG_DAY[kind.AMOUNT] * Decimal(1 + usual_gap) / 2  # a week is not long days only
    limit = max(usual * thresholds.WORK_OFF_TIMES[kind.AMOUNT], long_day)
    if len(amounts) < thresholds.FEW_WORK_DAYS:
        limit *= thresholds.WORK_LEEWAY
    else:
        limit = max(limit, amounts[-2] * thresholds.DONE_BEFORE_TIMES)  # the highest may itself be a slip
    limit += skipped * usual * thresholds.WORK_LEEWAY
    if (day - days[-1]).days >= _NEARLY_A_WEEK:
        limit = max(limit, Decimal(thresholds.LONG_WEEK[kind.AMOUNT]))
    return UsualWork(usual, limit)


def _weekdays(after: dt.date, until: dt.date) -> int:
    """At least one, for work at a weekend."""
    weeks, rest = divmod((until - after).days, 7)
    return max(5 * weeks + sum((after.weekday() + step) % 7 < 5 for step in range(1, rest + 1)), 1)
