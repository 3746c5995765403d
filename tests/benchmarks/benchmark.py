"""Measures the program on generated projects, with its baselines, and prints tables for docs/performance.md."""

import argparse
import compileall
import datetime as dt
import functools
import json
import os
import shutil
import statistics
import sys
import tempfile
import time
from collections.abc import Collection
from pathlib import Path

import biomass_desktop
from biomass_desktop.project import Project
from biomass_desktop.records.registry import TABLE_KINDS
from biomass_desktop.ui.preferences import prefer
from tests.benchmarks import baselines, payments, plant, sync_cost, targets
from tests.benchmarks.timing import best_of, peak_megabytes, program, run, timed

Figures = dict[str, float]

ARRIVING = 20_000  # loads that sync brings while the clerk goes on saving
MOST_LOADS_PAID = 100_000  # beyond that, ten years of statements, or a pack, would take most of the run
PARTS = ("calc", "reports", "pack", "payments", "window", "join", "syncing", "sync-cost")

# Each row's key, its title, and how its figure is written.
ROWS = (
    ("start", "Start to a window ready for typing", "{:.2f} s"),
    ("save_median_ms", "Weigh: Enter to a durable save and new totals, median", "{:.1f} ms"),
    ("save_ms", "The same, 99th percentile", "{:.1f} ms"),
    ("save_syncing_ms", "The same during a sync, 99th percentile", "{:.0f} ms"),
    ("bench_median_ms", "A save at the moisture bench, median", "{:.1f} ms"),
    ("bench_ms", "The same, 99th percentile", "{:.1f} ms"),
    ("day_median_ms", "A save of the day sheet, median", "{:.1f} ms"),
    ("day_ms", "The same, 99th percentile", "{:.1f} ms"),
    ("search_ms", "Slowest search of the loads", "{:.0f} ms"),
    ("report", "Ten-year `report`", "{:.2f} s"),
    ("summary", "A year's `summary`, by day and truck", "{:.2f} s"),
    ("import", "Import of the loads from CSV", "{:.1f} s"),
    ("import_memory", "Its peak memory", "{:.0f} MB"),
    ("import_samples", "Import of their samples", "{:.1f} s"),
    ("import_all", "Import of all five tables", "{:.1f} s"),
    ("join", "First sync of all five to a new laptop", "{:.1f} s"),
    ("forms", "Signed Forms B and C, 1,000 loads", "{:.2f} s"),
    ("pack", "That month's pack, made", "{:.1f} s"),
    ("verify", "The same, verified", "{:.1f} s"),
    ("statements", "A month's statements for 40 payees", "{:.2f} s"),
    ("memory", "Peak memory of the window", "{:.0f} MB"),
    ("size", "Project file", "{:,.0f} MB"),
    ("empty", "Baseline: start of an empty window", "{:.2f} s"),
    ("empty_memory", "Baseline: its memory", "{:.0f} MB"),
    ("commit_ms", "Baseline: one SQLite commit", "{:.1f} ms"),
    ("calc", "Baseline: Calc on the same loads", "{:.1f} s"),
    ("signatures", "Baseline: the bare signature checks, on one core", "{:.1f} s"),
    ("signatures_on_two", "Baseline: the same on two cores", "{:.1f} s"),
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


def set_up_scale_house(file: Path) -> None:
    """The window opens at Weigh, and passes one source's tickets on to another project from this month on."""
    with Project.open(file) as project:
        prefer(f"place-{project.id}/page", "weigh")
    program("new", linked := file.with_stem("linked"), "--setup", file.with_name("project.toml"))
    program("link", file, linked, "--source", plant.SOURCES[0], "--from", plant.YEARS.last)


def window(file: Path) -> Figures:
    figures = {"commit_ms": 1000 * baselines.sqlite_commit(file.parent)}
    work = at_the_window("work", file)
    figures.update({f"{key}_ms": 1000 * work[key] for key in work.keys() - {"start", "memory"}}, memory=work["memory"])
    return figures | starts(file)


def build(folder: Path, count: int, singly: bool) -> tuple[Path, Figures]:
    file = folder / "plant.biomass"
    plant.write_files(folder, count)
    program("new", file, "--setup", folder / "project.toml")
    if singly:
        with Project.open(file) as project:
            plant.save_singly(project, count)
        return file, {}
    began = time.perf_counter()
    memory = peak_megabytes("import", file, "loads", folder / "loads.csv")
    times = {"loads": time.perf_counter() - began}
    for kind in (kind for kind in TABLE_KINDS if kind != "loads"):
        times[kind] = timed(functools.partial(program, "import", file, kind, folder / f"{kind}.csv"))
    figures = {"import": times["loads"], "import_samples": times["moisture"], "import_all": sum(times.values())}
    return file, {**figures, "import_memory": memory}


def sign(file: Path) -> float:
    key = file.with_name("key.p12")
    program("signer", "new", "--name", "Benchmark", "--out", key)
    words = ("--period", plant.SIGNED_MONTH, "--out", file.parent / "forms", "--sign", key, "--accept", "Generated")
    return timed(lambda: program("forms", file, *words))


def pack(file: Path) -> Figures:
    out = file.with_name("pack.zip")
    made = timed(lambda: program("pack", file, "--period", plant.SIGNED_MONTH, "--out", out))
    return {"pack": made, "verify": timed(lambda: program("verify", out))}


def join(file: Path) -> float:
    folder = file.parent
    store, laptop, copy = folder / "store", folder / "laptop", folder / "laptop.biomass"
    program("invite", file, "--name", "Laptop", "--role", "clerk", "--out", folder / "invitation")
    program("sync", file, "--store", store)
    seconds = timed(lambda: program("join", folder / "invitation", copy, "--store", store, home=laptop))
    assert values(copy) == values(file)
    return seconds


def syncing(file: Path) -> Figures:
    """The laptop that has joined sends a large import, which the first one takes in while its clerk saves."""
    folder = file.parent
    laptop, copy = folder / "laptop", folder / "laptop.biomass"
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
    return {"save_syncing_ms": 1000 * during["save"]}


def values(file: Path) -> Figures:
    found: Figures = json.loads(program("report", file, "--period", plant.YEARS, "--json"))["values"]
    return found


def summary(file: Path) -> None:
    """Of the last whole year, by the two groupings that give the most rows."""
    program("summary", file, "--period", plant.LAST_DAY.year - 1, "--by", "day", "--by", "truck")


def measure(folder: Path, count: int, singly: bool, parts: Collection[str]) -> Figures:
    file, figures = build(folder, count, singly)
    figures.update(size=file.stat().st_size / 1e6, dry_tons=values(file)["BM_T_D"])
    is_ordinary = count <= MOST_LOADS_PAID
    if "calc" in parts and is_ordinary and not singly:
        figures["calc"], dry_tons = baselines.calc(folder, count)
        assert abs(dry_tons - figures["dry_tons"]) < 0.01, "Calc did not recalculate the loads"
    if "reports" in parts:
        figures["report"] = best_of(3, lambda: values(file))
        figures["summary"] = best_of(3, lambda: summary(file))
    if "reports" in parts or "pack" in parts:
        figures["forms"] = sign(file)
    if "pack" in parts and is_ordinary:
        figures.update(pack(file))
    if "payments" in parts and is_ordinary and not singly:
        figures.update(payments.measure(file))
    if "window" in parts or "syncing" in parts:
        set_up_scale_house(file)
    if "window" in parts:
        figures.update(window(file))
    if "join" in parts or "syncing" in parts:
        figures["join"] = join(file)
        if singly:
            figures["signatures"], figures["signatures_on_two"] = baselines.signature_checks(file)
    if "syncing" in parts:
        figures.update(syncing(file))
    say(json.dumps(figures))
    return figures


def table(columns: dict[str, Figures]) -> str:
    lines = [["", *columns], ["---", *["---:"] * len(columns)]]
    for key, title, form in ROWS:
        lines.append([title, *(form.format(each[key]) if each.get(key) else "" for each in columns.values())])
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--loads", type=int, nargs="*", default=[100_000, 1_000_000], help="sizes built by import")
    parser.add_argument("--singly", type=int, nargs="*", default=[100_000], help="sizes built by single saves")
    parser.add_argument("--no-sync-cost", action="store_true", help="leave out the count of requests and bytes")
    parser.add_argument("--only", nargs="*", choices=PARTS, default=PARTS, help="what to measure besides the imports")
    parser.add_argument("--keep", type=Path, help="a JSON file in which the figures of several runs are gathered")
    options = parser.parse_args()
    has_earlier = options.keep and options.keep.exists()
    columns: dict[str, Figures] = json.loads(options.keep.read_text("utf-8")) if has_earlier else {}
    compileall.compile_dir(Path(biomass_desktop.__file__).parent, quiet=1)  # as in any installed copy
    with tempfile.TemporaryDirectory(prefix="biomass-benchmark-") as scratch:
        root = Path(scratch)
        os.environ.update(BIOMASS_DESKTOP_HOME=str(root / "home"), BIOMASS_DESKTOP_PASSPHRASE="only a benchmark")
        if sys.platform == "linux" and not os.environ.get("DISPLAY"):
            os.environ["QT_QPA_PLATFORM"] = "offscreen"
        for count, singly in [*((count, False) for count in options.loads), *((n, True) for n in options.singly)]:
            say(title := targets.title(count, singly))
            columns.setdefault(title, {}).update(measure(root / "project", count, singly, options.only))
            shutil.rmtree(root / "project")
            if options.keep:
                options.keep.write_text(json.dumps(columns, indent=1), "utf-8")
        print(f"{table(columns)}\n\n{targets.table(columns)}")
        if "sync-cost" in options.only and not options.no_sync_cost:
            print(f"\n{sync_cost.measure(root / 'sync')}")


if __name__ == "__main__":
    main()
