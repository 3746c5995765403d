"""What the program is measured against: LibreOffice Calc on the same loads, a SQLite commit, and signatures."""

import contextlib
import csv
import itertools
import sqlite3
import statistics
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import xlsxwriter

from biomass_desktop.database import journal
from biomass_desktop.database.commits import Commit
from biomass_desktop.project import Project
from tests.benchmarks import plant
from tests.benchmarks.timing import best_of, run, timed


def calc(folder: Path, count: int) -> tuple[float, float]:
    """Seconds for Calc to open the loads and work out their wet and dry tons, and the dry tons that it found."""
    book = folder / "loads.xlsx"
    with xlsxwriter.Workbook(book, {"constant_memory": True}) as workbook:
        totals, sheet = workbook.add_worksheet("Totals"), workbook.add_worksheet("Loads")
        # No formula has a stored value, so Calc must work out every one.
        totals.write_formula(0, 0, f"=SUM(Loads!I1:I{count})", None, "")
        for number, row in enumerate(plant.loads(count), 1):
            sheet.write_row(number - 1, 0, [str(row["date"]), *list(row.values())[1:]])
            sheet.write_formula(number - 1, 7, f"=(E{number}-F{number})/2000", None, "")
            sheet.write_formula(number - 1, 8, f"=H{number}*(1-G{number}/100)", None, "")
    profile = f"-env:UserInstallation={(folder / 'calc').as_uri()}"
    seconds = best_of(
        3, lambda: run("soffice", profile, "--headless", "--convert-to", "csv", "--outdir", folder / "calc", book)
    )
    with (folder / "calc" / "loads.csv").open(encoding="utf-8") as result:
        return seconds, float(next(csv.reader(result))[0])


def sqlite_commit(folder: Path) -> float:
    """The median seconds of a durable commit of one row, on the same disk and with the same settings."""
    times = []
    with contextlib.closing(sqlite3.connect(folder / "commit.db", isolation_level=None)) as db:
        db.execute("PRAGMA synchronous = EXTRA")
        db.execute("CREATE TABLE one (number)")
        for number in range(200):
            began = time.perf_counter()
            db.execute("INSERT INTO one VALUES (?)", (number,))
            times.append(time.perf_counter() - began)
    return statistics.median(times)


def signature_checks(file: Path) -> tuple[float, float]:
    """Seconds to check the signature of every commit and do nothing else, on one core and on two.

    Every check is of a hash, and so takes as long as any other. The first 20,000 stand for all.
    """

    def check(some: list[Commit]) -> None:
        assert all(commit.is_authentic for commit in some)

    with Project.open(file, read_only=True) as project:
        commits = [commit for _, commit, _ in itertools.islice(journal.commits(project.db), 20_000)]
        times = journal.last(project.db) / len(commits)
    with ThreadPoolExecutor(2) as pool:
        on_two = timed(lambda: list(pool.map(check, (commits[::2], commits[1::2]))))
    return times * timed(lambda: check(commits)), times * on_two
