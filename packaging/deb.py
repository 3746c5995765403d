"""The Debian package of a one-folder build."""

import platform
import shutil
import subprocess
from collections.abc import Iterable
from pathlib import Path

from libraries import left_to_the_system
from run import QT_LIBRARIES, ROOT

NAME = "biomass-desktop"

_GLIBC = ("ld-linux", "libc.", "libm.", "libdl.", "libpthread.", "librt.", "libutil.", "libresolv.")
_PACKAGES = {
    **QT_LIBRARIES,
    "libdrm.so.2": "libdrm2",
    "libgcc_s.so.1": "libgcc-s1",
    "libgthread-2.0.so.0": "libglib2.0-0",
    "libstdc++.so.6": "libstdc++6",
    "libwayland-client.so.0": "libwayland-client0",
    "libwayland-cursor.so.0": "libwayland-cursor0",
    "libwayland-egl.so.1": "libwayland-egl1",
    "libxcb.so.1": "libxcb1",
    "libz.so.1": "zlib1g",
}


def depends(libraries: Iterable[str]) -> list[str]:
    others = {name for name in libraries if not name.startswith(_GLIBC)}
    if unknown := others - _PACKAGES.keys():
        raise SystemExit(f"Name the Debian packages of these in packaging/deb.py: {', '.join(sorted(unknown))}")
    # Keyboard layouts and, for https stores, certificate authorities are data that no library names.
    packages = {_PACKAGES[name] for name in others} | {"xkb-data", "ca-certificates"}
    return [f"libc6 (>= {platform.libc_ver()[1]})", *sorted(packages)]


def make(built: Path, icon: Path, version: str, work: Path, out: Path) -> Path:
    tree = work / "deb"
    shutil.rmtree(tree, ignore_errors=True)
    shutil.copytree(built, tree / "opt" / NAME, symlinks=True)
    for source, target in {
        ROOT / "packaging" / "linux" / f"{NAME}.desktop": f"applications/{NAME}.desktop",
        ROOT / "packaging" / "linux" / f"{NAME}.xml": f"mime/packages/{NAME}.xml",
        ROOT / "resources" / "icons" / "app.svg": f"icons/hicolor/scalable/apps/{NAME}.svg",
        icon: f"icons/hicolor/256x256/apps/{NAME}.png",
        ROOT / "LICENSE": f"doc/{NAME}/copyright",
    }.items():
        path = tree / "usr" / "share" / target
        path.parent.mkdir(parents=True)
        shutil.copyfile(source, path)
    (tree / "usr" / "bin").mkdir()
    (tree / "usr" / "bin" / NAME).symlink_to(f"../../opt/{NAME}/{NAME}")

    architecture = subprocess.check_output(["dpkg", "--print-architecture"], text=True).strip()
    control = {
        "Package": NAME,
        "Version": version,
        "Architecture": architecture,
        "Maintainer": "The Biomass Desktop project",
        "Installed-Size": sum(path.lstat().st_size for path in tree.rglob("*")) // 1024,
        "Depends": ", ".join(depends(left_to_the_system(built))),
        "Section": "science",
        "Priority": "optional",
        "Description": "Records and greenhouse-gas reports for biomass-to-energy projects\n"
        " Records loads, moisture, hours and miles offline, and prints the signed\n"
        " forms of Placer County's Biomass Waste for Energy protocol.",
    }
    (tree / "DEBIAN").mkdir()
    (tree / "DEBIAN" / "control").write_text("".join(f"{key}: {text}\n" for key, text in control.items()), "utf-8")
    for path in (tree, *tree.rglob("*")):  # whatever the builder's umask
        if not path.is_symlink():
            path.chmod(0o755 if path.stat().st_mode & 0o100 else 0o644)
    package = out / f"{NAME}_{version}_{architecture}.deb"
    subprocess.run(["dpkg-deb", "--root-owner-group", "-Zxz", "-z1", "--build", tree, package], check=True)
    return package
