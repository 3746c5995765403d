"""Proves an installation whole. Most of the program loads only when it is wanted, so a gap would show late."""

import importlib.metadata
import pkgutil
import sys
import zoneinfo
from collections.abc import Iterator
from pathlib import Path

import serial
from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtGui import QImageReader
from PySide6.QtPdf import QPdfDocument
from PySide6.QtPrintSupport import QPrinter
from reportlab.pdfbase import ttfonts

import biomass_desktop
from biomass_desktop.errors import Refused
from biomass_desktop.files import bundled
from biomass_desktop.project.demo import make_demo
from biomass_desktop.project.reports.summaries import summarize
from biomass_desktop.project.spreadsheets.exporting import export
from biomass_desktop.ui import desks, licences, manual, menus, theme
from biomass_desktop.ui.app import application
from biomass_desktop.ui.opening import Welcome, show_file
from biomass_desktop.ui.window import MainWindow


def steps(folder: Path) -> Iterator[str]:
    """Says each thing that works, and raises at the first that does not."""
    app = application()
    errors: list[BaseException] = []
    sys.excepthook = lambda _kind, error, _trace: errors.append(error)
    yield f"Modules: {_modules()}"
    _libraries()
    yield "Time zones, scale connections, keyring, pictures and printing"
    yield f"Licences: {_licences()}"
    make_demo(file := folder / "example.biomass")
    window = show_file(Welcome(), file)
    try:
        for name in desks.PAGES:
            window.show_page(name)
            _paint()
        yield f"Pages on {app.platformName()}: {len(desks.PAGES)}"
        yield f"Rows of a summary, and a database: {_tables(window, folder)}"
        yield f"Pages of Form A in the preview: {_preview(window)}"
        yield f"Pages of the manual: {_manual(window)}"
    finally:
        window.close()
    if errors:
        raise errors[0]


def _require(works: object, what: str) -> None:
    if not works:
        raise Refused(f"This installation is incomplete: {what} did not load.")


def _paint() -> None:
    loop = QEventLoop()
    QTimer.singleShot(40, loop.quit)
    loop.exec()


def _modules() -> int:
    found = pkgutil.walk_packages(biomass_desktop.__path__, "biomass_desktop.")
    modules = [importlib.import_module(each.name) for each in found if not each.name.endswith("__main__")]
    for item in (item for items in menus.MENUS.values() for item in items if item):
        desks.load(item.action)
    return len(modules)


def _libraries() -> None:
    zoneinfo.reset_tzpath([])  # Windows has no time zones but those that we bring
    zoneinfo.ZoneInfo("America/Los_Angeles")
    zoneinfo.reset_tzpath()
    serial.serial_for_url("socket://", do_not_open=True)
    _require(importlib.metadata.entry_points(group="keyring.backends"), "the list of keyrings")
    formats = {bytes(name.data()) for name in QImageReader.supportedImageFormats()}
    _require({b"jpeg", b"png", b"svg"} <= formats, "a picture format")
    _require(not theme.icon("app").pixmap(32, 32).isNull(), "the icon")
    _require(ttfonts.uharfbuzz, "HarfBuzz")  # type: ignore[attr-defined]
    _require(QPrinter().pageLayout().isValid(), "printing")


def _licences() -> int:
    files = licences.licence_files()
    _require("Qt" in files and all(path.is_file() for path in files.values()), "a licence")
    return len(files)


def _tables(window: MainWindow, folder: Path) -> int:
    """pandas and sqlite-utils are imported only by the work that needs them."""
    project = window.workspace.project
    (database,) = export(project, None, folder / "example.db")
    _require(database.stat().st_size, "sqlite-utils")
    rows = len(summarize(project, project.span(), ("week", "source")).groups)
    _require(rows, "pandas")
    return rows


def _preview(window: MainWindow) -> int:
    desks.load("closing.forms:preview_form_a")(window, window.workspace)
    for _ in range(500):
        _paint()
        if drawn := [each for each in window.findChildren(QPdfDocument) if each.pageCount()]:
            _require(not drawn[0].render(0, drawn[0].pagePointSize(0).toSize()).isNull(), "the PDF renderer")
            return drawn[0].pageCount()
    raise Refused("This installation is incomplete: the preview stayed empty.")


def _manual(window: MainWindow) -> int:
    pages = {page.manual or desk.manual for desk in desks.DESKS for page in desk.pages} | {"index.md"}
    reader = manual.Manual(window)
    for page in sorted(pages):
        _require(bundled("docs", page).is_file(), f"the manual's {page}")
        reader.turn_to(page)
        _paint()
        _require(reader.reader.toPlainText().strip(), f"the manual's {page}")
    return len(pages)
