import pytest
from PySide6.QtWidgets import QMessageBox

from biomass_desktop.printing.signing.identity import grouped, load_identity
from biomass_desktop.printing.signing.verify import verify_pdf
from biomass_desktop.project.closing import signed_reports, signing
from biomass_desktop.records.closing import Acceptance
from biomass_desktop.records.fleet import Hours
from biomass_desktop.records.period import Period
from biomass_desktop.records.sources import Source
from biomass_desktop.ui.closing import close
from biomass_desktop.ui.closing.close import ChangesDialog
from biomass_desktop.ui.closing.finding_list import CasesDialog
from biomass_desktop.ui.closing.forms import ExportFormsDialog
from biomass_desktop.ui.closing.identity import NewIdentityDialog, SignDialog
from biomass_desktop.ui.widgets.pdf_preview import PreviewDialog
from biomass_desktop.ui.widgets.reason_dialog import ReasonDialog
from tests.projects import load
from tests.ui.closing.signing import pdf_text, previewed, sign_with
from tests.ui.driving import fill_in, press, shown_dialog, table_text, type_into, visible_text

JUNE = Period.parse("2025-06")


@pytest.fixture
def page(project, open_window):
    load(project, ticket=1, truck="Van 1")
    project.add(Hours, {"date": "2025-06-10", "machine": "Grinder", "hours": 11.8, "gallons": 0})
    project.add(Hours, {"date": "2025-06-11", "machine": "Grinder", "hours": 5})
    return open_window(project).show_page("close")


def entry(qtbot, page, code):
    (found,) = [each for each in page.entries if each.finding.rule.code == code]
    qtbot.waitUntil(found.isVisible)
    return found


def test_a_finding_is_one_click_from_its_records_and_goes_once_they_are_mended(qtbot, page):
    window = page.window()
    assert "11.8 hours on no fuel" in visible_text(entry(qtbot, page, "no-fuel"))
    press(entry(qtbot, page, "no-fuel"), "Fix")
    assert window.entry.name == "hours"
    listed = window.show_page("hours").grid
    assert [row["Date"] for row in table_text(listed)] == ["2025-06-10"]
    with page.workspace.changing() as change:
        change.correct(listed.chosen().id, {"gallons": 350}, "From the fuel slip")
    window.show_page("close")
    assert "no-fuel" not in [each.finding.rule.code for each in page.entries]

    for code, name in (("no-sample", "bench"), ("no-heating-value", "heating-values"), ("form-a-dates", "form-a")):
        press(entry(qtbot, window.show_page("close"), code), "Fix")
        assert window.entry.name == name
    press(entry(qtbot, window.show_page("close"), "eligibility-open"), "List…")
    cases = shown_dialog(qtbot, CasesDialog)
    assert len(table_text(cases.table)) == 7
    press(cases, "Go to it")
    assert window.entry.name == "eligibility"


def test_an_accepted_reason_shows_and_is_printed_on_the_draft(qtbot, page):
    press(entry(qtbot, page, "no-fuel"), "Accept…")
    dialog = shown_dialog(qtbot, ReasonDialog)
    press(dialog, "Accept")
    assert "needed" in visible_text(dialog)
    type_into(dialog.reason, "Filled <b>next</b> day")
    press(dialog, "Accept")
    assert "Reason: Filled <b>next</b> day" in visible_text(entry(qtbot, page, "no-fuel"))
    press(page, "Preview…")
    assert "Filled <b>next</b> day" in pdf_text(previewed(qtbot)["form-b-2025-06-draft.pdf"])

    press(entry(qtbot, page, "no-fuel"), "Reopen…")
    type_into((dialog := shown_dialog(qtbot, ReasonDialog)).reason, "The slip turned up")
    press(dialog, "Reopen")
    assert entry(qtbot, page, "no-fuel").finding.state == "open"


