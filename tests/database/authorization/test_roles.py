"""Who may write what, and what becomes of a commit that had no right."""

import datetime as dt
import random

import pytest

from biomass_desktop.database import blobs, journal, project_file, writing
from biomass_desktop.database.authorization import founding, required_roles
from biomass_desktop.database.authorization.authority import Authority
from biomass_desktop.database.authorization.receiving import receive
from biomass_desktop.database.commits import Commit, Revision, name_of
from biomass_desktop.database.derived import derive
from biomass_desktop.errors import Refused
from biomass_desktop.project import Project
from biomass_desktop.project.closing.pack import recomputing
from biomass_desktop.project.sync import joining, people, syncing
from biomass_desktop.records.attachments import Attachment
from biomass_desktop.records.deliveries import Load
from biomass_desktop.records.fleet import Hours, Machine
from biomass_desktop.records.parameters import Parameters
from biomass_desktop.records.period import Period
from biomass_desktop.records.sources import Source
from biomass_desktop.sync import invitations
from biomass_desktop.sync.address import parse_place
from biomass_desktop.sync.errors import NewKey, OtherProject
from tests.projects import load
from tests.sync.computers import Computer, assert_alike, device, exchange

LOAD = {"date": "2025-06-10", "ticket": "66", "source": "source:ridge", "green_tons": "30"}
A_LOAD = Revision("load:2025:66", LOAD)
HOURS = {"date": "2025-06-10", "machine": "Grinder", "hours": 8}


def roles(computer):
    return {one.name: one.role if one.state == "active" else one.state for one in people.members(computer.project)}


def standings(computer):
    return [one.standing for one in people.held(computer.project)]


def test_each_role_writes_its_own_kinds_and_is_refused_the_rest(office, clerk):
    contractor, verifier = office.invite("Lee", "contractor"), office.invite("Val", "verifier")
    writes = {
        "hours": lambda one: one.add(Hours, HOURS),
        "machine": lambda one: one.add(Machine, {"name": f"Skidder {one.device.id[:6]}"}),
        "load": load,
        "source": lambda one: one.add(Source, {"name": f"Gulch {one.device.id[:6]}"}),
        "shares": lambda one: one.add(Source, {"name": "Draw", "open_burn_pct": 100}),
        "source changed": lambda one: one.correct("source:ridge", {"round_trip_miles": 9}, "measured"),
        "parameters": lambda one: one.add(Parameters, {"month": "2025-09", "haul_mpg": 5}),
    }

    def allowed(computer):
        for name, write in writes.items():
            try:
                write(computer.project)
                yield name
            except Refused as refusal:
                assert f"as a {people.role(computer.project)}, who cannot" in str(refusal)

    assert list(allowed(verifier)) == []
    assert list(allowed(contractor)) == ["hours", "machine"]
    assert list(allowed(clerk)) == ["hours", "machine", "load", "source"]
    assert list(allowed(office)) == list(writes)
    exchange(office, clerk, contractor, verifier)
    assert standings(office) == []
    assert_alike(office, clerk, contractor, verifier)


def test_an_attachment_takes_the_role_of_its_record(office):
    ticket = load(office.project, ticket="1")
    contractor = office.invite("Lee", "contractor")
    photo = {"name": "a.jpg", "content": blobs.put(contractor.project.db, b"photo"), "size": 5}
    contractor.project.add(Attachment, {**photo, "record": contractor.project.add(Hours, HOURS)})
    with pytest.raises(Refused, match="as a contractor"):
        contractor.project.add(Attachment, {**photo, "record": ticket})


def test_only_a_developer_invites_removes_and_rules(office, clerk, tmp_path):
    for act in (
        lambda: joining.invite(clerk.project, "Eve", "developer", tmp_path / "eve"),
        lambda: people.remove(clerk.project, office.id),
        lambda: people.rule(clerk.project, [], accept=True),
        lambda: joining.change_key(clerk.project, tmp_path / "key"),
    ):
        with pytest.raises(Refused, match="Only a developer"):
            act()


