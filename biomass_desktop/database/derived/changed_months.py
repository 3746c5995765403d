"""Which months a transaction has reached, asked cheaply enough to ask at every save."""

import functools
from collections import defaultdict
from collections.abc import Collection

from biomass_desktop.database.connection import EACH, Database, each
from biomass_desktop.records.base import Record
from biomass_desktop.records.deliveries import Sample
from biomass_desktop.records.period import Period

_period = functools.cache(Period.parse)


def signed_periods(db: Database) -> list[Period]:
    return list(map(_period, db.column("SELECT DISTINCT period FROM signing WHERE state = 'live'")))


def stamps(db: Database, last: str) -> str:
    """Of the months up to the last, for `moved`. A month's stamp changes whenever its sums are worked out again."""
    return db.value("SELECT group_concat(month || ' ' || hex(stamp)) FROM stamps WHERE month <= ?", last) or ""


def moved(before: str, now: str) -> set[str]:
    if now == before:
        return set()
    return {stamp.partition(" ")[0] for stamp in set(now.split(",")) - set(before.split(","))}


def by_month(db: Database, kind: type[Record], ids: Collection[str], last: str) -> dict[str, list[str]]:
    """These dated records under the month, up to the last, whose Form B lists them. A sample goes with its load."""
    date = "coalesce((SELECT date FROM load WHERE load.id = of_load), date)" if kind is Sample else "date"
    query = f'SELECT substr({date}, 1, 7) AS month, id FROM "{kind.KIND}" WHERE id IN {EACH} AND month <= ?'
    found = defaultdict(list)
    for month, id_ in db.rows(query, each(ids), last):
        found[month].append(id_)
    return found
