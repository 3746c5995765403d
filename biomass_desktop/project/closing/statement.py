"""What a signer signs besides the two PDFs: the figures, the factors and exactly which revisions were used."""

import dataclasses
import json
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Self

from biomass_desktop.accounting.amounts import known
from biomass_desktop.accounting.report import Report
from biomass_desktop.errors import Refused
from biomass_desktop.records.base import plain

FORMAT = 1

Figures = Mapping[str, Decimal | None]

_SAME = Decimal("1e-9")
_METHODS = ("edition", "efficiency_basis", "moisture_method", "heating_value_method", "sampling_place")


@dataclass(frozen=True)
class Statement:
    project: str
    period: str
    amendment: int
    program: str
    form_b: str  # the SHA-256 of each PDF
    form_c: str
    values: Figures
    factors: Mapping[str, Mapping[str, str]]  # by month
    own: Mapping[str, Collection[str]]  # the period's records -> the commits that had revised each
    behind: Mapping[str, Collection[str]]  # the same for the setup and the earlier records that it rests on
    seen: Collection[str]  # commits that pin what else the signer's journal held

    @property
    def revisions(self) -> dict[str, Collection[str]]:
        return {**self.own, **self.behind}

    def written(self) -> bytes:
        content = {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}
        content["values"] = {key: None if value is None else plain(value) for key, value in self.values.items()}
        # An import is one commit of many records, so it is shorter this way round.
        content.update(own=_inverted(self.own), behind=_inverted(self.behind))
        return json.dumps({"format": FORMAT, **content}, indent=1, ensure_ascii=False).encode()

    @classmethod
    def read(cls, written: bytes) -> Self:
        try:
            content = json.loads(written)
            if content["format"] > FORMAT:
                raise Refused("This report was signed with a newer Biomass Desktop. Update the program.")
            content["values"] = {key: text and Decimal(text) for key, text in content["values"].items()}
            content.update(own=_inverted(content["own"]), behind=_inverted(content["behind"]))
            return cls(**{field.name: content[field.name] for field in dataclasses.fields(cls)})
        except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError) as error:
            raise Refused("The record of what was signed cannot be read.") from error

    def moved(self, report: Report) -> list[str]:
        """The keys of the signed figures that this report has otherwise."""
        now = report.values
        return [key for key, signed in self.values.items() if key in now and not same(signed, now[key])]

    def has_factors_of(self, report: Report) -> bool:
        now = factors_of(report)
        return all(
            now[month].get(key, text) == text
            for month in now.keys() & self.factors.keys()
            for key, text in self.factors[month].items()
        )


def same(one: Decimal | None, other: Decimal | None) -> bool:
    return one is other if one is None or other is None else abs(one - other) < _SAME


def factors_of(report: Report) -> dict[str, dict[str, str]]:
    """Each month's factors and methods."""
    factors = {}
    for month in report.active_months:
        values = {key: known(month.factor(key).value) for key in (*month.factors.by_key, "HHV")}
        factors[month.month] = {
            **{key: "" if value is None else plain(value) for key, value in values.items()},
            **{name: getattr(month.factors, name) for name in _METHODS},
            "HHV_month": month.hhv_month,
        }
    return factors


def _inverted(mapping: Mapping[str, Collection[str]]) -> dict[str, list[str]]:
    inverted = defaultdict(list)
    for key in sorted(mapping):
        for value in sorted(mapping[key]):
            inverted[value].append(key)
    return dict(inverted)
