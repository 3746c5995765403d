"""Which tickets are meant by what is written on a sample's bag: `11`, `KQDW-0011`, `5,6,7` or `5-7`."""

import datetime as dt
import re

from biomass_desktop.errors import FieldError
from biomass_desktop.project.project import Project
from biomass_desktop.project.scale_house import bench, ticket_numbers, yard
from biomass_desktop.records.deliveries import Load, Sample
from biomass_desktop.records.parsing import quoted, ticket_key

MOST_TICKETS = 50

_LATELY = dt.timedelta(days=31)
_AHEAD = 50  # how far past a series' last ticket a number may be, and still be taken for one of that series
_BETWEEN = re.compile(r"\s*(?:[,;+&]|\band\b)\s*|(?<=\d)\s+(?=\d)", re.ASCII)
_RANGE = re.compile(r"(\d{1,9})\s*(?:-|–|to)\s*(\d{1,9})", re.ASCII)
_DIGITS = re.compile(r"\d{1,9}", re.ASCII)
_IN_A_SERIES = re.compile(r"([A-Za-z]{4,8})[- ]?(\d{1,9})", re.ASCII)


def _error(cause: str) -> FieldError:
    return Sample.fields()["ticket"].error(cause)


def tickets_meant(project: Project, typed: str) -> list[str]:
    """Each in full. A list may name only tickets that exist; a single ticket may be still to come."""
    if len(typed) > 1000:
        raise _error(f"one sample can stand for {MOST_TICKETS} tickets at most.")
    if re.fullmatch(r"\d{1,3},\d{3}", typed) and ticket_numbers.is_known(project, typed.replace(",", "")):
        typed = typed.replace(",", "")
    parts = [typed] if ticket_numbers.is_known(project, typed) else _parts(project, typed)
    tickets = list({ticket_key(one): one for one in (_in_full(project, part) for part in parts)}.values())
    if not tickets:
        raise _error(f"{quoted(typed)} is not a ticket number.")
    unknown = [one for one in tickets if not ticket_numbers.is_known(project, one)]
    if unknown and len(tickets) > 1:
        raise _error(f"no load has ticket {' or '.join(unknown[:3])}. Correct the list.")
    return tickets


def _parts(project: Project, typed: str) -> list[str]:
    parts: list[str] = []
    for part in filter(None, _BETWEEN.split(typed)):
        ends = None if ticket_numbers.is_known(project, part) else _RANGE.fullmatch(part)
        if ends and 0 < int(ends[2]) - int(ends[1]) < MOST_TICKETS:
            parts += map(str, range(int(ends[1]), int(ends[2]) + 1))
        else:
            parts.append(part)
    if len(parts) > MOST_TICKETS:
        raise _error(f"one sample can stand for {MOST_TICKETS} tickets at most. For more, make it a composite.")
    return parts


def _in_full(project: Project, typed: str) -> str:
    if typed.startswith("#") and _DIGITS.fullmatch(typed[1:]) and not ticket_numbers.is_known(project, typed):
        return typed[1:]
    if (short := _IN_A_SERIES.fullmatch(typed)) and short[1].upper() in ticket_numbers.all_series(project):
        return f"{short[1].upper()}-{int(short[2]):04}"
    if not _DIGITS.fullmatch(typed):
        return typed
    known = ticket_numbers.ending_in(project, typed)
    meant = [one for one in known if _is_current(project, one)] or [*known, *_to_come(project, typed)]
    if len(meant := list(dict.fromkeys(meant))) > 1:
        paper = f", or #{typed} for the paper ticket" * (typed in meant)
        raise _error(f"is that {' or '.join(meant)}? Type it in full{paper}.")
    return meant[0] if meant else typed


def _is_current(project: Project, ticket: str) -> bool:
    if yard.numbered(project, ticket) or bench.oven_sample(project, ticket):
        return True
    return any(dt.date.today() - one.record.date <= _LATELY for one in bench.loads_numbered(project, ticket))


def _to_come(project: Project, digits: str) -> list[str]:
    """The number in each series that is in use and will soon reach it."""
    latest = [one.record.ticket for one in project.find(Load, descending=True).page(0, _AHEAD)]
    latest += (one.get("ticket", "") for one in yard.waiting(project).values())
    number, meant = int(digits), []
    for ticket in latest:
        code, _, count = ticket.upper().rpartition("-")
        if _DIGITS.fullmatch(count) and 0 < number - int(count) <= _AHEAD:
            meant += [f"{code}-{number:04}"] if ticket_numbers.is_of_a_computer(ticket) else [digits] * (not code)
    following = ticket_numbers.next_ticket(project, dt.date.today())
    code, _, count = following.rpartition("-")
    if not meant and ticket_numbers.is_of_a_computer(following) and 0 <= number - int(count) < _AHEAD:
        return [f"{code}-{number:04}"]
    return meant
