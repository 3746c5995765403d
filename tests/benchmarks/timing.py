"""Running and timing whole processes."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path


def run(*words: object, home: Path | None = None) -> str:
    """Returns what was printed. `home` says which computer the program is on."""
    computer = {"BIOMASS_DESKTOP_HOME": str(home)} if home else {}
    done = subprocess.run(list(map(str, words)), env={**os.environ, **computer}, capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(f"{' '.join(map(str, words))} failed:\n{done.stdout}{done.stderr}")
    return done.stdout


def program(*words: object, home: Path | None = None) -> str:
    return run(sys.executable, "-m", "biomass_desktop", *words, home=home)


def timed(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def best_of(times: int, work: Callable[[], object]) -> float:
    return min(timed(work) for _ in range(times))
