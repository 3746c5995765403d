"""A sync with one store, from first step to last. Any step may be cut short, and the next sync goes on from there."""

from typing import NamedTuple

from biomass_desktop.database.authorization import membership, roster, standing
from biomass_desktop.sync import attachments
from biomass_desktop.sync.address import Place
from biomass_desktop.sync.audit import audit
from biomass_desktop.sync.errors import SyncError
from biomass_desktop.sync.pulling import pull
from biomass_desktop.sync.pushing import push
from biomass_desktop.sync.session import Session

AUDIT_EVERY_DAYS = 30


class SyncResult(NamedTuple):
    place: Place
    sent: int = 0  # records
    received: int = 0
    files: int = 0  # received
    notes: tuple[str, ...] = ()  # on files that were skipped or replaced
    trouble: SyncError | None = None


def exchange(session: Session, *, thorough: bool = False) -> SyncResult:
    received = take_in(session, thorough=thorough)
    membership.confirm_joinings(session.db, session.device)
    sent = push(session)
    attachments.send(session)
    files = attachments.receive(session)
    sent += push(session)  # what was saved meanwhile, and our wish for files that were not there
    _finish(session)
    return SyncResult(session.store.place, sent, received, files, tuple(session.notes.values()))


def take_in(session: Session, *, thorough: bool = False) -> int:
    """Returns how many records came."""
    state = session.cache.state
    is_due = abs(session.now.timestamp() - state.audited) > AUDIT_EVERY_DAYS * 86_400
    if thorough or is_due:
        audit(session, thorough=True)
    elif not pull(session) or any(map(session.cache.has, session.asked_of_us)):
        audit(session)
    return standing.settle(
        session.db, session.device.id, lambda done, total, _="": session.progress(done, total, "Taking in")
    )


def _finish(session: Session) -> None:
    now = session.cache.state.synced = int(session.now.timestamp())
    with session.db.transaction():
        session.cache.save()
        roster.note_contacts(session.db, {session.device.id: now}, now)
