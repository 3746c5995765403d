"""A load's printed ticket, which its history makes a correction or a void, and a day's delivery sheet."""

import contextlib
import datetime as dt
from dataclasses import replace

from biomass_desktop.accounting.amounts import shown
from biomass_desktop.errors import Refused
from biomass_desktop.files import file_name
from biomass_desktop.printing import delivery_sheet as sheet
from biomass_desktop.printing.ticket import Ticket, lacking, tickets
from biomass_desktop.project.closing.forms import Pdf
from biomass_desktop.project.lines import load_lines
from biomass_desktop.project.project import Project
from biomass_desktop.project.scale_house import corrections
from biomass_desktop.project.scale_house.corrections import Issue
from biomass_desktop.project.scale_house.trips import tare_weigher, ticket_settings
from biomass_desktop.records.base import LIVE, MOVED, Saved, Values
from biomass_desktop.records.deliveries import NET_FIELDS, Load


def ticket_pdf(project: Project, load_id: str, paper: str = "half-letter") -> Pdf:
    """`paper` is "half-letter" or "80mm". With certificates, a correction is followed by the ticket it replaces."""
    with project.snapshot():
        load = _load(project, load_id)
        *earlier, now = issues = corrections.issues(project, load_id)
        setup, settings = project.setup, ticket_settings(project)
        one = replace(_ticket(project, load, issues), ending=_ending(project, load))
        pages = [replace(one, reprint=_is_reprint(project, load, now))]
        if earlier and settings.certificate and load.state == LIVE:
            values = earlier[-1].values
            original = _ticket(project, Saved(load_id, Load.read(values), values, MOVED), earlier)
            pages.append(replace(original, ending=f"Replaced by ticket {now.number}: {now.reason}"))
    name = f"ticket {now.number}{'' if load.state == LIVE else f' {load.state}'}"
    return Pdf(f"{file_name(name).replace(' ', '-')}.pdf", tickets(pages, setup, settings, paper))


def certificate_lacks(project: Project, load_id: str) -> list[str]:
    """What keeps a ticket from being the weighmaster certificate that the settings ask for, and where to give it."""
    with project.snapshot():
        load = _load(project, load_id)
        one = Ticket(load, load.record.ticket, tare_weigher(project, load.record))
        lacks = lacking(one, project.setup, ticket_settings(project)) if load.state == LIVE else []
    return [f"{what} ({where})" for what, where in lacks]


def note_printed(project: Project, load_id: str) -> None:
    """From now on, this ticket is a reprint."""
    with contextlib.suppress(Refused):  # in a project that is open for reading, every ticket is one
        load = _load(project, load_id)
        project.remember(f"printed.{load_id}", _printing(load, corrections.issues(project, load_id)[-1]))


def _printing(load: Saved[Load], issue: Issue) -> str:
    return f"{issue.number} {load.state}"


def _is_reprint(project: Project, load: Saved[Load], issue: Issue) -> bool:
    """The original is printed where the ticket is made."""
    if project.read_only or issue.device != project.device.id:
        return True
    return bool(project.recall(f"printed.{load.id}") == _printing(load, issue))


def _load(project: Project, load_id: str) -> Saved[Load]:
    if not (load := project.get(Load, load_id)):
        raise Refused("The project no longer has this load.")
    return load


def _ticket(project: Project, load: Saved[Load], issues: list[Issue]) -> Ticket:
    *earlier, now = issues
    one = Ticket(load, now.number, tare_weigher(project, load.record))
    if not earlier:
        return one
    before = earlier[-1].values
    changes = [_change(project, name, before, load.values) for name in corrections.differences(before, load.values)]
    return replace(one, replaces=earlier[-1].number, changes=changes, reason=now.reason)


def delivery_sheet(project: Project, day: dt.date) -> Pdf:
    with project.snapshot():
        loads = project.find(Load, days=(day, day), with_void=True).all()
        corrected = corrections.corrected(project, loads)
        lines, setup, settings = load_lines(project, loads), project.setup, ticket_settings(project)
    return Pdf(f"deliveries-{day}.pdf", sheet.delivery_sheet(day, lines, corrected, setup, settings))


def _change(project: Project, name: str, before: Values, after: Values) -> str:
    field = Load.fields()[name]

    def said(values: Values) -> str:
        if name not in values:
            return "blank"
        if name in (*NET_FIELDS, "deduction_lb"):
            return f"{shown(getattr(Load.read(values), name), 2).removesuffix('.00')} {field.unit}"
        return project.setup.name(values[name]) if name in Load.references() else values[name]

    return f"{field.label} was {said(before)}, and is {said(after)}."


def _ending(project: Project, load: Saved[Load]) -> str:
    versions = corrections.counted_versions(project, load.id)
    last = next((each for each in reversed(versions) if each.revision.state == load.state), None)
    if load.state == LIVE or not last:
        return ""
    successor = project.get(Load, last.revision.moved_to)
    what = f"Replaced by ticket {successor.record.ticket or 'with no number'}" if successor else "Voided"
    return f"{what} on {last.header.time[:10]} by {last.header.author}: {last.revision.reason or last.header.note}"
