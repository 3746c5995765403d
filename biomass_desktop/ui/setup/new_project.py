"""One screen of plain questions that makes a project. All else can be filled in later at the Setup desk."""

from collections.abc import Iterator
from pathlib import Path

from PySide6.QtWidgets import QDialog, QLayout, QWidget

from biomass_desktop.errors import FieldError, Refused
from biomass_desktop.files import SUFFIX, explain, file_name, free_name
from biomass_desktop.project import starting
from biomass_desktop.project.sync import people
from biomass_desktop.records.base import Record
from biomass_desktop.records.definition import Definition
from biomass_desktop.records.fleet import Machine
from biomass_desktop.records.links import PlantFile
from biomass_desktop.records.parameters import Parameters
from biomass_desktop.records.setup import Setup
from biomass_desktop.records.sources import Source
from biomass_desktop.ui import desks, opening
from biomass_desktop.ui.widgets.editors import ChoiceEditor, Editor, FlagEditor, LineEditor, editor_for
from biomass_desktop.ui.widgets.layout import (
    MARGIN,
    Notice,
    button,
    captioned,
    card,
    column,
    label,
    row,
    scrolled,
    set_tone,
)
from biomass_desktop.ui.widgets.messages import ask, file_to_save, present

_ABOUT = ("title", "developer", "start", "approved", "facility")
_METHODS = {"moisture_method": ("ASTM E870-82", "ASTM D3173"), "heating_value_method": ("ASTM D5865", "ASTM E870-82")}
_FATES = {
    "": "",
    "Burned in piles": "open_burn_pct",
    "Left to decay": "decay_pct",
    "Taken to a landfill": "landfill_pct",
    "A mix, which I will enter later": "",
}
_NO_SETUP = Setup(Definition(title=""), (), (), {}, {}, {})

Typed = tuple[type[Record], dict[str, str]]


