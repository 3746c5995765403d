"""Who belongs to a project: the membership changes that say so, and what follows from them.

Each is alone in its commit and is never revised. database/authorization/authority.py decides which are in force.
"""

import datetime as dt
import re
from typing import NamedTuple

from biomass_desktop.errors import Refused
from biomass_desktop.records.base import ROLES, Record, entry
from biomass_desktop.records.types import Choice, Count, Flag, Text, Type

ACTIVE, REMOVED, UNKNOWN = "active", "removed", "unknown"


class Codes(Type):
    """Keys, signatures or hashes in hex, with a space between them."""

    blank = ""

    def clean(self, text: str) -> str:
        if not re.fullmatch(r"[0-9a-f ]+", text):
            raise Refused("this is not a key or a hash.")
        return text


_NAME = Text(80)
_TURN = Count(1, 2**31)


class MembershipChange(Record):
    pass


class Founding(MembershipChange):
    """Makes its computer the first developer. The project's id is a hash of it."""

    KIND, TITLE = "founding", "founding"

    recovery: str = entry(Codes(), "Recovery key", required=True)
    predecessor: str = entry(Codes(), "Successor to")
    inherited: str = entry(Codes(), "Last commits taken over")


class Invitation(MembershipChange):
    KIND, TITLE = "invitation", "invitation"

    name: str = entry(_NAME, "Name", required=True)
    role: str = entry(Choice(*ROLES), "Role", required=True)
    key: str = entry(Codes(), "Key", required=True)


class Joining(MembershipChange):
    """The key of an invitation, or of the recovery file, vouches for the computer that makes this."""

    KIND, TITLE = "joining", "joining"

    key: str = entry(Codes(), "Key", required=True)
    voucher: str = entry(Codes(), "Voucher", required=True)
    turn: int = entry(_TURN, "Use of that key", required=True)


class Admission(MembershipChange):
    """A developer gives a role to a computer that is there already."""

    KIND, TITLE = "admission", "admission"

    device: str = entry(Codes(), "Computer", required=True)
    name: str = entry(_NAME, "Name", required=True)
    role: str = entry(Choice(*ROLES), "Role", required=True)


class Removal(MembershipChange):
    """Ends a computer's grants after the commits it names. With no computer, it withdraws an invitation."""

    KIND, TITLE = "removal", "removal"

    device: str = entry(Codes(), "Computer")
    grants: str = entry(Codes(), "Grants", required=True)
    last: str = entry(Codes(), "Last commits accepted")


class Ruling(MembershipChange):
    """A developer's word on commits that were held. A later turn overrules an earlier one."""

    KIND, TITLE = "ruling", "ruling"

    commits: str = entry(Codes(), "Commits", required=True)
    accept: bool = entry(Flag(), "Accepted", required=True)
    turn: int = entry(_TURN, "Turn", required=True)


class Member(NamedTuple):
    """One computer, and the person who works at it."""

    device: str
    name: str
    role: str  # the last one, if it was removed; none if it is unknown
    state: str
    last_contact: dt.datetime | None
    is_me: bool


class Held(NamedTuple):
    """A change that is kept in the journal, but that the project's totals leave out."""

    commits: tuple[str, ...]
    device: str
    name: str
    time: dt.datetime
    standing: str
    cause: str
    summary: str
    records: tuple[str, ...]


class WrongClock(NamedTuple):
    device: str
    name: str
    commits: int
    time: dt.datetime
    cause: str
