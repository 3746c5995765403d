"""Making a verifier's pack, and checking and opening one."""

import contextlib
import shutil
import tempfile
import time
from pathlib import Path

from PySide6.QtWidgets import QDialog, QPlainTextEdit, QWidget

from biomass_desktop.errors import Refused
from biomass_desktop.files import file_name, home
from biomass_desktop.printing.signing.identity import Identity
from biomass_desktop.progress import Progress
from biomass_desktop.project import Project
from biomass_desktop.project.closing.forms import stem
from biomass_desktop.project.closing.pack.making import make_pack
from biomass_desktop.project.closing.pack.verdict import PackVerdict
from biomass_desktop.records.wording import counted
from biomass_desktop.ui.closing.identity import SignDialog
from biomass_desktop.ui.opening import show_project
from biomass_desktop.ui.tasks import on_own_connection, run_task
from biomass_desktop.ui.widgets.editors import LineEditor
from biomass_desktop.ui.widgets.layout import MARGIN, Notice, button, captioned, column, label, row
from biomass_desktop.ui.widgets.messages import explaining, file_to_open, file_to_save, inform, present
from biomass_desktop.ui.workspace import Workspace

_PACKS = "Verifier's packs (*.zip);;All files (*)"
_COPIES_STAY_S = 7 * 24 * 3600


def save_pack(parent: QWidget, workspace: Workspace, *, signed: bool) -> None:
    period, project = workspace.period, workspace.project
    if not (out := file_to_save(parent, "Save the verifier's pack", f"pack-{stem(period)}.zip", _PACKS)):
        return

    def work(own: Project, identity: Identity | None, _answers: list[str], progress: Progress) -> list[str]:
        return make_pack(own, period, out, identity, progress)

    def done(remarks: list[str]) -> None:
        inform(parent, "\n\n".join(remarks))

    if signed:
        what = f"You are signing the pack for {period.name}, and so vouching for every file in it."
        present(SignDialog(parent, project, "Sign the pack", what, work, done))
    else:
        run_task(
            parent, "Making the pack", on_own_connection(project, lambda own, tell: work(own, None, [], tell)), done
        )


def open_pack(window: QWidget) -> None:
    if path := file_to_open(window, "Open a verifier's pack", _PACKS):
        show_pack(window, path)


def show_pack(window: QWidget, path: Path) -> None:
    present(dialog := PackDialog(window, path))
    dialog.check()


def _new_folder() -> Path:
    """For the copy that the window reads. Such copies can be made again from their packs, so old ones go."""
    (folder := home() / "packs").mkdir(exist_ok=True)
    for old in folder.iterdir():
        with contextlib.suppress(OSError):
            if time.time() - old.stat().st_mtime > _COPIES_STAY_S:
                shutil.rmtree(old)
    return Path(tempfile.mkdtemp(dir=folder))


class PackDialog(QDialog):
    def __init__(self, window: QWidget, path: Path) -> None:
        super().__init__(window)
        self.setWindowTitle(f"Check {path.name}")
        self._window, self._path = window, path
        self._checked: tuple[Path, PackVerdict] | None = None
        self.notice, self.findings = Notice(), QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.findings.setAccessibleName("What the check found")
        self.fingerprint = LineEditor()
        self.fingerprint.setPlaceholderText("The fingerprint that the signer gave you separately")
        again = button("Check the signer", self.check)
        again.setDefault(True)
        self.open_button = button("Open for reading", self._show, primary=True)
        self.open_button.setEnabled(False)
        self.fingerprints = [self.fingerprint]
        another = button("Add another", self._add_fingerprint)
        self._asked = asked = column(captioned("Expected fingerprint", self.fingerprint, another, again), gap=4)
        buttons = row(None, button("Close", self.reject), self.open_button)
        self.setLayout(
            column(label(path.name, "heading"), self.notice, (self.findings, 1), asked, buttons, margin=MARGIN)
        )
        self.resize(880, min(640, self.screen().availableSize().height() - 70))
        self.fingerprint.setFocus()
        self.rejected.connect(self._discard)

    def _add_fingerprint(self) -> None:
        self.fingerprints.append(editor := LineEditor())
        editor.setAccessibleName(f"Expected fingerprint {len(self.fingerprints)}")
        editor.setPlaceholderText("The fingerprint of another key that signed, such as one that replaced a lost key")
        self._asked.addWidget(editor)
        editor.setFocus()

    def check(self) -> None:
        expect = [text for each in self.fingerprints if (text := each.typed())]

        def work(progress: Progress) -> tuple[Path, PackVerdict]:
            from biomass_desktop.project.closing.pack.checking import check_pack

            copy = _new_folder() / f"{file_name(self._path.stem)}.biomass"
            verdict = check_pack(self._path, copy, expect, progress)
            if not verdict.altered:
                with Project.open(copy) as project:
                    project.remember("pack", summary(verdict))
            return copy, verdict

        run_task(self, "Checking the pack", work, self._done, self._refuse)

    def _refuse(self, refusal: Refused) -> None:
        self.notice.say(str(refusal), "error")

    def _done(self, checked: tuple[Path, PackVerdict]) -> None:
        self._discard()
        self._checked, verdict = checked, checked[1]
        self.notice.say(*summary(verdict))
        self.findings.setPlainText("\n".join(verdict.lines()))
        self.open_button.setEnabled(not verdict.altered)

    def _discard(self) -> None:
        if self._checked:
            shutil.rmtree(self._checked[0].parent, ignore_errors=True)

    def _show(self) -> None:
        if self._checked:
            (copy, verdict), asking = self._checked, self._window
            self.accept()
            with explaining(asking):
                window = show_project(asking, Project.open(copy, read_only=True))
                window.workspace.set_period(verdict.period or window.workspace.period)
                window.show_page("verification")


def summary(verdict: PackVerdict) -> tuple[str, str]:
    """What the check found, and its tone. A sound pack is not shown as good if it lacks what the protocol needs."""
    sentence, tone = _soundness(verdict)
    if verdict.altered:
        return sentence, tone
    waived = f", including {counted(verdict.waived, 'waiver')}," if verdict.waived else ""
    counts = f"{counted(verdict.accepted, 'accepted finding')}{waived} and "
    counts += counted(verdict.unsigned_months, "unsigned month")
    return f"{sentence} It has {counts}.", "warning" if tone == "good" and (waived or verdict.unsigned_months) else tone


def _soundness(verdict: PackVerdict) -> tuple[str, str]:
    if verdict.altered:
        return "This pack was altered, or does not add up. Ask the developer for it again.", "error"
    whole = f"The pack for {verdict.period.name if verdict.period else ''} is unchanged and adds up"
    if verdict.unbound:
        return f"{whole}, but the signer you expected does not vouch for all of it. {verdict.problem}", "error"
    if verdict.changed:
        changed = ", ".join(verdict.changed)
        return (
            f"{whole}, but its records have changed since these were signed: {changed}. Ask for amendments.",
            "warning",
        )
    if verdict.expected:
        return f"{whole}, and the signer you expected vouches for all of it.", "good"
    return f"{whole}. Its signer is unconfirmed, as no fingerprint was given.", "warning"
