"""What the kill test interrupts. Each job has a step to repeat, and a check of what the kill left."""

import contextlib
import io
import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from biomass_desktop.cli import program
from biomass_desktop.database import blobs, project_file
from biomass_desktop.database.commits import MOST_REVISIONS
from biomass_desktop.files import BACKUP_SUFFIX, write_whole
from biomass_desktop.printing.signing.verify import verify_pdf
from biomass_desktop.project import Project
from biomass_desktop.project.backup import backing_up, recovering
from biomass_desktop.records.deliveries import Load, Sample
from biomass_desktop.records.fleet import Hours
from biomass_desktop.records.registry import KINDS

OFFICE, CLERK = Path("office.biomass"), Path("clerk.biomass")
RELEASED = Path(__file__).parents[1] / "formats" / "1"
SOURCE = "SSO"
IMPORTED_ROWS = MOST_REVISIONS + 100  # so that an import is more than one commit


def at(file: Path) -> Path:
    """Go to the computer that has this file."""
    os.environ["BIOMASS_DESKTOP_HOME"] = str(Path(f"{file.stem} home").absolute())
    return file


def command(*words: object) -> str:
    with contextlib.redirect_stdout(io.StringIO()) as printed, contextlib.redirect_stderr(io.StringIO()):
        assert not program.main([str(word) for word in words], standalone_mode=False)
    return printed.getvalue()


def prepare() -> None:
    """Two computers that share the example project, in the working folder."""
    command("demo", at(OFFICE), "--no-window")
    command("signer", "new", "--name", "Example Developer", "--out", "signer.p12")
    command("invite", OFFICE, "--name", "Clerk", "--role", "clerk", "--out", "invitation")
    command("sync", OFFICE, "--store", Path("store").absolute())
    command("join", "invitation", at(CLERK), "--store", Path("store").absolute())
    command("sync", at(OFFICE))


def add_load(file: Path, ticket: int) -> str:
    load = {
        "date": "2008-06-10",
        "ticket": ticket,
        "source": SOURCE,
        "net_lb": 40000 + ticket % 1000,
        "moisture_pct": 40,
    }
    with Project.open(at(file)) as project:
        return project.add(Load, load)


def tickets(file: Path) -> set[str]:
    with Project.open(at(file)) as project:
        return {one.record.ticket for one in project.find(Load).all() if one.record.ticket}


def loads_survive(done: int, file: Path = OFFICE) -> None:
    """Every acknowledged load is there; the one under way may be."""
    found = tickets(file) - {str(done)}
    assert found == {str(number) for number in range(done)}, f"{done} loads were acknowledged, {len(found)} found"


def save(step: int) -> None:
    with Project.open(at(OFFICE)) as project, project.changing() as change:
        load = change.add(Load, {"date": "2008-06-10", "ticket": step, "source": SOURCE, "net_lb": 40000})
        change.add(Sample, {"date": "2008-06-10", "ticket": step, "moisture_pct": 40})
        change.add(Hours, {"date": "2008-09-01", "machine": next(iter(project.setup.machines)), "hours": "0.01"})
        change.correct(load, {"net_lb": 41000}, "Misread")
        blobs.put(project.db, os.urandom(30_000))


def check_saves(done: int) -> None:
    loads_survive(done)
    with Project.open(OFFICE) as project:
        loads = [one for one in project.find(Load).all() if one.record.ticket]
        assert all(one.values["net_lb"] == "41000" for one in loads), "a correction was lost"
        assert len(project.find(Sample).all()) == len(loads), "a save was kept in part"


def import_table(step: int, file: Path = OFFICE) -> None:
    rows = (f"2008-06-10,{step * IMPORTED_ROWS + row},{SOURCE},{40000 + row}\n" for row in range(IMPORTED_ROWS))
    Path("loads.csv").write_text("date,ticket,source,net_lb\n" + "".join(rows), encoding="utf-8")
    command("import", at(file), "loads", "loads.csv")


def check_imports(done: int) -> None:
    found = len(tickets(OFFICE))
    assert found in (done * IMPORTED_ROWS, (done + 1) * IMPORTED_ROWS), f"{found} loads after {done} imports"


