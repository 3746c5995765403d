import zipfile

import pytest
from PySide6.QtWidgets import QMessageBox

from biomass_desktop.project.closing import signing
from biomass_desktop.project.closing.pack.making import make_pack
from biomass_desktop.project.closing.verification import draw
from biomass_desktop.records.period import Period
from biomass_desktop.ui.closing.opinion import OpinionDialog
from biomass_desktop.ui.closing.pack import PackDialog, open_pack
from biomass_desktop.ui.closing.verification import VerificationPage
from biomass_desktop.ui.opening import try_file
from biomass_desktop.ui.records.dialogs import RecordDialog
from biomass_desktop.ui.widgets.pdf_preview import PreviewDialog
from biomass_desktop.ui.window import MainWindow
from tests.projects import load
from tests.ui.closing.signing import pdf_text, sign_with
from tests.ui.driving import fill_in, press, shown_dialog, table_text, type_into, visible_text


@pytest.fixture
def loads(project, ana):
    with project.db.transaction():
        ids = [load(project, ticket=number, gross_lb=78000 + number) for number in range(1, 13)]
    signing.sign(project, Period.parse("2025-06"), ana, accept_all="Checked")
    return ids


def checked(qtbot, words):
    dialog = shown_dialog(qtbot, PackDialog)
    qtbot.waitUntil(lambda: words in dialog.notice.text(), timeout=30_000)
    return dialog


def test_from_the_pack_to_a_recorded_verification(
    qtbot, project, loads, open_window, choose_file, tmp_path, keys, ana, impostor
):
    window = open_window(project)
    choose_file(pack := tmp_path / "pack.zip")
    press(window.show_page("verification"), "Make the pack…")
    (box := shown_dialog(qtbot, QMessageBox)).accept()
    assert "Keep the records until" in box.text()

    open_pack(window)
    dialog = checked(qtbot, "unconfirmed")
    type_into(dialog.fingerprint, ana.signer.fingerprint)
    press(dialog, "Check the signer")
    press(checked(qtbot, "vouches for all of it"), "Open for reading")
    reading = shown_dialog(qtbot, MainWindow)
    page = reading.show_page("verification")
    assert reading.workspace.read_only and "vouches for all of it" in visible_text(page)

    type_into(page.seed, "audit")
    type_into(page.how_many, "3")
    press(page, "Draw")
    assert [f"load:2025:{row['Ticket']}" for row in table_text(page.sample)] == draw(loads, 3, "audit")
    press(page, "Trace…")
    record = shown_dialog(qtbot, RecordDialog)
    assert not record.save_button.isEnabled()
    record.reject()
    press(page, "Agrees")
    press(page, "Does not agree")
    assert "Say in the note" in page.notice.text()
    type_into(page.note, "The paper says 77,000")
    press(page, "Does not agree")
    assert [row["Result"] for row in table_text(page.sample)] == ["Agrees", "Does not agree", "Not traced"]
    first, second, third = (row["Ticket"] for row in table_text(page.sample))

    press(page, "Record the verification…")
    opinion = shown_dialog(qtbot, OpinionDialog)
    fill_in(opinion.form, verifier="Vic")
    press(opinion, "Sign the statement…")
    assert "Opinion: this is needed" in visible_text(opinion)
    fill_in(opinion.form, opinion="verified", date="2040-01-15")
    press(opinion, "Sign the statement…")
    assert "a traced ticket does not agree" in visible_text(opinion)
    opinion.form.fill({"opinion": "verified with remarks", "remarks": "One weight differs"})
    press(opinion, "Sign the statement…")
    sign_with(qtbot, keys / "impostor.p12")
    choose_file(statement := tmp_path / "statement.pdf")
    press(shown_dialog(qtbot, PreviewDialog), "Save…")
    text = pdf_text(statement.read_bytes())
    assert (
        "Seed of the sample audit Drawn 3 tickets Traced 2 tickets" in text
        and "not agree The paper says 77,000" in text
    )
    assert [f"2025-06-10 {each} " in text for each in (first, second, third)] == [True, True, False]
    reading.close()

    page = open_window(project).show_page("verification")
    press(page, "Add a verifier's statement…")
    press(shown_dialog(qtbot, QMessageBox), "Record it")
    (row,) = table_text(page.opinions)
    assert (row["Verifier"], row["Opinion"], row["Since"]) == ("Vic", "Verified with remarks", "Unchanged")
    assert row["Tickets traced"] == "2, 1 not agreeing"
    assert "until 2047-01-15" in page.keep.text()

    with zipfile.ZipFile(pack, "a") as zipped:
        zipped.writestr("extra.txt", "More")
    choose_file(pack)
    open_pack(page.window())
    dialog = checked(qtbot, "was altered")
    assert "extra.txt was added" in dialog.findings.toPlainText() and not dialog.open_button.isEnabled()


