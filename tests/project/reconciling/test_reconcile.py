import json
import zipfile
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from biomass_desktop.accounting.reconciling import Entry, pairs
from biomass_desktop.records.deliveries import Load
from biomass_desktop.records.fleet import Vehicle
from tests.projects import CASES, case_project, load


@pytest.fixture
def reconcile(run, project, tmp_path):
    def compare(text, *more):
        (table := tmp_path / "list.csv").write_text(text, "utf-8")
        return json.loads(run("reconcile", project.path, table, "--json", *more).stdout)

    return compare


def found(result):
    return [
        ((one["here"] or one["there"])["ticket"], "+".join(one["differs"]), round(one["green_at_stake"], 2))
        for one in result["differences"]
    ]


@pytest.mark.parametrize("case", ["foresthill-2008", "mixed-quarter", "plant-quarter"])
def test_a_project_agrees_with_the_table_that_it_came_from_and_is_not_touched(run, tmp_path, case):
    file = case_project(tmp_path / "case.biomass", case)
    before = file.read_bytes()
    result = json.loads(run("reconcile", file, CASES / case / "loads.csv", "--json").stdout)
    assert result["differences"] == [] and result["there"]["green_tons"] == result["here"]["green_tons"] > 0
    assert file.read_bytes() == before


def test_every_kind_of_difference(project, reconcile):
    for ticket in range(1, 7):
        load(
            project, ticket=f"00{ticket}", date=f"2025-06-{ticket + 9}", moisture_pct=40, gross_lb=80000 + 200 * ticket
        )
    project.void(load(project, ticket="8"), "Spoiled")
    result = reconcile(
        "Ticket,Date,Net lb,Moisture\n1,2025-06-10,50200,40\n2,2025-06-11,52400,40\n3,2025-06-12,50600,45\n"
        "4,2025-07-13,50800,40\n6,2025-06-15,51200,40\n6,2025-06-15,51200,40\n7,2025-06-15,40000,50\n"
        "8,2025-06-10,30000,50\n"
    )
    assert found(result) == [
        ("8", "only_there", 15),
        ("6", "only_there", 25.6),
        ("7", "only_there", 20),
        ("005", "only_here", -25.5),
        ("002", "weight", 1),
        ("003", "moisture", 0),
        ("004", "date", 0),
    ]
    assert [one["detail"] for one in result["differences"][:2]] == ["void in the project", "on the list 2 times"]
    assert result["outcomes"]["moisture"]["dry_at_stake"] == pytest.approx(-25.3 * 0.05)
    assert (result["from"], result["to"]) == ("2025-06-10", "2025-06-15")
    assert "1 ticket of 25.40 green tons in another month" in " ".join(result["notes"])
    stake = sum(one["green_at_stake"] for one in result["outcomes"].values())
    assert stake == pytest.approx(result["there"]["green_tons"] - result["here"]["green_tons"])


def test_without_numbers_it_matches_by_day_truck_and_weight(project, reconcile):
    project.add(Vehicle, {"name": "Van 2", "plate": "7ABC123"})
    for ticket, (truck, day, net) in enumerate([(1, 10, 40000), (1, 10, 44000), (2, 10, 44000), (2, 12, 46000)], 1):
        load(project, ticket=ticket, truck=f"Van {truck}", date=f"2025-06-{day}", net_lb=net)
    rows = "2025-06-10,7abc-123,44000\n2025-06-10,Van 1,44400\n2025-06-10,Their 9,40000\n2025-06-13,Van 2,46000\n"
    assert found(reconcile(f"Date,Truck,Net lb\n{rows}")) == [("2", "weight", 0.2), ("4", "date", 0)]


def test_another_book_of_numbers_is_no_missing_load(project, reconcile):
    load(project, ticket="1", net_lb=40000)
    load(project, ticket="2", net_lb=44000, date="2025-06-11")
    result = reconcile("Ticket,Date,Net lb\n2,2025-06-10,40000\n3,2025-06-11,44000\n")
    assert found(result) == [("1", "ticket", 0), ("2", "ticket", 0)]


