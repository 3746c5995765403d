"""The sheets of sources, shares, machines, vehicles and factors: what the formulas look up."""

from collections import Counter
from collections.abc import Callable, Iterable
from decimal import Decimal
from operator import itemgetter

from biomass_desktop.accounting.meters import Booking
from biomass_desktop.accounting.report import Report
from biomass_desktop.records.fleet import Machine, Vehicle
from biomass_desktop.records.parsing import name_key
from biomass_desktop.records.period import month_name
from biomass_desktop.records.setup import Setup
from biomass_desktop.records.sources import Source, disposal_shares
from biomass_desktop.spreadsheets.export_contents import ExportContents
from biomass_desktop.spreadsheets.readers.sheet import letter
from biomass_desktop.spreadsheets.workbook.list_sheet import FIRST_ROW, SheetColumn, write_list
from biomass_desktop.spreadsheets.workbook.sheet_writer import MONTH, NOT_SET, TEXT, Formula, SheetWriter, Symbol

NO_TRUCK = ""
FATES = {"OB": "Open burned", "DD": "Left to decay", "LF": "Landfilled"}

_BEFORE_MONTHS = 3  # columns of the sheet of factors


def month_number(month: str) -> int:
    """As 202506. Formulas match numbers, which unlike text have no wildcards."""
    return int(month.replace("-", ""))


class Lists:
    """The number and the name by which the workbook knows each source, machine and vehicle."""

    def __init__(self, contents: ExportContents) -> None:
        setup, months = contents.setup, contents.report.months
        used = {line.source for month in months for line in month.sources}
        used |= {line.unit for month in months for line in (*month.machines, *month.vehicles)}
        used |= {line.saved.record.truck for line in contents.loads}
        self.sources, self.machines, self.vehicles = (
            _listed(setup, kind.KIND, used) for kind in (Source, Machine, Vehicle)
        )
        self.vehicles[NO_TRUCK] = "Loads that name no truck"
        self.names = {**self.sources, **self.machines, **self.vehicles}
        lists = (self.sources, self.machines, self.vehicles)
        self.numbers = {id_: number for each in lists for number, id_ in enumerate(each, 1)}

    def columns(self, id_of: Callable[..., str], title: str) -> list[SheetColumn]:
        width = min(max(map(len, self.names.values())) + 3, 45)
        return [
            SheetColumn("no", "No.", lambda row: self.numbers[id_of(row)], width=5),
            SheetColumn("name", title, lambda row: self.names[id_of(row)], number=TEXT, width=width, is_text=True),
        ]


def _listed(setup: Setup, kind: str, used: Iterable[str]) -> dict[str, str]:
    ids = dict.fromkeys([*setup.names(kind), *sorted(id_ for id_ in used if id_.startswith(f"{kind}:"))])
    times: Counter[str] = Counter()
    names = {}
    for id_ in ids:
        name = setup.name(id_)
        times[name_key(name)] += 1
        names[id_] = name if times[name_key(name)] == 1 else f"{name} ({times[name_key(name)]})"
    return names


def write_sources(writer: SheetWriter, setup: Setup, lists: Lists) -> None:
    columns = [
        *lists.columns(str, "Source"),
        SheetColumn("eligible", "Eligible", lambda id_: "yes" if setup.is_eligible(id_) else "no", is_text=True),
        SheetColumn(
            "trip", "Round trip (miles)", lambda id_: getattr(setup.sources.get(id_), "round_trip_miles", None)
        ),
    ]
    write_list(writer, "Sources", "A source that is not eligible adds to no result.", columns, [*lists.sources])
    rows = share_rows(setup, lists)
    columns = [*lists.columns(itemgetter(0), "Source"), SheetColumn("month", "From month", itemgetter(1), number=MONTH)]
    columns += [SheetColumn(key, f"{title} (%)", itemgetter(at)) for at, (key, title) in enumerate(FATES.items(), 2)]
    note = (
        "These shares say what would have happened to the biomass without the project. A row with no month applies"
        " from the start, until a row with a month replaces it."
    )
    write_list(writer, "Shares", note, columns, rows)


