"""Each mishap gets a message that names its cause, and loses nothing."""

import contextlib
import os
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from biomass_desktop.database import blobs
from biomass_desktop.database.backup.lock import InUse, Lock
from biomass_desktop.errors import Refused
from biomass_desktop.project import Project
from biomass_desktop.project.backup import recovering
from biomass_desktop.project.backup.backing_up import back_up
from biomass_desktop.records.deliveries import Load
from tests.project.backup.harm import crash_in_a_save, overwrite, python, spoil_table, sql, tickets
from tests.projects import load

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX modes and limits")


def another_database(path):
    path.unlink()
    sql(path, "CREATE TABLE songs (title)")


MISHAPS = {
    "empty": (lambda path: path.write_bytes(b""), "is empty"),
    "text": (lambda path: path.write_text("date,ticket\n" * 99), "not a Biomass Desktop project"),
    "one byte": (lambda path: path.write_bytes(b"x"), "not a Biomass Desktop project"),
    "another database": (another_database, "not a Biomass Desktop project"),
    "half": (lambda path: os.truncate(path, path.stat().st_size // 2), "damaged"),
    "a few bytes short": (lambda path: os.truncate(path, path.stat().st_size - 9), "its end is missing"),
    "header": (lambda path: overwrite(path, 0, bytes(50)), "start is damaged"),
    "schema": (lambda path: overwrite(path, 100, b"\xa5" * 900), "damaged"),
    "table": (lambda path: spoil_table(path, "source"), "damaged"),
    "dropped table": (lambda path: sql(path, "DROP TABLE source"), "damaged"),
    "newer": (lambda path: sql(path, "PRAGMA user_version = 99"), "newer Biomass Desktop"),
}


@pytest.mark.parametrize("mishap", MISHAPS)
def test_a_file_that_cannot_be_used_is_named_and_left_as_it_is(run, file, tmp_path, mishap):
    (table := tmp_path / "loads.csv").write_text("date,ticket,source,net_lb\n2025-06-11,4,Ridge,50000\n")
    harm, cause = MISHAPS[mishap]
    harm(file)
    before = file.read_bytes()
    for words in (("report", file, "--period", "2025"), ("import", file, "loads", table)):
        said = run(*words, code=1).stderr
        assert cause in said and file.name in said
    assert file.read_bytes() == before
    assert sorted(tmp_path.iterdir()) == [table, file]


def test_another_programs_log_is_not_folded_into_its_database(tmp_path):
    with contextlib.closing(sqlite3.connect(live := tmp_path / "live.db")) as other:
        other.executescript("PRAGMA journal_mode = WAL; CREATE TABLE songs (title)")
        copied = [Path(shutil.copy(f"{live}{end}", tmp_path / f"copy.db{end}")) for end in ("", "-wal")]
    before = [path.read_bytes() for path in copied]
    with pytest.raises(Refused, match="not a Biomass Desktop project"):
        Project.open(copied[0])
    assert [path.read_bytes() for path in copied] == before


def test_a_save_that_a_crash_cut_short_is_undone(file):
    crash_in_a_save(file)
    assert tickets(file) == [1, 2, 3]


def test_a_plain_copy_of_an_open_file_holds_every_save(project, tmp_path):
    load(project, ticket=1)
    assert tickets(shutil.copy(project.path, tmp_path / "copy.biomass")) == [1]


def fill_disk(project):
    project.db.run(f"PRAGMA max_page_count = {project.db.value('PRAGMA page_count')}")


def test_a_full_disk_refuses_the_save_until_there_is_room(project):
    fill_disk(project)
    saved = []
    with pytest.raises(Refused, match=r"disk that holds small\.biomass is full"):
        for ticket in range(1, 500):
            load(project, ticket=ticket)
            saved.append(ticket)
    assert tickets(project.path) == saved
    assert project.report("2025")["BM_T_W"] == 25 * len(saved)
    project.db.run("PRAGMA max_page_count = 1000000")
    load(project, ticket=999)
    assert not recovering.inspect(project.path).problems


def test_a_change_that_met_a_full_disk_is_not_saved_in_part_by_carrying_on(project):
    fill_disk(project)
    with pytest.raises(Refused, match="is full"), project.changing() as change:
        with contextlib.suppress(Refused):
            blobs.put(project.db, bytes(100_000))
        change.add(Load, {"date": "2025-06-10", "source": "Ridge", "ticket": 1, "net_lb": 50000})
    assert tickets(project.path) == []


# It loads the program first, since an unprivileged user may be unable to read this checkout.
CONFINED = """if True:
    import os, resource, sys, encodings.utf_8_sig, encodings.ascii, encodings.cp1252, _strptime
    from click.testing import CliRunner
    from biomass_desktop.cli import program
    from biomass_desktop.project.backup import locations
    from pathlib import Path
    limit, *commands = sys.argv[1:]
    def run(command):
        result = CliRunner().invoke(program, command.split(), catch_exceptions=False)
        return f"{result.exit_code} {result.stderr!r}"
    os.chdir(os.environ["FOLDER"])
    run("import small.biomass loads loads.csv --dry-run"), run("report small.biomass --period 2025")
    run("demo ../warm.biomass --no-window")
    if int(limit):
        resource.setrlimit(resource.RLIMIT_FSIZE, (int(limit), int(limit)))
    elif os.geteuid() == 0:
        for path in Path("../home").rglob("*"):
            os.chown(path, 65534, 65534)
        os.seteuid(65534)
    print(*map(run, commands), locations.is_read_only(Path("small.biomass")), sep="\\n")
"""


@pytest.fixture
def confined(file, home):
    """A folder with the project, a backup and a table, and a way to run commands there as an ordinary user."""
    with tempfile.TemporaryDirectory() as name:
        top = Path(name)
        top.chmod(0o755)
        shutil.copytree(home, top / "home").chmod(0o777)
        (folder := top / "folder").mkdir()
        back_up(Path(shutil.copy(file, folder)), folder / "backup.biomass")
        rows = "".join(f"2025-06-11,{ticket},Ridge,50000\n" for ticket in range(10, 900))
        (folder / "loads.csv").write_text("date,ticket,source,net_lb\n" + rows)

        def run(limit, *commands):
            before = {path: path.read_bytes() for path in folder.iterdir()}
            env = {**os.environ, "FOLDER": str(folder), "BIOMASS_DESKTOP_HOME": str(top / "home")}
            said = python(CONFINED, limit, *commands, env=env, stdout=subprocess.PIPE).communicate()[0]
            assert {path: path.read_bytes() for path in folder.iterdir()} == before
            return said.splitlines()

        yield folder, run
        folder.chmod(0o755)


WRITING = (
    "import small.biomass loads loads.csv",
    "backup small.biomass new.biomass",
    "restore backup.biomass small.biomass",
    "demo demo.biomass --no-window",
)


@posix_only
def test_a_read_only_folder_can_be_read_and_says_why_it_cannot_be_written(confined):
    folder, run = confined
    (folder / "small.biomass").chmod(0o666)
    folder.chmod(0o555)
    report, *refusals, is_read_only = run(0, "report small.biomass --period 2025", *WRITING)
    assert report == "0 ''" and is_read_only == "True"
    assert [said[0] == "1" and "read-only" in said for said in refusals] == [True] * 4, refusals


@posix_only
@pytest.mark.parametrize("room", [1.02, 0.5])
def test_commands_on_a_disk_that_fills_up_change_nothing(confined, room):
    folder, run = confined
    limit = int((folder / "small.biomass").stat().st_size * room)
    *refusals, _ = run(limit, *(WRITING[:1] if room > 1 else WRITING[1:]))
    assert refusals and all(said[0] == "1" and "full" in said and "-part" not in said for said in refusals), refusals


def test_a_second_program_is_refused_until_the_first_ends_even_by_a_crash(run, file, tmp_path):
    backup = back_up(file, tmp_path)
    hold = f"import sys, pathlib; from {Lock.__module__} import Lock; lock = Lock(pathlib.Path(sys.argv[1]))"
    browse = "[one.read_bytes() for one in pathlib.Path(sys.argv[1]).parent.iterdir() if one.is_file()]"
    with python(
        f"{hold}; {browse}; print(flush=True); input()", file, stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as first:
        first.stdout.readline()
        with pytest.raises(InUse):
            Lock(file)
        assert "open in another" in run("restore", backup, file, code=1).stderr
        run("backup", file, tmp_path / "meanwhile.biomass")
        first.kill()
    assert list(tmp_path.glob(".*.lock"))
    run("restore", backup, file)
    assert not list(tmp_path.glob(".*"))


def test_a_save_that_cannot_get_its_turn_says_so_and_can_be_tried_again(project):
    project.db.run("PRAGMA busy_timeout = 0")
    with contextlib.closing(sqlite3.connect(project.path, isolation_level=None)) as other:
        for holding in ("BEGIN IMMEDIATE", "BEGIN; SELECT * FROM meta"):
            other.executescript(holding)
            with pytest.raises(Refused, match="in use by another program"):
                load(project, ticket=1)
            other.rollback()
    load(project, ticket=1)
    assert tickets(project.path) == [1]


@posix_only
def test_nothing_is_saved_into_a_file_that_was_deleted_meanwhile(project):
    project.path.unlink()
    with pytest.raises(Refused, match="moved, replaced or deleted"):
        load(project)


def test_an_unexpected_error_is_one_message_and_a_log(run, file, home, monkeypatch):
    monkeypatch.setattr(Project, "report", lambda *_: 1 / 0)
    said = run("report", file, "--period", "2025", code=70).stderr
    log = home / "logs" / "errors.log"
    assert said.count("\n") == 1 and "ZeroDivisionError" in said and str(log) in said
    assert "Traceback" in log.read_text("utf-8")
