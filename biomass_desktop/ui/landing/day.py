"""The day sheet: every machine and vehicle on one page, saved once."""

import datetime as dt
import itertools

from PySide6.QtCore import QTimer
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QPushButton, QWidget

from biomass_desktop.errors import FieldError, Refused
from biomass_desktop.project import hurrying
from biomass_desktop.project.landing import day_plan
from biomass_desktop.project.landing.day_plan import Plan
from biomass_desktop.project.landing.day_sheet import recent_landings, sheet_for
from biomass_desktop.project.landing.day_steps import Remark, SheetRefused, needs_reason
from biomass_desktop.project.landing.readings import day_name
from biomass_desktop.project.landing.week import day_to_show
from biomass_desktop.records.fleet import Machine, Unit, Vehicle
from biomass_desktop.records.registry import kind_of
from biomass_desktop.records.selection import Selection
from biomass_desktop.records.wording import counted
from biomass_desktop.ui.landing.day_bar import DayBar
from biomass_desktop.ui.landing.footer import DayTotals, SaveBar
from biomass_desktop.ui.landing.rows import Rows, Typing, Unsaved
from biomass_desktop.ui.page import EntryPage
from biomass_desktop.ui.records.dialogs import NewRecordDialog, RecordDialog
from biomass_desktop.ui.signed_changes import AltersSigned, ask_to_change
from biomass_desktop.ui.widgets.layout import MARGIN, button, column, row, scrolled, set_tone, timer
from biomass_desktop.ui.widgets.messages import ask, present
from biomass_desktop.ui.workspace import Workspace

_NEW_UNIT: dict[type[Unit], tuple[str, ...]] = {
    Machine: ("name", "use", "fuel", "gallons_per_hour"),
    Vehicle: ("name", "use", "fuel", "mpg"),
}
_KEYS = "Enter moves to the next box. Leave the row of an idle machine empty."


