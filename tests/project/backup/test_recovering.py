import os
import random
import shutil

import pytest

from biomass_desktop.database import blobs
from biomass_desktop.errors import Refused
from biomass_desktop.project import Project
from biomass_desktop.project.backup import recovering
from biomass_desktop.project.backup.backing_up import back_up, back_up_if_due
from biomass_desktop.project.sync import people, syncing
from biomass_desktop.records.deliveries import Load, Sample
from biomass_desktop.records.fleet import Hours, Mileage
from tests.project.backup.harm import PAGE, crash_in_a_save, overwrite, spoil_commit, spoil_table, sql, tickets
from tests.projects import load, new_project


def add(file, *numbers):
    with Project.open(file) as project:
        for ticket in numbers:
            load(project, ticket=ticket)


def test_a_restore_keeps_the_file_that_it_replaces_each_time(run, file, tmp_path):
    run("backup", file, backup := tmp_path / "backup.biomass")
    for ticket in (4, 5):
        add(file, ticket)
        assert "which the backup lacks: 1." in run("restore", backup, file).stdout
    assert tickets(file) == tickets(backup) == [1, 2, 3]
    assert sorted(map(tickets, tmp_path.glob("small (replaced *.biomass"))) == [[1, 2, 3, 4], [1, 2, 3, 5]]


def test_sync_brings_back_what_came_after_the_backup(run, file, tmp_path):
    run("sync", file, "--store", tmp_path / "store")
    backup = back_up(file, tmp_path)
    add(file, 4)
    run("sync", file)
    run("restore", backup, file)
    add(file, 5)
    run("sync", file)
    assert tickets(file) == [1, 2, 3, 4, 5]


@pytest.mark.parametrize("old_file", ["there", "deleted", "overwritten"])
def test_a_stale_journal_is_never_replayed_over_a_restored_backup(file, tmp_path, old_file):
    backup = back_up(file, tmp_path)
    add(file, 4, 5)
    crash_in_a_save(file)
    if old_file == "deleted":
        file.unlink()
    elif old_file == "overwritten":
        file.write_bytes(b"rubbish")
    recovering.restore(backup, file)
    assert tickets(file) == [1, 2, 3]
    assert not recovering.inspect(file).problems
    if old_file == "there":
        assert [tickets(aside) for aside in tmp_path.glob("*replaced*")] == [[1, 2, 3, 4, 5]]


def test_a_stale_journal_is_never_replayed_over_a_new_project(file):
    crash_in_a_save(file)
    file.unlink()
    assert not recovering.inspect(new_project(file)).problems


def test_a_bad_backup_is_refused_and_changes_nothing(run, file, tmp_path):
    spoil_table(spoiled := back_up(file, tmp_path), "load")
    (text := tmp_path / "notes.txt").write_text("Not a backup")
    sql(newer := back_up(file, tmp_path), "PRAGMA user_version = 99")
    other = new_project(tmp_path / "other.biomass")
    before = file.read_bytes(), sorted(tmp_path.iterdir())
    causes = {spoiled: "damaged", text: "not a backup", newer: "newer", other: "another project", file: "over itself"}
    for backup, cause in {**causes, tmp_path / "absent": "no project file"}.items():
        assert cause in run("restore", backup, file, code=1).stderr
    assert (file.read_bytes(), sorted(tmp_path.iterdir())) == before


def test_sound_files_pass_the_check_after_corrections_and_voids(run, mixed, foresthill):
    first, second, *_ = mixed.find(Load).all()
    mixed.correct(first.id, {"ticket": "77777"}, "Misread")
    mixed.void(second.id, "Typed twice")
    for kind in (Sample, Hours, Mileage):
        mixed.void(mixed.find(kind).all()[1].id, "Typed twice")
    mixed.void(mixed.find(Sample).all()[5].derived["of_load"], "Refused at the gate")
    for project in (mixed, foresthill):
        assert "The file is sound" in run("check-file", project.path).stdout


@pytest.mark.parametrize(
    ("edit", "table"),
    [
        ("UPDATE source_sums SET wet = '999'", "source_sums"),
        ("UPDATE load SET gross_lb = '90000' WHERE ticket = '2'", "load"),
        ("DELETE FROM load WHERE ticket = '2'", "load"),
        ("DROP TABLE trip_sums", "trip_sums"),
    ],
)
def test_a_table_that_was_edited_is_found_and_rebuilt(run, file, edit, table):
    report = run("report", file, "--period", "2025", "--json").stdout
    sql(file, edit)
    before = file.read_bytes()
    assert f"table {table}" in run("check-file", file, code=1).stdout
    assert file.read_bytes() == before
    run("check-file", file, "--repair")
    run("check-file", file)
    assert run("report", file, "--period", "2025", "--json").stdout == report