def test_a_commit_outside_its_role_is_held_until_a_developer_rules(office):
    contractor = office.invite("Lee", "contractor")
    contractor.plant(contractor.craft(A_LOAD))
    exchange(contractor, office)
    (held,) = people.held(office.project)
    assert (office.tons(), held.summary, held.records) == (0, "1 load", ("load:2025:66",))
    assert "outside the role of a contractor" in held.cause
    assert people.held(office.project, Period.month("2025-06")) == [held]
    assert people.held(office.project, Period.month("2025-07")) == []

    people.rule(office.project, [held], accept=True)
    assert (office.tons(), standings(office)) == (30, [])
    people.rule(office.project, [held], accept=False)
    assert (office.tons(), [one.commits for one in people.rejected(office.project)]) == (0, [held.commits])


def test_held_hours_bear_on_the_month_of_the_next_fill_up(office):
    office.project.add(Hours, {**HOURS, "date": "2025-08-01", "filled_gallons": 400})
    stranger = office.copy("Stranger")
    stranger.project.add(Hours, HOURS)
    office.receive(stranger.signed())
    months = [f"2025-0{month}" for month in range(5, 10)]
    assert [len(people.held(office.project, Period.month(month))) for month in months] == [0, 1, 1, 1, 0]


def test_a_clerk_cannot_promote_themselves(office, clerk):
    for act in (
        Revision("admission:1", {"device": clerk.id, "name": "Sam", "role": "developer"}),
        Revision("removal:1", {"device": office.id, "grants": office.project.id}),
        Revision("founding:1", {"recovery": clerk.id}),
        Revision("joining:1", {"key": clerk.id, "voucher": "00" * 64, "turn": "1"}),
    ):
        clerk.plant(clerk.craft(act))
    exchange(clerk, office)
    assert roles(office) == {"Dana": "developer", "Sam": "clerk"}


def test_a_forged_or_altered_commit_is_not_kept(office, clerk):
    forged = office.craft(A_LOAD, signer=clerk.project.device)
    true = clerk.craft(A_LOAD)
    altered = Commit.read(true.body.replace(b'"30"', b'"90"'), true.signature)
    clerk.plant(forged)
    clerk.plant(altered)
    clerk.sync()
    before = office.signed()
    assert "forged or altered" in office.sync().notes[0]
    assert (office.signed(), office.tons()) == (before, 0)


@pytest.mark.parametrize(
    "revision",
    [
        Revision("pellet:1", {"date": "2025-06-10"}),
        Revision("load:2025:66", {**LOAD, "colour": "brown"}),
        Revision("load:2025:66", {**LOAD, "green_tons": "NaN"}),
        Revision("load:2025:66", {**LOAD, "green_tons": "-30"}),
        Revision("load:2025:66", {**LOAD, "green_tons": 30}),
        Revision("load:2025:66", {**LOAD, "green_tons": ["30"]}),
        Revision("load:2025:66", {**LOAD, "note": ""}),
        Revision("load:2025:66", {"date": "2025-06-10"}),
        Revision("load:2025:67", LOAD),
        Revision("load:2025:66", LOAD, state="sold"),
        Revision("vehicle:van9", {"name": "Van 9", "mpg": "0"}),
        Revision("attachment:1", {}, ("a",)),
    ],
)
def test_what_this_version_could_not_have_written_never_reaches_the_tables(office, revision):
    commit = office.craft(revision)
    office.receive([(commit.body, commit.signature)])
    assert (office.tons(), standings(office)) == (0, ["newer"])
    with pytest.raises(Refused, match="cannot be accepted"):
        people.rule(office.project, people.held(office.project), accept=True)
    people.rule(office.project, people.held(office.project), accept=False)
    derive.rebuild(office.project.db)
    assert (office.tons(), standings(office)) == (0, [])


