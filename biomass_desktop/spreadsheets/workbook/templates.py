"""A blank workbook to fill in, with a sheet for each kind of table."""

import io

from biomass_desktop.records.base import Field, Record
from biomass_desktop.records.registry import TABLE_KINDS
from biomass_desktop.records.setup import Setup
from biomass_desktop.spreadsheets.readers.sheet import letter
from biomass_desktop.spreadsheets.targets import template_fields
from biomass_desktop.spreadsheets.workbook.list_sheet import FIRST_ROW, format_of, heading_of
from biomass_desktop.spreadsheets.workbook.sheet_writer import SheetWriter, writing

_NAMES = {"source": "Sources", "machine": "Machines", "vehicle": "Vehicles"}
_ROWS_WITH_LISTS = 10_000


def template_bytes(setup: Setup) -> bytes:
    out = io.BytesIO()
    with writing(
        out, f"{setup.definition.title}: blank tables", [*(kind.SHEET for kind in TABLE_KINDS.values()), "Names"]
    ) as writer:
        for kind in TABLE_KINDS.values():
            _write_blank(writer, kind, template_fields(kind), setup)
        sheet = writer.sheet("Names", [32] * len(_NAMES))
        lists = [[title, *setup.names(kind).values()] for kind, title in _NAMES.items()]
        for row in range(max(map(len, lists))):
            for place, names in enumerate(lists):
                if row < len(names):
                    writer.write(sheet, row, place, names[row], writer.look("left", *(() if row else ("heading",))))
    return out.getvalue()


def _write_blank(writer: SheetWriter, kind: type[Record], fields: list[Field], setup: Setup) -> None:
    sheet = writer.sheet(kind.SHEET, [])
    writer.title(sheet, kind.SHEET, kind.ADVICE)
    sheet.set_row(FIRST_ROW - 2, 42)
    for place, field in enumerate(fields):
        named = kind.references().get(field.name, "")
        # A column formatted as text keeps the leading zeros of ticket numbers.
        sheet.set_column(
            place, place, 24 if named or field.name == "note" else 12, writer.look(number=format_of(field))
        )
        writer.write(sheet, FIRST_ROW - 2, place, heading_of(field), writer.look("heading"))
        if count := len(setup.names(named)):
            column = letter(list(_NAMES).index(named))
            choices = {"validate": "list", "source": f"=Names!${column}$2:${column}${count + 1}", "show_error": False}
            sheet.data_validation(FIRST_ROW - 1, place, _ROWS_WITH_LISTS, place, choices)
    sheet.freeze_panes(FIRST_ROW - 1, 0)
