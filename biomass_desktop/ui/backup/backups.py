"""The list of a file's backups: to make and restore them, and to rescue a file that will not open."""

import datetime as dt
from decimal import Decimal
from pathlib import Path

from PySide6.QtWidgets import QDialog, QPushButton, QWidget

from biomass_desktop.files import BACKUP_SUFFIX, SUFFIX
from biomass_desktop.project.backup import backing_up, recovering, rotation
from biomass_desktop.ui.backup import repair
from biomass_desktop.ui.tasks import run_task
from biomass_desktop.ui.widgets.layout import MARGIN, Notice, button, column, label, row
from biomass_desktop.ui.widgets.messages import ask, explaining, file_to_open, file_to_save, folder_to_use, present
from biomass_desktop.ui.widgets.table import Cell, Heading, Table
from biomass_desktop.ui.window import MainWindow

_BACKUP_FILES = f"Backups (*{BACKUP_SUFFIX} *{SUFFIX});;All files (*)"


class _BackupList(QDialog):
    def __init__(self, window: QWidget, file: Path, title: str, empty: str) -> None:
        super().__init__(window)
        self._window, self._file = window, file
        self.setWindowTitle(title)
        room = self.screen().availableSize()
        self.resize(min(720, room.width() - 40), min(480, room.height() - 70))
        self.notice = Notice()
        self.table = Table("Backups", [Heading("Made"), Heading("Size, MB", numeric=True), Heading("Kept")], empty)
        self.table.setSelectionMode(Table.SelectionMode.SingleSelection)
        self.table.doubleClicked.connect(self._restore_chosen)
        self._restore = button("Restore…", self._restore_chosen)
        self._restore_other = button("Restore from a file…", self._restore_from_file)
        self._list()

    def _list(self) -> None:
        self._backups = recovering.backups_of(self._file)
        self.table.show_rows(
            [
                [
                    f"{one.time:%Y-%m-%d %H:%M}",
                    Cell(f"{one.size / 1e6:,.1f}", Decimal(one.size) / 10**6),
                    Cell("On this computer" if one.is_here else "In the second place", tip=str(one.path)),
                ]
                for one in self._backups
            ]
        )
        self.table.selectRow(0)
        self._restore.setEnabled(bool(self._backups))

    def _restore_chosen(self) -> None:
        if (place := self.table.chosen()) is not None:
            backup = self._backups[place]
            self._confirm(backup.path, f"the backup of {backup.time:%Y-%m-%d %H:%M}")

    def _restore_from_file(self) -> None:
        if path := file_to_open(self, "Restore a backup", _BACKUP_FILES):
            self._confirm(path, path.name)

    def _confirm(self, backup: Path, name: str) -> None:
        def restore() -> None:
            self.accept()
            repair.restore(self._window, backup, self._file)

        question = f"Go back to {name}?"
        if self._file.exists():
            question += f"\n\n{self._file.name} is kept, as it is now, under another name in the same folder."
        ask(self, question, "Restore", restore)


class BackupsDialog(_BackupList):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(window, window.workspace.project.path, "Backups", "No backup yet. Choose Back up now.")
        self._second = label(wrap=True)
        self._forget = button("Stop using it", lambda: self._use_second(None))
        about = "A verified backup is made each hour in which something changed, and when you close the project."
        self.setLayout(
            column(
                label(about, "muted", wrap=True),
                (self.table, 1),
                row(
                    button("Back up now", self._back_up, primary=True),
                    button("Save a copy…", self._save_copy),
                    None,
                    self._restore,
                    self._restore_other,
                ),
                label("Second place", "heading"),
                row((self._second, 1), button("Choose a folder…", self._choose_second), self._forget),
                self.notice,
                row(None, button("Close", self.reject)),
                margin=MARGIN,
            )
        )
        self._show_second()

    def _show_second(self) -> None:
        place = rotation.second_place()
        advice = "None. Choose a stick, a second disk or a cloud folder, in case this computer is lost."
        self._second.setText(str(place or advice))
        self._forget.setVisible(bool(place))

    def _choose_second(self) -> None:
        if folder := folder_to_use(self, "Second place for backups"):
            self._use_second(folder)

    def _use_second(self, folder: Path | None) -> None:
        with explaining(self):
            rotation.choose_second_place(folder)
            self._show_second()
            self._back_up()

    def _back_up(self) -> None:
        def done(outcome: backing_up.BackupResult) -> None:
            self._list()
            said = "Backed up and verified." if outcome.made else "The newest backup already holds every record."
            self.notice.say(f"{said} {outcome.second_trouble}".strip(), "warning" if outcome.second_trouble else "good")

        file = self._file
        run_task(self, "Backing up", lambda step: backing_up.back_up_if_due(file, backing_up.AT_ONCE, step), done)

    def _save_copy(self) -> None:
        file = self._file
        if out := file_to_save(self, "Save a copy", f"{file.stem} {dt.date.today()}{BACKUP_SUFFIX}", _BACKUP_FILES):
            run_task(
                self,
                "Backing up",
                lambda progress: backing_up.back_up(file, out, progress),
                lambda made: self.notice.say(f"Saved and verified: {made}", "good"),
            )


class RescueDialog(_BackupList):
    def __init__(self, window: QWidget, file: Path, trouble: str) -> None:
        super().__init__(window, file, "The project cannot be opened", "This computer has no backup of that file.")
        self.notice.say(trouble, "error")
        about = "Restore goes back to the chosen backup."
        repair: list[QPushButton] = []
        if file.exists():
            about = (
                "Repair takes the newest good backup, and adds every later record that can still be read."
                f" {about} Either way, the damaged file is kept."
            )
            repair.append(button("Repair", self._repair, primary=True))
        self.setLayout(
            column(
                self.notice,
                label(about, wrap=True),
                (self.table, 1),
                row(*repair, self._restore, self._restore_other, None, button("Close", self.reject)),
                margin=MARGIN,
            )
        )

    def _repair(self) -> None:
        self.accept()
        repair.repair(self._window, self._file)


def show_backups(window: MainWindow) -> None:
    present(BackupsDialog(window))
