"""Looking through a whole store: taking what is new, and replacing what is missing or damaged."""

import re
from collections.abc import Collection, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

from biomass_desktop.database import journal
from biomass_desktop.database.remote_cache import Known
from biomass_desktop.sync import attachments, bundles
from biomass_desktop.sync.bundles import Bundle
from biomass_desktop.sync.encryption import PACK_NAME
from biomass_desktop.sync.session import Read, Session

_OUR_FOLDER = re.compile(r"^files-[0-9a-f]|[0-9a-f]{6}-\d{5}")
_AT_ONCE = 8  # requests
_GROUP = 200  # bundles that are fetched and noted together, unless they are large


class _Copy(NamedTuple):
    name: str
    path: str
    size: int


def audit(session: Session, *, thorough: bool = False) -> None:
    """A thorough one reads every bundle again. Any other trusts a known bundle that still has its size."""
    cache, state = session.cache, session.cache.state
    state.sure = False
    cache.save()
    copies, files = _survey(session)
    known = cache.bundles()
    as_left = {one.name for one in copies if _is_as_left(session, one, known)}
    unread = as_left - session.asked_of_us if not thorough else set()
    good = _read(session, [one for one in copies if one.name not in unread])
    # Other computers' complaints show only now, and one damaged bundle is reason to doubt the rest.
    doubted = unread if (as_left - unread) - good else unread & session.asked_of_us
    good |= _read(session, [one for one in copies if one.name in doubted])
    if doubted - good:
        good |= _read(session, [one for one in copies if one.name in unread - doubted])
    else:
        good |= unread - doubted
    _replace(session, good, {one.name for one in copies})
    attachments.check(session, files)

    known = cache.bundles()
    followed = {name for one in known.values() for name in one.follows}
    wanted = followed.union(session.heads.values()) - known.keys()
    for name in wanted - {one.name for one in copies}:
        session.open(name, None)
    session.lacks.difference_update(known)
    session.lacks.update(wanted)
    # A server that is restarting may say "not found" to everything, so "empty" is believed only once a write works.
    state.sure, state.ends, state.wanted = bool(copies), sorted(known.keys() - followed), sorted(wanted)
    if thorough or not unread:
        state.audited = int(session.now.timestamp())
    cache.save()


def _is_as_left(session: Session, copy: _Copy, known: Mapping[str, Known]) -> bool:
    in_place = copy.path == session.encryption.bundle_path(copy.name)
    return in_place and copy.name in known and known[copy.name].size == copy.size


def _survey(session: Session) -> tuple[list[_Copy], dict[str, int]]:
    """Every bundle, under whatever name a cloud folder has given it; and the size of each attached file."""
    space, copies = session.encryption.space, []
    files: dict[str, int] = {}
    for folder in session.store.list(space).folders:
        if not _OUR_FOLDER.search(folder):
            continue
        session.progress(0, 0, "Looking through the store")
        sizes = session.store.list(f"{space}/{folder}").sizes
        if folder.startswith("files-"):
            files |= sizes
            continue
        for name, size in sizes.items():
            if match := PACK_NAME.match(name):
                copies.append(_Copy(match[0], f"{space}/{folder}/{name}", size))
    return sorted(copies), files


def _groups(copies: list[_Copy]) -> Iterator[list[_Copy]]:
    group: list[_Copy] = []
    for one in copies:
        if group and (len(group) >= _GROUP or sum(each.size for each in group) + one.size > bundles.USUAL_SIZE):
            yield group
            group = []
        group.append(one)
    if group:
        yield group


def _read(session: Session, copies: list[_Copy]) -> set[str]:
    """Returns the bundles that are sound where they belong."""
    good: set[str] = set()
    done, total = 0, sum(one.size for one in copies)
    with ThreadPoolExecutor(_AT_ONCE) as pool:
        for group in _groups(copies):
            reads: list[Read] = []
            for one, sealed in zip(group, pool.map(session.fetch, [one.path for one in group]), strict=True):
                session.progress(done, total, "Receiving")
                done += one.size
                if one.name not in good and (read := session.open(one.name, sealed, one.path)):
                    reads.append(read)
                    good |= {one.name} if one.path == session.encryption.bundle_path(one.name) else set()
                    if read.bundle.size > bundles.USUAL_SIZE / _GROUP:
                        session.take(reads)
                        reads = []
            session.take(reads)
    return good


def _replace(session: Session, good: Collection[str], listed: Collection[str]) -> None:
    """Write again each lost bundle that something names. The commits of the rest will go into new bundles."""
    known = session.cache.bundles()
    lost = known.keys() - good
    named = {*session.heads.values(), *listed, *(name for one in good for name in known[one].follows)}
    coming = sorted(lost & named)
    while coming:
        if (name := coming.pop()) not in lost:
            continue
        session.progress(0, 0, "Replacing damaged packs")
        commits = session.cache.commits_in(name)
        bundle = Bundle(known[name].follows, [journal.signed_at(session.db, seq) for seq in commits])
        session.note(name, session.put(name, bundle), commits)
        path = session.encryption.bundle_path(name)
        session.notes[path] = f"The pack {path} was missing or damaged, and was replaced."
        lost.remove(name)
        coming += bundle.follows
    session.cache.forget(lost)
