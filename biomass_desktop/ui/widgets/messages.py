"""Messages, questions and file choosers. None but the choosers blocks its caller."""

import contextlib
import re
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path

from PySide6.QtCore import QStandardPaths, Qt
from PySide6.QtWidgets import QCheckBox, QDialog, QFileDialog, QMessageBox, QWidget

from biomass_desktop.errors import Refused
from biomass_desktop.files import explain
from biomass_desktop.ui.preferences import prefer, preference


def present(dialog: QDialog) -> None:
    """Show a dialog over its window, and forget it once it is closed."""
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.open()


def _box(parent: QWidget | None, icon: QMessageBox.Icon, text: str) -> QMessageBox:
    box = QMessageBox(icon, "Biomass Desktop", "", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(text)
    return box


def complain(parent: QWidget | None, text: str) -> None:
    present(_box(parent, QMessageBox.Icon.Warning, text))


def inform(parent: QWidget | None, text: str) -> None:
    present(_box(parent, QMessageBox.Icon.Information, text))


def ask(
    parent: QWidget, question: str, verb: str, action: Callable[[], object], option: QCheckBox | None = None
) -> None:
    box = _box(parent, QMessageBox.Icon.Question, question)
    if option:
        option.setParent(box)
        box.setCheckBox(option)
    box.addButton(verb, QMessageBox.ButtonRole.AcceptRole).clicked.connect(lambda: action())
    box.setDefaultButton(box.addButton(QMessageBox.StandardButton.Cancel))
    present(box)


def choose(parent: QWidget, question: str, actions: Mapping[str, Callable[[], object]]) -> None:
    """A button for each action, by its text."""
    box = _box(parent, QMessageBox.Icon.Question, question)
    for text, action in actions.items():
        box.addButton(text, QMessageBox.ButtonRole.AcceptRole).clicked.connect(lambda _=False, act=action: act())
    box.setDefaultButton(box.addButton(QMessageBox.StandardButton.Cancel))
    present(box)


@contextlib.contextmanager
def explaining(parent: QWidget) -> Iterator[None]:
    """Show a refusal, or a file's trouble, that ends the block."""
    try:
        yield
    except (Refused, OSError) as error:
        complain(parent, message_of(error))


def message_of(error: BaseException) -> str:
    # PySide puts words of its own before a refusal that has passed through Qt.
    text = explain(error)
    return re.sub(r"^(Error calling Python override of [\w:]+\(\): )+", "", text)


def _last_folder() -> Path:
    documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
    return next((Path(each) for each in (preference("folder"), documents) if each and Path(each).is_dir()), Path.home())


def _chosen(name: str) -> Path | None:
    if name:
        prefer("folder", str(Path(name).parent))
    return Path(name) if name else None


def file_to_open(parent: QWidget, title: str, kinds: str = "") -> Path | None:
    return _chosen(QFileDialog.getOpenFileName(parent, title, str(_last_folder()), kinds)[0])


def file_to_save(parent: QWidget, title: str, name: str, kinds: str = "") -> Path | None:
    path = _chosen(QFileDialog.getSaveFileName(parent, title, str(_last_folder() / name), kinds)[0])
    return path.with_suffix(Path(name).suffix) if path and not path.suffix else path


def folder_to_use(parent: QWidget, title: str) -> Path | None:
    return _chosen(QFileDialog.getExistingDirectory(parent, title, str(_last_folder())))
