"""The biomass-conversion worksheet: what a plant accepted, rejected and sent out in a year."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from biomass_desktop.accounting.amounts import ZERO, Amount, causes, total
from biomass_desktop.printing.forms.tables import NOT_GIVEN, figure, layout, remark, table
from biomass_desktop.printing.grid import Row, Shaded
from biomass_desktop.printing.text import Text, plain
from biomass_desktop.printing.worksheet import worksheet
from biomass_desktop.records.definition import Definition
from biomass_desktop.records.period import Period
from biomass_desktop.records.wording import counted

_FORM = "conversion"


class Accepted(NamedTuple):
    material: str
    source: str
    supplier: str
    address: str
    loads: Amount
    wet: Amount
    dry: Amount
    estimated: bool


class Weighed(NamedTuple):
    """Loads that were rejected, had a deduction or went out, and that are alike in these names."""

    names: tuple[str, ...]
    loads: int
    tons: Decimal
    estimated: bool = False
    unweighed: int = 0  # loads whose tons are not among these


@dataclass(frozen=True)
class Conversion:
    definition: Definition
    year: Period
    accepted: Sequence[Accepted]
    rejected: Sequence[Weighed]  # by source, its address, material and reason
    deducted: Sequence[Weighed]  # by source and reason
    outbound: Sequence[Weighed]  # by destination and material
    unread: Sequence[str]


def conversion(year: Conversion) -> bytes:
    wording = layout(_FORM)
    materials: dict[str, list[Accepted]] = {}
    for one in year.accepted:
        materials.setdefault(one.material, []).append(one)
    by_material: list[Row] = [[name or NOT_GIVEN, *_tons(some)] for name, some in materials.items()]
    by_source = [
        [one.material or NOT_GIVEN, one.source, one.supplier, one.address or NOT_GIVEN, *_tons([one])]
        for one in year.accepted
    ]
    lacking = {one.source for one in year.accepted if not (one.material and one.address)}
    cautions = [
        *year.unread,
        *causes(total(one.dry for one in year.accepted)),
        wording["lacking"].format(sources=counted(len(lacking), "source")) * bool(lacking),
    ]
    whole = [Shaded([plain("Total", bold=True), *_tons(year.accepted, bold=True)])] if materials else []
    body = [
        *table(_FORM, "materials", [*by_material, *whole]),
        *table(_FORM, "sources", by_source),
        *table(_FORM, "rejected", _weighed(year.rejected)),
        *table(_FORM, "deducted", _weighed(year.deducted)),
        *table(_FORM, "outbound", _weighed(year.outbound)),
    ]
    due = [("Report due", f"April 1, {year.year.first_day.year + 1}")]
    return worksheet(wording, year.definition, year.year, cautions, body, due)


def _tons(some: Sequence[Accepted], *, bold: bool = False) -> list[Text]:
    return [
        figure(total(one.loads for one in some), 0, bold=bold),
        figure(total(one.wet for one in some), bold=bold),
        figure(total(one.dry for one in some), estimated=any(one.estimated for one in some), bold=bold),
    ]


def _weighed(groups: Sequence[Weighed]) -> list[Row]:
    def figures(some: Sequence[Weighed], bold: bool = False) -> list[Text]:
        loads, unweighed = sum(one.loads for one in some), sum(one.unweighed for one in some)
        tons = figure(sum((one.tons for one in some), ZERO), estimated=any(one.estimated for one in some), bold=bold)
        left_out = remark(f"{counted(unweighed, 'load')} of unknown weight" * bool(unweighed))
        return [figure(Decimal(loads), 0, bold=bold), tons if loads > unweighed else "—", left_out]

    rows: list[Row] = [[*(name or NOT_GIVEN for name in one.names), *figures([one])] for one in groups]
    if groups[1:]:
        rows.append(Shaded([plain("Total", bold=True), *("" for _ in groups[0].names[1:]), *figures(groups, True)]))
    return rows
