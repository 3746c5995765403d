"""A blank workbook to fill in, with a sheet for each kind of table."""

import io

from biomass_desktop.records.base import Field, Record
from biomass_desktop.records.setup import Setup
from biomass_desktop.spreadsheets.readers.sheet import letter
from biomass_desktop.spreadsheets.targets import TABLE_TITLES, template_fields
from biomass_desktop.spreadsheets.workbook.list_sheet import FIRST_ROW, format_of, heading_of
from biomass_desktop.spreadsheets.workbook.sheet_writer import SheetWriter, writing

_ADVICE = {
    "load": "A row for each ticket, with gross and tare or one net weight. For a daily total, give its loads.",
    "sample": "A row for each sample: its wet and dry weights, both with the pan, or a percentage such as 41.",
    "heating_value": "A row for each laboratory result, in one of the four ways.",
    "hours": "A row for each machine and day: the hours, or the meter's readings. Fuel only if it was measured.",
    "mileage": "A row for each vehicle and day: the miles, or the odometer's readings. Fuel only if it was measured.",
}
_NAMES = {"source": "Sources", "machine": "Machines", "vehicle": "Vehicles"}
_ROWS_WITH_LISTS = 10_000


def template_bytes(setup: Setup) -> bytes:
    out = io.BytesIO()
    with writing(out, f"{setup.definition.title}: blank tables", [*TABLE_TITLES.values(), "Names"]) as paper:
        for kind in TABLE_TITLES:
            _write_blank(paper, kind, template_fields(kind), setup)
        sheet = paper.sheet("Names", [32] * len(_NAMES))
        lists = [[title, *setup.names(kind).values()] for kind, title in _NAMES.items()]
        for row in range(max(map(len, lists))):
            for place, names in enumerate(lists):
                if row < len(names):
                    paper.write(sheet, row, place, names[row], paper.look("left", *(() if row else ("heading",))))
    return out.getvalue()


def _write_blank(paper: SheetWriter, kind: type[Record], fields: list[Field], setup: Setup) -> None:
    sheet = paper.sheet(TABLE_TITLES[kind], [])
    paper.title(sheet, TABLE_TITLES[kind], _ADVICE[kind.KIND])
    sheet.set_row(FIRST_ROW - 2, 42)
    for place, field in enumerate(fields):
        named = kind.references().get(field.name, "")
        # A column formatted as text keeps the leading zeros of ticket numbers.
        sheet.set_column(place, place, 24 if named or field.name == "note" else 12, paper.look(number=format_of(field)))
        paper.write(sheet, FIRST_ROW - 2, place, heading_of(field), paper.look("heading"))
        if count := len(setup.names(named)):
            column = letter(list(_NAMES).index(named))
            choices = {"validate": "list", "source": f"=Names!${column}$2:${column}${count + 1}", "show_error": False}
            sheet.data_validation(FIRST_ROW - 1, place, _ROWS_WITH_LISTS, place, choices)
    sheet.freeze_panes(FIRST_ROW - 1, 0)
