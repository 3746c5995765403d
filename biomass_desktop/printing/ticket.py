"""A weight ticket or a weighmaster certificate, on half a letter sheet or an 80 mm roll."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from biomass_desktop.accounting.amounts import shown
from biomass_desktop.printing.forms.tables import layout, unsettled
from biomass_desktop.printing.ticket_paper import Slip, pdf_of
from biomass_desktop.records.base import LIVE, MOVED, VOID, Saved
from biomass_desktop.records.deliveries import NET_FIELDS, Load
from biomass_desktop.records.setup import Setup
from biomass_desktop.records.ticket_settings import USUAL_COMMODITY, TicketSettings
from biomass_desktop.records.units import LB_PER_TON
from biomass_desktop.records.wording import value_text

# These have places of their own.
_LAID_OUT = (
    *("ticket", "date", "time", *NET_FIELDS, "tare_weigher"),
    *("deduction_lb", "deduction_reason", "partly_unloaded", "direction", "material", "destination"),
)
_SETTINGS, _CORRECT = "Project › Ticket settings", "correct the ticket"


@dataclass(frozen=True)
class Ticket:
    load: Saved[Load]
    number: str  # with its count of corrections, if it has any
    tare_weigher: str
    replaces: str = ""  # the ticket that this one corrects
    changes: Sequence[str] = ()
    reason: str = ""  # for the correction
    ending: str = ""  # a sentence on how it came to be void or replaced
    reprint: bool = False


def tickets(pages: Sequence[Ticket], setup: Setup, settings: TicketSettings, paper: str) -> bytes:
    return pdf_of([_slip(one, setup, settings, paper) for one in pages])


def _may_be_certified(load: Load, settings: TicketSettings) -> bool:
    """No payment rests on a rejected load, and a daily total is no weighing."""
    return settings.certificate and not load.rejected and load.vans == 1


def lacking(one: Ticket, setup: Setup, settings: TicketSettings) -> list[tuple[str, str]]:
    """What a certificate needs and this ticket lacks, each with where it is given."""
    load = one.load.record
    if not _may_be_certified(load, settings):
        return []
    facts = _facts(load, setup, settings)
    vehicles = filter(None, (setup.name(load.truck), load.trailer))
    needs = [
        (settings.weighmaster, "the licensed weighmaster's name", _SETTINGS),
        (settings.legend, "the weighmaster's legend", _SETTINGS),
        (facts["place"], "the place of weighing", _SETTINGS),
        (facts["commodity"], "the material", _CORRECT),
        (facts["owner"], "the owner", _SETTINGS if load.direction else f"Setup › Sources, or {_SETTINGS}"),
        (facts["consignee"], "the consignee", f"{_CORRECT}'s destination" if load.direction else _SETTINGS),
        (load.ticket, "a ticket number", _CORRECT),
        (load.gross_lb and load.tare_lb, "the gross and tare", _CORRECT),
        (load.weigher, "who weighed the gross", _CORRECT),
        (one.tare_weigher, "who weighed the tare", _CORRECT),
        (load.truck, "the vehicle", _CORRECT),
        *((_plate(name, setup), f"the license plate of {name}", "Setup › Fleet") for name in vehicles),
    ]
    return [(what, where) for given, what, where in needs if not given]


def _slip(one: Ticket, setup: Setup, settings: TicketSettings, paper: str) -> Slip:
    wording, load, state = layout("ticket"), one.load.record, one.load.state
    lacks = [what for what, _ in lacking(one, setup, settings)]
    certified = _may_be_certified(load, settings) and not lacks
    title = wording["titles"]["correction" if one.replaces else _kind(load)]
    slip = Slip(f"{title} {one.number}", **wording["papers"][paper])
    if certified:
        slip.text(wording["certificate"]["heading"], 1.45, bold=True)
        slip.text(settings.weighmaster, 1.1, bold=True)
    else:
        slip.text(setup.definition.title, 1.1, bold=True)
    slip.pair(title, one.number, 1.45, bold=True)
    slip.text(wording["reprint"] * one.reprint, 1.1, bold=True)
    if state != LIVE:
        incorrect = state == MOVED and settings.certificate
        slip.banner(wording["certificate"]["incorrect"] if incorrect else wording["states"][state])
        slip.across = wording["certificate"]["incorrect"] * incorrect
        slip.text(one.ending, bold=True)
    elif load.rejected:
        slip.banner(wording["states"]["rejected"])
    if one.replaces:
        slip.rule()
        slip.text(f"Replaces ticket {one.replaces}.", bold=True)
        for line in (*one.changes, f"Reason: {one.reason}"):
            slip.text(line)
    if standing := unsettled(one.load):
        slip.text(f"This record is {standing}, and may change.", bold=True)
    slip.rule()
    _write_facts(slip, one.load, setup, settings)
    slip.rule()
    for key, pounds, remark in _weights(one, certified):
        slip.pair(wording["weights"][key], f"{_pounds(pounds)} lb", 1.5 if key == "net" else 1.2, bold=key == "net")
        if remark:
            slip.pair("", remark, 0.9)
    slip.rule()
    if state == LIVE:
        slip.signatures(wording["certificate"]["signature"] if certified else wording["signature"], wording["driver"])
        if lacks:
            slip.text(f"{wording['certificate']['incomplete']} {'; '.join(lacks)}.", 0.85, bold=True)
        elif certified or not settings.certificate:
            slip.text(settings.legend, 0.8)
    slip.text(wording["small_print"], 0.75)
    return slip


def _kind(load: Load) -> str:
    return "outbound" if load.direction else "total" if load.vans > 1 else "ticket"


def _write_facts(slip: Slip, saved: Saved[Load], setup: Setup, settings: TicketSettings) -> None:
    facts = _facts(saved.record, setup, settings)
    if saved.state == VOID:
        facts["rejected"] = None  # the void has its own reason
    for key, label in layout("ticket")["rows"].items():
        if (text := facts[key]) is not None:
            slip.fact(label, text or "—")
    for name, field in Load.fields().items():
        if field.certified and name in saved.values and name not in (*facts, *_LAID_OUT):
            slip.fact(field.label, f"{value_text(field, saved.values[name], setup)} {field.unit}".strip())


def _plate(name: str, setup: Setup) -> str:
    vehicle = setup.vehicles.get(setup.id_of("vehicle", name) or "")
    return vehicle.plate if vehicle else ""


def _with_plate(name: str, setup: Setup) -> str:
    return f"{name}, plate {plate}" if (plate := _plate(name, setup)) else name


def _facts(load: Load, setup: Setup, settings: TicketSettings) -> dict[str, str | None]:
    """None for a row that is left out when there is nothing to say. What goes out is the plant's, until it arrives."""
    source, truck = setup.sources.get(load.source), setup.vehicles.get(load.truck)
    plant, out = settings.consignee or setup.definition.facility, bool(load.direction)
    return {
        "when": f"{load.date} {load.time}".strip(),
        "place": settings.place or setup.definition.facility,
        "scale": load.scale or None,
        "commodity": load.material or ("" if out else settings.commodity or USUAL_COMMODITY),
        "owner": plant if out else source.owner if source and source.owner else settings.owner,
        "source": None if out else setup.name(load.source),
        "landing": load.landing or None,
        "consignee": load.destination if out else plant,
        "truck": _with_plate(setup.name(load.truck), setup),
        "trailer": _with_plate(load.trailer, setup) or None,
        "hauler": (truck and truck.hauler) or None,
        "driver": load.driver or None,
        "loads": str(load.vans) if load.vans > 1 else None,
        "weigher": load.weigher,
        "rejected": load.rejected or None,
        "note": load.note or None,
    }


