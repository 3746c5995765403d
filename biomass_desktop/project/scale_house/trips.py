"""What a truck's earlier tickets say of its next one: its source, its trailer and its stored tare."""

import datetime as dt
from decimal import Decimal
from typing import NamedTuple

from biomass_desktop.database.derived import queries
from biomass_desktop.project.project import Project
from biomass_desktop.records import thresholds
from biomass_desktop.records.base import LIVE, Saved
from biomass_desktop.records.deliveries import Load
from biomass_desktop.records.parsing import name_key
from biomass_desktop.records.ticket_settings import TicketSettings

SETTINGS_ID = "ticket_settings:project"

_RECENT = 9
_TRAILER_MEMORY = dt.timedelta(days=30)
_TARE_MEMORY_DAYS = 400


class StoredTare(NamedTuple):
    pounds: Decimal
    weighed: dt.date
    expired: bool
    warning: str = ""  # why the truck must be weighed empty again

    @property
    def usable(self) -> bool:
        return not self.expired and not self.warning


class LastTrip(NamedTuple):
    fields: dict[str, str]  # those of its next ticket that are likely to be the same
    trailers: list[str]  # if it may have come with any of several, so that the desk must ask


def ticket_settings(project: Project) -> TicketSettings:
    saved = project.get(TicketSettings, SETTINGS_ID)
    return saved.record if saved and saved.state == LIVE else TicketSettings()


def recent_loads(project: Project, field: str, named: str, day: dt.date, most: int = _RECENT) -> list[Load]:
    """The last few loads of a truck or a source up to that day, the latest first."""
    found = project.find(Load, where={field: named}, days=(dt.date.min, day), descending=True)
    return [one.record for one in found.page(0, most)]


def last_trip(project: Project, truck: str, day: dt.date) -> LastTrip:
    if not (loads := recent_loads(project, "truck", truck, day)):
        return LastTrip({}, [])
    last, trailers = loads[0], _possible_trailers(project, loads[0], day)
    fields = {"trailer": "" if trailers else last.trailer, "driver": last.driver}
    if inbound := next((load for load in loads if not load.direction), None):
        fields.update(source=project.setup.name(inbound.source), landing=inbound.landing)
    else:
        fields.update(direction=last.direction, material=last.material, destination=last.destination)
    return LastTrip({name: text for name, text in fields.items() if text}, trailers)


def _possible_trailers(project: Project, last: Load, day: dt.date) -> list[str]:
    """A tractor's last trailer is not assumed if it has lately pulled another, or another tractor has had it since."""
    pulled = {name_key(name): name for name in queries.trailers(project.db, day - _TRAILER_MEMORY, day, last.truck)}
    if pulled.keys() - {name_key(last.trailer)}:
        return sorted(pulled.values())
    if last.trailer:
        latest = project.find(Load, where={"trailer": last.trailer}, days=(last.date, day), descending=True).first()
        if latest and latest.record.truck != last.truck:
            return [last.trailer]
    return []


def trailers(project: Project, day: dt.date) -> list[str]:
    """Those on the fleet list and on recent tickets."""
    setup = project.setup
    fleet = (name for id_, name in setup.names("vehicle").items() if setup.vehicles[id_].use == "trailer")
    names = (*queries.trailers(project.db, day - 3 * _TRAILER_MEMORY, day), *fleet)
    return sorted({name_key(name): name for name in names}.values())


def weighed_empty(project: Project, truck: str, trailer: str, day: dt.date, most: int = _RECENT) -> list[Saved[Load]]:
    """The last few tickets on which this tractor and trailer were weighed empty, the latest first."""
    memory = dt.timedelta(days=max(_TARE_MEMORY_DAYS, ticket_settings(project).tare_life))
    return queries.weighed_empty(project.db, truck, trailer, day - memory, day, most)


def stored_tare(project: Project, truck: str, trailer: str, day: dt.date) -> StoredTare | None:
    """The last empty weight. One that is surprising is not used until a second weighing bears it out."""
    loads = [one.record for one in weighed_empty(project, truck, trailer, day, 2)]
    if not loads:
        return None
    last, settings = loads[0], ticket_settings(project)
    pounds, *before = (load.tare_lb or Decimal(0) for load in loads)
    warning = ""
    if before and abs(pounds - before[0]) > thresholds.TARE_OFF_LB:
        warning = f"its last two tares differ, {before[0]:,.0f} and {pounds:,.0f} lb"
    elif not before and pounds > thresholds.HEAVIEST_TARE_LB:
        warning = f"its only tare, {pounds:,.0f} lb, is heavy for an empty van"
    elif settings.certificate and not (last.tare_weigher or last.weigher):
        warning = "a certificate must say who weighed its tare"
    weighed, life = last.tare_date or last.date, settings.tare_life
    return StoredTare(pounds, weighed, life == 0 or (day - weighed).days > life, warning)


def tare_weigher(project: Project, load: Load) -> str:
    """For a stored tare, that is whoever weighed it on the earlier ticket."""
    if load.tare_weigher or load.tare_from != "stored":
        return load.tare_weigher or load.weigher
    earlier = (one.record for one in weighed_empty(project, load.truck, load.trailer, load.date))
    same = (one for one in earlier if (one.tare_lb, one.tare_date or one.date) == (load.tare_lb, load.tare_date))
    return next((one.tare_weigher or one.weigher for one in same), "")


def last_landing(project: Project, source: str, day: dt.date) -> str:
    return next((load.landing for load in recent_loads(project, "source", source, day, 1)), "")
