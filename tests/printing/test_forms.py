import csv
import json
import re
from datetime import UTC, datetime
from decimal import Decimal

import pytest

from biomass_desktop.accounting.amounts import shown
from biomass_desktop.accounting.quantities import QUANTITIES
from biomass_desktop.errors import Refused
from biomass_desktop.printing.closing import Accepted, Amendment, Closing, Difference, SignedMonth
from biomass_desktop.printing.forms.tables import layout
from biomass_desktop.printing.signing.verify import verify_pdf
from biomass_desktop.project.closing.forms import form_a, period_forms
from biomass_desktop.records.definition import Definition
from biomass_desktop.records.deliveries import HeatingValue, Sample
from biomass_desktop.records.fleet import Hours, Machine, Mileage
from biomass_desktop.records.parameters import Parameters
from biomass_desktop.records.sources import Shares, Source
from tests.projects import CASES, load

FORM_B_ROWS = "BM_T_W M HHV_BM f VM MPG V_FF X_OB X_DD X_LF"
FORM_C_ROWS = """BM_DD_D BM_OB_D BM_LF_D BM_T_D BM_T_W E_BM EF_DD_CH4 EF_DD_N2O EF_E EF_FF EF_OB_CH4 EF_OB_N2O EF_LF_CH4
f GHG_AUX GHG_BASE GHG_DD GHG_E GHG_NET GHG_OB GHG_LF GHG_PROC GHG_PROJ GHG_TRANS HHV_BM M MPG Q_BM R_FF T_FF V_FF
VM X_DD X_OB X_LF"""


@pytest.fixture
def read(pages):
    """The text of Forms B and C."""
    return lambda project, period="2025-06", **more: [
        " ".join(pages(pdf.content)) for pdf in period_forms(project, period, **more)
    ]


def row_of(form, key):
    """A row's text up to its value, as it reads when the subscripts are run in."""
    row = next(row for row in (*layout(form)["rows"], *layout(form).get("added", ())) if row["key"] == key)
    symbol = key.replace("_", "", 1).replace("_", ",")
    return " ".join([symbol, *(row[part] for part in ("description", "unit"))])


def value(text, form, key):
    asked = "".join(
        f".*?Protocol: {row['frequency'].lower()}" for row in layout(form)["rows"] if row["key"] == key and form == "b"
    )
    return re.search(re.escape(row_of(form, key)) + asked + r" ((?:est\. )?\S+)", text)[1]


def test_foresthill_is_signed_with_the_protocols_rows_in_order(foresthill, identity, pages):
    pdfs = period_forms(foresthill, "2008", identity=identity, when=datetime(2030, 1, 2, tzinfo=UTC))
    assert [pdf.name for pdf in pdfs] == ["form-b-2008.pdf", "form-c-2008.pdf"]
    b, c = (" ".join(pages(pdf.content)) for pdf in pdfs)
    for pdf, form, text, keys in zip(pdfs, "bc", (b, c), (FORM_B_ROWS, FORM_C_ROWS), strict=True):
        places = [text.index(row_of(form, key)) for key in keys.split()]
        assert places == sorted(places)
        assert "Date 2030-01-02" in text and "DRAFT" not in text
        assert verify_pdf(pdf.content, identity.signer.fingerprint).passed
    assert "1,656.71 tons CO2e (1,502.94 metric tonnes)" in c
    assert "4,191.70 297 loads, mean 14.11" in c
    assert c.index(row_of("c", "GHG_BCOM")) > c.index("has no row for") > c.index(row_of("c", "X_LF"))
    assert "Total Eligible 297 7,089.20 40.87 4,191.70" in b
    assert "0.0% of the dry tons (0.00 of 4,191.70). 100.0% of the miles" in b
    assert "Eq. 13 applies BF" in c and "Eq. 15 prints" not in c


def test_every_month_of_the_mixed_case_prints_its_expected_values(mixed, read):
    for period, expected in json.loads((CASES / "mixed-quarter" / "expected.json").read_text("utf-8")).items():
        for form, text, keys in zip("bc", read(mixed, period), (FORM_B_ROWS, FORM_C_ROWS), strict=True):
            for key in expected.keys() & keys.split():
                printed = shown(Decimal(str(expected[key])), QUANTITIES[key].places)
                assert value(text, form, key).removeprefix("est. ") == printed, (period, key)
            assert ("net is negative because" in text) == (form == "c" and expected["GHG_NET"] < 0)


