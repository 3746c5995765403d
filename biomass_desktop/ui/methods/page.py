"""A tab for each method, with its assumptions beside its results, and the way to the progress report."""

from PySide6.QtWidgets import QCheckBox, QDialog, QTabWidget, QWidget

from biomass_desktop.accounting.amounts import known, shown
from biomass_desktop.accounting.methods import METHODS
from biomass_desktop.accounting.methods.inputs import Inputs
from biomass_desktop.accounting.methods.view import NOT_CREDITED, lowered
from biomass_desktop.errors import Refused
from biomass_desktop.project.change import Typed
from biomass_desktop.project.methods import adopt, assumptions_with, progress_report, proposal, read_inputs
from biomass_desktop.records.assumptions import Rate
from biomass_desktop.records.parameters import Parameters
from biomass_desktop.ui.methods.assumptions import AssumptionsPanel
from biomass_desktop.ui.methods.results import Results
from biomass_desktop.ui.page import Page
from biomass_desktop.ui.records.page import RecordsPage
from biomass_desktop.ui.signed_changes import AltersSigned, ask_to_change
from biomass_desktop.ui.tasks import on_own_connection, run_task
from biomass_desktop.ui.widgets.layout import GAP, MARGIN, button, column, label, row, scrolled, set_tone
from biomass_desktop.ui.widgets.messages import present
from biomass_desktop.ui.widgets.record_form import RecordForm
from biomass_desktop.ui.workspace import Workspace

# More loads than this take long enough to read that the window would seem to hang.
_MOST_LOADS_AT_ONCE = 30_000


class AdoptDialog(QDialog):
    """Making one is refused until the user has chosen the assumptions that matter most."""

    def __init__(self, parent: QWidget, workspace: Workspace, typed: Typed) -> None:
        factor, basis = proposal(workspace.project, typed)
        super().__init__(parent)
        self._workspace, self._typed = workspace, typed
        self.setWindowTitle("Adopt the landfill factor")
        self.setMinimumWidth(540)
        self.form = RecordForm(workspace, Parameters, ["month"], columns=1)
        self.form.fill({"month": workspace.period.first})
        confirm = button("Adopt", self._adopt, primary=True)
        confirm.setDefault(True)
        outcome = (
            "This changes the credited figure of each month with a landfill share, from the month below until a"
            " later set of parameters gives another factor. Form C will print:"
        )
        self.setLayout(
            column(
                label(lowered(f"{shown(factor, None)} ton CH4 per dry ton"), "heading"),
                label(outcome, wrap=True),
                label(lowered(basis), "muted", wrap=True),
                self.form,
                row(None, button("Cancel", self.reject), confirm),
                margin=MARGIN,
            )
        )

    def _adopt(self) -> None:
        try:
            with self._workspace.saving() as project:
                adopt(project, self.form.typed()["month"], self._typed)
        except AltersSigned as refusal:
            ask_to_change(self, refusal, self._adopt)
            return
        except Refused as refusal:
            self.form.refuse(refusal)
            return
        self.accept()
        self._workspace.tell("The landfill factor is now among the project's parameters")


