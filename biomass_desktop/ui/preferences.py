"""What this user's window remembers between runs. Losing it loses no record."""

from pathlib import Path

from PySide6.QtCore import QSettings

from biomass_desktop.files import home

_RECENT = 24


def preferences() -> QSettings:
    return QSettings(str(home() / "window.ini"), QSettings.Format.IniFormat)


def preference(key: str, default: str = "") -> str:
    return str(preferences().value(key, default))


def prefer(key: str, value: object) -> None:
    if (settings := preferences()).value(key) != value:  # each change writes the whole file, and waits for the disk
        settings.setValue(key, value)


def recent_projects() -> list[Path]:
    """The latest first."""
    return [Path(line) for line in preference("recent").splitlines()]


def remember_project(path: Path) -> None:
    prefer("project", str(path))
    prefer("recent", "\n".join(map(str, [path, *(each for each in recent_projects() if each != path)][:_RECENT])))


def forget_project(path: Path) -> None:
    prefer("recent", "\n".join(str(each) for each in recent_projects() if each != path))
    if preference("project") == str(path):
        prefer("project", "")
