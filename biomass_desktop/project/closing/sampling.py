"""A random sample that anyone can draw again from its seed, with any tool that has SHA-256."""

import hashlib
import heapq
import math
from collections.abc import Iterable

_LEAST = 10


def usual_size(population: int) -> int:
    """The square root of the population, but at least ten."""
    return min(population, max(_LEAST, math.ceil(math.sqrt(population))))


def draw(ids: Iterable[str], size: int, seed: str) -> list[str]:
    """A larger sample with the same seed starts with the smaller one."""
    return heapq.nsmallest(size, ids, key=lambda id_: hashlib.sha256(f"{seed} {id_}".encode()).digest())
