"""The day's totals and its month's, under the day sheet."""

import datetime as dt

from PySide6.QtWidgets import QWidget

from biomass_desktop.accounting.amounts import shown
from biomass_desktop.accounting.trace import trace
from biomass_desktop.project import Project
from biomass_desktop.project.landing.week import logged
from biomass_desktop.records.fleet import Hours, Mileage
from biomass_desktop.records.period import Period, month_of
from biomass_desktop.ui.widgets.layout import row
from biomass_desktop.ui.widgets.tile import Tile

ADJUSTED = "Includes a fill's adjustment of earlier estimates"


class DayTotals(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.hours, self.miles, self.fuel = Tile("Day's machine hours"), Tile("Day's miles"), Tile("Day's gallons")
        self.net = Tile("Month's net, tons CO₂e")
        self.setLayout(row(*((tile, 1) for tile in (self.hours, self.miles, self.fuel, self.net))))

    def show_day(self, project: Project, day: dt.date) -> None:
        period = Period.month(month_of(day))
        month = logged(project, period.first_day, period.last_day)
        own, within = month.on(day), f"in {day:%B}"
        for tile, kind, places in ((self.hours, Hours, 1), (self.miles, Mileage, 0)):
            tile.show_amount(own.of_kind(kind).worked, places, f"{shown(month.of_kind(kind).worked, places)} {within}")
        estimate = "≈ " * month.gallons_estimated
        note = f"{estimate}{shown(month.gallons, 0)} {within}" + f". {ADJUSTED}" * own.gallons_adjusted
        self.fuel.show_amount(own.gallons, 0, note, own.gallons_estimated)
        report = project.report(period)
        note = f"from {shown(report['loads'], 0)} loads {within}" if report["loads"] else f"No loads here yet {within}"
        note = "See Reports for what is missing" if report.missing else note
        self.net.show_amount(report["GHG_NET"], 2, note, trace(report, "GHG_NET").estimated)
