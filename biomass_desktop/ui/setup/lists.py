"""Sources with their shares, and the fleet."""

from biomass_desktop.records.fleet import Machine, Vehicle
from biomass_desktop.records.selection import Selection
from biomass_desktop.records.sources import Shares, Source
from biomass_desktop.ui.page import Page
from biomass_desktop.ui.records.page import RecordsPage
from biomass_desktop.ui.widgets.layout import MARGIN, column
from biomass_desktop.ui.workspace import Workspace


class _Sections(Page):
    def __init__(self, workspace: Workspace, *sections: RecordsPage) -> None:
        super().__init__(workspace)
        self.sections = {section.kind: section for section in sections}
        self.setLayout(column(*((section, 1) for section in sections), margin=MARGIN, gap=MARGIN))

    def show_records(self, selection: Selection) -> None:
        self.sections[selection.kind].show_records(selection)

    def focus_first(self) -> None:
        next(iter(self.sections.values())).add_button.setFocus()


class SourcesPage(_Sections):
    def __init__(self, workspace: Workspace) -> None:
        start = (
            "Start here: add each place that biomass comes from, and how it would have been disposed of.\n"
            "Then list the machines and trucks under Fleet, and fill in Form A."
        )
        later = "If a source's disposal practice changes, add its new shares here. Earlier months keep the old shares."
        sections = (
            RecordsPage(workspace, Source, start, "Sources"),
            RecordsPage(workspace, Shares, later, "Later shares"),
        )
        super().__init__(workspace, *sections)


class FleetPage(_Sections):
    def __init__(self, workspace: Workspace) -> None:
        machines = "Add each grinder, excavator and loader, at the landing or at the plant."
        vehicles = "Add each chip van, and the crew, water, service and low-bed trucks."
        super().__init__(
            workspace,
            RecordsPage(workspace, Machine, machines, "Machines"),
            RecordsPage(workspace, Vehicle, vehicles, "Vehicles"),
        )
