"""Kill the program at seeded random moments, and check that every acknowledged record survived."""

import argparse
import contextlib
import importlib
import itertools
import multiprocessing
import os
import pkgutil
import random
import shutil
import sys
import tempfile
import time
import traceback
from collections import Counter
from collections.abc import Callable
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from tests.crash import kill_jobs
from tests.crash.kill_jobs import JOBS

_FORKS = sys.platform == "linux"
_CHILDREN: Any = multiprocessing.get_context("fork" if _FORKS else "spawn")
_COLUMNS = ("Kills", "Inside a write", "Steps acknowledged", "Failures")


def preload() -> None:
    """A kill while Python imports a module would prove nothing."""
    for layer in ("cli", "project", "printing", "sync"):
        package = importlib.import_module(f"biomass_desktop.{layer}")
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            importlib.import_module(module.name)


def succeeds(work: Callable[..., object], *arguments: object) -> bool:
    if _FORKS:  # In a child, so that later forks inherit loaded libraries but no thread or open file.
        child = _CHILDREN.Process(target=work, args=arguments)
        child.start()
        child.join()
        return bool(child.exitcode == 0)
    try:  # Here, because a child would take seconds to load every library again.
        work(*arguments)
    except Exception:
        traceback.print_exc()
        return False
    return True


def before(name: str) -> None:
    JOBS[name].before()


def work(name: str, acknowledgements: Connection) -> None:
    preload()
    acknowledgements.send(0)
    for step in itertools.count():
        JOBS[name].step(step)
        acknowledgements.send(step + 1)


def check(name: str, done: int) -> None:
    JOBS[name].check(done)
    kill_jobs.check_file(kill_jobs.OFFICE)
    kill_jobs.add_load(kill_jobs.OFFICE, 999_999)


def work_until_killed(name: str, seconds: float | None) -> tuple[int, float]:
    """Returns the steps acknowledged and the time taken. With no time given, the job does its usual steps."""
    heard, said = _CHILDREN.Pipe(duplex=False)
    child = _CHILDREN.Process(target=work, args=(name, said))
    child.start()
    said.close()
    done, started = heard.recv(), time.perf_counter()
    try:
        while seconds is None and done < JOBS[name].steps:
            done = heard.recv()
        time.sleep(seconds or 0)
        taken = time.perf_counter() - started
        if not child.is_alive():
            sys.exit(f"The job {name} failed before it was killed.")
    finally:
        child.kill()
        child.join()
    with heard, contextlib.suppress(EOFError, BrokenPipeError):
        while True:
            done = heard.recv()
    return done, taken


def start_from(template: Path) -> None:
    """The working folder keeps its name, since the projects know their store by its path."""
    for path in Path().iterdir():
        shutil.rmtree(path) if path.is_dir() else path.unlink()
    shutil.copytree(template, ".", dirs_exist_ok=True)


def kill_job(name: str, count: int, seed: int, base: Path) -> Counter[str]:
    start_from(base)
    if not succeeds(before, name):
        sys.exit(f"The job {name} could not be prepared.")
    template = Path(shutil.copytree(".", base.with_name(name)))
    _, span = work_until_killed(name, None)
    chance, tally = random.Random(f"{seed} {name}"), Counter[str]()
    for number in range(count):
        start_from(template)
        done, _ = work_until_killed(name, chance.uniform(0, span))
        unfinished = any(path.name.endswith(("-journal", "part")) for path in Path().rglob("*"))
        if not (passed := succeeds(check, name, done)):
            kept = shutil.copytree(".", tempfile.mkdtemp(prefix="failed-kill-"), dirs_exist_ok=True)
            print(f"{name}, kill {number}, after {done} steps: FAILED. Its files are in {kept}", file=sys.stderr)
        tally.update(dict(zip(_COLUMNS, (1, unfinished, done, not passed), strict=True)))
    return tally


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=1000, help="kills in all (default: 1000)")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--job", choices=JOBS, action="append", help="only this job; may be repeated")
    given = parser.parse_args()
    names = given.job or list(JOBS)
    os.environ["BIOMASS_DESKTOP_PASSPHRASE"] = "a passphrase for the kill test"
    preload()
    total = Counter[str]()
    print(f"| Job | {' | '.join(_COLUMNS)} |\n|{' --- |' * 5}", flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        (folder := Path(scratch) / "work").mkdir()
        with contextlib.chdir(folder):
            if not succeeds(kill_jobs.prepare):
                sys.exit("The projects could not be prepared.")
            base = Path(shutil.copytree(folder, folder.with_name("base")))
            for place, name in enumerate(names):
                tally = kill_job(name, len(range(place, given.count, len(names))), given.seed, base)
                print(f"| {name} | {' | '.join(f'{tally[column]:,}' for column in _COLUMNS)} |", flush=True)
                total += tally
    print(f"| all | {' | '.join(f'{total[column]:,}' for column in _COLUMNS)} |")
    sys.exit(bool(total["Failures"]))


if __name__ == "__main__":
    main()