def test_rounding_is_no_difference_but_one_step_of_the_scale_is(project, reconcile):
    load(project, ticket="1", net_lb=47260, moisture_pct="41.4")
    assert reconcile("Ticket,Date,Tons,Moisture\n1,2025-06-10,23.6,41\n")["agrees"]
    assert reconcile("Ticket,Date,Net kg,BDT\n1,2025-06-10,21437,13.85\n")["agrees"]
    assert found(reconcile("Ticket,Date,Tons\n1,2025-06-10,23.64\n")) == [("1", "weight", 0.01)]
    assert found(reconcile("Ticket,Date,Tons,Moisture\n1,2025-06-10,23.63,41.2\n")) == [("1", "moisture", 0)]


def test_tickets_are_compared_with_a_daily_total(project, reconcile):
    load(project, green_tons=45, loads=2)
    load(project, green_tons=66, loads=3, date="2025-06-11")
    result = reconcile("Ticket,Date,Tons\n1,2025-06-10,22.10\n2,2025-06-10,22.90\n3,2025-06-11,21\n4,2025-06-11,23\n")
    assert found(result) == [("", "weight", -22)]
    assert result["differences"][0]["detail"] == "2 loads on the list, 3 here"
    assert found(reconcile("Date,Loads,Tons\n2025-06-10,3,45\n")) == [("", "weight", 0)]


def test_an_untidy_list_in_the_plants_own_words(project, reconcile):
    load(project, ticket="000981", truck="Van 1", net_lb="22000 kg", moisture_pct=40)
    load(project, ticket="000982", net_lb="20500 kg", date="2025-06-13")
    result = reconcile(
        "Fuel receipts, June\n\nTkt;Delivered;Vendor;Rig;Net (kg);MC %\n981.0;06/10/2025;ACME;T-77;22000;40\n"
        "982;06/13/2025;ACME;T-78;20500;50\nTotal;;;;42500;\n"
    )
    assert [one["detail"] for one in result["differences"]] == ["moisture 50.0% on the list, estimated at 40.0% here"]


def test_deductions_and_rejections_are_named(project, reconcile):
    load(project, ticket="1", deduction_lb=2000)
    load(project, ticket="2", rejected="Rocks", tare_lb="")
    load(project, ticket="3", rejected="Rocks", tare_lb="")
    result = reconcile("Ticket,Date,Net lb\n1,2025-06-10,50000\n2,2025-06-10,50000\n")
    assert found(result) == [("1", "weight", 1), ("2", "weight", 25)]
    assert [one["detail"] for one in result["differences"]] == ["1.00 tons deducted here", "rejected here"]


def test_whose_list_it_is_and_which_days(run, project, reconcile, tmp_path):
    project.correct("vehicle:van1", {"hauler": "Hill Haul"}, "Known now")
    load(project, ticket="1", truck="Van 1")
    load(project, ticket="2")
    load(project, ticket="3", truck="Van 1", date="2025-06-30")
    table = "Ticket,Date,Net lb\n1,2025-06-10,50000\n"
    assert found(reconcile(table)) == [("2", "only_here", -25)]
    own = reconcile(table, "--hauler", "hill haul")
    assert own["agrees"] and own["not_compared"] == {"there": 0, "here": 1}
    assert found(reconcile(table + "2,2025-06-10,50000\n", "--hauler", "Hill Haul")) == [("2", "truck", 0)]
    whole = reconcile(table + "9,2025-07-20,50000\n", "--hauler", "Hill Haul", "--period", "2025-06")
    assert found(whole) == [("3", "only_here", -25)] and whole["not_compared"] == {"there": 1, "here": 0}
    assert "It has: Hill Haul" in run("reconcile", project.path, tmp_path / "list.csv", "--hauler", "X", code=1).output


