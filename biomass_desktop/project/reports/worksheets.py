"""The two worksheets for a plant's own reports, as PDFs."""

import datetime as dt
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal

from biomass_desktop.accounting.amounts import ZERO
from biomass_desktop.database.derived import load_lists, queries
from biomass_desktop.errors import Refused
from biomass_desktop.printing.conversion import Accepted, Conversion, Weighed, conversion
from biomass_desktop.printing.fuel_origin import fuel_origin
from biomass_desktop.project.project import Project
from biomass_desktop.project.reports.groupings import namer, one_spelling
from biomass_desktop.project.reports.summaries import Figures, deliveries
from biomass_desktop.project.sync import people
from biomass_desktop.project.whole_reads import steadily
from biomass_desktop.records.base import LIVE, Values
from biomass_desktop.records.deliveries import Load
from biomass_desktop.records.fuel_origin import FuelOriginSettings
from biomass_desktop.records.period import Period
from biomass_desktop.records.units import LB_PER_TON

NamedPdf = tuple[str, bytes]

_SETTINGS_ID = f"{FuelOriginSettings.KIND}:project"
# A rejected truck that weighs out less than this lighter than it came has left with its load.
_LEAST_LOAD_TONS = 1
_PARTLY = "Partly unloaded, and the rest left on the truck"


def conversion_pdf(project: Project, year: Period) -> NamedPdf:
    if not year.is_year:
        raise Refused(f"The biomass conversion worksheet covers one calendar year, such as {year.last[:4]}.")
    return f"biomass-conversion-{year}.pdf", conversion(steadily(project, lambda: conversion_figures(project, year)))


def conversion_figures(project: Project, year: Period) -> Conversion:
    setup, spelled = project.setup, one_spelling()
    material_of = namer("material", setup)

    def origin(source_id: str) -> tuple[str, str]:
        source = setup.sources.get(source_id)
        return (source.supplier, source.address) if source else ("", "")

    def accepted() -> Iterator[Accepted]:
        parts: dict[tuple[str, str], list[Figures]] = {}
        for keys, figures in deliveries(project, project.report(year), {"material"}):
            parts.setdefault((material_of(*keys), keys[1]), []).append(figures)
        for (material, source), some in parts.items():
            sums = Figures.added(some)
            tons = sums.loads, sums.green_tons, sums.dry_tons, sums.is_estimated("dry_tons")
            supplier, address = origin(source)
            yield Accepted(material, setup.name(source), supplier, address, *tons)

    rejected, outbound = [], []
    for saved in queries.not_delivered(project.db, year.first_day, year.last_day):
        load = saved.record
        material = material_of("", load.source, "", load.material)
        if not load.direction:
            names = setup.name(load.source), origin(load.source)[1], material, spelled(load.rejected)
            tons, estimated = _rejected_tons(project, load)
            rejected.append(Weighed(names, load.vans, tons or ZERO, estimated, load.vans * (tons is None)))
        elif not load.rejected:
            outbound.append(Weighed((spelled(load.destination), material), load.vans, load.net_tons))
    deducted = []
    for load in load_lists.with_deductions(project.db, year):
        name = setup.name(load.source)
        if load.deduction_lb:
            deducted.append(Weighed((name, spelled(load.deduction_reason)), load.vans, load.net_tons - load.wet_tons))
        if load.partly_unloaded:
            tons = _tons_aboard(project, load, load.tare_lb)
            deducted.append(Weighed((name, _PARTLY), load.vans, tons or ZERO, bool(tons), load.vans * (tons is None)))
    others = _added(rejected), _added(deducted), _added(outbound)
    with project.snapshot():
        kept = sorted(accepted(), key=lambda one: (not one.material, one.material.casefold(), one.source.casefold()))
    return Conversion(setup.definition, year, kept, *others, _unread(project, year))


def _rejected_tons(project: Project, load: Load) -> tuple[Decimal | None, bool]:
    """What the truck brought, and whether that is an estimate."""
    if load.gross_lb is None or (load.net_tons >= _LEAST_LOAD_TONS and not load.partly_unloaded):
        return load.net_tons, False
    tons = _tons_aboard(project, load, load.gross_lb)
    return tons, tons is not None


def _tons_aboard(project: Project, load: Load, weighed_lb: Decimal | None) -> Decimal | None:
    """An estimate of what the truck held at that weighing, from its latest empty weight."""
    since = load.date - dt.timedelta(365)
    emptied = queries.weighed_empty(project.db, load.truck, load.trailer, since, load.date, 1)
    tare = emptied[0].record.tare_lb if emptied and load.vans == 1 else None
    return (weighed_lb - tare) / LB_PER_TON if tare and weighed_lb and tare < weighed_lb else None


def _added(loads: Iterable[Weighed]) -> list[Weighed]:
    sums: dict[tuple[str, ...], Weighed] = {}
    for one in loads:
        _, count, tons, estimated, unweighed = sums.get(one.names, Weighed(one.names, 0, ZERO))
        sums[one.names] = Weighed(
            one.names, count + one.loads, tons + one.tons, estimated or one.estimated, unweighed + one.unweighed
        )
    return sorted(sums.values(), key=lambda one: [name.casefold() for name in one.names])


def fuel_origin_pdf(project: Project, period: Period, typed: Mapping[str, str] | None = None) -> NamedPdf:
    """One month stands for its year so far. `typed` changes the saved settings, for this worksheet only."""
    period = to_date(period)
    settings = FuelOriginSettings.parse(**{**saved_settings(project), **(typed or {})})
    pdf = fuel_origin(project.report(period), project.setup, settings, _unread(project, period))
    return f"fuel-origin-{str(period).replace('..', '-to-')}.pdf", pdf


def to_date(period: Period) -> Period:
    return Period(f"{period.last[:4]}-01", period.last) if period.first == period.last else period


def saved_settings(project: Project) -> Values:
    saved = project.get(FuelOriginSettings, _SETTINGS_ID)
    return saved.values if saved and saved.state == LIVE else {}


def save_settings(project: Project, typed: Mapping[str, str]) -> None:
    saved = project.get(FuelOriginSettings, _SETTINGS_ID)
    if saved and saved.state == LIVE:
        project.correct(_SETTINGS_ID, typed, "Fuel-origin settings changed")
    else:
        project.add(FuelOriginSettings, typed)


def _unread(project: Project, period: Period) -> list[str]:
    return [people.UPDATE] if people.needs_update(project, period) else []
