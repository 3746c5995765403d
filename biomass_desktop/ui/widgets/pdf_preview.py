"""Looking at PDFs in the window, saving them, and printing them."""

from collections.abc import Sequence

from PySide6.QtCore import QBuffer, QByteArray, QRectF, QSizeF, Qt
from PySide6.QtGui import QKeySequence, QPageSize, QPainter, QShortcut
from PySide6.QtPdf import QPdfDocument
from PySide6.QtPdfWidgets import QPdfView
from PySide6.QtPrintSupport import QPrintDialog, QPrinter, QPrinterInfo
from PySide6.QtWidgets import QDialog, QTabBar, QWidget

from biomass_desktop.errors import Refused
from biomass_desktop.files import write_whole
from biomass_desktop.ui.widgets.layout import MARGIN, Notice, button, column, row
from biomass_desktop.ui.widgets.messages import ask, explaining, file_to_save, folder_to_use, present

NamedPdf = tuple[str, bytes]  # a file name, and the file's content

_PRINT_DPI = 300
_ZOOM_STEP = 1.25


def _load(document: QPdfDocument, content: bytes) -> bool:
    document.close()
    for earlier in document.findChildren(QBuffer):
        earlier.deleteLater()
    buffer = QBuffer(document)
    buffer.setData(QByteArray(content))
    buffer.open(QBuffer.OpenModeFlag.ReadOnly)
    document.load(buffer)
    return document.pageCount() > 0


def print_pdf(parent: QWidget, content: bytes, printer_name: str | None = None) -> None:
    """Straight to the named printer, or else through the system's print dialog."""
    document = QPdfDocument()
    if not _load(document, content):
        raise Refused("This PDF cannot be read, so it cannot be printed.")
    if printer_name and QPrinterInfo.printerInfo(printer_name).isNull():
        raise Refused(f"The printer “{printer_name}” was not found. Check that it is on, or choose another.")
    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    if printer_name:
        printer.setPrinterName(printer_name)
    printer.setPageSize(QPageSize(document.pagePointSize(0), QPageSize.Unit.Point))
    if not printer_name:
        dialog = QPrintDialog(printer, parent)
        dialog.setMinMax(1, document.pageCount())
        if dialog.exec() != QDialog.DialogCode.Accepted:
            return
    _print_pages(document, printer)


def _print_pages(document: QPdfDocument, printer: QPrinter) -> None:
    printer.setFullPage(True)
    painter = QPainter()
    if not painter.begin(printer):
        raise Refused("The printer did not take the job. Check that it is on and connected.")
    first, last = (printer.fromPage() or 1) - 1, min(printer.toPage() or document.pageCount(), document.pageCount())
    paper = printer.paperRect(QPrinter.Unit.DevicePixel).size()
    for page in range(first, last):
        if page > first:
            printer.newPage()
        points = document.pagePointSize(page)
        size = QSizeF(points * printer.resolution() / 72)
        if size.width() > paper.width() or size.height() > paper.height():
            size = size.scaled(paper, Qt.AspectRatioMode.KeepAspectRatio)
        picture = document.render(page, (points * _PRINT_DPI / 72).toSize())
        painter.drawImage(QRectF(0, 0, size.width(), size.height()), picture)
    painter.end()


class PdfView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.pdfs: Sequence[NamedPdf] = ()
        self.document = QPdfDocument(self)
        self.tabs = QTabBar()
        self.tabs.setAccessibleName("Documents")
        self.tabs.setExpanding(False)
        self.tabs.setDrawBase(False)
        self.tabs.currentChanged.connect(self._show)
        self.view = QPdfView()
        self.view.setAccessibleName("Preview")
        self.view.setPageMode(QPdfView.PageMode.MultiPage)
        self.view.setDocument(self.document)
        self.notice = Notice()
        smaller, larger = button("−", lambda: self._zoom(1 / _ZOOM_STEP)), button("+", lambda: self._zoom(_ZOOM_STEP))
        smaller.setAccessibleName("Zoom out")
        larger.setAccessibleName("Zoom in")
        self.setLayout(column(row((self.tabs, 1), smaller, larger), self.notice, (self.view, 1), gap=4))

    def show_pdfs(self, pdfs: Sequence[NamedPdf]) -> None:
        self.pdfs = ()
        while self.tabs.count():
            self.tabs.removeTab(0)
        self.pdfs = pdfs
        for name, _ in pdfs:
            self.tabs.addTab(name.replace("&", "&&"))

    def _show(self, index: int) -> None:
        self.document.close()
        if 0 <= index < len(self.pdfs):
            readable = _load(self.document, self.pdfs[index][1])
            self.notice.say("" if readable else "This PDF cannot be shown: it is damaged, or has a password.", "error")
            self.view.verticalScrollBar().setValue(0)

    def _zoom(self, factor: float) -> None:
        self.view.setZoomFactor(min(4, max(0.3, self.view.zoomFactor() * factor)))

    def save(self) -> None:
        """One PDF goes to a chosen file; several go to a chosen folder, under their own names."""
        if len(self.pdfs) == 1:
            if path := file_to_save(self, "Save the PDF", self.pdfs[0][0], "PDF (*.pdf)"):
                with explaining(self):
                    write_whole(path, self.pdfs[0][1])
                    self.notice.say(f"Saved as {path}", "good")
            return
        if not self.pdfs or not (folder := folder_to_use(self, "Save the PDFs in")):
            return

        def write() -> None:
            with explaining(self):
                for name, content in self.pdfs:
                    write_whole(folder / name, content)
                self.notice.say(f"Saved in {folder}", "good")

        with explaining(self):
            others = [
                name for name, new in self.pdfs if (folder / name).exists() and (folder / name).read_bytes() != new
            ]
            if others:
                ask(self, f"That folder has another {' and '.join(others)}.", "Replace", write)
            else:
                write()

    def print(self) -> None:
        if self.pdfs:
            with explaining(self):
                print_pdf(self, self.pdfs[self.tabs.currentIndex()][1])


class PreviewDialog(QDialog):
    def __init__(self, parent: QWidget, title: str, pdfs: Sequence[NamedPdf]) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.pdf_view = view = PdfView()
        view.show_pdfs(pdfs)
        QShortcut(QKeySequence.StandardKey.Print, self, view.print)
        QShortcut(QKeySequence.StandardKey.Save, self, view.save)
        print_button = button("Print…", view.print, primary=True)
        print_button.setDefault(True)
        self.buttons = row(None, button("Close", self.reject), button("Save…", view.save), print_button)
        self.setLayout(column((view, 1), self.buttons, margin=MARGIN))
        room = self.screen().availableSize()
        self.resize(min(900, room.width() - 40), min(900, room.height() - 70))
        view.view.setFocus()


def preview(parent: QWidget, title: str, pdfs: Sequence[NamedPdf]) -> PreviewDialog:
    present(dialog := PreviewDialog(parent, title, pdfs))
    return dialog
