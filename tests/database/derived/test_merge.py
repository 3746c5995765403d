"""What becomes of a record that two people change apart, read as small histories."""

import contextlib
import itertools
import shutil

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from biomass_desktop.database import journal
from biomass_desktop.database.authorization import receiving, standing
from biomass_desktop.database.commits import Header, Revision
from biomass_desktop.database.derived import derive
from biomass_desktop.database.derived.merge import STATE, merge
from biomass_desktop.database.journal import Version
from biomass_desktop.errors import Refused
from biomass_desktop.project import Project
from biomass_desktop.records.base import LIVE, MOVED, VOID, WITHDRAWN
from biomass_desktop.records.deliveries import Load, Sample
from biomass_desktop.records.fleet import Vehicle
from tests.projects import load

TICKET = {"date": "2025-06-10", "ticket": "7", "source": "source:ridge", "gross_lb": "80000", "tare_lb": "30000"}
ID = "load:2025:7"


def version(name, replaces="", state=LIVE, standing="accepted", moved_to="", **values):
    revision = Revision(ID, values, tuple(replaces), state, "", moved_to)
    return Version(name, Header("project", "device", name, "2025-06-10T10:00:00+00:00", None), revision, standing)


def entered(name, **values):
    return version(name, **{**TICKET, **values})


def merged(*versions):
    """The same in every order of arrival."""
    first, *others = (merge(Load, order) for order in itertools.permutations(versions))
    assert all(other == first for other in others)
    return first


def test_edits_of_different_fields_both_stand():
    now = merged(entered("a"), version("b", "a", gross_lb="81000"), version("c", "a", landing="L2"))
    assert (now.values, now.disputed, now.heads) == ({**TICKET, "gross_lb": "81000", "landing": "L2"}, (), ("b", "c"))


def test_edits_of_one_field_are_a_conflict_that_keeps_both_values():
    now = merged(entered("a"), version("b", "a", gross_lb="81000"), version("c", "a", gross_lb="82000"))
    assert now.disputed == ("gross_lb",)
    assert [side.values["gross_lb"] for side in now.sides] == ["81000", "82000"]
    assert now.values["gross_lb"] == "82000"


def test_the_same_value_in_another_spelling_is_no_conflict():
    assert not merged(
        entered("a"), version("b", "a", gross_lb="81000"), version("c", "a", gross_lb="40.5 ton")
    ).disputed


def test_emptying_a_field_against_changing_it_is_a_conflict():
    edits = version("b", "a", landing=""), version("c", "a", landing="L2")
    assert merged(entered("a", landing="L1"), *edits).disputed == ("landing",)


def test_two_edits_of_a_note_are_a_conflict_though_two_entries_may_differ_in_it():
    assert merged(entered("a"), version("b", "a", note="wet"), version("c", "a", note="dry")).disputed == ("note",)
    assert not merged(entered("a", note="wet"), entered("b", note="dry")).disputed


def test_a_void_against_an_edit_is_a_conflict_and_two_voids_are_not():
    now = merged(entered("a"), version("b", "a", VOID), version("c", "a", landing="L2"))
    assert (now.state, now.disputed, {side.state for side in now.sides}) == (LIVE, (STATE,), {LIVE, VOID})
    now = merged(entered("a"), version("b", "a", VOID), version("c", "a", VOID))
    assert (now.state, now.disputed) == (VOID, ())


def test_one_ticket_entered_twice_is_one_record_unless_the_weights_differ():
    now = merged(entered("a"), entered("b", truck="vehicle:van1"))
    assert (now.values["truck"], now.disputed) == ("vehicle:van1", ())
    assert merged(entered("a"), entered("b", tare_lb="31000")).disputed == ("tare_lb",)


@pytest.mark.parametrize("state", [VOID, MOVED])
def test_voiding_or_renumbering_a_ticket_covers_its_twin_from_elsewhere(state):
    now = merged(entered("a"), entered("b"), version("c", "a", state, moved_to="load:2025:8" * (state == MOVED)))
    assert (now.state, now.disputed) == (state, ())


