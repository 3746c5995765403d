"""The project's people and computers: roles, removal, held changes, and a successor project."""

import datetime as dt
import itertools
from collections.abc import Iterable
from typing import NamedTuple

from biomass_desktop.database import device as device_keys
from biomass_desktop.database import journal, meta, writing
from biomass_desktop.database.authorization import founding, held_changes, membership, roster
from biomass_desktop.database.authorization.authority import Authority
from biomass_desktop.database.commits import Revision
from biomass_desktop.database.journal import ACCEPTED, HELD, NEWER, PROVISIONAL, WAITING
from biomass_desktop.errors import FieldError, Refused
from biomass_desktop.project.project import Project
from biomass_desktop.records.base import DEVELOPER, Record
from biomass_desktop.records.people import Held, Invitation, Member, WrongClock
from biomass_desktop.records.period import Period
from biomass_desktop.records.registry import kind_of
from biomass_desktop.records.wording import STATE_WORDS, change_text, describe, value_text

NO_ROLE = "This computer has no role in the project, so what it enters is provisional."
UPDATE = (
    "The totals are incomplete, because some changes were made by a newer Biomass Desktop."
    " Update this one to count them."
)

_MOST_LINES = 200


class OpenInvitation(NamedTuple):
    commit: str
    name: str
    role: str


class Attention(NamedTuple):
    """What sync has left for a person to see to."""

    conflicts: int  # that this computer may settle
    held: int
    newer: int
    has_role: bool

    def remarks(self) -> list[str]:
        remarks = {
            NO_ROLE: not self.has_role,
            UPDATE: self.newer,
            f"Changes held until a developer accepts or rejects them: {self.held:,}.": self.held,
            f"Conflicts to settle in the window: {self.conflicts:,}.": self.conflicts,
        }
        return [remark for remark, applies in remarks.items() if applies]


def attention(project: Project) -> Attention:
    counts = held_changes.counts(project.db)
    conflicts = sum(may_write(project, type(one.record)) for one in project.conflicts())
    return Attention(conflicts, counts[HELD], counts[NEWER], bool(role(project)))


def role(project: Project) -> str:
    """This computer's; none if it is unknown to the project, or was removed."""
    return next(iter(roster.roles(project.db, project.device.id)), "")


def may_write(project: Project, kind: type[Record]) -> bool:
    roles = roster.roles(project.db, project.device.id)
    return not roles or not {DEVELOPER, *kind.WRITERS}.isdisjoint(roles)


def require_developer(project: Project, in_order_to: str) -> None:
    if (own := role(project)) == DEVELOPER:
        return
    if own:
        raise Refused(f"Only a developer can {in_order_to}, and this computer belongs to the project as a {own}.")
    raise Refused(
        f"Only a developer can {in_order_to}, and this computer has no role in the project."
        " Open the recovery file or an invitation, or ask a developer to give it a role."
    )


def name(project: Project) -> str:
    return roster.author(project.db, project.device.id)


def typed_name(project: Project) -> str:
    """Blank if nobody has given one here, where `name` may fall back on the computer's login."""
    return roster.typed_author(project.db, project.device.id)


def set_name(project: Project, text: str) -> None:
    roster.set_author(project.db, project.device.id, checked_name(text))


def checked_name(text: str) -> str:
    if not (tidy := Invitation.clean({"name": text}).get("name")):
        raise FieldError("name", "Name: this is needed.")
    return tidy


def members(project: Project) -> list[Member]:
    return roster.members(project.db, project.device.id)


def open_invitations(project: Project) -> list[OpenInvitation]:
    """Those that nobody is known to have used."""
    authority = Authority(project.db)
    return [
        OpenInvitation(entry.hash, change.name, change.role)
        for entry, change in authority.invitations.items()
        if entry.project == project.id
        and entry.standing == ACCEPTED
        and not authority.uses(project.id, change.key)
        and not authority.is_withdrawn(entry, authority.removals)
    ]


def is_contested(project: Project) -> bool:
    """Whether developers removed each other, and the recovery file has yet to decide."""
    authority = Authority(project.db)
    decided = any(grant.rank and not authority.cuts(grant, authority.removals) for grant in authority.grants)
    return bool(authority.contested) and not decided