def test_form_b_lists_every_record_and_form_c_every_value_of_a_factor(mixed, read):
    b, c = read(mixed, "2025-11..2026-02")

    def records(name):
        return csv.DictReader((CASES / "mixed-quarter" / f"{name}.csv").read_text("utf-8").splitlines())

    for row in records("loads"):
        line = re.search(rf"{row['date']} {row['ticket']} {row['truck']} {row['source']} (.*?) (20\d\d-|Total)", b)[1]
        assert f"{int(row['gross_lb']):,} {int(row['tare_lb']):,}" in line
        assert ("not eligible" in line) == (row["source"] == "Poplar plantation")
    for name, column in (("moisture", "ticket"), ("hours", "machine"), ("mileage", "vehicle")):
        assert all(f"{row['date']} {row[column]}" in b for row in records(name))
    assert "Grinder diesel 81.3 est. 2,450.3" in b and "Van 2 diesel est. 1,354.0" in b
    assert "58.64 est. 58.02 by dry weight" in c
    assert "62.6 kWh/MMBtu (21.4%) in 2025-11 to 2025-12 64.4 kWh/MMBtu (22.0%) in 2026-01 to 2026-02" in c
    assert "diesel 22.23 gasoline 19.37" in c and "Useful heat made MMBtu est. 520.04" in c


def test_a_figure_is_marked_as_an_estimate_until_it_is_measured(project, read):
    load(project, ticket="7", truck="Van 1")
    b, c = read(project)
    assert (value(b, "b", "M"), value(c, "c", "VM"), value(c, "c", "BM_T_W")) == ("est. 45.00", "est. 80.0", "25.00")
    assert "25.00 est. 45.00 est. 13.75" in b
    project.add(Sample, {"date": "2025-07-01", "ticket": "7", "moisture_pct": 40, "method": "Meter"})
    project.add(HeatingValue, {"date": "2025-04-01", "hhv_btu_per_dry_lb": "20 MJ/kg"})
    project.add(Mileage, {"date": "2025-06-10", "vehicle": "Van 1", "miles": 90, "gallons": 20})
    b, c = read(project)
    assert not re.search(r"est\. [\d−]", b + c)
    assert "2025-07-01 7 40.00 Meter" in b and "20 mj/kg 8,598 carried forward" in b
    assert "Nothing in this period for: Excavator, Grinder, Loader." in b


def test_samples_that_do_not_count_and_fills_say_so(project, read):
    load(project, ticket="7", moisture_pct=41)
    project.add(Sample, {"date": "2025-06-10", "ticket": "7", "wet_g": 500})
    project.add(Sample, {"date": "2025-06-11", "ticket": "99", "moisture_pct": 30})
    project.add(Hours, {"date": "2025-06-10", "machine": "Grinder", "hours": 5})
    project.add(Hours, {"date": "2025-06-11", "machine": "Grinder", "hours": 5, "filled_gallons": 280})
    b, _ = read(project)
    assert "7 500.0 not used: no dry weight yet" in b and "99 30.00 not used: no such load" in b
    assert "7 41.00 given on the load" in b and "Grinder 5.0 130.0 tank filled with 280.0 gal" in b


def test_an_incomplete_figure_is_never_zero_and_cannot_be_signed(project, identity, read):
    project.add(Source, {"name": "New landing"})
    load(project, source="New landing")
    b, c = read(project)
    assert [value(c, "c", key) for key in ("GHG_NET", "BM_OB_D", "VM", "X_OB")] == ["incomplete"] * 4
    assert "New landing has no disposal shares." in b and "cannot be signed yet" in c
    with pytest.raises(Refused, match="New landing has no round trip"):
        period_forms(project, "2025-06", identity=identity)


def test_a_month_with_no_records_prints_as_a_draft(project, read):
    b, c = read(project)
    assert (value(c, "c", "GHG_NET"), value(c, "c", "M")) == ("0.00", "—")
    assert "Nothing was delivered" in b and "DRAFT" in b
    assert period_forms(project, "2025-06..2025-07")[0].name == "form-b-2025-06-to-2025-07-draft.pdf"


def test_overrides_methods_and_changed_shares_are_printed(project, read):
    methods = {"moisture_method": "ASTM E870-82", "efficiency_basis": "Annual average"}
    project.add(Parameters, {"month": "2025-07", "gwp": "AR5", "reason": "The buyer asks for AR5", **methods})
    project.add(Shares, {"source": "Ridge", "month": "2025-07", "open_burn_pct": 70, "decay_pct": 30})
    project.add(Machine, {"name": "Chipper", "fuel": "B20", "fuel_lb_per_gallon": 18, "gallons_per_hour": 9})
    project.add(Hours, {"date": "2025-07-10", "machine": "Chipper", "hours": 5})
    load(project)
    load(project, date="2025-07-10")
    assert "departs from section 2.3" not in read(project)[1]
    b, c = read(project, "2025-06..2025-07")
    assert "departs from section 2.3" in c and "Reason: The buyer asks for AR5" in c
    assert "21 in 2025-06 28 in 2025-07" in c and "Fuel of Chipper 18" in c
    assert "Not given (2025-06) ASTM E870-82 (2025-07)" in b and "Annual average" in b
    assert "Ridge 2025-07 1 25.00 est. 13.75 70 30 0 80" in b