@pytest.mark.parametrize("value", [b"NaN", rb'"\ud800"'])
def test_a_commit_that_only_a_lax_reader_takes_is_kept_as_the_first_release_kept_it(office, value):
    body = office.craft(Revision("load:2025:66", {**LOAD, "note": "?"})).body.replace(b'"?"', value)
    signature = office.project.device.sign(f"biomass-desktop commit {name_of(body)}".encode())
    office.receive([(body, signature)])
    derive.rebuild(office.project.db)
    assert (office.tons(), standings(office)) == (0, ["newer"])


def test_a_first_sync_on_two_cores_drops_each_forged_commit_and_keeps_the_order_of_the_rest(office, tmp_path):
    commits = [office.craft(Revision(f"load:2025:{n}", {**LOAD, "ticket": str(n)})) for n in range(1, 651)]
    forged = {0, 199, 200, 649}
    signed = [(one.body, bytes(64) if place in forged else one.signature) for place, one in enumerate(commits)]
    with project_file.creating(tmp_path / "new.biomass", office.project.id) as db:
        numbers = receive(db, signed)
        assert {place for place, number in enumerate(numbers) if number is None} == forged
        kept = [(seq, one.hash) for seq, one in zip(numbers, commits, strict=True) if seq]
        assert [(entry.seq, entry.hash) for entry in journal.entries(db)] == kept


def test_a_newer_commit_is_relayed_and_counts_after_an_update(office, clerk, tmp_path, monkeypatch):
    third = office.invite("Kim", "clerk")
    stick = parse_place(str(tmp_path / "stick"))
    clerk.plant(commit := clerk.craft(A_LOAD, format=2))
    exchange(clerk, office)
    office.sync(stick)
    third.sync(stick)
    assert (commit.body, commit.signature) in third.signed()
    assert "Update this one" in people.attention(third.project).remarks()[0]
    assert len(people.held(third.project, Period.month("2030-01"))) == 1

    monkeypatch.setattr("biomass_desktop.database.commits.FORMAT", 2)
    monkeypatch.setattr(required_roles, "FORMAT", 2)
    monkeypatch.setattr(journal, "_read", journal._read.__wrapped__)
    derive.rebuild(third.project.db)
    with Project.open(third.project.path) as updated:
        assert updated.report("2025")["BM_T_W"] == 30


def test_a_copied_file_on_another_computer_is_provisional_until_it_gets_a_role(office):
    stranger = office.copy("Stranger")
    id_ = load(stranger.project, ticket="5")
    assert stranger.project.get(Load, id_).provisional
    assert "provisionally" in syncing.status(stranger.project).line(dt.date.today())
    exchange(office, stranger)
    assert (stranger.tons(), office.tons(), standings(stranger), standings(office)) == (
        25,
        0,
        ["provisional"],
        ["held"],
    )

    people.give_role(office.project, stranger.id, "Pat", "clerk")
    exchange(office, stranger)
    assert (office.tons(), people.role(stranger.project)) == (25, "clerk")
    assert not stranger.project.get(Load, id_).provisional
    assert_alike(office, stranger)


def test_a_backup_on_a_new_computer_shows_to_a_developer_before_it_has_entered_anything(office):
    restored = office.copy("New laptop")
    exchange(restored, office)
    assert [one.device for one in people.members(office.project) if one.state == "unknown"] == [restored.id]


def test_provisional_work_is_provisional_only_on_the_computer_that_made_it(office):
    stranger = office.copy("Stranger")
    load(stranger.project, ticket="5")
    passed_on = stranger.copy("Dana")
    passed_on.sync()
    assert (passed_on.tons(), standings(passed_on)) == (0, ["held"])


