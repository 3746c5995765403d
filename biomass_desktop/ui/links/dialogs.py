"""Making a link, and ending one."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QDialog, QWidget

from biomass_desktop.errors import FieldError, Refused
from biomass_desktop.project.closing.signed_reports import latest_signings
from biomass_desktop.project.links import making
from biomass_desktop.records.base import Saved
from biomass_desktop.records.links import Link
from biomass_desktop.records.period import month_name
from biomass_desktop.records.sources import Source
from biomass_desktop.ui.widgets.editors import ChoiceEditor, Editor, LineEditor
from biomass_desktop.ui.widgets.layout import MARGIN, Notice, button, captioned, column, label, row
from biomass_desktop.ui.widgets.messages import ask, message_of
from biomass_desktop.ui.workspace import Workspace

_WHAT_IS_PASSED = (
    "That project gets this source's loads, samples and attachments, their trucks, and the plant's heating values."
    " It sees no other supplier. From that month on, the source adds nothing to this file's own forms."
)


def _refuse(dialog: QDialog, notice: Notice, refusal: Exception) -> None:
    notice.say(message_of(refusal), "error")
    # Qt does not make room by itself for text that wraps.
    dialog.resize(dialog.width(), max(dialog.height(), dialog.heightForWidth(dialog.width())))


class NewLinkDialog(QDialog):
    def __init__(self, parent: QWidget, workspace: Workspace, path: Path, done: Callable[[], object]) -> None:
        super().__init__(parent)
        self._workspace, self._path, self._done = workspace, path, done
        plant = workspace.project
        with making.open_project(plant, path) as project:
            title, self._theirs, self._id = project.setup.definition.title, project.setup, project.id
            needs_scale, signed = making.needs_scale(plant, project), latest_signings(project)
        self.setWindowTitle("New link")
        self.setMinimumWidth(560)
        self.source = ChoiceEditor(["", *plant.setup.names(Source.KIND).values()])
        self.their_name = ChoiceEditor(self._theirs.names(Source.KIND).values(), free=True)
        self.month, self.scale, self.notice = LineEditor(), LineEditor(), Notice()
        self.scale.setPlaceholderText("Needed, as another plant is linked" if needs_scale else "Usually blank")
        if earlier := making.links(plant, self._id):
            self.scale.fill(earlier[0].record.scale)
            self.scale.setEnabled(False)
        if signed:
            last = month_name(max(period.last for period in signed))
            self.notice.say(f"{title} has signed up to {last}. Any earlier ticket that it gains needs an amendment.")
        self.source.edited.connect(self._suggest)
        make = button("Link it", self._make, primary=True)
        make.setDefault(True)
        sources = captioned("Source at the plant", self.source), captioned("Its name in the project", self.their_name)
        details = captioned("From month", self.month), captioned("Name of this scale in the project", self.scale)
        self.setLayout(
            column(
                label(f"Pass tickets on to {title}", "heading", wrap=True),
                *(row(*((each, 1) for each in pair)) for pair in (sources, details)),
                label(_WHAT_IS_PASSED, "muted", wrap=True),
                self.notice,
                None,
                row(None, button("Cancel", self.reject), make),
                margin=MARGIN,
            )
        )

    def _suggest(self) -> None:
        plant = self._workspace.project
        if source := plant.setup.id_of(Source.KIND, self.source.typed()):
            self.month.fill(making.first_free_month(plant, source))
            self.their_name.fill(making.their_source(plant, self._id, self._theirs, source)[1])

    def _make(self) -> None:
        editors: dict[str, Editor] = {name: getattr(self, name) for name in ("source", "month", "scale", "their_name")}
        typed = {name: editor.typed() for name, editor in editors.items()}
        try:
            if not (source := typed.pop("source")):
                raise FieldError("source", "Choose the source whose tickets belong to that project.")
            with self._workspace.saving() as plant, making.open_project(plant, self._path) as project:
                making.make(plant, project, [source], **typed)
        except (Refused, OSError) as refusal:
            _refuse(self, self.notice, refusal)
            if isinstance(refusal, FieldError) and refusal.field in editors:
                editors[refusal.field].setFocus()
        else:
            self.accept()
            self._done()


class EndLinkDialog(QDialog):
    def __init__(self, parent: QWidget, workspace: Workspace, link: Saved[Link], done: Callable[[], object]) -> None:
        super().__init__(parent)
        self._workspace, self._link, self._done = workspace, link, done
        self.setWindowTitle("End the link")
        self.setMinimumWidth(460)
        self.month, self.notice = LineEditor(), Notice()
        self.month.fill(link.record.until or max(workspace.period.last, link.record.month))
        source = workspace.project.setup.name(link.record.source)
        text = (
            f"{source} has been linked to {link.record.title} since {month_name(link.record.month)}. Tickets after the"
            " last month are withdrawn from that project. Leave the month blank to let the link run on."
        )
        save = button("Save", self._check, primary=True)
        save.setDefault(True)
        buttons = row(None, button("Cancel", self.reject), save)
        month = captioned("Last month that is passed", self.month)
        self.setLayout(column(label(text, wrap=True), month, self.notice, None, buttons, margin=MARGIN))

    def _check(self) -> None:
        try:
            month = Link.clean({"until": self.month.typed()}).get("until", "")
            warning = month and making.signed_there(self._workspace.project, self._link.record, month)
        except Refused as refusal:
            _refuse(self, self.notice, refusal)
            return
        if warning:
            ask(self, f"{warning} End the link all the same?", "End the link", lambda: self._end(month))
        else:
            self._end(month)

    def _end(self, month: str) -> None:
        try:
            with self._workspace.saving() as plant:
                making.end(plant, self._link, month)
        except Refused as refusal:
            _refuse(self, self.notice, refusal)
        else:
            self.accept()
            self._done()
