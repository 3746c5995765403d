# PyInstaller's description of the one-folder build. packaging/build.py runs it.
import re
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

sys.path.append(SPECPATH)
import licences
from libraries import without_orphans

ROOT = Path(SPECPATH).resolve().parent
ICON = str(Path(workpath).parent / "icon.ico")

# Pages, menu actions and commands are imported by name, which PyInstaller cannot see.
OURS = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for path in sorted((ROOT / "biomass_desktop").rglob("*.py"))
]
# So are the parts of these libraries.
BY_NAME = ["tzdata", "serial.urlhandler", "keyring.backends", "httpcore2", "truststore", "charset_normalizer"]

UNUSED_MODULES = """
    tkinter _tkinter pytest _pytest hypothesis mypy setuptools pkg_resources pip pygments rich scipy
    matplotlib IPython readline curses pydoc_data PIL.ImageTk PIL.ImageQt PIL._avif PIL.AvifImagePlugin
    pyqtgraph.opengl pyqtgraph.examples pyqtgraph.jupyter PySide6.QtQml PySide6.QtQuick PySide6.QtSql
    PySide6.QtUiTools PySide6.QtDesigner lxml.objectify lxml.html lxml.isoschematron numpy.f2py numpy.testing
    pandas.tests pandas.conftest pandas.io.formats.style sqlite_utils.cli
""".split()

UNUSED_FILES = re.compile(
    r"/translations/|Qt6?(Qml|Quick|VirtualKeyboard|EglFS|EglFs)|opengl32sw"
    r"|/plugins/(egldeviceintegrations|generic|tls|qmltooling|wayland-graphics-[a-z-]+)/"
    r"|q(gtk3|glib|eglfs|linuxfb|vnc|vkkhrdisplay|minimal|minimalegl|tvirtualkeyboardplugin)\."
    r"|\.dist-info/(direct_url\.json|RECORD)|\.pyi$"
)
# A Linux desktop has these, and its own drivers and font settings need its own versions.
SYSTEMS_OWN = re.compile(r"lib(stdc\+\+|gcc_s|fontconfig|freetype|X11|X11-xcb|glib-2\.0|gthread-2\.0|dbus-1|cups)\.so")


def wanted(entry):
    return not UNUSED_FILES.search(entry[0].replace("\\", "/")) and not SYSTEMS_OWN.match(entry[0])


analysis = Analysis(
    [str(ROOT / "biomass_desktop" / "__main__.py")],
    pathex=[str(ROOT)],
    hiddenimports=OURS + [module for package in BY_NAME for module in collect_submodules(package)],
    datas=[(str(ROOT / folder), f"biomass_desktop/bundled/{folder}") for folder in ("resources", "forms", "docs")]
    + [(str(ROOT / "LICENSE"), "biomass_desktop/bundled")]
    + collect_data_files("tzdata")
    + copy_metadata("biomass-desktop", recursive=True),  # for keyring's list of backends
    excludes=UNUSED_MODULES,
)
archive = PYZ(analysis.pure)


def executable(name, console):
    icon = ICON if sys.platform == "win32" else None
    return EXE(archive, analysis.scripts, exclude_binaries=True, name=name, console=console, icon=icon, upx=False)


files = [entry for entry in analysis.binaries + analysis.datas if wanted(entry)]
if sys.platform == "linux":
    files = without_orphans(files)
    windowed = []  # Linux knows no difference, so build.py makes it a link
else:
    windowed = executable("biomass-desktop-window", console=False)

sources = [Path(source) for _, source, _ in (*files, *analysis.pure, *analysis.scripts) if source]
texts = licences.collect(sources, Path(workpath) / "licences", made_in=[Path(workpath)])
files += [(f"biomass_desktop/bundled/resources/licences/{path.name}", str(path), "DATA") for path in texts]

folder = COLLECT(windowed, executable("biomass-desktop", console=True), files, name="biomass-desktop", upx=False)

if sys.platform == "darwin":
    document = {
        "CFBundleTypeName": "Biomass Desktop file",
        "CFBundleTypeExtensions": ["biomass", "biomass-backup", "biomass-invitation"],
        "CFBundleTypeRole": "Editor",
    }
    BUNDLE(
        folder,
        name="Biomass Desktop.app",
        icon=ICON,
        bundle_identifier="org.biomass-desktop.app",
        info_plist={"LSBackgroundOnly": False, "CFBundleDocumentTypes": [document]},
    )
