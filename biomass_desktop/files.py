"""Where our files are, and how to write one without ever leaving half of it."""

import itertools
import os
import re
import sys
import time
from pathlib import Path

SUFFIX = ".biomass"
INVITATION_SUFFIX = ".biomass-invitation"
BACKUP_SUFFIX = ".biomass-backup"  # never written to: records entered in a backup would be rotated away with it

_PACKAGE = Path(__file__).parent


def bundled(*parts: str) -> Path:
    """A file under `resources`, `forms` or `docs`: in a checkout, a wheel or a frozen build."""
    installed = _PACKAGE / "bundled"
    return (installed if installed.is_dir() else _PACKAGE.parent).joinpath(*parts)


def home() -> Path:
    """The per-user folder: device key, settings, logs and backups."""
    chosen = os.environ.get("BIOMASS_DESKTOP_HOME")
    if not chosen:
        import platformdirs

        chosen = platformdirs.user_data_dir("biomass-desktop", appauthor=False)
    folder = Path(chosen)
    if not folder.is_dir():
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder


def write_whole(path: Path, content: bytes, *, private: bool = False) -> None:
    """Replace `path` in one step, so that a crash leaves the old content or the new."""
    part = path.with_name(f".{os.urandom(6).hex()}.part")
    mode = 0o600 if private else 0o666
    try:
        with open(part, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as out:
            out.write(content)
            out.flush()
            os.fsync(out.fileno())
        replace(part, path)
    except OSError as error:
        part.unlink(missing_ok=True)
        raise OSError(error.errno, error.strerror, str(path)) from error


def replace(old: Path, new: Path) -> None:
    """Rename. Windows refuses while any program has either file open, as a virus scanner has for a moment."""
    for pause in (0.02, 0.05, 0.1, 0.3, 0.5, 1) if sys.platform == "win32" else ():
        try:
            old.replace(new)
            return
        except PermissionError:
            time.sleep(pause)
    old.replace(new)


def file_name(text: str) -> str:
    """Users' text as a file name that is legal on Windows, macOS and Linux."""
    name = re.sub(r'[\x00-\x1f<>:"/\\|?*\s]+', " ", text)[:100].strip(" .")
    reserved = re.match(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", name, re.IGNORECASE)
    return f"_{name}" if reserved or not name else name


def free_name(path: Path) -> Path:
    numbered = (path.with_stem(f"{path.stem} {number}") for number in itertools.count(2))
    return next(name for name in itertools.chain([path], numbered) if not name.exists())


def explain(error: BaseException) -> str:
    """The system's complaint about a file, as a sentence. A refusal is one already."""
    if not isinstance(error, OSError):
        return str(error)
    cause = error.strerror or str(error)
    return f"{error.filename}: {cause}." if error.filename else f"{cause}."