def test_a_blocker_cannot_be_accepted_or_signed_over(qtbot, page):
    load(page.project, source=page.project.add(Source, {"name": "New landing"}))
    page.workspace.announce()
    blocker = entry(qtbot, page, "missing-input")
    assert blocker is page.entries[0] and "Blocks signing" in visible_text(blocker)
    assert not page.sign_button.isEnabled() and "incomplete" in visible_text(page)
    press(blocker, "Fix")
    assert page.window().entry.name == "sources"


def test_a_wrong_passphrase_stores_nothing_and_a_reason_covers_only_what_was_in_view(qtbot, page, keys, ana):
    press(page, "Sign…")
    dialog = sign_with(qtbot, keys / "ana.p12", "Checked", passphrase="wrong")
    qtbot.waitUntil(lambda: "Wrong passphrase" in dialog.notice.text(), timeout=20_000)
    assert not page.project.find(Acceptance).count() and dialog.answers[0].text() == "Checked"
    load(page.project, ticket=2, gross_lb=79000)
    sign_with(qtbot, keys / "ana.p12", "Checked")
    qtbot.waitUntil(lambda: "ticket 2 on 2025-06-10" in dialog.notice.text(), timeout=20_000)
    assert not signed_reports.signings(page.project)


def test_a_changed_month_shows_its_difference_and_is_amended(qtbot, page, keys, ana, choose_file, tmp_path):
    first = signing.sign(page.project, JUNE, ana, accept_all="Checked")
    page.workspace.announce()
    assert "has not changed since" in page.state.text() and not page.sign_button.isVisible()
    with page.project.again() as elsewhere:
        elsewhere.correct("load:2025:1", {"gross_lb": 78000}, "Misread")
    page.workspace.announce()
    assert [row["Report"] for row in table_text(page.months)] == ["Changed since signed", "Not signed"]
    press(page, "What changed…")
    changes = shown_dialog(qtbot, ChangesDialog)
    green = {"Figure": "Green tons delivered (green tons)", "As signed": "25.00", "Now": "24.00", "Difference": "−1.00"}
    assert green in table_text(changes.differences) and "80,000 → 78,000" in changes.causes.item(0).text()
    press(changes, "Close")

    press(page, "Sign amendment 1…")
    sign_with(qtbot, keys / "ana.p12", "The ticket was misread")
    assert "The ticket was misread" in pdf_text(previewed(qtbot)["form-c-2025-06-amendment-1.pdf"])
    assert table_text(page.months)[0]["Report"] == "Signed, amendment 1"
    press(page, "Signed forms…")
    every = previewed(qtbot)
    assert len(every) == 4 and dict(first.pdfs).items() < every.items()

    choose_file(tmp_path / "out")
    press(page, "Export PDFs…")
    press(shown_dialog(qtbot, ExportFormsDialog), "Choose a folder and export…")
    qtbot.waitUntil(lambda: "4 PDFs" in page.window().message.text(), timeout=20_000)
    assert {each.name: each.read_bytes() for each in (tmp_path / "out").iterdir()} == every


def test_a_long_period_is_looked_through_on_request(qtbot, page, monkeypatch):
    monkeypatch.setattr(close, "_MOST_LOADS_AT_ONCE", 0)
    page.workspace.set_period(Period.parse("2025"))
    assert not page.entries and not page.sign_button.isEnabled()
    qtbot.waitUntil(lambda: "Look for findings" in visible_text(page))
    press(page, "Look for findings")
    qtbot.waitUntil(page.sign_button.isEnabled)
    assert entry(qtbot, page, "no-fuel")


def test_a_clerk_sees_the_findings_but_cannot_sign(office, open_window):
    load(office.project)
    page = open_window(office.invite("Sam", "clerk").project).show_page("close")
    assert page.entries and not page.sign_button.isEnabled() and "Only a developer" in visible_text(page)


