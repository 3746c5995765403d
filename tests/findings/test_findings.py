import datetime as dt
import json
import random

import pytest

from biomass_desktop.database import writing
from biomass_desktop.database.commits import Revision
from biomass_desktop.errors import Refused
from biomass_desktop.files import bundled
from biomass_desktop.findings.dates import keep_until
from biomass_desktop.findings.finding import records_of
from biomass_desktop.findings.registry import RULES
from biomass_desktop.project import attachments
from biomass_desktop.project.closing import findings, signing
from biomass_desktop.project.closing.findings import findings_in
from biomass_desktop.records.closing import CRITERIA, Eligibility
from biomass_desktop.records.deliveries import HeatingValue, Load, Sample
from biomass_desktop.records.fleet import Hours, Mileage, Vehicle
from biomass_desktop.records.period import Period
from biomass_desktop.records.sources import Source
from tests.projects import load
from tests.sync.computers import exchange

JUNE = Period.parse("2025-06")
FORM_A = "definition:project"
METHODS = {"moisture_method": "ASTM E870-82", "heating_value_method": "ASTM D5865"}


def found(project, period=JUNE, **how):
    return {each.rule.code: each for each in findings_in(project, period, **how)}


def ticket(project, number, day=10, **typed):
    usual = {"truck": "Van 1", "moisture_pct": 40, "gross_lb": 78000 + 20 * (number % 50)}
    return load(project, **{"date": f"2025-06-{day:02}", "ticket": number, **usual, **typed})


def hours(project, day=11, **typed):
    return project.add(Hours, {"date": f"2025-06-{day:02}", "machine": "Grinder", **typed})


def miles(project, day, vehicle="Van 1", **typed):
    return project.add(Mileage, {"date": f"2025-06-{day:02}", "vehicle": vehicle, **typed})


@pytest.fixture
def tidy(project):
    """A June that leaves a verifier nothing to ask."""
    with project.db.transaction():
        project.correct(FORM_A, {"approved": "2024-12-01"}, "Approved")
        project.correct("parameters:2025-01", METHODS, "Stated")
        for each in CRITERIA:
            answer = project.add(Eligibility, {"criterion": each.key, "answer": "met"})
            attachments.attach(project, answer, attachments.Prepared("permit.txt", b"A permit"))
        for number in range(101, 107):
            ticket(project, number)
        project.add(HeatingValue, {"date": "2025-06-10", "hhv_btu_per_dry_lb": 8600})
        hours(project, 10, start=100, end=106, gallons=175)
        miles(project, 10, miles=600)
        miles(project, 10, "Crew truck", miles=60)
    return project


def two_weeks(act):
    return lambda p: [act(p, day) for day in (12, 16, 20)]


