"""The chosen period's loads, tons, hours, miles and fuel, grouped, as a table and a chart."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QMenu, QPushButton, QSizePolicy

from biomass_desktop.files import file_name
from biomass_desktop.project import Project
from biomass_desktop.project.reports.groupings import GROUPINGS
from biomass_desktop.project.reports.summaries import MEASURES, Figures, Summary, summarize
from biomass_desktop.project.reports.summary_files import write_summary
from biomass_desktop.records.deliveries import Load
from biomass_desktop.ui.page import Page
from biomass_desktop.ui.reports import summary_chart
from biomass_desktop.ui.tasks import on_own_connection, run_task
from biomass_desktop.ui.widgets.editors import ChoiceEditor
from biomass_desktop.ui.widgets.layout import MARGIN, Notice, button, card, column, label, row
from biomass_desktop.ui.widgets.messages import explaining, file_to_save, present
from biomass_desktop.ui.widgets.plots import Plot, key_markup
from biomass_desktop.ui.widgets.table import Cell, Heading, Table, figure
from biomass_desktop.ui.workspace import Workspace

_NOTHING = "nothing else"
_ALL, _ELIGIBLE = "All loads", "Eligible loads"
# More loads than this take long enough to sum that the window would seem to hang.
_MOST_LOADS_AT_ONCE = 20_000
_MOST_LOADS_AT_FIRST = 500  # the first summary must also load pandas


class SummariesPage(Page):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.summary: Summary | None = None
        self._reading = 0
        self.loads = _choice("Loads to count", [_ALL, _ELIGIBLE], _ALL)
        self.first = _choice("Group by", list(GROUPINGS), "source")
        self.second = _choice("Then group by", [_NOTHING, *GROUPINGS], _NOTHING)
        for choice in (self.loads, self.first, self.second):
            choice.activated.connect(self.refresh)
        self.measure = _choice("Figure in the chart", [each.title for each in MEASURES.values()], "Dry tons")
        self.measure.activated.connect(self._draw)
        self.table = Table("Summary", empty="Nothing is recorded in this period. Choose another one at the top.")
        self.notice, self._notes = Notice(), label(role="caption", wrap=True)
        self.plot, self._key = Plot("Chart of the summary"), label(role="caption", wrap=True)
        self._key.setTextFormat(Qt.TextFormat.RichText)
        self._key.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self._outputs = button("Copy", self._copy), button("Export…", self._export)
        self.worksheets = QMenu(self)
        self.worksheets.addAction("Biomass conversion (SB 498)", self._conversion)
        self.worksheets.addAction("Fuel origin (BioRAM)…", self._fuel_origin)
        more = QPushButton("Worksheets")
        more.setMenu(self.worksheets)
        choices = row(self.loads, label("by"), self.first, label("and"), self.second, None, *self._outputs, more)
        self._copy_button = button("Copy chart", self._copy_chart)
        heading = row(self.measure, (self._key, 1), self._copy_button)
        self.plot.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)  # it would ask for the page
        chart = card("", heading, (self.plot, 1))
        self.setLayout(column(choices, self.notice, (self.table, 1), self._notes, (chart, 1), margin=MARGIN))

    def focus_first(self) -> None:
        self.first.setFocus()

    def refresh(self) -> None:
        self.loads.offer([_ALL] if self.project.setup.is_plant_only else [_ALL, _ELIGIBLE])
        self.loads.fill(self.loads.typed() or _ALL)
        period, eligible_only = self.workspace.period, self.loads.typed() == _ELIGIBLE
        by = [each for each in dict.fromkeys((self.first.typed(), self.second.typed())) if each in GROUPINGS]
        self._reading = reading = self._reading + 1

        def work(project: Project, _progress: object = None) -> Summary:
            return summarize(project, period, by, eligible_only=eligible_only)

        def arrived(summary: Summary) -> None:
            if reading == self._reading:
                self._show(summary)

        loads = self.project.find(Load, period).count()
        if loads > _MOST_LOADS_AT_ONCE or (loads > _MOST_LOADS_AT_FIRST and not self.summary):
            self._enable(False)  # what is shown is another summary, and stays so if this is cancelled
            run_task(self, f"Summing the loads of {period.name}", on_own_connection(self.project, work), arrived)
        else:
            arrived(work(self.project))

    def _enable(self, enabled: bool) -> None:
        for widget in (self.table, self.plot, *self._outputs):
            widget.setEnabled(enabled)

    def _show(self, summary: Summary) -> None:
        self.summary, measures = summary, summary.measures

        def cells(figures: Figures, style: str = "") -> list[Cell]:
            return [
                figure(
                    figures.value(key) or None, MEASURES[key].places, estimated=figures.is_estimated(key), style=style
                )
                for key in measures
            ]

        headings = [Heading(GROUPINGS[each].title) for each in summary.by]
        headings += [Heading(MEASURES[key].title, numeric=True) for key in measures]
        rows: list[list[Cell | str]] = [[*summary.labels(one), *cells(one.figures)] for one in summary.groups]
        total = [Cell("Total", style="bold"), *(Cell("") for _ in summary.by[1:]), *cells(summary.total, "bold")]
        self.table.show_rows([total, *rows] if rows else [], [*headings, Heading("")], pinned=1)
        self.notice.say(
            f"Some figures are incomplete. {' '.join(summary.missing[:4])}" * bool(summary.missing), "error"
        )
        estimates = ["≈ marks a figure that is estimated, in whole or in part."]
        self._notes.setText(" ".join([*summary.notes, *estimates * any(map(summary.total.is_estimated, measures))]))
        self._enable(True)
        self._draw()

    def _draw(self) -> None:
        if self.summary:
            measure = list(MEASURES)[self.measure.currentIndex()]
            key = key_markup(summary_chart.draw(self.plot, self.summary, measure))
            marked = self.summary.total.is_estimated(measure) and not measure.endswith("gallons")
            self._key.setText(
                key + f" &nbsp; {'Hollow' if measure == 'moisture_pct' else 'Hatched'}: estimated" * marked
            )

    def _copy(self) -> None:
        self.table.clearSelection()
        self.table.copy()
        self.workspace.tell("The table is on the clipboard.")

    def _copy_chart(self) -> None:
        if chart := self.plot.parentWidget():
            self._copy_button.hide()
            QApplication.clipboard().setPixmap(chart.grab())
            self._copy_button.show()
            self.workspace.tell("The chart is on the clipboard.")

    def _export(self) -> None:
        if not self.summary:
            return
        name, kinds = f"{file_name(self.summary.title)}.xlsx", "Workbooks and CSV files (*.xlsx *.csv)"
        if out := file_to_save(self, "Export the summary", name, kinds):
            with explaining(self):
                write_summary(self.summary, out)
                self.workspace.tell(f"Exported to {out}.")

    def _conversion(self) -> None:
        from biomass_desktop.ui.reports.worksheets import preview_conversion

        preview_conversion(self, self.workspace)

    def _fuel_origin(self) -> None:
        from biomass_desktop.ui.reports.worksheets import FuelOriginDialog

        present(FuelOriginDialog(self, self.workspace))


def _choice(name: str, choices: list[str], chosen: str) -> ChoiceEditor:
    editor = ChoiceEditor(choices)
    editor.setAccessibleName(name)
    editor.setMinimumContentsLength(max(map(len, choices)) * 3 // 4)
    editor.fill(chosen)
    return editor
