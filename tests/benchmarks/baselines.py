"""What the program is measured against: LibreOffice Calc on the same loads, and one SQLite commit."""

import contextlib
import csv
import sqlite3
import statistics
import time
from pathlib import Path

import xlsxwriter

from tests.benchmarks import plant
from tests.benchmarks.timing import best_of, run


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
