"""The files that records name: photos, laboratory reports, signed forms. They travel after the records."""

import hashlib
from collections.abc import Mapping

from biomass_desktop.database import blobs
from biomass_desktop.database.connection import Database
from biomass_desktop.sync.encryption import OVERHEAD
from biomass_desktop.sync.errors import DamagedInStore
from biomass_desktop.sync.session import Session

LARGEST = 256 * 2**20

_HERE = "hash IN (SELECT hash FROM blobs)"
_CARRIED = "SELECT 1 FROM carried_files WHERE carried_files.hash = named_blobs.hash AND store = ?"


def unsent(db: Database, store: str) -> list[str]:
    return db.column(f"SELECT hash FROM named_blobs WHERE NOT EXISTS ({_CARRIED}) AND {_HERE}", store)


def send(session: Session) -> None:
    _check_asked(session)
    waiting = unsent(session.db, session.store.place.id)
    for done, blob in enumerate(waiting):
        session.progress("Sending attachments", done, len(waiting))
        name = session.vault.file_name(blob)
        content = blobs.get(session.db, blob) or b""
        if hashlib.sha256(content).hexdigest() == blob:
            session.store.put(session.vault.file_path(name), session.vault.seal(name, content))
            session.memory.set_files([blob], carried=True)
        else:
            session.notes[blob] = "An attachment is damaged in this project file, and was not sent."


def receive(session: Session) -> int:
    """Returns how many came."""
    lacking = session.db.column(f"SELECT hash FROM named_blobs WHERE NOT {_HERE}")
    came = 0
    for done, blob in enumerate(lacking):
        session.progress("Receiving attachments", done, len(lacking))
        if (content := _read(session, blob)) is None:
            session.lacks.add(session.vault.file_name(blob))
            continue
        with session.db.transaction():
            blobs.put(session.db, content)
            session.memory.set_files([blob], carried=True)
        came += 1
    return came


def _read(session: Session, blob: str) -> bytes | None:
    name = session.vault.file_name(blob)
    path = session.vault.file_path(name)
    try:
        if (sealed := session.store.get(path, LARGEST)) is None:
            return None
        content = session.vault.open(name, sealed)
        if hashlib.sha256(content).hexdigest() != blob:
            raise DamagedInStore("is not the file that its record names")
    except DamagedInStore as damage:
        session.notes[path] = f"The attachment {path} {damage}. A computer that has it will replace it."
        return None
    return content


def _check_asked(session: Session) -> None:
    if session.asked_of_us:
        asked = [blob for blob in session.memory.files() if session.vault.file_name(blob) in session.asked_of_us]
        session.memory.set_files([blob for blob in asked if _read(session, blob) is None], carried=False)


def check(session: Session, sizes: Mapping[str, int]) -> None:
    """Learn from a listing which of our files the store has."""
    ours = session.db.rows("SELECT hash, length(content) FROM named_blobs JOIN blobs USING (hash)")
    there = {blob for blob, size in ours if sizes.get(session.vault.file_name(blob)) == size + OVERHEAD}
    before = session.memory.files()
    session.memory.set_files(before - there, carried=False)
    session.memory.set_files(there - before, carried=True)
