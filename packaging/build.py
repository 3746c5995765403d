"""Build the program into dist/: one folder that needs no Python, and this system's packages of it."""

import argparse
import os
import platform
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

import deb
import libraries
from run import ROOT

from biomass_desktop import __version__

LARGEST_MB = 300


def make_icons(work: Path) -> None:
    from PIL import Image
    from PySide6.QtCore import QSize
    from PySide6.QtGui import QImageReader

    reader = QImageReader(str(ROOT / "resources" / "icons" / "app.svg"))
    reader.setScaledSize(QSize(256, 256))
    reader.read().save(str(work / "icon.png"))
    with Image.open(work / "icon.png") as picture:
        picture.save(work / "icon.ico")


def freeze(work: Path, out: Path) -> Path:
    options: list[str | Path] = ["--noconfirm", "--log-level", "ERROR", "--workpath", work, "--distpath", out]
    subprocess.run([sys.executable, "-m", "PyInstaller", *options, ROOT / "packaging" / "frozen.spec"], check=True)
    built = out / "biomass-desktop"
    if sys.platform == "linux":
        libraries.strip(built)
        (built / "biomass-desktop-window").symlink_to("biomass-desktop")
    shutil.copyfile(ROOT / "LICENSE", built / "LICENSE.txt")
    return built


def unpacked_mb(folder: Path) -> float:
    return sum(path.lstat().st_size for path in folder.rglob("*")) / 1e6


def archive(built: Path) -> Path:
    system = {"win32": "windows", "darwin": "macos"}.get(sys.platform, sys.platform)
    name = built.with_name(f"{built.name}-{__version__}-{system}-{platform.machine().lower()}")
    if system == "windows":
        return Path(shutil.make_archive(str(name), "zip", built.parent, built.name))
    content = built.with_name("Biomass Desktop.app") if system == "macos" else built
    with tarfile.open(path := Path(f"{name}.tar.gz"), "w:gz", compresslevel=4) as packed:
        packed.add(content, content.name, filter=_anybodys)
    return path


def _anybodys(entry: tarfile.TarInfo) -> tarfile.TarInfo:
    entry.uid = entry.gid = 0
    entry.uname = entry.gname = ""
    return entry


def windows_installer(built: Path, work: Path) -> Path | None:
    usual = Path(os.environ.get("PROGRAMFILES(X86)", "")) / "Inno Setup 6"
    if not (compiler := shutil.which("iscc") or shutil.which("iscc", path=str(usual))):
        print("No installer was made: Inno Setup 6 is not installed.", file=sys.stderr)
        return None
    given = [f"/DVersion={__version__}", f"/DBuilt={built}", f"/DIcon={work / 'icon.ico'}", f"/O{built.parent}"]
    subprocess.run([compiler, "/Q", *given, ROOT / "packaging" / "windows" / "installer.iss"], check=True)
    return built.with_name(f"biomass-desktop-{__version__}-setup.exe")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folder-only", action="store_true", help="make no archive, package or installer")
    folder_only = parser.parse_args().folder_only
    if sys.platform == "linux" and not shutil.which("objdump"):
        sys.exit("The build needs objdump. Install binutils.")
    work, out = ROOT / "build", ROOT / "dist"
    work.mkdir(exist_ok=True)
    make_icons(work)
    built = freeze(work, out)
    size = unpacked_mb(built)
    print(f"{built}: {size:.0f} MB unpacked", flush=True)
    if size > LARGEST_MB:
        sys.exit(f"That is over the limit of {LARGEST_MB} MB. Trim it in packaging/frozen.spec.")
    if folder_only:
        return
    made: list[Path | None] = [archive(built)]
    if sys.platform == "win32":
        made.append(windows_installer(built, work))
    elif sys.platform == "linux" and shutil.which("dpkg-deb"):
        made.append(deb.make(built, work / "icon.png", __version__, work, out))
    for path in filter(None, made):
        print(f"{path}: {path.stat().st_size / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
