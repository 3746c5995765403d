"""The licence of everything in a frozen build. A file whose licence cannot be found stops the build."""

import functools
import importlib.metadata
import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
# These wheels carry no licence, so the project keeps its text.
KEPT = ROOT / "resources" / "licences"
_KEPT_AS = {"pyside6_essentials": "Qt", "pyside6_pdf": "Qt", "shiboken6": "Qt", "pyserial": "pyserial"}

_LICENCE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)
# Python's own licence for Windows covers these, wherever PyInstaller found them.
_MICROSOFTS = re.compile(r"(vcruntime|msvcp|ucrtbase|api-ms-win-).*\.dll", re.IGNORECASE)
_COMMON = re.compile(r"/usr/share/common-licenses/[\w-]+(?:\.\d)?")

Licence = tuple[str, tuple[Path, ...]]  # whose it is, and its files


def collect(sources: Iterable[Path], folder: Path, *, made_in: Iterable[Path] = ()) -> list[Path]:
    """Write one text for each library that these files come from. What was `made_in` those folders is the build's."""
    ours = (*(ROOT / part for part in ("biomass_desktop", "resources", "forms", "docs", "LICENSE")), *made_in)
    theirs = {path for path in sources if path.is_file() and not any(map(path.is_relative_to, ours))}
    found = {_licence_of(path) for path in theirs}
    if lacking := sorted(name for name, files in found if not files):
        sys.exit(f"No licence was found for: {', '.join(lacking)}. See docs/building.md.")
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    for name, files in found:
        if files[0].parent != KEPT and not name.startswith("biomass-desktop "):  # Help has those already
            texts = dict.fromkeys(path.read_text("utf-8", "replace").strip() for path in files)
            (folder / f"{name}.txt").write_text(f"\n\n{'=' * 78}\n\n".join(texts) + "\n", "utf-8")
    return sorted(folder.iterdir())


def _licence_of(path: Path) -> Licence:
    if found := _installed().get(path.resolve()):
        return found
    if "site-packages" in path.parts:
        return str(path), ()
    if path.resolve().is_relative_to(sysconfig.get_path("stdlib")) or _MICROSOFTS.fullmatch(path.name):
        return _python()
    if found := _of_system_package(path):
        return found
    return _python() if path.resolve().is_relative_to(Path(sys.base_prefix).resolve()) else (str(path), ())


@functools.cache
def _installed() -> dict[Path, Licence]:
    """By each file of each installed library."""
    owners = {}
    for library in importlib.metadata.distributions():
        files = [Path(str(each.locate())).resolve() for each in library.files or ()]
        texts = [path for path in files if _is_licence(path)]
        if kept := _KEPT_AS.get(library.name.lower().replace("-", "_")):
            texts = [KEPT / f"{kept}.txt"]
        licence = f"{library.name} {library.version}", tuple(filter(Path.is_file, texts))
        owners.update(dict.fromkeys(files, licence))
    return owners


def _is_licence(path: Path) -> bool:
    is_in_metadata = any(part.endswith(".dist-info") for part in path.parts) and "licenses" in path.parts
    return is_in_metadata or (bool(_LICENCE.search(path.name)) and path.suffix not in (".py", ".pyc", ".pyi"))


def _python() -> Licence:
    places = (Path(sys.base_prefix, "LICENSE.txt"), Path(sysconfig.get_path("stdlib"), "LICENSE.txt"))
    return f"Python {sys.version.split()[0]}", tuple(filter(Path.is_file, places))[:1]


def _of_system_package(path: Path) -> Licence | None:
    if shutil.which("dpkg-query"):
        # By a pattern, as /lib and /usr/lib are one folder but two names.
        if owner := _ask("dpkg-query", "--search", f"*/{path.resolve().parent.name}/{path.resolve().name}"):
            name = re.split("[:,]", owner[-1])[0]
            if not (own := Path("/usr/share/doc", name, "copyright")).is_file():
                return name, ()
            common = map(Path, sorted(set(_COMMON.findall(own.read_text("utf-8", "replace")))))
            return name, (own, *filter(Path.is_file, common))
    elif shutil.which("rpm") and (owner := _ask("rpm", "--query", "--queryformat", "%{NAME}\n", "--file", path)):
        return owner[0], tuple(filter(Path.is_file, map(Path, _ask("rpm", "--query", "--licensefiles", owner[0]))))
    return None


def _ask(*command: str | Path) -> list[str]:
    answer = subprocess.run(command, capture_output=True, text=True)
    return [] if answer.returncode else answer.stdout.splitlines()
