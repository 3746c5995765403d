"""A sync with one store, from first step to last. Any step may be cut short, and the next sync goes on from there."""

import time
from typing import NamedTuple

from biomass_desktop.database import journal
from biomass_desktop.database.authorization import membership, roster, standing
from biomass_desktop.database.private.sharing import share_keys
from biomass_desktop.sync.address import Place
from biomass_desktop.sync.attachments import Transfer
from biomass_desktop.sync.audit import audit
from biomass_desktop.sync.checking import Check
from biomass_desktop.sync.errors import SyncError
from biomass_desktop.sync.pulling import pull
from biomass_desktop.sync.pushing import push
from biomass_desktop.sync.session import Session

AUDIT_EVERY_DAYS = 30
LOOK_AGAIN_S = 60  # for others' records, while attachments travel


class SyncResult(NamedTuple):
    place: Place
    sent: int = 0  # records
    received: int = 0
    files: int = 0  # received
    notes: tuple[str, ...] = ()  # on files that were skipped or replaced
    trouble: SyncError | None = None
    stuck: tuple[SyncError, ...] = ()  # attachments that could not travel, though all else did
    check: Check | None = None  # of a store that is new to this copy
    files_sent: int = 0


def exchange_records(session: Session, *, thorough: bool = False) -> None:
    session.received += take_in(session, thorough=thorough)
    membership.confirm_joinings(session.db, session.device)
    share_keys(session.db, session.device)
    session.sent += push(session)


def exchange_attachments(session: Session, *, patient: bool = False) -> None:
    """They may take an hour, and records do not wait for them."""
    looked = time.monotonic()

    def let_records_pass() -> None:
        nonlocal looked
        if time.monotonic() - looked > LOOK_AGAIN_S:
            session.read_heads()
            exchange_records(session)
            looked = time.monotonic()
        elif journal.last(session.db) > session.cache.state.sent:
            session.sent += push(session)

    let_records_pass()
    Transfer(session, let_records_pass, patient=patient).run()


def finish(session: Session) -> None:
    session.sent += push(session)  # what was saved meanwhile, and our wish for files that were not there
    now = session.cache.state.synced = int(session.now.timestamp())
    session.cache.state.folders = sorted(session.store.folders)
    with session.db.transaction():
        session.cache.save()
        roster.note_contacts(session.db, {session.device.id: now}, now)


def take_in(session: Session, *, thorough: bool = False) -> int:
    """Returns how many records came."""
    state = session.cache.state
    is_due = abs(session.now.timestamp() - state.audited) > AUDIT_EVERY_DAYS * 86_400
    if thorough or is_due:
        audit(session, thorough=True)
    elif not pull(session) or any(map(session.cache.has, session.asked_of_us)):
        audit(session)
    session.asked_of_us.clear()
    return standing.settle(
        session.db, session.device.id, lambda done, total, _="": session.progress(done, total, "Taking in")
    )
