import json
import shutil
import subprocess
from decimal import Decimal
from io import BytesIO

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pypdf import PdfReader

from biomass_desktop.accounting.amounts import shown
from biomass_desktop.database import blobs
from biomass_desktop.database.derived import period_records
from biomass_desktop.errors import Refused
from biomass_desktop.project import Project
from biomass_desktop.project.closing import signed_reports, signing
from biomass_desktop.project.closing.pack.recomputing import report_of
from biomass_desktop.records.closing import Acceptance, Signing
from biomass_desktop.records.deliveries import HeatingValue, Load, Sample
from biomass_desktop.records.fleet import Hours, Machine
from biomass_desktop.records.parameters import Parameters
from biomass_desktop.records.period import Period
from biomass_desktop.records.sources import Source
from tests.projects import load, new_project
from tests.sync.computers import Computer, exchange

JUNE = Period.parse("2025-06")


def text(pdf):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(BytesIO(pdf)).pages).split())


def sign(project, identity, period=JUNE, **how):
    return signing.sign(project, period, identity, accept_all="Checked", **how)


@pytest.fixture
def forms(run, keys, ana, tmp_path):
    """Runs `forms`, and returns all that is in its folder."""

    def run_(project, period, *more, signed=True, code=0):
        key = ("--sign", keys / "ana.p12") if signed else ()
        run_.result = run("forms", project.path, "--period", period, "--out", tmp_path / "out", *key, *more, code=code)
        return {each.name: each.read_bytes() for each in sorted((tmp_path / "out").glob("*"))}

    return run_


def test_a_late_correction_from_another_computer_makes_an_amendment(foresthill, forms, run, tmp_path, office):
    june, desk = Period.parse("2008-06"), Computer.of(foresthill, tmp_path)
    clerk = desk.invite("Sam", "clerk")
    first = forms(foresthill, june, "--accept", "Only daily totals were kept")
    assert list(first) == ["form-b-2008-06.pdf", "form-c-2008-06.pdf"]
    assert "Only daily totals were kept" in text(first["form-b-2008-06.pdf"])
    assert "100.0% of the miles" in text(first["form-b-2008-06.pdf"])
    assert forms(foresthill, june) == first and "unchanged" in forms.result.stdout

    day = clerk.project.find(Load, june).first()
    clerk.project.correct(day.id, {"dry_tons": day.record.dry_tons - 10}, "The plant restated it")
    exchange(clerk, desk)
    # Ten dry tons of open burning, less their boiler CO2, and the electricity that they made.
    lost = 10 * ((1.73 + 0.005 * 21) * 0.95 + 0.00015 * 310 - 1.8 + 8700 * 0.002 * 63.8 / 1000 * 0.4)
    report = json.loads(run("check", foresthill.path, "--period", june, "--json").stdout)["report"]
    before, after = report["differences"]["GHG_NET"]
    assert report["state"] == "changed since signed" and before - after == pytest.approx(lost, abs=1e-9)
    (cause,) = report["causes"]
    assert "Dry tons" in cause and "(Sam, " in cause and "The plant restated it" in cause
    assert signed_reports.report_status(clerk.project, june) == signed_reports.report_status(foresthill, june)

    both = forms(foresthill, june, "--accept", "As before")
    assert both.keys() - first.keys() == {"form-b-2008-06-amendment-1.pdf", "form-c-2008-06-amendment-1.pdf"}
    assert first.items() <= both.items()
    amended = text(both["form-c-2008-06-amendment-1.pdf"])
    assert f"{before:.2f} {after:.2f} −{lost:.2f}" in amended and "The plant restated it" in amended
    exchange(desk, clerk)
    kept = [
        pdf for one in signed_reports.signings(clerk.project) for pdf in signing.signed_pdfs(clerk.project, one.record)
    ]
    assert dict(kept) == both and signed_reports.report_status(clerk.project, june).state == "signed"


