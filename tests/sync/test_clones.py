"""A computer whose per-user folder was copied to another."""

import datetime as dt
import shutil

import pytest

from biomass_desktop.database import meta
from biomass_desktop.project import Project
from biomass_desktop.project.links import copies
from biomass_desktop.project.payments.books import Books
from biomass_desktop.project.scale_house import ticket_numbers, yard
from biomass_desktop.project.sync import joining, own_key, people, syncing
from biomass_desktop.records.payments import Price
from biomass_desktop.sync.address import parse_place
from biomass_desktop.ui.scale_house.station import Station, set_station, station
from tests.project.payments.paying import price
from tests.projects import load, new_project
from tests.sync.computers import Computer, assert_alike, exchange


@pytest.fixture
def at(home, monkeypatch, tmp_path):
    """Moves to a per-user folder, which begins as a copy of the first."""

    def move(name):
        if not (tmp_path / name).exists():
            shutil.copytree(home, tmp_path / name)
        monkeypatch.setenv("BIOMASS_DESKTOP_HOME", str(tmp_path / name))

    return move


def send(computer, ticket):
    load(computer.project, ticket=ticket)
    computer.sync()


def test_a_restored_backup_and_a_second_copy_on_one_computer_are_no_clones(office, tmp_path):
    office.sync()
    restored = office.copy()
    send(office, "1")
    send(restored, "2")
    send(office, "3")
    shutil.copytree(office.store.address, tmp_path / "the same, by another way")
    restored.sync(parse_place(str(tmp_path / "the same, by another way")))
    exchange(restored, office)
    assert (own_key.is_cloned(office.project), own_key.is_cloned(restored.project)) == (False, False)


def test_a_clone_is_noticed_on_both_computers_and_a_clerk_gets_its_role_from_a_developer(office, clerk, at):
    clone = clerk.copy()
    for ticket, (place, computer) in enumerate([("first", clerk), ("second", clone), ("first", clerk)]):
        at(place)
        send(computer, ticket)
    assert [own_key.is_cloned(one.project) for one in (clerk, clone, office)] == [True, True, False]

    at("second")
    load(clone.project, ticket="3")
    assert "provisional" in own_key.take(clone.project)
    assert (own_key.is_cloned(clone.project), syncing.status(clone.project).unsent_records) == (False, 1)
    send(clone, "4")
    office.sync()
    assert (office.tickets(), [one.name for one in people.held(office.project)]) == (["0", "1", "2", "3"], ["Sam"])
    people.give_role(office.project, clone.id, "Sam's spare", "clerk")
    exchange(office, clone)
    at("first")
    own_key.dismiss(clerk.project)
    exchange(clerk, office)
    assert (len(clerk.tickets()), own_key.is_cloned(clerk.project)) == (5, False)
    assert_alike(office, clerk)


def test_a_developers_clone_stays_a_developer_here_in_a_successor_and_in_other_projects(tmp_path, at, run):
    first, second, other = (tmp_path / f"{name}.biomass" for name in ("first", "second", "other"))
    new_project(other)
    run("sync", new_project(first), "--store", tmp_path / "store")
    shutil.copy(first, second)
    at("first")
    with Project.open(first) as project:
        send(original := Computer(project.again(), tmp_path), "1")
    at("second")
    assert "--own-key" in run("sync", second).stderr
    result = run("sync", second, "--own-key")
    assert ("still a developer" in result.stdout, result.stderr) == (True, "")
    with Project.open(first) as project:
        meta.put(project.db, f"cloned.{original.id}", True)
    at("first")
    assert "--keep-key" in run("sync", first).stderr
    assert (run("sync", first, "--keep-key").stderr, run("sync", first).stderr) == ("", "")
    at("second")
    with Project.open(second) as project:
        assert project.device.id != original.id
        joining.invite(project, "Kim", "clerk", tmp_path / "kim")
        people.continue_as_successor(project)
    for file in (second, other):
        with Project.open(file) as project:
            assert people.role(project) == "developer"


def test_a_new_key_keeps_this_computers_settings_and_its_yard_but_not_its_ticket_numbers(project):
    day = dt.date(2025, 6, 10)
    set_station(project, chosen := Station("Sam", "letter", "Ticket printer", True))
    yard.enter(project, truck := {"truck": "vehicle:van1", "ticket": "500"})
    syncing.set_attachment_setting(project, syncing.WHEN_ASKED)
    ticket_numbers.count_on_from(project, "500")
    copies.remember(project, "linked", linked := project.path.with_name("linked.biomass").resolve())
    before = {ticket_numbers.next_ticket(project, day, own=own) for own in (False, True)}
    own_key.take(project)
    with Project.open(project.path) as again:
        assert (station(again), list(yard.waiting(again).values())) == (chosen, [truck])
        assert (syncing.attachment_setting(again), copies.known(again)) == (syncing.WHEN_ASKED, {"linked": linked})
        assert ticket_numbers.next_ticket(again, day) not in before


def test_a_developer_still_reads_the_prices_with_a_new_key(project):
    price(project, "45")
    own_key.take(project)
    with Project.open(project.path) as again:
        books = Books(again)
        assert (books.lack, [str(one.record.price) for one in books.all(Price)]) == ("", ["45"])
