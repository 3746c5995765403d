"""Measures the program on generated projects, with its baselines, and prints tables for docs/performance.md."""

import argparse
import compileall
import datetime as dt
import json
import os
import shutil
import statistics
import sys
import tempfile
import time
from pathlib import Path

import biomass_desktop
from biomass_desktop.project import Project
from biomass_desktop.records.registry import TABLE_KINDS
from tests.benchmarks import baselines, payments, plant, sync_cost
from tests.benchmarks.timing import best_of, program, run, timed

Figures = dict[str, float]

ARRIVING = 20_000  # loads that sync brings while the clerk goes on saving
MOST_LOADS_PAID = 100_000  # beyond that, issuing ten years of statements would take most of the run

# Each row's key, its title, and how its figure is written.
ROWS = (
    ("start", "Start to a window ready for typing", "{:.2f} s"),
    ("save_median_ms", "Enter to a durable save and new totals, median", "{:.1f} ms"),
    ("save_ms", "The same, 99th percentile", "{:.1f} ms"),
    ("save_syncing_ms", "The same during a sync, 99th percentile", "{:.0f} ms"),
    ("search_ms", "Slowest search of the loads", "{:.0f} ms"),
    ("report", "Ten-year `report`", "{:.2f} s"),
    ("summary", "A year's `summary`, by day and truck", "{:.2f} s"),
    ("import", "Import of the loads from CSV", "{:.1f} s"),
    ("import_all", "Import of all five tables", "{:.1f} s"),
    ("join", "First sync of all five to a new laptop", "{:.1f} s"),
    ("forms", "Signed Forms B and C, 1,000 loads", "{:.2f} s"),
    ("statements", "A month's statements for 40 payees", "{:.2f} s"),
    ("memory", "Peak memory of the window", "{:.0f} MB"),
    ("size", "Project file", "{:,.0f} MB"),
    ("empty", "Baseline: start of an empty window", "{:.2f} s"),
    ("empty_memory", "Baseline: its memory", "{:.0f} MB"),
    ("commit_ms", "Baseline: one SQLite commit", "{:.1f} ms"),
    ("calc", "Baseline: Calc on the same loads", "{:.1f} s"),
)


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def at_the_window(job: str, *words: object) -> Figures:
    script = Path(__file__).with_name("at_the_window.py")
    figures: Figures = json.loads(run(sys.executable, script, job, time.time(), *words))
    return figures


def starts(file: Path) -> Figures:
    """In turn with the empty window, as a shared machine's speed drifts."""
    pairs = [(at_the_window("start", file), at_the_window("empty")) for _ in range(9)]
    ours, empty = (statistics.median(pair[which]["start"] for pair in pairs) for which in (0, 1))
    return {"start": ours, "empty": empty, "empty_memory": pairs[0][1]["memory"]}


def build(folder: Path, count: int, singly: bool) -> tuple[Path, Figures]:
    file = folder / "plant.biomass"
    plant.write_files(folder, count)
    program("new", file, "--setup", folder / "project.toml")
    if singly:
        with Project.open(file) as project:
            plant.save_singly(project, count)
        return file, {}
    times = [timed(lambda: program("import", file, kind, folder / f"{kind}.csv")) for kind in TABLE_KINDS]  # noqa: B023
    return file, {"import": times[0], "import_all": sum(times)}


def sign(file: Path) -> float:
    key = file.with_name("key.p12")
    program("signer", "new", "--name", "Benchmark", "--out", key)
    words = ("--period", plant.SIGNED_MONTH, "--out", file.parent / "forms", "--sign", key, "--accept", "Generated")
    return timed(lambda: program("forms", file, *words))


