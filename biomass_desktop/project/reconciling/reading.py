"""Somebody else's list of tickets, read as an import would read it. Nothing is saved."""

import dataclasses
from collections import defaultdict
from typing import NamedTuple

from biomass_desktop.accounting import weights
from biomass_desktop.accounting.reconciling import Entry
from biomass_desktop.progress import Progress
from biomass_desktop.records.deliveries import Load, Sample
from biomass_desktop.records.fleet import Vehicle
from biomass_desktop.records.parsing import name_key
from biomass_desktop.records.setup import Setup
from biomass_desktop.spreadsheets.choices import Choices, Unsettled
from biomass_desktop.spreadsheets.import_result import ImportResult
from biomass_desktop.spreadsheets.readers.table_file import TableFile
from biomass_desktop.spreadsheets.table import ImportedTable

_ANY_SOURCE = "Not named on the list"


class TheirList(NamedTuple):
    reading: ImportResult  # its columns, questions and problems
    entries: list[Entry]
    notes: list[str]

    @property
    def is_read(self) -> bool:
        return not self.reading.questions and not self.reading.bad_rows


def read_list(file: TableFile, setup: Setup, choices: Choices, progress: Progress) -> TheirList:
    """Its names need not be the project's, and it need not name sources at all."""
    choices = dataclasses.replace(choices, create_names=True, fill={"source": _ANY_SOURCE, **choices.fill})
    try:
        table = ImportedTable(file, Load, setup, choices, progress)
    except Unsettled as unsettled:
        return TheirList(ImportResult(questions=[unsettled.question]), [], [])
    if table.outcome.questions:
        return TheirList(table.outcome, [], [])
    strangers: dict[str, str] = {}
    plates = {_plate(one.plate): id_ for id_, one in setup.vehicles.items() if one.plate}

    def stand_in(kind: str, name: str, **_: str) -> str:
        if kind == Vehicle.KIND and _plate(name) in plates:
            return plates[_plate(name)]
        strangers[id_ := f"{kind}:?{name_key(name)}"] = name
        return id_

    rows = [row for some in table.entries(stand_in) for row in some]
    sampled = {row.row: row.record.moisture for row in rows if isinstance(row.record, Sample)}
    entries, sources_named = [], _sources_by_name(setup)
    for row in rows:
        if isinstance(load := row.record, Load):
            dry = weights.own_dry_tons(load, load.wet_tons)
            if (moisture := sampled.get(row.row)) is not None:
                dry = weights.dry_tons(load.wet_tons, [moisture], None)
            truck = strangers.get(load.truck) or setup.name(load.truck)
            known = dataclasses.replace(load, truck="") if load.truck in strangers else load
            source = strangers.get(load.source) or setup.name(load.source)
            may_be_from = sources_named.get(name_key(source), frozenset())
            source = "" if source == _ANY_SOURCE else source
            entries.append(Entry(known, dry, truck=truck, row=row.row, source=source, may_be_from=may_be_from))
    notes = list(table.outcome.all_notes())
    if others := [name for name in file.sheet_names() if name != table.outcome.sheet]:
        notes.append(f"Only the sheet {table.outcome.sheet} was read, and not: {', '.join(others)}.")
    return TheirList(table.outcome, entries, notes)


def _sources_by_name(setup: Setup) -> dict[str, frozenset[str]]:
    """A plant's list may name the supplier where the project names the source."""
    found: dict[str, frozenset[str]] = defaultdict(frozenset)
    for id_, source in setup.sources.items():
        for name in filter(None, (source.name, source.supplier)):
            found[name_key(name)] |= {id_}
    return found


def _plate(text: str) -> str:
    return name_key(text).replace("-", "")
