"""Sending every commit that a store lacks, whoever made it."""

import contextlib
from collections.abc import Collection

from biomass_desktop.database import journal, write_priority
from biomass_desktop.database.authorization import roster
from biomass_desktop.database.commits import Signed
from biomass_desktop.sync import bundles
from biomass_desktop.sync.bundles import Bundle
from biomass_desktop.sync.encryption import HEADS
from biomass_desktop.sync.errors import SyncError, TooLarge
from biomass_desktop.sync.session import Session

_MOST_ASKS = 1000  # in a day


def push(session: Session) -> int:
    """Returns how many records were sent."""
    db, state = session.db, session.cache.state
    last, sent, size = journal.last(db), 0, 0
    commits: dict[int, Signed] = {}
    for seq, records in session.cache.lacking(last):
        commits[seq] = journal.signed_at(db, seq)
        sent += records
        size += len(commits[seq][0])
        if records > 100 or len(commits) % 200 == 0:
            write_priority.give_way()
        if size >= bundles.USUAL_SIZE:
            session.progress(seq, last, "Sending")
            _send(session, commits)
            commits, size = {}, 0
    # Once a day even an empty bundle goes, so that the others know that this computer has nothing more.
    is_first_today = state.day != str(session.now.date())
    loose = set(state.ends) - set(session.heads.values())
    if commits or is_first_today or loose or _asks(session, state.asked):
        _send(session, commits)
    state.sent = last
    return sent


def _asks(session: Session, asked: Collection[str]) -> list[str]:
    """A file and the part of it that is lacking are named together: a file alone is how format 1 asks."""
    fresh = sorted({name.partition(".")[0] for name in session.lacks.difference(asked)})
    chosen = set(fresh[: max(_MOST_ASKS - len(asked), 0)])
    return sorted(name for name in session.lacks if name.partition(".")[0] in chosen)


def _send(session: Session, commits: dict[int, Signed]) -> None:
    try:
        _send_bundle(session, commits)
    except TooLarge:
        if len(commits) < 2:
            raise
        items = list(commits.items())
        _send(session, dict(items[: len(items) // 2]))
        _send(session, dict(items[len(items) // 2 :]))


def _send_bundle(session: Session, commits: dict[int, Signed]) -> None:
    """The bundle, then its head, then our note of it: whichever step is cut short, nothing names what is not there."""
    encryption, state, me = session.encryption, session.cache.state, session.device.id
    own = {head: bundle for head, bundle in session.heads.items() if bundle.startswith(encryption.writer(me))}
    others = set(session.heads.values()) - set(own.values())
    today = str(session.now.date())
    contacts = (roster.contacts(session.db) if state.day != today else {}) | {me: int(session.now.timestamp())}
    asks = _asks(session, state.asked if state.day == today else ())
    # It follows our last bundle, and any that no head leads to.
    bundle = Bundle([name for name in state.ends if name not in others], list(commits.values()), contacts, asks)
    number = max([state.packs_written, *(int(name.split("-")[1]) for name in own.values())]) + 1
    name = encryption.new_bundle(me, number)
    known = session.put(name, bundle)
    session.written.add(name)
    session.store.put(f"{HEADS}/{encryption.head(name)}", b"\n")
    session.heads[encryption.head(name)] = name
    state.ends = [*(end for end in state.ends if end in others), name]
    # Each is asked for once a day, so a file that is slow to come costs no further bundles.
    state.asked = [*state.asked, *asks] if state.day == today else asks
    state.packs_written, state.day, state.sure = number, today, True
    session.note(name, known, commits)
    for head, earlier in own.items():
        if session.cache.has(earlier):
            del session.heads[head]
            with contextlib.suppress(SyncError):  # one that stays costs a line in a listing
                session.store.delete(f"{HEADS}/{head}")
