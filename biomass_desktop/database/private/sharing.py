"""Passing the keys of private changes on. A project that has none pays one query, and loads no more code."""

from biomass_desktop.database import meta
from biomass_desktop.database.authorization import roster
from biomass_desktop.database.connection import Database
from biomass_desktop.database.device import Device
from biomass_desktop.records.base import DEVELOPER

# By project and computer, a recovery file that was opened since the program started. Keys that are sealed to it may
# arrive with the next sync. It is never stored, or this computer could not be shut out of later prices.
_opened: dict[tuple[str, str], Device] = {}


def is_used(db: Database) -> bool:
    return bool(db.value("SELECT 1 FROM private_change LIMIT 1"))


def share_keys(db: Database, me: Device, recovery: Device | None = None) -> None:
    """Give every developer what this computer, or the recovery file, can open."""
    here = meta.get(db, "project"), me.id
    if recovery:
        _opened[here] = recovery
    if not is_used(db) or DEVELOPER not in roster.roles(db, me.id):
        return
    if recovery or meta.get(db, f"shared.{me.id}") != _state(db):
        from biomass_desktop.database.private.keys import Keys

        with db.transaction():
            keys = Keys(db, me)
            if here in _opened:
                keys.recover(_opened[here])
            keys.share()
            meta.put(db, f"shared.{me.id}", _state(db))


def _state(db: Database) -> list[object]:
    """It changes whenever there may be a new key or a new reader."""
    return [
        meta.get(db, "project"),
        db.value("SELECT count(*) FROM sealed_key"),
        db.value("SELECT count(DISTINCT key) FROM private_change"),
        *db.column("SELECT id || roles || state FROM devices ORDER BY id"),
    ]


def statements_in(db: Database) -> set[str]:
    """The changes that issued a statement, which alone have a detail. An older file has no such table."""
    if not db.value("SELECT 1 FROM sqlite_master WHERE name = 'private_change'"):
        return set()
    return set(db.column("SELECT id FROM private_change WHERE length(detail)"))
