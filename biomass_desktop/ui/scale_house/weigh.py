"""The Weigh page: the entry form, the day's tickets, the yard and the running totals, side by side."""

import datetime as dt
import functools
from collections.abc import Callable

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QKeySequence, QPaintEvent, QShortcut
from PySide6.QtWidgets import QWidget

from biomass_desktop.errors import Refused
from biomass_desktop.records.base import MOVED, Record, Saved
from biomass_desktop.records.deliveries import Load
from biomass_desktop.records.period import Period, month_of
from biomass_desktop.records.selection import Selection
from biomass_desktop.records.setup import Setup
from biomass_desktop.ui import desks
from biomass_desktop.ui.page import Page
from biomass_desktop.ui.records.grid import RecordGrid
from biomass_desktop.ui.scale_house.key_form import key_in, link_lists
from biomass_desktop.ui.scale_house.live_scale import LiveScale
from biomass_desktop.ui.scale_house.station import print_ticket, station
from biomass_desktop.ui.scale_house.totals import RunningTotals
from biomass_desktop.ui.scale_house.weigh_form import WeighForm
from biomass_desktop.ui.scale_house.yard import Yard
from biomass_desktop.ui.widgets.layout import MARGIN, NEXT_FRAME_MS, button, card, column, label, row, set_tone, timer
from biomass_desktop.ui.widgets.messages import explaining
from biomass_desktop.ui.workspace import Workspace

_CLOCK_MS = 10_000
_MONTHS_AT_ONCE = 12
_COLUMNS = "ticket time truck net gross_lb tare_lb source status"


