"""Closing a period: its findings on the left, and on the right its report and the year's months."""

from PySide6.QtWidgets import QDialog, QHeaderView, QListWidget, QWidget

from biomass_desktop.accounting.quantities import QUANTITIES
from biomass_desktop.accounting.report import Report
from biomass_desktop.accounting.trace import is_estimated
from biomass_desktop.findings.finding import Finding
from biomass_desktop.printing.closing import Difference
from biomass_desktop.project.closing import signed_reports, signing
from biomass_desktop.project.closing.findings import findings_in
from biomass_desktop.project.closing.signed_reports import ReportStatus
from biomass_desktop.records.period import Period
from biomass_desktop.records.registry import kind_of
from biomass_desktop.ui.closing import forms
from biomass_desktop.ui.closing.finding_list import FindingEntry, ask_to_accept
from biomass_desktop.ui.page import Page
from biomass_desktop.ui.records.dialogs import RecordDialog
from biomass_desktop.ui.tasks import on_own_connection, run_task
from biomass_desktop.ui.widgets.layout import MARGIN, Notice, button, card, column, label, row, scrolled
from biomass_desktop.ui.widgets.messages import present
from biomass_desktop.ui.widgets.table import Cell, Heading, Table, figure
from biomass_desktop.ui.workspace import Workspace

_HEADINGS = (Heading("Figure"), *(Heading(each, numeric=True) for each in ("As signed", "Now", "Difference")))
_MOST_LOADS_AT_ONCE = 15_000  # more are looked through only on request, off the window's thread
_TONES = {"signed": "good", "changed since signed": "warning", "not signed": ""}
_MONTH_HEADINGS = (Heading("Period"), Heading("Net, tons CO2e", numeric=True), Heading("Report"))


class ChangesDialog(QDialog):
    def __init__(self, parent: QWidget, workspace: Workspace, standing: ReportStatus) -> None:
        super().__init__(parent)
        self.setWindowTitle("Changed since signed")
        self._workspace, self._causes = workspace, standing.causes
        self.differences = Table("Differences", _HEADINGS)
        self.differences.show_rows([_cells(each) for each in reversed(standing.differences)])
        self.differences.horizontalHeader().setStretchLastSection(False)
        self.differences.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.causes = QListWidget()
        self.causes.setWordWrap(True)
        self.causes.setAccessibleName("Causes")
        self.causes.addItems([cause.text for cause in standing.causes] or [standing.unreadable])
        self.causes.setCurrentRow(0)
        self.causes.activated.connect(self._open)
        buttons = row(button("History of the record…", self._open), None, button("Close", self.reject))
        causes = column(label("Causes", "heading"), self.causes, gap=4)
        self.setLayout(
            column(label(standing.sentence, wrap=True), (self.differences, 3), (causes, 2), buttons, margin=MARGIN)
        )
        self.resize(720, min(540, self.screen().availableSize().height() - 70))

    def _open(self) -> None:
        record = self._causes[self.causes.currentRow()].record if self._causes else ""
        if record and (saved := self._workspace.project.get(kind_of(record), record)):
            present(dialog := RecordDialog(self, self._workspace, saved))
            dialog.tabs.setCurrentIndex(1)


def _cells(difference: Difference) -> list[Cell]:
    quantity, before, now = QUANTITIES[difference.symbol], difference.before, difference.after
    style = "bold" if quantity.key == "GHG_NET" else ""
    name = quantity.name if quantity.unit == "loads" else f"{quantity.name} ({quantity.unit})"
    change = None if before is None or now is None else now - before
    return [Cell(name, style=style), *(figure(each, quantity.places, style=style) for each in (before, now, change))]


def _net(report: Report) -> Cell:
    return figure(report["GHG_NET"], estimated=is_estimated(report, "GHG_NET"))._replace(style="")