@pytest.mark.parametrize("column", ["body", "signature"])
def test_a_flipped_bit_in_the_journal_is_found_and_mended_from_the_backup(run, project, column):
    load(project, ticket=1)
    back_up_if_due(project.path)
    load(project, ticket=2)
    spoil_commit(project, 1, column)
    project.close()
    assert "hash or signature: 1." in run("check-file", project.path, code=1).stdout
    run("check-file", project.path, "--repair")
    assert tickets(project.path) == [1, 2]


def test_a_spoiled_attachment_and_a_deleted_commit_are_found(project):
    blobs.put(project.db, b"a photo")
    load(project), load(project)
    sql(
        project.path,
        "UPDATE blobs SET content = x'00'; DROP TRIGGER commits_stay;"
        "DELETE FROM commits WHERE seq = (SELECT max(seq) - 1 FROM commits)",
    )
    assert recovering.inspect(project.path).damage == [
        "Commits missing from the journal: 1.",
        "Attachments that do not match their hash: 1.",
    ]


def test_repair_needs_no_backup_while_the_journal_can_be_read(file, tmp_path):
    with Project.open(file) as project:
        photo = blobs.put(project.db, b"a photo")
        syncing.sync(project, str(tmp_path / "store"))
    spoil_table(file, "load")
    damaged = file.read_bytes()
    recovering.repair(file)
    assert tickets(file) == [1, 2, 3]
    assert [aside.read_bytes() for aside in tmp_path.glob("*damaged*")] == [damaged]
    with Project.open(file) as project:
        assert (blobs.get(project.db, photo), people.role(project)) == (b"a photo", "developer")
        assert not syncing.sync(project)[0].trouble


@pytest.mark.parametrize("garbled", ['"0123abcd"', '"0123'])
def test_a_garbled_id_and_key_are_mended_from_the_backup(run, file, tmp_path, garbled):
    run("sync", file, "--store", tmp_path / "store")
    add(file, 4)
    sql(file, f"UPDATE meta SET value = '{garbled}' WHERE key = 'project'")
    sql(file, f"UPDATE meta SET value = json_set(value, '$[0]', '{'0' * 64}') WHERE key = 'key'")
    assert "Settings that cannot be read: 1." in run("check-file", file, "--repair").stdout
    run("sync", file)
    assert tickets(file) == [1, 2, 3, 4]


def test_repair_passes_over_a_damaged_backup(file):
    good = back_up_if_due(file).newest.path
    spoil_table(shutil.copy(good, good.with_stem("00002 2030-01-01 000000")), "commits")
    file.write_bytes(b"")
    recovering.repair(file)
    assert tickets(file) == [1, 2, 3]


def test_repair_with_nothing_to_go_on_leaves_the_file(file, tmp_path):
    overwrite(file, 0, bytes(PAGE))
    with pytest.raises(Refused, match="Too little"):
        recovering.repair(file)
    assert list(tmp_path.iterdir()) == [file]


def test_after_any_damage_repair_gives_a_sound_file_with_all_that_was_backed_up(file):
    back_up_if_due(file)
    add(file, *range(4, 41))
    whole, chance, found = file.read_bytes(), random.Random(8), []
    for trial in range(6):
        file.write_bytes(whole)
        if trial % 3:
            for page in chance.sample(range(len(whole) // PAGE), 12):
                overwrite(file, page * PAGE + chance.choice([0, 8, 2000]), chance.randbytes(1500))
        else:
            os.truncate(file, len(whole) - chance.randrange(1, 6 * PAGE))
        assert recovering.inspect(file).damage
        recovering.repair(file)
        assert not recovering.inspect(file).problems
        found.append(tickets(file))
    assert all(each[:3] == [1, 2, 3] for each in found)
    assert sum(len(each) > 20 for each in found) >= 4, "later records were not saved from the wreck"


@pytest.mark.parametrize("job", ["restore", "repair", "rebuild", "inspect"])
def test_work_that_is_cancelled_leaves_everything_as_it_was(file, tmp_path, job):
    def cancel(_done, _of):
        raise InterruptedError

    backup = back_up(file, tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(InterruptedError):
        getattr(recovering, job)(*[backup] * (job == "restore"), file, cancel)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_backup_from_before_the_store_was_added_still_syncs(run, file, tmp_path):
    backup = back_up(file, tmp_path)
    add(file, 4)
    run("sync", file, "--store", tmp_path / "store")
    run("restore", backup, file)
    run("sync", file)
    assert tickets(file) == [1, 2, 3, 4]
