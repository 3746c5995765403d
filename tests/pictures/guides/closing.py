"""Pictures for the developer's and the verifier's guides: a month closed, corrected, amended and verified."""

import datetime as dt

from PySide6.QtWidgets import QApplication

from biomass_desktop.printing.signing.identity import create_identity, grouped
from biomass_desktop.project import attachments
from biomass_desktop.project.closing import signed_reports, signing
from biomass_desktop.project.closing.pack.making import make_pack
from biomass_desktop.records.closing import CRITERIA, Eligibility
from biomass_desktop.records.deliveries import Load, Sample
from biomass_desktop.records.period import Period
from biomass_desktop.ui.closing.close import ChangesDialog
from biomass_desktop.ui.closing.pack import PackDialog
from biomass_desktop.ui.closing.verification import VerificationPage
from biomass_desktop.ui.widgets.messages import present
from tests.pictures.example import weekdays_before
from tests.pictures.studio import Studio
from tests.ui.driving import press

_MAY, _JUNE = Period.month("2025-05"), Period.month("2025-06")


def pictures(studio: Studio) -> None:
    project = studio.example(weekdays_before(dt.date(2025, 7, 1), 43))
    project.correct("definition:project", {"approved": "2025-04-15"}, "Approved by the district")
    for each in CRITERIA[:5]:
        answer = project.add(Eligibility, {"criterion": each.key, "answer": "met", "basis": "See the decision."})
        attachments.attach(project, answer, attachments.Prepared("decision.txt", b"An invented decision. " * 900))
    for sample in project.find(Sample, _JUNE).page(20, 3):
        project.void(sample.id, "Dropped")
    identity = create_identity(studio.folder / "key.p12", "Example Signer", "for the pictures")
    signing.sign(project, _MAY, identity, accept_all="The vans are hired, and their owner keeps the logs")

    window = studio.window(project, str(_JUNE))
    window.show_page("eligibility")
    studio.shoot("developer-eligibility", window)
    window.show_page("close")
    studio.shoot("developer-close", window)

    with project.again() as elsewhere:  # the window would ask before it changed a signed month
        elsewhere.correct(project.find(Load, _MAY).page(4, 1)[0].id, {"gross_lb": 72_460}, "Misread the paper ticket")
    present(changes := ChangesDialog(window, window.workspace, signed_reports.report_status(project, _MAY)))
    studio.shoot("developer-changes", changes)
    changes.close()

    for month in (_MAY, _JUNE):
        signing.sign(project, month, identity, accept_all="As in May")
    make_pack(project, Period.parse("2025"), pack := studio.folder / "pack-2025.zip")
    window.workspace.announce()
    page = window.show_page("verification")
    assert isinstance(page, VerificationPage)
    page.seed.setText("first visit")
    page.seed.returnPressed.emit()
    for _ in range(3):
        press(page, "Agrees")
    studio.shoot("verifier-sample", window)

    present(check := PackDialog(window, pack))
    check.fingerprint.setText(grouped(identity.signer.fingerprint))
    check.check()
    while not check.notice.text():
        QApplication.processEvents()
    studio.shoot("verifier-check", check)
