"""Rejected and outbound loads, deductions, split weighings and composite samples."""

import contextlib
import datetime as dt
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from biomass_desktop.errors import Refused
from biomass_desktop.project import Project
from biomass_desktop.project.backup import recovering
from biomass_desktop.project.closing.findings import findings_in
from biomass_desktop.records.deliveries import Load, Sample
from biomass_desktop.records.period import Period
from tests.projects import load, new_project


def figures(project, *keys, period="2025-06"):
    return tuple(project.report(period)[key] for key in keys)


def composite(project, pct, first="2025-06-01", last="2025-06-30", source="Ridge"):
    covered = {"source": source, "covers_from": first, "covers_to": last}
    return project.add(Sample, {"date": "2025-07-02", "moisture_pct": pct, **covered})


def test_a_rejected_load_adds_only_its_haul_and_needs_no_tare(project):
    id_ = project.add(Load, {"date": "2025-06-10", "source": "Ridge", "gross_lb": 78000, "rejected": "Rocks"})
    assert figures(project, "loads", "BM_T_W", "VM") == (0, 0, 80)
    project.correct(id_, {"rejected": "", "tare_lb": 30000}, "It was taken after all")
    assert figures(project, "loads", "BM_T_W", "VM") == (1, 24, 80)
    project.void(id_, "Copy")
    assert not project.report("2025-06").months[0].has_records


def test_an_outbound_load_adds_nothing(project):
    load(project, source="", direction="Outbound", material="Ash", truck="Van 1")
    assert figures(project, "loads", "BM_T_W", "VM", "ineligible_loads") == (0, 0, 0, 0)


def test_values_that_say_nothing_new_are_not_stored(project):
    id_ = load(project, direction="In", rejected="No", deduction_lb=0, partly_unloaded="no")
    assert project.get(Load, id_).values.keys() == {"date", "source", "gross_lb", "tare_lb"}


@pytest.mark.parametrize(
    ("typed", "stored", "pounds"),
    [
        ("42,000 + 36,500", "42000+36500", 78500),
        ("21 tons+18 tons", "21+18 tons", 78000),
        ("6+17+16 tons", "6+17+16 tons", 78000),
        ("7.8e+04", "78000", 78000),
    ],
)
def test_a_weight_in_parts_is_their_sum(project, typed, stored, pounds):
    saved = project.get(Load, load(project, gross_lb=typed))
    assert (saved.values["gross_lb"], saved.record.gross_lb) == (stored, pounds)


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ({"gross_lb": "42000+"}, "not a number"),
        ({"gross_lb": "19000 kg+36500"}, "different units"),
        ({"gross_lb": "42000 lb+16000 kg"}, "different units"),
        ({"gross_lb": "78000+20"}, "a part that is below"),
        ({"deduction_lb": 50000}, "leaves nothing"),
        ({"deduction_lb": 4000, "dry_tons": 24}, "more than the 23.00 green tons"),
        ({"direction": "out"}, "has no source"),
        ({"source": ""}, "Source: this is needed"),
    ],
)
def test_a_load_that_contradicts_itself_is_refused(project, typed, cause):
    with pytest.raises(Refused, match=cause):
        load(project, **typed)


def test_dry_tons_come_from_samples_then_as_given_then_from_composites(project):
    load(project, ticket=1, moisture_pct=20)
    load(project, ticket=2, dry_tons=10)
    load(project, ticket=3, deduction_lb=10_000)
    composite(project, 40)
    wetter = composite(project, 60, first="2025-06-10", last="2025-06-10")
    composite(project, 90, source="Flat")
    assert figures(project, "BM_T_W", "BM_T_D", "BM_EST_D") == (70, 20 + 10 + 10, 0)
    found = {each.rule.code: each for each in findings_in(project, Period.month("2025-06"))}
    assert [case.records for case in found["composite-sample"].cases] == [("load:2025:3",)]
    assert [case.records for case in found["dry-tons-given"].cases] == [("load:2025:2",)]

    project.void(wetter, "Spilled")
    assert figures(project, "BM_T_D") == (20 + 10 + 12,)
    project.add(Sample, {"date": "2025-06-11", "ticket": 3, "moisture_pct": 25})
    assert figures(project, "BM_T_D") == (20 + 10 + 15,)


STEPS = st.tuples(
    st.sampled_from(["load", "reject", "ash", "move", "void", "composite", "narrow", "sample"]),
    st.integers(1, 4),
    st.integers(0, 40),
    st.sampled_from(["Ridge", "Flat"]),
)


@given(st.lists(STEPS, max_size=14))
def test_the_sums_follow_any_order_of_changes(tmp_path_factory, steps):
    with Project.open(new_project(tmp_path_factory.mktemp("plant") / "plant.biomass")) as project:
        project.db.use_as_scratch()
        project.db.background, composites = False, []
        for step, ticket, days, source in steps:
            day, id_ = dt.date(2025, 6, 10) + dt.timedelta(days), f"load:2025:{ticket}"
            with contextlib.suppress(Refused):
                match step:
                    case "load":
                        load(project, ticket=ticket, date=day, source=source, deduction_lb=100 * days)
                    case "reject":
                        project.correct(id_, {"rejected": "Rocks" * (days % 2)}, "Changed")
                    case "ash":
                        project.correct(id_, {"direction": "out", "source": "", "deduction_lb": ""}, "Changed")
                    case "move":
                        project.correct(id_, {"date": day, "source": source, "direction": ""}, "Changed")
                    case "void":
                        project.void(id_ if days % 2 or not composites else composites.pop(), "Changed")
                    case "composite":
                        composites.append(composite(project, 20 + days, last=day, source=source))
                    case "narrow" if composites:
                        project.correct(composites[0], {"covers_from": day, "source": source}, "Changed")
                    case "sample":
                        project.add(Sample, {"date": day, "ticket": ticket, "moisture_pct": 10 + days})
        samples, measured = [one.record for one in project.find(Sample).all()], Decimal(0)
        for one in (one.record for one in project.find(Load).all()):
            own = [each.moisture for each in samples if each.ticket == one.ticket]
            if used := own or [each.moisture for each in samples if each.covers(one.source, one.date)]:
                measured += one.wet_tons * (1 - sum(used) / len(used) / 100)
        dry, estimated = figures(project, "BM_T_D", "BM_EST_D", period="2025")
        assert dry - estimated == pytest.approx(measured)
    assert not recovering.inspect(project.path).problems