class MethodsPage(Page):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._pages: dict[str, MethodPage] = {}
        self.tabs = QTabWidget()
        self.tabs.tabBar().setAccessibleName("Methods")
        for method in METHODS.values():
            holder = QWidget()
            holder.setLayout(column())
            self.tabs.addTab(holder, method.title)
        corner = QWidget()
        corner.setLayout(row(button("Progress report…", self._progress_report), margin=2))
        self.tabs.setCornerWidget(corner)
        self.tabs.currentChanged.connect(lambda index: self.show_method(list(METHODS)[index]))
        self.setLayout(box := column(self.tabs))
        box.setContentsMargins(MARGIN, 4, MARGIN, GAP)
        self.show_method(next(iter(METHODS)))

    def show_method(self, name: str) -> "MethodPage":
        index = list(METHODS).index(name)
        if name not in self._pages and (holder := self.tabs.widget(index)) and (box := holder.layout()):
            self._pages[name] = MethodPage(self.workspace, name)
            box.addWidget(self._pages[name])
        self.tabs.setCurrentIndex(index)
        return self._pages[name]

    def heightForWidth(self, width: int) -> int:
        """Each tab scrolls by itself, but Qt would make room for the tallest."""
        return self.minimumSizeHint().height()

    def focus_first(self) -> None:
        self.tabs.setFocus()

    def _progress_report(self) -> None:
        from biomass_desktop.ui.widgets.pdf_preview import preview

        period = self.workspace.period
        work = on_own_connection(self.project, lambda own, _: progress_report(own, period))
        run_task(self, "Making the progress report", work, lambda pdf: preview(self, "Progress report", [pdf]))


class MethodPage(Page):
    def __init__(self, workspace: Workspace, name: str) -> None:
        super().__init__(workspace)
        self._name = name
        self._inputs: Inputs | None = None
        self._reading = 0
        self.assumptions, self.results = AssumptionsPanel(workspace, name), Results()
        self.assumptions.changed.connect(self._work_out)
        if name == "cost":
            self.assumptions.add_action("Rates…", self._show_rates)
        if name == "landfill":
            self.assumptions.add_action("Adopt…", self._adopt).setEnabled(not workspace.read_only)
        set_tone(not_credited := label(NOT_CREDITED, wrap=True), "warning")
        # On a small screen the plots and tables need the whole width.
        self.wide = QCheckBox("Full width")
        self.wide.toggled.connect(self.assumptions.setHidden)
        beside = column(row((not_credited, 1), self.wide), (scrolled(self.results), 1))
        self.setLayout(box := row(self.assumptions, (beside, 1)))
        box.setContentsMargins(0, GAP, 0, 0)

    def refresh(self) -> None:
        self.assumptions.follow_saved()
        period, daily = self.workspace.period, METHODS[self._name].daily
        self._reading = reading = self._reading + 1

        def arrived(inputs: Inputs) -> None:
            if reading == self._reading:
                self._inputs = inputs
                self._work_out()

        if daily and (known(self.project.report(period)["loads"]) or 0) > _MOST_LOADS_AT_ONCE:
            self._inputs = None
            self.results.setEnabled(False)  # they are another period's, and stay so if this is cancelled
            work = on_own_connection(self.project, lambda own, _: read_inputs(own, period, daily=True))
            run_task(self, f"Reading the loads of {period.name}", work, arrived)
        else:
            arrived(read_inputs(self.project, period, daily=daily))

    def _work_out(self) -> None:
        try:
            records = assumptions_with(self.project, self._name, self.assumptions.edits())
        except Refused as refusal:
            self.assumptions.refuse(refusal, focus=False)
            self.results.withdraw("There are no results until the marked assumption is corrected.")
            return
        if self._inputs:
            view = METHODS[self._name].work(self._inputs.assuming(*records))
            self.assumptions.show_defaults(view.assumed)
            self.results.show_view(view, self._inputs.report)

    def _show_rates(self) -> None:
        dialog = QDialog(self)
        dialog.setWindowTitle("Cost rates")
        empty = "Choose Add to say what each machine, truck or crew costs."
        rates = RecordsPage(self.workspace, Rate, empty, "What the work costs")
        dialog.setLayout(column((rates, 1), row(None, button("Close", dialog.accept)), margin=MARGIN))
        dialog.resize(min(1080, self.window().width() - 40), min(440, self.window().height() - 40))
        present(dialog)

    def _adopt(self) -> None:
        try:
            dialog = AdoptDialog(self, self.workspace, self.assumptions.edits())
        except Refused as refusal:
            self.assumptions.refuse(refusal)
            return
        dialog.accepted.connect(self.assumptions.settle)
        present(dialog)
