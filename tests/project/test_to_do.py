"""What a project needs doing."""

import datetime as dt

from biomass_desktop.database import meta
from biomass_desktop.project import to_do
from biomass_desktop.project.backup import rotation
from biomass_desktop.project.closing import signing
from biomass_desktop.project.sync import joining, people
from biomass_desktop.records.closing import Eligibility
from biomass_desktop.records.period import Period
from tests.project.closing.conftest import ana, keys, office  # noqa: F401
from tests.projects import load
from tests.sync.computers import exchange


def titles(project, today=None):
    return [task.title for task in to_do.tasks(project, to_do.changed_since_signed(project), today)]


def test_months_and_years_are_due_once_over_and_again_when_changed(project, ana):  # noqa: F811
    def signing_tasks(today):
        return [title for title in titles(project, dt.date.fromisoformat(today)) if "signed" in title]

    june = load(project, ticket=1)
    load(project, date="2025-08-10")
    assert signing_tasks("2025-06-30") == []
    assert signing_tasks("2025-09-01") == ["June 2025 and August 2025 are not signed"]
    assert not to_do.checklist(project)[-1].done
    signing.sign(project, Period.parse("2025-06"), ana, accept_all="Checked")
    assert signing_tasks("2026-01-01") == ["August 2025 is not signed", "The year 2025 is not signed"]
    assert to_do.checklist(project) == []
    signing.sign(project, Period.parse("2025"), ana, accept_all="Checked")
    assert signing_tasks("2026-01-01") == []
    project.correct(june, {"gross_lb": 81000}, "Misread")
    assert titles(project)[0] == "June 2025 and the year 2025 have changed since signed"


def test_what_sync_leaves_is_due(office):  # noqa: F811
    project, clerk, crew = office.project, office.invite("Sam", "clerk"), office.invite("Kim", "contractor")
    ticket = load(project, ticket=1)
    exchange(office, clerk, crew)
    assert not [title for title in titles(project) if "computer" in title]
    project.correct(ticket, {"gross_lb": 78000}, "Per the mill")
    clerk.project.correct(ticket, {"gross_lb": 79000}, "Misread")
    exchange(office, clerk)
    people.remove(project, clerk.id)
    load(clerk.project, ticket=2)
    exchange(clerk, office)
    assert titles(project)[:2] == ["1 conflict to settle", "1 held change to review"]
    later = dt.date.today() + dt.timedelta(days=9)
    assert "This computer has not synced for over a week" in titles(project, later)


def test_a_silent_computer_is_named(office):  # noqa: F811
    exchange(office, crew := office.invite("Kim", "contractor"))
    heard = meta.get(office.project.db, "contacts")
    meta.put(office.project.db, "contacts", {**heard, crew.id: heard[crew.id] - 9 * 86_400})
    (task,) = (task for task in to_do.tasks(office.project, []) if "1 computer not heard from" in task.title)
    assert task.advice.startswith("Nothing from Kim (since ")


def test_paperwork_and_safety_are_due_until_done(project, tmp_path):
    assert titles(project) == [
        "7 eligibility items to answer",
        "Form A is not approved yet",
        "The records are on this computer only",
        "The recovery file is not saved",
    ]
    project.add(Eligibility, {"criterion": "location", "answer": "not met"})
    project.correct("definition:project", {"approved": "2024-12-01"}, "Filled in")
    rotation.choose_second_place(tmp_path)
    joining.save_recovery(project, tmp_path / "recovery")
    assert titles(project) == ["1 eligibility item not met", "6 eligibility items to answer"]


def test_loads_from_before_the_first_factors_say_what_to_correct(project):
    load(project, date="2024-11-03")
    task = to_do.tasks(project, [])[0]
    assert task.title == "The net of November 2024 cannot be worked out" and "only in January 2025" in task.advice


def test_form_a_is_due_again_when_its_sources_change(project, ana):  # noqa: F811
    due = "Form A has changed since signed"
    signing.form_a(project, ana)
    assert due not in titles(project)
    project.correct("source:ridge", {"round_trip_miles": 95}, "New road")
    assert due in titles(project)
    signing.form_a(project, ana)
    assert due not in titles(project)
