"""The Statements page: what is open for each party, and issuing it."""

import datetime as dt
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from PySide6.QtWidgets import QTabWidget

from biomass_desktop.accounting.amounts import ZERO
from biomass_desktop.accounting.payments.money import dollars, figures
from biomass_desktop.accounting.payments.statement import Entry, Statement
from biomass_desktop.errors import Refused
from biomass_desktop.progress import Progress
from biomass_desktop.project import Project
from biomass_desktop.project.payments import warnings, wording
from biomass_desktop.project.payments.books import Books
from biomass_desktop.project.payments.statements import Statements, issue
from biomass_desktop.project.payments.warnings import Unpriced
from biomass_desktop.records.parsing import parse_date
from biomass_desktop.records.wording import counted
from biomass_desktop.ui.payments.conflicts import ConflictDialog
from biomass_desktop.ui.payments.forms import PriceForm, TypedLineForm
from biomass_desktop.ui.payments.issued import preview_statements
from biomass_desktop.ui.payments.page import PaymentsPage
from biomass_desktop.ui.tasks import Worker, on_own_connection, run_task
from biomass_desktop.ui.widgets.editors import DateEditor
from biomass_desktop.ui.widgets.layout import Notice, label, row
from biomass_desktop.ui.widgets.messages import ask, present
from biomass_desktop.ui.widgets.table import Cell, Heading, Table, figure
from biomass_desktop.ui.workspace import Workspace


def _headings(titles: str) -> list[Heading]:
    """A title that starts with > is over figures."""
    return [Heading(title.lstrip(">"), title.startswith(">")) for title in titles.split("|")]


_ABOUT = "Date|Ticket|Truck or machine|Source|Item"


class _Open(NamedTuple):
    statements: Sequence[Statement] = ()
    last: Sequence[str] = ()  # each party's last issued statement, in words
    unpriced: Sequence[Unpriced] = ()
    warnings: Sequence[str] = ()
    conflicts: Sequence[str] = ()  # each in words
    is_locked: bool = False  # this computer lacks a key
    obstacles: Mapping[str, str] = {}  # by party, why its statement cannot be issued


def _work_out(project: Project, through: dt.date, progress: Progress) -> _Open:
    books = Books(project)
    made = Statements(books)
    statements = made.all_open(through, progress)
    series = (made.issued(one.party_id) for one in statements)
    last = [f"Number {each[-1].record.number}, through {each[-1].record.through}" if each else "" for each in series]
    said = list(warnings.about_records(books)) if statements or books.lack else []
    conflicts = [wording.conflict(books, one) for one in books.conflicts()]
    obstacles = {one.party_id: made.obstacle(one.party_id) for one in statements}
    return _Open(statements, last, warnings.unpriced(books, through), said, conflicts, bool(books.lack), obstacles)