def sync(file: Path) -> Figures:
    """A new laptop joins; then it sends a large import, which the first one takes in while its clerk saves."""
    folder = file.parent
    store, laptop, copy = folder / "store", folder / "laptop", folder / "laptop.biomass"
    program("invite", file, "--name", "Laptop", "--role", "clerk", "--out", folder / "invitation")
    program("sync", file, "--store", store)
    join = timed(lambda: program("join", folder / "invitation", copy, "--store", store, home=laptop))
    assert values(copy) == values(file)
    day = plant.LAST_DAY - dt.timedelta(days=400)
    late = (
        {**row, "date": day, "ticket": f"late{number}", "moisture_pct": 40}
        for number, row in enumerate(plant.loads(ARRIVING), 1)
    )
    plant.write_table(folder / "late.csv", ({name: row[name] for name in row if name != "moisture"} for row in late))
    program("import", copy, "loads", folder / "late.csv", home=laptop)
    program("sync", copy, home=laptop)
    during = at_the_window("sync", file, f"late{ARRIVING}")
    say(f"{during['saves']} saves were made during the sync")
    return {"join": join, "save_syncing_ms": 1000 * during["save"]}


def values(file: Path) -> Figures:
    found: Figures = json.loads(program("report", file, "--period", plant.YEARS, "--json"))["values"]
    return found


def summary(file: Path) -> None:
    """Of the last whole year, by the two groupings that give the most rows."""
    program("summary", file, "--period", plant.LAST_DAY.year - 1, "--by", "day", "--by", "truck")


def measure(folder: Path, count: int, singly: bool, with_calc: bool) -> Figures:
    file, figures = build(folder, count, singly)
    figures.update(size=file.stat().st_size / 1e6, dry_tons=values(file)["BM_T_D"])
    if with_calc:
        figures["calc"], dry_tons = baselines.calc(folder, count)
        assert abs(dry_tons - figures["dry_tons"]) < 0.01, "Calc did not recalculate the loads"
    figures["report"] = best_of(3, lambda: values(file))
    figures["summary"] = best_of(3, lambda: summary(file))
    figures["forms"] = sign(file)
    if count <= MOST_LOADS_PAID:
        figures.update(payments.measure(file))
    figures["commit_ms"] = 1000 * baselines.sqlite_commit(folder)
    work = at_the_window("work", file)
    figures.update({f"{key}_ms": 1000 * work[key] for key in ("save", "save_median", "search")}, memory=work["memory"])
    figures.update(starts(file))
    figures.update(sync(file))
    say(json.dumps(figures))
    return figures


def table(columns: dict[str, Figures]) -> str:
    lines = [["", *columns], ["---", *["---:"] * len(columns)]]
    for key, title, form in ROWS:
        lines.append([title, *(form.format(each[key]) if each.get(key) else "" for each in columns.values())])
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--loads", type=int, nargs="+", default=[100_000, 1_000_000], help="sizes built by import")
    parser.add_argument("--singly", type=int, nargs="*", default=[100_000], help="sizes built by single saves")
    parser.add_argument("--no-sync-cost", action="store_true", help="leave out the count of requests and bytes")
    options = parser.parse_args()
    compileall.compile_dir(Path(biomass_desktop.__file__).parent, quiet=1)  # as in any installed copy
    with tempfile.TemporaryDirectory(prefix="biomass-benchmark-") as scratch:
        root = Path(scratch)
        os.environ.update(BIOMASS_DESKTOP_HOME=str(root / "home"), BIOMASS_DESKTOP_PASSPHRASE="only a benchmark")
        if sys.platform == "linux" and not os.environ.get("DISPLAY"):
            os.environ["QT_QPA_PLATFORM"] = "offscreen"
        columns: dict[str, Figures] = {}
        for count, singly in [*((count, False) for count in options.loads), *((n, True) for n in options.singly)]:
            say(title := f"{count:,} loads, {'saved singly' if singly else 'imported'}")
            columns[title] = measure(root / "project", count, singly, with_calc=not columns)
            shutil.rmtree(root / "project")
        print(table(columns))
        if not options.no_sync_cost:
            print(f"\n{sync_cost.measure(root / 'sync')}")


if __name__ == "__main__":
    main()
