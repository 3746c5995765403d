"""How long a link takes to pass the tickets of a plant with many loads. The main benchmark times saves beside one.

python -m tests.benchmarks.links [LOADS]
"""

import os
import sys
import tempfile
from pathlib import Path

from biomass_desktop.project import Project
from biomass_desktop.project.links import passing
from biomass_desktop.records.deliveries import Load
from tests.benchmarks import plant
from tests.benchmarks.benchmark import build
from tests.benchmarks.timing import program, timed


def measure(folder: Path, count: int) -> None:
    file, _ = build(folder, count, singly=False)
    program("new", project := folder / "project.biomass", "--setup", folder / "project.toml")
    seconds = timed(lambda: program("link", file, project, "--source", plant.SOURCES[0]))
    with Project.open(project) as opened:
        print(f"The first pass, of {opened.find(Load).count():,} loads and their samples: {seconds:.1f} s")
    with Project.open(file) as opened:
        opened.add(Load, {"date": plant.LAST_DAY, "ticket": "L1", "source": plant.SOURCES[0], "green_tons": 24})
        print(f"Passing one ticket: {1000 * timed(lambda: passing.bring_up_to_date(opened, unasked=True)):.0f} ms")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        os.environ.update(BIOMASS_DESKTOP_HOME=str(Path(scratch) / "home"))
        os.environ["PYTHON_KEYRING_BACKEND"] = "keyring.backends.fail.Keyring"
        measure(Path(scratch) / "plant", int(sys.argv[1]) if sys.argv[1:] else 100_000)
