"""The findings of a period: one entry for each, a click from its fix."""

from collections.abc import Callable, Sequence

from PySide6.QtWidgets import QDialog, QFrame, QLabel, QPushButton, QWidget

from biomass_desktop.findings.finding import Case, Finding, examples, records_of
from biomass_desktop.project.closing import findings
from biomass_desktop.records.registry import kind_of
from biomass_desktop.records.selection import Selection
from biomass_desktop.ui import desks
from biomass_desktop.ui.closing.forms import bulleted, is_developer
from biomass_desktop.ui.widgets.layout import MARGIN, button, column, label, row, set_tone
from biomass_desktop.ui.widgets.messages import present
from biomass_desktop.ui.widgets.reason_dialog import ReasonDialog
from biomass_desktop.ui.widgets.table import Heading, Table
from biomass_desktop.ui.workspace import Workspace

_STATES = {"blocking": ("Blocks signing", "error"), "open": ("Open", "warning"), "accepted": ("Accepted", "good")}
_EXAMPLES = 2


def go_to(workspace: Workspace, records: Sequence[str], page: str = "") -> None:
    """The list of these records, as far as they are of one kind; or the page on which the matter is mended."""
    kind = kind_of(records[0]) if records else None
    page = page or (kind and desks.page_listing(kind.KIND)) or ""
    if kind and page and kind.KIND in desks.PAGES[page].lists:
        workspace.go(page, Selection(kind, ids=tuple(each for each in records if kind_of(each) is kind)))
    elif page:
        workspace.go(page)


def ask_to_accept(parent: QWidget, workspace: Workspace, found: Sequence[Finding]) -> None:
    def act(reason: str) -> None:
        with workspace.changing() as change:
            findings.accept(change, found, reason)

    what = found[0].line
    if len(found) > 1:
        what = f"You are accepting these {len(found)} findings. Any about Form A or eligibility stay open.\n"
        what += bulleted(found)
    outcome = "The reason is printed on Forms B and C. It does not cover later records with the same problem."
    if found[0].rule.waives:
        outcome = (
            "The protocol gives no credit without this. The first page of Form C will say that you waived it, and why."
        )
    present(ReasonDialog(parent, "Accept", f"{what}\n\n{outcome}", act))


class FindingEntry(QFrame):
    """Its dialogs belong to `page`, as the entry itself is replaced whenever the records change."""

    def __init__(self, page: QWidget, workspace: Workspace, finding: Finding) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self._page, self._workspace, self.finding = page, workspace, finding
        rule, cases = finding.rule, finding.open or finding.cases
        self._headline = rule.headline(len(cases))
        word, tone = _STATES[finding.state]
        set_tone(state := label(f"{word} · section {rule.section}", "caption"), tone)
        title = label(self._headline, "strong", wrap=True)
        detail = examples(cases, _EXAMPLES)
        words: list[QLabel] = [label(detail[0].upper() + detail[1:], wrap=True)]
        if finding.open:
            words.append(label(rule.advice, "caption", wrap=True))
        for reason, accepted in finding.accepted.items():
            some = f"{len(accepted):,} more were accepted" if finding.open else "Reason"
            words.append(label(f"{some}: {reason}", "caption", wrap=True))

        buttons = [self._button("List…", self._list)] if len(finding.cases) > _EXAMPLES else []
        if finding.open and (rule.page or cases[0].page or cases[0].records):
            buttons.append(self._button("Show" if workspace.read_only else "Fix", lambda: self._fix(cases)))
        if is_developer(workspace) and finding.open and not rule.blocks:
            buttons.append(self._button("Accept…", lambda: ask_to_accept(page, workspace, [finding])))
        elif is_developer(workspace) and not finding.open:
            buttons.append(self._button("Reopen…", self._reopen))
        self.setLayout(box := column(row((column(state, title, gap=0), 1), *buttons, gap=6), *words, gap=1))
        box.setContentsMargins(12, 7, 10, 8)

    def _button(self, text: str, action: Callable[[], object]) -> QPushButton:
        made = button(text, action)
        made.setAccessibleName(f"{text.removesuffix('…')}: {self._headline}")
        return made

    def _fix(self, cases: Sequence[Case]) -> None:
        alike = [case for case in cases if case.page == cases[0].page]
        go_to(self._workspace, records_of(alike), cases[0].page or self.finding.rule.page)

    def _list(self) -> None:
        present(CasesDialog(self._page, self._workspace, self.finding))

    def _reopen(self) -> None:
        workspace, finding = self._workspace, self.finding

        def act(reason: str) -> None:
            with workspace.saving() as project:
                findings.reopen(project, workspace.period, finding, reason)

        present(
            ReasonDialog(self._page, "Reopen", f"{self._headline}\n\nReports already signed stay as they are.", act)
        )


class CasesDialog(QDialog):
    def __init__(self, parent: QWidget, workspace: Workspace, finding: Finding) -> None:
        super().__init__(parent)
        self.setWindowTitle(finding.rule.headline(len(finding.cases)))
        self.table = table = Table("Cases", [Heading("Case"), Heading("Accepted because")])
        table.show_rows([[case.detail, case.reason] for case in finding.cases])
        table.resizeColumnToContents(0)

        def go() -> None:
            case = finding.cases[table.chosen() or 0]
            self.accept()
            go_to(workspace, case.records, case.page or finding.rule.page)

        table.activated.connect(go)
        table.selectRow(0)
        buttons = row(None, button("Close", self.reject), button("Go to it", go, primary=True))
        self.setLayout(column(label(finding.rule.advice, wrap=True), (table, 1), buttons, margin=MARGIN))
        self.resize(720, 420)
