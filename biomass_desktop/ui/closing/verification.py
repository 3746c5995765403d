"""Verification: the pack, a random sample of tickets to trace, and the opinions on record."""

import random

from biomass_desktop.accounting.amounts import shown, total
from biomass_desktop.accounting.lines import LoadLine
from biomass_desktop.errors import Refused
from biomass_desktop.project.attachments import attachments_of
from biomass_desktop.project.closing import signed_reports, verification
from biomass_desktop.project.closing.verification import usual_size
from biomass_desktop.project.lines import samples_of
from biomass_desktop.project.sync import people
from biomass_desktop.records.base import Saved
from biomass_desktop.records.closing import Verification
from biomass_desktop.records.period import Period
from biomass_desktop.records.wording import counted
from biomass_desktop.ui.closing.forms import is_developer
from biomass_desktop.ui.closing.opinion import FIELDS, OpinionDialog, add_statement
from biomass_desktop.ui.closing.pack import save_pack
from biomass_desktop.ui.page import Page
from biomass_desktop.ui.records.dialogs import RecordDialog
from biomass_desktop.ui.widgets.editors import LineEditor
from biomass_desktop.ui.widgets.layout import MARGIN, Notice, button, card, column, label, row
from biomass_desktop.ui.widgets.messages import present
from biomass_desktop.ui.widgets.table import Cell, Heading, Table, figure
from biomass_desktop.ui.workspace import Workspace

LARGEST_SAMPLE = 2000

_SAMPLE = (
    *map(Heading, ("Ticket", "Date", "Truck", "Source")),
    *(Heading(each, numeric=True) for each in ("Gross, lb", "Tare, lb", "Green tons", "Moisture, %", "Dry tons")),
    Heading("On record"),
)
_OPINIONS = (
    *map(Heading, ("Period", "Verified on", "Verifier", "Opinion")),
    Heading("Tons CO2e", True),
    Heading("Since"),
    Heading("On record as"),
)