FAULTS = {
    "no-sample": (lambda p: ticket(p, 107, moisture_pct=""), "ticket 107 on 2025-06-10"),
    "dry-tons-given": (lambda p: ticket(p, 107, moisture_pct="", dry_tons=14.5), "ticket 107"),
    "stray-sample": (lambda p: p.add(Sample, {"date": "2025-06-10", "ticket": 9, "moisture_pct": 40}), "ticket 9"),
    "no-ticket": (lambda p: load(p, truck="Van 1", moisture_pct=40), "25.00 tons on 2025-06-10"),
    "daily-total": (
        lambda p: load(p, source="Flat", truck="Van 1", loads=2, green_tons=48, moisture_pct=40),
        "2 loads",
    ),
    "total-overlaps-tickets daily-total": (
        lambda p: load(p, truck="Van 1", loads=2, green_tons=48, moisture_pct=40),
        "Ridge on 2025-06-10",
    ),
    "duplicate-ticket": (lambda p: ticket(p, 107, gross_lb=78020), "tickets 101 and 107"),
    "duplicate-result": (lambda p: p.add(HeatingValue, {"date": "2025-06-10", "hhv_btu_per_dry_lb": 8600}), "heating"),
    "ticket-gap": (lambda p: ticket(p, 110), "3 missing between 106 and 110"),
    "outlying-weight": (lambda p: ticket(p, 107, gross_lb=50000), "10.0 tons a van against a usual 24"),
    "outlying-weight ": (lambda p: ticket(p, 107, tare_lb="16000 kg"), "tare 35,274 lb against a usual 30,000"),
    "outlying-moisture": (lambda p: ticket(p, 107, moisture_pct=14), "14.0% against a usual 40%"),
    "no-heating-value": (lambda p: p.void(p.find(HeatingValue).first().id, "Lost"), "uses the default (8,500"),
    "no-fuel": (lambda p: hours(p, hours=11.8, gallons=0), "11.8 hours on no fuel"),
    "fuel-off-rate": (lambda p: hours(p, hours=5, gallons=15), "15.0 gal where the rate gives 150.0"),
    "fuel-off-rate ": (lambda p: hours(p, hours=5, filled_gallons=900), "900.0 gal where the rate gives 325.0"),
    "no-machine-entry": (lambda p: p.void(p.find(Hours).first().id, "Not ours"), "June 2025"),
    "no-moisture-method": (lambda p: p.correct("parameters:2025-01", {"moisture_method": ""}, "Unknown"), "June"),
    "no-heating-value-method": (
        lambda p: p.correct("parameters:2025-01", {"heating_value_method": ""}, "Unknown"),
        "June",
    ),
    "haul-not-logged grinding-not-logged": (two_weeks(lambda p, day: ticket(p, 104 + day // 4, day)), "Van 1 from"),
    "meter-overlap": (lambda p: hours(p, start=104, end=110), "starts at 104 after an end of 106"),
    "reading-repeats-work": (lambda p: [hours(p, hours=5), hours(p, 12, end=116)], "2025-06-12, after 5.0 hours typed"),
    "duplicate-entry": (lambda p: miles(p, 10, "Crew truck", miles=60), "Crew truck on 2025-06-10"),
    "haul-logged-and-estimated": (lambda p: ticket(p, 107, truck=""), "logged for Van 1 and estimated for loads"),
    "miles-below-trips": (lambda p: p.correct("source:ridge", {"round_trip_miles": 150}, "Far"), "600 miles for 900"),
    "no-crew-transport": (lambda p: p.void(p.find(Mileage, search="Crew").first().id, "Not ours"), "June 2025"),
    "outside-project": (lambda p: p.correct(FORM_A, {"end": "2025-06-09"}, "Ended"), "10 records"),
    "before-approval start-date": (lambda p: p.correct(FORM_A, {"approved": "2025-06-11"}, "Late"), "10 records"),
    "form-a-dates": (lambda p: p.correct(FORM_A, {"approved": ""}, "Not yet"), "no approval date"),
    "not-eligible": (lambda p: p.correct("eligibility:location", {"answer": "not met"}, "Nevada"), "In California"),
    "eligibility-open": (
        lambda p: p.void(attachments.attachments_of(p, "eligibility:title")[0].id, "Wrong file"),
        "Title to the reductions (no evidence)",
    ),
    "missing-input": (lambda p: p.correct("vehicle:van1", {"mpg": ""}, "Unknown"), "Van 1 has no miles per gallon"),
}


def test_a_tidy_month_has_no_findings_and_each_fault_gives_just_its_own(tidy):
    assert found(tidy) == {}
    for codes, (fault, words) in FAULTS.items():
        with pytest.raises(StopIteration), tidy.db.transaction():
            fault(tidy)
            now = found(tidy)
            assert sorted(now) == sorted(codes.split())
            assert words in now[codes.split()[0]].line
            assert [code for code, each in now.items() if each.rule.blocks] == ["missing-input"] * ("missing" in codes)
            raise StopIteration  # undoes the fault


def test_foresthill_shows_its_oddities_each_in_one_line(foresthill, run):
    answer = json.loads(run("check", foresthill.path, "--period", "2008", "--json").stdout)
    by_code = {each["code"]: each for each in answer["findings"]}
    assert not answer["blocked"] and answer["report"]["state"] == "not signed"
    assert "2008-04-15, 11.8 hours on no fuel" in by_code["no-fuel"]["message"]
    assert {foresthill.get(Hours, each).values["date"] for each in by_code["no-fuel"]["records"]} == {"2008-04-15"}
    assert [case["month"][5:] for case in by_code["no-heating-value"]["cases"]] == ["04", "05", "06", "07"]
    assert (by_code["daily-total"]["count"], by_code["daily-total"]["section"]) == (49, "5.1.1")
    assert "early action" in by_code["start-date"]["message"]
    text = run("check", foresthill.path, "--period", "2008").stdout
    assert "49 daily totals" in text and len(text.splitlines()) == len(by_code) + 2


def test_check_exits_with_1_only_for_a_blocker(project, run):
    load(project)
    run("check", project.path, "--period", JUNE)
    load(project, source=project.add(Source, {"name": "New landing"}))
    assert "New landing has no disposal shares" in run("check", project.path, "--period", JUNE, code=1).stderr
    assert records_of(found(project)["missing-input"].cases) == ("source:newlanding",)
    run("check", project.path, "--period", "2025-07")
    with pytest.raises(Refused, match="cannot be accepted"), project.changing() as change:
        findings.accept(change, found(project).values(), "It is fine")


def test_a_years_cases_are_its_months_cases(mixed):
    def cases(period):
        return {(code, case) for code, each in found(mixed, period).items() for case in each.cases if case.records}

    whole = Period.parse("2025-11..2026-02")
    assert cases(whole) == set().union(*(cases(Period.month(month)) for month in whole.months))


def test_an_acceptance_covers_only_the_records_that_it_was_given_for(tidy):
    first = [ticket(tidy, number, moisture_pct="") for number in (107, 108)]
    outlier = ticket(tidy, 109, gross_lb=50000)
    with tidy.changing() as change:
        findings.accept(change, found(tidy).values(), "The oven broke")
    assert {each.state for each in found(tidy).values()} == {"accepted"}
    assert found(tidy, Period.parse("2025"))["no-sample"].state == "accepted"

    tidy.add(Sample, {"date": "2025-06-11", "ticket": 107, "moisture_pct": 41})
    assert found(tidy)["no-sample"].state == "accepted"
    later = ticket(tidy, 110, moisture_pct="")
    tidy.correct(outlier, {"gross_lb": 40000}, "Lighter still")
    now = found(tidy)
    assert records_of(now["no-sample"].open) == (later,)
    assert records_of(now["no-sample"].accepted["The oven broke"]) == (first[1],)
    assert now["outlying-weight"].state == "open"
    findings.reopen(tidy, JUNE, now["no-sample"], "Samples were found")
    assert len(found(tidy)["no-sample"].open) == 2


def test_a_gap_in_the_checklist_is_asked_about_each_month(project):
    with project.changing() as change:
        findings.accept(change, found(project).values(), "On its way")
    assert [found(project, each)["eligibility-open"].state for each in (JUNE, Period.parse("2025-07"))] == [
        "accepted",
        "open",
    ]


def test_ticket_series_run_across_months_voids_scales_and_new_year(project):
    for date, number in (("2025-05-30", "A-098"), ("2025-06-02", "A-100"), ("2025-06-03", "A-102")):
        load(project, date=date, ticket=number)
    project.void(load(project, date="2025-06-02", ticket="A-101"), "Spoiled")
    load(project, date="2025-06-04", ticket="B-200")
    load(project, date="2025-06-05", ticket="A-104", scale="North 2")
    assert [case.detail for case in found(project)["ticket-gap"].cases] == ["1 missing between A-098 and A-100"]

    for date, number in (("2025-12-30", 500), ("2025-12-31", 501), ("2026-01-02", 1), ("2026-01-03", 2)):
        load(project, date=date, ticket=number)
    assert "ticket-gap" not in found(project, Period.parse("2025-12..2026-01"))
    load(project, date="2026-01-01", ticket=501)
    assert "ticket 501 on 2026-01-01 and on 2025-12-31" in found(project, Period.parse("2026"))["duplicate-ticket"].line


def test_a_reading_early_next_month_answers_for_the_months_last_trips(tidy):
    for number in range(107, 112):
        ticket(tidy, number, 30)
    assert "miles-below-trips" in found(tidy)
    tidy.add(Mileage, {"date": "2025-07-02", "vehicle": "Van 1", "miles": 400})
    assert found(tidy) == {}


def test_dates_are_judged_against_today(tidy):
    assert sorted(found(tidy, today=dt.date(2025, 6, 9))) == ["in-future", "period-not-over"]
    assert list(found(tidy, today=dt.date(2025, 6, 30))) == ["period-not-over"]
    assert list(found(tidy, Period.parse("2025-03"))) == ["no-records"]


@pytest.mark.parametrize(
    ("start", "early_action", "words"),
    [
        ("2007-01-01", "yes", "too early"),
        ("2008-04-14", "", "must qualify"),
        ("2008-04-14", "yes", ""),
        ("2013-02-01", "", ""),
    ],
)
def test_the_early_action_rule(project, start, early_action, words):
    project.correct(FORM_A, {"start": start}, "Began then")
    project.add(Eligibility, {"criterion": "start", "answer": "met", "early_action": early_action})
    finding = found(project).get("start-date")
    assert words in finding.line if words else finding is None


def test_a_conflict_blocks_only_the_months_that_it_bears_on(office):
    project = office.project
    moved, noted = ticket(project, 101), load(project, date="2025-09-01", ticket=300)
    clerk = office.invite("Sam", "clerk")
    for computer, date, name in ((office, "2025-06-11", "Blue van"), (clerk, "2025-07-11", "Red van")):
        computer.project.correct(moved, {"date": date}, "Misdated")
        computer.project.correct(noted, {"note": name}, "Noted")
        computer.project.correct("vehicle:van1", {"name": name}, "Renamed")
    exchange(office, clerk)
    assert len(project.conflicts()) == 3
    blocked = [month for month in Period.parse("2025").months if "conflict" in found(project, Period.month(month))]
    assert blocked == ["2025-06", "2025-07"]
    assert records_of(found(project)["conflict"].cases) == (moved,)


def test_held_and_newer_commits_block_and_a_silent_computer_is_a_warning(office, monkeypatch):
    project = office.project
    clerk, _verifier = office.invite("Sam", "clerk"), office.invite("Vic", "verifier")
    exchange(office, clerk)
    assert "not-synced" not in found(project)
    next_year = Period.parse(str(dt.date.today().year + 1))
    silent = found(project, next_year, today=next_year.last_day + dt.timedelta(days=3))["not-synced"]
    assert [case.detail[:11] for case in silent.cases] == ["Sam (clerk)"] and not silent.rule.blocks

    stranger = office.copy("Stranger")
    load(stranger.project)
    office.receive(stranger.signed())
    assert found(project)["held"].state == "blocking" and "held" not in found(project, Period.parse("2025-07"))
    newer = clerk.craft(Revision("tally:1", {"tons": "5"}), format=99)
    office.receive([(newer.body, newer.signature)])
    assert "newer Biomass Desktop" in found(project, Period.parse("2025-07"))["held"].line

    monkeypatch.setattr(writing, "now", lambda real=writing.now: real() + dt.timedelta(days=900))
    clerk.project.add(Vehicle, {"name": "Van 9"})
    monkeypatch.undo()
    office.receive(clerk.signed())
    assert "in the future" in found(project)["wrong-clock"].line


def test_a_withdrawn_or_ineligible_load_is_no_finding(tidy):
    load(tidy, source=tidy.add(Source, {"name": "Poplars", "eligible": "no"}))
    tidy.void(load(tidy), "Never came")
    assert found(tidy) == {} and tidy.find(Load, JUNE).count() == 7


def test_records_are_kept_for_the_later_of_the_two_terms():
    assert keep_until(dt.date(2008, 2, 29), []) == dt.date(2018, 3, 1)
    assert keep_until(dt.date(2008, 6, 30), [dt.date(2009, 5, 1), dt.date(2012, 5, 1)]) == dt.date(2019, 5, 1)


def test_every_rule_is_in_the_manual():
    manual = bundled("docs", "findings.md").read_text("utf-8")
    assert [rule.code for rule in RULES if f"| `{rule.code}` | {rule.section} |" not in manual] == []


def test_a_reading_with_a_digit_too_many_is_found(project):
    hours(project, start=1200, end=12051)
    miles(project, 2, start=1000, end=1900)
    miles(project, 9, end=7000)
    miles(project, 10, end=9000)
    assert [case.detail for case in found(project)["meter-too-far"].cases] == [
        "Grinder on 2025-06-11, 10,851.0 hours",
        "Van 1 on 2025-06-10, 2,000.0 miles",
    ]


def test_dry_tons_that_change_after_being_accepted_are_open_again(project):
    given = load(project, ticket=1, dry_tons=14)
    with project.changing() as change:
        findings.accept(change, [found(project)["dry-tons-given"]], "From the plant's statement")
    assert found(project)["dry-tons-given"].state == "accepted"
    project.correct(given, {"dry_tons": 15}, "Misread")
    assert found(project)["dry-tons-given"].state == "open"


def keep_by_the_protocol(project, seed):
    """Four months from July, with idle days and weeks. Hours have no fuel, and meters are read once a week."""
    chance, day, number = random.Random(seed), dt.date(2025, 7, 1), 107
    odometers, tested = {"Van 1": 5000, "Crew truck": 900}, set()
    while day < dt.date(2025, 11, 1):
        week = [day + dt.timedelta(days) for days in range(7)]
        worked, trips = sorted(chance.sample(week, chance.choice([0, 0, 1, 2, 5]))), 0
        for date in worked:
            for hour in range(8, 8 + chance.randint(1, 2)):
                typed = {"time": f"{hour}:00", "truck": "Van 1", "gross_lb": chance.randrange(74000, 80000, 20)}
                load(project, date=date, ticket=number, **typed)
                project.add(Sample, {"date": date, "ticket": number, "moisture_pct": chance.randint(36, 46)})
                number, trips = number + 1, trips + 1
            if date.month not in tested:
                tested.add(date.month)
                project.add(HeatingValue, {"date": date, "hhv_btu_per_dry_lb": chance.randint(8400, 8800)})
        if worked:
            project.add(Hours, {"date": worked[-1], "machine": "Grinder", "hours": trips})
            for vehicle, driven in (("Van 1", 80 * trips), ("Crew truck", 60 * len(worked))):
                readings = {"start": odometers[vehicle], "end": odometers[vehicle] + driven}
                project.add(Mileage, {"date": worked[-1], "vehicle": vehicle, **readings})
                odometers[vehicle] += driven
        day += dt.timedelta(7)


def test_a_project_that_is_kept_by_the_protocol_has_no_findings(tidy):
    for seed in range(15):
        with pytest.raises(StopIteration), tidy.db.transaction():
            keep_by_the_protocol(tidy, seed)
            now = found(tidy, Period.parse("2025"), today=dt.date(2026, 1, 1))
            assert {code: each.line for code, each in now.items() if code != "unsigned-month"} == {}, seed
            raise StopIteration


def test_an_idle_stretch_is_no_gap_in_the_logs_but_unlogged_work_is(tidy):
    ticket(tidy, 107, 12)
    ticket(tidy, 108, date="2025-07-10")
    tidy.add(Hours, {"date": "2025-07-10", "machine": "Grinder", "hours": 2})
    july = Period.parse("2025-07")
    assert "grinding-not-logged" not in found(tidy, july)
    for number, day in ((109, 20), (110, 30)):
        ticket(tidy, number, date=f"2025-07-{day}")
    assert "from 2025-07-20 to 2025-07-30" in found(tidy, july)["grinding-not-logged"].line


def test_a_method_on_each_result_will_do(tidy):
    tidy.correct("parameters:2025-01", dict.fromkeys(METHODS, ""), "Unknown")
    tidy.correct(tidy.find(HeatingValue).first().id, {"method": "ASTM D5865"}, "From the report")
    for number in range(101, 107):
        assert list(found(tidy)) == ["no-moisture-method"]
        tidy.add(Sample, {"date": "2025-06-10", "ticket": number, "moisture_pct": 40, "method": "ASTM D3173"})
    assert found(tidy) == {}


def test_an_unsigned_month_is_a_finding_of_its_year(tidy, ana):
    year = Period.parse("2025")
    assert found(tidy, year)["unsigned-month"].line == "1 month with no signed report: June 2025."
    signing.sign(tidy, JUNE, ana)
    assert found(tidy, year) == {}


@pytest.mark.parametrize(
    ("earlier", "entry", "repeats"),
    [
        ({"start": 900, "end": 1000}, {"end": 1160}, True),
        ({"start": 900, "end": 1000}, {"start": 1000, "end": 1160}, True),
        ({"start": 900, "end": 1000}, {"start": 1080, "end": 1160}, False),  # as the finding advises
        (None, {"start": 1000, "end": 1160}, True),
        (None, {"miles": 160}, True),
        (None, {"miles": 95}, False),
    ],
)
def test_a_reading_that_repeats_last_months_estimated_trips_is_found(project, earlier, entry, repeats):
    project.correct("source:ridge", {"round_trip_miles": 80}, "Measured")
    if earlier:
        project.add(Mileage, {"date": "2025-05-20", "vehicle": "Van 1", **earlier})
    ticket(project, 101, 30)
    ticket(project, 102, date="2025-07-02")
    project.add(Mileage, {"date": "2025-07-03", "vehicle": "Van 1", **entry})
    assert project.report(JUNE).values["VM"] == 80
    finding = found(project, Period.parse("2025-07")).get("reading-repeats-trips")
    said = [case.detail for case in finding.cases] if finding else []
    assert said == ["Van 1 on 2025-07-03, which may include 80 miles estimated for June 2025"] * repeats
    miles(project, 30, miles=80)
    assert "reading-repeats-trips" not in found(project, Period.parse("2025"))


def test_a_finding_that_grew_and_was_accepted_again_keeps_the_later_reason(project):
    ticket(project, 100, 30)
    for day in range(10, 4, -1):
        ticket(project, 100 + day, day)
        with project.changing() as change:
            findings.accept(change, [found(project)["grinding-not-logged"]], f"Up to ticket {100 + day}")
        assert list(found(project)["grinding-not-logged"].accepted) == [f"Up to ticket {100 + day}"]


def test_a_trip_that_no_reading_counts_is_found_once_a_reading_is_overdue(project):
    project.correct("source:ridge", {"round_trip_miles": 80}, "Measured")
    for number, day in enumerate((23, 24, 25, 26, 30)):
        ticket(project, number + 1, day)
    miles(project, 26, start=1000, end=1320)
    code = "trips-after-last-reading"
    assert project.report(JUNE).values["VM"] == 320
    assert code not in found(project, today=dt.date(2025, 7, 3))
    assert "Van 1, 80 miles of round trips after 2025-06-26" in found(project, today=dt.date(2025, 7, 9))[code].line
    project.add(Mileage, {"date": "2025-07-03", "vehicle": "Van 1", "end": 1400})
    assert code not in found(project)
