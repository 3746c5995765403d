"""Two stories from end to end in the real window, with every click, field and chosen file counted."""

import pytest
from PySide6.QtWidgets import QMessageBox

from biomass_desktop.errors import Refused
from biomass_desktop.printing.forms.read_back import printed_figures
from biomass_desktop.printing.signing.verify import verify_pdf
from biomass_desktop.project import Project
from biomass_desktop.project.backup import backing_up, rotation
from biomass_desktop.project.closing import signing
from biomass_desktop.project.closing.signed_reports import report_status
from biomass_desktop.project.sync import joining, lost_computer, people, syncing
from biomass_desktop.records.deliveries import Load
from biomass_desktop.records.period import Period
from biomass_desktop.sync import invitations
from biomass_desktop.ui.app import start
from biomass_desktop.ui.closing.identity import NewIdentityDialog, SignDialog
from biomass_desktop.ui.opening import Welcome
from biomass_desktop.ui.setup.new_project import NewProjectDialog
from biomass_desktop.ui.spreadsheets.import_dialog import ImportDialog
from biomass_desktop.ui.sync.recover import LostComputerDialog, RecoverDialog
from biomass_desktop.ui.widgets.pdf_preview import PreviewDialog
from biomass_desktop.ui.window import MainWindow
from tests.project.backup.harm import spoil_commit
from tests.project.closing.conftest import ana, keys  # noqa: F401
from tests.projects import load
from tests.ui.closing.signing import pdf_text
from tests.ui.driving import press, shown_dialog, type_into, visible_text

JUNE = Period.parse("2025-06")
LOADS = """Date,Ticket,Source,Gross (lb),Tare (lb),Moisture %
6/10/2025,501,Cedar Ridge,78000,30000,40
6/16/2025,502,Cedar Ridge,80000,30000,44
6/23/2025,503,Cedar Ridge,76000,30000,50
"""


class User:
    """Works the window, and counts the steps."""

    def __init__(self, qtbot, choose_file):
        self._qtbot, self._choose_file, self.steps = qtbot, choose_file, 0

    def sees(self, kind):
        return shown_dialog(self._qtbot, kind)

    def presses(self, parent, text, choosing=None):
        if choosing:
            self._choose_file(choosing)
        self.steps += 2 if choosing else 1
        press(parent, text)

    def types(self, editor, text):
        self.steps += 1
        type_into(editor, text)

    def fills(self, form, **texts):
        for name, text in texts.items():
            self.types(form.editors[name], text)

    def ticks(self, box):
        self.steps += 1
        box.click()


@pytest.fixture
def user(qtbot, open_window, choose_file, tmp_path, monkeypatch):
    monkeypatch.setattr("pathlib.Path.home", lambda: tmp_path)
    return User(qtbot, choose_file)


def test_from_first_launch_to_a_signed_form_c(qtbot, user, tmp_path):
    (sheet := tmp_path / "June loads.csv").write_text(LOADS)
    start(None)
    user.presses(user.sees(Welcome), "New project…")
    new = user.sees(NewProjectDialog)
    user.fills(new, title="Cedar Ridge fuels", name="Ana Reyes", developer="Example Biomass LLC")
    user.fills(new, start="6/2/2025", approved="5/20/2025", source="Cedar Ridge", round_trip_miles="90", fate="Burned")
    user.fills(new, facility="Lincoln", moisture_method="ASTM E870-82", heating_value_method="ASTM D5865")
    user.ticks(new.editors["has_grinder"])
    user.presses(new, "Use typical values")
    user.presses(new, "Make the project")
    user.presses(user.sees(QMessageBox), "Save the recovery file…", choosing=tmp_path / "stick")

    window = user.sees(MainWindow)
    user.presses(window, "Import…", choosing=sheet)
    table = user.sees(ImportDialog)
    qtbot.waitUntil(lambda: "Ready to import" in table.verdict.text())
    user.presses(table, "Import")
    qtbot.waitUntil(lambda: "June 2025 is not signed" in visible_text(window))
    user.presses(window, "Close the month")
    user.presses(window, "Sign…")
    signs = user.sees(SignDialog)
    reason, eligibility = signs.answers
    user.types(reason, "The hours and the lab result will follow")
    assert "eligibility" in eligibility.accessibleName()
    type_into(eligibility, "The evidence is being gathered")  # eligibility is not counted
    user.presses(signs, "New…")
    identity = user.sees(NewIdentityDialog)
    user.fills(identity, passphrase="five words or so", again="five words or so")
    user.presses(identity, "Make the identity")
    user.presses(signs, "Sign")

    form_b, form_c = (pdf.content for pdf in user.sees(PreviewDialog).pdf_view.pdfs)
    assert user.steps == 28
    dry = 24 * 0.6 + 25 * 0.56 + 23 * 0.5
    per_ton = (1.73 + 0.005 * 21) * 0.95 + 0.00015 * 310 - 1.8 + 8700 * 0.002 * 61.9 / 1000 * 0.4
    net = dry * per_ton - 3 * 90 / 4.5 * 22.23 / 2000
    assert dict(printed_figures("c", form_c))["GHG_NET"] == f"{net:.2f}"
    assert verify_pdf(form_c).passed
    assert all("A typical value, not measured at this" in pdf_text(form) for form in (form_b, form_c))


