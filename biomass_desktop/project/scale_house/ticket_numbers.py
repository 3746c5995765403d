"""The next ticket number.

Each computer counts in a series of its own, such as KQDW-0012, so that two can weigh offline. A number
typed from a book of paper tickets is counted on from, for as long as nobody else is seen to use that book.
"""

import contextlib
import datetime as dt
import functools
import hashlib
import re
from pathlib import Path

from biomass_desktop.database import journal
from biomass_desktop.database.derived import queries
from biomass_desktop.files import home
from biomass_desktop.project.project import Project
from biomass_desktop.project.scale_house import yard
from biomass_desktop.records.base import LIVE, VOID
from biomass_desktop.records.deliveries import Load
from biomass_desktop.records.parsing import ticket_key

_LETTERS = "BCDFGHJKLMNPQRSTVWXZ"  # no vowels, so a code spells no word and has no I or O
_SHORT, _LONG = 4, 8
_OF_A_COMPUTER = re.compile(rf"[{_LETTERS}]{{{_SHORT},{_LONG}}}-\d{{4,}}", re.ASCII | re.IGNORECASE)
_LAST_DIGITS = re.compile(r"(.*?)(\d+)(\D*)", re.ASCII)


@functools.cache
def _letters(device_id: str) -> str:
    return "".join(_LETTERS[byte % len(_LETTERS)] for byte in hashlib.sha256(device_id.encode()).digest()[:_LONG])


def series(project: Project) -> str:
    """This computer's code: four letters, or eight if another computer of the project has the same four."""
    own = _letters(project.device.id)
    others = (_letters(device) for device in journal.devices(project.db) if device != project.device.id)
    return own if any(other[:_SHORT] == own[:_SHORT] for other in others) else own[:_SHORT]


def next_ticket(project: Project, day: dt.date, *, own: bool = False) -> str:
    """With `own`, of this computer's series even if a book is in use."""
    last = _LAST_DIGITS.fullmatch(project.recall(_book_key(project), ""))
    if last and not own:
        following = f"{last[1]}{int(last[2]) + 1:0{len(last[2])}}{last[3]}"
        if not project.get(Load, f"load:{day.year}:{ticket_key(following)}") and not yard.numbered(project, following):
            return following
    code = series(project)
    count = (_marked(_mark(project)) or queries.highest_in_series(project.db, ticket_key(code))) + 1
    while is_known(project, f"{code}-{count:04}"):
        count += 1
    return f"{code}-{count:04}"


def is_recorded(project: Project, ticket: str) -> bool:
    """Whether a load of any year has this number, even a void one."""
    return not queries.unused_numbers(project.db, [ticket_key(ticket)], with_void=True)


def is_known(project: Project, ticket: str) -> bool:
    """Whether it is recorded, or held by a truck in the yard."""
    return is_recorded(project, ticket) or bool(yard.numbered(project, ticket))


def is_taken(project: Project, ticket: str, day: dt.date) -> bool:
    """Whether a load of that day could not be saved under this number."""
    saved = project.get(Load, f"load:{day.year}:{ticket_key(ticket)}")
    return saved is not None and saved.state in (LIVE, VOID)


def is_of_a_computer(ticket: str) -> bool:
    return bool(_OF_A_COMPUTER.fullmatch(ticket))


def in_full(project: Project, typed: str) -> list[str]:
    """The recorded tickets that bare digits may stand for: that very number, or else each computer's."""
    if is_recorded(project, typed) or not re.fullmatch(r"\d{1,9}", typed, re.ASCII):
        return [typed]
    return ending_in(project, typed) or [typed]


def all_series(project: Project) -> list[str]:
    """The codes that the project's computers may have used."""
    return sorted({_letters(device)[:size] for device in journal.devices(project.db) for size in (_SHORT, _LONG)})


def ending_in(project: Project, digits: str) -> list[str]:
    """The known tickets that have this count: the bare number, and each computer's."""
    tickets = (digits, *(f"{code}-{int(digits):04}" for code in all_series(project)))
    return [ticket for ticket in tickets if is_known(project, ticket)]


def count_on_from(project: Project, ticket: str) -> None:
    """Call within the change that saves the ticket."""
    book = "" if is_of_a_computer(ticket) else ticket
    if book != project.recall(_book_key(project), ""):
        project.remember(_book_key(project), book)


def mark_issued(project: Project, ticket: str) -> None:
    """Call once the ticket is saved. The mark is outside the project, so a restored backup reuses no number."""
    code, _, count = ticket.upper().partition("-")
    if not (is_of_a_computer(ticket) and _letters(project.device.id).startswith(code)):
        return
    if int(count) > _marked(path := _mark(project)):
        with contextlib.suppress(OSError):  # without it, the project's own tickets give the count
            path.parent.mkdir(exist_ok=True)
            with path.open("r+b" if path.exists() else "wb") as file:
                file.write(f"{int(count):012}".encode())


def _book_key(project: Project) -> str:
    """By computer, since a copy of the file on another must not carry on in the same book."""
    return f"ticket-book.{project.device.id}"


def _mark(project: Project) -> Path:
    return home() / "tickets" / hashlib.sha256(f"{project.id} {project.device.id}".encode()).hexdigest()[:32]


def _marked(path: Path) -> int:
    try:
        return int(path.read_bytes())
    except (OSError, ValueError):
        return 0
