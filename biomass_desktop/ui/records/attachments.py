"""The files attached to one record. They are shown here or saved as copies, and never handed to another program."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from pathlib import Path

from PySide6.QtCore import QMimeData, Qt
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QKeyEvent
from PySide6.QtWidgets import QCheckBox, QPushButton, QWidget

from biomass_desktop.errors import Refused
from biomass_desktop.files import explain, write_whole
from biomass_desktop.project import attachments
from biomass_desktop.project.attachments import LARGEST_FILE, MB, Prepared, safe_name, size_text
from biomass_desktop.records.attachments import Attachment
from biomass_desktop.records.base import LIVE, Saved
from biomass_desktop.records.parsing import quoted
from biomass_desktop.ui.tasks import Progress, run_task
from biomass_desktop.ui.widgets.layout import GAP, Notice, button, column, row
from biomass_desktop.ui.widgets.messages import file_to_open, file_to_save, present
from biomass_desktop.ui.widgets.table import Cell, ColumnHeader, Table
from biomass_desktop.ui.workspace import Workspace

MOST_AT_ONCE = 20

_HEADINGS = (
    ColumnHeader("File"),
    ColumnHeader("Size", numeric=True),
    ColumnHeader("Attached"),
    ColumnHeader("By"),
    ColumnHeader("Remark"),
)
_EMPTY = (
    "Nothing is attached. Drop a photo of a ticket, a lab report or a permit here, or choose Attach.\n"
    f"A file may be up to {LARGEST_FILE // MB} MB. Large photos are scaled down."
)


class Attachments(QWidget):
    def __init__(self, workspace: Workspace, record_id: str) -> None:
        super().__init__()
        self._workspace, self._record_id = workspace, record_id
        self._listed: list[Saved[Attachment]] = []
        self.table = Table("Attachments", _HEADINGS, "Nothing is attached." if workspace.read_only else _EMPTY)
        self.table.activated.connect(lambda: self._on_chosen(self._view))
        self.table.selectionModel().selectionChanged.connect(self._offer_actions)
        self.notice = Notice()
        self._with_removed = QCheckBox("Show removed")
        self._with_removed.toggled.connect(self.refresh)
        add = button("Attach…", self._choose)
        add.setEnabled(not workspace.read_only)
        self._for_chosen = [self._action("View", self._view), self._action("Save a copy…", self._save_copy)]
        self._remove_button = self._action("Remove…", self._remove)
        buttons = row(add, self._with_removed, None, *self._for_chosen, self._remove_button)
        self.setLayout(box := column((self.table, 1), self.notice, buttons))
        box.setContentsMargins(0, GAP, 0, 0)
        self.setAcceptDrops(not workspace.read_only)
        workspace.changed.connect(self.refresh)
        self.refresh()

    def _action(self, text: str, action: Callable[[Saved[Attachment]], object]) -> QPushButton:
        return button(text, lambda: self._on_chosen(action))

    def refresh(self) -> None:
        chosen = self._chosen()
        every = attachments.attachments_of(self._workspace.project, self._record_id, with_removed=True)
        self._with_removed.setVisible(any(one.state != LIVE for one in every))
        self._listed = [one for one in every if one.state == LIVE or self._with_removed.isChecked()]
        self.table.show_rows([self._cells(one) for one in self._listed])
        self._select(chosen.id if chosen else "")

    def _select(self, id_: str) -> None:
        """That attachment, or else the first, however the table is sorted."""
        for line in reversed(range(len(self._listed))):
            self.table.selectRow(line)
            if (chosen := self._chosen()) and chosen.id == id_:
                break
        self._offer_actions()

    def _cells(self, one: Saved[Attachment]) -> list[Cell | str]:
        project = self._workspace.project
        history = project.history(one.id)
        remark = Cell("")
        if one.state != LIVE:
            remark = Cell(f"Removed: {history[-1].revision.reason}", style="muted")
        elif not attachments.has_arrived(project, one.record):
            remark = Cell("Not on this computer yet", style="warning")
        name = Cell(one.record.name, style="" if one.state == LIVE else "void")
        size = Cell(size_text(one.record.size), Decimal(one.record.size))
        return [name, size, history[0].header.time[:10], history[0].header.author, remark]

    def _chosen(self) -> Saved[Attachment] | None:
        place = self.table.chosen()
        return self._listed[place] if place is not None and place < len(self._listed) else None

    def _offer_actions(self) -> None:
        chosen = self._chosen()
        for each in self._for_chosen:
            each.setEnabled(chosen is not None)
        self._remove_button.setEnabled(chosen is not None and not self._workspace.read_only)
        self._remove_button.setText("Restore…" if chosen and chosen.state != LIVE else "Remove…")

    def _on_chosen(self, action: Callable[[Saved[Attachment]], object]) -> None:
        self.notice.say("")
        try:
            if chosen := self._chosen():
                action(chosen)
        except Refused as refusal:
            self.notice.say(str(refusal), "error")
        except OSError as error:
            self.notice.say(explain(error), "error")

    def _choose(self) -> None:
        if path := file_to_open(self, "Attach a file"):
            self.add([path])

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter opens the chosen file, and must not go on to close the dialog around the list."""
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)
        elif isinstance(focused := self.focusWidget(), QPushButton):
            focused.click()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if _files(event.mimeData()):
            event.setDropAction(Qt.DropAction.CopyAction)  # never a move, which would delete the original
            event.accept()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = _files(event.mimeData())
        event.setDropAction(Qt.DropAction.CopyAction)
        event.accept()
        self.add(paths)

    def add(self, paths: Sequence[Path]) -> None:
        """One file that is refused does not hold up the others."""
        if len(paths) > MOST_AT_ONCE:
            self.notice.say(f"That is {len(paths):,} files. Attach at most {MOST_AT_ONCE} at a time.", "error")
            return
        problems: list[str] = []

        def prepare(progress: Progress) -> list[Prepared]:
            ready = []
            for done, path in enumerate(paths, 1):
                try:
                    ready.append(attachments.prepare(path))
                except Refused as refusal:
                    problems.append(str(refusal))
                progress(done, len(paths))
            return ready

        run_task(self, "Attaching", prepare, lambda ready: self._keep(ready, problems))

    def _keep(self, files: list[Prepared], problems: list[str]) -> None:
        kept, id_ = [], ""
        for file in files:
            try:
                id_ = attachments.attach(self._workspace.project, self._record_id, file)
            except Refused as refusal:
                problems.append(str(refusal))
            else:
                kept.append(quoted(file.name) + f" (scaled down to {size_text(len(file.content))})" * file.scaled)
        if kept:
            self._workspace.announce()
            self._select(id_)
        attached = [f"Attached {', '.join(kept)}."] if kept else []
        self.notice.say("\n".join([*attached, *problems]), "error" if problems else "good")

    def _view(self, one: Saved[Attachment]) -> None:
        from biomass_desktop.project.photos import pixels
        from biomass_desktop.ui.records.picture import PictureDialog

        name, content = safe_name(one.record.name), attachments.content_of(self._workspace.project, one.record)
        try:
            first = pixels(content)
        except Refused as refusal:
            raise Refused(f"{quoted(name)}: {refusal}") from refusal
        if first:
            present(PictureDialog(self, name, content, first, lambda: self._on_chosen(self._save_copy)))
        elif b"%PDF-" in content[:1024]:
            from biomass_desktop.ui.widgets.pdf_preview import preview

            preview(self, name, [(name, content)])
        else:
            self.notice.say(f"Only pictures and PDFs are shown here. Save a copy of {quoted(name)} if you trust it.")

    def _save_copy(self, one: Saved[Attachment]) -> None:
        content = attachments.content_of(self._workspace.project, one.record)
        if path := file_to_save(self, "Save a copy", safe_name(one.record.name)):
            write_whole(path, content)
            self.notice.say(f"Saved {path}.", "good")

    def _remove(self, one: Saved[Attachment]) -> None:
        from biomass_desktop.ui.records.dialogs import ReasonDialog  # that module imports this one

        live = one.state == LIVE
        outcome = "It will leave this list, and stay in the project's history." if live else "It will be listed again."

        def act(reason: str) -> None:
            with self._workspace.changing() as change:
                (change.void if live else change.restore)(one.id, reason)

        present(ReasonDialog(self, "Remove" if live else "Restore", f"{one.record.name}\n{outcome}", act))


def _files(dragged: QMimeData) -> list[Path]:
    return [Path(url.toLocalFile()) for url in dragged.urls() if url.isLocalFile()]
