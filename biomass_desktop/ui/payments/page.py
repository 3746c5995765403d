"""What the pages of the Payments desk share."""

from collections.abc import Callable

from PySide6.QtWidgets import QPushButton, QWidget

from biomass_desktop.errors import Refused
from biomass_desktop.project.payments.books import Books, changing
from biomass_desktop.ui.page import Page
from biomass_desktop.ui.widgets.layout import MARGIN, Item, Notice, button, column
from biomass_desktop.ui.widgets.messages import ask, explaining
from biomass_desktop.ui.workspace import Workspace


class PaymentsPage(Page):
    """It shows only why, if this computer may not read the books."""

    books: Books

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.notice, self.content = Notice(), QWidget()
        self.setLayout(layout := column(self.notice, (self.content, 1), margin=MARGIN))
        layout.addStretch()

    def lay_out(self, *items: Item) -> None:
        self.content.setLayout(column(*items))

    def action(self, text: str, act: Callable[[], object], *, primary: bool = False) -> QPushButton:
        """A button whose refusal is shown."""

        def explained() -> None:
            with explaining(self):
                act()

        return button(text, explained, primary=primary)

    def refresh(self) -> None:
        try:
            self.books = Books(self.project)
        except Refused as refusal:
            self.refuse(refusal)
        else:
            self.content.show()
            self.notice.say(self.books.lack, "warning")
            self.show_books()

    def show_books(self) -> None:
        raise NotImplementedError

    def refuse(self, refusal: Refused) -> None:
        self.content.hide()
        self.notice.say(str(refusal), "warning")

    def remove(self, record_id: str, question: str) -> None:
        def remove() -> None:
            with explaining(self), self.workspace.saving() as project, changing(project) as books:
                books.void(record_id)

        ask(self, question, "Remove", remove)