def test_correcting_a_ticket_corrects_its_twin_from_elsewhere():
    now = merged(entered("a"), entered("b"), version("c", "a", gross_lb="79000"))
    assert (now.values["gross_lb"], now.disputed) == ("79000", ())


@pytest.mark.parametrize("state", [WITHDRAWN, MOVED])
def test_an_entry_that_left_says_nothing_against_another_load_of_that_number(state):
    left = entered("z", gross_lb="70000", landing="L9"), version("y", "z", state, moved_to="x" * (state == MOVED))
    now = merged(*left, entered("b"))
    assert (now.values, now.state, now.disputed) == (TICKET, LIVE, ())
    now = merged(*left, entered("b"), version("c", now.heads, note="checked"))
    assert (now.values, now.disputed) == ({**TICKET, "note": "checked"}, ())


def test_withdrawing_an_import_leaves_the_same_row_from_elsewhere_but_conflicts_with_an_edit():
    assert merged(entered("a"), entered("b"), version("c", "a", WITHDRAWN)).state == LIVE
    assert merged(entered("a"), version("b", "a", WITHDRAWN), version("c", "a", landing="L2")).disputed == (STATE,)


def test_an_edit_waits_for_its_original():
    assert merged(version("b", "a", gross_lb="81000")) is None
    assert merged(entered("a"), version("c", "b", gross_lb="81000")).values == TICKET


def test_a_held_version_does_not_count_but_one_on_top_of_it_does():
    now = merged(entered("a"), version("b", "a", standing="held", gross_lb="90000"), version("c", "b", landing="L2"))
    assert now.values == {**TICKET, "landing": "L2"}
    assert merged(entered("a", standing="held"), version("b", "a", landing="L2")) is None


def test_edits_that_make_nonsense_together_are_a_conflict_between_two_sound_records():
    now = merged(entered("a"), version("b", "a", gross_lb="40000"), version("c", "a", tare_lb="45000"))
    assert set(now.disputed) == {"gross_lb", "tare_lb"}
    assert Load.checked(now.values).wet_tons > 0


def test_nonsense_from_an_altered_program_does_not_replace_a_sound_record():
    assert merged(entered("a"), version("b", "a", source="")).values == TICKET


class Copies:
    """Copies of one project that hand each other their journals."""

    def __init__(self, project, folder, count=2):
        paths = [shutil.copy(project.path, folder / f"copy {number}.biomass") for number in range(count)]
        self.all = [Project.open(path) for path in paths]
        for one in self.all:
            one.db.run("PRAGMA synchronous = OFF")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for one in self.all:
            one.close()

    def give(self, giver, taker):
        receiving.receive(taker.db, [(commit.body, commit.signature) for _, commit, _ in journal.commits(giver.db)])
        standing.settle(taker.db, taker.device.id)

    def share(self):
        for giver, taker in itertools.permutations(self.all, 2):
            self.give(giver, taker)


def loads_of(project):
    return sorted(project.find(Load, with_void=True).all(), key=lambda one: one.id)


def live_tickets(project):
    return sorted(one.record.ticket for one in project.find(Load).all())


def settle_for(project, record_id, wanted):
    with project.changing() as change:
        change.settle(record_id, next(side for side in project.merged(record_id).sides if wanted(side)))


def test_a_renumbered_ticket_that_was_also_edited_counts_once_and_settling_keeps_the_edit(project, tmp_path):
    load(project, ticket="7")
    with Copies(project, tmp_path) as copies:
        one, other = copies.all
        one.correct(ID, {"ticket": "8"}, "misread")
        other.correct(ID, {"gross_lb": 82000}, "misread")
        copies.share()
        assert (live_tickets(other), [each.id for each in other.conflicts()]) == (["8"], [ID])
        settle_for(other, ID, lambda side: side.state == MOVED)
        assert (live_tickets(other), other.conflicts(), other.report("2025")["BM_T_W"]) == (["8"], [], 26)


