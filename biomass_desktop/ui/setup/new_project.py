"""One screen that makes a project. All else can be filled in later at the Setup desk."""

import datetime as dt

from PySide6.QtWidgets import QDialog, QGridLayout, QWidget

from biomass_desktop.errors import FieldError, Refused
from biomass_desktop.files import SUFFIX, file_name
from biomass_desktop.project import Project
from biomass_desktop.project.sync import people
from biomass_desktop.records.definition import Definition
from biomass_desktop.records.parameters import Parameters
from biomass_desktop.records.period import month_of
from biomass_desktop.records.setup import Setup
from biomass_desktop.ui import desks, opening
from biomass_desktop.ui.widgets.editors import LineEditor, caption, editor_for
from biomass_desktop.ui.widgets.layout import MARGIN, Notice, button, column, label, row, set_tone
from biomass_desktop.ui.widgets.messages import file_to_save, present

_ABOUT = ("title", "developer", "facility", "start")
_PARAMETERS = ("kwh_per_mmbtu", "default_hhv_btu_per_dry_lb", "expected_moisture_pct", "haul_mpg")
_EXAMPLES = {
    "kwh_per_mmbtu": "63.8",
    "default_hhv_btu_per_dry_lb": "8,700",
    "expected_moisture_pct": "41",
    "haul_mpg": "4.5",
}


class NewProjectDialog(QDialog):
    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self.setWindowTitle("New project")
        self.setMinimumWidth(600)
        nothing = Setup(Definition(title=""), (), (), {}, {}, {})
        fields = [Definition.fields()[name] for name in _ABOUT] + [Parameters.fields()[name] for name in _PARAMETERS]
        self.editors = {field.name: editor_for(field, lambda: nothing) for field in fields}
        self.editors["start"].fill(str(dt.date.today()))
        about, parameters = QGridLayout(), QGridLayout()
        for index, field in enumerate(fields):
            editor = self.editors[field.name]
            if field.name in _EXAMPLES:
                editor.setProperty("placeholderText", f"Foresthill used {_EXAMPLES[field.name]}")
            cell = column(label(caption(field), "caption"), editor, gap=1)
            (about if field.name in _ABOUT else parameters).addLayout(cell, index % 4 // 2, index % 2)
        self.editors["name"] = own_name = LineEditor()
        own_name.setAccessibleName("Your name")
        own_name.setPlaceholderText("For tickets and the history")
        about.addLayout(column(label("Your name", "caption"), own_name, gap=1), 2, 0)
        self.notice = Notice()
        make = button("Choose where to save it…", self._make, primary=True)
        make.setDefault(True)
        later = "The plant's efficiency, and what to assume where nothing was measured. You can add these later."
        self.setLayout(
            column(
                label("The project", "heading"),
                about,
                label("Parameters", "heading"),
                label(later, "muted", wrap=True),
                parameters,
                self.notice,
                None,
                row(None, button("Cancel", self.reject), make),
                margin=MARGIN,
            )
        )

    def _make(self) -> None:
        about = {name: self.editors[name].typed() for name in _ABOUT}
        try:
            definition = Definition.parse(**about)
            parameters = {name: self.editors[name].typed() for name in _PARAMETERS}
            parameters.update(month=month_of(definition.start or dt.date.today()), edition="6.3")
            Parameters.parse(**parameters)
            own_name = self.editors["name"].typed() and people.checked_name(self.editors["name"].typed())
            path = file_to_save(self, "Save the project", file_name(definition.title) + SUFFIX, opening.PROJECT_FILES)
            if not path:
                return
            with Project.creating(path) as project:
                if own_name:
                    people.set_name(project, own_name)
                with project.changing("Project set up") as change:
                    change.add(Definition, about)
                    change.add(Parameters, parameters)
            window = opening.show_file(self._window, path)
        except Refused as refusal:
            self.notice.say(str(refusal), "error")
            for name, editor in self.editors.items():
                wrong = isinstance(refusal, FieldError) and refusal.field == name
                set_tone(editor, "error" if wrong else "")
                if wrong:
                    editor.setFocus()
            return
        self.accept()
        desks.load("sync.recovery:offer_recovery_file")(window)


def new_project(window: QWidget) -> None:
    present(NewProjectDialog(window))