def sync(step: int) -> None:
    """The first step sends an import, which the office takes in over several transactions."""
    if step:
        add_load(CLERK, IMPORTED_ROWS + step)
    command("sync", at(CLERK))
    command("sync", at(OFFICE))


def check_sync(done: int) -> None:
    acknowledged = IMPORTED_ROWS + done - 1 if done else 0
    assert len(tickets(CLERK)) >= max(acknowledged, IMPORTED_ROWS)
    assert len(tickets(OFFICE)) in (acknowledged, acknowledged + 1 if done else IMPORTED_ROWS), "a sync shows in part"
    check_file(CLERK)
    check_file(OFFICE)
    sync(0)
    with Project.open(at(CLERK)) as clerk, Project.open(at(OFFICE)) as office:
        assert clerk.report("2008").values == office.report("2008").values, "the next sync did not finish the job"
    assert tickets(CLERK) == tickets(OFFICE)


def sign(step: int) -> None:
    """After the first step, each is an amendment."""
    add_load(OFFICE, step)
    command(
        "forms", OFFICE, "--period", "2008-06", "--out", f"forms {step}", "--sign", "signer.p12", "--accept", "Test"
    )


def check_signing(done: int) -> None:
    loads_survive(done)
    with Project.open(OFFICE) as project:
        for step in range(done + 1):
            forms = [path.read_bytes() for path in Path(f"forms {step}").glob("*.pdf")]
            assert step == done or len(forms) == 2, "signed forms are missing"
            for content in forms:
                assert verify_pdf(content).unchanged, "a form was written in part"
                assert project.db.value("SELECT 1 FROM blobs WHERE content = ?", content), "a signed form was not kept"


def migrate(step: int) -> None:
    """Each step converts another copy of the project that format 1 stored."""
    write_whole(file := Path(f"old {step}.biomass"), (RELEASED / "project.biomass").read_bytes())
    Project.open(file).close()


def check_migration(done: int) -> None:
    expected = json.loads((RELEASED / "expected.json").read_text("utf-8"))
    for step in range(done + Path(f"old {done}.biomass").exists()):
        file = Path(f"old {step}.biomass")
        with contextlib.closing(project_file.open_unmigrated(file, read_only=False)) as db:
            is_migrated = db.value("PRAGMA user_version") == project_file.current_format()
        backups = list(Path().glob(f"old {step} (format 1){BACKUP_SUFFIX}"))
        assert is_migrated or step == done, "an acknowledged migration was lost"
        assert backups or not is_migrated, "a migration began without its backup"
        for backup in backups:
            backing_up.back_up(backup, Path(f"verified {backup.name}"))
        with Project.open(file) as project:
            counts = {kind: project.find(KINDS[kind], with_void=True).count() for kind in expected["records"]}
        assert counts == expected["records"]
        for period, values in expected["reports"].items():
            now = json.loads(command("report", file, "--period", period, "--json"))["values"]
            assert {key: now[key] for key in values} == values, period
        check_file(file)


def back_up_and_restore(step: int) -> None:
    add_load(OFFICE, step)
    recovering.restore(backing_up.back_up_if_due(OFFICE, backing_up.AT_ONCE).newest.path, OFFICE)


def check_restore(done: int) -> None:
    if not at(OFFICE).exists():  # killed between the two renamings; the window then offers the backups
        recovering.restore(recovering.backups_of(OFFICE)[0].path, OFFICE)
    loads_survive(done)
    assert not recovering.inspect(recovering.backups_of(OFFICE)[0].path).problems


def check_file(file: Path) -> None:
    problems = recovering.inspect(at(file)).problems
    assert not problems, problems


class Job(NamedTuple):
    step: Callable[[int], None]
    check: Callable[[int], None]  # takes the number of steps that were acknowledged
    steps: int  # the kill comes at a random moment of the time that so many take
    before: Callable[[], None] = lambda: None


JOBS = {
    "saves": Job(save, check_saves, 10),
    "imports": Job(import_table, check_imports, 2),
    "sync": Job(sync, check_sync, 4, lambda: import_table(0, CLERK)),
    "signing": Job(sign, check_signing, 2),
    "migration": Job(migrate, check_migration, 3),
    "restore": Job(back_up_and_restore, check_restore, 3),
}