class ClosePage(Page):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._found: list[Finding] | None = None
        self._standing = signed_reports.ReportStatus()
        self._periods: list[Period] = []
        self.entries: list[FindingEntry] = []

        self._count = label(role="heading")
        self._look = button("Look for findings", self._look_through)
        self._accept_all = button("Accept all…", lambda: ask_to_accept(self, workspace, self._ordinary()))
        self._list = scrolled(QWidget())
        left = column(row(self._count, None, self._look, self._accept_all), (self._list, 1))

        self._name, self._net = label(role="heading", wrap=True), label(role="figure")
        self._estimated, self.state, self._hint = (
            label(role="caption", wrap=True),
            Notice(),
            label("", "caption", wrap=True),
        )
        self._changes = button("What changed…", lambda: present(ChangesDialog(self, workspace, self._standing)))
        self._preview = button("Preview…", lambda: forms.preview_drafts(self, workspace))
        self._signed = button("Signed forms…", lambda: forms.show_signed(self, workspace))
        self.sign_button = button("Sign…", self._sign, primary=True)
        self._amend = button("Amend…", self._sign)
        figures = column(self._name, self._net, self._estimated, gap=0)
        looking, acting = (
            row(self._changes, self._signed, None),
            row(self._preview, self.sign_button, self._amend, None),
        )
        report = card("", figures, self.state, looking, acting, self._hint)

        self.months = Table("Months of the year", _MONTH_HEADINGS, "No month of this year has records.")
        self.months.setSortingEnabled(False)
        self.months.clicked.connect(self._choose)
        self.months.activated.connect(self._choose)
        self._year = label(role="heading")
        export = button("Export PDFs…", lambda: present(forms.ExportFormsDialog(self, workspace, self._years())))
        right = column(report, row(self._year, None, export), (self.months, 1))
        self.setLayout(row((left, 8), (right, 5), margin=MARGIN, gap=MARGIN))

    def refresh(self) -> None:
        period = self.workspace.period
        report = self.project.report(period)
        self._standing = signed_reports.report_status(self.project, period)
        few = sum(line.loads for month in report.months for line in month.sources) <= _MOST_LOADS_AT_ONCE
        self._show_report(report)
        self._show_findings(findings_in(self.project, period) if few else None)
        self._show_months()

    def focus_first(self) -> None:
        (self._preview if self._preview.isVisible() else self._signed).setFocus()

    def _look_through(self) -> None:
        period = self.workspace.period
        work = on_own_connection(self.project, lambda own, progress: findings_in(own, period, progress=progress))
        run_task(self, "Looking for findings", work, self._show_findings)

    def _ordinary(self) -> list[Finding]:
        """The open findings that one reason may cover."""
        return [each for each in self._found or () if each.state == "open" and not each.rule.waives]

    def _show_findings(self, found: list[Finding] | None) -> None:
        self._found = found
        self.entries = [FindingEntry(self, self.workspace, each) for each in found or ()]
        empty = "This period is long. Choose Look for findings." if found is None else "This period has no findings."
        (content := QWidget()).setObjectName("scrolled")
        content.setLayout(column(*self.entries, *([] if self.entries else [label(empty, "muted")]), None, gap=6))
        place = self._list.verticalScrollBar().value()
        if old := self._list.takeWidget():
            old.deleteLater()  # one of its buttons may have led here
        self._list.setWidget(content)
        self._list.verticalScrollBar().setValue(place)

        states = [each.state for each in found or ()]
        counts = [f"{states.count(state)} {state}" for state in ("blocking", "open", "accepted") if state in states]
        self._count.setText(f"Findings: {', '.join(counts)}" if counts else "Findings")
        self._look.setVisible(found is None)
        developer, blocked = forms.is_developer(self.workspace), "blocking" in states
        self._accept_all.setVisible(developer and len(self._ordinary()) > 1)
        for each in (self.sign_button, self._amend):
            each.setEnabled(developer and found is not None and not blocked and not self._standing.unreadable)
        hint = "Fix the blocking findings before you sign." if blocked else self._standing.unreadable
        self._hint.setText(hint if developer else "Only a developer of the project can accept findings or sign.")
        self._hint.setVisible(bool(self._hint.text()))

    def _show_report(self, report: Report) -> None:
        standing, net = self._standing, _net(report)
        self._name.setText(f"Net reduction, {report.period.name}")
        self._net.setText(net.text + " tons CO₂e" * (net.number is not None))
        tons, miles = (figure(report[key], 1) for key in ("X_EST_TONS", "X_EST_MILES"))
        shares = [f"{cell.text}% of the {what}" for cell, what in ((tons, "dry tons"), (miles, "miles")) if cell.number]
        self._estimated.setText(f"Estimated: {' and '.join(shares)}." if shares else "")
        self._estimated.setVisible(bool(shares))
        self.state.say(standing.sentence, _TONES[standing.state])
        stands = standing.state == "signed"
        self.sign_button.setText(f"Sign amendment {standing.latest.amendment + 1}…" if standing.latest else "Sign…")
        self._changes.setVisible(standing.changed)
        self._signed.setVisible(standing.latest is not None)
        self._preview.setVisible(not stands)
        self.sign_button.setVisible(not stands)
        self._amend.setVisible(stands)

    def _years(self) -> Period:
        return Period.parse(self.workspace.period.last[:4])

    def _show_months(self) -> None:
        year, chosen = self._years(), self.workspace.period
        self._year.setText(f"Reports of {year}")
        months = signing.worked_months(self.project, year)
        runs = [part for part in signed_reports.latest_signings(self.project, year) if part not in (*months, year)]
        self._periods = [*months, *runs, year] if months else []
        rows: list[list[Cell | str]] = []
        for period in self._periods:
            standing = self._standing if period == chosen else signed_reports.report_status(self.project, period)
            number = standing.latest.amendment if standing.latest else 0
            state = f"Signed, amendment {number}" if number and not standing.changed else standing.state.capitalize()
            name = Cell(f"Year {year}", style="bold") if period == year else period.name
            net = _net(self.project.report(period))
            rows.append([name, net, Cell(state, style=_TONES[standing.state] or "muted")])
        self.months.show_rows(rows)
        if chosen in self._periods:
            self.months.selectRow(self._periods.index(chosen))

    def _choose(self) -> None:
        if (place := self.months.chosen()) is not None:
            self.workspace.set_period(self._periods[place])

    def _sign(self) -> None:
        forms.sign(self, self.workspace, self._found or (), self._standing)
