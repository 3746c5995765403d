"""Choosing what to export, and where to."""

import itertools
from pathlib import Path
from typing import NamedTuple

from PySide6.QtWidgets import QDialog, QRadioButton, QWidget

from biomass_desktop.files import file_name
from biomass_desktop.progress import Progress
from biomass_desktop.project import Project
from biomass_desktop.project.spreadsheets import exporting
from biomass_desktop.records.period import Period
from biomass_desktop.ui.tasks import on_own_connection, run_task
from biomass_desktop.ui.widgets.editors import ChoiceEditor
from biomass_desktop.ui.widgets.layout import MARGIN, button, column, label, row
from biomass_desktop.ui.widgets.messages import file_to_save, folder_to_use
from biomass_desktop.ui.workspace import Workspace

_KINDS = {".xlsx": "Workbooks", ".toml": "Setup files", ".db": "SQLite databases"}


class _Export(NamedTuple):
    title: str
    about: str
    suffix: str  # empty for a folder
    has_period: bool = False
    is_blank: bool = False


_EXPORTS = (
    _Export("Workbook", "Forms B and C as live formulas over the records and factors.", ".xlsx", has_period=True),
    _Export(
        "CSV files", "The records and the setup, in a new folder. They can be imported again.", "", has_period=True
    ),
    _Export("Database", "The records and their worked-out tons, for Power BI or SQL.", ".db", has_period=True),
    _Export("Blank tables", "A workbook to fill in and import, with this project's names.", ".xlsx", is_blank=True),
    _Export("Setup", "Form A, parameters, sources and fleet, to start another project from.", ".toml"),
)


class ExportDialog(QDialog):
    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export")
        self._workspace = workspace
        year = Period.parse(workspace.period.last[:4])
        self._periods: dict[str, Period | None] = {each.name: each for each in (workspace.period, year)}
        self._periods["The whole project"] = None
        self.period = ChoiceEditor(self._periods)
        self.period.setAccessibleName("Period")
        self._radios = {QRadioButton(each.title): each for each in _EXPORTS}
        options = []
        for radio, each in self._radios.items():
            radio.toggled.connect(lambda: self.period.setEnabled(self._chosen().has_period))
            about = label(each.about, "muted")
            about.setIndent(22)
            options.append(column(radio, about, gap=0))
        save = button("Export…", self._export, primary=True)
        save.setDefault(True)
        buttons = row(None, button("Cancel", self.reject), save)
        self.setLayout(column(*options, row(label("Period"), (self.period, 1)), buttons, margin=MARGIN, gap=12))
        next(iter(self._radios)).setChecked(True)

    def _chosen(self) -> _Export:
        return next((each for radio, each in self._radios.items() if radio.isChecked()), _EXPORTS[0])

    def _export(self) -> None:
        chosen, period = self._chosen(), self._periods[self.period.typed()]
        part = str(period or "all").replace("..", " to ") if chosen.has_period else chosen.title.lower()
        name = file_name(f"{self._workspace.project.path.stem} {part}")
        if not (out := self._destination(chosen, name)):
            return

        def work(project: Project, progress: Progress) -> list[Path]:
            if chosen.is_blank:
                return exporting.export_templates(project, out)
            return exporting.export(project, period, out, progress)

        def done(_written: list[Path]) -> None:
            self._workspace.tell(f"Exported to {out}.")
            self.accept()

        run_task(self, "Exporting", on_own_connection(self._workspace.project, work), done)

    def _destination(self, chosen: _Export, name: str) -> Path | None:
        if chosen.suffix:
            path = file_to_save(self, "Export", name + chosen.suffix, f"{_KINDS[chosen.suffix]} (*{chosen.suffix})")
            return path if not path or path.suffix.lower() == chosen.suffix else Path(f"{path}{chosen.suffix}")
        if not (parent := folder_to_use(self, "Where to make the folder of CSV files")):
            return None
        folders = (parent / (name if number == 1 else f"{name} ({number})") for number in itertools.count(1))
        return next(folder for folder in folders if not folder.exists())
