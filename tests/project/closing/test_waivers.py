"""What was accepted, waived or left unsigned is said on the forms, and counted by whoever checks them."""

import zipfile

from biomass_desktop.project.closing import signing
from biomass_desktop.project.closing.pack.making import make_pack
from biomass_desktop.records.period import Period
from tests.printing.conftest import pages  # noqa: F401
from tests.projects import load

JUNE, YEAR = Period.parse("2025-06"), Period.parse("2025")


def test_form_c_opens_with_the_waivers_and_form_b_names_every_case(project, ana, pages):  # noqa: F811
    for number in range(1, 13):
        load(project, ticket=number, gross_lb=78000 + number)
    assert "Accepted findings 0. Still open: 5" in pages(signing.drafts(project, JUNE)[1].content)[0]
    b, c = (pages(pdf.content) for pdf in signing.sign(project, JUNE, ana, accept_all="Because. " * 220).pdfs)
    assert "Accepted findings 5, including 2 waivers" in c[0] and "Waived, section 7.1. Form A is not approved" in c[0]
    for text in (c[0], " ".join(b)):
        assert text.count("(not answered)") == 7 and " more." not in text
    assert all(f"ticket {number} on 2025-06-10" in b[-1] for number in range(1, 13))


def test_verify_counts_them_and_the_pack_holds_the_signed_form_a(run, project, ana, tmp_path):
    for month in (6, 7):
        load(project, ticket=month, date=f"2025-0{month}-10")
    form_a = signing.form_a(project, ana)
    signing.sign(project, JUNE, ana, accept_all="ok")
    make_pack(project, YEAR, pack := tmp_path / "pack.zip")
    said = run("verify", pack).stdout
    assert "Accepted findings: 5.\n- Waived: Form A" in said and "Unsigned months: 1.\n- Not signed: July" in said
    assert "Form A: signed by Ana Peña" in said
    with zipfile.ZipFile(pack) as zipped:
        assert zipped.read("form-a.pdf") == form_a.content and "forms/form-a-draft.pdf" not in zipped.namelist()

    _, form_c = signing.save(tmp_path, signing.sign(project, YEAR, ana, accept_all="ok").pdfs)
    said = run("verify", form_c).stdout
    assert "including 2 waivers.\nUnsigned months: 1 of 2 with records." in said
    project.correct("source:ridge", {"owner": "The county"}, "Filled in")
    assert any("sign it again" in each for each in make_pack(project, YEAR, pack))
    said = run("verify", pack).stdout
    assert "have changed since" in said and "Signed only as part of a longer report: July 2025" in said
