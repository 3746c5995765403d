"""Progress on a terminal."""

import contextlib
import sys
from collections.abc import Iterator
from pathlib import Path

import click

from biomass_desktop.progress import Progress


@contextlib.contextmanager
def progress_bar() -> Iterator[Progress]:
    """Only on a terminal, and gone when the work ends."""
    shown = ""

    def show(done: int, total: int, _step: str = "") -> None:
        nonlocal shown
        text = f"\r{done / total:4.0%}" if done < total else "\r    \r"
        if text != shown and sys.stderr and sys.stderr.isatty():
            click.echo(shown := text, nl=False, err=True)

    try:
        yield show
    finally:
        show(1, 1)


def show_migration(path: Path) -> contextlib.AbstractContextManager[Progress]:
    if sys.stderr and sys.stderr.isatty():
        click.echo(f"{path.name} is from an earlier version. A large project takes a while to convert.", err=True)
    return progress_bar()
