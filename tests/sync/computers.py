"""Several computers that share a project, for tests."""

import contextlib
import datetime as dt
import hashlib
import itertools
import random
import shutil

import pytest

from biomass_desktop.database import blobs, journal
from biomass_desktop.database.authorization import receiving, standing
from biomass_desktop.database.commits import Commit, Header
from biomass_desktop.database.device import Device
from biomass_desktop.files import INVITATION_SUFFIX
from biomass_desktop.project import Project
from biomass_desktop.project.sync import joining, people, syncing
from biomass_desktop.records.attachments import Attachment
from biomass_desktop.records.deliveries import Load
from biomass_desktop.records.registry import KINDS
from biomass_desktop.sync import invitations
from biomass_desktop.sync.address import parse_place
from biomass_desktop.sync.stores import Store
from tests.projects import load, new_project

_numbers = itertools.count()
opened = []  # for a fixture to close


def device(name):
    return Device(hashlib.sha256(name.encode()).digest())


class Computer:
    def __init__(self, project, folder, store=None, login=None):
        self.project, self.folder, self.login = project, folder, login
        self.store = store or parse_place(str(folder / "store"))
        project.db.run("PRAGMA synchronous = OFF")  # no test here cuts the power
        opened.append(self)

    @classmethod
    def of(cls, project, folder):
        return cls(project, folder)

    @classmethod
    def founding(cls, folder, store=None, login=None, name="Dana"):
        folder.mkdir(exist_ok=True)
        path = new_project(folder / f"{name}.biomass", device=device(name))
        computer = cls(Project.open(path, device=device(name)), folder, store, login)
        people.set_name(computer.project, name)
        return computer

    @property
    def id(self):
        return self.project.device.id

    def new_file(self, suffix):
        return self.folder / f"{next(_numbers)}{suffix}"

    def invitation(self, name, role):
        joining.invite(self.project, name, role, path := self.new_file(INVITATION_SUFFIX))
        return invitations.read(path)

    def recovery(self):
        joining.save_recovery(self.project, path := self.new_file(INVITATION_SUFFIX))
        return invitations.read(path)

    def invite(self, name, role):
        given = self.invitation(name, role)
        self.sync()
        return self.joined(given, name)

    def joined(self, given, name, store=None):
        """Another computer, which has used that invitation."""
        path, store = self.new_file(".biomass"), store or self.store
        joining.join(given, path, store, self.login, device=device(name))
        other = Computer(Project.open(path, device=device(name)), self.folder, store, self.login)
        other.sync()
        return other

    def copy(self, name=None):
        """The file copied to another computer, or with no name to another folder of this one."""
        shutil.copy(self.project.path, path := self.new_file(".biomass"))
        own = device(name) if name else self.project.device
        return Computer(Project.open(path, device=own), self.folder, self.store, self.login)

    def try_sync(self, store=None, **how):
        (outcome,) = syncing.sync(self.project, store or self.store, self.login, **how)
        return outcome

    def sync(self, store=None, **how):
        outcome = self.try_sync(store, **how)
        if outcome.trouble:
            raise outcome.trouble
        return outcome

    def attach(self, size, name="ticket.jpg"):
        """A new load with a file of that size. Returns the file's hash."""
        number = next(_numbers)
        blob = blobs.put(self.project.db, random.Random(number).randbytes(size))
        record = load(self.project, ticket=f"P{number}")
        self.project.add(Attachment, {"record": record, "name": name, "content": blob, "size": size})
        return blob

    def has(self, blob):
        return hashlib.sha256(blobs.get(self.project.db, blob) or b"").hexdigest() == blob

    def is_all_sent(self):
        return "all sent" in syncing.status(self.project).line(dt.date.today())

    def tickets(self):
        return sorted(one.record.ticket for one in self.project.find(Load).all())

    def tons(self):
        return self.project.report("2025")["BM_T_W"]

    def signed(self):
        return [(commit.body, commit.signature) for _, commit, _ in journal.commits(self.project.db)]

    def picture(self):
        """All that must be alike on two computers that hold the same commits."""
        db = self.project.db
        tables = [*KINDS, "source_sums", "trip_sums", "load_counts", "meter_sums", "devices", "named_blobs"]
        rows = {table: sorted(db.rows(f'SELECT * FROM "{table}"'), key=repr) for table in tables}
        standings = dict(db.rows("SELECT hash, standing FROM commits"))
        return rows, standings, self.project.report("2025").values

    def craft(self, *revisions, signer=None, **header):
        """A commit as an altered program would make it, with none of our checks."""
        own = Header(
            self.project.id, self.id, "Mal", "2025-06-10T10:00:00+00:00", journal.last_by(self.project.db, self.id)
        )
        return Commit.seal(own._replace(**header), revisions, signer or self.project.device)

    def plant(self, commit):
        """Put it in this computer's journal unchecked, so that its sync sends it."""
        self.project.db.run(journal.APPEND, *journal.row(commit, "unreadable", journal.REJECTED))

    def receive(self, signed):
        receiving.receive(self.project.db, signed)
        standing.settle(self.project.db, self.id)


def exchange(*computers):
    """Enough syncs for everything to reach everyone, with a developer's answer to it."""
    for computer in (*computers, *computers):
        computer.sync()


def assert_alike(*computers):
    first, *others = (computer.picture() for computer in computers)
    for other in others:
        assert other == first


@contextlib.contextmanager
def watching(before):
    """Call `before(name)` ahead of each request to any store."""

    def watched(name, real):
        def request(*arguments):
            before(name)
            return real(*arguments)

        return request

    with pytest.MonkeyPatch.context() as patch:
        for name in ("list", "get", "download", "put", "delete"):
            patch.setattr(Store, name, watched(name, getattr(Store, name)))
        yield


def requests(work):
    made = []
    with watching(made.append):
        work()
    return made