def test_the_recovery_file_restores_a_developer_from_a_backup_alone(office, tmp_path):
    recovery = office.recovery()
    assert recovery.secret.hex().encode() not in office.project.path.read_bytes()
    with pytest.raises(Refused, match="saved once"):
        office.recovery()
    for name in ("New laptop", "Newer laptop"):
        restored = office.copy(name)
        load(restored.project, ticket="5")
        joining.use(restored.project, recovery)
        assert (people.role(restored.project), standings(restored), restored.tons()) == ("developer", [], 25)


def test_a_removal_keeps_what_came_before_it_and_holds_the_rest(office, clerk):
    load(clerk.project, ticket="1")
    exchange(clerk, office)
    people.remove(office.project, clerk.id)
    load(clerk.project, ticket="2")
    clerk.project.void("load:2025:1", "out of spite")
    clerk.plant(clerk.craft(A_LOAD, previous=None, time="2020-01-01T00:00:00+00:00"))
    exchange(clerk, office)
    assert (office.tickets(), standings(office)) == (["1"], ["held"] * 3)
    assert (roles(office)["Sam"], people.role(clerk.project)) == ("removed", "")
    assert clerk.project.get(Load, "load:2025:2").provisional


def test_a_removed_computer_cannot_come_back_with_its_old_invitation(office):
    given = office.invitation("Sam", "clerk")
    office.sync()
    clerk = office.joined(given, "Sam")
    exchange(office, clerk)
    people.remove(office.project, clerk.id)
    exchange(office, clerk)
    joining.use(clerk.project, given)
    assert people.role(clerk.project) == people.role(office.joined(given, "Sam again").project) == ""


def test_a_demoted_developer_keeps_what_they_did_before(office):
    other = office.invite("Ada", "developer")
    other.project.add(Parameters, {"month": "2025-08", "haul_mpg": 5})
    exchange(other, office)
    people.give_role(office.project, other.id, "Ada", "clerk")
    other.project.add(Parameters, {"month": "2025-09", "haul_mpg": 6})
    load(other.project, ticket="1")
    exchange(other, office)
    assert [one.month for one in office.project.setup.parameters] == ["2025-01", "2025-08"]
    assert (office.tickets(), people.role(other.project)) == (["1"], "clerk")


def test_a_second_use_of_an_invitation_is_held_for_a_developer(office):
    given = office.invitation("Sam", "clerk")
    office.sync()
    first, second = office.joined(given, "Sam"), office.joined(given, "Sam's other laptop")
    load(first.project, ticket="1")
    load(second.project, ticket="2")
    exchange(first, second, office)
    assert (office.tickets(), "used before" in joining.welcome(second.project)) == (["1"], True)
    people.rule(office.project, [one for one in people.held(office.project) if not one.records], accept=True)
    exchange(office, second)
    assert (office.tickets(), people.role(second.project)) == (["1", "2"], "clerk")


def test_a_later_use_through_an_old_stick_does_not_unseat_the_first(office, tmp_path):
    given, stick = office.invitation("Sam", "clerk"), parse_place(str(tmp_path / "stick"))
    office.sync()
    office.sync(stick)
    first = office.joined(given, "Sam")
    office.sync()
    second = office.joined(given, "Finder", stick)
    second.sync(office.store)
    exchange(office, first)
    assert (people.role(first.project), people.role(second.project)) == ("clerk", "")


def test_an_invitation_works_before_its_maker_syncs_and_not_once_it_is_withdrawn(office):
    office.sync()
    assert people.role(office.joined(office.invitation("Sam", "clerk"), "Sam").project) == "clerk"
    given = office.invitation("Lee", "clerk")
    office.sync()
    (unused,) = people.open_invitations(office.project)
    people.withdraw(office.project, unused)
    office.sync()
    assert (unused.name, people.open_invitations(office.project)) == ("Lee", [])
    assert people.role(office.joined(given, "Lee").project) == ""


