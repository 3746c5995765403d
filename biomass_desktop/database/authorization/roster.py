"""The project's computers and their roles, kept in a table so that a save need not work them out."""

import datetime as dt
import getpass
from collections import defaultdict
from collections.abc import Mapping

from biomass_desktop.database import journal, meta
from biomass_desktop.database.authorization.authority import Authority, Grant
from biomass_desktop.database.connection import Database
from biomass_desktop.records.base import ROLES
from biomass_desktop.records.people import ACTIVE, REMOVED, UNKNOWN, Member

_LATELY = 14 * 86_400  # seconds


def write(db: Database, authority: Authority) -> None:
    by_device: dict[str, list[Grant]] = defaultdict(list)
    for grant in sorted(authority.grants, key=lambda grant: (ROLES.index(grant.role), grant.token)):
        if grant.project == authority.project:
            by_device[grant.device].append(grant)
    rows = set()
    for device, grants in by_device.items():
        live = [grant for grant in grants if not authority.cuts(grant, authority.removals)]
        name = next((grant.name for grant in (*live, *grants) if grant.name), "")
        rows.add((device, name, " ".join(grant.role for grant in live or grants), ACTIVE if live else REMOVED))
    if rows != set(db.rows("SELECT * FROM devices")):
        with db.transaction():
            db.run("DELETE FROM devices")
            db.run_many("INSERT INTO devices VALUES (?, ?, ?, ?)", rows)


def roles(db: Database, device: str) -> list[str]:
    """The widest comes first. An unknown or removed computer has none."""
    text: str = db.value("SELECT roles FROM devices WHERE id = ? AND state = ?", device, ACTIVE) or ""
    return text.split()


def author(db: Database, device: str) -> str:
    """The name that this computer's commits bear."""
    if name := typed_author(db, device) or db.value("SELECT name FROM devices WHERE id = ?", device):
        return str(name)
    try:
        return getpass.getuser()
    except (KeyError, OSError, ImportError):
        return "Unnamed user"


def typed_author(db: Database, device: str) -> str:
    return str(meta.get(db, f"name.{device}") or "")


def set_author(db: Database, device: str, name: str) -> None:
    meta.put(db, f"name.{device}", name)


def contacts(db: Database) -> dict[str, int]:
    """When each computer was last known to sync, in seconds since 1970."""
    return dict(meta.get(db, "contacts", {}))


def local_time(seconds: int) -> dt.datetime:
    """Windows cannot place a time that a very wrong clock gave, so that is brought within its range."""
    return dt.datetime.fromtimestamp(min(max(seconds, 3 * 86_400), 32_000_000_000), dt.UTC).astimezone()


def note_contacts(db: Database, heard: Mapping[str, int], now: int) -> None:
    """A clock that runs ahead must not make a computer look in touch for years."""
    before = contacts(db)
    after = before | {device: min(max(time, before.get(device, 0)), now) for device, time in heard.items()}
    if after != before:
        meta.put(db, "contacts", after)


def members(db: Database, me: str) -> list[Member]:
    rows = {row[0]: row[1:] for row in db.rows("SELECT * FROM devices")}
    unknown = db.column(
        f"SELECT DISTINCT device FROM commits INDEXED BY commits_unaccepted WHERE {journal.UNDECIDED} AND project = ?",
        meta.get(db, "project"),
    )
    heard = contacts(db)
    # A backup on a new computer can be given its role before it has entered anything.
    unknown += [device for device, time in heard.items() if time > heard.get(me, 0) - _LATELY]
    found = []
    for device in {me, *rows, *unknown}:
        name, role_list, state = rows.get(device, ("", "", UNKNOWN))
        if device == me:
            name = author(db, me)
        elif not name and (seq := db.value("SELECT max(seq) FROM commits WHERE device = ?", device)):
            name = journal.commit_at(db, seq).header.author
        contact = local_time(heard[device]) if device in heard else None
        found.append(Member(device, name or "Unnamed", role_list.partition(" ")[0], state, contact, device == me))
    return sorted(found, key=lambda one: (not one.is_me, one.state, one.name.casefold(), one.device))
