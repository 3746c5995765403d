"""A month's statements for 40 payees, each of whom has had a statement in every earlier month of ten years.

python -m tests.benchmarks.payments FILE prints the seconds that they take in a new process, as JSON.
"""

import json
import shutil
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from biomass_desktop.project import Project
from biomass_desktop.records.deliveries import Load
from biomass_desktop.records.payments import Price
from biomass_desktop.records.period import Period
from tests.benchmarks import plant
from tests.benchmarks.timing import run

*PAID_MONTHS, OPEN_MONTH = (Period.month(month) for month in plant.YEARS.months[:-1])
PAYEES = 40


def _prices() -> Iterator[plant.Row]:
    """Each load pays five lines: chips, stumpage, haul, a surcharge and a royalty."""
    for source in plant.SOURCES:
        yield {"party": f"Supplier of {source}", "item": "Chips", "per": "dry ton", "source": source}
        yield {"party": f"Owner of {source}", "item": "Stumpage", "per": "green ton", "source": source}
    for van in plant.VANS:
        yield {"party": f"Hauler of {van}", "item": "Haul", "per": "ton-mile", "truck": van, "minimum": 150}
        yield {"party": f"Hauler of {van}", "item": "Fuel surcharge", "per": "load", "truck": van}
    for machine in plant.MACHINES:
        yield {"party": f"Owner of the {machine}", "item": "Hire", "per": "hour", "machine": machine}
    yield {"party": "Road association", "item": "Royalty", "per": "green ton"}


def prepare(project: Project) -> None:
    """Prices rise each year. After the last statements, a load is corrected in each of three earlier months."""
    from biomass_desktop.project.payments.books import changing
    from biomass_desktop.project.payments.statements import Statements

    with changing(project) as books:
        for year, month in enumerate(plant.YEARS.months[::12]):
            for typed in _prices():
                books.add(Price, {**typed, "start": f"{month}-01", "price": f"{1 + year}.25"})
    with changing(project) as books:
        statements = Statements(books)
        for month in PAID_MONTHS:
            for draft in statements.all_open(month.last_day):
                if draft.lines:
                    statements.issue(draft)
    for month in (PAID_MONTHS[0], PAID_MONTHS[-12], PAID_MONTHS[-1]):
        project.correct(project.find(Load, month).all()[0].id, {"gross_lb": 73_000}, "Misread")


def measure(file: Path) -> dict[str, float]:
    """On a copy, so that the other figures are those of a project with no payments."""
    with Project.open(shutil.copy(file, file.with_stem("payments"))) as project:
        prepare(project)
    runs = [json.loads(run(sys.executable, "-m", __spec__.name, project.path)) for _ in range(3)]
    return {key: min(one[key] for one in runs) for key in runs[0]}


def main() -> None:
    """What the Statements page does when it is opened."""
    began, cpu = time.perf_counter(), time.process_time()
    from biomass_desktop.project.payments import warnings
    from biomass_desktop.project.payments.books import Books
    from biomass_desktop.project.payments.statements import Statements

    with Project.open(sys.argv[1], read_only=True) as project:
        drafts = Statements(books := Books(project)).all_open(OPEN_MONTH.last_day)
        unpriced = warnings.unpriced(books, OPEN_MONTH.last_day)
    figures = {"statements": time.perf_counter() - began, "statements_cpu": time.process_time() - cpu}
    assert len(drafts) == PAYEES and all(one.lines and one.number > 100 for one in drafts) and not unpriced
    assert any(entry.before for one in drafts for entry in one.lines)
    print(json.dumps(figures))


if __name__ == "__main__":
    main()
