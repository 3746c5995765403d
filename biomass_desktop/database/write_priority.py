"""Lets a save go ahead of a sync in the same program. SQLite's own lock has no queue, and would let it starve."""

import contextlib
import threading
import time
from collections.abc import Iterator

_QUIET = 0.03  # seconds after a save in which the window redraws undisturbed
_LOOK, _LONGEST_PAUSE, _SHARE = 0.005, 0.05, 0.012  # giving way: how often it looks, how long, and its turn after
_GAP = 0.02  # between two transactions of a sync: long enough for another program's retry to land in

_changed = threading.Condition()
_saving: list[int] = []  # the threads that save or wait to
_writing: list[int] = []  # those of them whose turn has come
_syncing: list[int] = []
_last_save = 0, 0.0  # its thread, and when it ended
_share_ends = 0.0


def _others(threads: list[int]) -> bool:
    return any(thread != threading.get_ident() for thread in threads)


@contextlib.contextmanager
def _among(own: list[int], wait_for: list[int], longest: float | None) -> Iterator[None]:
    with _changed:
        own.append(threading.get_ident())
        _changed.wait_for(lambda: not _others(wait_for), longest)
    try:
        yield
    finally:
        with _changed:
            own.remove(threading.get_ident())
            _changed.notify_all()


@contextlib.contextmanager
def ahead(longest_wait: float = 1) -> Iterator[None]:
    """Around a transaction that a person waits for."""
    global _last_save
    try:
        with _among(_saving, _syncing, longest_wait), _among(_writing, [], 0):
            yield
    finally:
        _last_save = threading.get_ident(), time.monotonic()


def hurrying() -> contextlib.AbstractContextManager[None]:
    """Around all that a key sets off, so that other threads also give way to a save's checks and its totals."""
    return ahead(_QUIET)


@contextlib.contextmanager
def behind() -> Iterator[None]:
    """Around a transaction of a sync. It waits out a long import instead of failing."""
    give_way()
    with _among(_syncing, _writing, None):
        yield


def is_wanted() -> bool:
    """Whether a save is waiting, so that a sync should end its transaction now."""
    return _others(_saving)


def give_way() -> None:
    """A busy thread slows every query of the others, so work in the background calls this between its steps."""
    global _share_ends
    if not _is_busy() or (began := time.monotonic()) < _share_ends:
        return
    if threading.get_ident() in _syncing:  # the save is waiting for this very transaction
        return
    while _is_busy():
        time.sleep(_LOOK)
        if (now := time.monotonic()) > began + _LONGEST_PAUSE:
            _share_ends = now + _SHARE  # or a long import would stop it altogether
            return


def _is_busy() -> bool:
    thread, ended = _last_save
    return bool(_saving and is_wanted()) or (time.monotonic() < ended + _QUIET and thread != threading.get_ident())


def leave_gap() -> None:
    time.sleep(_GAP)