def _weights(one: Ticket, certified: bool) -> Iterator[tuple[str, Decimal, str]]:
    load = one.load.record
    if load.gross_lb is not None:
        yield "gross", load.gross_lb, _origin(one.load, "gross", load.weigher * certified)
    if load.tare_lb is not None:
        by, key = one.tare_weigher, "out" if load.partly_unloaded or (load.rejected and not load.direction) else "tare"
        remark = _origin(one.load, "tare", by * (certified or by != load.weigher))
        yield key, load.tare_lb, remark + "; left with part of its load" * load.partly_unloaded
    if load.rejected:
        return
    if load.deduction_lb:
        yield "weighed", load.net_tons * LB_PER_TON, ""
        yield "deduction", load.deduction_lb, load.deduction_reason or "no reason recorded"
    tons = load.net_tons if load.direction else load.wet_tons
    yield "net", tons * LB_PER_TON, f"{shown(tons)} {'green ' * load.is_delivery}tons of 2,000 lb"


def _origin(saved: Saved[Load], weight: str, weigher: str) -> str:
    """Such as "read from the scale as 42,000 + 36,500, weighed 09:40 by Day shift"."""
    values, name = saved.values, f"{weight}_lb"
    remark: str = layout("ticket")["origins"][values.get(f"{weight}_from", "")]
    if "+" in values[name]:
        parts, _, unit = values[name].partition(" ")
        remark += f" as {' + '.join(f'{Decimal(part):,f}' for part in parts.split('+'))} {unit}".rstrip()
    elif " " in values[name]:
        remark += f" as {values[name]}"
    when = values.get(f"{weight}_date"), values.get(f"{weight}_time"), weigher and f"by {weigher}"
    return f"{remark}, weighed {' '.join(filter(None, when))}" if any(when) else remark


def _pounds(pounds: Decimal) -> str:
    """Whole pounds as a rule; but gross less tare must be seen to make the net."""
    return shown(pounds, 2).removesuffix(".00")
