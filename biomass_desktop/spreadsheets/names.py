"""The sources, machines and vehicles that a table names: known, matched to a known one, or to be created."""

import difflib
from collections.abc import Callable
from dataclasses import dataclass

from biomass_desktop.errors import Refused
from biomass_desktop.records.parsing import name_key, parse_text, quoted
from biomass_desktop.records.registry import KINDS
from biomass_desktop.records.setup import Setup
from biomass_desktop.records.sources import Source
from biomass_desktop.spreadsheets.cell_parsers import Bad, Cleaner
from biomass_desktop.spreadsheets.choices import Choices
from biomass_desktop.spreadsheets.eligibility import NOT_ELIGIBLE

MOST_NEW_NAMES = 2000

Create = Callable[..., str]  # kind, name, and any other fields by keyword -> id


@dataclass
class UnknownName:
    """A name that the project lacks."""

    kind: str
    name: str
    like: str  # the project's nearest name, if any is near
    answer: str | None  # the name it is matched to; "" to create it; None while it is undecided
    eligible: str = ""  # yes or no, for a source to create; empty while it is to be asked
    is_presumed: bool = False  # to be eligible, though the user has not said so

    @property
    def is_new_source(self) -> bool:
        return self.kind == Source.KIND and self.answer == ""


class Undecided(Bad):
    """Stands in for a name that nobody has matched or created."""


class Names:
    def __init__(self, setup: Setup, choices: Choices, create: Create, *, plain_sources: bool) -> None:
        """`plain_sources` is whether the table names them outright, and casts no doubt on their eligibility."""
        self._setup, self._choices, self._create = setup, choices, create
        self._presumes_eligible = choices.create_names and plain_sources
        self._answers = {name_key(parse_text(name)): answer for name, answer in choices.matches.items()}
        self._eligible = {name_key(parse_text(name)).rstrip("."): said for name, said in choices.eligible.items()}
        self._ids: dict[tuple[str, str], str] = {}
        self.unknown: list[UnknownName] = []

    def cleaner(self, kind: str, tidy: Cleaner) -> Cleaner:
        """Cell -> id. `tidy` undoes what spreadsheets do to text, and is not needed for a name that is known."""

        def clean(text: str) -> str:
            if known := self._setup.id_of(kind, text):
                return known
            if isinstance(name := tidy[text], Bad):
                raise Refused(name)
            id_ = self.id_of(kind, name) if name else ""
            result.has_failed |= isinstance(id_, Undecided)
            return id_

        result = Cleaner(clean)
        return result

    def id_of(self, kind: str, name: str) -> str:
        if known := self._setup.id_of(kind, name) or self._setup.id_of(kind, name.rstrip(".")):
            return known
        key = kind, name_key(name).rstrip(".")
        if key not in self._ids:
            self._ids[key] = self._meet(kind, KINDS[kind].fields()["name"].type.clean(name))
        return self._ids[key]

    def _meet(self, kind: str, name: str) -> str:
        if len(self.unknown) >= MOST_NEW_NAMES:
            raise Refused(
                f"the table has over {MOST_NEW_NAMES:,} names that the project lacks. Is this the right column?"
            )
        known = {name_key(each): each for each in self._setup.names(kind).values()}
        like = next((known[key] for key in difflib.get_close_matches(name_key(name), known, 1, 0.7)), "")
        eligible = self._eligible.get(name_key(name).rstrip("."), "") if kind == Source.KIND else ""
        answer = self._answers.get(name_key(name), "" if self._choices.create_names or eligible else None)
        matched = self._setup.id_of(kind, answer) if answer else None
        unknown = UnknownName(kind, name, like, None if answer and not matched else answer, eligible)
        self.unknown.append(unknown)
        if unknown.is_new_source and not eligible and self._may_presume(name, like):
            unknown.eligible, unknown.is_presumed = "yes", True
        if unknown.is_new_source and unknown.eligible != "yes":
            return self._create(kind, name, eligible="no")
        if answer == "":
            return self._create(kind, name)
        hint = f" Is it {quoted(like)}?" if like and not answer else ""
        return matched or Undecided(f"the project has no {kind} named {quoted(answer or name)}.{hint}")

    def _may_presume(self, name: str, like: str) -> bool:
        """Scripts rely on `--create-names` to make eligible sources. A misspelt ineligible one must not become so."""
        resembled = self._setup.sources.get(self._setup.id_of(Source.KIND, like) or "")
        return self._presumes_eligible and not NOT_ELIGIBLE.search(name) and (not resembled or resembled.eligible)
