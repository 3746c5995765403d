"""What a user has decided about an import, and the questions that are still theirs to answer."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

from biomass_desktop.errors import Refused


class Question(NamedTuple):
    topic: str  # the attribute of `Choices` that answers it
    text: str
    flag: str  # how to answer it on the command line; empty if only a change to the table will do
    options: tuple[tuple[object, str], ...] = ()  # each answer, and its wording
    key: str = ""  # the column or field, for a topic that has an answer for each

    def __str__(self) -> str:
        return f"{self.text} Answer with {self.flag}." if self.flag else self.text


class Unsettled(Refused):
    """A question without whose answer the table cannot even be shown."""

    def __init__(self, question: Question) -> None:
        super().__init__(str(question))
        self.question = question


@dataclass(frozen=True)
class Choices:
    """Whatever is left empty is worked out from the table, or asked."""

    sheet: str = ""
    encoding: str = ""
    date_order: str = ""  # mdy, dmy or ymd
    decimal_mark: str = ""  # point or comma
    fractions: bool = False  # 0.41 means 41%
    zero_moisture: str = ""  # blank or measured
    columns: Mapping[str, str] = field(default_factory=dict)  # heading or letter -> what it holds
    units: Mapping[str, str] = field(default_factory=dict)  # heading or letter -> unit
    fill: Mapping[str, str] = field(default_factory=dict)  # field -> its value in rows that give none
    matches: Mapping[str, str] = field(default_factory=dict)  # name in the table -> name in the project; "" creates it
    create_names: bool = False
    eligible: Mapping[str, str] = field(default_factory=dict)  # a source to create -> yes or no
    marks: Mapping[str, str] = field(default_factory=dict)  # a status or remark -> what it means for its rows
    basis: Mapping[str, str] = field(default_factory=dict)  # heading or letter -> wet or dry
    start_end: str = ""  # clock or meter
    total_rows: str = ""  # skip or keep
    headings: str = ""  # names or remarks
    swapped_dates: str = ""  # yes or no
    all_sheets: bool = False  # though some may repeat others
    fill_down: bool = False
    accept_unusual: bool = False
    leave_out: frozenset[int] = frozenset()  # row numbers
    apply_changes: bool = False

    def answer(self, topic: str, key: str = "") -> Any:
        """None while there is none."""
        return getattr(self, topic).get(key) if key else getattr(self, topic) or None

    def with_answer(self, topic: str, answer: object, key: str = "") -> Self:
        change: dict[str, Any] = {topic: {**getattr(self, topic), key: answer} if key else answer}
        return dataclasses.replace(self, **change)
