"""What keeps statements from being issued, for the to-do list."""

import datetime as dt
from collections.abc import Iterator
from typing import NamedTuple

from biomass_desktop.errors import Refused
from biomass_desktop.progress import Progress
from biomass_desktop.project.payments import wording
from biomass_desktop.project.payments.books import Books
from biomass_desktop.project.payments.statements import Statements
from biomass_desktop.project.project import Project
from biomass_desktop.records.wording import counted


class Waiting(NamedTuple):
    title: str
    cause: str
    verb: str = "Show"
    urgent: bool = False


def waiting(project: Project, through: dt.date, progress: Progress) -> Iterator[Waiting]:
    try:
        books = Books(project)
        if conflicts := books.conflicts():
            title = f"{counted(len(conflicts), 'conflict')} in payments to settle"
            yield Waiting(title, wording.conflict(books, conflicts[0]), "Settle", urgent=True)
        if books.lack:
            yield Waiting("This computer cannot read all the payments", books.lack, urgent=True)
            return
        held = [(one, line) for one in Statements(books).all_open(through, progress) for line in one.held]
    except Refused as refusal:
        yield Waiting("No statement can be issued", str(refusal), urgent=True)
        return
    if held:
        statement, line = min(held, key=lambda pair: pair[1].date)
        what = f"ticket {line.ticket}" if line.ticket else line.item
        cause = f"The oldest is {what} of {line.date}, for {statement.party.name}. {line.cause}"
        yield Waiting(f"{counted(len(held), 'line')} of past months held from statements", cause)
