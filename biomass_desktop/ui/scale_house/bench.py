"""The moisture bench: samples in the oven, loads with no sample, and the laboratory's heating values."""

import datetime as dt

from PySide6.QtGui import QKeySequence

from biomass_desktop.accounting.amounts import shown
from biomass_desktop.project.scale_house import bench
from biomass_desktop.records.base import Saved
from biomass_desktop.records.deliveries import HeatingValue, Load, Sample
from biomass_desktop.records.period import Period, month_name
from biomass_desktop.records.setup import Setup
from biomass_desktop.ui.page import EntryPage
from biomass_desktop.ui.records.dialogs import NewRecordDialog, void_or_restore
from biomass_desktop.ui.scale_house.key_form import key_in, link_lists
from biomass_desktop.ui.scale_house.sample_form import SampleForm
from biomass_desktop.ui.widgets.layout import MARGIN, button, card, column, label, row, set_tone
from biomass_desktop.ui.widgets.messages import present
from biomass_desktop.ui.widgets.table import Cell, Heading, Table, figure
from biomass_desktop.ui.workspace import Workspace

# Last week's loads stay on the list when the month turns.
_LOOK_BACK = dt.timedelta(days=7)
_OVEN = (Heading("Ticket"), Heading("Date"), Heading("Wet (g)", True), Heading("Pan (g)", True), Heading("Note"))
_LOADS = (Heading("Ticket"), Heading("Date"), Heading("Truck"), Heading("Green tons", True), Heading("Source"))


class BenchPage(EntryPage):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._samples: list[Saved[Sample]] = []
        self._loads: list[Saved[Load]] = []
        self.form = SampleForm(workspace)
        self.oven = Table("Samples in the oven", _OVEN, "The oven is empty. Save a wet weight to add a sample.")
        self.unsampled = Table("Loads with no sample", _LOADS, "No load is waiting for a sample.")
        self.oven.activated.connect(self._take_sample)
        self.unsampled.activated.connect(self._take_load)
        link_lists(self, (self.oven, self.unsampled), self.catch_up)
        key_in(self.oven, QKeySequence.StandardKey.Delete, self._void_sample)
        self._oven_heading, self._loads_heading = label(role="heading"), label(role="heading", wrap=True)
        self.heating_value = label(wrap=True)
        lab = button("Add a lab result…", self._add_heating_value)
        lab.setEnabled(not workspace.read_only)

        entry = card("Moisture sample", self.form)
        heating = card("Heating value", self.heating_value, row(lab, None))
        for each in (entry, heating):
            each.setMinimumWidth(340)
            each.setMaximumWidth(430)
        lists = column(self._oven_heading, (self.oven, 2), self._loads_heading, (self.unsampled, 3), gap=6)
        self.setLayout(box := row((column(entry, heating, None), 4), (lists, 7), gap=12))
        box.setContentsMargins(MARGIN, 8, MARGIN, 8)

    @property
    def _days(self) -> tuple[dt.date, dt.date]:
        return self.workspace.period.first_day - _LOOK_BACK, self.workspace.period.last_day

    def refresh(self) -> None:
        with self.project.snapshot():
            drying, waiting = bench.count_in_the_oven(self.project), bench.count_unsampled(self.project, *self._days)
            self._show_heating_value(self.workspace.period)
        self._oven_heading.setText(f"In the oven: {_count(drying)}")
        self._loads_heading.setText(f"Loads with no sample since {self._days[0]}: {_count(waiting)}")
        self.refresh_rows(later=self.form.is_saving)

    def show_rows(self) -> None:
        setup = self.project.setup
        self._samples, self._loads = bench.in_the_oven(self.project), bench.unsampled(self.project, *self._days)
        samples, loads = (one.record for one in self._samples), (one.record for one in self._loads)
        self.oven.show_rows(
            [
                [_subject(one, setup), str(one.date), figure(one.wet_g, None), figure(one.pan_g, None), one.note]
                for one in samples
            ]
        )
        self.unsampled.show_rows(
            [
                [
                    _ticket(one.ticket),
                    str(one.date),
                    setup.name(one.truck),
                    figure(one.wet_tons),
                    setup.name(one.source),
                ]
                for one in loads
            ]
        )

    def _show_heating_value(self, period: Period) -> None:
        account = self.project.report(Period.month(period.last)).months[0]
        own = account.hhv_month == period.last
        lead = "" if own else f"{month_name(period.last)} has no lab result of its own. "
        self.heating_value.setText(f"{lead}In use: {shown(account.hhv.value, 0)} Btu/dry lb. {account.hhv.source}.")
        set_tone(self.heating_value, "" if own else "warning")
        self.heating_value.setVisible(not self.project.setup.is_plant_only)

    def focus_first(self) -> None:
        self.form.focus(self.form.first_field)

    def _take_sample(self) -> None:
        if (place := self.oven.chosen()) is not None:
            self.form.take_sample(self._samples[place])

    def _take_load(self) -> None:
        if (place := self.unsampled.chosen()) is not None:
            self.form.take_load(self._loads[place])

    def _void_sample(self) -> None:
        if not self.workspace.read_only and (place := self.oven.chosen()) is not None:
            void_or_restore(self, self.workspace, self._samples[place])

    def _add_heating_value(self) -> None:
        present(NewRecordDialog(self, self.workspace, HeatingValue))


def _ticket(number: str) -> Cell:
    return Cell(number) if number else Cell("No ticket", style="muted")


def _subject(sample: Sample, setup: Setup) -> Cell:
    if not sample.is_composite:
        return _ticket(sample.ticket)
    return Cell(f"{setup.name(sample.source)}, {sample.covers_from} to {sample.covers_to}", tip="A composite sample")


def _count(listed: int) -> str:
    return f"{listed} or more" if listed == bench.MOST_LISTED else str(listed)