def test_closing_adds_findings_an_amendment_and_a_reconciliation(mixed, read):
    closing = Closing(
        accepted=[Accepted("3 loads have no sample", "The oven <b>broke</b>", "5.1.1")],
        amendment=Amendment(
            2, [Difference("GHG_NET", Decimal(-20), Decimal("-23.741176"))], ["Ticket 981 was corrected"]
        ),
        successor="It continues an earlier project.",
        signed_months={"2025-12": SignedMonth(Decimal(-20), amendment=1)},
    )
    b, c = read(mixed, "2025", closing=closing)
    assert "3 loads have no sample 5.1.1 The oven <b>broke</b>" in b
    for text in (b, c):
        assert "Amendment 2" in text and "−20.00 −23.74 −3.74" in text and "Ticket 981 was corrected" in text
        assert "It continues an earlier project." in text
    assert "est. 0.17 not signed" in c and "est. −23.91 −20.00 −3.91 amendment 1" in c
    assert "were signed −20.00 Changes to those months since −3.91 Months that are not signed 0.17" in c
    assert period_forms(mixed, "2025-12", closing=closing)[1].name == "form-c-2025-12-amendment-2-draft.pdf"


def test_figures_and_dates_stay_whole_in_a_crowded_schedule(project, read):
    project.add(Source, {"name": "W" * 80, "eligible": "no"})
    load(project, ticket="9" * 9, truck="Crew truck", landing="Upper landing " * 14, source="W" * 80)
    load(project, loads=400, gross_lb=32_000_000, tare_lb=12_000_000)
    b, _ = read(project)
    assert "2025-06-10 999999999" in b and "400 32,000,000 12,000,000 10,000.00 est. 45.00 est. 5,500.00" in b


def test_form_a_prints_every_field_of_the_definition(project, identity, pages):
    texts = {name: f"<{name}> & co" for name, field in Definition.fields().items() if hasattr(field.type, "longest")}
    texts["composition"] += " pine" * 1900
    others = {"end": "2026-03-04", "approved": "2024-12-01", "green_tons_per_day": 150, "cost_per_green_ton": 31.5}
    project.correct("definition:project", {**texts, **others, "mmbtu_per_day": 1200, "makes_heat": "yes"}, "Filled in")
    pdf = form_a(project, identity=identity)
    text = " ".join(pages(pdf.content))
    assert pdf.name == "form-a.pdf" and verify_pdf(pdf.content).passed
    assert all(f"<{name}> & co" in text for name in texts) and text.count("pine") == 1900
    for expected in (
        "2026-03-04",
        "Edition of the protocol 6.3",
        "holds clear and explicit title",
        "approved on 2024-12-01 by <approved_by>",
        "☐ Not approved Agency Name and title",
        ") 150",
        ") 31.50",
        ") 1,200",
        "☐ Electricity ☑ Heat",
        "Flat 50 50 0 40",
    ):
        assert expected in text
    assert "Not given" not in text


def test_a_laboratorys_value_is_no_estimate_and_f_has_sensible_digits(project, read):
    load(project, ticket="7")
    project.add(HeatingValue, {"date": "2025-06-01", "hhv_btu_per_dry_lb": 8600, "method": "ASTM D 5865"})
    project.add(Parameters, {"month": "2025-06", "heat_rate_btu_per_kwh": 15500})
    b, c = read(project)
    assert [value(b, "b", key) for key in ("M", "HHV_BM", "f")] == ["est. 45.00", "8,600", "64.52"]
    assert value(c, "c", "HHV_BM") == "8,600" and "100.00 100.00 by dry weight" in c and "64.516" not in b + c
    assert "given as 15,500 Btu/kWh" in c and "Heating value method ASTM D 5865" in b


def test_how_measured_says_what_was_done(project, foresthill, read):
    b, _ = read(foresthill, "2008-06")
    for words in (
        "Daily totals Protocol: truck scale Each day",
        "Dry tons given, with no sample Protocol",
        "A default, not measured Protocol",
        "Estimated from round trips Protocol: odometer Not logged",
    ):
        assert words in b
    load(project, ticket="7", truck="Van 1")
    load(project, ticket="8", truck="Van 1")
    project.add(Sample, {"date": "2025-06-10", "ticket": "7", "moisture_pct": 40})
    project.add(Hours, {"date": "2025-06-10", "machine": "Grinder", "hours": 5})
    project.add(Mileage, {"date": "2025-06-10", "vehicle": "Van 1", "start": 100, "end": 260})
    b, _ = read(project)
    for words in (
        "Weight tickets Protocol: truck scale Each load",
        "Samples; estimated where not measured Protocol: samples, analyzed 1 of 2 loads",
        "Odometer readings Protocol: odometer Logged on 1 day",
        "Hours at each machine's fuel rate Protocol",
    ):
        assert words in b
