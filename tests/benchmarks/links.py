"""What a link costs a plant with many loads.

python -m tests.benchmarks.links [LOADS]
"""

import os
import sys
import tempfile
from pathlib import Path

from biomass_desktop.project import Project
from biomass_desktop.project.links import passing
from biomass_desktop.records.deliveries import Load
from biomass_desktop.ui.preferences import prefer
from tests.benchmarks import plant
from tests.benchmarks.benchmark import at_the_window, build
from tests.benchmarks.timing import program, timed


def _saves(file: Path) -> str:
    with Project.open(file) as project:
        prefer(f"place-{project.id}/page", "weigh")
    work = at_the_window("work", file)
    return f"median {1000 * work['save_median']:.1f} ms, 99th percentile {1000 * work['save']:.1f} ms"


def measure(folder: Path, count: int) -> None:
    file, _ = build(folder, count, singly=False)
    print("A save with no link:", _saves(file))
    program("new", project := folder / "project.biomass", "--setup", folder / "project.toml")
    seconds = timed(lambda: program("link", file, project, "--source", plant.SOURCES[0]))
    with Project.open(project) as opened:
        print(f"The first pass, of {opened.find(Load).count():,} loads and their samples: {seconds:.1f} s")
    with Project.open(file) as opened:
        opened.add(Load, {"date": plant.LAST_DAY, "ticket": "L1", "source": plant.SOURCES[0], "green_tons": 24})
        print(f"Passing one ticket: {1000 * timed(lambda: passing.bring_up_to_date(opened, unasked=True)):.0f} ms")
    print("A save with the link:", _saves(file))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        os.environ.update(BIOMASS_DESKTOP_HOME=str(Path(scratch) / "home"), QT_QPA_PLATFORM="offscreen")
        os.environ["PYTHON_KEYRING_BACKEND"] = "keyring.backends.fail.Keyring"
        measure(Path(scratch) / "plant", int(sys.argv[1]) if sys.argv[1:] else 100_000)
