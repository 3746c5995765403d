"""The log of errors that are ours. It stays on this computer, and holds code locations, not records."""

import datetime as dt
import sys
import traceback
from pathlib import Path

from biomass_desktop import __version__
from biomass_desktop.files import home

_LARGEST_LOG = 1_000_000  # bytes; one older log is kept


def log_file() -> Path:
    path = home() / "logs" / "errors.log"
    path.parent.mkdir(exist_ok=True)
    return path


def details(error: BaseException) -> str:
    when = dt.datetime.now().astimezone().isoformat(timespec="seconds")
    where = f"Biomass Desktop {__version__}, Python {sys.version.split()[0]} on {sys.platform}"
    return f"{when} {where}\n{''.join(traceback.format_exception(error))}"


def record(error: BaseException) -> str:
    """Log the error. Returns the message for the user."""
    first_line = str(error).partition("\n")[0][:200]
    message = f"Biomass Desktop met an unexpected error ({type(error).__name__}: {first_line}). Saved records are safe."
    try:
        path = log_file()
        if path.exists() and path.stat().st_size > _LARGEST_LOG:
            path.replace(path.with_suffix(".old.log"))
        with path.open("a", encoding="utf-8", errors="replace") as log:
            log.write(details(error) + "\n")
    except OSError:
        return f"{message} The log could not be written."
    return f"{message} The details are in {path}"
