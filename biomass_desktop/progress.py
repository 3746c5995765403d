"""How long work tells its progress, and is cancelled."""

from typing import Protocol


class Progress(Protocol):
    """Called now and then with how much of how much is done; a total of 0 is unknown. It raises to cancel."""

    def __call__(self, done: int, total: int, step: str = "", /) -> None: ...


def no_progress(done: int, total: int, step: str = "", /) -> None:
    pass
