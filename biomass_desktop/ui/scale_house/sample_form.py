"""The bench's form: a sample's wet weight today and its dry weight tomorrow, or a meter's percentage."""

import datetime as dt

from biomass_desktop.accounting.amounts import shown
from biomass_desktop.project.scale_house import bench, ticket_numbers
from biomass_desktop.project.warnings import warnings_for
from biomass_desktop.records.base import LIVE, Saved
from biomass_desktop.records.deliveries import Load, Sample
from biomass_desktop.ui.scale_house.key_form import KeyForm
from biomass_desktop.ui.widgets.editors import LineEditor
from biomass_desktop.ui.widgets.layout import button, column, label, row
from biomass_desktop.ui.workspace import Workspace

_FIGURES = ("wet_g", "pan_g", "dry_g", "moisture_pct")


class SampleForm(KeyForm):
    def __init__(self, workspace: Workspace) -> None:
        editors = {"ticket": LineEditor(), **{name: LineEditor(number=True) for name in _FIGURES}, "note": LineEditor()}
        super().__init__(workspace, Sample, editors)
        self._load: Saved[Load] | None = None
        self._drying: Saved[Sample] | None = None  # the sample in the oven that this form finishes
        self._looked_up = False
        self.about = label(" ", "caption")
        hints = {"ticket": "Its number", "pan_g": "If not tared", "dry_g": "Once dry"}
        for name, hint in hints.items():
            editors[name].setPlaceholderText(hint)
        editors["ticket"].setProperty("role", "main")
        editors["ticket"].editingFinished.connect(self._leave_ticket)
        field = self.field
        weights = (field(name, title=f"{name[:3].title()} (g)") for name in _FIGURES[:3])
        self.setLayout(
            column(
                field("ticket", self.about),
                row(*((each, 1) for each in weights)),
                row((field("moisture_pct", title="Or a meter's (%)"), 1), (field("note"), 2)),
                row(None, button("Clear", self.start_again), button("Save", self._try_to_save, primary=True)),
                self.notice,
                self.confirm_button,
                gap=6,
            )
        )
        self._restore_draft()
        self.say(self.hint())

    def _try_to_save(self) -> None:
        self.attempt(self.save)

    def _leave_ticket(self) -> None:
        if self.isVisible() and not self.editors["ticket"].hasFocus() and self.isActiveWindow():
            self.attempt(self._look_up)

    def hint(self) -> str:
        if self._drying:
            return "Type the dry weight, with the pan. Then press Enter."
        if not self._looked_up:
            return "Type a ticket, or pick one from a list. Then press Enter."
        return "Type the wet weight with its pan, then the pan's weight. For a meter's percentage, press Enter first."

    def edited(self, name: str) -> None:
        if name == "ticket" and self._looked_up:
            self._point_at(None, None)
            self._looked_up = False
        super().edited(name)

    def take_load(self, load: Saved[Load]) -> None:
        self.clear()
        self.editors["ticket"].fill(load.record.ticket)
        self._point_at(load, None)
        self._go_on()

    def take_sample(self, sample: Saved[Sample]) -> None:
        self.clear()
        self.editors["ticket"].fill(sample.record.ticket)
        self._point_at(bench.load_of(self.project, sample.record), sample)
        self._go_on()

    def _go_on(self) -> None:
        self.say(self.hint())
        self.focus("dry_g" if self._drying else "wet_g")

    def _look_up(self) -> None:
        if self._looked_up or not (typed := Sample.clean({"ticket": self.editors["ticket"].typed()}).get("ticket")):
            return
        ticket, *others = ticket_numbers.in_full(self.project, typed)
        if others:
            raise Sample.fields()["ticket"].error(f"is that {' or '.join((ticket, *others))}? Type it in full.")
        load = next(iter(bench.loads_numbered(self.project, ticket)), None)
        self.editors["ticket"].fill(load.record.ticket if load else ticket)
        self._point_at(load, bench.oven_sample(self.project, ticket))

    def _point_at(self, load: Saved[Load] | None, drying: Saved[Sample] | None) -> None:
        for name in ("wet_g", "pan_g", "moisture_pct"):
            if drying or self._drying:
                self.editors[name].fill(drying.values.get(name, "") if drying else "")
            self.editors[name].setEnabled(not drying)
        if drying and not self.editors["note"].typed():
            self.editors["note"].fill(drying.record.note)
        self._load, self._drying, self._looked_up = load, drying, True
        setup, parts = self.project.setup, []
        if load:
            parts = [str(load.record.date), setup.name(load.record.truck), setup.name(load.record.source)]
            parts.append("in the oven" if drying else "measured already" if load.derived["dry"] else "")
        self.about.setText(" · ".join(filter(None, parts)) or " ")

    def advance(self) -> None:
        at, typed = self.focused(), self.typed()
        if not typed["ticket"] and not self._load:
            self.focus("ticket")
        elif at == "ticket":
            self._look_up()
            self._go_on()
        elif at == "wet_g" and not typed["moisture_pct"]:
            self.focus("pan_g" if typed["wet_g"] else "moisture_pct")
        else:
            self.attempt(self.save)

    def save(self) -> None:
        self._look_up()
        typed, load, drying = self.typed(), self._load, self._drying
        if drying and not typed["dry_g"]:
            raise Sample.fields()["dry_g"].error("this sample is in the oven. Type its dry weight.")
        # A sample is dated as its load, however late it is entered.
        values = {**typed, "date": str(load.record.date if load else dt.date.today())}
        if drying:
            values = {**drying.values, "dry_g": typed["dry_g"], "note": typed["note"]}
        elif load:
            values.update(scale=load.record.scale, load="" if load.record.ticket else load.id)
        sample = self.project.parse(Sample, values)
        if not self.passes(warnings_for(self.project, sample)):
            return
        with self.workspace.changing() as change:
            if drying:
                change.correct(drying.id, {name: typed[name] for name in ("dry_g", "note")}, "Weighed dry")
            else:
                change.add(Sample, values)
        self.start_again()
        whose = f"ticket {sample.ticket}" if sample.ticket else f"the load of {sample.date}"
        result = "It is in the oven" if sample.moisture is None else f"Moisture {shown(sample.moisture, 1)}%, wet basis"
        self.say(f"{result}.\nSaved the sample of {whose}.", "good")

    def clear(self) -> None:
        self._point_at(None, None)
        self._looked_up = False
        super().clear()

    def state(self) -> object:
        return {"typed": self.typed(), "load": self._load and self._load.id, "oven": self._drying and self._drying.id}

    def _restore_draft(self) -> None:
        try:
            kept = self.draft.kept()
            typed = {name: str(kept["typed"][name]) for name in self.editors}
            load = self.project.get(Load, str(kept["load"]))
            drying = self.project.get(Sample, str(kept["oven"]))
            saved_already = bench.has_sample_like(self.project, typed)
        except (TypeError, KeyError):
            return
        if (drying.state != LIVE or drying.record.moisture is not None) if drying else saved_already:
            return
        if load or drying:
            self._point_at(load, drying)
        for name, text in typed.items():
            self.editors[name].fill(text)
