"""Ten invented years of a busy plant, ending yesterday: the same records on every run of one day."""

import csv
import datetime as dt
import os
import random
from collections.abc import Iterator
from pathlib import Path

from biomass_desktop.database import journal, writing
from biomass_desktop.database.authorization import roster, standing
from biomass_desktop.database.authorization.required_roles import roles_if_sound
from biomass_desktop.database.commits import Commit, Header, Revision
from biomass_desktop.project import Project
from biomass_desktop.project.change import resolve
from biomass_desktop.records.period import Period, add_months, month_of
from biomass_desktop.records.registry import TABLE_KINDS

LAST_DAY = dt.date.today() - dt.timedelta(days=1)
YEARS = Period(add_months(month_of(LAST_DAY), -119), month_of(LAST_DAY))
SIGNED_MONTH, SIGNED_LOADS = Period.month(add_months(YEARS.last, -2)), 1000
VANS = [f"Van {number}" for number in range(10, 30)]
SOURCES = [f"Unit {letter}" for letter in "ABCDEFGH"]
MACHINES = {"Grinder": 30, "Excavator": 5, "Loader": 2.6}

Row = dict[str, object]


def _days(period: Period) -> list[dt.date]:
    count = (min(period.last_day, LAST_DAY) - period.first_day).days + 1
    return [period.first_day + dt.timedelta(days=number) for number in range(count)]


def loads(count: int) -> Iterator[Row]:
    """Spread evenly, but for the one month that is signed. Each has a `moisture` for its sample."""
    pick = random.Random(1)
    signed, usual = _days(SIGNED_MONTH), [day for day in _days(YEARS) if day not in SIGNED_MONTH]
    dates = [signed[number * len(signed) // SIGNED_LOADS] for number in range(SIGNED_LOADS)]
    dates += [usual[number * len(usual) // (count - SIGNED_LOADS)] for number in range(count - SIGNED_LOADS)]
    for ticket, date in enumerate(sorted(dates), 1):
        yield {
            "date": date,
            "ticket": f"{ticket:07}",
            "source": pick.choice(SOURCES),
            "truck": pick.choice(VANS),
            "gross_lb": pick.randrange(74_000, 80_000, 20),
            "tare_lb": pick.randrange(30_400, 31_600, 20),
            "moisture": pick.randrange(300, 500) / 10,
        }


def _tables(count: int) -> Iterator[tuple[str, Iterator[Row]]]:
    days = _days(YEARS)
    yield "loads", ({name: row[name] for name in row if name != "moisture"} for row in loads(count))
    yield (
        "moisture",
        ({"date": row["date"], "ticket": row["ticket"], "moisture_pct": row["moisture"]} for row in loads(count)),
    )
    yield "heating-values", ({"date": f"{month}-01", "hhv_btu_per_dry_lb": 8600} for month in YEARS.months)
    yield (
        "hours",
        (
            {"date": day, "machine": name, "start": 6 * number, "end": 6 * number + 6, "gallons": 6 * rate}
            for number, day in enumerate(days)
            for name, rate in MACHINES.items()
        ),
    )
    # Half the vans log their miles each week. The haul of the others is estimated.
    week = count * 80 // len(VANS) // 520
    yield (
        "mileage",
        (
            {"date": day, "vehicle": name, "start": week * number, "end": week * (number + 1)}
            for number, day in enumerate(days[::7])
            for name in ("Crew truck", *VANS[::2])
        ),
    )


def write_files(folder: Path, count: int) -> None:
    """`project.toml`, and a CSV file named for each kind of table."""
    folder.mkdir(parents=True)
    setup = [
        f'title = "Busy plant"\nstart = {YEARS.first_day}',
        f'[[parameters]]\nfrom = "{YEARS.first}"\nkwh_per_mmbtu = 63\nexpected_moisture_pct = 41\nhaul_mpg = 4.5',
        *(f'[[sources]]\nname = "{name}"\nopen_burn_pct = 100\nround_trip_miles = 80' for name in SOURCES),
        *(f'[[machines]]\nname = "{name}"\nfuel = "diesel"\ngallons_per_hour = {MACHINES[name]}' for name in MACHINES),
        *(f'[[vehicles]]\nname = "{name}"\nfuel = "diesel"\nmpg = 4.5' for name in (*VANS, "Crew truck")),
    ]
    (folder / "project.toml").write_text("\n\n".join(setup), "utf-8")
    for kind, rows in _tables(count):
        write_table(folder / f"{kind}.csv", rows)


def write_table(path: Path, rows: Iterator[Row]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        first = next(rows)
        table = csv.DictWriter(file, list(first))
        table.writeheader()
        table.writerow(first)
        table.writerows(rows)


def save_singly(project: Project, count: int) -> None:
    """The same records, each in a commit of its own, as ten years of typing would leave them.

    The commits are made here and then taken in together, which is several times as quick as saving them.
    """
    db, device, setup = project.db, project.device, project.setup
    db.use_as_new()  # building the project is not what is being timed
    header = Header(project.id, device.id, roster.author(db, device.id), writing.now().isoformat("T", "seconds"), None)
    previous = journal.last_by(db, device.id)
    with db.transaction():
        for table, rows in _tables(count):
            kind = TABLE_KINDS[table]
            for row in rows:
                values = resolve(kind, kind.clean(row), setup)
                id_ = f"{kind.KIND}:{kind.checked(values).identity() or os.urandom(12).hex()}"
                commit = Commit.seal(header._replace(previous=previous), (Revision(id_, values),), device)
                db.run(journal.APPEND, *journal.row(commit, roles_if_sound(commit), journal.WAITING))
                previous = commit.hash
    standing.settle(db, device.id)
