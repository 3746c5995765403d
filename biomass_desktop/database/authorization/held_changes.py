"""The changes that are kept out of the totals, why, and which months they would alter."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator, Sequence

from biomass_desktop.database import journal
from biomass_desktop.database.authorization import roster
from biomass_desktop.database.authorization.required_roles import MEMBERSHIP, UNREADABLE
from biomass_desktop.database.commits import Commit, Revision
from biomass_desktop.database.connection import Database
from biomass_desktop.database.derived import current
from biomass_desktop.database.journal import NEWER, REJECTED, WAITING, Entry
from biomass_desktop.records.base import Values
from biomass_desktop.records.deliveries import HeatingValue, Load, Sample, scale_ticket
from biomass_desktop.records.fleet import MeterEntry
from biomass_desktop.records.people import ACTIVE, REMOVED, Held, Member, WrongClock
from biomass_desktop.records.period import Period
from biomass_desktop.records.registry import KINDS, kind_of
from biomass_desktop.records.setup import SETUP_KINDS
from biomass_desktop.records.wording import counted

_DAY = 86_400  # seconds; a clock that is set to the wrong zone is out by less
_CLOCKS_LOOK_BACK = 3000  # commits: about a month of a busy scale house


def counts(db: Database) -> Counter[str]:
    """How many changes have each standing."""
    query = f"SELECT standing, count(*) FROM commits WHERE {journal.UNDECIDED} AND part = 0 GROUP BY standing"
    return Counter(dict(db.rows(query)))


def held(db: Database, me: str, period: Period | None = None, *, rejected: bool = False) -> list[Held]:
    """One for each change, oldest first."""
    wanted = f"standing != 'accepted' AND standing = '{REJECTED}' AND needs != '{MEMBERSHIP}'"
    changes: dict[tuple[str, str], list[tuple[Entry, Commit]]] = {}
    for entry in journal.entries(db, wanted if rejected else journal.UNDECIDED):
        commit = journal.commit_at(db, entry.seq)
        changes.setdefault((entry.device, commit.header.batch or entry.hash), []).append((entry, commit))
    members = {one.device: one for one in roster.members(db, me)} if changes else {}
    found = [
        _describe(change, members.get(device))
        for (device, _), change in changes.items()
        if period is None or any(_bears_on(db, entry, commit, period) for entry, commit in change)
    ]
    return sorted(found, key=lambda one: (one.time, one.commits))


def _describe(change: Sequence[tuple[Entry, Commit]], member: Member | None) -> Held:
    entry, first = change[0]
    unread = any(one.needs == UNREADABLE for one, _ in change)
    records = tuple(each.record for _, commit in change for each in commit.revisions) if not unread else ()
    counts = Counter(kind_of(id_).TITLE for id_ in records)
    summary = ", ".join(counted(count, title) for title, count in counts.most_common())
    if entry.needs == MEMBERSHIP:
        records, summary = (), "Asks to join"
    commits = tuple(one.hash for one, _ in change)
    name, cause = first.header.author, _cause(entry, member)
    return Held(commits, entry.device, name, first.time, entry.standing, cause, summary or "A change", records)


def _cause(entry: Entry, member: Member | None) -> str:
    if entry.standing == REJECTED:
        return "A developer rejected it."
    if entry.standing == NEWER:
        return "It was made by a newer Biomass Desktop. Update this one to read the change."
    if entry.standing == WAITING:
        return "Only part of it has arrived."
    if entry.needs == MEMBERSHIP:
        return "Its invitation was used on another computer too, or is no longer valid."
    if member and member.state == ACTIVE:
        return f"It is outside the role of a {member.role}, or one developer accepted it and another rejected it."
    if member and member.state == REMOVED:
        return "It came from a computer that was removed."
    return "It came from a computer that has no role in the project."


def _bears_on(db: Database, entry: Entry, commit: Commit, period: Period) -> bool:
    if entry.needs == MEMBERSHIP:
        return False
    if entry.standing == WAITING and entry.part + entry.more:
        return True  # nobody can tell what the rest of its batch holds
    if entry.needs == UNREADABLE:
        return not commit.revisions or any(_may_bear_on(each, period) for each in commit.revisions)
    spans = (span for each in commit.revisions for span in _months(db, each))
    return any(first <= period.last and period.first <= last for first, last in spans)


def _may_bear_on(revision: Revision, period: Period) -> bool:
    """Of what cannot be read, only a new load of another month is surely harmless."""
    date = revision.values.get("date")
    is_new_load = KINDS.get(revision.record.partition(":")[0]) is Load and not revision.replaces
    return not is_new_load or not isinstance(date, str) or period.first <= date[:7] <= period.last


def _months(db: Database, revision: Revision) -> Iterator[tuple[str, str]]:
    """The runs of months whose figures a revision can alter, where the record is now and where it would be."""
    kind = kind_of(revision.record)
    saved = current.get(db, kind, revision.record)
    before: Values = saved.values if saved else {}
    for values in filter(None, (before, {**before, **revision.values})):
        month = values.get("date", values.get("month", ""))[:7]
        if kind in SETUP_KINDS or kind is HeatingValue:
            yield month, "9999"
        elif kind is Load:
            yield month, month
        elif kind is Sample and values.get("covers_to"):
            yield values.get("covers_from", "")[:7], values["covers_to"][:7]
        elif kind is Sample:
            number = scale_ticket(values.get("scale", ""), values.get("ticket", ""))
            nearest = "SELECT date FROM load WHERE number = ? OR id = ? ORDER BY abs(julianday(date) - julianday(?))"
            month = (db.value(nearest, number, values.get("load"), values.get("date")) or month)[:7]
            yield month, month
        elif issubclass(kind, MeterEntry):
            # The next fill-up books what this entry did not, and the next reading starts from this one's.
            later = f"SELECT date FROM {kind.KIND} WHERE {kind.UNIT} = ? AND date > ? AND state = 'live'"
            place = values.get(kind.UNIT), values.get("date")
            days = [
                db.value(f'{later} AND "{name}" IS NOT NULL ORDER BY date LIMIT 1', *place)
                for name in ("filled_gallons", *["end"] * bool(values.get("end")))
            ]
            yield month, max([month, *(day[:7] for day in days if day)])


def wrong_clocks(db: Database, now: dt.datetime) -> list[WrongClock]:
    """Of each computer's latest commits, those whose dates cannot be right."""
    latest = int(now.timestamp()) + _DAY
    founded = db.value("SELECT time FROM commits WHERE seq = 1 AND time <= ?", latest) or 0
    found = []
    for device in journal.devices(db):
        recent = "SELECT seq, hash, previous, time FROM commits WHERE device = ? ORDER BY seq DESC LIMIT ?"
        rows = db.rows(recent, device, _CLOCKS_LOOK_BACK)
        times = {name: time for _, name, _, time in rows if time <= latest}
        wrong = []
        for seq, _, previous, time in rows:
            if time > latest:
                wrong.append((seq, "which is in the future"))
            elif previous in times and time < times[previous] - _DAY:
                wrong.append((seq, "before a change that it made earlier"))
            elif time < founded - _DAY:
                wrong.append((seq, "before the project was made"))
        if wrong:
            commit = journal.commit_at(db, wrong[0][0])
            name, time = commit.header.author, commit.time
            cause = f"{name}'s computer dated a change {time:%Y-%m-%d}, {wrong[0][1]}."
            found.append(WrongClock(device, name, len(wrong), time, cause))
    return found
