"""Choosing or making the identity to sign with, and unlocking it."""

import itertools
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QLayout, QLineEdit, QScrollArea, QWidget

from biomass_desktop.errors import FieldError, Refused
from biomass_desktop.files import explain, file_name, home
from biomass_desktop.printing.signing.identity import Identity, copy_identity, create_identity, grouped, load_identity
from biomass_desktop.progress import Progress
from biomass_desktop.project import Project
from biomass_desktop.project.sync import people
from biomass_desktop.ui.preferences import prefer, preference
from biomass_desktop.ui.tasks import on_own_connection, run_task
from biomass_desktop.ui.widgets.editors import LineEditor
from biomass_desktop.ui.widgets.layout import MARGIN, Notice, button, captioned, column, label, row, scrolled
from biomass_desktop.ui.widgets.messages import file_to_open, file_to_save, present

T = TypeVar("T")

_MOST_QUESTIONS = 4  # more are scrolled, so that the buttons stay on a small screen
_IDENTITIES = "Signing identities (*.p12 *.pfx);;All files (*)"


def _secret() -> LineEditor:
    editor = LineEditor()
    editor.setEchoMode(QLineEdit.EchoMode.Password)
    return editor


class NewIdentityDialog(QDialog):
    def __init__(self, parent: QWidget, own_name: str, made: Callable[[Path, str, Identity], object]) -> None:
        super().__init__(parent)
        self.setWindowTitle("New signing identity")
        self.setMinimumWidth(480)
        self._made = made
        self.editors = {"name": LineEditor(), "title": LineEditor(), "passphrase": _secret(), "again": _secret()}
        self.editors["name"].fill(own_name)
        self.editors["passphrase"].setPlaceholderText("Make it long, such as five unrelated words")
        captions = "Your name", "Your job title", "Passphrase", "The passphrase again"
        self.notice = Notice()
        make = button("Make the identity", self._make, primary=True)
        make.setDefault(True)
        about = "This makes a key that stays on this computer. Nobody can recover its passphrase, so keep it safe."
        fields = map(captioned, captions, self.editors.values())
        buttons = row(None, button("Cancel", self.reject), make)
        self.setLayout(column(label(about, wrap=True), *fields, self.notice, buttons, margin=MARGIN))

    def _make(self) -> None:
        name, passphrase = self.editors["name"].typed(), self.editors["passphrase"].text()
        names = (f"{file_name(name)}{f' {count}' * (count > 1)}.p12" for count in itertools.count(1))
        try:
            path = next(each for each in (home() / "identities" / one for one in names) if not each.exists())
            if passphrase != self.editors["again"].text():
                raise FieldError("again", "The two passphrases differ.")
            identity = create_identity(path, name, passphrase, self.editors["title"].typed())
        except (Refused, OSError) as error:
            self.notice.say(explain(error), "error")
            self.editors.get(getattr(error, "field", ""), self).setFocus()
            return
        self.accept()
        self._made(path, passphrase, identity)


class SignDialog(QDialog):
    """Runs `work` with the unlocked identity, off the window's thread. A refusal shows here, with all kept."""

    def __init__(
        self,
        parent: QWidget,
        project: Project,
        title: str,
        what: str,
        work: Callable[[Project, Identity, list[str], Progress], T],
        done: Callable[[T], object],
        questions: tuple[str, ...] = (),
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setMinimumWidth(560)
        self.key, self.passphrase = LineEditor(), _secret()
        self.key.setPlaceholderText("A .p12 or .pfx file. Choose New if you have none")
        self.key.setText(preference("identity"))
        self.answers = [LineEditor() for _ in questions]
        self.notice = Notice()
        self.notice.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)

        def sign() -> None:
            key, passphrase = Path(self.key.typed()), self.passphrase.text()
            answers = [each.typed() for each in self.answers]
            if not key.is_file():
                self._refuse(FieldError("key", "Choose the file of your signing identity, or make a new one."))
                return

            def unlocked(own: Project, progress: Progress) -> T:
                return work(own, load_identity(key, passphrase), answers, progress)

            def signed(result: T) -> None:
                prefer("identity", str(key))
                self.accept()
                done(result)

            run_task(self, "Signing", on_own_connection(project, unlocked), signed, self._refuse)

        self._new_key: tuple[Path, Identity] | None = None
        self._copy = button("Save a copy of the key…", self._save_copy)
        self._copy.hide()
        confirm = button("Sign", sign, primary=True)
        confirm.setDefault(True)
        choose = button("Choose…", self._choose)
        new = button("New…", lambda: present(NewIdentityDialog(self, people.typed_name(project), self._made)))
        asked: QLayout | QWidget = column(label(what, wrap=True), *map(captioned, questions, self.answers))
        if len(questions) > _MOST_QUESTIONS:
            (asked := scrolled(asked)).setFixedHeight(340)
        self.setLayout(
            column(
                asked,
                captioned("Signing identity", self.key, choose, new),
                captioned("Passphrase", self.passphrase),
                self.notice,
                None,
                row(self._copy, None, button("Cancel", self.reject), confirm),
                margin=MARGIN,
            )
        )
        width = 800 if len(questions) > 1 else 560
        self.resize(width, self.heightForWidth(width))
        next(iter(self.answers), self.passphrase if self.key.text() else new).setFocus()

    def _choose(self) -> None:
        if path := file_to_open(self, "Choose a signing identity", _IDENTITIES):
            self.key.setText(str(path))
            self.passphrase.setFocus()

    def _made(self, path: Path, passphrase: str, identity: Identity) -> None:
        prefer("identity", str(path))
        self.key.setText(str(path))
        self.passphrase.setText(passphrase)
        self._new_key = path, identity
        self._copy.show()
        self._say_made("Your key is only on this computer. Save a copy elsewhere, such as on a USB stick.", identity)

    def _save_copy(self) -> None:
        if self._new_key:
            path, identity = self._new_key
            if copy := file_to_save(self, "Save a copy of the key, away from this computer", path.name, _IDENTITIES):
                try:
                    copy_identity(path, copy)
                except (Refused, OSError) as error:
                    self._say(explain(error), "error")
                else:
                    self._say_made(f"A copy is saved as {copy}, under the same passphrase.", identity)

    def _say_made(self, news: str, identity: Identity) -> None:
        fingerprint = grouped(identity.signer.fingerprint)
        self._say(f"{news} Send this fingerprint separately from what you sign:\n{fingerprint}", "good")

    def _refuse(self, refusal: Refused) -> None:
        self._say(str(refusal), "error")
        blank = next((each for each in self.answers if not each.typed()), self.passphrase)
        editor = {"key": self.key, "reason": blank}.get(getattr(refusal, "field", ""), self.passphrase)
        editor.setFocus()
        editor.selectAll()
        if editor in self.answers and (area := self.findChild(QScrollArea)):
            area.ensureWidgetVisible(editor)

    def _say(self, text: str, tone: str) -> None:
        self.notice.say(text, tone)
        self.resize(self.width(), self.heightForWidth(self.width()))
