"""The week at a glance: each day's hours and miles, the days that are missing, and tons per grinder hour."""

import datetime as dt
import functools
import textwrap
from collections.abc import Sequence

from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtGui import QKeySequence, QShortcut, QShowEvent
from PySide6.QtWidgets import QHeaderView, QWidget

from biomass_desktop.accounting.amounts import known, shown
from biomass_desktop.project.landing.day_sheet import fleet
from biomass_desktop.project.landing.readings import day_name
from biomass_desktop.project.landing.week import (
    ALL_LANDINGS,
    NEEDS_ATTENTION,
    SAVED,
    WEEK,
    Week,
    Work,
    day_to_show,
    landing_key,
    landings_in_week,
    own_landing,
    week_of,
)
from biomass_desktop.records.fleet import Hours, Machine, MeterEntry
from biomass_desktop.records.selection import Selection
from biomass_desktop.ui.landing.day_bar import step_buttons, within_calendar
from biomass_desktop.ui.landing.footer import ADJUSTED
from biomass_desktop.ui.landing.rows import unsaved_days
from biomass_desktop.ui.page import Page
from biomass_desktop.ui.widgets.editors import ChoiceEditor
from biomass_desktop.ui.widgets.layout import MARGIN, button, column, label, row, set_tone
from biomass_desktop.ui.widgets.messages import explaining
from biomass_desktop.ui.widgets.table import Cell, Heading, Table, figure
from biomass_desktop.ui.widgets.tile import Tile
from biomass_desktop.ui.workspace import Workspace

Units = Sequence[tuple[type[MeterEntry], str, str]]  # the kind of its entries, its id and its name
_HINT = "Choose a day to open its sheet. For a day with no work, type 0 hours."


