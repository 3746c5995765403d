import contextlib
import shutil
from pathlib import Path

import pytest

from biomass_desktop.database import project_file
from biomass_desktop.errors import Refused
from biomass_desktop.project import Project
from biomass_desktop.project.backup import recovering
from biomass_desktop.project.backup.backing_up import back_up
from biomass_desktop.records.deliveries import Load
from tests.project.backup.harm import tickets


@pytest.fixture
def newer_program(monkeypatch):
    def with_steps(*steps):
        monkeypatch.setattr(project_file, "MIGRATIONS", [*project_file.MIGRATIONS, *steps])

    return with_steps


def format_of(path):
    with contextlib.closing(project_file.open_unmigrated(path)) as db:
        return db.value("PRAGMA user_version")


def test_an_older_file_is_backed_up_then_migrated_once(mixed, tmp_path, newer_program):
    report, old = mixed.report("2025").values, format_of(mixed.path)
    newer_program(lambda db: db.run("CREATE TABLE later (a)"), lambda db: db.run("ALTER TABLE later ADD b"))
    for _ in range(2):
        with Project.open(mixed.path) as project:
            assert project.report("2025").values == report
    (backup,) = tmp_path.glob("*.biomass-backup")
    assert (format_of(backup), format_of(mixed.path)) == (old, old + 2)


def test_a_migration_that_fails_leaves_the_file_as_it_was(file, newer_program):
    def run_out_of_room(db):
        db.run("CREATE TABLE later (a)")
        raise Refused("No room")

    before = file.read_bytes()
    newer_program(run_out_of_room)
    with pytest.raises(Refused, match="No room"):
        Project.open(file)
    assert file.read_bytes() == before


def test_the_older_program_refuses_the_migrated_file_and_can_restore_its_backup(file, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(project_file, "MIGRATIONS", [*project_file.MIGRATIONS, lambda _: None])
        Project.open(file).close()
    before = file.read_bytes()
    for attempt in (Project.open, recovering.inspect, recovering.repair):
        with pytest.raises(Refused, match="newer Biomass Desktop"):
            attempt(file)
    assert file.read_bytes() == before
    recovering.restore(next(tmp_path.glob("*.biomass-backup")), file)
    assert tickets(file) == [1, 2, 3]


def test_an_old_backup_is_never_migrated_itself_but_can_be_restored(file, tmp_path, newer_program):
    backup = back_up(file, tmp_path)
    before = backup.read_bytes()
    newer_program(lambda _: None)
    with pytest.raises(Refused, match="Restore it"):
        Project.open(backup)
    recovering.restore(backup, restored := tmp_path / "restored.biomass")
    assert tickets(restored) == [1, 2, 3]
    assert backup.read_bytes() == before


@pytest.mark.parametrize("name", ["old.biomass", "old.biomass-backup"])
def test_reading_an_older_file_leaves_it_as_it_is(tmp_path, name):
    released = Path(__file__).parents[1] / "formats" / "1" / "project.biomass"
    shutil.copy(released, path := tmp_path / name)
    with Project.open(path, read_only=True) as project, project.again() as other:
        assert (other.path, other.find(Load, with_void=True).count()) == (path, 63)
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [released.read_bytes()]
