"""The everyday way to what is new: back from each head, as far as a bundle that was read before."""

from biomass_desktop.sync import bundles
from biomass_desktop.sync.session import Read, Session

_LONGEST_WALK = 30  # bundles; past that, a listing lets them be fetched side by side


def pull(session: Session) -> bool:
    """False if the store is not as it was left, or has much that is new, and must be looked through."""
    cache, state = session.cache, session.cache.state
    if not state.sure:
        return False
    heads = set(session.heads.values())
    coming, seen, wanted = sorted({*heads, *state.wanted}), set(), []
    reads: list[Read] = []
    while coming:
        name = coming.pop()
        if name in seen or cache.has(name):
            continue
        seen.add(name)
        if len(reads) >= _LONGEST_WALK or sum(read.bundle.size for read in reads) > 2 * bundles.USUAL_SIZE:
            return False
        if read := session.open(name, session.fetch(session.encryption.bundle_path(name))):
            reads.append(read)
            coming += read.bundle.follows
        elif name in state.wanted:
            wanted.append(name)
        else:
            return False
    followed = {name for read in reads for name in read.bundle.follows}
    if not followed.union(heads).issuperset(state.ends):
        return False  # emptied, replaced or rolled back
    if reads:
        state.sure = False
        cache.save()
        session.take(reads[::-1])
        # A bundle that came late is no end: a later one follows it already.
        ends = {*state.ends, *(read.name for read in reads if read.name in heads)} - followed
        state.sure, state.ends, state.wanted = True, sorted(ends), wanted
        cache.save()
    session.lacks.update(wanted)
    return True