def test_form_a_is_signed_from_its_page_which_says_so_until_it_changes(qtbot, project, open_window, keys, ana):
    page = open_window(project).show_page("form-a")
    assert "not signed" in page.state.text()
    fill_in(page.form, title_holder="Example Biomass LLC")
    press(page, "Sign…")
    assert "Agreement that gives the title" in visible_text(sign_with(qtbot, keys / "ana.p12"))
    pdf = previewed(qtbot)["form-a.pdf"]
    assert verify_pdf(pdf, ana.signer.fingerprint).passed and "reductions Example Biomass LLC" in pdf_text(pdf)
    press(page, "Signed form…")
    assert previewed(qtbot) == {"form-a.pdf": pdf}
    for typed, changed in (({"approved": "2024-12-01"}, False), ({"phone": "555 0100"}, True)):
        fill_in(page.form, **typed)
        press(page, "Save")
        assert "signed by Ana Peña" in page.state.text() and ("sign it again" in page.state.text()) == changed


def test_the_checklist_takes_an_answer_and_then_its_evidence(qtbot, foresthill, open_window, choose_file, tmp_path):
    page = open_window(foresthill).show_page("eligibility")
    page.table.selectRow(5)
    panel = page.panels[5]
    assert "must qualify as an early action" in visible_text(panel)
    fill_in(panel.form, answer="met", basis="The district's letter")
    page.table.selectRow(0)
    page.table.selectRow(5)
    press(panel, "Save")
    assert table_text(page.table)[5]["Standing"] == "No evidence"
    (letter := tmp_path / "letter.txt").write_text("It qualifies.", "utf-8")
    choose_file(letter)
    press(panel, "Attach…")
    qtbot.waitUntil(lambda: table_text(page.table)[5]["Standing"] == "In doubt", timeout=20_000)
    panel.form.editors["early_action"].click()
    press(panel, "Save")
    assert "1 of 7 criteria met" in visible_text(page) and not page.findChildren(QMessageBox)


def test_form_a_and_eligibility_are_never_accepted_along_with_the_rest(qtbot, page, keys, ana):
    def reasons():
        return {one.record.finding: one.record.reason for one in page.project.find(Acceptance).all()}

    press(page, "Accept all…")
    type_into((dialog := shown_dialog(qtbot, ReasonDialog)).reason, "ok")
    press(dialog, "Accept")
    still_open = [each.finding.rule.code for each in page.entries if each.finding.open]
    assert still_open == ["form-a-dates", "eligibility-open"] and reasons()["no-fuel"] == "ok"

    load(page.project, gross_lb=79000, truck="Van 1")
    page.workspace.announce()
    press(page, "Sign…")
    sign_with(qtbot, keys / "ana.p12", "Lost", "Approval is pending", "The permits are on order")
    previewed(qtbot)
    given = [reasons()[code] for code in ("no-ticket", "form-a-dates", "eligibility-open")]
    assert given == ["Lost", "Approval is pending", "The permits are on order"]


def test_a_new_key_is_copied_elsewhere_and_signing_with_it_names_both_fingerprints(
    qtbot, page, ana, choose_file, tmp_path
):
    signing.sign(page.project, Period.parse("2025-05"), ana, accept_all="No work")
    press(page, "Sign…")
    dialog = shown_dialog(qtbot, SignDialog)
    press(dialog, "New…")
    new = shown_dialog(qtbot, NewIdentityDialog)
    fill_in(new, name="Ana Reyes", passphrase="five words or so", again="five words or so")
    press(new, "Make the identity")
    choose_file(dialog.key.text())
    press(dialog, "Save a copy of the key…")
    assert "would be lost with the key" in dialog.notice.text()
    choose_file(copy := tmp_path / "stick" / "ana.p12")
    press(dialog, "Save a copy of the key…")
    fingerprint = grouped(load_identity(copy, "five words or so").signer.fingerprint)
    assert fingerprint in dialog.notice.text()

    sign_with(qtbot, copy, "Checked", passphrase="five words or so")
    said = shown_dialog(qtbot, PreviewDialog).pdf_view.notice.text()
    assert f"{fingerprint} (Ana Reyes: June 2025)" in said
    assert f"{grouped(ana.signer.fingerprint)} (Ana Peña: May 2025)" in said
