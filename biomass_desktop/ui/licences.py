"""The licences of the program and of all that ships with it."""

from pathlib import Path

from PySide6.QtWidgets import QDialog, QListWidget, QPlainTextEdit, QWidget

from biomass_desktop.files import bundled
from biomass_desktop.ui.widgets.layout import MARGIN, button, column, row
from biomass_desktop.ui.widgets.messages import present


def licence_files() -> dict[str, Path]:
    """A frozen build adds one for each library in it. Elsewhere, pip installs each library with its own."""
    others = {path.stem: path for path in bundled("resources", "licences").glob("*.txt")}
    others["Source Sans 3"] = bundled("resources", "fonts", "OFL.txt")
    return {"Biomass Desktop": bundled("LICENSE"), **{name: others[name] for name in sorted(others, key=str.casefold)}}


class LicencesDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Licences")
        files = licence_files()
        self.names, self.text = QListWidget(), QPlainTextEdit(readOnly=True)
        self.names.setAccessibleName("Parts of the program")
        self.text.setAccessibleName("Licence")
        self.names.currentTextChanged.connect(lambda name: self.text.setPlainText(files[name].read_text("utf-8")))
        body = row((self.names, 1), (self.text, 3))
        self.setLayout(column((body, 1), row(None, button("Close", self.close)), margin=MARGIN))
        self.ensurePolished()  # or the rows are laid out without the style's padding
        self.names.addItems(list(files))
        self.names.setCurrentRow(0)
        room = self.screen().availableSize()
        self.resize(min(880, room.width() - 40), min(600, room.height() - 70))


def show_licences(window: QWidget) -> None:
    present(LicencesDialog(window))
