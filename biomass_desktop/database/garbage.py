"""Python's garbage collector, during work on many records."""

import contextlib
import gc
from collections.abc import Iterator

_SELDOM = 200_000  # new objects


@contextlib.contextmanager
def seldom_collecting() -> Iterator[None]:
    """Records make hardly any cycles, and looking for some after every few takes a tenth of the time."""
    usual = gc.get_threshold()
    gc.set_threshold(_SELDOM)
    try:
        yield
    finally:
        if usual[0] != _SELDOM:  # or the work that began first, perhaps on another thread, puts it back
            gc.set_threshold(*usual)
