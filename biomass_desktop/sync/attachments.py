"""The files that records name: photos, laboratory reports, signed forms. They travel after the records."""

import hashlib
from collections.abc import Mapping

from biomass_desktop.database import blobs
from biomass_desktop.sync.encryption import OVERHEAD
from biomass_desktop.sync.errors import DamagedInStore
from biomass_desktop.sync.session import Session

LARGEST = 256 * 2**20


def send(session: Session) -> None:
    _check_asked(session)
    waiting = blobs.unsent(session.db, session.store.place.id)
    for done, blob in enumerate(waiting):
        session.progress(done, len(waiting), "Sending attachments")
        name = session.encryption.file_name(blob)
        content = blobs.get(session.db, blob) or b""
        if hashlib.sha256(content).hexdigest() == blob:
            session.store.put(session.encryption.file_path(name), session.encryption.seal(name, content))
            session.cache.set_files([blob], carried=True)
        else:
            session.notes[blob] = "An attachment is damaged in this project file, and was not sent."


def receive(session: Session) -> int:
    """Returns how many came."""
    lacking = blobs.lacking(session.db)
    came = 0
    for done, blob in enumerate(lacking):
        session.progress(done, len(lacking), "Receiving attachments")
        if (content := _read(session, blob)) is None:
            session.lacks.add(session.encryption.file_name(blob))
            continue
        with session.db.transaction():
            blobs.put(session.db, content)
            session.cache.set_files([blob], carried=True)
        came += 1
    return came


def _read(session: Session, blob: str) -> bytes | None:
    name = session.encryption.file_name(blob)
    path = session.encryption.file_path(name)
    try:
        if (sealed := session.store.get(path, LARGEST)) is None:
            return None
        content = session.encryption.open(name, sealed)
        if hashlib.sha256(content).hexdigest() != blob:
            raise DamagedInStore("is not the file that its record names")
    except DamagedInStore as damage:
        session.notes[path] = f"The attachment {path} {damage}. A computer with a good copy will replace it."
        return None
    return content


def _check_asked(session: Session) -> None:
    if session.asked_of_us:
        asked = [blob for blob in session.cache.files() if session.encryption.file_name(blob) in session.asked_of_us]
        session.cache.set_files([blob for blob in asked if _read(session, blob) is None], carried=False)


def check(session: Session, sizes: Mapping[str, int]) -> None:
    """Learn from a listing which of our files the store has."""
    ours = blobs.sizes(session.db).items()
    there = {blob for blob, size in ours if sizes.get(session.encryption.file_name(blob)) == size + OVERHEAD}
    before = session.cache.files()
    session.cache.set_files(before - there, carried=False)
    session.cache.set_files(there - before, carried=True)
