"""An open project."""

import contextlib
import datetime as dt
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, Self

from biomass_desktop.accounting.report import Report
from biomass_desktop.database import journal, meta, project_file
from biomass_desktop.database.authorization import founding, standing
from biomass_desktop.database.connection import Database
from biomass_desktop.database.derived import current
from biomass_desktop.database.derived.merge import Merged, merge
from biomass_desktop.database.derived.search import Found
from biomass_desktop.database.derived.sums import Accounts
from biomass_desktop.database.device import Device, this_device
from biomass_desktop.database.journal import Version
from biomass_desktop.database.writing import writing
from biomass_desktop.project import signed_changes, validation
from biomass_desktop.project.change import Change, Typed, resolve
from biomass_desktop.records.base import R, Record, Saved
from biomass_desktop.records.period import Period, month_of
from biomass_desktop.records.registry import KINDS, kind_of
from biomass_desktop.records.selection import Selection
from biomass_desktop.records.setup import Setup


class Project:
    """It belongs to the thread that opened it; another thread calls `again` for its own."""

    def __init__(self, db: Database, device: Device | None = None) -> None:
        self.db = db
        self._device = device
        self._accounts = Accounts(db)
        self.on_signed_change = signed_changes.usual_listener.get()

    @classmethod
    def open(cls, path: Path | str, *, read_only: bool = False, device: Device | None = None) -> Self:
        project = cls(project_file.open_file(Path(path), read_only=read_only), device)
        try:
            if standing.is_behind(project.db):
                # A sync was cut short, and a large change from it must not show in part.
                with contextlib.closing(Database(project.db.file)) as db:
                    standing.settle(db, project.device.id)
        except BaseException:
            project.close()
            raise
        return project

    @classmethod
    @contextlib.contextmanager
    def creating(cls, path: Path | str, *, device: Device | None = None) -> Iterator[Self]:
        """A new project to fill. Its file appears only once the block has ended well."""
        with project_file.creating(Path(path), "") as db:
            project = cls(db, device)
            recovery = founding.found(db, project.device)
            yield project
            founding.keep_recovery(project.id, recovery)

    def again(self) -> Self:
        """A second connection to the same file."""
        return type(self)(project_file.open_file(self.path, read_only=self.db.read_only), self._device)

    def close(self) -> None:
        self.db.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def path(self) -> Path:
        return self.db.path

    @property
    def read_only(self) -> bool:
        return self.db.read_only

    def limit_memory(self) -> None:
        """For a program that has no other connection to the file, which a huge change would then lock out."""
        self.db.limit_memory()

    def stop_writing(self) -> None:
        """Refuse every change from now on. Any thread may call it."""
        self.db.read_only = True

    def snapshot(self) -> contextlib.AbstractContextManager[None]:
        """Several reads that see one state of the project. Saves wait for it, so keep it short."""
        return self.db.snapshot()

    @property
    def id(self) -> str:
        """The same in every copy of the project."""
        return str(meta.get(self.db, "project"))

    @property
    def device(self) -> Device:
        if self._device is None:
            self._device = this_device(self.id)
        return self._device

    @device.setter
    def device(self, device: Device) -> None:
        self._device = device

    @property
    def setup(self) -> Setup:
        return self._accounts.setup()

    @contextlib.contextmanager
    def changing(self, note: str = "") -> Iterator[Change]:
        """Everything done to the change is saved when the block ends, or nothing is."""
        with self.db.transaction():
            watch = signed_changes.Watch.over(self.db, self._accounts, self.on_signed_change)
            with writing(self.db, self.device, note) as writer:
                change = Change(self.db, writer, self._accounts.setup)
                yield change
            validation.check(self.db, self.setup, change.touched)
            if watch:
                watch.note(change.touched)

    @contextlib.contextmanager
    def revising(self, records: Iterable[str]) -> Iterator[None]:
        """For a transaction that alters these records by other means than a change, so that it is watched like one."""
        with self.db.transaction():
            if watch := signed_changes.Watch.over(self.db, self._accounts, self.on_signed_change):
                for id_ in records:
                    watch.note({kind_of(id_): [id_]})
            yield

    def watching_signed(self, listener: signed_changes.Listener) -> signed_changes.Watch | None:
        """For a trial in the open transaction. Call the watch before undoing it, to hear what saving it would do."""
        return signed_changes.Watch.over(self.db, self._accounts, listener)

    def parse(self, kind: type[R], typed: Typed) -> R:
        """The record that `add` would save, without saving it."""
        return kind.checked(resolve(kind, kind.clean(typed), self.setup))

    def add(self, kind: type[Record], typed: Typed) -> str:
        with self.changing() as change:
            return change.add(kind, typed)

    def correct(self, record_id: str, typed: Typed, reason: str) -> str:
        with self.changing() as change:
            return change.correct(record_id, typed, reason)

    def void(self, record_id: str, reason: str) -> None:
        with self.changing() as change:
            change.void(record_id, reason)

    def restore(self, record_id: str, reason: str) -> None:
        with self.changing() as change:
            change.restore(record_id, reason)

    def get(self, kind: type[R], record_id: str) -> Saved[R] | None:
        return current.get(self.db, kind, record_id)

    def find(self, kind: type[R], period: Period | None = None, **how: Any) -> Found[R]:
        """`how` takes the other attributes of `Selection`."""
        return Found(self.db, kind, Selection(kind, period, **how), self.setup)

    def select(self, selection: Selection) -> Found[Record]:
        return Found(self.db, selection.kind, selection, self.setup)

    def history(self, record_id: str) -> list[Version]:
        return journal.history(self.db, record_id)

    def merged(self, record_id: str) -> Merged | None:
        """A record with its latest revisions and, in a conflict, its sides."""
        return merge(kind_of(record_id), self.history(record_id))

    def conflicts(self) -> list[Saved[Record]]:
        return current.conflicted(self.db, KINDS.values())

    def report(self, period: Period | str) -> Report:
        return self._accounts.report(Period.parse(period) if isinstance(period, str) else period)

    def span(self) -> Period:
        """The months that have records. With none yet, the month in which the project starts."""
        return self._accounts.span() or Period.month(month_of(self.setup.definition.start or dt.date.today()))

    def last_commit(self) -> int:
        """A number that grows whenever a commit is added to this file or comes to count, by whichever program."""
        return journal.last(self.db) + int(meta.get(self.db, "settlings", 0))

    def recall(self, key: str, default: Any = None) -> Any:
        """Something that `remember` kept in this copy of the project alone."""
        return meta.get(self.db, f"local.{key}", default)

    def remember(self, key: str, value: object) -> None:
        meta.put(self.db, f"local.{key}", value)