def test_agreement_is_not_claimed_for_what_was_not_compared(run, project, reconcile, tmp_path):
    load(project, ticket="1", date="2025-06-09")
    load(project, ticket="2")
    reconcile("Ticket,Date,Net lb,Status\n1,2025-06-09,50000,VOID\n2,2025-06-10,50000,\n")
    said = run("reconcile", project.path, tmp_path / "list.csv").output
    assert "These agree. Not compared: 1 more load of the project in June 2025." in said
    refusal = run("reconcile", project.path, tmp_path / "list.csv", "--period", "2025-09", code=1).output
    assert "has no loads in September 2025" in refusal


def test_loads_across_midnight_at_both_ends_of_the_month_hide_no_load(project, reconcile):
    for ticket, date in enumerate(["05-31", "06-03", "06-10", "06-28", "06-30"], 1):
        load(project, ticket=ticket, date=f"2025-{date}", net_lb=38000 + 2000 * ticket)
    result = reconcile("Ticket,Date,Net lb\n1,2025-06-01,40000\n3,2025-06-10,44000\n5,2025-07-01,48000\n")
    assert found(result) == [("2", "only_here", -21), ("4", "only_here", -23), ("1", "date", 0), ("5", "date", 0)]
    assert (result["from"], result["to"]) == ("2025-06-01", "2025-06-30")
    assert "June 2025 has 42.00 green tons on the list and 90.00 here" in result["notes"][0]


def test_a_load_under_another_source_or_truck_does_not_agree(project, reconcile):
    project.correct("source:ridge", {"supplier": "Muñoz"}, "Known now")
    project.add(Vehicle, {"name": "Van 2"})
    listed = ["Flat,Van 1", "Ridge,Van 2", "MUÑOZ,Van 1", "Vendor 12,Rig 7"]
    for ticket in range(1, 5):
        load(project, ticket=ticket, truck="Van 1")
    load(project, ticket=5, source="Flat", truck="Van 1", trailer="Van 2")
    rows = "".join(f"{at},2025-06-10,50000,{names}\n" for at, names in enumerate([*listed, "MUÑOZ,Van 2"], 1))
    result = reconcile(f"Ticket,Date,Net lb,Source,Truck\n{rows}")
    assert [(one["differs"], one["detail"]) for one in result["differences"]] == [
        (["source"], "source Flat on the list, Ridge here"),
        (["source"], "source MUÑOZ on the list, Flat here"),
        (["truck"], "truck Van 2 on the list, Van 1 here"),
    ]
    assert "The project has 2 tickets of 50.00 green tons under another source." in result["notes"]


def test_equal_weights_of_two_sources_are_not_crossed(project, reconcile):
    load(project, ticket="1")
    load(project, ticket="2", source="Flat")
    assert reconcile("Date,Source,Net lb\n2025-06-10,Flat,50000\n2025-06-10,Ridge,50000\n")["agrees"]


@pytest.mark.parametrize("prefix", ["T-10", "880"])
def test_a_list_with_its_own_numbers_shows_only_what_differs(project, reconcile, prefix):
    for ticket in range(1, 4):
        load(project, ticket=f"10{ticket}", net_lb=40000 + 2000 * ticket)
    rows = "".join(f"{prefix}{at},2025-06-10,{net}\n" for at, net in enumerate([42000, 44200, 46000], 1))
    result = reconcile(f"Ticket,Date,Net lb\n{rows}")
    assert found(result) == [("102", "weight", 0.1)] and "in its own way" in result["notes"][0]


def test_swapped_digits_and_weights_that_cancel(project, reconcile):
    load(project, ticket="1014")
    load(project, ticket="1015")
    result = reconcile("Ticket,Date,Net lb\n1041,2025-06-10,54000\n1015,2025-06-10,46000\n")
    assert sorted(found(result)) == [("1014", "weight+ticket", 2), ("1015", "weight", -2)]
    assert "2.00 green tons more, and 2.00 less" in result["notes"][0]


