"""The changes that are held out of the totals: what each holds, and a developer's answer."""

from collections.abc import Callable

from PySide6.QtWidgets import QCheckBox, QPlainTextEdit, QWidget

from biomass_desktop.project import Project
from biomass_desktop.project.sync import people
from biomass_desktop.records.people import Held
from biomass_desktop.ui.widgets.layout import button, column, row
from biomass_desktop.ui.widgets.table import Heading, Table

Act = Callable[[str, Callable[[Project], object]], None]  # takes a title and the work


class HeldChanges(QWidget):
    def __init__(self, project: Project, act: Act) -> None:
        super().__init__()
        self._project, self._act = project, act
        self._changes: list[Held] = []
        self._may_rule = False
        headings = [Heading(title) for title in ("Who", "When", "What", "Why it is held")]
        self.table = Table("Held changes", headings, "No changes are waiting to be accepted or rejected.")
        self.table.setSortingEnabled(False)
        self.table.setMinimumHeight(80)
        self.table.selectionModel().selectionChanged.connect(self._show_chosen)
        self.contents = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.contents.setAccessibleName("Contents of the chosen changes")
        self.contents.setMinimumHeight(80)
        self._rejected = QCheckBox("Show rejected changes instead")
        self._rejected.toggled.connect(lambda: self.refresh(may_rule=self._may_rule))
        self._all = button("Choose all", self.table.selectAll)
        self._accept = button("Accept", lambda: self._rule(accept=True))
        self._reject = button("Reject", lambda: self._rule(accept=False))
        actions = row(self._accept, self._reject, self._all, None, self._rejected)
        self.setLayout(column((row((self.table, 3), (self.contents, 2)), 1), actions))

    def refresh(self, *, may_rule: bool) -> None:
        changes = (people.rejected if self._rejected.isChecked() else people.held)(self._project)
        self._may_rule = may_rule
        # A sync must not take away what a developer has just chosen, nor move it.
        if changes != self._changes:
            self._changes = changes
            self.table.show_rows([[one.name, f"{one.time:%Y-%m-%d %H:%M}", one.summary, one.cause] for one in changes])
        self._show_chosen()

    def _chosen(self) -> list[Held]:
        return [self._changes[place] for place in self.table.selected_rows()]

    def _show_chosen(self) -> None:
        chosen = self._chosen()
        self.contents.setPlainText("\n".join(people.contents(self._project, chosen)))
        self.contents.setVisible(bool(self.contents.toPlainText()))
        self._all.setEnabled(self._may_rule and bool(self._changes))
        self._accept.setEnabled(self._may_rule and bool(chosen))
        self._reject.setEnabled(self._may_rule and bool(chosen) and not self._rejected.isChecked())

    def _rule(self, *, accept: bool) -> None:
        chosen = self._chosen()
        self._act("Accepting" if accept else "Rejecting", lambda own: people.rule(own, chosen, accept=accept))
