"""A change is announced exactly when it makes a signed period differ."""

import pytest

from biomass_desktop.errors import Refused
from biomass_desktop.project.closing import signing
from biomass_desktop.project.closing.signed_reports import report_status
from biomass_desktop.project.sync import people
from biomass_desktop.records.deliveries import HeatingValue, Sample
from biomass_desktop.records.fleet import Hours, Vehicle
from biomass_desktop.records.parameters import Parameters
from biomass_desktop.records.period import Period
from biomass_desktop.records.sources import Shares
from tests.project.closing.conftest import ana, keys, office  # noqa: F401
from tests.projects import load
from tests.sync.computers import exchange

JUNE, TICKET = Period.parse("2025-06"), "load:2025:1"


@pytest.fixture
def signed(project, ana):  # noqa: F811
    load(project, ticket=1)
    load(project, ticket=2, date="2025-07-01")
    project.add(Hours, {"date": "2025-05-30", "machine": "Grinder", "start": 90, "end": 100})
    project.add(Hours, {"date": "2025-06-10", "machine": "Grinder", "end": 104})
    signing.sign(project, JUNE, ana, accept_all="Checked")
    return project


def lab_result(date):
    return lambda project: project.add(HeatingValue, {"date": date, "hhv_btu_per_dry_lb": 9000})


def may_reading(project):
    project.correct(project.find(Hours, Period.parse("2025-05")).first().id, {"end": 101}, "Misread")


ALTERING = [
    lambda project: load(project, ticket=3),
    lambda project: project.correct(TICKET, {"time": "10:15"}, "Forgotten"),
    lambda project: project.correct(TICKET, {"date": "2025-07-02"}, "Wrong day"),
    lambda project: project.correct("load:2025:2", {"date": "2025-06-30"}, "Wrong day"),
    lambda project: project.void(TICKET, "Twice"),
    lambda project: project.add(Sample, {"date": "2025-07-01", "ticket": 1, "moisture_pct": 30}),
    lambda project: project.add(Sample, {"date": "2025-07-01", "ticket": 1, "wet_g": 500}),
    lambda project: project.correct("machine:grinder", {"gallons_per_hour": 28}, "New engine"),
    lambda project: project.correct("source:ridge", {"round_trip_miles": 90}, "New road"),
    lambda project: project.add(Parameters, {"month": "2025-06", "moisture_method": "ASTM E870-82"}),
    lambda project: project.add(Shares, {"source": "Ridge", "month": "2025-03", "decay_pct": 100}),
    lab_result("2025-04-01"),
    may_reading,
]
HARMLESS = [
    lambda project: load(project, ticket=3, date="2025-07-02"),
    lambda project: load(project, ticket=4, date="2025-05-02"),
    lambda project: project.correct(TICKET, {"note": "Muddy"}, "Forgotten"),
    lambda project: project.add(Sample, {"date": "2025-06-30", "ticket": 2, "moisture_pct": 30}),
    lambda project: project.add(Vehicle, {"name": "Van 9"}),
    lambda project: project.correct("machine:grinder", {"name": "Beast"}, "Its name"),
    lambda project: project.correct("machine:loader", {"gallons_per_hour": 3}, "Not used in June"),
    lambda project: project.add(Parameters, {"month": "2025-07", "kwh_per_mmbtu": 61}),
    lab_result("2025-07-01"),
]


def test_every_change_that_marks_the_month_is_told_first_and_can_be_stopped(signed):
    def stop(change):
        assert list(change.effects) == [JUNE]
        raise Refused(str(change))

    signed.on_signed_change, before = stop, signed.last_commit()
    for act in ALTERING:
        with pytest.raises(Refused, match="June 2025 is signed"):
            act(signed)
        with pytest.raises(InterruptedError), signed.db.transaction():
            act(signed)
            assert report_status(signed, JUNE).changed
            raise InterruptedError
    assert signed.last_commit() == before
    assert not report_status(signed, JUNE).changed


def test_other_changes_are_not(signed):
    signed.on_signed_change = (told := []).append
    for act in HARMLESS:
        act(signed)
    assert told == [] and not report_status(signed, JUNE).changed


def test_several_changes_in_one_transaction_are_told_once_with_each_periods_net(signed, ana):  # noqa: F811
    signing.sign(signed, year := Period.parse("2025"), ana, accept_all="Checked")
    signed.on_signed_change = (told := []).append
    before = [signed.report(period)["GHG_NET"] for period in (JUNE, year)]
    with signed.db.transaction():
        load(signed, ticket=3), load(signed, ticket=4)
    (change,) = told
    for period, old in zip((JUNE, year), before, strict=True):
        moves = f"from {old:.2f} to {signed.report(period)['GHG_NET']:.2f} tons"
        assert f"{period.name} is signed, and this moves its net {moves}" in str(change)


def test_the_commands_warn_and_go_on(signed, run, tmp_path):
    (table := tmp_path / "late.csv").write_text("date,ticket,source,green_tons\n2025-06-11,7,Ridge,24\n")
    (both := tmp_path / "both.csv").write_text(table.read_text() + "2025-07-11,8,Ridge,24\n2025-06-10,1,Ridge,20\n")
    for flags, rows in (((), "row 2"), (("--apply-changes",), "rows 2, 4")):
        assert f"need an amendment: {rows}." in run("import", signed.path, "loads", both, "--dry-run", *flags).output
    assert "Warning: June 2025 is signed" in run("import", signed.path, "loads", table).stderr
    assert report_status(signed, JUNE).changed
    name = run("imports", signed.path).stdout.split()[0]
    assert "Warning: June 2025 is signed" in run("imports", signed.path, "--withdraw", name, "--reason", "No").stderr


def test_accepting_a_held_change_is_told_too(signed, office):  # noqa: F811
    def stop(change):
        raise Refused(str(change))

    exchange(office, clerk := office.invite("Sam", "clerk"))
    people.remove(signed, clerk.id)
    load(clerk.project, ticket=3)
    exchange(clerk, office)
    signed.on_signed_change = stop
    with pytest.raises(Refused, match="June 2025 is signed, and this moves its net"):
        people.rule(signed, people.held(signed), accept=True)
    assert len(people.held(signed)) == 1 and not report_status(signed, JUNE).changed
    signed.on_signed_change = None
    people.rule(signed, people.held(signed), accept=True)
    assert report_status(signed, JUNE).changed


def test_the_sync_command_warns_when_it_moves_a_signed_net(signed, office, run):  # noqa: F811
    clerk = office.invite("Sam", "clerk")
    for ticket, date, warns in ((3, "2025-07-02", False), (4, "2025-06-12", True)):
        load(clerk.project, ticket=ticket, date=date)
        clerk.sync()
        assert ("June 2025 is signed, and this moves its net" in run("sync", signed.path).stderr) == warns
