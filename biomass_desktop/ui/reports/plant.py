"""The totals of a plant's file that is no carbon project."""

from decimal import Decimal

from biomass_desktop.accounting.amounts import shown
from biomass_desktop.project.scale_house import plant_totals
from biomass_desktop.ui.page import Page
from biomass_desktop.ui.widgets.layout import MARGIN, card, column, row
from biomass_desktop.ui.widgets.table import Cell, Heading, Table, figure
from biomass_desktop.ui.widgets.tile import Tile
from biomass_desktop.ui.workspace import Workspace

_FIGURES = ("Loads", "Green tons", "Bone dry tons")


class PlantTotalsPage(Page):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.tiles = [Tile(title) for title in (*_FIGURES, "Rejected loads", "Outbound loads")]
        headings = [Heading("Source"), *(Heading(title, True) for title in _FIGURES), Heading("Passed on to")]
        self.table = Table("By source", headings, "Nothing came in during this period. Choose another at the top.")
        tiles = row(*((tile, 1) for tile in self.tiles))
        self.setLayout(column(tiles, (card("By source", (self.table, 1)), 1), margin=MARGIN))

    def refresh(self) -> None:
        whole = plant_totals.of_period(self.project, self.workspace.period)
        loads, wet, dry, rejected, outbound = self.tiles
        loads.show_amount(Decimal(whole.loads), 0)
        wet.show_amount(whole.wet, 2)
        dry.show_amount(whole.dry, 2, "Some loads have no sample" * whole.estimated, whole.estimated)
        rejected.show_amount(Decimal(whole.rejected), 0)
        outbound.show_amount(Decimal(whole.outbound), 0, f"{shown(whole.outbound_tons)} tons" * bool(whole.outbound))
        self.table.show_rows(list(map(_row, plant_totals.by_source(self.project, self.workspace.period))))


def _row(source: plant_totals.SourceTotals) -> list[Cell | str]:
    tons = figure(source.wet), figure(source.dry, estimated=source.estimated)
    return [source.name, figure(Decimal(source.loads), 0), *tons, source.linked_to]
