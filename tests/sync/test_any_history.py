"""Whatever happens to three or more computers, a full exchange leaves them alike, with every record."""

import contextlib
import datetime as dt
import itertools
import shutil
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, precondition, rule

from biomass_desktop.database import writing
from biomass_desktop.database.derived import derive
from biomass_desktop.errors import Refused
from biomass_desktop.project.spreadsheets.importing import import_file
from biomass_desktop.project.sync import people
from biomass_desktop.records.deliveries import Load, Sample
from biomass_desktop.records.fleet import Hours, Vehicle
from biomass_desktop.sync.address import parse_place
from biomass_desktop.sync.errors import Offline
from tests.projects import load
from tests.sync import computers

WHO = st.integers(0, 5)
STORE = st.integers(0, 1)
TICKET = st.integers(1, 5)
GROSS = st.sampled_from([70000, 80000])
MOST_COMPUTERS = 5


class Fleet(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder = Path(tempfile.mkdtemp())
        self.patch = pytest.MonkeyPatch()
        self.patch.setattr(writing, "MOST_REVISIONS", 2)  # so that a small import is a batch
        self.office = computers.Computer.founding(self.folder)
        self.computers = [self.office, self.office.invite("Sam", "clerk"), self.office.invite("Ada", "developer")]
        self.stores = [self.office.store, parse_place(str(self.folder / "stick"))]
        self.backups = {}
        self.acknowledged = set()  # commits
        self.own_tickets = set()  # each was entered once, and never touched again
        self.numbers = itertools.count(100)

    def at(self, who):
        return self.computers[who % len(self.computers)]

    @contextlib.contextmanager
    def working(self, who):
        computer = self.at(who)
        with contextlib.suppress(Refused):
            yield computer.project
            self.acknowledged.update(computer.signed())

    @rule(who=WHO)
    def enter_own_ticket(self, who):
        with self.working(who) as project:
            load(project, ticket=(number := next(self.numbers)))
            self.own_tickets.add(str(number))

    @rule(who=WHO, ticket=TICKET, gross=GROSS)
    def enter_or_correct(self, who, ticket, gross):
        with self.working(who) as project:
            if project.get(Load, id_ := f"load:2025:{ticket}"):
                project.correct(id_, {"gross_lb": gross + who * 20}, "misread")
            else:
                load(project, ticket=ticket, gross_lb=gross)

    @rule(who=WHO, ticket=TICKET, day=st.integers(1, 28))
    def enter_others(self, who, ticket, day):
        with self.working(who) as project:
            project.add(Sample, {"date": "2025-06-11", "ticket": ticket, "wet_g": 700, "dry_g": 400 + day})
            project.add(Hours, {"date": f"2025-06-{day:02}", "machine": "Grinder", "hours": ticket})
        with self.working(who) as project:
            project.add(Vehicle, {"name": "Van 9", "mpg": ticket})

    @rule(who=WHO, ticket=TICKET, other=st.none() | TICKET)
    def void_or_renumber(self, who, ticket, other):
        with self.working(who) as project:
            if other:
                project.correct(f"load:2025:{ticket}", {"ticket": other}, "misread")
            else:
                project.void(f"load:2025:{ticket}", "never came")

    @rule(who=WHO)
    def import_the_same_file(self, who):
        rows = [f"2025-07-0{day},{ticket},Flat,20" for day, ticket in enumerate(["51", "52", "53", "", ""], 1)]
        (path := self.folder / "loads.csv").write_text("\n".join(["date,ticket,source,green_tons", *rows]), "utf-8")
        with self.working(who) as project:
            import_file(project, "loads", path)

    @rule(who=WHO)
    def settle(self, who):
        with self.working(who) as project, project.changing() as change:
            for one in project.conflicts()[:1]:
                change.settle(one.id, project.merged(one.id).sides[0])

    @rule(who=st.lists(WHO, min_size=1, max_size=3), store=STORE)
    def sync(self, who, store):
        for one in who:
            self.at(one).sync(self.stores[store])

    @rule(who=WHO, store=STORE, requests=st.integers(1, 6))
    def sync_in_part(self, who, store, requests):
        left = itertools.count(requests, -1)

        def cut(_):
            if next(left) <= 0:
                raise Offline("cut")

        with computers.watching(cut):
            self.at(who).try_sync(self.stores[store])

    @rule(year=st.sampled_from([1999, 2025, 2080]))
    def set_the_clock_wrong(self, year):
        self.patch.setattr(writing, "now", lambda: dt.datetime(year, 3, 1, tzinfo=dt.UTC))

    @precondition(lambda self: len(self.computers) < MOST_COMPUTERS)
    @rule(who=WHO, elsewhere=st.booleans())
    def copy_the_file(self, who, elsewhere):
        self.computers.append(self.at(who).copy(f"Stranger {next(self.numbers)}" if elsewhere else None))

    @rule(who=WHO, store=STORE)
    def back_up_or_restore(self, who, store):
        place = who % len(self.computers)
        if backup := self.backups.pop(place, None):
            # What only the replaced file had is in no backup; here a neighbour has it.
            self.at(who).sync(self.stores[store])
            self.at(who + 1).sync(self.stores[store])
            self.computers[place] = backup
        else:
            self.backups[place] = self.at(who).copy()

    @rule(store=STORE)
    def empty_a_store(self, store):
        shutil.rmtree(self.stores[store].address, ignore_errors=True)
        Path(self.stores[store].address).mkdir()

    @rule(who=WHO)
    def remove_a_computer(self, who):
        with self.working(0) as project:
            people.remove(project, self.at(who).id)

    def teardown(self):
        try:
            self.check_after_a_full_exchange()
        finally:
            self.patch.undo()
            while computers.opened:
                computers.opened.pop().project.close()
            shutil.rmtree(self.folder)

    def check_after_a_full_exchange(self):
        office = self.computers[0]
        computers.exchange(*self.computers)
        assert all(self.acknowledged <= set(one.signed()) for one in self.computers)
        computers.assert_alike(*(one for one in self.computers if people.role(one.project)))

        people.rule(office.project, people.held(office.project), accept=True)
        computers.exchange(*self.computers)
        newcomer = office.invite("Kim", "verifier")
        computers.exchange(*self.computers, newcomer)
        derive.rebuild(newcomer.project.db)
        computers.assert_alike(*self.computers, newcomer)
        assert self.own_tickets <= set(office.tickets())
        assert office.project.report("2025-07")["BM_T_W"] in (0, 100)
        assert office.tons() == sum(one.record.wet_tons for one in office.project.find(Load).all())


TestFleet = Fleet.TestCase
TestFleet.settings = settings(
    max_examples=6, stateful_step_count=40, phases=[Phase.generate], suppress_health_check=list(HealthCheck)
)
