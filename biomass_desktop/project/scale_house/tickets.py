"""A load's printed ticket, which its history makes a correction or a void, and a day's delivery sheet."""

import datetime as dt
from typing import NamedTuple

from biomass_desktop.accounting.amounts import shown
from biomass_desktop.database import journal
from biomass_desktop.database.journal import Version
from biomass_desktop.errors import Refused
from biomass_desktop.files import file_name
from biomass_desktop.printing import delivery_sheet as sheet
from biomass_desktop.printing.ticket import Ticket, ticket
from biomass_desktop.project.closing.forms import Pdf
from biomass_desktop.project.lines import load_lines
from biomass_desktop.project.project import Project
from biomass_desktop.project.renumbering import moved_from
from biomass_desktop.project.scale_house.weighing import ticket_settings
from biomass_desktop.records.base import LIVE, MOVED, Saved, Values
from biomass_desktop.records.deliveries import NET_FIELDS, Load


class _Issue(NamedTuple):
    """The ticket as it stood after its entry or a correction."""

    values: Values
    corrections: int  # under this number
    reason: str

    @property
    def number(self) -> str:
        number = self.values.get("ticket") or f"of {self.values['date']}"
        return f"{number} C{self.corrections}" if self.corrections else number


def ticket_pdf(project: Project, load_id: str, paper: str = "half-letter") -> Pdf:
    """`paper` is "half-letter" or "80mm"."""
    with project.snapshot():
        if not (load := project.get(Load, load_id)):
            raise Refused("The project no longer has this load.")
        *earlier, now = _issues(project, load_id)
        one = Ticket(load, now.number, ending=_ending(project, load))
        if earlier:
            changes = [
                _change(project, name, earlier[-1].values, load.values)
                for name in _differences(earlier[-1].values, load.values)
            ]
            one = Ticket(load, now.number, earlier[-1].number, changes, now.reason, one.ending)
        setup, settings = project.setup, ticket_settings(project)
    name = f"ticket {now.number}{'' if load.state == LIVE else f' {load.state}'}"
    return Pdf(f"{file_name(name).replace(' ', '-')}.pdf", ticket(one, setup, settings, paper))


def delivery_sheet(project: Project, day: dt.date) -> Pdf:
    with project.snapshot():
        loads = project.find(Load, days=(day, day), with_void=True).all()
        corrected = {one.id for one in loads if _issues(project, one.id)[1:]}
        lines, setup, settings = load_lines(project, loads), project.setup, ticket_settings(project)
    return Pdf(f"deliveries-{day}.pdf", sheet.delivery_sheet(day, lines, corrected, setup, settings))


def differs_in_print(before: Values, after: Values) -> bool:
    return bool(_differences(before, after))


def _differences(before: Values, after: Values) -> list[str]:
    old, new = Load.read(before), Load.read(after)
    return [
        name for name, field in Load.fields().items() if field.certified and getattr(old, name) != getattr(new, name)
    ]


def _versions(project: Project, load_id: str) -> list[Version]:
    return [each for each in project.history(load_id) if each.standing in journal.COUNTED]


def _issues(project: Project, load_id: str, until: str = "") -> list[_Issue]:
    """Each ticket that this load has had, under this number or an earlier one, before the commit `until`."""
    issues: list[_Issue] = []
    values: dict[str, str] = {}
    freed = True  # the number stands for no load
    for version in _versions(project, load_id):
        revision = version.revision
        if version.commit == until:
            break
        if not freed and not revision.replaces:
            continue  # the same ticket, entered on another computer too
        values = {name: text for name, text in {**values, **revision.values}.items() if text}
        if freed and revision.state == LIVE:
            replaced = moved_from(project, version)
            issues = _issues(project, replaced, version.commit) if replaced else []
            same = [each.corrections + 1 for each in issues if each.values.get("ticket") == values.get("ticket")]
            issues.append(_Issue(values, max(same, default=0), revision.reason))
        elif issues and differs_in_print(issues[-1].values, values):
            issues.append(_Issue(values, issues[-1].corrections + 1, revision.reason))
        freed = revision.state == MOVED
    return issues


def _change(project: Project, name: str, before: Values, after: Values) -> str:
    field = Load.fields()[name]

    def said(values: Values) -> str:
        if name not in values:
            return "blank"
        if name in NET_FIELDS:
            return f"{shown(getattr(Load.read(values), name), 2).removesuffix('.00')} {field.unit}"
        return project.setup.name(values[name]) if name in Load.references() else values[name]

    return f"{field.label} was {said(before)}, and is {said(after)}."


def _ending(project: Project, load: Saved[Load]) -> str:
    last = next((each for each in reversed(_versions(project, load.id)) if each.revision.state == load.state), None)
    if load.state == LIVE or not last:
        return ""
    successor = project.get(Load, last.revision.moved_to)
    what = f"Replaced by ticket {successor.record.ticket or 'with no number'}" if successor else "Voided"
    return f"{what} on {last.header.time[:10]} by {last.header.author}: {last.revision.reason or last.header.note}"
