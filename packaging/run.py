"""Run Biomass Desktop from a checkout, with nothing installed but Python.

python packaging/run.py [ARGS]        the program, such as `demo`
python packaging/run.py test [ARGS]   pytest, on every core
python packaging/run.py lint          ruff, mypy and import-linter
python packaging/run.py build         packaging/build.py
python packaging/run.py benchmark     measure the speeds in docs/performance.md
python packaging/run.py drive WHAT    take `frozen`, `deb`, `installer`, `wheel` or `git` through the main job
python packaging/run.py kills         kill the program at random moments, and check that nothing is lost
python packaging/run.py pictures      the manual's pictures, into docs/images
python packaging/run.py pin-format    the files of a new format, into tests/formats
"""

# An old Python must get as far as the version check, so no newer syntax is evaluated before it.
from __future__ import annotations

import ctypes
import hashlib
import importlib.util
import json
import os
import shlex
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
EXTRAS = {"test": {"dev"}, "lint": {"dev", "lint"}, "build": {"build"}, "drive": {"build"}}
SCRIPTS = {
    "build": "packaging/build.py",
    "drive": "packaging/drive.py",
    "benchmark": "tests/benchmarks/benchmark.py",
    "kills": "tests/crash/kills.py",
    "pictures": "tests/pictures/make.py",
    "pin-format": "tests/formats/pin.py",
}
LINTERS = (
    "ruff check .",
    "ruff format --check .",
    "mypy",
    "mypy --platform win32 --cache-dir .mypy_cache/win32",
    "lint-imports",
)

# What Qt's xcb, offscreen, PDF and printing parts link to, and the Debian package of each.
QT_LIBRARIES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libX11.so.6": "libx11-6",
    "libX11-xcb.so.1": "libx11-xcb1",
    "libbrotlidec.so.1": "libbrotli1",
    "libcups.so.2": "libcups2",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libfreetype.so.6": "libfreetype6",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libgssapi_krb5.so.2": "libgssapi-krb5-2",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render.so.0": "libxcb-render0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-shm.so.0": "libxcb-shm0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-util.so.1": "libxcb-util1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
    "libxkbcommon.so.0": "libxkbcommon0",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libzstd.so.1": "libzstd1",
}


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def step(*command: str | Path) -> bool:
    """Run one step of setting up. Standard input and output belong to the program."""
    return subprocess.call(command, stdin=subprocess.DEVNULL, stdout=sys.stderr, cwd=ROOT) == 0


def loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def has_calc() -> bool:
    soffice = shutil.which("soffice")
    if not soffice:
        return False
    folder = Path(soffice).resolve().parent
    return (folder / "libsclo.so").exists() or not (folder / "soffice.bin").exists()


def needs_qt(args: list[str]) -> bool:
    if not args:
        return True
    if args[0].startswith("-") or {"--no-window", "--help"} & set(args):
        return False
    return args[0] in ("open", "demo", "test", "self-test", *SCRIPTS) or bool(Path(args[0]).suffix)


def missing_packages(args: list[str]) -> list[tuple[str, str]]:
    """What this Linux system lacks for the command, by apt's name and by dnf's."""
    missing = []
    if not importlib.util.find_spec("ensurepip") and not tool("pip").exists():
        missing.append((f"python3.{sys.version_info.minor}-venv", "python3-pip"))
    if needs_qt(args):
        missing += [(deb, f"{name}()(64bit)") for name, deb in QT_LIBRARIES.items() if not loads(name)]
    if args[:1] == ["test"] and not shutil.which("pdfsig"):
        missing.append(("poppler-utils", "poppler-utils"))
    if args[:1] in (["test"], ["benchmark"]) and not has_calc():
        missing.append(("libreoffice-calc-nogui", "libreoffice-calc"))
    return missing


def install_packages(missing: list[tuple[str, str]]) -> None:
    """Install them if that takes no password. Otherwise say how, and go on: the command may not need them."""
    debs = [deb for deb, _ in missing]
    if shutil.which("apt-get"):
        script = f"apt-get update; apt-get install -y --no-install-recommends --no-remove {shlex.join(debs)}"
        command = ["sh", "-c", script]
    elif shutil.which("dnf"):
        command = ["dnf", "install", "-y", *(rpm for _, rpm in missing)]
    else:
        say(f"Install your system's equivalents of these Debian packages: {' '.join(debs)}")
        return
    prefix = as_root()
    if prefix is not None:
        say(f"Installing system packages: {' '.join(debs)}")
        if step(*prefix, "env", "DEBIAN_FRONTEND=noninteractive", *command):
            return
    say(f"Some system packages are missing. This installs them:\n\n    sudo {shlex.join(command)}\n")