def test_developers_who_remove_each_other_are_both_out_until_the_recovery_file_decides(office, clerk):
    recovery, rival = office.recovery(), office.invite("Ada", "developer")
    exchange(office, rival)
    people.remove(office.project, rival.id)
    people.remove(rival.project, office.id)
    exchange(office, rival, clerk)
    assert roles(clerk) == {"Dana": "removed", "Ada": "removed", "Sam": "clerk"}
    assert people.is_contested(clerk.project)

    last = journal.last_by(rival.project.db, office.id)
    joining.use(office.project, recovery)
    # An altered program can answer by removing that role too, but it does not have the recovery file.
    rival.plant(rival.craft(Revision("removal:1", {"device": office.id, "grants": "1", "last": last})))
    exchange(office, rival, clerk)
    assert roles(clerk) == {"Dana": "developer", "Ada": "removed", "Sam": "clerk"}
    assert not people.is_contested(clerk.project)


def test_a_removed_developer_gains_nothing_by_inviting_an_ally(office):
    rival = office.invite("Ada", "developer")
    exchange(office, rival)
    people.remove(office.project, rival.id)
    ally = rival.invite("Ally", "developer")
    load(ally.project, ticket="9")
    exchange(ally, rival, office)
    assert (roles(office), office.tons()) == ({"Dana": "developer", "Ada": "removed", "Ally": "unknown"}, 0)


def test_developers_who_rule_apart_and_disagree_leave_it_held(office):
    other, stranger = office.invite("Ada", "developer"), office.copy("Stranger")
    load(stranger.project, ticket="5")
    exchange(stranger, office, other)
    people.rule(office.project, people.held(office.project), accept=True)
    people.rule(other.project, people.held(other.project), accept=False)
    exchange(office, other)
    assert (office.tons(), standings(office)) == (0, ["held"])
    assert_alike(office, other)


def test_standings_do_not_depend_on_the_order_of_arrival(office, clerk, tmp_path):
    rival = office.invite("Ada", "developer")
    for number, one in enumerate([clerk, rival, clerk, office.copy("Stranger")]):
        load(one.project, ticket=number)
        exchange(one, office)
    people.remove(office.project, clerk.id)
    people.remove(office.project, rival.id)
    people.give_role(rival.project, clerk.id, "Sam", "developer")
    load(clerk.project, ticket="8")
    exchange(clerk, rival, office)
    for seed in range(4):
        signed = office.signed()
        recomputing.build_replica(path := tmp_path / f"replica {seed}", office.project.id, signed[:1])
        late = Computer(Project.open(path, device=device("Reader")), tmp_path)
        random.Random(seed).shuffle(signed)
        for one in signed:
            late.receive([one])
        assert_alike(office, late)
    assert office.tickets() == ["0", "1", "2"]


def test_a_replica_holds_no_key_and_refuses_an_altered_journal(office, tmp_path):
    load(office.project, ticket="1")
    recomputing.build_replica(path := tmp_path / "replica", office.project.id, office.signed())
    assert founding.project_key(office.project.db).secret.encode() not in path.read_bytes()
    with Project.open(path) as copy, pytest.raises(Refused, match="no key"):
        syncing.sync(copy, office.store)
    altered = [(body.replace(b"80000", b"90000"), signature) for body, signature in office.signed()]
    with pytest.raises(Refused, match="was altered"):
        recomputing.build_replica(tmp_path / "altered", office.project.id, altered)
    with pytest.raises(Refused, match="founded"):
        recomputing.build_replica(tmp_path / "other", "0" * 32, office.signed())


