"""Importing a table of prices, from the Prices page or the File menu."""

import dataclasses
import functools

from PySide6.QtWidgets import QWidget

from biomass_desktop.project.payments.importing import import_prices
from biomass_desktop.records.parsing import AmbiguousDate
from biomass_desktop.spreadsheets.choices import Choices
from biomass_desktop.spreadsheets.readers.table_file import TableFile
from biomass_desktop.ui.widgets.messages import ask, choose, explaining, inform
from biomass_desktop.ui.workspace import Workspace

_MOST_LINES = 12  # of the summary
_ORDERS = {"Month first": "mdy", "Day first": "dmy"}


def offer_import(parent: QWidget, workspace: Workspace, table: TableFile, date_order: str = "") -> None:
    with explaining(parent):
        try:
            _offer(parent, workspace, table, Choices(date_order=date_order))
        except AmbiguousDate as error:
            again = functools.partial(offer_import, parent, workspace, table)
            question = f"{str(error).partition(' Write ')[0]} How does the table write its dates?"
            choose(parent, question, {verb: functools.partial(again, order) for verb, order in _ORDERS.items()})


def _offer(parent: QWidget, workspace: Workspace, table: TableFile, choices: Choices) -> None:
    trial = import_prices(workspace.project, table, choices, save=False)
    lines = trial.summary()
    text = "\n".join([*lines[:_MOST_LINES], *[f"And {len(lines) - _MOST_LINES:,} more."] * (len(lines) > _MOST_LINES)])

    def take() -> None:
        with explaining(parent), workspace.saving() as project:
            import_prices(project, table, dataclasses.replace(choices, apply_changes=bool(trial.changed)))
            workspace.tell(f"Imported {table.name}.")
        workspace.go("prices")

    if trial.new or trial.changed:
        ask(parent, text, "Import, and take the changes" if trial.changed else "Import", take)
    else:
        inform(parent, text)
