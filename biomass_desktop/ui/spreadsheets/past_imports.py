"""The list of a project's imports, from which one can be withdrawn."""

from PySide6.QtWidgets import QDialog, QWidget

from biomass_desktop.errors import Refused
from biomass_desktop.project.spreadsheets.past_imports import PastImport, Withdrawal, past_imports, withdraw
from biomass_desktop.ui.tasks import on_own_connection, run_task
from biomass_desktop.ui.widgets.layout import MARGIN, Notice, button, column, row
from biomass_desktop.ui.widgets.messages import present
from biomass_desktop.ui.widgets.reason_dialog import ReasonDialog
from biomass_desktop.ui.widgets.table import Cell, Heading, Table
from biomass_desktop.ui.workspace import Workspace


class PastImportsDialog(QDialog):
    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent)
        self.setWindowTitle("Past imports")
        self._workspace = workspace
        self._imports: list[PastImport] = []
        headings = [Heading(title) for title in ("When", "By", "Table", "State", "Records")]
        self.table = Table("Past imports", headings, "Nothing has been imported yet. Use File > Import a table.")
        self.table.setSelectionMode(Table.SelectionMode.SingleSelection)
        self.table.selectionModel().selectionChanged.connect(self._enable)
        self._withdraw = button("Withdraw…", self._ask_why)
        self._notice = Notice()
        buttons = row(self._withdraw, None, button("Close", self.reject))
        self.setLayout(column((self.table, 1), self._notice, buttons, margin=MARGIN))
        self.resize(min(900, self.screen().availableGeometry().width() - 40), 380)
        self._enable()

    def refresh(self) -> None:
        run_task(
            self,
            "Listing imports",
            on_own_connection(self._workspace.project, lambda own, _: past_imports(own)),
            self._show,
        )

    def _show(self, imports: list[PastImport]) -> None:
        def cells(each: PastImport) -> list[Cell]:
            table, state = each.title.removeprefix("Import of "), "Withdrawn" if each.withdrawn else "Imported"
            texts = (f"{each.time:%Y-%m-%d %H:%M}", each.author, table, state, each.contents)
            return [Cell(text, style="muted" if each.withdrawn else "") for text in texts]

        self._imports = imports
        self.table.show_rows([cells(each) for each in imports])
        self.table.selectRow(0)
        self._enable()

    def _chosen(self) -> PastImport | None:
        place = self.table.chosen()
        return None if place is None or self._imports[place].withdrawn else self._imports[place]

    def _enable(self) -> None:
        self._withdraw.setEnabled(self._chosen() is not None and not self._workspace.read_only)

    def _ask_why(self) -> None:
        if not (chosen := self._chosen()):
            return
        reasons: list[str] = []

        def take(reason: str) -> None:
            if not reason:
                raise Refused("Say why, for the verifier who will read these records' history.")
            reasons.append(reason)

        def start() -> None:
            work = on_own_connection(
                self._workspace.project, lambda own, progress: withdraw(own, chosen.id, reasons[0], progress)
            )
            run_task(self, "Withdrawing", work, self._withdrawn)

        fate = "They will no longer count, but will stay in the history. The table can be imported again."
        dialog = ReasonDialog(self, "Withdraw", f"{chosen.title}: {chosen.contents}.\n{fate}", take)
        dialog.accepted.connect(start)
        present(dialog)

    def _withdrawn(self, done: Withdrawal) -> None:
        self._notice.say(str(done), "good")
        self.refresh()