def share_rows(setup: Setup, lists: Lists) -> list[tuple[str, int | None, *tuple[Decimal, ...]]]:
    sets: list[tuple[str, int | None, tuple[Decimal, ...] | None]] = []
    for id_ in lists.sources:
        sets += [(id_, None, disposal_shares(setup.sources[id_]))] if id_ in setup.sources else []
        sets += [(id_, month_number(one.month), disposal_shares(one)) for one in setup.shares if one.source == id_]
    return [(id_, month, *shares) for id_, month, shares in sets if shares]


def write_fleet(writer: SheetWriter, contents: ExportContents, lists: Lists) -> None:
    before = {log.unit: log.before for log in contents.logs}

    def own(attribute: str) -> Callable[[str], object]:
        return lambda id_: getattr(contents.setup.unit(id_), attribute, None)

    for name, ids, rate in (
        ("Machines", lists.machines, "Gallons / hour"),
        ("Vehicles", lists.vehicles, "Miles / gallon"),
    ):
        columns = [
            *lists.columns(str, name[:-1]),
            SheetColumn("fuel", "Fuel", own("fuel"), number=TEXT, width=13, is_text=True),
            SheetColumn("factor", "Own fuel factor (lb CO2/gal)", own("fuel_lb_per_gallon"), width=14),
            SheetColumn("rate", rate, own("rate")),
            SheetColumn(
                "reading", "Last reading before the period", lambda id_: before.get(id_, Booking()).last_end, width=15
            ),
            SheetColumn(
                "unfilled",
                "Gallons counted since the last fill",
                lambda id_: before.get(id_, Booking()).since_fill,
                width=15,
            ),
        ]
        write_list(writer, name, "The last two columns are brought forward from before the period.", columns, [*ids])


def factor_cell(report: Report, key: str, month: str) -> str:
    row = FIRST_ROW + list(report.months[0].factors.by_key).index(key)
    return f"Factors!{letter(_BEFORE_MONTHS + report.period.months.index(month))}{row}"


def write_factors(writer: SheetWriter, report: Report) -> None:
    months = report.months
    sheet = writer.sheet("Factors", [26, 12, 16, *[11] * len(months), 80])
    writer.title(
        sheet,
        "Factors",
        "A shaded cell copies the month before it. If you change a factor, the later months change too.",
    )
    headings = ["Factor", "Symbol", "Unit", *(month_name(each.month) for each in months), "Source"]
    sheet.set_row(FIRST_ROW - 2, 30)
    for place, heading in enumerate(headings):
        side = "right" if _BEFORE_MONTHS <= place < len(headings) - 1 else "left"
        writer.write(sheet, FIRST_ROW - 2, place, heading, writer.look("heading", side))
    for row, (key, first) in enumerate(months[0].factors.by_key.items(), FIRST_ROW - 1):
        factors = [month.factor(key) for month in months]
        for place, cell in enumerate((first.name, Symbol(first.symbol), first.unit)):
            writer.write(sheet, row, place, cell, writer.look("left"))
        for place, (before, factor) in enumerate(zip([None, *factors], factors, strict=False), _BEFORE_MONTHS):
            if factor == before:
                value = factor.value if isinstance(factor.value, Decimal) else NOT_SET
                same = Formula(f"={letter(place - 1)}{row + 1}", value)
                writer.write(sheet, row, place, same, writer.look("right", "worked"))
            else:
                writer.write(sheet, row, place, factor.value, writer.look("right"))
        sources = (each.source + (f" ({each.reason})" if each.overridden and each.reason else "") for each in factors)
        writer.write(sheet, row, len(headings) - 1, "; then ".join(dict.fromkeys(sources)), writer.look("left", "note"))
    sheet.freeze_panes(FIRST_ROW - 1, 1)
