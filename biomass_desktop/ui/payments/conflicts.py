"""Choosing between two developers' versions of a price, a party, a typed line or a statement."""

import functools

from PySide6.QtWidgets import QDialog, QWidget

from biomass_desktop.project.change import Side
from biomass_desktop.project.payments import wording
from biomass_desktop.project.payments.books import Books, changing
from biomass_desktop.records.base import LIVE, Record, Saved
from biomass_desktop.records.payments import Issued
from biomass_desktop.ui.widgets.layout import MARGIN, button, card, column, label, row
from biomass_desktop.ui.widgets.messages import explaining
from biomass_desktop.ui.workspace import Workspace

_TWICE = (
    "This statement was issued on two computers. Keep the one that was sent or paid. Whatever only the other one held"
    " will be open again. If both were paid, enter the other payment as an advance."
)


class ConflictDialog(QDialog):
    def __init__(self, parent: QWidget, workspace: Workspace, books: Books, saved: Saved[Record]) -> None:
        super().__init__(parent)
        self._workspace, self._record_id = workspace, saved.id
        self.setWindowTitle("Settle a conflict")
        self.setMinimumWidth(560)
        kind = type(saved.record)
        question = _TWICE if kind is Issued else f"Two developers changed this {kind.TITLE} at once. Keep one version."
        cards = []
        for side in books.sides(saved.id):
            header = side.version.header
            text = "Removed. " * (side.state != LIVE) + wording.summary(books, kind.read(side.values))
            keep = button("Keep this one", functools.partial(self._keep, side))
            cards.append(card(f"{header.author}, {header.time[:10]}", row((label(text, wrap=True), 1), keep)))
        self.setLayout(
            column(label(question, wrap=True), *cards, row(None, button("Cancel", self.reject)), margin=MARGIN)
        )

    def _keep(self, side: Side) -> None:
        with explaining(self):
            with self._workspace.saving() as project, changing(project) as books:
                books.settle(self._record_id, side)
            self.accept()