class WeighPage(Page):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._painted = False
        self._totalled: Setup | None = None  # the setup for which every month's account is worked out already
        self._issued = self._issued_news = ""  # the last load saved here, and what the form said of it
        self._issued_on = dt.date.today()
        self._of_other_days: list[str] = []  # saved here today, with an earlier day's date
        self.scale = LiveScale()
        self.form = form = WeighForm(workspace, self.scale)
        self.totals = RunningTotals(self.project)
        self.yard = Yard(workspace)
        self.tickets = RecordGrid(self.project, Load, "The day's tickets", columns=_COLUMNS)
        self._heading = label(role="heading")
        self._heading.setMinimumWidth(1)  # on a small screen, the buttons matter more
        self._lay_out()

        self._soon = timer(self, NEXT_FRAME_MS, self._catch_up, once=True)
        self._months_left: list[str] = []
        self._more_months = timer(self, 1, lambda: self._total_up(self._months_left), once=True)
        self._print_soon = timer(self, NEXT_FRAME_MS, self._print_issued, once=True)
        self._clock = timer(self, _CLOCK_MS, form.look_at_day, once=True)
        self._clock.setSingleShot(False)
        self._clock.start()
        form.day_changed.connect(self.invalidate)
        form.issued.connect(self._note_issued)
        self.yard.picked.connect(self._weigh_out)
        self.yard.left.connect(self._left_yard)
        self.tickets.opened.connect(self._correct)
        self._add_keys()
        if not workspace.read_only and form.restore_draft():
            form.say("This ticket was not saved last time. Finish it, or press Esc to clear it.", "good")
        else:
            form.say(form.hint())

    def _lay_out(self) -> None:
        self._capture = button("Read (F2)", functools.partial(self.form.attempt, self.form.capture))
        self._capture.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # the keyboard's place says which weight is read
        self._scale_row = QWidget()
        self._scale_row.setLayout(row((self.scale, 1), self._capture))
        self._set_up = button("Connect a scale…", lambda: desks.load("scale_house.scale_setup:set_up_scale")(self))
        self._set_up.setEnabled(not self.workspace.read_only)
        keys = label("Esc clears the form · Ctrl+P prints\nF6 goes to the lists", "caption", wrap=True)
        self._other = button("Other cases (F3)", self._offer_cases)
        self._other.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._other.setToolTip("A trailer, a deduction, or a load that is rejected, partly unloaded or outbound")
        self._other.setEnabled(not self.workspace.read_only)
        entry = card("", self._scale_row, self.form, None, row(self._set_up, None), row(self._other, (keys, 1)))
        self._scale_row.hide()
        self._set_up.hide()
        entry.setMinimumWidth(340)
        entry.setMaximumWidth(430)
        sheet = button("Sheet…", self._delivery_sheet)
        sheet.setAccessibleName("Daily delivery sheet")
        sheet.setToolTip("The daily delivery sheet")
        actions = row(
            (self._heading, 1),
            button("Print", self._print),
            button("Correct…", lambda: self._correct(self._chosen())),
            sheet,
            gap=4,
        )
        lists = column(self.totals, self.yard, actions, (self.tickets, 1), gap=6)
        self.setLayout(box := row((entry, 4), (lists, 7), gap=12))
        box.setContentsMargins(MARGIN, 6, MARGIN, 6)

    def _add_keys(self) -> None:
        form = self.form
        writing: dict[str, Callable[[], object]] = {
            "F2": form.capture,
            "F3": self._offer_cases,
            "F4": form.weigh_in,
            "F7": form.use_stored_tare,
        }
        for key, action in writing.items():
            QShortcut(QKeySequence(key), self, functools.partial(form.attempt, action)).setEnabled(form.isEnabled())
        link_lists(self, (self.yard.table, self.tickets))
        QShortcut(QKeySequence.StandardKey.Print, self, self._print)
        QShortcut(QKeySequence.StandardKey.Find, self, lambda: self.workspace.go("loads"))
        key_in(self.tickets, QKeySequence.StandardKey.Delete, self._void)

    def _offer_cases(self) -> None:
        menu = self.form.case_menu
        menu.popup(self._other.mapToGlobal(QPoint(0, -menu.sizeHint().height())))

    def follow_scale(self) -> None:
        """Connect to this computer's scale, as it is now set up."""
        from biomass_desktop.scale import settings

        try:
            self.scale.follow(None if self.workspace.read_only else settings.load())
        except Refused as refusal:
            self.form.say(str(refusal), "error")
        self._scale_row.setVisible(self.scale.is_set_up)
        self._set_up.setVisible(not self.scale.is_set_up)

    def refresh(self) -> None:
        day, saving = self.form.day, self.form.is_saving
        if self._painted:
            self.totals.show_day(day)
        self._heading.setText("Today's tickets" if day == dt.date.today() else f"Tickets of {day}")
        set_tone(self._heading, "" if day == dt.date.today() else "warning")
        if self._totalled is self.project.setup:
            self.totals.show_project(other_months_changed=not saving)
        if self._painted and not saving:
            self._show_lists()
        if self._painted and (saving or self._totalled is not self.project.setup):
            self._soon.start()
        if not saving:
            self._drop_stale_news()

    def _drop_stale_news(self) -> None:
        """The last ticket's net must not stay on show once it has been corrected or voided."""
        if self._issued and self.form.notice.text() == self._issued_news and self.project.history(self._issued)[1:]:
            self.form.say(self.form.hint())

    def _show_lists(self) -> None:
        self.tickets.empty = "No tickets yet. Type a truck."
        self.tickets.select(self._listed())
        self.yard.refresh()

    def _listed(self) -> Selection:
        """The day's tickets. Today's also has the one just saved, and those of trucks that stayed past midnight."""
        day, today = self.form.day, dt.date.today()
        selection = Selection(Load, days=(day, day), with_void=True, descending=True)
        others = self._of_other_days if self._issued_on == today else [self._issued]
        if day != today or not others:
            return selection
        ids = (*(one.id for one in self.project.select(selection).all()), *others)
        return Selection(Load, ids=ids, with_void=True, descending=True)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self._painted:
            self._painted = True
            self._soon.start()

    def _catch_up(self) -> None:
        """What is too slow to keep a clerk waiting for, at the start and after a save.

        That is the scale; this computer's key, which numbers the ticket; the months' accounts; and drawing the lists.
        """
        with explaining(self):
            if self._totalled is None and not self._months_left:
                self.follow_scale()
                self.totals.show_day(self.form.day)
            self.form.offer_ticket()
            self._show_lists()
            self._total_up(self.project.span().months if self._totalled is not self.project.setup else [])

    def _total_up(self, months: list[str]) -> None:
        """Works out a few months' accounts between keystrokes, until the project's total can be shown."""
        self._months_left = months[_MONTHS_AT_ONCE:]
        with explaining(self):
            if self._months_left:
                self.project.report(Period(months[0], months[_MONTHS_AT_ONCE - 1]))
                self._more_months.start()
            else:
                self.totals.show_project()
                self._totalled = self.project.setup

    @property
    def is_up_to_date(self) -> bool:
        return self._painted and not self._soon.isActive() and not self._more_months.isActive()

    def focus_first(self) -> None:
        self.form.focus("truck")

    def shut(self) -> None:
        for each in (self._soon, self._more_months, self._print_soon, self._clock):
            each.stop()
        self.form.draft.flush()
        self.scale.follow(None)

    def _weigh_out(self, truck: str) -> None:
        self.form.clear()
        self.form.truck.fill(self.project.setup.name(truck))
        self.form.truck.picked.emit()
        self.form.focus(self.form.weight_wanted)

    def _left_yard(self, truck: str) -> None:
        if self.form.waiting.get("truck") == truck:
            self.form.start_again()
        self.focus_first()

    def _note_issued(self, load_id: str) -> None:
        self._issued, self._issued_news = load_id, self.form.notice.text()
        today, load = dt.date.today(), self.project.get(Load, load_id)
        if self._issued_on != today:
            self._issued_on, self._of_other_days = today, []
        if load and load.record.date != today == self.form.day:
            self._of_other_days.append(load_id)
        if load and self.workspace.period.last_day < load.record.date == today:
            # The month has turned while the window stayed open. The bench and the other lists must show this load.
            self.workspace.set_period(Period.month(month_of(today)))
        self.tickets.clearSelection()
        self.tickets.scrollToTop()
        if station(self.project).prints_each:
            self._print_soon.start()

    def _print_issued(self) -> None:
        if load := self.project.get(Load, self._issued):
            print_ticket(self, self.project, load)

    def _chosen(self) -> Saved[Record] | None:
        """The ticket chosen in the list, or else the one just saved, or else the day's last."""
        last = self.project.get(Load, self._issued)
        chosen = self.tickets.chosen() or (last if last and last.state != MOVED else self.tickets.records.record(0))
        if not chosen:
            self.workspace.tell("There is no ticket yet. Earlier ones are on the Loads page.")
        return chosen

    def _print(self) -> None:
        if chosen := self._chosen():
            print_ticket(self, self.project, chosen)

    def _correct(self, load: Saved[Record] | None) -> None:
        if load:
            desks.load("scale_house.loads:open_load")(self, self.workspace, load)

    def _void(self) -> None:
        if not self.workspace.read_only and (load := self.tickets.chosen()):
            desks.load("records.dialogs:void_or_restore")(self, self.workspace, load)

    def _delivery_sheet(self) -> None:
        desks.load("scale_house.loads:show_delivery_sheet")(self, self.project, self.form.day)