def give_role(project: Project, device: str, person: str, new_role: str) -> None:
    _require_other(project, device, "give a role")
    membership.admit(project.db, project.device, device, checked_name(person), new_role)


def remove(project: Project, device: str) -> None:
    """What this computer has of that one's changes stays. Whatever else comes from it is held."""
    _require_other(project, device, "remove a computer")
    membership.remove(project.db, project.device, device)


def _require_other(project: Project, device: str, in_order_to: str) -> None:
    require_developer(project, in_order_to)
    if device == project.device.id:
        raise Refused("A computer cannot remove itself or change its own role. Ask another developer.")


def withdraw(project: Project, invitation: OpenInvitation) -> None:
    require_developer(project, "withdraw an invitation")
    membership.withdraw(project.db, project.device, invitation.commit)


def held(project: Project, period: Period | None = None) -> list[Held]:
    """The changes that other computers' totals leave out; with a period, those that bear on it."""
    return held_changes.held(project.db, project.device.id, period)


def needs_update(project: Project, period: Period) -> bool:
    """Whether the period's totals leave out a change that only a newer release can read."""
    return bool(held_changes.counts(project.db)[NEWER]) and any(one.standing == NEWER for one in held(project, period))


def rejected(project: Project) -> list[Held]:
    return held_changes.held(project.db, project.device.id, rejected=True)


def contents(project: Project, changes: Iterable[Held]) -> list[str]:
    """What held changes would do, a line for each of their first records."""
    commits = (journal.commit_named(project.db, name) for one in changes if one.records for name in one.commits)
    revisions = itertools.islice((each for commit in commits for each in commit.revisions), _MOST_LINES)
    return [_line(project, each) for each in revisions]


def _line(project: Project, revision: Revision) -> str:
    kind, setup = kind_of(revision.record), project.setup
    saved, fields = project.get(kind, revision.record), kind.fields()
    values, before = revision.values, saved.values if saved else {}
    if not revision.replaces:
        given = (f"{fields[name].label} {value_text(fields[name], text, setup)}" for name, text in values.items())
        return f"New {kind.TITLE}: {', '.join(given)}"
    edits = [change_text(fields[name], before, values, setup) for name in values]
    what = STATE_WORDS[revision.state] or ", ".join(edits) or "Restored"
    return f"{describe(saved, setup) if saved else revision.record}. {what}. Reason: {revision.reason}"


def rule(project: Project, changes: Iterable[Held], *, accept: bool) -> None:
    require_developer(project, "accept or reject held changes")
    changes = list(changes)
    if accept and (unfit := next((one for one in changes if one.standing in (NEWER, WAITING)), None)):
        raise Refused(f"The change by {unfit.name} cannot be accepted yet. {unfit.cause}")
    commits = [commit for one in changes for commit in one.commits]
    with project.revising(record for one in changes for record in one.records):
        membership.rule(project.db, project.device, commits, accept=accept)


def wrong_clocks(project: Project) -> list[WrongClock]:
    return held_changes.wrong_clocks(project.db, writing.now())


def succession(project: Project) -> str:
    """What a successor project's forms say of it. Nothing, for any other project."""
    for entry, change in Authority(project.db).foundings.items():
        if entry.project == project.id and change.predecessor:
            commit = journal.commit_at(project.db, entry.seq)
            day: dt.date = commit.time.date()
            return f"Successor to project {change.predecessor[:8]}, continued by {commit.header.author} on {day}."
    return ""


def continue_as_successor(project: Project) -> None:
    """Make this copy a project of its own, with the whole history, a new key and this computer as its developer."""
    db, me = project.db, project.device
    founding.project_key(db)
    had_own_key = device_keys.has_own_key(project.id)
    with db.transaction():
        provisional = journal.with_standing(db, PROVISIONAL)
        roster.set_author(db, me.id, name(project))
        recovery = founding.found(db, me)
        membership.rule(db, me, provisional, accept=True)
        meta.put(db, "stores", [])
        meta.put(db, "contacts", {})
        founding.keep_recovery(project.id, recovery)
        if had_own_key:
            device_keys.keep_own_key(project.id, me)
