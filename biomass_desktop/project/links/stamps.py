"""How a project's journal shows what a link wrote, and from which versions in the plant's file.

It is all in the name of the commit's batch. That reveals nothing of the plant, and any release can read it.
"""

import functools
import hashlib
import os
from collections.abc import Iterable, Mapping

from biomass_desktop.database.journal import Version

PREFIX = "link-"
_KEY, _COMMIT = 8, 10  # characters
_LINKS = "0" * _KEY


def key(original: str, counterpart: str) -> str:
    """Stands for a record of the plant together with its id in the project."""
    return hashlib.sha256(f"{original}\n{counterpart}".encode()).hexdigest()[:_KEY]


def short(commit: str) -> str:
    return commit[:_COMMIT]


def batch_name(plant: str, links: Iterable[str], versions: Mapping[str, Iterable[str]]) -> str:
    """`links` and `versions` hold the plant's latest commits: of the links, and by `key` of each record."""
    parts = (name + short(commit) for name, commits in {**versions, _LINKS: links}.items() for commit in commits)
    return f"{PREFIX}{_plant_key(plant)}-{os.urandom(6).hex()}-{'.'.join(parts)}"


def is_by_a_link(version: Version) -> bool:
    return (version.header.batch or "").startswith(PREFIX)


def passed_from(version: Version, plant: str, original: str) -> list[str]:
    """The plant's commits, in short, that this version was passed from. None if it is not that record's."""
    batch = version.header.batch or ""
    if not batch.startswith(f"{PREFIX}{_plant_key(plant)}-"):
        return []
    parts = _parts(batch)
    own = parts.get(key(original, version.revision.record))
    return [*own, *parts.get(_LINKS, ())] if own else []


@functools.cache
def _plant_key(plant: str) -> str:
    return hashlib.sha256(plant.encode()).hexdigest()[:16]


@functools.lru_cache(maxsize=16)
def _parts(batch: str) -> Mapping[str, list[str]]:
    parts: dict[str, list[str]] = {}
    for part in batch.rpartition("-")[2].split("."):
        parts.setdefault(part[:_KEY], []).append(part[_KEY:])
    return parts