def test_drafts_store_nothing_and_signing_needs_every_finding_answered(project, forms):
    load(project)
    commits = project.last_commit()
    drafts = forms(project, JUNE, "--accept", "Fine", signed=False)
    assert list(drafts) == ["form-b-2025-06-draft.pdf", "form-c-2025-06-draft.pdf"]
    for blank in ((), ("--accept", " ")):
        assert forms(project, JUNE, *blank, code=1) == drafts
        assert "1 load with no moisture sample" in forms.result.stderr and "--accept" in forms.result.stderr
    assert project.last_commit() == commits
    load(project, source=project.add(Source, {"name": "New landing"}))
    assert forms(project, JUNE, "--accept", "Fine", code=1) == drafts
    assert "New landing has no disposal shares" in forms.result.stderr
    assert not project.find(Signing).count() and not project.find(Acceptance).count()


def test_verify_tells_a_changed_form_and_another_signer(project, forms, run, ana, impostor, tmp_path):
    load(project)
    pdf = forms(project, JUNE, "--accept", "Fine")["form-c-2025-06.pdf"]
    path = tmp_path / "out" / "form-c-2025-06.pdf"
    assert "Signer: unconfirmed" in run("verify", path).stdout
    assert "Signer: confirmed" in run("verify", path, "--expect", ana.signer.fingerprint).stdout
    assert "another signer" in run("verify", path, "--expect", impostor.signer.fingerprint, code=1).stderr
    assert "64 characters" in run("verify", path, "--expect", "abc", code=1).stderr
    if shutil.which("pdfsig"):
        assert "Signature is Valid" in subprocess.run(["pdfsig", path], capture_output=True, text=True).stdout
    for altered in (pdf[:900] + bytes([pdf[900] ^ 1]) + pdf[901:], pdf + b"\n% more\n", b""):
        path.write_bytes(altered)
        assert "Content: REJECTED" in run("verify", path, code=1).stdout
    assert "no file" in run("verify", tmp_path, code=1).stderr

    again = forms(project, JUNE)
    assert (again["form-c-2025-06.pdf"], again["form-c-2025-06 (2).pdf"]) == (b"", pdf)


@pytest.fixture
def closed(project, ana):
    """A signed June that counts on from May's readings, and uses April's lab result."""
    project.add(HeatingValue, {"date": "2025-04-05", "hhv_btu_per_dry_lb": 8600})
    project.add(HeatingValue, {"date": "2025-03-05", "hhv_btu_per_dry_lb": 8300})
    for date, entry in (("04-20", {"start": 0, "end": 5}), ("05-20", {"end": 10}), ("06-20", {"end": 18})):
        project.add(Hours, {"date": f"2025-{date}", "machine": "Grinder", **entry})
    load(project, ticket=1, truck="Van 1")
    load(project, ticket=2, date="2025-07-01")
    sign(project, ana)
    return project


def entry_of(project, kind, month):
    return project.find(kind, Period.month(month)).first().id


ONE = "load:2025:1"
CHANGES = {
    "Heating value: 2025-05-09. Added": lambda p: p.add(
        HeatingValue, {"date": "2025-05-09", "hhv_btu_per_dry_lb": 9000}
    ),
    "Heating value: 2025-04-05. Now void": lambda p: p.void(entry_of(p, HeatingValue, "2025-04"), "Spoiled"),
    "Moisture sample: 1, 2025-07-02. Added": lambda p: p.add(
        Sample, {"date": "2025-07-02", "ticket": 1, "moisture_pct": 30}
    ),
    "2025-05-20. End reading: 10 → 11": lambda p: p.correct(entry_of(p, Hours, "2025-05"), {"end": 11}, "Misread"),
    "Source: Ridge. Round trip: 80 → 90": lambda p: p.correct("source:ridge", {"round_trip_miles": 90}, "Detour"),
    "Machine: Grinder. Fuel rate: 30 → 28": lambda p: p.correct(
        "machine:grinder", {"gallons_per_hour": 28}, "Measured"
    ),
    "Set of parameters: 2025-03. Added": lambda p: p.add(Parameters, {"month": "2025-03", "gwp": "AR5"}),
    "Date: 2025-06-10 → 2025-08-10": lambda p: p.correct(ONE, {"date": "2025-08-10"}, "Misdated"),
    "Date: 2025-07-01 → 2025-06-30": lambda p: p.correct("load:2025:2", {"date": "2025-06-30"}, "Misdated"),
    "Landing: blank → North": lambda p: p.correct(ONE, {"landing": "North"}, "Form B lists it"),
}
HARMLESS = (
    lambda p: p.add(HeatingValue, {"date": "2025-07-01", "hhv_btu_per_dry_lb": 9000}),
    lambda p: p.add(Parameters, {"month": "2025-07", "gwp": "AR5"}),
    lambda p: p.add(Machine, {"name": "Chipper"}),
    lambda p: p.add(Hours, {"date": "2025-07-20", "machine": "Grinder", "end": 20, "filled_gallons": 700}),
    lambda p: p.correct(entry_of(p, Hours, "2025-04"), {"end": 6}, "Misread"),
    lambda p: p.correct("source:ridge", {"name": "Cedar Ridge", "owner": "The county"}, "Its full name"),
    lambda p: p.correct("definition:project", {"address": "1 Mill Road"}, "Moved"),
    lambda p: p.correct(ONE, {"note": "Muddy"}, "Noted"),
    lambda p: [p.correct(ONE, {"gross_lb": gross}, "Misread") for gross in (79000, 80000)],
    lambda p: p.void(load(p, ticket=3, source="Flat"), "Never came"),
)


