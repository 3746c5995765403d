"""The factors in force, each with its value, unit and source, and the sets of parameters that change them."""

from biomass_desktop.accounting.amounts import Missing, known, shown
from biomass_desktop.accounting.factors import factors_in, field_of
from biomass_desktop.project import starting
from biomass_desktop.records.base import Record, Saved
from biomass_desktop.records.parameters import Parameters
from biomass_desktop.records.period import month_name
from biomass_desktop.records.selection import Selection
from biomass_desktop.ui.page import Page
from biomass_desktop.ui.records.dialogs import NewRecordDialog, RecordDialog
from biomass_desktop.ui.records.page import RecordsPage
from biomass_desktop.ui.widgets.editors import LineEditor
from biomass_desktop.ui.widgets.layout import MARGIN, button, column, label, row
from biomass_desktop.ui.widgets.messages import present
from biomass_desktop.ui.widgets.record_form import RecordForm
from biomass_desktop.ui.widgets.table import Cell, Heading, Table, figure
from biomass_desktop.ui.workspace import Workspace


class _Sets(RecordsPage):
    def add_record(self, field: str = "") -> None:
        self._present(NewRecordDialog(self, self.workspace, Parameters), field)

    def open_record(self, record: Saved[Record], field: str = "") -> None:
        self._present(RecordDialog(self, self.workspace, record), field)

    def _present(self, dialog: NewRecordDialog | RecordDialog, field: str) -> None:
        form = dialog.form
        form.also_check = self._check
        _show_values_in_force(form)
        present(dialog)
        if field:
            form.focus(field)

    def _check(self, parameters: Record) -> None:
        assert isinstance(parameters, Parameters)
        _needs_a_reason(parameters)
        starting.check_basis(parameters, self.project.setup.parameters)


def _show_values_in_force(form: RecordForm) -> None:
    """A blank field keeps the value that it had, so that value stands in it in grey."""
    month = form.typed()["month"]
    earlier = [each for each in form.workspace.project.setup.parameters if each.month < month]
    for key, factor in factors_in(month, earlier).by_key.items():
        editor = form.editors[field_of(key)]
        if known(factor.value) is not None and isinstance(editor, LineEditor):
            editor.setPlaceholderText(shown(factor.value, None))


def _needs_a_reason(parameters: Parameters) -> None:
    factors = factors_in(parameters.month, [parameters]).by_key.values()
    if not parameters.reason and (departs := [each.name for each in factors if each.overridden]):
        raise parameters.error("reason", f"say why this departs from the protocol's default: {', '.join(departs)}.")


class FactorsPage(Page):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._title = label(role="heading")
        headings = [Heading("Factor"), Heading("Value", True), Heading("Unit"), Heading("Source")]
        self.table = Table("Factors in force", headings)
        self.table.activated.connect(self._change)
        change = button("Change from this month…", self._change)
        change.setEnabled(not workspace.read_only)
        empty = "Add the plant's efficiency, and the values to use where nothing was measured."
        self.sets = _Sets(workspace, Parameters, empty, "Sets of parameters")
        top = row(self._title, None, change)
        self.setLayout(column(top, (self.table, 5), (self.sets, 2), margin=MARGIN))

    def refresh(self) -> None:
        month = self.workspace.period.last
        factors = factors_in(month, self.project.setup.parameters)
        self._keys = list(factors.by_key)
        self._title.setText(f"In force in {month_name(month)}, under edition {factors.edition}")
        rows: list[list[Cell | str]] = []
        for factor in factors.by_key.values():
            value = Cell("not set", style="muted") if isinstance(factor.value, Missing) else figure(factor.value, None)
            source = Cell(factor.source)
            if factor.overridden:
                source = Cell(f"{factor.source}, overriding: {factor.reason or 'no reason given'}", style="warning")
            rows.append([factor.name, value, factor.unit, source])
        self.table.show_rows(rows)

    def show_records(self, selection: Selection) -> None:
        self.sets.show_records(selection)

    def _change(self) -> None:
        chosen = self.table.chosen()
        field = "" if chosen is None else field_of(self._keys[chosen])
        if existing := self.project.find(Parameters, where={"month": self.workspace.period.last}).first():
            self.sets.open_record(existing, field)
        elif not self.workspace.read_only:
            self.sets.add_record(field)
