"""A finding: every case of one rule in a period, each tied to its records."""

import functools
import hashlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar

from biomass_desktop.records.wording import counted

F = TypeVar("F")


class Case(NamedTuple):
    detail: str
    records: tuple[str, ...] = ()
    about: str = ""  # what, besides its records, makes it this case: an acceptance lapses when that changes
    page: str = ""  # where it is mended, if that is not the rule's page
    month: str = ""  # blank for a lasting rule
    reason: str = ""  # why it was accepted; blank while it is open


@dataclass(frozen=True)
class Rule(Generic[F]):
    code: str  # stored with an acceptance and printed by `check --json`, so it never changes
    section: str  # of the protocol
    heading: str  # "load(s) with no sample" follows a count; one with no "(s)" stands alone
    advice: str
    cases: Callable[[F], Iterable[Case]]
    page: str = ""  # where it is mended, if that is not the list of its records
    blocks: bool = False
    lasting: bool = False  # it can never be mended, so one acceptance holds for every period
    waives: bool = False  # accepting it sets aside a condition of earning any credit, so it takes a reason of its own

    def marks(self, case: Case) -> list[str]:
        """Short names for what an acceptance of this case covers."""
        texts = (f"{self.code}|{case.month}|{case.about}|{record}" for record in case.records or ("",))
        return [hashlib.sha256(text.encode()).hexdigest()[:12] for text in texts]

    def line(self, cases: Sequence[Case], *, whole: bool = False) -> str:
        return f"{self.headline(len(cases))}: {examples(cases, len(cases)) if whole else examples(cases)}"

    def headline(self, count: int) -> str:
        if "(s)" not in self.heading:
            return self.heading
        noun, _, rest = self.heading.partition("(s)")
        return counted(count, noun) + rest


def rule(
    code: str, section: str, heading: str, advice: str, **more: Any
) -> Callable[[Callable[[F], Iterable[Case]]], Rule[F]]:
    return lambda cases: Rule(code, section, heading, advice, cases, **more)


def examples(cases: Sequence[Case], most: int = 3) -> str:
    rest = f"; and {len(cases) - most:,} more" if len(cases) > most else ""
    return "; ".join(case.detail.removesuffix(".") for case in cases[:most]) + f"{rest}."


@dataclass(frozen=True)
class Finding:
    rule: Rule[Any]
    cases: tuple[Case, ...]

    @property
    def open(self) -> list[Case]:
        return [case for case in self.cases if not case.reason]

    @property
    def accepted(self) -> dict[str, list[Case]]:
        """The accepted cases, by reason."""
        by_reason: dict[str, list[Case]] = {}
        for case in self.cases:
            if case.reason:
                by_reason.setdefault(case.reason, []).append(case)
        return by_reason

    @property
    def state(self) -> str:
        return "blocking" if self.rule.blocks else "open" if self.open else "accepted"

    @property
    def line(self) -> str:
        """What is still open, or else all of it."""
        return self.rule.line(self.open or self.cases)

    def lines(self, *, whole: bool = False) -> list[str]:
        """One line for what is open, and one for each reason that was given. `whole` names every case."""
        line = functools.partial(self.rule.line, whole=whole)
        where = f"[section {self.rule.section}]"
        still_open = [f"{self.state.title():<9}{line(self.open)} {self.rule.advice} {where}"] if self.open else []
        answered = (f"Accepted {line(cases)} {where} Reason: {why}" for why, cases in self.accepted.items())
        return [*still_open, *answered]


def records_of(cases: Iterable[Case]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(record for case in cases for record in case.records))