def test_each_change_is_named_as_the_one_cause_wherever_it_sits(closed):
    for words, change in CHANGES.items():
        with pytest.raises(StopIteration), closed.db.transaction():
            change(closed)
            standing = signed_reports.report_status(closed, JUNE)
            assert [words in cause.text for cause in standing.causes] == [True], (words, standing.causes)
            assert standing.differences[-1].after == closed.report(JUNE)["GHG_NET"]
            assert ("the net is the same" in standing.sentence) == words.startswith("Landing")
            raise StopIteration  # undoes the change


def test_changes_that_do_not_reach_the_month_leave_it_signed(closed):
    for change in HARMLESS:
        change(closed)
        assert signed_reports.report_status(closed, JUNE).state == "signed"
    closed.correct(ONE, {"gross_lb": 79000}, "Misread")
    assert [cause.record for cause in signed_reports.report_status(closed, JUNE).causes] == [ONE]


def test_an_unchanged_period_is_amended_only_for_a_reason(closed, impostor):
    assert not sign(closed, impostor).is_new
    again = sign(closed, impostor, amend="The first key was lost")
    assert again.signing.amendment == 1 and "The first key was lost" in text(again.pdfs[1].content)


def test_two_signings_made_apart_are_a_conflict_that_keeps_both(office, ana, impostor):
    load(office.project)
    laptop = office.invite("Lee", "developer")
    clerk = office.invite("Sam", "clerk")
    with pytest.raises(Refused, match="Only a developer can sign"):
        sign(clerk.project, ana)
    ours, theirs = sign(office.project, ana), sign(laptop.project, impostor)
    exchange(office, laptop)
    for period in (JUNE, Period.parse("2025")):
        with pytest.raises(Refused, match="June 2025 was signed on two computers"):
            sign(office.project, ana, period)
    (conflict,) = office.project.conflicts()
    side = next(each for each in office.project.merged(conflict.id).sides if each.version.header.device == laptop.id)
    with office.project.changing() as change:
        change.settle(conflict.id, side)
    assert sign(office.project, ana).pdfs == theirs.pdfs
    assert blobs.get(office.project.db, ours.signing.form_c) == ours.pdfs[1].content


def test_a_report_whose_files_are_on_their_way_is_not_signed_over(office, ana):
    load(office.project)
    laptop = office.invite("Lee", "developer")
    sign(office.project, ana)
    laptop.receive(office.signed())
    assert signed_reports.report_status(laptop.project, JUNE).state == "signed"
    load(laptop.project, ticket=5)
    assert signed_reports.report_status(laptop.project, JUNE).changed
    with pytest.raises(Refused, match="have not arrived"):
        sign(laptop.project, ana)
    assert sign(laptop.project, ana, amend="The office computer was lost").signing.amendment == 1


def test_a_signed_report_cannot_be_corrected_or_voided(closed):
    (one,) = signed_reports.signings(closed)
    with pytest.raises(Refused, match="amendment"):
        closed.void(one.id, "Regretted")
    with pytest.raises(Refused, match="amendment"):
        closed.correct(one.id, {"net": 99}, "Wished")


