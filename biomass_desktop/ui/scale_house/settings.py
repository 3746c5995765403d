"""Ticket settings: what the project's tickets say, and how this computer prints them."""

from typing import TYPE_CHECKING

from PySide6.QtPrintSupport import QPrinterInfo
from PySide6.QtWidgets import QDialog, QVBoxLayout, QWidget

from biomass_desktop.errors import Refused
from biomass_desktop.project.scale_house import ticket_numbers
from biomass_desktop.project.scale_house.trips import SETTINGS_ID
from biomass_desktop.project.sync import people
from biomass_desktop.records.base import LIVE
from biomass_desktop.records.deliveries import Load
from biomass_desktop.records.ticket_settings import TicketSettings
from biomass_desktop.ui.scale_house.station import Station, set_station, station
from biomass_desktop.ui.widgets.editors import ChoiceEditor, FlagEditor, LineEditor
from biomass_desktop.ui.widgets.layout import MARGIN, button, column, label, row, scrolled
from biomass_desktop.ui.widgets.messages import present
from biomass_desktop.ui.widgets.record_form import RecordForm
from biomass_desktop.ui.workspace import Workspace

if TYPE_CHECKING:
    from biomass_desktop.ui.window import MainWindow

_PAPERS = {"Half letter": "half-letter", "80 mm roll": "80mm"}
_PREVIEW = "None: show a preview"


def ticket_settings(window: "MainWindow") -> None:
    present(TicketSettingsDialog(window, window.workspace))


def _captioned(title: str, editor: QWidget) -> tuple[QVBoxLayout, int]:
    editor.setAccessibleName(title)
    return column(label(title, "caption"), editor, gap=1), 1


class TicketSettingsDialog(QDialog):
    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent)
        self.setWindowTitle("Ticket settings")
        self._workspace, project = workspace, workspace.project
        here = station(project)
        self.weigher = LineEditor()
        self.weigher.setPlaceholderText(people.name(project))
        self.weigher.fill(here.weigher)
        self.paper = ChoiceEditor(_PAPERS)
        self.paper.setCurrentIndex(list(_PAPERS.values()).index(here.paper))
        printers = dict.fromkeys([_PREVIEW, *QPrinterInfo.availablePrinterNames(), here.printer or _PREVIEW])
        self.printer = ChoiceEditor(printers)
        self.printer.fill(here.printer or _PREVIEW)
        self.prints_each = FlagEditor("Print each ticket as it is saved")
        self.prints_each.setChecked(here.prints_each)

        self.form = RecordForm(workspace, TicketSettings)
        if (saved := project.get(TicketSettings, SETTINGS_ID)) and saved.state == LIVE:
            self.form.fill(saved.values)
        self._as_opened = self.form.typed()
        self.form.setEnabled(people.may_write(project, TicketSettings))
        editors = {"Weigher's name": self.weigher, "Paper": self.paper, "Ticket printer": self.printer}
        numbering = f"Its tickets are numbered {ticket_numbers.series(project)}-0001 and on."
        body = column(
            label("On this computer", "heading"),
            row(*(_captioned(title, editor) for title, editor in editors.items())),
            row(self.prints_each, None, label(numbering, "muted")),
            label("On every ticket of the project", "heading"),
            self.form,
            None,
        )
        save = button("Save", self._save, primary=True)
        save.setDefault(True)
        self.setLayout(column((scrolled(body), 1), row(None, button("Cancel", self.reject), save), margin=MARGIN))
        self.resize(680, min(body.sizeHint().height() + 90, self.screen().availableSize().height() - 70))
        self.weigher.setFocus()

    def _save(self) -> None:
        project, printer = self._workspace.project, self.printer.typed()
        changed = {name: text for name, text in self.form.typed().items() if text != self._as_opened[name]}
        try:
            name = Load.clean({"weigher": self.weigher.typed()}).get("weigher", "")
            paper = _PAPERS[self.paper.typed()]
            with self._workspace.changing() as change:
                saved = change.get(SETTINGS_ID)
                if changed and saved and saved.state == LIVE:
                    change.correct(SETTINGS_ID, changed, "Ticket settings changed")
                elif changed:
                    change.add(TicketSettings, changed)
                set_station(
                    project, Station(name, paper, printer * (printer != _PREVIEW), self.prints_each.isChecked())
                )
        except Refused as refusal:
            self.form.refuse(refusal)
        else:
            self.accept()
