"""Running and timing whole processes."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

# The process asks for itself, as the figure that its parent could get starts from the parent's own.
_THEN_STATUS = """import atexit, pathlib, runpy
if (status := pathlib.Path("/proc/self/status")).exists():
    atexit.register(lambda: print(status.read_text()))
runpy.run_module("biomass_desktop", run_name="__main__")"""


def run(*words: object, home: Path | None = None) -> str:
    """Returns what was printed. `home` says which computer the program is on."""
    computer = {"BIOMASS_DESKTOP_HOME": str(home)} if home else {}
    done = subprocess.run(list(map(str, words)), env={**os.environ, **computer}, capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(f"{' '.join(map(str, words))} failed:\n{done.stdout}{done.stderr}")
    return done.stdout


def program(*words: object, home: Path | None = None) -> str:
    return run(sys.executable, "-m", "biomass_desktop", *words, home=home)


def peak_megabytes(*words: object) -> float:
    """Runs the program, and returns the most memory that it had; 0 on a system other than Linux."""
    status = run(sys.executable, "-c", _THEN_STATUS, *words)
    return next((int(line.split()[1]) * 1024 / 1e6 for line in status.splitlines() if line.startswith("VmHWM")), 0)


def timed(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def best_of(times: int, work: Callable[[], object]) -> float:
    return min(timed(work) for _ in range(times))
