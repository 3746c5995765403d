"""The files attached to one record. They are shown here or saved as copies, and never handed to another program."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from pathlib import Path

from PySide6.QtCore import QMimeData, QSize, Qt
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QImage, QKeyEvent, QPixmap, QResizeEvent, QTransform
from PySide6.QtWidgets import QCheckBox, QDialog, QLabel, QPushButton, QWidget

from biomass_desktop.errors import Refused
from biomass_desktop.files import explain, write_whole
from biomass_desktop.progress import Progress
from biomass_desktop.project import attachments
from biomass_desktop.project.attachments import LARGEST_FILE, MB, Prepared, safe_name, size_text
from biomass_desktop.project.photos import Pixels, pixels
from biomass_desktop.records.attachments import Attachment
from biomass_desktop.records.base import LIVE, Saved
from biomass_desktop.records.parsing import quoted
from biomass_desktop.ui.tasks import run_task
from biomass_desktop.ui.widgets.layout import GAP, MARGIN, Notice, button, column, label, row, scrolled
from biomass_desktop.ui.widgets.messages import explaining, file_to_open, file_to_save, present
from biomass_desktop.ui.widgets.reason_dialog import ReasonDialog
from biomass_desktop.ui.widgets.table import Cell, Heading, Table
from biomass_desktop.ui.workspace import Workspace

MOST_AT_ONCE = 20

_HEADINGS = (Heading("File"), Heading("Size", numeric=True), Heading("Attached"), Heading("By"), Heading("Remark"))
_EMPTY = (
    "Nothing is attached. Drop a photo of a ticket, a lab report or a permit here, or choose Attach.\n"
    f"A file may be up to {LARGEST_FILE // MB} MB. Large photos are scaled down."
)


class PictureDialog(QDialog):
    def __init__(self, parent: QWidget, name: str, content: bytes, first: Pixels, save: Callable[[], object]) -> None:
        super().__init__(parent)
        self.setWindowTitle(name)
        self._content, self._page, self._pages = content, 0, first.pages
        self.picture = QLabel(alignment=Qt.AlignmentFlag.AlignCenter)
        self.picture.setAccessibleName(name)
        self._area = scrolled(column(self.picture))
        self._area.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._area.setAccessibleName("Picture")
        self._zoom = button("Full size", self._draw)
        self._zoom.setCheckable(True)
        self._place = label(role="muted")
        paging = [button("Next page", self._next_page), self._place] if first.pages > 1 else []
        buttons = row(self._zoom, button("Turn", self._turn), *paging, None)
        buttons.addLayout(row(button("Save a copy…", save), button("Close", self.reject)))
        self.setLayout(column((self._area, 1), buttons, margin=MARGIN))
        self._take(first)
        self.resize(QSize(900, 700).boundedTo(self.screen().availableSize() - QSize(40, 70)))

    def _take(self, page: Pixels) -> None:
        self.image = QImage(page.rgb, page.width, page.height, page.width * 3, QImage.Format.Format_RGB888).copy()
        self._place.setText(f"Page {self._page + 1} of {self._pages}")
        self._draw()

    def _next_page(self) -> None:
        self._page = (self._page + 1) % self._pages
        with explaining(self):
            if page := pixels(self._content, self._page):
                self._take(page)

    def _turn(self) -> None:
        self.image = self.image.transformed(QTransform().rotate(90))
        self._draw()

    def _draw(self) -> None:
        sharpness = self.devicePixelRatioF()
        shown = QPixmap.fromImage(self.image)
        if not self._zoom.isChecked():
            room = (self._area.size() * sharpness - QSize(4, 4)).boundedTo(shown.size())
            shown = shown.scaled(room, Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation)
        shown.setDevicePixelRatio(sharpness)
        self.picture.setPixmap(shown)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._draw()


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
                with self._workspace.saving() as project:
                    id_ = attachments.attach(project, self._record_id, file)
            except Refused as refusal:
                problems.append(str(refusal))
            else:
                kept.append(quoted(file.name) + f" (scaled down to {size_text(len(file.content))})" * file.scaled)
        if kept:
            self._select(id_)
        attached = [f"Attached {', '.join(kept)}."] if kept else []
        self.notice.say("\n".join([*attached, *problems]), "error" if problems else "good")

    def _view(self, one: Saved[Attachment]) -> None:
        from biomass_desktop.project.photos import pixels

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
        live = one.state == LIVE
        outcome = "It will be taken off this list, but stay in the history." if live else "It will be listed again."

        def act(reason: str) -> None:
            with self._workspace.changing() as change:
                (change.void if live else change.restore)(one.id, reason)

        present(ReasonDialog(self, "Remove" if live else "Restore", f"{one.record.name}\n{outcome}", act))


def _files(dragged: QMimeData) -> list[Path]:
    return [Path(url.toLocalFile()) for url in dragged.urls() if url.isLocalFile()]