class WeekPage(Page):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.setProperty("large", True)
        self.day = day_to_show(self.project, workspace.period, dt.date.today())
        self.title, self.gaps = label(role="title"), label(role="name")
        self._this_week = button("This week", lambda: self.turn_to(dt.date.today()))
        self._fill = button("", lambda: self._open(self.week.missing[0]), primary=True)
        self._fill.setAutoDefault(True)  # Enter presses it
        steps = step_buttons("week", lambda weeks: self.turn_to(self.day + weeks * WEEK))
        top = row(*steps, self.title, self._this_week, None, self.gaps, self._fill, button("Print…", self._print))
        QShortcut(QKeySequence.StandardKey.Print, self, self._print)
        self._chosen_landing: str | None = None  # until one is chosen, it is this computer's own
        self._unsaved = unsaved_days(self.project.id)
        self.landing = ChoiceEditor()
        self.landing.setAccessibleName("Landing")
        self.landing.setMinimumContentsLength(14)
        self.landing.edited.connect(self._choose_landing)

        self.tons, self.hours = Tile("Green tons hauled"), Tile("Grinder hours")
        self.rate, self.fuel = Tile("Green tons per grinder hour"), Tile("Fuel, gallons")
        tiles = row(*((tile, 1) for tile in (self.tons, self.hours, self.rate, self.fuel)))
        self.grinder = ChoiceEditor()
        self.grinder.setAccessibleName("The grinder")
        self.grinder.setMinimumContentsLength(18)
        self._which = QWidget()
        question = label("Which machine is the grinder?")
        self._which.setLayout(row(question, self.grinder, button("That one", self._mark_grinder), None))

        self.table = Table("The week, day by day")
        self.table.setSortingEnabled(False)
        self.table.setProperty("role", "week")
        self.table.setCursor(Qt.CursorShape.PointingHandCursor)
        self.table.verticalHeader().setMinimumSectionSize(self.fontMetrics().height() + 7)
        self.table.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.table.setMinimumHeight(self.table.verticalHeader().minimumSectionSize() * 9 + 70)
        columns = self.table.horizontalHeader()
        columns.setStretchLastSection(False)
        columns.setMinimumSectionSize(self.fontMetrics().horizontalAdvance("✓ Saved") + 36)
        self.table.clicked.connect(self._open_row)
        self.table.activated.connect(self._open_row)
        self._hint = label(role="muted", wrap=True)
        self.setLayout(box := column(top, self._which, (self.table, 1), row((self._hint, 1), self.landing), tiles))
        box.setContentsMargins(MARGIN, 8, MARGIN, 8)
        workspace.period_changed.connect(self._follow_the_period)

    def turn_to(self, day: dt.date) -> None:
        self.day = within_calendar(day)
        self.invalidate()

    def _follow_the_period(self) -> None:
        self.turn_to(day_to_show(self.project, self.workspace.period, dt.date.today()))

    def showEvent(self, event: QShowEvent) -> None:
        """Typing on the day sheet changes no record, so nothing else would refresh this page."""
        before, self._unsaved = self._unsaved, unsaved_days(self.project.id)
        super().showEvent(event)
        if before != self._unsaved:
            self.invalidate()

    def _offer_landings(self) -> str:
        """Returns the one to show, which is blank for all."""
        landings = landings_in_week(self.project, self.day)
        if (landing := self._chosen_landing) is None:
            landing = own_landing(self.project, self.day, landings)
        if landing:
            landings = [landing, *(name for name in landings if landing_key(name) != landing_key(landing))]
        self.landing.offer([ALL_LANDINGS, *sorted(landings, key=str.casefold)])
        self.landing.fill(landing or ALL_LANDINGS)
        self.landing.setVisible(bool(landing or landings[1:]))
        return landing

    def _choose_landing(self) -> None:
        self._chosen_landing = self.landing.typed() if self.landing.currentIndex() else ""
        self.invalidate()

    def _print(self) -> None:
        from biomass_desktop.project.landing.week_report import week_pdf
        from biomass_desktop.ui.widgets.pdf_preview import preview

        with explaining(self):
            preview(self, "The week", [week_pdf(self.project, self.week)])

    def focus_first(self) -> None:
        (self._fill if self._fill.isVisible() else self.table).setFocus()

    def refresh(self) -> None:
        today = dt.date.today()
        self.week = week = week_of(self.project, self.day, today, self._offer_landings(), self._unsaved)
        self.title.setText(week.title)
        self._hint.setText(
            f"Not included: {week.without_landing} with no landing named." if week.without_landing else _HINT
        )
        set_tone(self._hint, "warning" if week.without_landing else "")
        self._this_week.setVisible(today not in week.days)
        count = len(week.missing)
        self.gaps.setText(f"{count} {'day is' if count == 1 else 'days are'} missing" if count else "")
        set_tone(self.gaps, "error")
        self._fill.setText(f"Fill in {day_name(week.missing[0])}" if count else "")
        self._fill.setVisible(bool(count) and not self.workspace.read_only)
        self._show_tiles(week)
        names = self.project.setup.names(Machine.KIND).values()
        self.grinder.offer(["", *names])
        if not self.grinder.typed():
            self.grinder.fill(next((name for name in names if "grinder" in name.lower()), ""))
        self._which.setVisible(bool(names) and not week.grinders and not self.workspace.read_only)

        units = [(kind, id_, unit.name) for kind, id_, unit in fleet(self.project) if week.whole.of(id_).entries]
        line = functools.partial(_figures, week, units)
        rows = [[Cell(day_name(day)), _state(week, day), *line(work)] for day, work in week.days.items()]
        rows.append([cell._replace(style=cell.style or "bold") for cell in (Cell("Week"), Cell(""), *line(week.whole))])
        machines = [week.whole.of(id_) for kind, id_, _ in units if kind is Hours]
        rates = [figure(one.per_hour(one.green_tons), 1, style="muted") for one in machines]
        if any(rate.text for rate in rates):
            rows.append([Cell("Tons per hour", style="muted"), Cell(""), *rates])
        self.table.show_rows(rows, _headings(week, units))
        self.table.horizontalHeader().setSectionResizeMode(1, QHeaderView.ResizeMode.Stretch)

    def _show_tiles(self, week: Week) -> None:
        whole, grinders = week.whole, week.whole.of(*week.grinders)
        dry = f"{'≈ ' * whole.dry_estimated}{shown(whole.dry_tons, 1)} BDT"
        loads = f"{whole.loads} {'load' if whole.loads == 1 else 'loads'}, {dry}"
        self.tons.show_amount(whole.green_tons, 1, loads if whole.hauled else "No tickets on this computer yet")
        everyone = f"{shown(whole.of_kind(Hours).worked, 1)} on all machines"
        self.hours.show_amount(grinders.worked if week.grinders else None, 1, everyone)
        if (dry_rate := grinders.per_hour(whole.dry_tons)) is not None:
            note = f"{'≈ ' * whole.dry_estimated}{shown(dry_rate, 1)} BDT per hour"
            note += "; hours are missing" * any(week.days[day].hauled for day in week.missing)
        else:
            note = "Needs both hours and loads" if week.grinders else "No machine is marked as the grinder"
        self.rate.show_amount(grinders.per_hour(whole.green_tons), 1, note)
        gallons, tons = known(whole.gallons), known(whole.dry_tons)
        notes = [f"{shown(gallons / tons, 2)} per BDT"] if gallons and tons else []
        if adjusted := [day_name(day) for day, work in week.days.items() if work.gallons_adjusted]:
            notes.append(f"{ADJUSTED}, on {', '.join(adjusted)}")
        self.fuel.show_amount(whole.gallons, 0, ". ".join(notes), whole.gallons_estimated)

    def _mark_grinder(self) -> None:
        if machine := self.project.setup.id_of(Machine.KIND, self.grinder.typed()):
            with explaining(self), self.workspace.changing() as change:
                change.correct(machine, {"use": "grinder"}, "Marked as the grinder")
        else:
            self.grinder.showPopup()

    def _open_row(self, index: QModelIndex) -> None:
        if index.row() < len(self.week.days):
            self._open(list(self.week.days)[index.row()])

    def _open(self, day: dt.date) -> None:
        self.workspace.go("day", Selection(Hours, days=(day, day)))


def _state(week: Week, day: dt.date) -> Cell:
    state = week.state(day)
    if state in NEEDS_ATTENTION:
        return Cell(state, style="error", tip="Choose this day to finish its sheet")
    return Cell(f"✓ {state}", style="good") if state == SAVED else Cell(state, style="muted")


def _headings(week: Week, units: Units) -> list[Heading]:
    numbers = [
        *(textwrap.fill(f"{name}, {kind.AMOUNT}", max(10, len(name) // 2 + 7)) for kind, _, name in units),
        "Fuel,\ngallons",
        "Loads",
        "Green\ntons",
    ]
    numbers += ["Tons per\ngrinder hour"] * bool(week.grinders)
    return [Heading("Day"), Heading("Sheet"), *(Heading(title, numeric=True) for title in numbers)]


def _figures(week: Week, units: Units, work: Work) -> list[Cell]:
    own = [(kind, work.of(id_)) for kind, id_, _ in units]
    fuel = figure(work.gallons if work.entries else None, 0, estimated=work.gallons_estimated)
    return [
        *(figure(one.worked if one.entries else None, 1 if kind is Hours else 0) for kind, one in own),
        fuel._replace(tip=fuel.tip or ADJUSTED) if work.gallons_adjusted else fuel,
        figure(work.loads or None, 0),
        figure(work.green_tons if work.hauled else None, 1),
        *[figure(work.of(*week.grinders).per_hour(work.green_tons), 1)] * bool(week.grinders),
    ]