class DayPage(EntryPage):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.setProperty("large", True)
        self._today = dt.date.today()
        self._unsaved = Unsaved(self, self.project.id)
        self.day = [self._today, *self._unsaved.days][-1]
        self._asked_for: set[str] = set()  # rows that are shown on request
        self._queried: set[tuple[str, str]] = set()
        self._tab_order: list[QWidget] = []
        self._is_saving = False
        self._make_parts()
        self.scroll_area = scrolled(column(self.rows, self._additions, None, self.totals))
        self.setLayout(box := column(self.bar, (self.scroll_area, 1), self.foot))
        box.setContentsMargins(MARGIN, 10, MARGIN, 10)
        for each in (self.rows, self.foot, self.bar.landing, *self._add_buttons):
            each.setEnabled(not workspace.read_only)
        self._midnight = timer(self, 5000, self.follow_the_calendar)
        self._midnight.start()
        workspace.period_changed.connect(self._follow_the_period)
        self.turn_to(self.day)

    def _make_parts(self) -> None:
        self.bar, self.rows, self.totals, self.foot = DayBar(self.project), Rows(), DayTotals(), SaveBar()
        self.bar.day_wanted.connect(self.turn_to)
        self.bar.refused.connect(lambda cause: self.foot.notice.say(cause, "error"))
        self.bar.finished.connect(self.focus_first)
        self.bar.landing.edited.connect(self._typing)
        self.rows.edited.connect(self._typing)
        self.rows.finished.connect(self.foot.take_keyboard)
        self.rows.emptied.connect(self.foot.take_keyboard)
        self.rows.another_wanted.connect(self._add_row)
        self.rows.record_wanted.connect(self._open_record)
        self.foot.save_wanted.connect(self.save)
        self.foot.save.left.connect(self.catch_up)
        self.foot.undo_wanted.connect(self._ask_to_undo)
        self._add_buttons = [
            button("New &machine…", lambda: self._new(Machine)),
            button("New vehi&cle…", lambda: self._new(Vehicle)),
        ]
        self._add_buttons[0].setAutoDefault(True)  # an empty sheet starts here, and Enter presses it
        self._others = button("", self._show_others)
        self._elsewhere = button("", lambda: self.turn_to(self._other_days()[-1]))
        self._additions = row(*self._add_buttons, self._others, None, self._elsewhere)
        self.rows.entered.connect(lambda field: self.scroll_area.ensureWidgetVisible(field, 0, 60))

    def turn_to(self, day: dt.date) -> None:
        self.day = day
        self._start_afresh()
        self.refresh()
        kept = day in self._unsaved.days
        self.foot.notice.say(
            f"What was typed for {day_name(day)} is not saved yet." if kept else _KEYS, "warning" * kept
        )
        if self.isVisible() and not self.bar.date.hasFocus():
            self.focus_first()

    def _start_afresh(self) -> None:
        self._asked_for.clear()
        self._queried.clear()
        if self.foot.reason.typed():
            self.foot.reason.fill("")
        self.rows.point_at([], "")

    def show_records(self, selection: Selection) -> None:
        if selection.days:
            self.turn_to(selection.days[0])

    def follow_the_calendar(self) -> None:
        """A laptop left open overnight shows the new day, unless the old one is half typed."""
        if (today := dt.date.today()) != self._today:
            stale, self._today = self.day == self._today and self.day not in self._unsaved.days, today
            self.bar.show_day(self.day)
            if stale:
                self.turn_to(today)

    def _follow_the_period(self) -> None:
        """Only while in view: a month chosen for a report must not change the day that a crew types into."""
        if self.isVisible() and self.day not in self.workspace.period:
            self.turn_to(day_to_show(self.project, self.workspace.period, self._today))

    def refresh(self) -> None:
        self.totals.show_day(self.project, self.day)
        self.refresh_rows(later=self._is_saving)

    def show_rows(self) -> None:
        with self.project.snapshot():
            self.sheet, landings = sheet_for(self.project, self.day), recent_landings(self.project)
        typing = self._unsaved.of(self.day)
        asked_for = {*self._asked_for, *typing.rows}
        self.rows.show_rows([one for one in self.sheet.rows if one.wanted or one.key in asked_for], typing.rows)
        self.bar.show_day(self.day)
        self.bar.show_landing(self.sheet.landing if typing.landing is None else typing.landing)
        self.bar.landing.offer(landings)
        self._others.setText(f"Show {len(left_out := self._left_out())} more")
        self._others.setVisible(bool(left_out))
        buttons: list[QPushButton] = [self.foot.save, self.foot.undo, *self._add_buttons, self._others, self._elsewhere]
        order: list[QWidget] = [self.bar.landing, *self.rows.controls(), self.foot.reason, *buttons]
        if order != self._tab_order:
            self._tab_order = order
            for first, second in itertools.pairwise(order):
                QWidget.setTabOrder(first, second)
        self._show_what_is_unsaved()

    def _show_what_is_unsaved(self) -> None:
        self.foot.undo.setVisible(self.day in self._unsaved.days)
        self.foot.ask_why(needs_reason(self.sheet, self.bar.landing.typed(), self.rows.edits()))
        others = self._other_days()
        self._elsewhere.setText(f"Finish {day_name(others[-1])}: not saved" if others else "")
        self._elsewhere.setVisible(bool(others))
        set_tone(self._elsewhere, "warning")

    def _other_days(self) -> list[dt.date]:
        return [day for day in self._unsaved.days if day != self.day]

    def focus_first(self) -> None:
        if not self.rows.focus_first():
            self._add_buttons[0].setFocus()

    def _typing(self) -> None:
        landing, edits = self.bar.landing.typed(), self.rows.edits()
        self._asked_for.update(edits)
        units, before = (self.rows.editors[key].row.unit_id for key in edits), self._unsaved.of(self.day).seen
        seen = {unit: before.get(unit) or self.sheet.saved_text(unit) for unit in units}
        self._unsaved.keep(self.day, Typing(edits, None if landing == self.sheet.landing else landing, seen))
        self.foot.notice.say(_KEYS)
        self.foot.expect_key()
        self._show_what_is_unsaved()

    def save(self) -> None:
        try:
            with hurrying():
                self._save()
        except AltersSigned as refusal:
            ask_to_change(self, refusal, self.save)
        except SheetRefused as refusal:
            self._point_at(refusal.problems, "error", "Nothing is saved yet. Correct what is marked in red.")
        except Refused as refusal:
            self.foot.notice.say(str(refusal), "error")
            if isinstance(refusal, FieldError) and refusal.field == "reason":
                self.foot.ask_why(True)
                self.foot.reason.setFocus()

    def _save(self) -> None:
        self.workspace.look_for_change()
        self.catch_up()
        self.bar.check_date()
        seen = self._unsaved.of(self.day).seen
        with self.project.snapshot():
            plan = day_plan.plan(self.project, self.sheet, self.bar.landing.typed(), self.rows.edits(), seen)
        if self._confirmed(plan):
            day_plan.save(self.project, plan, self.foot.reason.typed())
            self._saved(plan)

    def _confirmed(self, plan: Plan) -> bool:
        if plan.problems:
            raise SheetRefused(plan.problems)
        if not plan.steps:
            saved = any(one.saved for one in self.sheet.rows)
            self.foot.notice.say("This day is saved already." if saved else "Type an end reading or the hours first.")
            return False
        warnings = {(key, str(warning)) for key, warning in plan.warnings}
        if warnings <= self._queried:
            return True
        self._queried = warnings
        self._point_at(plan.warnings, "warning", "Not saved yet. If that is right, save again (Ctrl+S).")
        return False

    def _point_at(self, remarks: list[Remark], tone: str, summary: str) -> None:
        marked = self.rows.point_at(remarks, tone)
        general = [str(remark) for key, remark in remarks if key not in self.rows.editors]
        self.foot.notice.say(" ".join([*general, summary] if marked or tone == "warning" else general), tone)
        if marked:
            QTimer.singleShot(0, marked[0], lambda: self.scroll_area.ensureWidgetVisible(marked[0].notice, 0, 20))
        else:
            self.rows.focus_first()

    def _saved(self, plan: Plan) -> None:
        self.foot.save.setFocus()  # a stray key must not land in a row that was just saved
        self._unsaved.forget(self.day)
        self._start_afresh()
        self._is_saving = True
        try:
            self.workspace.announce()
        finally:
            self._is_saving = False
        count = len(plan.steps)
        said = f"Saved {counted(count, 'row')} for {day_name(self.day)}."
        others = [f"{day_name(day)} is still not saved." for day in self._other_days()[-1:]]
        self.foot.notice.say(" ".join([said, *others]), "good")

    def _ask_to_undo(self) -> None:
        def undo() -> None:
            self._unsaved.forget(self.day)
            self.turn_to(self.day)

        ask(self, f"Throw away what was typed for {day_name(self.day)} and not saved?", "Throw away", undo)

    def _left_out(self) -> list[str]:
        shown = {editor.row.unit_id for editor in self.rows.editors.values()}
        return [one.key for one in self.sheet.rows if one.unit_id not in shown and not one.unit.retired]

    def _show_others(self) -> None:
        others = self._left_out()
        self._asked_for.update(others)
        self._add_row(others[0])

    def _add_row(self, unit: str) -> None:
        self._asked_for.add(unit)
        self.refresh()
        if editor := self.rows.editors.get(unit):
            editor.focus(editor.first_field())

    def _new(self, kind: type[Unit]) -> None:
        dialog = NewRecordDialog(self, self.workspace, kind, {"fuel": "diesel"}, _NEW_UNIT[kind])
        dialog.saved.connect(self._add_row)
        present(dialog)

    def _open_record(self, id_: str) -> None:
        if record := self.project.get(kind_of(id_), id_):
            present(RecordDialog(self, self.workspace, record))

    def hideEvent(self, event: QHideEvent) -> None:
        self._unsaved.flush()
        super().hideEvent(event)

    def shut(self) -> None:
        self._midnight.stop()
        super().shut()
        self._unsaved.flush()