def test_a_daily_total_need_not_count_its_loads(project, reconcile):
    load(project, ticket="1")
    load(project, ticket="2")
    assert reconcile("Date,Tons\n2025-06-10,50\n")["agrees"]
    assert found(reconcile("Date,Tons\n2025-06-10,75\n")) == [("", "weight", 25)]


def test_the_weight_of_ash_is_compared_too(project, reconcile):
    ash = {"direction": "out", "material": "Ash", "destination": "Farm", "net_lb": 30000}
    project.add(Load, {"date": "2025-06-10", "ticket": "1", **ash})
    table = "Ticket,Date,Tons,In/Out,Source\n1,2025-06-10,%s,Out,Farm\n"
    assert reconcile(table % 15)["agrees"]
    assert reconcile(table % 19)["differences"][0]["detail"] == (
        "19.00 tons outbound on the list; 15.00 tons outbound here"
    )


def test_a_row_that_cannot_be_read_is_never_dropped_silently(run, project, reconcile, tmp_path):
    load(project, ticket="1")
    text = "Ticket,Date,Net lb\n1,2025-06-10,50000\n2,2025-06-10,heavy\n"
    assert "row 3" in reconcile(text, "--leave-out", "3")["notes"][0]
    refusal = run("reconcile", project.path, tmp_path / "list.csv", code=1).output
    assert "Row 3" in refusal and "--leave-out 3" in refusal


def test_the_result_goes_with_its_month_into_the_pack(run, mixed, tmp_path):
    (table := tmp_path / "plant.csv").write_text("Ticket,Date,Net lb,Paid\n1,2025-12-10,50000,$900\n", "utf-8")
    key = tmp_path / "key.p12"
    run("signer", "new", "--name", "Dana", "--out", key)
    run("forms", mixed.path, "--period", "2025-12", "--out", tmp_path / "forms", "--sign", key, "--accept", "Test")

    def packed(period):
        remarks = run("pack", mixed.path, "--period", period, "--out", out := tmp_path / f"{period}.zip").output
        assert "has changed" not in remarks
        with zipfile.ZipFile(out) as pack:
            return sorted(name.partition("-")[2] for name in pack.namelist() if name.startswith("attachments/"))

    assert "Attached to December 2025" in run("reconcile", mixed.path, table, "--attach", "--out", tmp_path).output
    assert (tmp_path / "Reconciliation of plant.pdf").read_bytes().startswith(b"%PDF")
    assert (packed("2025-12"), packed("2025-11")) == (["Reconciliation of plant.pdf"], [])
    run("reconcile", mixed.path, table, "--attach-list")
    assert "plant.csv" in packed("2025-12")
    run("verify", tmp_path / "2025-12.zip")


def entry(ticket, day, truck, tons, vans):
    values = {"date": f"2025-06-1{day}", "ticket": ticket, "truck": truck, "green_tons": tons, "loads": vans}
    return Entry(Load.read({name: text for name, text in values.items() if text}), None)


LISTS = st.lists(
    st.builds(entry, *map(st.sampled_from, (["", *"123"], "015", ["", *"ab"], ["20", "21.5"], ["", "", "2"]))),
    max_size=8,
)


@given(LISTS, LISTS)
def test_every_entry_is_in_one_pair_and_no_ton_is_lost(theirs, ours):
    made = pairs(theirs, ours)
    assert sorted(id(one) for pair in made for one in (*pair.there, *pair.here)) == sorted(map(id, theirs + ours))
    assert all(pair.differences or pair.green_at_stake == Decimal(0) for pair in made)
    copies = [Entry(one.load, None) for one in reversed(theirs)]
    assert [pair for pair in pairs(theirs, copies) if pair.differences] == []
