"""The daily delivery sheet: a day's tickets, and their totals by source and by truck."""

import datetime as dt
from collections.abc import Callable, Collection, Iterator, Sequence
from decimal import Decimal

from biomass_desktop.accounting.amounts import ZERO, shown, total
from biomass_desktop.accounting.lines import LoadLine, why_uncounted
from biomass_desktop.printing.document import Running, facts, render, title
from biomass_desktop.printing.forms.tables import figure, layout, optional, remark, table, unsettled
from biomass_desktop.printing.grid import Row, Shaded
from biomass_desktop.printing.text import MUTED, Text, plain
from biomass_desktop.records.base import LIVE, MOVED
from biomass_desktop.records.deliveries import Load
from biomass_desktop.records.setup import Setup
from biomass_desktop.records.ticket_settings import TicketSettings
from biomass_desktop.records.units import LB_PER_TON

_MARKS = {"scale": "S", "typed": "T", "stored": "R"}


def delivery_sheet(
    day: dt.date, lines: Sequence[LoadLine], corrected: Collection[str], setup: Setup, settings: TicketSettings
) -> bytes:
    """`lines` includes the day's void tickets. `corrected` holds the ids of the loads with a correction ticket."""
    wording = layout("delivery")
    live = [line for line in lines if line.saved.state == LIVE]
    delivered = [line for line in live if line.saved.record.is_delivery]
    tickets = [_ticket(line, line.saved.id in corrected, setup) for line in lines if not line.saved.record.direction]
    outbound = list(_outbound([line for line in lines if line.saved.record.direction], corrected, setup))
    about = [
        ("Day", f"{day:%A} {day}"),
        ("Place", settings.place or setup.definition.facility),
        ("Weighed by", ", ".join(sorted({line.saved.record.weigher for line in live} - {""}))),
    ]
    story = [
        title(wording["title"]),
        facts([(label, text) for label, text in about if text] + [(wording["signature"], " ")], label_share=0.18),
        *table("delivery", "tickets", [*tickets, *_totals(delivered)] if tickets else [], size=8),
        *(table("delivery", "outbound", outbound, size=8) if outbound else ()),
        *table("delivery", "sources", list(_grouped(delivered, lambda load: setup.name(load.source)))),
        *table(
            "delivery", "trucks", list(_grouped(delivered, lambda load: setup.name(load.truck) or "No truck named"))
        ),
    ]
    return render(story, Running(wording["title"], f"{day} · {setup.definition.title}"))


def _ticket(line: LoadLine, corrected: bool, setup: Setup) -> Row:
    load, state = line.saved.record, line.saved.state
    who: list[Text] = [load.ticket, load.time, _vehicle(load, setup), setup.name(load.source), load.landing]
    if state != LIVE:
        return [*who, *[""] * 6, _void(state)]
    weights = _weight(load.gross_lb, load.gross_from), _weight(load.tare_lb, load.tare_from)
    marks = "corrected" * corrected, why_uncounted(line), unsettled(line.saved)
    if load.rejected:
        return [*who, "0", *weights, "", "", "", remark(f"REJECTED: {load.rejected}", *marks)]
    deducted = f"less {shown(load.deduction_lb, 0)} lb {load.deduction_reason}".strip() if load.deduction_lb else ""
    composite = "composite sample" if line.saved.derived["composite"] else ""
    return [
        *who,
        str(load.vans),
        *weights,
        shown(load.net_tons * LB_PER_TON, 0),
        figure(line.wet),
        figure(line.dry, estimated=line.estimated),
        remark(deducted, "left partly loaded" * load.partly_unloaded, composite, *marks),
    ]


def _outbound(lines: Sequence[LoadLine], corrected: Collection[str], setup: Setup) -> Iterator[Row]:
    tons: dict[str, Decimal] = {}
    for saved in (line.saved for line in lines):
        load = saved.record
        who: list[Text] = [load.ticket, load.time, _vehicle(load, setup), load.material, load.destination]
        if saved.state != LIVE:
            yield [*who, *[""] * 4, _void(saved.state)]
            continue
        material = load.material.capitalize()
        tons[material] = tons.get(material, ZERO) + load.net_tons
        weights = _weight(load.gross_lb, load.gross_from), _weight(load.tare_lb, load.tare_from)
        marks = remark(load.rejected, "corrected" * (saved.id in corrected), unsettled(saved))
        yield [*who, *weights, shown(load.net_tons * LB_PER_TON, 0), figure(load.net_tons), marks]
    for material, net in sorted(tons.items()):
        sums = figure(net * LB_PER_TON, 0, bold=True), figure(net, bold=True)
        yield Shaded([plain("Total", bold=True), "", "", plain(material, bold=True), "", "", "", *sums, ""])


def _vehicle(load: Load, setup: Setup) -> str:
    return " + ".join(filter(None, (setup.name(load.truck), load.trailer)))


def _void(state: str) -> Text:
    return remark("replaced" if state == MOVED else "VOID")


def _weight(pounds: Decimal | None, origin: str) -> Text:
    return plain(shown(pounds, 0)) + plain(f"\xa0{_MARKS[origin]}", colour=MUTED) if origin else optional(pounds, 0)


def _sums(lines: Sequence[LoadLine], *, bold: bool = False) -> tuple[Text, Text, Text]:
    return (
        plain(f"{sum(line.saved.record.vans for line in lines):,}", bold=bold),
        figure(total(line.wet for line in lines), bold=bold),
        figure(total(line.dry for line in lines), estimated=any(line.estimated for line in lines), bold=bold),
    )


def _totals(live: Sequence[LoadLine]) -> Iterator[Row]:
    eligible = [line for line in live if line.eligible]
    for name, lines in [("Total", live), *[("Eligible", eligible)] * (len(eligible) < len(live))]:
        vans, wet, dry = _sums(lines, bold=True)
        net = figure(sum((line.saved.record.net_tons for line in lines), ZERO) * LB_PER_TON, 0, bold=True)
        yield Shaded([plain(name, bold=True), *[""] * 4, vans, "", "", net, wet, dry, ""])


def _grouped(live: Sequence[LoadLine], name_of: Callable[[Load], str]) -> Iterator[Row]:
    groups: dict[str, list[LoadLine]] = {}
    for line in live:
        groups.setdefault(name_of(line.saved.record), []).append(line)
    for name in sorted(groups, key=str.casefold):
        yield [name, *_sums(groups[name]), remark(min(map(why_uncounted, groups[name])))]
