"""Proving a store before relying on it: a small file is written, listed, read back and deleted."""

import contextlib
import os
from collections.abc import Callable
from typing import NamedTuple

from biomass_desktop.progress import Progress
from biomass_desktop.sync.encryption import HEADS
from biomass_desktop.sync.errors import DamagedInStore, SyncError
from biomass_desktop.sync.stores import Store

_STEPS = ("Write", "List", "Read back", "Delete")
_NO_DELETE = "Sync works without it, but old markers will pile up and slow it down."


class Check(NamedTuple):
    passed: int  # of the steps, in their order
    error: SyncError | None = None  # of the next step

    @property
    def trouble(self) -> SyncError | None:
        """Why sync cannot use the store. It can do without the last step."""
        return self.error if self.passed < len(_STEPS) - 1 else None

    def lines(self) -> list[str]:
        verdicts = ["works."] * self.passed
        if self.error:
            verdicts.append(f"failed. {self.error}" if self.trouble else f"failed. {self.error} {_NO_DELETE}")
        verdicts += ["not tried."] * (len(_STEPS) - len(verdicts))
        return [f"{step}: {verdict}" for step, verdict in zip(_STEPS, verdicts, strict=True)]


def check(store: Store, progress: Progress) -> Check:
    name, content, where = f"check-{os.urandom(8).hex()}", b"BMD" + os.urandom(2000), store.place.address
    path = f"{HEADS}/{name}"

    def find() -> None:
        if store.list(HEADS).sizes.get(name) != len(content):
            raise SyncError(f"The store {where} took a file, but does not list it as it was written.")

    def read() -> None:
        with contextlib.suppress(DamagedInStore):
            if store.get(path, len(content)) == content:
                return
        raise SyncError(f"The store {where} did not give back the file as it was written.")

    def delete() -> None:
        store.delete(path)
        if name in store.list(HEADS).sizes:
            raise SyncError(f"The store {where} still lists the file.")

    steps: list[Callable[[], None]] = [lambda: store.put(path, content), find, read, delete]
    progress(0, 0, "Checking the store")
    for passed, step in enumerate(steps):
        try:
            step()
        except SyncError as error:
            if step in (find, read):
                with contextlib.suppress(SyncError):
                    store.delete(path)
            return Check(passed, error)
    return Check(len(steps))
