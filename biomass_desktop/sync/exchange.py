"""A sync with one store, from first step to last. Any step may be cut short, and the next sync goes on from there."""

from typing import NamedTuple

from biomass_desktop.store.standings import acts, roster, standing
from biomass_desktop.sync import attached
from biomass_desktop.sync.audit import audit
from biomass_desktop.sync.places import Place
from biomass_desktop.sync.pulling import pull
from biomass_desktop.sync.pushing import push
from biomass_desktop.sync.session import Session
from biomass_desktop.sync.troubles import Trouble

AUDIT_EVERY_DAYS = 30


class Outcome(NamedTuple):
    place: Place
    sent: int = 0  # records
    received: int = 0
    files: int = 0  # received
    notes: tuple[str, ...] = ()  # on files that were skipped or replaced
    trouble: Trouble | None = None


def exchange(session: Session, *, thorough: bool = False) -> Outcome:
    received = take_in(session, thorough=thorough)
    acts.confirm_joinings(session.db, session.device)
    sent = push(session)
    attached.send(session)
    files = attached.receive(session)
    sent += push(session)  # what was saved meanwhile, and our wish for files that were not there
    _finish(session)
    return Outcome(session.store.place, sent, received, files, tuple(session.notes.values()))


def take_in(session: Session, *, thorough: bool = False) -> int:
    """Returns how many records came."""
    state = session.memory.state
    is_due = abs(session.now.timestamp() - state.audited) > AUDIT_EVERY_DAYS * 86_400
    if thorough or is_due:
        audit(session, thorough=True)
    elif not pull(session) or any(map(session.memory.has, session.asked_of_us)):
        audit(session)
    return standing.settle(session.db, session.device.id, lambda done, of: session.progress("Taking in", done, of))


def _finish(session: Session) -> None:
    now = session.memory.state.synced = int(session.now.timestamp())
    with session.db.transaction():
        session.memory.save()
        roster.note_contacts(session.db, {session.device.id: now}, now)