def test_settling_against_a_renumbering_brings_the_ticket_and_its_sample_back(project, tmp_path):
    load(project, ticket="7")
    project.add(Sample, {"date": "2025-06-10", "ticket": "7", "moisture_pct": 40})
    with Copies(project, tmp_path) as copies:
        one, other = copies.all
        one.correct(ID, {"ticket": "8"}, "misread")
        other.correct(ID, {"gross_lb": 70000}, "misread")
        copies.share()
        settle_for(one, ID, lambda side: side.state == LIVE)
        assert (live_tickets(one), one.get(Load, ID).number("dry")) == (["7"], 12)


def test_two_renumberings_of_one_ticket_are_a_conflict_that_ends_with_one_load(project, tmp_path):
    load(project, ticket="7")
    with Copies(project, tmp_path) as copies:
        one, other = copies.all
        one.correct(ID, {"ticket": "8"}, "misread")
        other.correct(ID, {"ticket": "9"}, "misread")
        copies.share()
        settle_for(one, ID, lambda side: side.version.revision.moved_to == "load:2025:9")
        assert (live_tickets(one), one.conflicts()) == (["9"], [])


def test_the_same_truck_added_on_two_computers_is_one_truck(project, tmp_path):
    with Copies(project, tmp_path) as copies:
        one, other = copies.all
        one.add(Vehicle, {"name": "Van 12", "mpg": 5})
        other.add(Vehicle, {"name": "van  12", "fuel": "diesel"})
        copies.share()
        (van,) = one.find(Vehicle, search="12").all()
        assert (van.record.mpg, van.record.fuel, van.conflict) == (5, "diesel", False)


FIELDS = st.one_of(
    st.fixed_dictionaries({"gross_lb": st.sampled_from([40000, 80000])}),
    st.fixed_dictionaries({"tare_lb": st.sampled_from([30000, 45000])}),
    st.fixed_dictionaries({"note": st.sampled_from(["", "wet", "dry"])}),
    st.fixed_dictionaries({"ticket": st.sampled_from("789")}),
)
ACTIONS = ["enter", "correct", "correct", "void", "withdraw", "restore", "settle", "give", "give"]
STEPS = st.tuples(st.integers(0, 2), st.sampled_from(ACTIONS), st.sampled_from("778"), FIELDS)


@settings(max_examples=20, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(steps=st.lists(STEPS, min_size=6, max_size=25), choice=st.integers(0, 2))
def test_any_history_comes_out_alike_everywhere_and_every_conflict_can_be_settled(project, tmp_path, steps, choice):
    def settle(one, id_):
        sides = one.merged(id_).sides
        assert len(sides) > 1
        settle_for(one, id_, lambda side: side == sides[choice % len(sides)])
        assert not one.merged(id_).disputed

    with Copies(project, tmp_path, 3) as copies:
        for who, action, ticket, fields in steps:
            one, id_ = copies.all[who], f"load:2025:{ticket}"
            if action == "give":
                copies.give(one, copies.all[who - 1])
            elif action == "settle" and one.conflicts():
                settle(one, one.conflicts()[0].id)
            with contextlib.suppress(Refused), one.changing() as change:
                if action == "enter" or not change.get(id_):
                    change.add(Load, {**TICKET, "ticket": ticket, **fields})
                elif action == "correct":
                    now = change.get(change.correct(id_, fields, "why"))
                    assert all(now.values.get(name, "") == str(value) for name, value in fields.items())
                elif action in ("void", "withdraw"):
                    change.void(id_, "why", state=VOID if action == "void" else WITHDRAWN)
                    assert change.get(id_).state != LIVE
                elif action == "restore":
                    change.restore(id_, "why")
                    assert change.get(id_).state == LIVE
        copies.share()
        first = copies.all[0]
        assert all(loads_of(one) == loads_of(first) for one in copies.all)
        assert first.report("2025")["BM_T_W"] == sum(
            Load.checked(one.values).wet_tons for one in first.find(Load).all()
        )
        for _ in range(6):
            if conflicts := first.conflicts():
                settle(first, conflicts[0].id)
        assert not first.conflicts()
        before = loads_of(first)
        derive.rebuild(first.db)
        assert loads_of(first) == before
