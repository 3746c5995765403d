"""The journal is the truth, and the derived tables always agree with it."""

import contextlib
import itertools
import shutil
import sqlite3

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from biomass_desktop.database import journal, schema
from biomass_desktop.database.commits import MOST_REVISIONS, Commit
from biomass_desktop.database.derived import derive
from biomass_desktop.errors import Refused
from biomass_desktop.project import Project
from biomass_desktop.records.deliveries import Load, Sample
from biomass_desktop.records.fleet import Hours
from biomass_desktop.records.registry import KINDS
from tests.projects import load


def derived(project):
    tables = set(schema.derived_tables()) - {"stamps"}
    return {table: sorted(map(repr, project.db.rows(f'SELECT * FROM "{table}"'))) for table in tables}


def test_commits_are_signed_and_an_altered_one_is_not_authentic(project):
    load(project)
    *_, (_, commit, _) = journal.commits(project.db)
    assert commit.is_authentic
    assert commit.header.device == project.device.id
    assert not Commit.read(commit.body.replace(b"80000", b"90000"), commit.signature).is_authentic


@pytest.mark.parametrize("sql", ["DELETE FROM commits", "UPDATE commits SET body = x'00'"])
def test_the_journal_is_append_only(project, sql):
    with pytest.raises(sqlite3.IntegrityError, match="append-only"):
        project.db.run(sql)


def test_a_large_change_is_several_commits_of_one_batch(project):
    before = journal.last(project.db)
    with project.changing() as change:
        for _ in range(MOST_REVISIONS + 1):
            change.add(Load, {"date": "2025-06-10", "source": "Ridge", "net_lb": 2000})
    first, second = (commit for seq, commit, _ in journal.commits(project.db) if seq > before)
    assert (len(first.revisions), first.header.more, second.header.more) == (MOST_REVISIONS, True, False)
    assert first.header.batch == second.header.batch is not None


def test_a_plain_copy_of_an_open_file_has_every_record_and_no_device_key(project, tmp_path, home):
    load(project)
    copy = shutil.copy(project.path, tmp_path / "copy.biomass")
    with Project.open(copy) as opened:
        assert opened.report("2025")["BM_T_W"] == 25
    secret = (home / "device.key").read_bytes()
    assert secret not in copy.read_bytes()
    assert bytes.fromhex(secret.decode()) not in copy.read_bytes()


dates = st.sampled_from(["2025-05-31", "2025-06-01", "2025-06-02", "2025-12-31", "2026-01-01"])
tickets = st.sampled_from(["1", "2", "3"])
entries = st.one_of(
    st.tuples(
        st.just(Load),
        st.fixed_dictionaries(
            {
                "date": dates,
                "source": st.sampled_from(["Ridge", "Flat"]),
                "net_lb": st.sampled_from(["40001", "19000 kg"]),
            },
            optional={"ticket": tickets, "truck": st.just("Van 1"), "moisture_pct": st.just("33.3")},
        ),
    ),
    st.tuples(
        st.just(Sample), st.fixed_dictionaries({"date": dates, "ticket": tickets, "moisture_pct": st.integers(5, 60)})
    ),
    st.tuples(
        st.just(Hours),
        st.fixed_dictionaries(
            {"date": dates, "machine": st.just("Grinder")},
            optional={"start": st.integers(0, 5), "end": st.integers(5, 20), "filled_gallons": st.just(200)},
        ),
    ),
)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=60)
@given(
    st.lists(
        st.tuples(st.sampled_from(["add", "add", "correct", "void"]), entries, st.integers(0, 9)),
        min_size=6,
        max_size=25,
    )
)
def test_tables_kept_step_by_step_equal_tables_made_from_final_records(project, steps):
    class Undo(Exception):
        pass

    with contextlib.suppress(Undo), project.db.transaction():
        for action, (kind, typed), pick in steps:
            live = project.find(kind).all()
            with contextlib.suppress(Refused):
                if action == "add" or not live:
                    project.add(kind, typed)
                elif action == "correct":
                    project.correct(live[pick % len(live)].id, typed, "Changed")
                else:
                    project.void(live[pick % len(live)].id, "Voided")
        for search, with_void in itertools.product(("", "Ridge", "Van 1", "Flat Van", "a", "2025-06"), (False, True)):
            found = project.find(Load, search=search, with_void=with_void)
            assert found.count() == len(found.all())
        kept, values = derived(project), project.report("2025..2026").values
        with derive.deriving(project.db) as derivation:
            for table in (*KINDS, "source_sums", "trip_sums", "load_counts", "meter_sums"):
                project.db.run(f'DELETE FROM "{table}"')
            derivation.refresh(project.db.column("SELECT DISTINCT record FROM revisions"))
        assert (derived(project), project.report("2025..2026").values) == (kept, values)
        raise Undo


def test_rebuilding_from_the_journal_gives_the_same_tables(mixed):
    mixed.void("load:2025:985", "Turned away")
    before = derived(mixed)
    derive.rebuild(mixed.db)
    assert derived(mixed) == before
