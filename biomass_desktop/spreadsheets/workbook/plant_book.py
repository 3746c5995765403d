"""The workbook of a plant's file that is no carbon project: its records and their tons, with no forms."""

import io
from collections.abc import Sequence

from biomass_desktop.progress import Progress
from biomass_desktop.records.base import Record, Saved
from biomass_desktop.records.deliveries import HeatingValue, Load, Sample
from biomass_desktop.records.fleet import Hours, Mileage
from biomass_desktop.spreadsheets.export_contents import ExportContents
from biomass_desktop.spreadsheets.workbook.list_sheet import SheetColumn, field_columns, write_list
from biomass_desktop.spreadsheets.workbook.record_sheets import id_column, write_others
from biomass_desktop.spreadsheets.workbook.sheet_writer import places, writing


def workbook_bytes(contents: ExportContents, progress: Progress) -> bytes:
    out, setup = io.BytesIO(), contents.setup
    entries = [line.saved for log in contents.logs for line in log.lines]
    others: dict[type[Record], Sequence[Saved[Record]]] = {
        Sample: contents.samples,
        HeatingValue: contents.heating_values,
        **{kind: own for kind in (Hours, Mileage) if (own := [one for one in entries if type(one.record) is kind])},
        **contents.others,
    }
    columns = [
        *field_columns(Load, (line.saved for line in contents.loads), lambda line: line.saved, setup.name),
        id_column(lambda line: line.saved),
        SheetColumn("wet", "Green tons, worked out", lambda line: line.wet, number=places(2)),
        SheetColumn("dry", "Dry tons, worked out", lambda line: line.saved.number("dry"), number=places(2)),
    ]
    title = f"{setup.definition.title}, {contents.report.period.name}"
    rows = sum(map(len, (contents.loads, *others.values())))
    with writing(out, title, [Load.SHEET, *(kind.SHEET for kind in others)], progress, rows) as writer:
        write_list(writer, Load.SHEET, "A load that was not sampled has no dry tons.", columns, contents.loads)
        write_others(writer, contents._replace(others=others))
    return out.getvalue()
