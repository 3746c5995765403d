"""The week as a PDF to hand in."""

import datetime as dt

from biomass_desktop.accounting.amounts import ZERO
from biomass_desktop.accounting.lines import MeterLine
from biomass_desktop.files import file_name
from biomass_desktop.printing.forms.tables import unsettled
from biomass_desktop.printing.landing_week import Day, Entry, Figures, PrintedWeek, landing_week
from biomass_desktop.project.closing.forms import Pdf
from biomass_desktop.project.landing.day_sheet import fleet
from biomass_desktop.project.landing.readings import day_name, end_of, with_start
from biomass_desktop.project.landing.week import ALL_LANDINGS, NEEDS_ATTENTION, Week, Work
from biomass_desktop.project.project import Project
from biomass_desktop.records.fleet import Hours, Mileage


def week_pdf(project: Project, week: Week) -> Pdf:
    units = [(unit.name, work) for _, id_, unit in fleet(project) if (work := Work(week.whole.of(id_).entries)).entries]
    lines = sorted((line for _, work in units for line in work.entries), key=lambda line: line.saved.record.date)
    printed = PrintedWeek(
        project=project.setup.definition.title,
        dates=week.title,
        landing=week.landing or ALL_LANDINGS,
        printed=f"{dt.datetime.now():%Y-%m-%d %H:%M}",
        days=[
            Day(day_name(day), week.state(day), week.state(day) in NEEDS_ATTENTION, _figures(week, work))
            for day, work in week.days.items()
        ],
        whole=_figures(week, week.whole),
        units=[(name, _figures(week, work)) for name, work in units],
        entries=[_entry(project, week, line) for line in lines],
        missing=[day_name(day) for day in week.missing if day not in week.unsaved],
        unsaved=[day_name(day) for day in week.unsaved],
        without_landing=week.without_landing,
    )
    name = file_name(f"week {min(week.days)} {week.landing}".strip())
    return Pdf(f"{name.replace(' ', '-')}.pdf", landing_week(printed))


def _figures(week: Week, work: Work) -> Figures:
    hours, miles = work.of_kind(Hours), work.of_kind(Mileage)
    return Figures(
        hours=hours.worked if hours.entries else None,
        miles=miles.worked if miles.entries else None,
        filled=sum((line.saved.record.filled_gallons or ZERO for line in work.entries), ZERO) or None,
        gallons=work.gallons if work.entries else None,
        gallons_estimated=work.gallons_estimated,
        loads=work.loads or None,
        green_tons=work.green_tons if work.hauled else None,
        per_grinder_hour=work.of(*week.grinders).per_hour(work.green_tons),
    )


def _entry(project: Project, week: Week, line: MeterLine) -> Entry:
    entry = with_start(line.saved)
    return Entry(
        day=day_name(entry.date),
        unit=project.setup.name(entry.unit),
        landing="" if week.landing else entry.landing,
        start=entry.start,
        end=end_of(entry),
        figures=_figures(week, Work([line])),
        note=entry.note,
        remark="; ".join(filter(None, ["new meter" * entry.new_meter, unsettled(line.saved)])),
    )