def test_an_invited_verifier_records_it_in_the_project(qtbot, office, loads, open_window):
    page = open_window(office.invite("Vic", "verifier").project).show_page("verification")
    press(page, "Record the verification…")
    opinion = shown_dialog(qtbot, OpinionDialog)
    fill_in(opinion.form, verifier="Vic", opinion="not verified", remarks="No samples were taken")
    press(opinion, "Save")
    assert [row["Opinion"] for row in table_text(page.opinions)] == ["Not verified"]


def test_a_pack_whose_records_changed_after_signing_says_so_at_each_step(qtbot, project, open_window, ana, tmp_path):
    ticket = load(project, ticket=1)
    signing.sign(project, june := Period.parse("2025-06"), ana, accept_all="Checked")
    project.correct(ticket, {"gross_lb": 60000}, "Misread")
    make_pack(project, june, pack := tmp_path / "pack.zip", ana)
    try_file(open_window(project), pack)
    dialog = shown_dialog(qtbot, PackDialog)
    qtbot.waitUntil(dialog.open_button.isEnabled, timeout=20_000)
    assert "its records have changed since these were signed: June 2025" in dialog.notice.text()

    press(dialog, "Open for reading")
    press(shown_dialog(qtbot, MainWindow), "Record the verification…")
    opinion = shown_dialog(qtbot, OpinionDialog)
    assert "Changed since signed: the net went from" in opinion.outdated.text()
    assert opinion.form.typed()["net_tons"] == ""


def test_the_window_takes_a_fingerprint_for_each_key(qtbot, project, loads, open_window, ana, impostor, tmp_path):
    load(project, ticket=13, date="2025-07-01")
    signing.sign(project, Period.parse("2025-07"), impostor, accept_all="Checked")
    make_pack(project, Period.parse("2025-06..2025-07"), pack := tmp_path / "pack.zip")
    try_file(open_window(project), pack)
    dialog = checked(qtbot, "unconfirmed")
    press(dialog, "Add another")
    for editor, identity in zip(dialog.fingerprints, (ana, impostor), strict=True):
        editor.setText(identity.signer.fingerprint)
    press(dialog, "Check the signer")
    assert "bound to the fingerprints you expected" in checked(qtbot, "vouches for all of it").findings.toPlainText()


def test_marks_outlast_the_window_and_a_corrected_ticket_stands_out_and_loses_its_mark(project, loads, open_window):
    page = (window := open_window(project)).show_page("verification")
    type_into(page.how_many, "2")
    press(page, "Draw")
    press(page, "Agrees")
    press(page, "Agrees")
    first, second = (row["Ticket"] for row in table_text(page.sample))
    project.correct(f"load:2025:{first}", {"gross_lb": 70000}, "Misread")
    project.correct(f"load:2025:{second}", {"note": "Muddy"}, "A note")
    again = VerificationPage(window.workspace)
    again.refresh()
    shown = [(row["Ticket"], row["Result"]) for row in table_text(again.sample)]
    assert shown == [(f"{first} (corrected)", "Not traced"), (second, "Agrees")]
