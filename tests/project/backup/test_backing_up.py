import datetime as dt
import shutil
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from biomass_desktop.database import blobs
from biomass_desktop.errors import Damaged, Refused
from biomass_desktop.project import Project
from biomass_desktop.project.backup import recovering, rotation
from biomass_desktop.project.backup.backing_up import AT_ONCE, back_up, back_up_if_due
from biomass_desktop.project.backup.rotation import Backup
from tests.project.backup.harm import spoil_commit, spoil_table, tickets
from tests.projects import load, new_project


def test_a_backup_holds_every_record_and_no_other_file_is_needed(run, file, tmp_path):
    run("backup", file, out := tmp_path / "copy #1 %20 ü.biomass")
    assert tickets(out) == [1, 2, 3]
    assert sorted(tmp_path.iterdir()) == [out, file]


def test_a_backup_replaces_only_an_earlier_backup_of_the_same_records(run, project, tmp_path):
    out = tmp_path / "nightly.biomass"
    for ticket in (1, 2):
        load(project, ticket=ticket)
        run("backup", project.path, out)
    assert tickets(out) == [1, 2]

    with Project.open(out) as worked_in:
        load(worked_in, ticket=7)
    (notes := tmp_path / "notes.txt").write_text("Mine")
    for taken in (out, notes, new_project(tmp_path / "other.biomass"), project.path):
        before = taken.read_bytes()
        assert "Choose another name" in run("backup", project.path, taken, code=1).stderr
        assert taken.read_bytes() == before


def test_a_backup_into_a_folder_gets_a_name_and_cannot_be_written_to(file, tmp_path):
    first, second = back_up(file, tmp_path), back_up(file, tmp_path)
    assert first != second
    with Project.open(first) as backup, pytest.raises(Refused, match="reading only"):
        load(backup)


@pytest.mark.parametrize("saves", [2, 1000])
def test_saves_go_through_while_a_backup_is_copied(project, tmp_path, saves):
    blobs.put(project.db, bytes(7_000_000))
    project.db.run("PRAGMA busy_timeout = 0")  # a save that had to wait would fail
    saved = []

    def save(done, of):
        if 1000 < done < of and len(saved) < saves:
            saved.append(load(project, ticket=len(saved) + 1))

    out = back_up(project.path, tmp_path / "copy.biomass", save)
    assert len(tickets(out)) == len(saved) >= 2


def test_an_automatic_backup_waits_for_a_change_and_for_the_hour(project):
    assert back_up_if_due(project.path).made
    assert not back_up_if_due(project.path, AT_ONCE).made
    load(project, ticket=1)
    assert not back_up_if_due(project.path).made
    assert tickets(back_up_if_due(project.path, AT_ONCE).newest.path) == [1]


def test_a_backup_dated_in_the_future_does_not_stop_the_next(project):
    first = back_up_if_due(project.path).newest.path
    first.rename(first.with_stem("00001 2099-01-01 000000"))
    load(project, ticket=1)
    assert back_up_if_due(project.path).made
    assert tickets(recovering.backups_of(project.path)[0].path) == [1]


def test_an_import_is_backed_up_before(run, file, tmp_path):
    (table := tmp_path / "loads.csv").write_text("date,ticket,source,net_lb\n2025-06-11,4,Ridge,50000\n")
    run("import", file, "loads", table)
    (backup,) = recovering.backups_of(file)
    assert tickets(backup.path) == [1, 2, 3]
    assert str(backup.path) in run("backups", file).stdout


def test_old_backups_are_rotated_and_other_files_left(project):
    folder = back_up_if_due(project.path).newest.path.parent
    (mine := folder / "kept by hand.biomass-backup").touch()
    for ticket in range(1, 7):
        load(project, ticket=ticket)
        back_up_if_due(project.path, AT_ONCE)
    assert [len(tickets(one.path)) for one in rotation.listed(folder)][:4] == [6, 5, 4, 3]
    assert len(rotation.listed(folder)) <= 5  # one more if midnight passed
    assert mine.exists()


def rotated(times, size=1):
    staying = []
    for number, time in enumerate(times):
        staying = rotation.kept([Backup(number, time, size, Path()), *staying])
    return staying


def test_two_years_of_backups_thin_out_to_days_weeks_and_months():
    end = dt.datetime(2026, 12, 31, 18)
    staying = rotated(end - dt.timedelta(hours=6 * n) for n in reversed(range(2920)))
    days = {one.time.date() for one in staying}
    assert len(staying) <= 4 + 7 + 4 + 12
    assert {dt.date(2026, 12, day) for day in (13, 20, *range(25, 32))} <= days
    assert {(day.year, day.month) for day in days} == {(2026, month) for month in range(1, 13)}


@given(st.lists(st.datetimes(), min_size=3, max_size=40), st.sampled_from([1, 10**9, 10**10]))
def test_whatever_the_clock_and_size_the_last_two_stay(times, size):
    staying = rotated(times, size)
    assert [one.number for one in staying[:2]] == [len(times) - 1, len(times) - 2]
    assert len(staying) == 3 or len(staying) * size <= rotation.MOST_BYTES


@pytest.mark.parametrize("harm", [lambda p: spoil_commit(p, 1), lambda p: spoil_table(p.path, "load")])
def test_a_damaged_file_never_becomes_a_backup(project, harm):
    good = back_up_if_due(project.path).newest
    load(project, ticket=1)
    harm(project)
    with pytest.raises(Damaged, match=r"small\.biomass is damaged"):
        back_up_if_due(project.path, AT_ONCE)
    assert list(good.path.parent.iterdir()) == [good.path]


def test_two_copies_of_a_project_keep_their_backups_apart(file, tmp_path):
    (tmp_path / "elsewhere").mkdir()
    twin = Path(shutil.copy(file, tmp_path / "elsewhere"))
    mine = back_up_if_due(file).newest
    assert recovering.backups_of(twin) == [mine]  # as after a move
    assert back_up_if_due(twin).newest.path.parent != mine.path.parent
    assert recovering.backups_of(file) == [mine]


def test_the_second_place_catches_up_when_the_stick_is_back(run, project, tmp_path, home):
    (stick := tmp_path / "stick").mkdir()
    run("backups", project.path, "--second-place", stick)
    stick.rename(pocket := tmp_path / "pocket")
    stick.mkdir()  # its mount point stays
    load(project, ticket=1)
    outcome = back_up_if_due(project.path, AT_ONCE)
    assert outcome.made and "not plugged in" in outcome.second_trouble
    assert not list(stick.iterdir())

    stick.rmdir()
    pocket.rename(stick)
    assert not back_up_if_due(project.path).second_trouble
    shutil.rmtree(home / "backups")
    assert [tickets(one.path) for one in recovering.backups_of(project.path)] == [[1], []]


def test_an_automatic_backup_never_takes_the_room_that_saves_need(file, monkeypatch):
    usage = shutil.disk_usage(file)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage._replace(free=10**7))
    with pytest.raises(Refused, match="too full for a backup"):
        back_up_if_due(file)
