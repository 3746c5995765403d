import datetime as dt
import shutil

from biomass_desktop.project import Project
from biomass_desktop.project.scale_house import ticket_numbers, weighing
from biomass_desktop.records.deliveries import Load
from tests.projects import load
from tests.sync.computers import Computer, exchange

DAY = dt.date(2025, 6, 10)


def weigh(project, ticket="", day=DAY):
    ticket = ticket or ticket_numbers.next_ticket(project, day)
    typed = {"date": day, "ticket": ticket, "truck": "Van 1", "source": "Ridge", "gross_lb": 78000, "tare_lb": 30000}
    with project.changing() as change:
        weighing.issue(project, change, typed)
    ticket_numbers.mark_issued(project, ticket)
    return ticket


def counts(tickets):
    return [int(ticket.partition("-")[2]) for ticket in tickets]


def test_two_computers_weighing_offline_never_share_a_number(project, tmp_path):
    office = Computer.of(project, tmp_path)
    gate = office.invite("Gate", "clerk")
    tickets = [weigh(each.project) for each in (office, gate) for _ in range(3)]
    exchange(office, gate)
    tickets += [weigh(each.project) for each in (office, gate)]
    exchange(office, gate)
    assert counts(tickets) == [1, 2, 3, 1, 2, 3, 4, 4]
    assert (project.report("2025")["loads"], project.conflicts()) == (8, [])
    assert ticket_numbers.in_full(project, "4") == sorted(tickets[-2:])


def test_computers_whose_short_codes_are_alike_take_longer_ones(project, tmp_path, monkeypatch):
    office = Computer.of(project, tmp_path)
    gate = office.invite("Gate", "clerk")
    exchange(office, gate)
    letters = ticket_numbers._letters
    monkeypatch.setattr(ticket_numbers, "_letters", lambda device: "BCDF" + letters(device)[4:])
    assert weigh(office.project) != weigh(gate.project)


def test_a_copy_on_another_computer_follows_neither_the_series_nor_the_book(project, tmp_path, monkeypatch):
    first = weigh(project)
    weigh(project, "1001")
    shutil.copy(project.path, tmp_path / "copy.biomass")
    monkeypatch.setenv("BIOMASS_DESKTOP_HOME", str(tmp_path / "other"))
    with Project.open(tmp_path / "copy.biomass") as copy:
        offered = ticket_numbers.next_ticket(copy, DAY)
        assert (offered.endswith("-0001"), offered == first) == (True, False)
        weigh(copy, first.replace("0001", "0002"))
        assert ticket_numbers.next_ticket(copy, DAY) == offered


def test_a_restored_backup_reuses_no_number(project, tmp_path):
    weigh(project)
    shutil.copy(project.path, tmp_path / "backup.biomass")
    weigh(project)
    with Project.open(tmp_path / "backup.biomass") as restored:
        assert counts([weigh(restored)]) == [3]


def test_the_count_goes_on_past_a_void_a_new_year_9999_and_a_lost_mark(project, home):
    code = ticket_numbers.series(project)
    weigh(project, f"{code}-9999")
    project.void(project.find(Load).first().id, "Test")
    tickets = [weigh(project, day=dt.date(2026, 1, 1))]
    shutil.rmtree(home / "tickets")
    assert counts([*tickets, weigh(project)]) == [10000, 10001]


def test_a_book_is_left_once_somebody_else_is_seen_to_use_it(project):
    weigh(project, "A-0099")
    assert ticket_numbers.next_ticket(project, DAY) == "A-0100"
    load(project, ticket="a-0100")
    assert ticket_numbers.is_of_a_computer(ticket_numbers.next_ticket(project, DAY))