class VerificationPage(Page):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._drawn: tuple[Period, int, str] | None = None
        self._loads: list[LoadLine] = []
        self._opinions: list[Saved[Verification]] = []

        self.pack_notice, self.keep = Notice(), label(wrap=True)
        self.pack_notice.say(*self.project.recall("pack", ("", "")))
        self._making = [
            button("Make the pack…", lambda: save_pack(self, workspace, signed=False)),
            button("Make and sign it…", lambda: save_pack(self, workspace, signed=True)),
        ]
        top = row((self.keep, 1), *self._making)

        self.seed, self.how_many, self.notice = LineEditor(), LineEditor(number=True), Notice()
        self.seed.setText(str(random.randrange(100_000, 1_000_000)))
        for editor, name, width in ((self.seed, "Seed", 110), (self.how_many, "Size of the sample", 70)):
            editor.setAccessibleName(name)
            editor.setFixedWidth(width)
            editor.returnPressed.connect(self._draw)
        empty = "Choose Draw. The same seed and records give the same tickets on any computer."
        self.sample = Table("Sample of tickets", _SAMPLE, empty)
        self.sample.setMinimumHeight(170)
        self.sample.activated.connect(self._trace)
        self._of = label(role="muted")
        choices = label("Seed"), self.seed, label("Size"), self.how_many, self._of, button("Draw", self._draw)
        drawing = row(label("Tickets to trace", "heading"), None, *choices, button("Trace…", self._trace))

        self.opinions = Table("Verifications", _OPINIONS, "No verification is on record.")
        self.opinions.activated.connect(self._open)
        self._add = button("Add a verifier's statement…", lambda: add_statement(self, workspace))
        self._record = button("Record the verification…", self._give_opinion, primary=True)
        recording = row(label("Verifications", "heading"), None, self._add, self._record)
        parts = drawing, self.notice, (self.sample, 5), recording, (self.opinions, 2)
        self.setLayout(column(self.pack_notice, card("", top), *parts, margin=MARGIN))

    def refresh(self) -> None:
        project, period = self.project, self.workspace.period
        until = verification.keep_until(project, period)
        self.keep.setText(
            f"Keep the records of {period.name} until {until}: ten years from the last record or signed"
            " form, and at least seven years from the last verification (section 7.2)."
        )
        for each in self._making:
            each.setVisible(not self.workspace.read_only)
        self._add.setVisible(is_developer(self.workspace))
        self._record.setEnabled(self.workspace.read_only or people.may_write(project, Verification))
        count = len(verification.population(project, period))
        self._of.setText(f"of {count:,}")
        if not self._drawn or self._drawn[0] != period:
            self._drawn = None
            self.how_many.setText(str(usual_size(count)))
        self._show_sample()
        self._opinions = verification.verifications(project)
        self.opinions.show_rows([self._opinion_cells(one) for one in self._opinions])

    def focus_first(self) -> None:
        self.seed.setFocus()

    def _draw(self) -> None:
        try:
            typed = Verification.clean({"seed": self.seed.typed(), "traced": self.how_many.typed()})
            if "seed" not in typed or not 0 < int(typed.get("traced", 0)) <= LARGEST_SAMPLE:
                raise Refused(f"Give a seed (any word or number) and a sample size of 1 to {LARGEST_SAMPLE:,} tickets.")
        except Refused as refusal:
            self.notice.say(str(refusal), "error")
            return
        self.notice.say("")
        self._drawn = self.workspace.period, int(typed["traced"]), typed["seed"]
        self._show_sample()
        self.sample.selectRow(0)
        self.sample.setFocus()

    def _show_sample(self) -> None:
        self._loads = verification.sample(self.project, *self._drawn) if self._drawn else []
        self.sample.show_rows([self._load_cells(line) for line in self._loads])

    def _load_cells(self, line: LoadLine) -> list[Cell | str]:
        project, id_, one = self.project, line.saved.id, line.saved.record
        counts = {"sample": len(samples_of(project, [id_])), "attachment": len(attachments_of(project, id_))}
        on_record = [counted(count, what) for what, count in counts.items() if count]
        ticket = one.ticket or Cell(f"total of {one.vans}" if one.loads else "none", style="warning")
        weights = figure(one.gross_lb, 0), figure(one.tare_lb, 0), figure(line.wet)
        dry = figure(line.moisture, 1, estimated=line.estimated), figure(line.dry, estimated=line.estimated)
        return [
            ticket,
            str(one.date),
            *map(project.setup.name, (one.truck, one.source)),
            *weights,
            *dry,
            ", ".join(on_record),
        ]

    def _opinion_cells(self, saved: Saved[Verification]) -> list[Cell | str]:
        one, author = saved.record, self.project.history(saved.id)[0].header.author
        how = f"Statement signed by key {one.fingerprint[:8]}" if one.fingerprint else f"Typed by {author}"
        same = verification.is_current(self.project, one)
        since = (
            Cell("Unchanged", style="muted")
            if same
            else Cell("Its reports differ from the records, or were amended", style="warning")
        )
        opinion = Cell(one.opinion.capitalize(), style="error" if one.opinion == "not verified" else "good")
        who = ", ".join(filter(None, [one.verifier, one.firm]))
        return [one.period.name, str(one.date), who, opinion, figure(one.net_tons), since, how]

    def _trace(self) -> None:
        if (place := self.sample.chosen()) is not None:
            present(RecordDialog(self, self.workspace, self._loads[place].saved))

    def _open(self) -> None:
        if (place := self.opinions.chosen()) is not None:
            one = self._opinions[place]
            present(dialog := RecordDialog(self, self.workspace, one, FIELDS))
            # An opinion is corrected only by whoever typed it.
            if one.record.fingerprint or self.project.history(one.id)[0].header.device != self.project.device.id:
                for each in (dialog.form, dialog.reason, dialog.save_button):
                    each.setEnabled(False)

    def _give_opinion(self) -> None:
        period = self.workspace.period
        reports = signed_reports.latest_signings(self.project, period)
        months = [each.net for part, each in reports.items() if part.first == part.last]
        values = {"seed": self._drawn[2], "traced": str(len(self._loads))} if self._drawn else {}
        nets = [reports[period].net] if period in reports else months
        if nets and not verification.outdated(self.project, period):
            values["net_tons"] = shown(total(nets))
        present(OpinionDialog(self, self.workspace, values))
