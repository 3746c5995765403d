"""A comparison's rows in words and figures, the same for the window, the command and the PDF."""

from collections.abc import Iterator
from decimal import Decimal

from biomass_desktop.accounting import reconciling
from biomass_desktop.accounting.amounts import shown
from biomass_desktop.accounting.reconciling import OUTCOMES, Pair, Side
from biomass_desktop.printing.reconciliation import Difference
from biomass_desktop.project.reconciling.comparing import Comparison
from biomass_desktop.records.units import LB_PER_TON
from biomass_desktop.records.wording import counted
from biomass_desktop.spreadsheets.import_result import row_list


def differences(comparison: Comparison) -> list[Difference]:
    return [_difference(pair, comparison) for pair in comparison.differing]


def _difference(pair: Pair, comparison: Comparison) -> Difference:
    either = pair.here or pair.there
    trucks = dict.fromkeys(one.truck for one in (*pair.here, *pair.there) if one.truck)
    remarks = [comparison.remarks[one] for one in pair.there if one in comparison.remarks]
    return Difference(
        outcome=OUTCOMES[pair.outcome],
        date=str(pair.date),
        ticket=either.ticket or pair.there.ticket,
        truck=next(iter(trucks), "") if len(either) == 1 else "",
        rows=row_list((one.row for one in pair.there), 3),
        there=pair.there.tons if pair.there else None,
        here=pair.here.tons if pair.here else None,
        green_at_stake=pair.green_at_stake,
        dry_at_stake=pair.dry_at_stake,
        detail="; ".join([*remarks, *_details(pair)]),
    )


def _details(pair: Pair) -> Iterator[str]:
    there, here = pair.there, pair.here
    if max(there.loads, here.loads) > 1 and not any(one.is_uncounted_total for one in (*there, *here)):
        yield f"{counted(there.loads, 'load')} on the list, {here.loads:,} here"
    for side, where in ((there, "on the list"), (here, "here")):
        for load in (one.load for one in side[:1]):
            if load.direction and not load.rejected:
                yield f"{shown(load.net_tons)} tons outbound {where}"
            elif load.rejected:
                yield f"rejected {where}"
            elif load.deduction_lb and reconciling.WEIGHT in pair.differences:
                yield f"{shown(load.deduction_lb / LB_PER_TON)} tons deducted {where}"
    if reconciling.MOISTURE in pair.differences:
        yield f"moisture {_moisture(there)} on the list, {_moisture(here)} here"
    if reconciling.DATE in pair.differences:
        yield f"dated {there.date} on the list"
    if reconciling.SOURCE in pair.differences:
        yield _names("source", there[0].source, here[0].source)
    if reconciling.TRUCK in pair.differences:
        yield _names("truck", there[0].truck, here[0].truck)
    if reconciling.TICKET in pair.differences:
        yield f"ticket {there.ticket} on the list"


def _names(what: str, there: str, here: str) -> str:
    listed = f"{there} on the list, " if there and there != here else ""
    return f"{what} {listed}{here or 'not named'} here"


def _moisture(side: Side) -> str:
    moisture: Decimal | None = side.moisture
    return "not measured" if moisture is None else f"{'estimated at ' * side.estimated}{shown(moisture, 1)}%"