class StatementsPage(PaymentsPage):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._open, self._party = _Open(), ""
        self.worker: Worker[_Open] | None = None
        self.through = DateEditor(lambda: self.project.setup.definition.date_order or "mdy")
        self.through.setAccessibleName("Work through")
        self.through.setFixedWidth(self.fontMetrics().horizontalAdvance("0000-00-00") + 30)
        self.through.editingFinished.connect(self._day_typed)
        self._period = workspace.period
        self._day = self._usual_day()
        self.through.fill(str(self._day))
        self.totals, self.conflict_notice = label(role="heading"), Notice()
        self.settle = self.action("Settle…", self._settle)
        self.recover = self.action("Open the recovery file…", self._recover)
        self.first_price = self.action("Add a price…", self._add_price, primary=True)

        self.parties = Table("Open statements", _headings("Party|>We owe, $|>Owes us, $|>Lines|>Held|Last statement"))
        self.parties.setSelectionMode(Table.SelectionMode.SingleSelection)
        self.parties.selectionModel().selectionChanged.connect(self._show_party)
        self.lines = Table(
            "Lines", _headings(f"{_ABOUT}|>Quantity|Per|>Price, $|>Amount, $|Remark"), "Nothing is open."
        )
        self.held = Table("Held", _headings(f"{_ABOUT}|Why"), "Nothing is held.")
        self.unpriced = Table("No price", _headings("Source|Truck|>Tickets|First|Last|Why"), "No ticket lacks a price.")
        self.tabs = QTabWidget()
        self.tabs.tabBar().setAccessibleName("Details")
        for table in (self.lines, self.held, self.unpriced):
            self.tabs.addTab(table, table.accessibleName())

        self.add_line = self.action("Add a line…", self._add_line)
        self.preview = self.action("Print a draft…", lambda: preview_statements(self, self._chosen()))
        self.issue_all = self.action("Issue all…", self._issue_all)
        self.issue = self.action("Issue…", self._issue_chosen, primary=True)
        self.lay_out(
            row((self.conflict_notice, 1), self.settle),
            row(label("Work through"), self.through, None, self.totals, self.recover, self.first_price),
            (self.parties, 2),
            (self.tabs, 3),
            row(self.add_line, None, self.preview, self.issue_all, self.issue),
        )
        for each in (self.settle, self.recover, self.first_price):
            each.hide()

    def _usual_day(self) -> dt.date:
        today = dt.date.today()
        return today if today in self._period else self._period.last_day

    def _day_typed(self) -> None:
        if self.isVisible() and self.through.typed() != str(self._day):
            try:
                self._day = parse_date(self.through.typed())
            except Refused as refusal:
                self.notice.say(f"Work through: {refusal}", "error")
                self.through.fill(str(self._day))
            else:
                self.refresh()

    def refresh(self) -> None:
        if self._period != self.workspace.period:
            self._period = self.workspace.period
            self._day = self._usual_day()
            self.through.fill(str(self._day))
        self.shut()
        day = self._day
        work = on_own_connection(self.project, lambda own, progress: _work_out(own, day, progress))

        def arrived(found: _Open) -> None:
            if worker is self.worker:
                self.worker = None
                self._show(found)

        self.worker = worker = Worker(self, work, arrived, self.refuse)
        self.parties.empty = "Working out what is owed…"
        self._enable()

    def shut(self) -> None:
        if self.worker:
            self.worker.cancel()
            self.worker.wait()

    def _show(self, found: _Open) -> None:
        self._open = found
        self.content.show()
        self.notice.say(" ".join(found.warnings), "warning")
        more = f" Other conflicts: {len(found.conflicts) - 1:,}." * bool(found.conflicts[1:])
        self.conflict_notice.say("".join(found.conflicts[:1]) + more, "error")
        self.settle.setVisible(bool(found.conflicts) and not self.workspace.read_only)
        self.recover.setVisible(found.is_locked and not self.workspace.read_only)
        self.first_price.setVisible(not found.statements and not self.workspace.read_only)
        rows: list[list[Cell | str]] = []
        for one, last in zip(found.statements, found.last, strict=True):
            sums = ("", figure(one.total)) if one.party.customer else (figure(one.total), "")
            held = figure(Decimal(len(one.held)) or None, 0, style="warning")
            rows.append([one.party.name, *sums, figure(Decimal(len(one.lines)), 0), held, last])
        self.totals.setText(_totals(found.statements))
        self.parties.empty = "Add a price for a supplier, a hauler or a customer, and their statement will appear here."
        ids, party = [one.party_id for one in found.statements], self._party
        self.parties.show_rows(rows)
        self.parties.choose(ids.index(party) if party in ids else 0)
        self._show_party()
        self.unpriced.show_rows(
            [[x.source, x.truck, figure(Decimal(x.tickets), 0), x.first, x.last, x.cause] for x in found.unpriced]
        )
        self._count(self.unpriced, sum(one.tickets for one in found.unpriced))

    def _chosen(self) -> list[Statement]:
        return [] if (place := self.parties.chosen()) is None else [self._open.statements[place]]

    def _show_party(self) -> None:
        chosen = self._chosen()
        self._party = chosen[0].party_id if chosen else self._party
        lines = [_line_cells(one, entry) for one in chosen for entry in one.lines]
        held = [
            [x.date, x.ticket, one.name(x.unit), one.name(x.source), x.item, x.cause]
            for one in chosen
            for x in one.held
        ]
        self.lines.show_rows(lines)
        self.lines.setColumnWidth(self.lines.model().columnCount() - 1, 0)  # it takes the room that is left
        self.held.show_rows(held)
        self._count(self.lines, len(lines))
        self._count(self.held, len(held))
        self._enable()

    def _count(self, table: Table, count: int) -> None:
        self.tabs.setTabText(self.tabs.indexOf(table), table.accessibleName() + f" ({count:,})" * bool(count))

    def _enable(self) -> None:
        is_current, may_write = self.worker is None, not self.workspace.read_only
        self.add_line.setEnabled(may_write and bool(self._open.statements))
        self.preview.setEnabled(is_current and any(one.lines or one.held for one in self._chosen()))
        self.issue.setEnabled(is_current and may_write and any(one.lines for one in self._chosen()))
        self.issue_all.setEnabled(is_current and may_write and any(one.lines for one in self._open.statements))

    def _add_price(self) -> None:
        present(PriceForm(self, self.workspace, Books(self.project)))

    def _add_line(self) -> None:
        values = {"party": self._party, "date": str(min(self._day, dt.date.today()))}
        present(form := TypedLineForm(self, self.workspace, Books(self.project), values))
        form.editors["item"].setFocus()

    def _recover(self) -> None:
        from biomass_desktop.ui.sync.join import join_project

        join_project(self.window())

    def _settle(self) -> None:
        books = Books(self.project)
        for saved in books.conflicts()[:1]:
            present(ConflictDialog(self, self.workspace, books, saved))

    def _issue_chosen(self) -> None:
        for one in self._chosen():
            if obstacle := self._open.obstacles.get(one.party_id):
                raise Refused(obstacle)
            self._check([one], [])

    def _issue_all(self) -> None:
        """One party's trouble does not stop the others, and a credit is issued only by itself."""
        due, left_out = [], []
        for one in (one for one in self._open.statements if one.lines):
            credit = f"The total for {one.party.name} is below zero, so it stays open." * (one.total < 0)
            if cause := self._open.obstacles.get(one.party_id) or credit:
                left_out.append(cause)
            else:
                due.append(one)
        left_out = list(dict.fromkeys(left_out))
        if not due:
            raise Refused(" ".join(left_out))
        self._check(due, [f"Left out: {' '.join(left_out)}"] * bool(left_out))

    def _check(self, due: Sequence[Statement], notes: Sequence[str]) -> None:
        work = on_own_connection(self.project, lambda own, progress: warnings.before_issuing(own, due, progress))
        run_task(self, "Checking the tickets", work, lambda found: self._ask(due, [*notes, *found]))

    def _ask(self, due: Sequence[Statement], notes: Sequence[str]) -> None:
        what = counted(len(due), "statement") if due[1:] else f"statement {due[0].number} for {due[0].party.name}"
        held = sum(len(one.held) for one in due)
        said = [
            f"Issue {what}, through {due[0].through}? {_totals(due)}.",
            f"Held for a later statement: {counted(held, 'line')}." * bool(held),
            *notes,
            *self._open.warnings,
            "An issued statement never changes. Later corrections appear on the next one.",
        ]

        def issued(done: list[Statement]) -> None:
            self.workspace.tell(f"Issued {what}.")
            preview_statements(self, done)

        work = on_own_connection(self.project, lambda own, progress: issue(own, due, progress))
        ask(self, "\n\n".join(filter(None, said)), "Issue", lambda: run_task(self, "Issuing", work, issued))


def _totals(statements: Sequence[Statement]) -> str:
    sides = {"We owe": [one.total for one in statements if not one.party.customer]}
    sides["We are owed"] = [one.total for one in statements if one.party.customer]
    return ". ".join(f"{side} {dollars(sum(totals, ZERO))}" for side, totals in sides.items() if totals)


def _line_cells(statement: Statement, entry: Entry) -> list[Cell | str]:
    line, now = entry.line, entry.now if entry.line.per else None
    priced: list[Cell | str] = (
        [figure(now.quantity), now.per, Cell(figures(now.price), now.price)] if now else ["", "", ""]
    )
    remarks = (
        line.description,
        "Adjustment." * bool(entry.cause),
        entry.cause,
        "The minimum." * bool(now and now.minimum),
    )
    about = line.date, line.ticket, statement.name(line.unit), statement.name(line.source), line.item
    return [*about, *priced, figure(entry.amount), " ".join(filter(None, remarks))]