def as_root() -> list[str] | None:
    """What to put before a command to run it as root, if that needs no password."""
    if sys.platform != "win32" and os.geteuid() == 0:
        return []
    if shutil.which("sudo") and not subprocess.run(["sudo", "-n", "true"], capture_output=True).returncode:
        return ["sudo", "-n"]
    return None


def tool(name: str) -> Path:
    return ROOT / ".venv" / (f"Scripts/{name}.exe" if sys.platform == "win32" else f"bin/{name}")


def prepare(extras: set[str]) -> None:
    """Bring .venv up to date. Its stamp says what is in it, and is empty while an install is under way."""
    folder = ROOT / ".venv"
    folder.mkdir(exist_ok=True)
    stamp, lock = folder / "launcher.json", folder / "launcher.lock"
    constraints = ROOT / "packaging" / "constraints.txt"
    pins = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + constraints.read_bytes()).hexdigest()
    # SQLite's lock works on every system and dies with its process. A second launcher waits here.
    with closing(sqlite3.connect(lock, timeout=3600)) as mutex:
        mutex.execute("BEGIN EXCLUSIVE")
        try:
            had = json.loads(stamp.read_bytes())
        except (FileNotFoundError, ValueError):
            had = {}
        usable = had.get("root") == str(ROOT) and tool("python").exists()
        current = usable and had["pins"] == pins
        if current and extras <= set(had["extras"]):
            return
        say("Setting up in .venv. This needs the internet, and a minute or two.")
        spoiled = stamp.exists() and not usable
        stamp.write_bytes(b"")
        if not usable:
            make_environment(folder, spoiled)
        extras = extras | set(had.get("extras", ()))
        pip = (tool("python"), "-m", "pip", "install", "-q", "--disable-pip-version-check", "-c", constraints)
        project = f".[{','.join(sorted(extras))}]" if extras else "."
        # pip's isolated build would not keep to the pinned hatchling.
        if not (step(*pip, "hatchling", "editables") and step(*pip, "--no-build-isolation", "-e", project)):
            if usable:  # Most likely offline: what worked before must go on working.
                stamp.write_text(json.dumps(had), encoding="utf-8")
            sys.exit("The libraries could not be installed. See above, and check the internet connection.")
        # An editable install compiles nothing, and Python may be set not to; each start would then do it again.
        step(tool("python"), "-m", "compileall", "-q", ROOT / "biomass_desktop")
        had = {"root": str(ROOT), "pins": pins, "extras": sorted(extras)}
        stamp.write_text(json.dumps(had), encoding="utf-8")


def make_environment(folder: Path, spoiled: bool) -> None:
    if Path(sys.prefix).resolve() == folder.resolve():
        if spoiled:
            sys.exit(f"{folder} must be made again. Run `deactivate`, then this command.")
        return
    if spoiled:
        for part in folder.iterdir():
            if part.is_dir() and not part.is_symlink():
                shutil.rmtree(part)
    if not step(sys.executable, "-m", "venv", folder):
        sys.exit(f"Python could not make an environment in {folder}.")


def lint() -> int:
    failed = []
    for linter in LINTERS:
        say(linter)
        name, *options = linter.split()
        if subprocess.call([tool(name), *options], cwd=ROOT):
            failed.append(linter)
    if failed:
        say(f"Failed: {'; '.join(failed)}")
    return 1 if failed else 0


def hand_over(*args: str) -> int:
    command = [str(tool("python")), *args]
    if sys.platform != "win32":
        os.execv(command[0], command)  # Signals then reach the program itself.
    return subprocess.call(command)


def main(args: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"Biomass Desktop needs Python 3.11 or newer; this is {sys.version.split()[0]}.")
    name = args[0] if args else ""
    missing = missing_packages(args) if sys.platform == "linux" else []
    if missing:
        install_packages(missing)
    prepare(EXTRAS.get(name, set()))
    os.environ["PATH"] = f"{tool('python').parent}{os.pathsep}{os.environ.get('PATH', os.defpath)}"
    if name == "lint":
        return lint()
    if name == "test":
        os.chdir(ROOT)
        return hand_over("-m", "pytest", "-n", "auto", *args[1:])
    if name in SCRIPTS:
        os.environ["PYTHONPATH"] = str(ROOT)  # for those that import from tests/
        return hand_over(str(ROOT / SCRIPTS[name]), *args[1:])
    # -P: a stray click.py in the user's folder is not to be imported.
    return hand_over("-P", "-m", "biomass_desktop", *args)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
    except (OSError, sqlite3.Error) as error:
        sys.exit(f"Could not set up in {ROOT / '.venv'}: {error}")
