"""The fields that say where a store is, for setting up and for joining."""

from pathlib import Path

from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from biomass_desktop.errors import FieldError, Refused
from biomass_desktop.project.sync import syncing
from biomass_desktop.sync.address import FOLDER, S3, WEBDAV, Login, Place, login_in, parse_place
from biomass_desktop.sync.checking import Check
from biomass_desktop.ui.widgets.editors import LineEditor
from biomass_desktop.ui.widgets.layout import Notice, button, captioned, column, label, row, set_tone
from biomass_desktop.ui.widgets.messages import folder_to_use

READY = "The store is ready."

# For each kind: its name, an example of its address, and advice.
_KINDS = {
    FOLDER: (
        "Folder",
        "",
        "A USB stick, a network share, or a folder in OneDrive or Dropbox. Give each project a folder of its own.",
    ),
    WEBDAV: (
        "WebDAV, such as Nextcloud",
        "https://cloud.example.org/remote.php/dav/files/USER/project",
        "In Nextcloud, the address is under Files settings. Use an app password.",
    ),
    S3: ("S3 bucket", "s3://bucket/project", "The user is the access key, and the password is its secret."),
}


class StoreForm(QWidget):
    def __init__(self, title: str) -> None:
        super().__init__()
        self._title = title
        self.kind = QComboBox()
        for kind, (name, *_) in _KINDS.items():
            self.kind.addItem(name, kind)
        self.editors = {name: LineEditor() for name in ("address", "user", "password", "endpoint", "region")}
        address, user, password, endpoint, region = self.editors.values()
        password.setEchoMode(QLineEdit.EchoMode.Password)
        endpoint.setPlaceholderText("Blank for Amazon")
        region.setPlaceholderText("us-east-1")
        self._browse = button("Choose…", self._choose_folder)
        self._login, self._service = QWidget(), QWidget()
        self._login.setLayout(row(captioned("User", user), captioned("Password", password)))
        self._service.setLayout(row(captioned("Endpoint", endpoint), captioned("Region", region)))
        self._advice, self.notice = label(role="muted", wrap=True), Notice()
        where = row(captioned("Kind", self.kind), (captioned("Where", address, self._browse), 1))
        self.setLayout(column(where, row(self._login, self._service), self._advice, self.notice))
        self.kind.currentIndexChanged.connect(self._show_kind)
        address.textEdited.connect(self._follow_address)
        self._show_kind()

    def _show_kind(self) -> None:
        kind = self.kind.currentData()
        _, example, advice = _KINDS[kind]
        self.editors["address"].setPlaceholderText(example)
        self._advice.setText(advice)
        self._browse.setVisible(kind == FOLDER)
        self._login.setVisible(kind != FOLDER)
        self._service.setVisible(kind == S3)

    def _follow_address(self, text: str) -> None:
        if (kind := Place(text.strip()).kind) != FOLDER:
            self.kind.setCurrentIndex(self.kind.findData(kind))

    def _choose_folder(self) -> None:
        if folder := folder_to_use(self, "The folder to sync through"):
            self.editors["address"].fill(str(syncing.store_within(folder, self._title)))

    def fill(self, place: Place) -> None:
        self.kind.setCurrentIndex(self.kind.findData(place.kind))
        for name, editor in self.editors.items():
            editor.fill(getattr(place, name, ""))
        self.refuse(None)

    def ask_for_password(self, place: Place) -> None:
        self.fill(place)
        self.editors["user"].fill(user := syncing.user_of(place))
        self.editors["password" if user else "user"].setFocus()
        self.notice.say("Type the new password, and choose Connect and sync.")

    def chosen(self) -> tuple[Place, Login | None]:
        address, user, _, endpoint, region = (editor.typed() for editor in self.editors.values())
        kind = self.kind.currentData()
        if address and "://" not in address:
            if kind != FOLDER:
                address = f"{'s3' if kind == S3 else 'https'}://{address}"
            elif not Path(address).expanduser().is_absolute():
                raise FieldError("address", "Where: choose the folder, or give its whole path.")
        if kind != FOLDER and self.editors["password"].text() and not user:
            raise FieldError("user", "User: give the user name or access key that the password belongs to.")
        login = Login(user, self.editors["password"].text()) if user and kind != FOLDER else login_in(address)
        return parse_place(address, endpoint, region), login

    def show_check(self, check: Check) -> None:
        self.refuse(None)
        if check.trouble:
            self.notice.say("  ".join(check.lines()), "error")
        else:
            self.notice.say("  ".join([READY, *check.lines()]), "warning" if check.error else "good")

    def refuse(self, refusal: Refused | None) -> None:
        self.notice.say(str(refusal or ""), "error")
        for name, editor in self.editors.items():
            set_tone(editor, "error" if getattr(refusal, "field", "") == name else "")