@pytest.fixture
def lost(project, ana, tmp_path, monkeypatch):  # noqa: F811
    """A developer's laptop with a signed month, a store and backups on a stick. The test goes on at a new one."""
    people.set_name(project, "Ana Reyes")
    joining.save_recovery(project, tmp_path / "recovery.biomass-invitation")
    (tmp_path / "stick").mkdir()
    rotation.choose_second_place(tmp_path / "stick")
    backing_up.back_up_if_due(project.path, backing_up.AT_ONCE)
    load(project, ticket=1)
    signing.sign(project, JUNE, ana, accept_all="Checked")
    backing_up.back_up_if_due(project.path, backing_up.AT_ONCE)
    load(project, ticket=2, date="2025-07-01")
    syncing.sync(project, str(tmp_path / "store"))
    (tmp_path / "new laptop").mkdir()
    monkeypatch.setenv("BIOMASS_DESKTOP_HOME", str(tmp_path / "new laptop"))
    return project.device.id


@pytest.mark.parametrize(("way", "loads", "steps"), [("store", 2, 7), ("stick", 1, 8)])
def test_a_lost_laptop_is_replaced(qtbot, user, lost, tmp_path, way, loads, steps):
    start(None)
    user.presses(user.sees(Welcome), "Recover…", choosing=tmp_path / "recovery.biomass-invitation")
    dialog = user.sees(RecoverDialog)
    press(dialog, "Recover")
    assert "Name: this is needed" in visible_text(dialog)
    user.types(dialog.name, "Ana R.")
    if way == "stick":
        user.ticks(dialog.from_backups)
    user.presses(dialog, "Choose…", choosing=tmp_path / way)
    user.presses(dialog, "Recover")
    offer = user.sees(LostComputerDialog)
    assert ("Enter anything later again" in visible_text(offer)) == (way == "stick")
    user.presses(offer, "Remove it")

    window = user.sees(MainWindow)
    project = window.workspace.project
    qtbot.waitUntil(lambda: "was removed" in window.message.text())
    assert user.steps == steps and window.entry.name == "to-do"
    assert [(one.name, one.state, one.device == lost) for one in people.members(project)] == [
        ("Ana R.", "active", False),
        ("Ana Reyes", "removed", True),
    ]
    assert project.find(Load).count() == loads and report_status(project, JUNE).state == "signed"
    assert project.history(load(project, ticket=3, date="2025-07-02"))[0].header.author == "Ana R."
    assert not any(one.provisional for one in project.find(Load).all())


def test_recovery_passes_over_a_damaged_backup_and_another_projects(lost, foresthill, tmp_path):
    given, stick, path = invitations.read(tmp_path / "recovery.biomass-invitation"), tmp_path / "stick", tmp_path / "b"
    with pytest.raises(Refused, match="holds no backup of “Cedar Ridge”"):
        lost_computer.restore(given, foresthill.path, path, "Ana")
    with Project.open(max(stick.glob("*/*/*")), read_only=True) as newest:
        spoil_commit(newest, 1)
    assert "A newer backup was damaged" in lost_computer.restore(given, stick, path, "Ana")
    with Project.open(path) as project:
        assert (people.role(project), project.find(Load).count()) == ("developer", 0)
