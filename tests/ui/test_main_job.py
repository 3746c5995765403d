"""The main job from end to end, typed into the real window."""

import datetime as dt

from biomass_desktop.printing.forms.read_back import printed_figures
from biomass_desktop.printing.signing.verify import verify_pdf
from biomass_desktop.records.period import Period, month_of
from biomass_desktop.ui.closing.identity import NewIdentityDialog, SignDialog
from biomass_desktop.ui.widgets.pdf_preview import PreviewDialog
from tests.ui.closing.signing import pdf_text
from tests.ui.driving import fill_in, press, shown_dialog, type_into
from tests.ui.scale_house.clerk import Clerk

# 24 green tons at 40% moisture; 6 hours at 30 gal/hour; 90 miles at 5 mpg.
DRY = 24 * 0.6
BASELINE = DRY * ((1.73 + 0.005 * 21) * 0.95 + 0.00015 * 310)
PROJECT = (180 + 18) * 22.23 / 2000 - DRY * 8500 * 0.002 * 60 / 1000 * 0.4 + DRY * 1.8
NET = f"{BASELINE - PROJECT:.2f}"


def test_a_days_work_is_typed_totalled_signed_and_read_back(qtbot, project, open_window, choose_file, tmp_path):
    window, month = open_window(project), month_of(dt.date.today())

    def totals(*keys):
        tiles = window.show_page("totals").tiles
        return [tiles[key].value.text() for key in keys]

    window.workspace.set_period(Period.month(month))
    assert totals("loads", "BM_T_W", "GHG_NET") == ["0", "0.00", "0.00"]

    clerk = Clerk(qtbot, window)
    fill_in(clerk.form, truck="Van 1", source="Ridge", ticket="501", tare_lb="30000", gross_lb="78,000")
    clerk.keys("\n")
    assert totals("loads", "BM_T_W", "BM_T_D", "VM") == ["1", "24.00", "≈ 13.20", "≈ 80.0"]

    Clerk(qtbot, window, "bench").keys("501\n600\n100\n501\n400\n\n")
    assert totals("BM_T_D") == ["14.40"]

    sheet = window.show_page("day")
    rows = {each.row.unit.name: each.editors for each in sheet.rows.editors.values()}
    type_into(rows["Grinder"]["hours"], "6")
    type_into(rows["Van 1"]["start"], "41,200")
    type_into(rows["Van 1"]["end"], "41,290")
    press(sheet, "Save the day")
    assert totals("V_FF", "VM", "GHG_NET") == ["≈ 180.0", "90.0", f"≈ {NET}"]

    press(window.show_page("close"), "Sign…")
    signing = shown_dialog(qtbot, SignDialog)
    for answer in signing.answers:
        type_into(answer, "The first day of the project")
    press(signing, "New…")
    new = shown_dialog(qtbot, NewIdentityDialog)
    fill_in(new, name="Ana Reyes", title="Forester", passphrase="five words or so", again="five words or so")
    press(new, "Make the identity")
    press(signing, "Sign")
    choose_file(tmp_path)
    press(shown_dialog(qtbot, PreviewDialog), "Save…")

    form_b, form_c = ((tmp_path / f"form-{form}-{month}.pdf").read_bytes() for form in "bc")
    on_both = {"BM_T_W": "24.00", "M": "40.00", "VM": "90.0", "MPG": "5.00", "V_FF": "180.0"}
    assert on_both.items() <= dict(printed_figures("b", form_b)).items()
    on_c = {**on_both, "BM_T_D": "14.40", "T_FF": "6.0", "GHG_BASE": f"{BASELINE:.2f}", "GHG_NET": NET}
    assert on_c.items() <= dict(printed_figures("c", form_c)).items()
    for words in ("501 Van 1 Ridge", "78,000 30,000", "600.0 400.0 100.0", "41,200.0 41,290.0", "The first day of"):
        assert words in pdf_text(form_b)
    for pdf in (form_b, form_c):
        verdict = verify_pdf(pdf)
        assert verdict.passed and verdict.signer.name == "Ana Reyes" and "DRAFT" not in pdf_text(pdf)
