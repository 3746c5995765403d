"""The bench's form: a sample's wet weight today and its dry weight tomorrow, or a meter's percentage."""

import contextlib
import datetime as dt
import functools
from collections.abc import Iterator, Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QWidget

from biomass_desktop.accounting.amounts import shown
from biomass_desktop.errors import FieldError, Refused
from biomass_desktop.project.scale_house import bag_labels, bench
from biomass_desktop.project.scale_house.bench import Sampled
from biomass_desktop.project.warnings import warnings_for
from biomass_desktop.records.base import LIVE, Saved
from biomass_desktop.records.deliveries import Load, Sample
from biomass_desktop.records.parsing import parse_text, quoted
from biomass_desktop.ui.scale_house.key_form import KeyForm
from biomass_desktop.ui.scale_house.picker import Choices, Picker
from biomass_desktop.ui.widgets.editors import DateEditor, LineEditor
from biomass_desktop.ui.widgets.layout import button, column, label, row
from biomass_desktop.ui.workspace import Workspace

_FIGURES = ("wet_g", "pan_g", "dry_g", "moisture_pct")
_COVER = ("source", "covers_from", "covers_to")


class SampleForm(KeyForm):
    def __init__(self, workspace: Workspace) -> None:
        self.source = Picker("source", self._sources, adds=False)
        days = {name: DateEditor(lambda: workspace.project.setup.definition.date_order or "mdy") for name in _COVER[1:]}
        figures = {name: LineEditor(number=True) for name in _FIGURES}
        editors = {"ticket": LineEditor(), "source": self.source, **days, **figures, "note": LineEditor()}
        super().__init__(workspace, Sample, editors)
        self._sampled: list[Sampled] = []  # what the sample is of, once it has been looked up
        self._drying: list[Saved[Sample]] = []  # the samples in the oven that this form finishes
        self._looked_up = self._is_composite = False
        self.about = label(" ", "caption")
        hints = {"ticket": "Its number, or several: 5,6,7", "pan_g": "If not tared", "dry_g": "Once dry"}
        for name, hint in hints.items():
            editors[name].setPlaceholderText(hint)
        editors["ticket"].setProperty("role", "main")
        editors["ticket"].editingFinished.connect(self._leave_subject)
        editors["covers_to"].editingFinished.connect(self._leave_subject)
        self._lay_out()
        QShortcut(QKeySequence("Alt+C"), self, self.toggle_composite)
        self._set_composite(False)
        self._restore_draft()
        self.say(self.hint())

    def _lay_out(self) -> None:
        field = self.field
        self._ticket_row, self._cover_row = QWidget(), self.optional_row(*zip(_COVER, (4, 3, 3), strict=True))
        self._ticket_row.setLayout(field("ticket", self.about))
        self._kind = button("", self.toggle_composite)
        self._kind.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._kind.setToolTip("A composite sample stands for all of one source's loads over some days")
        weights = (field(name, title=f"{name[:3].title()} (g)") for name in _FIGURES[:3])
        save = button("Save", functools.partial(self.attempt, self.save), primary=True)
        self.setLayout(
            column(
                self._ticket_row,
                self._cover_row,
                row(*((each, 1) for each in weights)),
                row((field("moisture_pct", title="Or a meter's (%)"), 1), (field("note"), 2)),
                row(self._kind, None, button("Clear", self.start_again), save),
                self.notice,
                self.questions,
                gap=6,
            )
        )

    def _sources(self) -> Choices:
        return dict.fromkeys(self.project.setup.names("source").values(), "")

    def toggle_composite(self) -> None:
        wanted = not self._is_composite
        self._forget_subject()
        self._set_composite(wanted)
        self.focus("source" if wanted else "ticket")
        self.say(self.hint())

    def _set_composite(self, wanted: bool) -> None:
        self._is_composite = wanted
        for name in ("ticket",) if wanted else _COVER:
            self.editors[name].fill("")
        self._cover_row.setVisible(wanted)
        self._ticket_row.setVisible(not wanted)
        self._kind.setText("By ticket (Alt+C)" if wanted else "Composite (Alt+C)")

    @property
    def first_field(self) -> str:
        return "source" if self._is_composite else "ticket"

    def _leave_subject(self) -> None:
        if self.isVisible() and self.focused() not in ("", "ticket", *_COVER) and self.isActiveWindow():
            self.attempt(self._look_up)

    def hint(self) -> str:
        if self._drying:
            return "Type the dry weight, with the pan. Then press Enter."
        if self._looked_up:
            return (
                "Type the wet weight with its pan, then the pan's weight. For a meter's percentage, press Enter first."
            )
        if self._is_composite:
            return "Type the source, and the first and last day that the sample covers. Press Enter after each."
        return "Type a ticket, or pick one from a list. Then press Enter."

    def edited(self, name: str) -> None:
        if name in ("ticket", *_COVER) and self._looked_up:
            self._forget_subject()
        super().edited(name)

    def _forget_subject(self) -> None:
        self._point_at([], [])
        self._looked_up = False

    def take_load(self, load: Saved[Load]) -> None:
        self.clear()
        self._point_at([Sampled(load.record.ticket, load.record, load.id)], [])
        self._go_on()

    def take_sample(self, sample: Saved[Sample]) -> None:
        self.clear()
        self._point_at_oven(sample)
        self._go_on()

    def _point_at_oven(self, sample: Saved[Sample]) -> None:
        self._set_composite(sample.record.is_composite)
        if self._is_composite:
            for name in _COVER:
                text = sample.values[name]
                self.editors[name].fill(self.project.setup.name(text) if name == "source" else text)
        drying = bench.in_the_same_pan(self.project, sample)
        self._point_at([] if self._is_composite else [bench.subject_of(self.project, one) for one in drying], drying)

    def _go_on(self) -> None:
        self.say(self.hint())
        self.focus("dry_g" if self._drying else "wet_g")

    def _look_up(self) -> None:
        if self._looked_up:
            return
        if self._is_composite:
            self._look_up_composite()
        elif typed := parse_text(self.editors["ticket"].typed()):
            self._point_at(*bench.look_up(self.project, bag_labels.tickets_meant(self.project, typed)))

    def _look_up_composite(self) -> None:
        self._settle_source()
        cover = {name: self.editors[name].typed() for name in _COVER}
        if blank := next((name for name, text in cover.items() if not text), ""):
            raise Sample.fields()[blank].error("this is needed.")
        cover = {**Sample.clean(cover), "source": self.project.setup.id_of("source", cover["source"]) or ""}
        drying = bench.composite_in_the_oven(self.project, cover)
        self._point_at([], [drying] if drying else [])

    def _settle_source(self) -> None:
        if not self.source.settle() or (self.source.name and self.source.name not in self._sources()):
            raise Sample.fields()["source"].error(f"which is {quoted(self.source.typed())}? Choose with the Down key.")

    def _point_at(self, sampled: list[Sampled], drying: list[Saved[Sample]]) -> None:
        for name in ("wet_g", "pan_g", "moisture_pct"):
            if drying or self._drying:
                self.editors[name].fill(drying[0].values.get(name, "") if drying else "")
            self.editors[name].setEnabled(not drying)
        if self._drying and self.editors["note"].typed() == self._drying[0].record.note:
            self.editors["note"].fill("")
        if drying and not self.editors["note"].typed():
            self.editors["note"].fill(drying[0].record.note)
        if sampled:
            self.editors["ticket"].fill(", ".join(one.ticket for one in sampled))
        self._sampled, self._drying, self._looked_up = sampled, drying, True
        self.about.setText(" · ".join(filter(None, self._described(sampled))) or " ")

    def _described(self, sampled: Sequence[Sampled]) -> Iterator[str]:
        name = self.project.setup.name
        if len(sampled) > 1:
            yield f"{len(sampled)} loads"
            yield from sorted({name(one.load.source) for one in sampled if one.load})
        elif sampled and (load := sampled[0].load):
            yield from (str(load.date) if sampled[0].load_id else "in the yard", name(load.truck), name(load.source))
        elif sampled:
            yield "no load has it yet"
        yield "in the oven" if self._drying else "measured already" * bool(self._measured())

    def _measured(self) -> list[str]:
        return [one.ticket for one in self._sampled if one.load_id and bench.is_measured(self.project, one.load_id)]

    def advance(self) -> None:
        at, typed = self.focused(), self.typed()
        if not self._is_composite and not typed["ticket"] and not self._sampled:
            self.focus("ticket")
        elif at in _COVER[:-1]:
            self._settle_source()
            self.focus(_COVER[_COVER.index(at) + 1])
        elif at in ("ticket", _COVER[-1]):
            self._look_up()
            self._go_on()
        elif at == "wet_g" and not typed["moisture_pct"]:
            self.focus("pan_g" if typed["wet_g"] else "moisture_pct")
        else:
            self.attempt(self.save)

    def meant_for_later(self, field: str, typed: str) -> str:
        with contextlib.suppress(Refused):
            tickets = bag_labels.tickets_meant(self.project, typed) if field in _FIGURES else []
            others = set(tickets) - {one.ticket for one in self._sampled}
            if any(bench.is_awaited(self.project, ticket) for ticket in others):
                return "the next ticket"
        return ""

    def _new_samples(self) -> list[dict[str, str]]:
        """A sample is dated as its load, however late it is entered."""
        typed = {**self.typed(), "date": str(dt.date.today())}
        if len(self._sampled) > 1:
            typed["note"] = f"{bench.SHARED} {typed['ticket'][:700]}. {typed['note']}"
        return [{**typed, **one.link} for one in self._sampled] or [typed]

    def _warnings(self, samples: Sequence[Sample]) -> Iterator[FieldError]:
        yield from {str(each): each for one in samples for each in warnings_for(self.project, one)}.values()
        sources = sorted({self.project.setup.name(one.load.source) for one in self._sampled if one.load})
        if len(sources) > 1 and not self._drying:
            yield samples[0].error("ticket", f"these loads come from {' and '.join(sources)}. Is it one sample?")
        if samples[0].moisture is None and (measured := self._measured()):
            cause = f"{measured[0] or 'this load'} has been measured already. Is this a second, fresh sample?"
            yield samples[0].error("wet_g", cause)

    def save(self) -> None:
        self._look_up()
        typed, drying = self.typed(), self._drying
        if drying and not typed["dry_g"]:
            raise Sample.fields()["dry_g"].error("this sample is in the oven. Type its dry weight.")
        # With its ticket in full, in case it went into the oven under the bare number.
        tickets = [{"ticket": one.ticket} for one in self._sampled] or [{}]
        finishing = [{**ticket, "dry_g": typed["dry_g"], "note": typed["note"]} for ticket in tickets]
        finished = list(zip(drying, finishing, strict=False))
        entries = [{**one.values, **changes} for one, changes in finished] or self._new_samples()
        samples = [self.project.parse(Sample, values) for values in entries]
        if not self.passes(self._warnings(samples)):
            return
        with self.changing() as change:
            for one, changes in finished:
                change.correct(one.id, changes, "Weighed dry")
            for values in () if drying else entries:
                change.add(Sample, values)
        self.start_again()
        moisture = samples[0].moisture
        result = "It is in the oven" if moisture is None else f"Moisture {shown(moisture, 1)}%, wet basis"
        self.say(f"{result}.\nSaved the {self._whose(samples)}.", "good")

    def _whose(self, samples: Sequence[Sample]) -> str:
        first = samples[0]
        if first.is_composite:
            return f"composite of {self.project.setup.name(first.source)}, {first.covers_from} to {first.covers_to}"
        if not first.ticket:
            return f"sample of the load of {first.date}"
        return f"sample of ticket{'s' * (len(samples) > 1)} {', '.join(one.ticket for one in samples)}"

    def clear(self) -> None:
        self._forget_subject()
        self._set_composite(False)
        super().clear()

    def state(self) -> object:
        load = self._sampled[0].load_id if len(self._sampled) == 1 else None
        oven = self._drying[0].id if self._drying else None
        return {"typed": self.typed(), "load": load, "oven": oven}

    def _restore_draft(self) -> None:
        try:
            kept = self.draft.kept()
            typed = {name: str(dict(kept["typed"]).get(name, "")) for name in self.editors}
            load = self.project.get(Load, str(kept["load"]))
            drying = self.project.get(Sample, str(kept["oven"]))
            saved_already = bench.has_sample_like(self.project, typed)
        except (TypeError, KeyError, ValueError, Refused):
            return
        if (drying.state != LIVE or drying.record.moisture is not None) if drying else saved_already:
            return
        self._set_composite(bool(typed["source"]))
        if drying:
            self._point_at_oven(drying)
        elif load:
            self._point_at([Sampled(load.record.ticket, load.record, load.id)], [])
        for name, text in typed.items():
            self.editors[name].fill(text)
