"""Gives each commit its standing, and brings the tables into line, in transactions short enough not to be felt."""

import time
from collections.abc import Iterable, Iterator, Mapping

from biomass_desktop.database import journal, meta, write_priority
from biomass_desktop.database.authorization import roster
from biomass_desktop.database.authorization.authority import Authority
from biomass_desktop.database.authorization.required_roles import MEMBERSHIP
from biomass_desktop.database.connection import EACH, Database, each
from biomass_desktop.database.derived.derive import deriving, slices
from biomass_desktop.database.journal import ACCEPTED, HELD, NEWER, PROVISIONAL, REJECTED, WAITING, Entry
from biomass_desktop.progress import Progress, no_progress

_LONGEST_TRANSACTION = 0.015  # seconds
_LONGEST_IN_NEW_FILE = 10  # nobody waits for it, but its changed pages must not fill the cache
_UNACCEPTED = f"standing != '{ACCEPTED}'"  # lets a query use the index of the few that are not
_BEST_FIRST = (ACCEPTED, HELD, NEWER, REJECTED, WAITING)


def is_behind(db: Database) -> bool:
    """Whether `settle` has begun and not ended, so that the tables may hold part of a change."""
    return bool(db.value("SELECT 1 FROM behind LIMIT 1"))


def settle(db: Database, me: str | None, progress: Progress = no_progress) -> int:
    """What is held of `me`'s own is provisional instead. Returns how many revisions changed their standing."""
    while True:
        last_membership_change = journal.last_membership_change(db)
        changes = _changes(db, me)
        # If a membership change is made meanwhile, on another connection, the plan is out of date.
        if _follow(db, changes, last_membership_change, progress):
            return sum(entry.records for entry in changes if entry.needs != MEMBERSHIP)


def _changes(db: Database, me: str | None) -> dict[Entry, str]:
    waiting = f"{_UNACCEPTED} AND standing = '{WAITING}'"
    unfinished = set(db.column("SELECT seq FROM behind"))
    # A file that came from another computer has that one's work as provisional, and may have ours as held.
    strayed = f"standing = '{PROVISIONAL}' AND device IS NOT ?1 OR standing = '{HELD}' AND device IS ?1"
    unfinished.update(
        db.column(f"SELECT seq FROM commits WHERE {_UNACCEPTED} AND needs != '{MEMBERSHIP}' AND ({strayed})", me)
    )
    # In a first sync all are waiting, and are better not read twice.
    is_all = unfinished or db.value(f"SELECT 1 FROM commits WHERE needs = '{MEMBERSHIP}' AND +standing = '{WAITING}'")
    entries: Iterable[Entry]
    if is_all:
        entries = journal.entries(db)
    elif not (entries := list(journal.entries(db, waiting))):
        return {}
    authority = Authority(db)
    roster.write(db, authority)
    if not is_all and any(entry.needs == MEMBERSHIP or authority.may_fill_gap(entry) for entry in entries):
        entries = journal.entries(db)
    changes = {}
    for entry, standing in _standings(authority, entries):
        if standing == HELD and entry.device == me and entry.needs != MEMBERSHIP:
            standing = PROVISIONAL
        if standing != entry.standing or entry.seq in unfinished:
            changes[entry] = standing
    # What waits goes last: until then it is the reason to look at all the others, should this be cut short.
    return dict(sorted(changes.items(), key=lambda change: (change[0].standing == WAITING, change[0].seq)))


def _standings(authority: Authority, entries: Iterable[Entry]) -> Iterator[tuple[Entry, str]]:
    """The commits of a batch share the worst standing among them, and have none until all are here.

    Only those are kept in memory. Ten years of single saves would hold up the window whenever garbage is collected.
    """
    batched: dict[str, Entry] = {}
    for entry in entries:
        write_priority.give_way()
        if entry.part or entry.more:
            batched[entry.hash] = entry
        else:
            yield entry, authority.standing(entry)
    standings = {name: REJECTED for name in batched if authority.verdicts.get(name) == REJECTED}
    for last in batched.values():
        if not last.more and (batch := _batch(last, batched)):
            shared = max(map(authority.standing, batch), key=_BEST_FIRST.index)
            for entry in batch:
                standings[entry.hash] = min(shared, standings.get(entry.hash, WAITING), key=_BEST_FIRST.index)
    yield from ((entry, standings.get(name, WAITING)) for name, entry in batched.items())


def _batch(last: Entry, entries: Mapping[str, Entry]) -> list[Entry]:
    batch = [last]
    while batch[-1].part:
        before = entries.get(batch[-1].previous or "")
        if not before or (before.device, before.part, before.more) != (last.device, batch[-1].part - 1, True):
            return []
        batch.append(before)
    return batch


def _follow(db: Database, changes: Mapping[Entry, str], last_membership_change: int, progress: Progress) -> bool:
    done, total = 0, sum(entry.records for entry in changes)
    longest = _LONGEST_IN_NEW_FILE if db.is_new else _LONGEST_TRANSACTION * (1 if db.background else 20)
    coming = slices(db, changes.items())
    parts = next(coming, None)
    while parts:
        with deriving(db) as derivation:
            if journal.last_membership_change(db) != last_membership_change:
                return False
            until = time.monotonic() + longest
            while parts:
                for standing in {part.standing for part in parts}:
                    seqs = each(part.seq for part in parts if part.standing == standing)
                    db.run(f"UPDATE commits SET standing = ?1 WHERE standing != ?1 AND seq IN {EACH}", standing, seqs)
                derivation.follow(parts)
                db.run(f"DELETE FROM behind WHERE seq IN {EACH}", each(part.seq for part in parts))
                done += sum(len(part.revisions) for part in parts)
                parts = next(coming, None)
                if db.is_new:
                    progress(done, total)
                if (write_priority.is_wanted() and not db.is_new) or time.monotonic() > until:
                    break
            if parts:
                db.run("INSERT OR IGNORE INTO behind VALUES (?)", parts[0].seq)
            else:
                meta.put(db, "settlings", meta.get(db, "settlings", 0) + 1)
        if parts:
            progress(done, total)
        if parts and db.background:
            write_priority.leave_gap()
    return True
