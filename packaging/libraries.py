"""The shared libraries of a Linux build: which are needed, and making them smaller."""

import re
import subprocess
from collections.abc import Iterable
from pathlib import Path

Entry = tuple[str, str, str]  # PyInstaller's: the name in the build, the source, and the type


def linked_by(path: Path) -> set[str]:
    with path.open("rb") as file:
        if file.read(4) != b"\x7fELF":
            return set()
    headers = subprocess.run(["objdump", "-p", path], capture_output=True, text=True, check=True).stdout
    return set(re.findall(r"NEEDED +(\S+)", headers))


def without_orphans(entries: Iterable[Entry]) -> list[Entry]:
    """Drop the libraries that only dropped files linked to, such as all of GTK."""
    entries = list(entries)
    binaries = {Path(name).name: Path(source) for name, source, kind in entries if kind in ("BINARY", "EXTENSION")}
    # Python's modules and Qt's plugins end in .so and are loaded by name, as Python itself is.
    needed = {name for name in binaries if name.endswith(".so") or name.startswith("libpython")}
    unread = list(needed)
    while unread:
        found = (linked_by(binaries[unread.pop()]) & binaries.keys()) - needed
        needed |= found
        unread += found
    return [entry for entry in entries if ".so." not in entry[0] or Path(entry[0]).name in needed]


def strip(folder: Path) -> None:
    """Take out debugging symbols. Qt has none, and `strip` spoils the libraries that wheels keep in .libs."""
    for path in folder.rglob("*.so*"):
        if not path.is_symlink() and not re.search(r"\.libs/|PySide6/", path.relative_to(folder).as_posix()):
            subprocess.run(["strip", "--strip-unneeded", path], check=True)


def left_to_the_system(folder: Path) -> set[str]:
    files = [path for path in folder.rglob("*") if path.is_file()]
    return {name for path in files if not path.is_symlink() for name in linked_by(path)} - {path.name for path in files}
