"""Which names a few typed characters may mean: "12" is Van 12, and "k7" is Kenworth 7."""

import difflib
import functools
import re
import unicodedata
from collections.abc import Callable, Iterable
from typing import NamedTuple

from biomass_desktop.records.parsing import name_key

_SAME, _WHOLE_WORDS, _STARTS_OF_WORDS, _PART, _MISSPELLED = range(5)


class Matches(NamedTuple):
    names: list[str]  # the likeliest first
    sure: bool  # the first is the one meant, and no other is as likely


def matches(typed: str, names: Iterable[str]) -> Matches:
    """Part of a number is never sure: "1" lists Van 12, but picks only Van 1."""
    ranked = sorted((rank, _order(name), name) for name in names if (rank := _rank(typed, name)) is not None)
    ranks = [rank for rank, *_ in ranked]
    return Matches([name for *_, name in ranked], bool(ranks) and ranks[0] < _PART and ranks.count(ranks[0]) == 1)


def _rank(typed: str, name: str) -> int | None:
    if name_key(typed) == name_key(name):
        return _SAME
    mine, its = _words(typed), _words(name)
    if not mine:
        return _PART if name_key(typed) in name_key(name) else None
    if _in_order(mine, its, str.__eq__):
        return _WHOLE_WORDS
    if _in_order(mine, its, lambda word, whole: word == whole or (not word.isdigit() and whole.startswith(word))):
        return _STARTS_OF_WORDS
    if _in_order(mine, its, lambda word, whole: whole.startswith(word)) or "".join(mine) in "".join(its):
        return _PART
    if list(filter(str.isdigit, mine)) == list(filter(str.isdigit, its)):
        return _MISSPELLED if difflib.SequenceMatcher(None, "".join(mine), "".join(its)).ratio() >= 0.75 else None
    return None


def _in_order(mine: tuple[str, ...], its: tuple[str, ...], fits: Callable[[str, str], bool]) -> bool:
    rest = iter(its)
    return all(any(fits(word, whole) for whole in rest) for word in mine)


@functools.lru_cache(maxsize=4096)
def _words(text: str) -> tuple[str, ...]:
    """Runs of letters and of digits, without accents, capitals or leading zeros."""
    bare = "".join(each for each in unicodedata.normalize("NFKD", text).casefold() if not unicodedata.combining(each))
    return tuple(word.lstrip("0") or "0" for word in re.findall(r"\d+|[^\W\d_]+", bare))


def _order(name: str) -> list[str]:
    return [word.zfill(12) if word.isdigit() else word for word in _words(name)]
