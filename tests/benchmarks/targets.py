"""The speeds that we aim for, and how the benchmark's figures stand against them."""

from collections.abc import Mapping
from typing import NamedTuple


def title(count: int, singly: bool) -> str:
    return f"{count:,} loads, {'saved singly' if singly else 'imported'}"


USUAL, LARGE, SINGLY = title(100_000, False), title(1_000_000, False), title(100_000, True)


class Target(NamedTuple):
    what: str
    most: float
    unit: str
    column: str
    key: str
    over: tuple[str, str] | None = None  # the column and key of the figure that it is a multiple of


TARGETS = (
    Target("A save of the day sheet, at the 99th percentile", 16, "ms", USUAL, "day_ms"),
    Target("The same at the moisture bench", 16, "ms", USUAL, "bench_ms"),
    Target("The same on the Weigh page", 16, "ms", USUAL, "save_ms"),
    Target("The same during a sync", 50, "ms", USUAL, "save_syncing_ms"),
    Target("The same in the project that was saved singly", 50, "ms", SINGLY, "save_syncing_ms"),
    Target("Start, beside an empty window", 2, "×", USUAL, "start", (USUAL, "empty")),
    Target("Memory of the window", 200, "MB", USUAL, "memory"),
    Target("`report`, beside Calc", 0.1, "×", USUAL, "report", (USUAL, "calc")),
    Target("A year's `summary`", 2, "s", USUAL, "summary"),
    Target("Signed forms", 3, "s", USUAL, "forms"),
    Target("A month's statements", 2, "s", USUAL, "statements"),
    Target("Import of the loads, beside Calc", 1.25, "×", USUAL, "import", (USUAL, "calc")),
    Target("Import of their samples, beside Calc", 2, "×", USUAL, "import_samples", (USUAL, "calc")),
    Target("First sync, beside the import", 2, "×", USUAL, "join", (USUAL, "import_all")),
    Target("First sync, saved singly, beside the checks on one core", 1.5, "×", SINGLY, "join", (SINGLY, "signatures")),
    Target("The same, beside the checks on two cores", 1.5, "×", SINGLY, "join", (SINGLY, "signatures_on_two")),
    Target("A month's pack, made", 8, "s", USUAL, "pack"),
    Target("A month's pack, verified", 8, "s", USUAL, "verify"),
    Target("At 1,000,000 loads: memory of an import", 250, "MB", LARGE, "import_memory"),
    *(
        Target(f"At 1,000,000 loads: {what}, beside its figure at 100,000", most, "×", LARGE, key, (USUAL, key))
        for what, key, most in (
            ("start", "start", 1.5),
            ("a save", "save_ms", 1.5),
            ("memory of the window", "memory", 1.5),
            ("search", "search_ms", 1.5),
            ("import", "import", 10),
            ("first sync", "join", 11),
        )
    ),
)


def table(columns: Mapping[str, Mapping[str, float]]) -> str:
    """Of the targets whose figures were measured."""
    lines = ["| Target | At most | Result | |", "| --- | ---: | ---: | --- |"]
    for what, most, unit, column, key, over in TARGETS:
        figure = columns.get(column, {}).get(key)
        baseline = columns.get(over[0], {}).get(over[1]) if over else 1
        if figure and baseline:
            verdict = "Met" if (result := figure / baseline) <= most else "**Missed**"
            lines.append(f"| {what} | {most} {unit} | {result:.3g} {unit} | {verdict} |")
    return "\n".join(lines)