def test_a_load_saved_while_the_forms_are_made_shows_as_a_change(project, ana):
    load(project, ticket=1)
    result = sign(project, ana, progress=lambda *_: load(project, ticket=2))
    assert "1 load, mean" in text(result.pdfs[1].content)
    assert [cause.record for cause in signed_reports.report_status(project, JUNE).causes] == ["load:2025:2"]


def test_the_year_reconciles_and_one_action_exports_every_month(closed, forms):
    june = closed.report(JUNE)["GHG_NET"]
    closed.correct(ONE, {"gross_lb": 70000}, "Misread")
    year = text(forms(closed, "2025", "--accept", "Fine")["form-c-2025.pdf"])
    moved = closed.report(JUNE)["GHG_NET"] - june
    assert f"were signed {shown(june)} Changes to those months since {shown(moved)}" in year
    names = forms(closed, "2025-06..2025-12", "--each-month", signed=False)
    assert [name for name in names if "-c-" in name] == [
        "form-c-2025-06-amendment-1-draft.pdf",
        "form-c-2025-06.pdf",
        "form-c-2025-07-draft.pdf",
        "form-c-2025.pdf",
    ]
    forms(closed, "2025-06..2025-12", "--each-month", "--accept", "Fine")
    assert [one.id for one in signed_reports.signings(closed, Period.parse("2025-06..2025-12"))] == [
        f"signing:{each}" for each in ("2025-06:0", "2025-06:1", "2025-07:0")
    ]


def test_the_revisions_on_record_are_enough_to_work_the_month_out_again(tmp_path):
    ways = st.sampled_from(["hours", "end", "start and hours", "start and end", "new meter"])
    log = st.lists(st.tuples(st.integers(0, 12), ways, st.booleans()), min_size=4, max_size=14)

    @settings(max_examples=25)
    @given(log)
    def holds(entries):
        with pytest.raises(StopIteration), project.db.transaction():
            day, meter = Period.parse("2025-05").first_day, 105
            project.add(Hours, {"date": day, "machine": "Grinder", "start": 100, "end": meter})
            for days, way, filled in entries:
                day, meter = day.fromordinal(day.toordinal() + days + 1), 0 if way == "new meter" else meter
                all_ways = {"hours": 3, "start": meter, "end": meter + 3, "new_meter": "yes"}
                fields = ["new_meter", "start", "end"] if way == "new meter" else way.split(" and ")
                typed = {name: all_ways[name] for name in fields} | {"filled_gallons": 200 if filled else None}
                project.add(Hours, {"date": day, "machine": "Grinder", **typed})
                meter += 3
            report = project.report(JUNE)
            revisions = period_records.revisions(project.db, period_records.period_records(project.db, report).all)
            again = report_of(period_records.as_revised(project.db, revisions), JUNE)
            assert again.values == report.values and isinstance(report["V_FF"], Decimal)
            raise StopIteration

    with Project.open(new_project(tmp_path / "log.biomass")) as project:
        holds()


def test_a_year_that_has_changed_is_exported_with_its_draft(project, ana, tmp_path):
    ticket = load(project, ticket=1)
    signing.sign(project, year := Period.parse("2025"), ana, accept_all="Checked")
    project.correct(ticket, {"gross_lb": 79000}, "Misread")
    names = [path.name for path in signing.export(project, year, tmp_path / "forms")]
    assert {"form-c-2025.pdf", "form-c-2025-amendment-1-draft.pdf"} <= set(names)


def test_a_settled_conflict_keeps_the_reason_of_the_version_kept(office):
    clerk = office.invite("Scale house", "clerk")
    ticket = load(office.project, ticket=1)
    exchange(office, clerk)
    office.project.correct(ticket, {"gross_lb": 79000}, "Misread")
    clerk.project.correct(ticket, {"gross_lb": 78000}, "Reweighed")
    exchange(office, clerk)
    (side,) = (each for each in office.project.merged(ticket).sides if each.values["gross_lb"] == "78000")
    with office.project.changing() as change:
        change.settle(ticket, side)
    assert office.project.history(ticket)[-1].revision.reason.endswith("by Scale house. Reweighed")
