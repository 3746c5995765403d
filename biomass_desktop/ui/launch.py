"""Loading Qt and the window. Importing this module loads neither."""

import builtins
import gc
import os
import sys
from pathlib import Path


def has_display() -> bool:
    """With none, Qt would abort, and blame a missing library."""
    return sys.platform != "linux" or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")))


def load_qt() -> None:
    gc.disable()  # until the first window is made: a start leaves no garbage to look for
    import PySide6.QtCore  # noqa: F401

    # PySide would read the source of every module that is imported from now on, for its `__feature__`s. We use none.
    builtins.__import__ = getattr(builtins, "__orig_import__", builtins.__import__)


def show_window(file: Path | None) -> None:
    load_qt()
    from biomass_desktop.ui.app import run

    run(file)
