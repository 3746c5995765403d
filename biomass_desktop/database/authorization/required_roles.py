"""What a commit needs in order to count. It depends on the commit alone, so it is worked out once."""

import functools
from collections import defaultdict
from collections.abc import Collection, Iterable

from biomass_desktop.database import write_priority
from biomass_desktop.database.commits import FORMAT, MOST_REVISIONS, Commit, Revision
from biomass_desktop.errors import Refused
from biomass_desktop.records.attachments import Attachment
from biomass_desktop.records.base import DEVELOPER, ROLES, STATES, Named
from biomass_desktop.records.people import MembershipChange
from biomass_desktop.records.registry import kind_of

# In place of a list of roles.
MEMBERSHIP = "act"
UNREADABLE = "unreadable"


def writers(revision: Revision) -> frozenset[str]:
    """The roles that may make this revision."""
    kind = kind_of(revision.record)
    if kind is Attachment:
        return _with_developer(kind_of(revision.record.split(":", 2)[2]).WRITERS)
    return _with_developer(kind.writers(revision.values, new=not revision.replaces))


@functools.cache
def _with_developer(roles: tuple[str, ...]) -> frozenset[str]:
    return frozenset((DEVELOPER, *roles))


def roles_if_sound(commit: Commit) -> str:
    """The roles that may make a commit whose values are known to be sound, or MEMBERSHIP."""
    if commit.revisions and issubclass(kind_of(commit.revisions[0].record), MembershipChange):
        return MEMBERSHIP
    return roles_in_all(set(map(writers, commit.revisions)))


def roles_in_all(allowed: Collection[frozenset[str]]) -> str:
    return _listed(frozenset(ROLES).intersection(*allowed))


@functools.cache
def _listed(roles: frozenset[str]) -> str:
    return " ".join(role for role in ROLES if role in roles)


def required_roles(commit: Commit) -> str:
    """Like `roles_if_sound`, for a commit from elsewhere.

    Whatever this version could not have written is UNREADABLE: a newer format, kind, field, unit or choice, or
    a value past a limit. So a released limit may be loosened, but not tightened.
    """
    revisions = commit.revisions
    if commit.header.format > FORMAT or len({each.record for each in revisions}) < len(revisions):
        return UNREADABLE
    alone = len(revisions) == 1 and not commit.header.batch
    try:
        is_clean = len(revisions) <= MOST_REVISIONS and _are_clean(revisions)
        return roles_if_sound(commit) if is_clean and all(_is_sound(each, alone) for each in revisions) else UNREADABLE
    except (Refused, LookupError, TypeError, ValueError, ArithmeticError):
        return UNREADABLE


def _is_sound(revision: Revision, alone: bool) -> bool:
    kind, values = kind_of(revision.record), revision.values
    if revision.state not in STATES or (issubclass(kind, MembershipChange) and (revision.replaces or not alone)):
        return False
    write_priority.give_way()
    if kind is Attachment and "record" in values and not revision.record.endswith(f":{values['record']}"):
        return False
    if revision.replaces:
        return True
    identity = kind.checked(values).identity()
    id_ = revision.record.partition(":")[2]
    # Under any other id, the same ticket from another computer would count twice.
    fits = not identity or id_ == identity or (issubclass(kind, Named) and id_.rstrip("+") == identity.rstrip("+"))
    return fits and all(values.values())


def _are_clean(revisions: Iterable[Revision]) -> bool:
    """Whether each value is stored as we would store it. Most of a large commit's recur."""
    values: dict[str, set[tuple[str, str]]] = defaultdict(set)
    for each in revisions:
        values[each.record.partition(":")[0]].update(each.values.items())
    return all(_is_clean(kind, name, text) for kind, own in values.items() for name, text in own)


@functools.lru_cache(maxsize=20_000)
def _is_clean(kind: str, name: str, text: str) -> bool:
    type_ = kind_of(kind).fields()[name].type
    return isinstance(text, str) and (not text or type_.clean(text) == text)
