"""Verification: the pack, a random sample of tickets to trace, and the opinions on record."""

import functools
import random

from PySide6.QtWidgets import QWidget

from biomass_desktop.accounting.amounts import shown, total
from biomass_desktop.accounting.lines import LoadLine
from biomass_desktop.errors import Refused
from biomass_desktop.project.attachments import attachments_of
from biomass_desktop.project.closing import signed_reports, verification
from biomass_desktop.project.closing.verification import usual_size
from biomass_desktop.project.lines import samples_of
from biomass_desktop.project.scale_house.corrections import was_changed
from biomass_desktop.project.sync import people
from biomass_desktop.records.base import Saved
from biomass_desktop.records.closing import Mark, Marks, Verification
from biomass_desktop.records.wording import counted
from biomass_desktop.ui.closing.forms import is_developer
from biomass_desktop.ui.closing.marks import Tracing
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
    *map(Heading, ("Ticket", "Result", "Date", "Truck", "Source")),
    *(Heading(each, numeric=True) for each in ("Gross, lb", "Tare, lb", "Green tons", "Moisture, %", "Dry tons")),
    *map(Heading, ("On record", "Note")),
)
_OPINIONS = (
    *map(Heading, ("Period", "Verified on", "Verifier", "Opinion")),
    Heading("Tons CO2e", True),
    Heading("Tickets traced"),
    Heading("Since"),
    Heading("On record as"),
)


def _result(mark: Mark | None) -> Cell:
    if not mark:
        return Cell("Not traced", style="muted")
    return Cell("Agrees", style="good") if mark.agrees else Cell("Does not agree", style="error")


def _traced(opinion: Verification) -> Cell:
    differing = [f"{each.load.rpartition(':')[2]}: {each.note}" for each in opinion.marks if not each.agrees]
    if differing:
        return Cell(
            f"{len(opinion.marks):,}, {len(differing):,} not agreeing", style="error", tip="\n".join(differing[:20])
        )
    return Cell(f"{opinion.traced or 0:,}")


class VerificationPage(Page):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._tracing: Tracing | None = None
        self._loads: list[LoadLine] = []
        self._rows: list[list[Cell | str]] = []  # their cells, but for the marks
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

        self.note, self._count = LineEditor(), label(role="muted")
        self.note.setAccessibleName("Note on the chosen ticket")
        self.note.setPlaceholderText("Note on the chosen ticket, such as what the paper ticket says")
        self.note.setMaxLength(500)
        self.sample.selectionModel().selectionChanged.connect(self._show_note)
        self._marking = QWidget()
        answers = {"Agrees": True, "Does not agree": False, "Not traced": None}
        marking = (button(text, functools.partial(self._mark, agrees)) for text, agrees in answers.items())
        self._marking.setLayout(row((self.note, 1), *marking, self._count))

        self.opinions = Table("Verifications", _OPINIONS, "No verification is on record.")
        self.opinions.activated.connect(self._open)
        self._add = button("Add a verifier's statement…", lambda: add_statement(self, workspace))
        self._record = button("Record the verification…", self._give_opinion, primary=True)
        recording = row(label("Verifications", "heading"), None, self._add, self._record)
        parts = drawing, self.notice, (self.sample, 5), self._marking, recording, (self.opinions, 2)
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
        if not self._tracing or self._tracing.period != period:
            self._tracing = Tracing(self, project.id, period)
            size, seed = self._tracing.drawn or (usual_size(count), self.seed.text())
            self.how_many.setText(str(size))
            self.seed.setText(seed)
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
        if self._tracing:
            self._tracing.draw(int(typed["traced"]), typed["seed"])
        self._show_sample()
        self.sample.selectRow(0)
        self.sample.setFocus()

    def _show_sample(self) -> None:
        drawn = self._tracing and self._tracing.drawn
        self._loads = verification.sample(self.project, self.workspace.period, *drawn) if drawn else []
        self._rows = [self._load_cells(line) for line in self._loads]
        self._show_marks()

    def _mark_of(self, line: LoadLine) -> Mark | None:
        return self._tracing.mark_of(line) if self._tracing else None

    def _show_marks(self) -> None:
        marks = list(map(self._mark_of, self._loads))
        rows = zip(self._rows, marks, strict=True)
        self.sample.show_rows(
            [[ticket, _result(mark), *rest, mark.note if mark else ""] for (ticket, *rest), mark in rows]
        )
        self._count.setText(f"{sum(map(bool, marks)):,} of {len(marks):,} traced")
        self._marking.setVisible(bool(marks))

    def _show_note(self) -> None:
        mark = None if (place := self.sample.chosen()) is None else self._mark_of(self._loads[place])
        self.note.setText(mark.note if mark else "")

    def _mark(self, agrees: bool | None) -> None:
        """Then goes on to the next ticket."""
        if (place := self.sample.chosen()) is None or not self._tracing:
            self.notice.say("Choose a ticket in the table first.", "error")
        elif agrees is False and not self.note.typed():
            self.notice.say("Say in the note what does not agree.", "error")
            self.note.setFocus()
        else:
            self.notice.say("")
            row_ = self.sample.selected_rows()[0]
            self._tracing.mark(self._loads[place], agrees, self.note.typed())
            self._show_marks()
            self.sample.selectRow(min(row_ + 1, len(self._loads) - 1))

    def _load_cells(self, line: LoadLine) -> list[Cell | str]:
        project, id_, one = self.project, line.saved.id, line.saved.record
        counts = {"sample": len(samples_of(project, [id_])), "attachment": len(attachments_of(project, id_))}
        on_record = [counted(count, what) for what, count in counts.items() if count]
        if line.saved.derived["composite"]:
            on_record.append("a composite sample")
        if one.deduction_lb:  # or the weights would seem not to give the tons
            on_record.append(f"{one.deduction_lb:,.0f} lb deducted")
        ticket = one.ticket or Cell(f"total of {one.vans}" if one.loads else "none", style="warning")
        if was_changed(project, id_):
            name = ticket if isinstance(ticket, str) else ticket.text
            ticket = Cell(f"{name} (corrected)", style="warning", tip="Its history says what was changed, and why.")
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
        return [one.period.name, str(one.date), who, opinion, figure(one.net_tons), _traced(one), since, how]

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
        values, tracing = {}, {}
        if self._tracing and self._tracing.drawn:
            marks = Marks.written(self._tracing.marks(self._loads))
            tracing = {"seed": self._tracing.drawn[1], "drawn": str(len(self._loads)), "marks": marks}
        nets = [reports[period].net] if period in reports else months
        if nets and not verification.outdated(self.project, period):
            values["net_tons"] = shown(total(nets))
        present(OpinionDialog(self, self.workspace, values, tracing))
