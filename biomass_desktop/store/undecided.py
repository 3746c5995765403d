"""The changes that are kept out of the totals, why, and which months they would alter."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator, Sequence

from biomass_desktop.records.deliveries import HeatingValue, Load, Sample, scale_ticket
from biomass_desktop.records.fleet import MeterEntry
from biomass_desktop.records.kind import Values
from biomass_desktop.records.kinds import KINDS, kind_of
from biomass_desktop.records.people import ACTIVE, REMOVED, Held, Member, WrongClock
from biomass_desktop.records.period import Period
from biomass_desktop.records.setup import SETUP_KINDS
from biomass_desktop.store import current, journal, roster
from biomass_desktop.store.commits import Commit, Revision
from biomass_desktop.store.database import Database
from biomass_desktop.store.examine import ACT, UNREADABLE
from biomass_desktop.store.journal import NEWER, REJECTED, WAITING, Entry

_DAY = 86_400  # seconds; a clock that is set to the wrong zone is out by less


def counts(db: Database) -> Counter[str]:
    """How many changes have each standing."""
    query = f"SELECT standing, count(*) FROM commits WHERE {journal.UNDECIDED} AND part = 0 GROUP BY standing"
    return Counter(dict(map(tuple, db.rows(query))))


def held(db: Database, me: str, period: Period | None = None, *, rejected: bool = False) -> list[Held]:
    """One for each change, oldest first."""
    wanted = f"standing != 'accepted' AND standing = '{REJECTED}' AND needs != '{ACT}'"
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
    summary = ", ".join(f"{count:,} {_plural(title, count)}" for title, count in counts.most_common())
    if entry.needs == ACT:
        records, summary = (), "Asks to join"
    commits = tuple(one.hash for one, _ in change)
    name, cause = first.header.author, _cause(entry, member)
    return Held(commits, entry.device, name, first.time, entry.standing, cause, summary or "A change", records)


def _plural(title: str, count: int) -> str:
    noun, of, rest = title.partition(" of ")
    return title if count == 1 else f"{noun.removesuffix('y') + 'ie' if noun.endswith('y') else noun}s{of}{rest}"


def _cause(entry: Entry, member: Member | None) -> str:
    if entry.standing == REJECTED:
        return "A developer rejected it."
    if entry.standing == NEWER:
        return "It was made by a newer Biomass Desktop. Update this one to take it in."
    if entry.standing == WAITING:
        return "Only part of it has arrived."
    if entry.needs == ACT:
        return "Its invitation was used on another computer too, or is no longer good."
    if member and member.state == ACTIVE:
        return f"It is outside the role of a {member.role}, or developers disagree on it."
    if member and member.state == REMOVED:
        return "It came from a computer that was removed."
    return "It came from a computer that has no role in the project."


def _bears_on(db: Database, entry: Entry, commit: Commit, period: Period) -> bool:
    if entry.needs == ACT:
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
        elif kind is Sample:
            number = scale_ticket(values.get("scale", ""), values.get("ticket", ""))
            nearest = "SELECT date FROM load WHERE number = ? OR id = ? ORDER BY abs(julianday(date) - julianday(?))"
            month = (db.value(nearest, number, values.get("load"), values.get("date")) or month)[:7]
            yield month, month
        elif issubclass(kind, MeterEntry):
            # A reading is the next entry's start, and a fill-up is shared out over the entries around it.
            later = f"SELECT min(date) FROM {kind.KIND} WHERE {kind.UNIT} = ? AND date > ? AND state = 'live'"
            carries = values.get("end") or values.get("filled_gallons")
            following = db.value(later, values.get(kind.UNIT), values.get("date")) if carries else None
            yield month, (following or month)[:7]


def wrong_clocks(db: Database, now: dt.datetime) -> list[WrongClock]:
    """Commits that are dated in the future, or before one that the same computer made earlier."""
    ahead = "SELECT device, count(*), seq, max(time) FROM commits WHERE time > ? GROUP BY device"
    back = """SELECT one.device, count(*), one.seq, min(one.time) FROM commits AS one JOIN commits AS before
        ON before.hash = one.previous WHERE one.time < before.time - ? AND before.time <= ? GROUP BY one.device"""
    early = """SELECT device, count(*), seq, min(time) FROM commits WHERE time < (SELECT min(time) - ? FROM commits
        WHERE needs = 'act' AND previous IS NULL AND seq = 1 AND time <= ?) GROUP BY device"""
    latest = int(now.timestamp()) + _DAY
    found = {}
    for rows, cause in (
        (db.rows(early, _DAY, latest), "before the project was made"),
        (db.rows(back, _DAY, latest), "before a change that it made earlier"),
        (db.rows(ahead, latest), "which is in the future"),
    ):
        for device, count, seq, _ in rows:
            commit = journal.commit_at(db, seq)
            name, time = commit.header.author, commit.time
            sentence = f"{name}'s computer dated a change {time:%Y-%m-%d}, {cause}."
            found[device] = WrongClock(device, name, count, time, sentence)
    return sorted(found.values())
