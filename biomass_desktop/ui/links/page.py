"""The Links page: which sources are passed on to other projects, what still waits, and what differs."""

from PySide6.QtWidgets import QCheckBox, QSizePolicy

from biomass_desktop.project.links import making, notes
from biomass_desktop.project.links.notes import DIFFERS, Note
from biomass_desktop.records.base import Saved
from biomass_desktop.records.links import Link
from biomass_desktop.records.period import month_name
from biomass_desktop.records.registry import kind_of
from biomass_desktop.records.selection import Selection
from biomass_desktop.ui import desks, opening
from biomass_desktop.ui.links.dialogs import EndLinkDialog, NewLinkDialog
from biomass_desktop.ui.links.service import service_of
from biomass_desktop.ui.page import Page
from biomass_desktop.ui.widgets.layout import MARGIN, Notice, button, card, column, label, row
from biomass_desktop.ui.widgets.messages import explaining, file_to_open, present
from biomass_desktop.ui.widgets.reason_dialog import ReasonDialog
from biomass_desktop.ui.widgets.table import Cell, Heading, Table
from biomass_desktop.ui.workspace import Workspace

_MOST_NOTES = 500
_NO_LINKS = (
    "A plant that buys from several carbon projects keeps every ticket in this file. A link passes one source's"
    " tickets on to its project. Join that project on this computer first, and then choose New link."
)


