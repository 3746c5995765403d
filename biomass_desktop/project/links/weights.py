"""Telling a project that it holds a ticket at another weight than the plant does.

The project's own weight stays. But its developer cannot see the plant's file, so the link gives the plant's tons in
the reason of its latest revision, and a finding reads them from there.
"""

import re
from collections.abc import Iterable
from decimal import Decimal

from biomass_desktop.database.derived import link_queries
from biomass_desktop.database.journal import Version
from biomass_desktop.project.links import stamps
from biomass_desktop.project.links.counterparts import ROUNDING_TONS, Counterpart
from biomass_desktop.project.links.histories import Histories
from biomass_desktop.project.project import Project
from biomass_desktop.records.base import LIVE, Values
from biomass_desktop.records.deliveries import NET_FIELDS, Load

FIELDS = (*NET_FIELDS, "deduction_lb", "rejected", "loads")

_NOTICE = "The plant's ticket has {:.2f} green tons. This project's own weight stays."
_TONS = re.compile(r"The plant's ticket has (\d+\.\d\d) green tons\.")


def notice(plants: Values, theirs: Values) -> str:
    """Blank if the two agree."""
    tons = Load.read(plants).wet_tons
    return _NOTICE.format(tons) if _differ(tons, Load.read(theirs).wet_tons) else ""


def last_notice(passed: Iterable[Version]) -> str:
    tons = _last_told(passed)
    return "" if tons is None else _NOTICE.format(tons)


def is_news(found: Counterpart, plants: Values, theirs: Values) -> bool:
    """Whether the project never had the plant's weight. One that it had, and corrected, is no news to it."""
    had = {pair for version in found.passed for pair in version.revision.values.items()}
    kept = [name for name in FIELDS if plants.get(name) != theirs.get(name)]
    is_imported = not found.passed and bool(found.life)
    return is_imported or any(name in plants and (name, plants[name]) not in had for name in kept)


def at_the_plant(project: Project, month: str) -> dict[str, Decimal]:
    """The plant's green tons, for each of the month's loads that the project was told of and still has otherwise."""
    histories, ids = Histories(project), link_queries.loads_in_and_out_of_batches(project.db, stamps.PREFIX, month)
    histories.fetch(ids)
    told = {id_: _last_told(filter(stamps.is_by_a_link, histories[id_].life())) for id_ in ids}
    return {
        id_: tons
        for id_, tons in told.items()
        if tons is not None and _differ(tons, Load.read(histories[id_].values).wet_tons)
    }


def _last_told(passed: Iterable[Version]) -> Decimal | None:
    reasons = [version.revision.reason for version in passed if version.revision.state == LIVE]
    match = _TONS.match(reasons[-1]) if reasons else None
    return Decimal(match[1]) if match else None


def _differ(tons: Decimal, other: Decimal) -> bool:
    return abs(tons - other) > ROUNDING_TONS
