"""Running totals for the day, the month and the project."""

import datetime as dt
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QGridLayout, QSizePolicy

from biomass_desktop.accounting.amounts import NOT_SAMPLED, Amount, Missing, causes, shown, total
from biomass_desktop.accounting.month import SOURCE_TERMS, MonthAccount
from biomass_desktop.project import Project
from biomass_desktop.project.scale_house import plant_totals
from biomass_desktop.records.period import Period, month_of
from biomass_desktop.ui.widgets.layout import label, set_tone, tooltip

_Column = tuple[str, str, int]  # heading, key and decimals

_COLUMNS = (("Loads", "loads", 0), ("Green tons", "BM_T_W", 2), ("BDT", "BM_T_D", 2), ("Net tons CO₂e", "GHG_NET", 2))
_ESTIMATED = "BM_EST_D"
_KEYS = (*(key for _, key, _ in _COLUMNS), _ESTIMATED)
_ROWS = {"day": "Today", "month": "Month", "project": "Project"}
_PLANT_ROWS = {"plant day": "Plant, today", "plant month": "Plant, month"}
_ALL_ROWS = _ROWS | _PLANT_ROWS


class _Figure(NamedTuple):
    text: str
    spoken: str  # by a screen reader
    tip: str = ""
    tone: str = ""


class RunningTotals(QFrame):
    """Eligible loads only, as on Form C. Below them are the whole plant's, in a month in which they differ."""

    def __init__(self, project: Project) -> None:
        super().__init__()
        self._project = project
        self._month: MonthAccount | None = None
        self._others: tuple[str, Mapping[str, Amount]] = "", {}  # a month, and the sums of all the others
        self._on_show: dict[tuple[str, str], _Figure] = {}
        self.setProperty("role", "card")
        self.setAccessibleName("Running totals")
        grid = QGridLayout(self)
        grid.setContentsMargins(12, 6, 12, 8)
        grid.setVerticalSpacing(0)
        rows = _ALL_ROWS
        self.titles = {name: label(title, "muted") for name, title in rows.items()}
        self.figures = {(name, key): label(" ", "heading" * (name in _ROWS)) for name in rows for _, key, _ in _COLUMNS}
        for line, name in enumerate(rows, 1):
            grid.addWidget(self.titles[name], line, 0)
        self._headings = {key: label(heading, "caption") for heading, key, _ in _COLUMNS}
        for place, (_, key, _) in enumerate(_COLUMNS, 1):
            grid.setColumnStretch(place, 3 if key == "loads" else 5)
            for line, each in enumerate((self._headings[key], *(self.figures[name, key] for name in rows))):
                each.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
                each.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
                grid.addWidget(each, line, place)
        self._rows_shown: tuple[bool, bool] | None = None
        setup = project.setup
        self._show_rows(project=not setup.is_plant_only, plant=setup.is_plant_only or bool(setup.links))

    def show_day(self, day: dt.date) -> None:
        """The day's totals and its month's."""
        project, period = self._project, Period.month(month_of(day))
        with project.snapshot():
            lines, self._month = plant_totals.lines_of_day(project, day), project.report(period).months[0]
            month = plant_totals.of_lines(project, self._month.sources, period.first_day, period.last_day)
            is_plant_only = project.setup.is_plant_only
        eligible = [line for line in lines if line.eligible]
        self._show("day", {key: total(map(SOURCE_TERMS[key], eligible)) for key in _KEYS if key in SOURCE_TERMS})
        self._show("month", self._month.values)
        self.titles["day"].setText("Today" if day == dt.date.today() else str(day))
        self.titles["month"].setText(f"{day:%b %Y}")
        shows_plant = month.is_more_than_project or is_plant_only
        if shows_plant:
            self._show_plant("plant day", plant_totals.of_lines(project, lines, day, day))
            self._show_plant("plant month", month)
            self.titles["plant day"].setText(f"Plant, {self.titles['day'].text().lower()}")
            self.titles["plant month"].setText(f"Plant, {day:%b}")
        self._show_rows(project=not is_plant_only, plant=shows_plant)

    def _show_rows(self, *, project: bool, plant: bool) -> None:
        if self._rows_shown == (project, plant):
            return
        self._rows_shown = project, plant
        self._headings["GHG_NET"].setVisible(project)
        for name in _ALL_ROWS:
            for each in (self.titles[name], *(self.figures[name, key] for _, key, _ in _COLUMNS)):
                each.setHidden(not (project if name in _ROWS else plant))

    def _show_plant(self, name: str, plant: plant_totals.PlantTotals) -> None:
        """The plant has no CO₂e, so that place says what else crossed the scale."""
        amounts = {"loads": Decimal(plant.loads), "BM_T_W": plant.wet, "BM_T_D": plant.dry}
        self._show(name, {**amounts, _ESTIMATED: Decimal(plant.estimated)}, _COLUMNS[:-1])
        counts, others = {"rejected": plant.rejected, "outbound": plant.outbound}, " and ".join(plant.others)
        text = ", ".join(f"{count:,} {what}" for what, count in counts.items() if count)
        self._set(name, "GHG_NET", _Figure(text, f"{_PLANT_ROWS[name]}: {others}", others))

    def show_project(self, *, other_months_changed: bool = True) -> None:
        """Call `show_day` first."""
        if not (month := self._month):
            return
        if other_months_changed or self._others[0] != month.month:
            others = [each for each in self._project.report(self._project.span()).months if each.month != month.month]
            self._others = month.month, {key: total(each.values[key] for each in others) for key in _KEYS}
        self._show("project", {key: self._others[1][key] + month.values[key] for key in _KEYS})

    def _show(self, name: str, amounts: Mapping[str, Amount], columns: Sequence[_Column] = _COLUMNS) -> None:
        for heading, key, places in columns:
            amount, estimated = amounts.get(key), amounts[_ESTIMATED]
            rough = key in ("BM_T_D", "GHG_NET") and isinstance(amount, Decimal) and estimated != 0
            # Decimals give way once a total is so long that it would crowd the form.
            text = shown(amount, 0 if isinstance(amount, Decimal) and abs(amount) >= 10_000 else places)
            spoken = f"{_ALL_ROWS[name]}, {heading}: {'about ' * rough}{text}"
            tip = " ".join(causes(amount)) or "Estimated until each load has a sample" * rough
            tone = "error" if isinstance(amount, Missing) and amount != NOT_SAMPLED else ""
            self._set(name, key, _Figure("≈ " * rough + text, spoken, tip, tone))

    def _set(self, name: str, key: str, now: _Figure) -> None:
        """Only what has changed, as a clerk waits for this after every save."""
        figure, was = self.figures[name, key], self._on_show.get((name, key), _Figure(" ", ""))
        self._on_show[name, key] = now
        if now != was:
            figure.setText(now.text)
            figure.setAccessibleName(now.spoken)
        if (now.tip, now.tone) != (was.tip, was.tone):
            figure.setToolTip(tooltip(now.tip))
            set_tone(figure, now.tone)
