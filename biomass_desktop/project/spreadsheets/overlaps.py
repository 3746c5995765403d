"""Two sheets of one workbook that may hold the same deliveries or work, as a summary does beside its tickets."""

from collections.abc import Iterable

from biomass_desktop.records.base import Record
from biomass_desktop.records.deliveries import Load
from biomass_desktop.records.fleet import MeterEntry
from biomass_desktop.records.parsing import quoted
from biomass_desktop.spreadsheets.choices import Question
from biomass_desktop.spreadsheets.table import ImportedTable


class Coverage:
    """The days that a sheet covers for each source, machine and vehicle."""

    def __init__(self, table: ImportedTable) -> None:
        self._sheet = table.outcome.sheet
        self._targets = {column.target for column in table.columns.read}
        self._days: dict[tuple[str, str, bool], tuple[str, str]] = {}  # by name, what is measured, and if ticketed

    def add(self, records: Iterable[Record]) -> None:
        for record in records:
            if isinstance(record, Load) and record.source:
                keys, day = [(record.source, "tons", bool(record.ticket))], str(record.date)
            elif isinstance(record, MeterEntry):
                measures = {
                    "work": record.given("end", record.AMOUNT),
                    "fuel": record.given("gallons", "filled_gallons"),
                }
                keys, day = [(record.unit, name, False) for name, given in measures.items() if given], str(record.date)
            else:
                continue
            for key in keys:
                first, last = self._days.get(key, (day, day))
                self._days[key] = min(first, day), max(last, day)

    def overlap_with(self, other: "Coverage") -> Question | None:
        """Tickets count once wherever they stand. A sheet of another layout may be dated by the month."""
        cut = 10 if self._targets == other._targets else 7
        for (name, measure, ticketed), (first, last) in self._days.items():
            for theirs in ((name, measure, False), *([] if ticketed else [(name, measure, True)])):
                days = other._days.get(theirs)
                if days and first[:cut] <= days[1][:cut] and days[0][:cut] <= last[:cut]:
                    return self._question(other._sheet)
        return None

    def _question(self, other: str) -> Question:
        text = (
            f"Sheets {quoted(other)} and {quoted(self._sheet)} cover the same time, and have rows with no ticket."
            " If one sums up or repeats the other, do not import it. Does each have records of its own?"
        )
        flag = f'--all-sheets if each does, or else --skip-sheet "{self._sheet}" or --sheet "{self._sheet}"'
        return Question("all_sheets", text, flag, ((True, "Yes: import both"),))
