"""A weight ticket, on half a letter sheet or an 80 mm roll."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from biomass_desktop.accounting.amounts import shown
from biomass_desktop.printing.forms.tables import layout, unsettled
from biomass_desktop.printing.ticket_paper import Slip
from biomass_desktop.records.base import LIVE, Saved
from biomass_desktop.records.deliveries import NET_FIELDS, Load
from biomass_desktop.records.setup import Setup
from biomass_desktop.records.ticket_settings import USUAL_COMMODITY, TicketSettings
from biomass_desktop.records.units import LB_PER_TON
from biomass_desktop.records.wording import value_text

_LAID_OUT = ("ticket", "date", "time", *NET_FIELDS)  # these have places of their own


@dataclass(frozen=True)
class Ticket:
    load: Saved[Load]
    number: str  # with its count of corrections, if it has any
    replaces: str = ""  # the ticket that this one corrects
    changes: Sequence[str] = ()
    reason: str = ""  # for the correction
    ending: str = ""  # a sentence on how it came to be void or replaced


def ticket(one: Ticket, setup: Setup, settings: TicketSettings, paper: str) -> bytes:
    wording, load = layout("ticket"), one.load.record
    title = wording["titles"]["correction" if one.replaces else "total" if load.vans > 1 else "ticket"]
    slip = Slip(**wording["papers"][paper])
    slip.text(setup.definition.title, 1.1, bold=True)
    slip.pair(title, one.number, 1.45, bold=True)
    if one.load.state != LIVE:
        slip.banner(wording["states"][one.load.state])
        slip.text(one.ending, bold=True)
    if one.replaces:
        slip.rule()
        slip.text(f"Replaces ticket {one.replaces}.", bold=True)
        for line in (*one.changes, f"Reason: {one.reason}"):
            slip.text(line)
    if standing := unsettled(one.load):
        slip.text(f"This record is {standing}, and may change.", bold=True)
    slip.rule()
    facts = _facts(load, setup, settings)
    for key, label in wording["rows"].items():
        if facts[key] is not None:
            slip.fact(label, facts[key] or "—")
    for name, field in Load.fields().items():
        if field.certified and name in one.load.values and name not in (*facts, *_LAID_OUT):
            slip.fact(field.label, f"{value_text(field, one.load.values[name], setup)} {field.unit}".strip())
    slip.rule()
    for key, pounds, remark in _weights(one.load):
        slip.pair(wording["weights"][key], f"{_pounds(pounds)} lb", 1.6 if key == "net" else 1.25, bold=key == "net")
        slip.pair("", remark, 0.9)
    slip.rule()
    if one.load.state == LIVE:
        slip.signature(wording["signature"])
        slip.signature(wording["driver"])
        slip.text(settings.legend, 0.85)
    slip.text(wording["small_print"], 0.75)
    return slip.pdf(f"{title} {one.number}")


def _facts(load: Load, setup: Setup, settings: TicketSettings) -> dict[str, str | None]:
    """None for a row that is left out when there is nothing to say."""
    source, facility = setup.sources.get(load.source), setup.definition.facility
    return {
        "when": f"{load.date} {load.time}".strip(),
        "place": settings.place or facility,
        "scale": load.scale or None,
        "commodity": settings.commodity or USUAL_COMMODITY,
        "owner": source.owner if source and source.owner else settings.owner,
        "source": setup.name(load.source),
        "landing": load.landing or None,
        "consignee": settings.consignee or facility,
        "truck": setup.name(load.truck),
        "loads": str(load.vans) if load.vans > 1 else None,
        "weigher": load.weigher,
        "note": load.note or None,
    }


def _weights(saved: Saved[Load]) -> Iterator[tuple[str, Decimal, str]]:
    load, origins = saved.record, layout("ticket")["origins"]
    for key, pounds, origin in (("gross", load.gross_lb, load.gross_from), ("tare", load.tare_lb, load.tare_from)):
        if pounds is not None:
            remark = origins[origin]
            if " " in (as_entered := saved.values[f"{key}_lb"]):
                remark += f" as {as_entered}"
            if key == "tare" and load.tare_date:
                remark += f", weighed {load.tare_date}"
            yield key, pounds, remark
    yield "net", load.wet_tons * LB_PER_TON, f"{shown(load.wet_tons)} green tons of 2,000 lb"


def _pounds(pounds: Decimal) -> str:
    """Whole pounds as a rule; but gross less tare must be seen to make the net."""
    return shown(pounds, 2).removesuffix(".00")