def test_a_successor_keeps_the_history_and_has_no_power_over_the_old_project(office, clerk, tmp_path):
    recovery = office.recovery()
    load(clerk.project, ticket="1")
    exchange(clerk, office)
    heir, old_id = office.copy("Heir"), office.project.id
    load(heir.project, ticket="2")
    people.continue_as_successor(heir.project)
    assert (heir.tickets(), standings(heir), people.role(heir.project)) == (["1", "2"], [], "developer")
    assert old_id[:8] in people.succession(heir.project)
    assert (people.succession(office.project), len(people.members(heir.project))) == ("", 1)
    with pytest.raises(OtherProject):
        heir.sync()
    with pytest.raises(Refused, match="another project"):
        joining.use(heir.project, recovery)

    heir.store = parse_place(str(tmp_path / "new store"))
    joined = heir.invite("Kay", "clerk")
    exchange(heir, joined)
    assert_alike(heir, joined)

    # Even with each other's commits in hand, neither obeys the other.
    load(clerk.project, ticket="3")
    load(heir.project, ticket="4")
    office.receive(heir.signed())
    heir.receive(clerk.signed())
    assert (heir.tickets(), office.tickets()) == (["1", "2", "4"], ["1"])
    assert roles(office)["Sam"] == "clerk"


def test_a_new_key_shuts_out_a_removed_computer(office, clerk, tmp_path):
    staying = office.invite("Lee", "contractor")
    joining.save_recovery(office.project, recovery := tmp_path / "recovery")
    people.remove(office.project, clerk.id)
    joining.change_key(office.project, key_file := tmp_path / "key")
    load(office.project, ticket="1")
    office.sync()
    for one in (clerk, staying):
        with pytest.raises(NewKey):
            one.sync()
    joining.use(staying.project, invitations.read(key_file))
    staying.sync()
    assert (staying.tickets(), clerk.tickets()) == (["1"], [])

    with pytest.raises(Refused, match="new key"):
        office.joined(invitations.read(recovery), "New laptop")
    joining.renew_recovery(office.project, recovery)
    assert people.role(office.joined(invitations.read(recovery), "New laptop").project) == "developer"


def test_a_wrong_clock_decides_nothing_and_is_reported(office, clerk, monkeypatch):
    id_ = load(clerk.project, ticket="1")
    for year, gross, cause in ((2001, 70000, "before a change that it made"), (2090, 72000, "in the future")):
        with monkeypatch.context() as wrong:
            wrong.setattr(writing, "now", lambda year=year: dt.datetime(year, 1, 1, tzinfo=dt.UTC))
            clerk.project.correct(id_, {"gross_lb": gross}, "misread")
            clerk.sync()
        office.sync()
        (clock,) = people.wrong_clocks(office.project)
        assert (office.project.get(Load, id_).record.gross_lb, clock.name) == (gross, "Sam")
        assert cause in clock.cause
    office.project.correct(id_, {"gross_lb": 74000}, "later, by an earlier clock")
    exchange(office, clerk)
    assert clerk.project.get(Load, id_).record.gross_lb == 74000
    assert all(one.last_contact <= writing.now() for one in people.members(office.project))


def test_a_role_is_not_matched_by_part_of_another_roles_name(office, clerk):
    load(clerk.project, ticket="5")
    *_, entry = journal.entries(clerk.project.db)
    authority = Authority(clerk.project.db)
    assert authority.standing(entry) == "accepted"
    assert authority.standing(entry._replace(needs="developer head-clerk")) == "held"


@pytest.mark.parametrize("forged", [10, -10])
def test_every_signature_is_checked_when_two_threads_share_them(office, tmp_path, forged):
    with office.project.db.transaction():
        for ticket in range(1, 101):
            load(office.project, ticket=ticket)
    signed = office.signed()
    recomputing.build_replica(path := tmp_path / "replica", office.project.id, signed)
    with Project.open(path) as copy:
        assert [journal.signed_at(copy.db, entry.seq) for entry in journal.entries(copy.db)] == signed
    signed[forged] = signed[forged][0], signed[forged - 1][1]
    with pytest.raises(Refused, match=f"Commit {forged % len(signed) + 1} of the journal was altered"):
        recomputing.build_replica(tmp_path / "forged", office.project.id, signed)
