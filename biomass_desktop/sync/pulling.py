"""The everyday way to what is new: back from each head, as far as a pack that was read before."""

from biomass_desktop.sync import bundles
from biomass_desktop.sync.session import Read, Session

_LONGEST_WALK = 30  # packs; past that, a listing lets them be fetched side by side


def pull(session: Session) -> bool:
    """False if the store is not as it was left, or has much that is new, and must be looked through."""
    memory, state = session.memory, session.memory.state
    if not state.sure:
        return False
    heads = set(session.heads.values())
    coming, seen, wanted = sorted({*heads, *state.wanted}), set(), []
    reads: list[Read] = []
    while coming:
        name = coming.pop()
        if name in seen or memory.has(name):
            continue
        seen.add(name)
        if len(reads) >= _LONGEST_WALK or sum(read.pack.size for read in reads) > 2 * bundles.USUAL_SIZE:
            return False
        if read := session.open(name, session.fetch(session.vault.pack_path(name))):
            reads.append(read)
            coming += read.pack.follows
        elif name in state.wanted:
            wanted.append(name)
        else:
            return False
    followed = {name for read in reads for name in read.pack.follows}
    if not followed.union(heads).issuperset(state.ends):
        return False  # emptied, replaced or rolled back
    if reads:
        state.sure = False
        memory.save()
        session.take(reads[::-1])
        # A pack that came late is no end: a later one follows it already.
        ends = {*state.ends, *(read.name for read in reads if read.name in heads)} - followed
        state.sure, state.ends, state.wanted = True, sorted(ends), wanted
        memory.save()
    session.lacks.update(wanted)
    return True
