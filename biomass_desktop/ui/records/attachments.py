from PySide6.QtWidgets import QWidget

from biomass_desktop.ui.workspace import Workspace


class Attachments(QWidget):
    def __init__(self, workspace: Workspace, record_id: str) -> None:
        super().__init__()