class LinksPage(Page):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._links: list[Saved[Link]] = []
        self._notes: list[Note] = []
        self._service = None if workspace.read_only else service_of(workspace)
        self.links = Table("Links", [*map(Heading, ("Source", "Project", "From", "Last month", "State"))], _NO_LINKS)
        self.notes = Table("Records that wait or differ", [*map(Heading, ("State", "Project", "Record", "Why"))])
        self.notice, self.detail = Notice(), label(role="muted", wrap=True)
        for table in (self.links, self.notes):
            table.setMinimumHeight(90)
            table.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)  # the cards share the height
            table.selectionModel().selectionChanged.connect(self._show_chosen)
        self.notes.activated.connect(self._show_record)
        self._new = button("New link…", self._make, primary=True)
        self._end, self._remove = button("End…", self._ask_to_end), button("Remove…", self._ask_to_remove)
        self._find, self._pass = button("Find a project's file…", self._find_file), button("Pass now", self._pass_now)
        self._show = button("Show the record", self._show_record)
        self.plant_only = QCheckBox("This file is the plant's own, and no carbon project: show no forms and no CO₂e")
        self.plant_only.clicked.connect(self._set_plant_only)
        self._why_not = label("Only this file's developer can change links.", "muted", wrap=True)
        actions = row(self._new, self._end, self._remove, (self._why_not, 1), None, self._find, self._pass)
        links = card("Sources that are passed on", (self.links, 1), self.notice, actions, self.plant_only)
        self._waiting = card(
            "Still to be passed or withdrawn, and differences", (self.notes, 1), row((self.detail, 1), self._show)
        )
        self.setLayout(column((links, 3), (self._waiting, 2), margin=MARGIN))
        if self._service:
            self._service.moved.connect(self.invalidate)
            if not self._service.outcome and not self._service.is_running:
                self._service.run()

    def focus_first(self) -> None:
        (self.links if self._links else self._new).setFocus()

    def show_records(self, selection: Selection) -> None:
        for place, one in enumerate(self._links):
            if one.id in (selection.ids or ()):
                self.links.choose(place)

    def refresh(self) -> None:
        link, note = self._chosen(), self._chosen_note()
        outcome = self._service.outcome if self._service else None
        self._links, self._notes = making.links(self.project), outcome.notes[:_MOST_NOTES] if outcome else []
        self.links.show_rows([self._link_row(one) for one in self._links])
        self.links.choose(next((at for at, one in enumerate(self._links) if link and one.id == link.id), 0))
        titles = {id_: one.title for id_, one in outcome.projects.items()} if outcome else {}
        self.notes.empty = "Nothing waits, and nothing differs." if outcome else "Not looked at yet."
        self.notes.show_rows([self._note_row(each, titles[each.project]) for each in self._notes])
        self.notes.choose(self._notes.index(note) if note in self._notes else 0)
        self._waiting.setVisible(bool(self._service and (self._links or self._notes)))
        self.plant_only.setChecked(self.project.setup.is_plant_only)
        self.notice.say("\n".join(self._troubles()), "warning")
        self._show_chosen()

    def _troubles(self) -> list[str]:
        if not self._service:
            return []
        outcome, unsynced = self._service.outcome, self._service.unsynced
        lines = [self._service.failure] if self._service.failure else []
        for id_, one in outcome.projects.items() if outcome else ():
            lines += [f"{one.title}: {one.trouble}"] if one.trouble else []
            lines += [f"{one.title} is not synced. {unsynced[id_]}"] if id_ in unsynced else []
        if outcome and len(outcome.notes) > _MOST_NOTES:
            lines.append(f"The list below shows the first {_MOST_NOTES} of {len(outcome.notes):,} records.")
        return lines

    def _link_row(self, saved: Saved[Link]) -> list[Cell | str]:
        link, outcome = saved.record, self._service.outcome if self._service else None
        state = Cell("Passing…" if self._service and self._service.is_running else "", style="muted")
        if outcome and (status := outcome.projects.get(link.project)):
            left = outcome.left(link.project)
            if status.trouble:
                state = Cell(left or "Not passed by this computer", style="warning" if status.is_joined else "muted")
            else:
                state = Cell(left, style="warning") if left else Cell("Up to date", style="good")
        if making.is_in_conflict(self.project, saved):
            state = Cell("In conflict with another link. End or remove one", style="error")
        until = month_name(link.until) if link.until else ""
        return [self.project.setup.name(link.source), link.title, month_name(link.month), until, state]

    def _note_row(self, note: Note, title: str) -> list[Cell | str]:
        state = Cell(note.state, style="" if note.state == DIFFERS else "warning")
        return [state, title, notes.label(self.project, note), note.why]

    def _chosen(self) -> Saved[Link] | None:
        place = self.links.chosen()
        return None if place is None or place >= len(self._links) else self._links[place]

    def _chosen_note(self) -> Note | None:
        place = self.notes.chosen()
        return None if place is None or place >= len(self._notes) else self._notes[place]

    def _show_chosen(self) -> None:
        may_change, note = bool(self._service) and making.is_developer(self.project), self._chosen_note()
        self._why_not.setVisible(bool(self._service) and not may_change)
        for each in (self._new, self.plant_only):
            each.setEnabled(may_change)
        for each in (self._end, self._remove):
            each.setEnabled(may_change and self._chosen() is not None)
        for each in (self._find, self._pass):
            each.setEnabled(bool(self._service and (self._links or self._notes)))
        self._show.setEnabled(bool(note and desks.page_listing(kind_of(note.record).KIND)))
        self.detail.setText(note.why if note else "")

    def _pass_now(self) -> None:
        service_of(self.workspace).run(asked=True)

    def _make(self) -> None:
        if path := file_to_open(self, "The project that gets the tickets", opening.PROJECT_FILES):
            with explaining(self):
                present(NewLinkDialog(self, self.workspace, path, self._pass_now))

    def _find_file(self) -> None:
        if path := file_to_open(self, "This computer's copy of a linked project", opening.PROJECT_FILES):
            with explaining(self), making.open_project(self.project, path) as project:
                making.use_copy(self.project, project)
                self._pass_now()

    def _ask_to_end(self) -> None:
        if link := self._chosen():
            present(EndLinkDialog(self, self.workspace, link, self._pass_now))

    def _ask_to_remove(self) -> None:
        if not (link := self._chosen()):
            return

        def remove(reason: str) -> None:
            with self.workspace.saving() as plant:
                making.remove(plant, link, reason)
            self._pass_now()

        with explaining(self):
            question = (
                f"Remove the link of {self.project.setup.name(link.record.source)} only if it was a mistake. Every"
                f" ticket that it passed is withdrawn from {link.record.title}."
                f" {making.signed_there(self.project, link.record)}"
            )
            present(ReasonDialog(self, "Remove the link", question.strip(), remove))

    def _show_record(self) -> None:
        if (note := self._chosen_note()) and (page := desks.page_listing((kind := kind_of(note.record)).KIND)):
            self.workspace.go(page, Selection(kind, ids=(note.record,), with_void=True))

    def _set_plant_only(self, is_plant_only: bool) -> None:
        with explaining(self), self.workspace.saving() as plant:
            making.set_plant_only(plant, is_plant_only)
        self.refresh()
