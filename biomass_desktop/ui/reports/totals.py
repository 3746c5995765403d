"""Running totals for the chosen period, with plots."""

import functools

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QGridLayout

from biomass_desktop.accounting.amounts import known, shown
from biomass_desktop.accounting.quantities import QUANTITIES
from biomass_desktop.accounting.report import Report
from biomass_desktop.accounting.trace import is_estimated
from biomass_desktop.project.scale_house import plant_totals
from biomass_desktop.records.wording import counted
from biomass_desktop.ui.page import Page
from biomass_desktop.ui.reports import charts
from biomass_desktop.ui.reports.figures import FigureDialog
from biomass_desktop.ui.widgets.layout import MARGIN, Notice, card, column, label, row
from biomass_desktop.ui.widgets.messages import present
from biomass_desktop.ui.widgets.plots import Plot, key_markup
from biomass_desktop.ui.widgets.tile import Tile
from biomass_desktop.ui.workspace import Workspace

_TILES = {
    "loads": "Loads",
    "BM_T_W": "Green tons",
    "BM_T_D": "Bone dry tons",
    "V_FF": "Machine fuel, gallons",
    "VM": "Vehicle miles",
    "GHG_NET": "Net reduction, tons CO₂e",
}


class TotalsPage(Page):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.tiles = {key: Tile(title, clickable=True) for key, title in _TILES.items()}
        for key, tile in self.tiles.items():
            tile.setToolTip("Open this figure's equation and records")
            tile.clicked.connect(functools.partial(self._open, key))
        self.notice, self.plant = Notice(), Notice()
        self._tons, self._moisture = Plot("Dry tons by source"), Plot("Moisture over time")
        self._waterfall = Plot("From baseline to net reduction")
        self._tons_title, self._key = label(role="heading"), label(role="caption", wrap=True)
        self._key.setTextFormat(Qt.TextFormat.RichText)
        self._key.setAlignment(Qt.AlignmentFlag.AlignRight)
        tons = card("", row(self._tons_title, (self._key, 1)), (self._tons, 1))
        lower = row(
            (card("Moisture, % of green weight", (self._moisture, 1)), 2),
            (card("From baseline to net, tons CO₂e", (self._waterfall, 1)), 3),
        )
        self._tiles = QGridLayout()
        self._lay_tiles(len(self.tiles))
        self.setLayout(column(self._tiles, self.plant, self.notice, (tons, 4), (lower, 5), margin=MARGIN))

    def _lay_tiles(self, across: int) -> None:
        for index, tile in enumerate(self.tiles.values()):
            self._tiles.addWidget(tile, *divmod(index, across))
            self._tiles.setColumnStretch(index, int(index < across))

    def minimumSizeHint(self) -> QSize:
        """It can be as narrow as two rows of tiles, even while they stand in one."""
        return QSize(0, super().minimumSizeHint().height())

    def resizeEvent(self, event: QResizeEvent) -> None:
        one_row = sum(tile.minimumSizeHint().width() + MARGIN for tile in self.tiles.values())
        self._lay_tiles(len(self.tiles) // (1 if self.width() >= one_row else 2))

    def refresh(self) -> None:
        report = self.project.report(self.workspace.period)
        for key, (note, estimated) in _notes(report).items():
            self.tiles[key].show_amount(report[key], QUANTITIES[key].places, note, estimated)
        self.plant.say(_whole_plant(plant_totals.of_period(self.project, report.period)))
        if report.missing:
            self.notice.say(f"The totals are incomplete. {' '.join(report.missing[:6])} See the Setup desk.", "error")
        elif not any(month.has_records for month in report.months):
            self.notice.say(
                f"Nothing is recorded in {report.period.name}. Choose another period at the top,"
                " enter loads at the scale house, or import a table from the File menu."
            )
        else:
            self.notice.say(report.why_negative, "warning")

        timeline = charts.timeline(self.project, report)
        self._tons_title.setText(f"Bone dry tons by {timeline.step} and source")
        key = key_markup(list(timeline.colours.items()))
        self._key.setText(f"{key} &nbsp; Hatched or hollow: estimated" if key else "")
        charts.draw_tons(self._tons, timeline)
        charts.draw_moisture(self._moisture, timeline)
        charts.draw_waterfall(self._waterfall, report)

    def _open(self, key: str) -> None:
        present(FigureDialog(self, self.workspace, key))


def _whole_plant(plant: plant_totals.PlantTotals) -> str:
    if not plant.is_more_than_project:
        return ""
    dry = f"{'about ' * plant.estimated}{shown(plant.dry)} bone dry tons"
    others = f" Not in these figures: {' and '.join(plant.others)}." * bool(plant.others)
    return f"The whole plant took in {counted(plant.loads, 'load')}: {shown(plant.wet)} green tons, {dry}.{others}"


def _notes(report: Report) -> dict[str, tuple[str, bool]]:
    """The line under each figure, and whether the figure rests in part on estimates."""

    def share(key: str) -> tuple[str, bool]:
        estimated = known(report[key])
        return (
            "" if estimated is None else f"{shown(estimated, 0)}% estimated" if estimated else "None estimated"
        ), bool(estimated)

    ineligible = report["ineligible_loads"]
    linked = any(line.linked for month in report.months for line in month.sources)
    fuel_estimated = any(line.estimated_gallons for line in report.machines)
    any_estimate = is_estimated(report, "GHG_NET")
    tonnes, moisture = known(report["GHG_NET_TONNES"]), known(report["M"])
    return {
        "loads": (f"and {shown(ineligible, 0)} not eligible{' or linked' * linked}" if ineligible else "", False),
        "BM_T_W": ("" if moisture is None else f"at {shown(moisture, 1)}% moisture", False),
        "BM_T_D": share("X_EST_TONS"),
        "V_FF": (f"in {shown(report['T_FF'], 1)} hours", fuel_estimated),
        "VM": share("X_EST_MILES"),
        "GHG_NET": ("" if tonnes is None else f"{shown(tonnes)} metric tonnes", any_estimate),
    }