class NewProjectDialog(QDialog):
    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self.setWindowTitle("New project")
        self.editors: dict[str, Editor] = {}
        self._typical = {**starting.typical("parameters"), **starting.typical("machines")}
        self._wants_typical = self._took_typical_efficiency = self._chose_file = False
        self.notice = Notice()
        self._carbon_only: list[QWidget] = []
        # Made in the order in which Tab goes through them.
        about, source, plant, machines = self._about(), self._source(), self._plant(), self._machines()
        offer = label(f"Not measured yet? The grey figures are from {starting.typical_source()}.", "muted", wrap=True)
        typical = row((offer, 1), button("Use typical values", self._use_typical))
        (figures := QWidget()).setLayout(column(plant, machines, typical))
        questions = row((column(about, (source, 1)), 1), (figures, 1))
        self._carbon_only += [source, figures]
        self.editors["file"] = LineEditor()
        self.editors["file"].edited.connect(self._keep_file)
        self.editors["title"].edited.connect(self._suggest_file)
        self._suggest_file()
        make = button("Make the project", self._make, primary=True)
        place = captioned("Keep it in", self.editors["file"], button("Change…", self._choose_file))
        self.plant_only = FlagEditor("This file is the plant's own, and no carbon project")
        self.plant_only.edited.connect(self._show_questions)
        buttons = row(self.plant_only, None, button("Cancel", self.reject), make)
        self.setLayout(column((scrolled(column(questions, place, None)), 1), self.notice, buttons, margin=MARGIN))
        room = self.screen().availableSize()
        self.resize(min(1000, room.width() - 40), min(590, room.height() - 70))

    def _add(self, key: str, editor: Editor, hint: str = "") -> None:
        self.editors[key] = editor
        if typical := self._typical.get(key):
            hint = f"Typically {typical.value}"
            editor.setToolTip(f"{typical.value}: {typical.where}")
        if hint:
            editor.setProperty("placeholderText", hint)

    def _ask(self, key: str, question: str, editor: Editor, hint: str = "") -> tuple[QLayout, int]:
        self._add(key, editor, hint)
        return captioned(question, editor), 1

    def _field(self, kind: type[Record], name: str, question: str, hint: str = "") -> tuple[QLayout, int]:
        return self._ask(name, question, editor_for(kind.fields()[name], lambda: _NO_SETUP), hint)

    def _about(self) -> QWidget:
        about = card(
            "The project",
            row(self._field(Definition, "title", "What is it called?")),
            row(
                self._ask("name", "Your name", LineEditor(), "For tickets and the history"),
                self._field(Definition, "developer", "Your firm or agency", "The project developer"),
            ),
            dates := QWidget(),
        )
        dates.setLayout(
            row(
                self._field(Definition, "start", "First day of work", "Past or planned"),
                self._field(Definition, "approved", "Form A approved on", "Blank if not yet"),
            )
        )
        self._carbon_only.append(dates)
        return about

    def _show_questions(self) -> None:
        for part in self._carbon_only:
            part.setHidden(self.plant_only.isChecked())

    def _source(self) -> QWidget:
        return card(
            "The first source",
            row(
                self._ask("source", "Where is the biomass from?", LineEditor(), "As on your tickets"),
                self._field(Source, "round_trip_miles", "Round trip to the plant (miles)"),
            ),
            row(self._ask("fate", "Without the project, it would be", ChoiceEditor(_FATES))),
            label("Whatever you leave blank goes on a checklist for later.", "muted", wrap=True),
            None,
        )

    def _plant(self) -> QWidget:
        def method(name: str, question: str) -> tuple[QLayout, int]:
            return self._ask(name, question, ChoiceEditor(_METHODS[name], free=True))

        return card(
            "The plant",
            row(
                self._field(Definition, "facility", "Its name and town"),
                self._field(Parameters, "kwh_per_mmbtu", "Net electricity (kWh/MMBtu)"),
            ),
            row(
                method("moisture_method", "How is moisture tested?"),
                method("heating_value_method", "And heating value?"),
            ),
            label("What to assume for a load that was not measured:", "muted"),
            row(
                self._field(Parameters, "expected_moisture_pct", "Moisture (%)"),
                self._field(Parameters, "default_hhv_btu_per_dry_lb", "Btu per dry lb"),
                self._field(Parameters, "haul_mpg", "Chip van's mpg"),
            ),
        )

    def _machines(self) -> QWidget:
        parts = []
        for use in starting.typical("machines"):
            self.editors[f"has_{use}"] = has = FlagEditor(use.title())
            self._add(use, rate := LineEditor(number=True))
            rate.setAccessibleName(f"{use.title()}, gallons per hour")
            rate.edited.connect(lambda has=has: has.setChecked(True))
            has.edited.connect(self._fill_typical)
            parts.append((column(has, rate, gap=2), 1))
        return card("The machines, in gallons of diesel an hour", row(*parts))

    def _use_typical(self) -> None:
        self._wants_typical = True
        self._fill_typical()

    def _fill_typical(self) -> None:
        """Only where nothing was typed, and only for the machines that the project has."""
        for key, typical in self._typical.items() if self._wants_typical else ():
            has = self.editors.get(f"has_{key}")
            if not self.editors[key].typed() and (has is None or has.typed()):
                self.editors[key].fill(typical.value)
                self._took_typical_efficiency |= key == "kwh_per_mmbtu"

    def _suggest_file(self) -> None:
        if not self._chose_file:
            # The user's own folder, not Documents: Windows often keeps that in OneDrive.
            name = file_name(self.editors["title"].typed() or "New project")
            self.editors["file"].fill(str(free_name(Path.home() / f"{name}{SUFFIX}")))

    def _keep_file(self) -> None:
        self._chose_file = True

    def _choose_file(self) -> None:
        name = file_name(self.editors["title"].typed() or "New project") + SUFFIX
        if path := file_to_save(self, "Keep the project in", name, opening.PROJECT_FILES):
            self.editors["file"].fill(str(path))
            self._keep_file()

    def _records(self) -> Iterator[Typed]:
        typed = {key: editor.typed() for key, editor in self.editors.items()}
        if self.plant_only.isChecked():
            yield _checked(Definition, {name: typed[name] for name in ("title", "developer")})
            yield PlantFile, {}
            return

        about = {name: typed[name] for name in _ABOUT}
        if not (start := Definition.parse(**about).start):
            raise FieldError("start", "First day of work: this is needed. The plant's figures apply from its month.")
        yield Definition, about

        parameters = {name: typed[name] for name in (*starting.typical("parameters"), *_METHODS)}
        if self._took_typical_efficiency and typed["kwh_per_mmbtu"] == self._typical["kwh_per_mmbtu"].value:
            parameters["efficiency_basis"] = starting.typical_basis()
        yield _checked(Parameters, {**parameters, "month": f"{start:%Y-%m}", "edition": "6.3"})

        if typed["source"] or typed["round_trip_miles"] or typed["fate"]:
            if not typed["source"]:
                raise FieldError("source", "Say where the biomass is from, as its source is named on your tickets.")
            share = {fate: "100"} if (fate := _FATES[typed["fate"]]) else {}
            source = {"name": typed["source"], "round_trip_miles": typed["round_trip_miles"], **share}
            yield _checked(Source, source, name="source")

        for use in starting.typical("machines"):
            if typed[f"has_{use}"]:
                machine = {"name": use.title(), "use": use, "fuel": "diesel", "gallons_per_hour": typed[use]}
                yield _checked(Machine, machine, gallons_per_hour=use)

    def reject(self) -> None:
        if self.isVisible() and any(editor.typed() for key, editor in self.editors.items() if key != "file"):
            ask(self, "Throw away your answers? No project has been made.", "Throw away", super().reject)
        else:
            super().reject()

    def _make(self) -> None:
        try:
            records = list(self._records())
            path = opening.new_file(self.editors["file"].typed())
            starting.start(path, people.checked_name(self.editors["name"].typed()), records)
            window = opening.show_file(self._window, path)
        except (Refused, OSError) as refusal:
            self.notice.say(explain(refusal), "error")
            for key, editor in self.editors.items():
                set_tone(editor, "error" if (wrong := getattr(refusal, "field", "file") == key) else "")
                if wrong:
                    editor.setFocus()
            return
        self.accept()
        desks.load("sync.recovery:offer_recovery_file")(window)


def _checked(kind: type[Record], typed: dict[str, str], **keys: str) -> Typed:
    """`keys` name the editors of those fields whose own names they do not have."""
    try:
        kind.parse(**typed)
    except FieldError as error:
        raise FieldError(keys.get(error.field, error.field), str(error)) from error
    return kind, typed


def new_project(window: QWidget) -> None:
    present(NewProjectDialog(window))
