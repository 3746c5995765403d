"""Write the files that today's format stores, for every later release to open.

python packaging/run.py pin-format [--into FOLDER]

Run it once for a new format, just before the release. A new kind of record needs a line in `add_one_of_each`.
"""

import argparse
import datetime as dt
import json
import os
import shutil
import sys
import tempfile
from pathlib import Path

from click.testing import CliRunner

from biomass_desktop.cli import program
from biomass_desktop.database.project_file import current_format
from biomass_desktop.printing.signing.identity import create_identity
from biomass_desktop.project import Project, attachments
from biomass_desktop.project.closing import signing
from biomass_desktop.project.payments.books import Books, changing
from biomass_desktop.project.payments.statements import Statements, issue
from biomass_desktop.project.sync import joining, people, syncing
from biomass_desktop.records import assumptions
from biomass_desktop.records.closing import Eligibility, Verification
from biomass_desktop.records.deliveries import Load, Sample
from biomass_desktop.records.fuel_origin import FuelOriginSettings
from biomass_desktop.records.later_rates import LATER_RATES
from biomass_desktop.records.links import Clearance, Link, PlantFile
from biomass_desktop.records.payments import Price, TypedLine
from biomass_desktop.records.reconciliation import Reconciliation
from biomass_desktop.records.registry import KINDS
from biomass_desktop.records.sources import Shares
from biomass_desktop.records.ticket_settings import TicketSettings
from biomass_desktop.sync.parts import LARGEST_WHOLE
from tests.project.links import plants
from tests.projects import case_project
from tests.sync.computers import Computer, device, exchange

MONTHS = ("2025-11", "2025-12", "2026-01", "2026-02")
LARGE_FILE = b"x" * (LARGEST_WHOLE + 1)  # a store holds it in parts


def run(*words):
    result = CliRunner().invoke(program, [str(word) for word in words], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def add_one_of_each(project):
    with project.changing() as change:
        change.add(TicketSettings, {"place": "North gate"})
        change.add(FuelOriginSettings, {"hazard_pct": 80})
        change.add(Reconciliation, {"period": "2025-11", "date": "2025-12-02", "list_name": "a.csv", "result": "Agree"})
        change.add(Eligibility, {"criterion": "location", "answer": "met"})
        change.add(Verification, {"period": "2025-11", "date": "2026-02-10", "verifier": "Lee", "opinion": "verified"})
        change.add(assumptions.Rate, {"name": "Haul", "dollars_per_mile": 3, "haul": "yes"})
        change.add(Shares, {"source": "Cedar Ridge", "month": "2026-03", "open_burn_pct": 100})
        for kind in LATER_RATES.values():
            owner = min(project.setup.names(kind.OF.KIND))
            change.add(kind, {kind.OF.KIND: owner, "month": "2026-02", kind.FIELD: 7})
        linked = {"source": "Cedar Ridge", "month": "2027-01", "project": "0" * 32, "title": "Another project"}
        link = change.add(Link, linked | {"their_source": "source:ridge", "their_name": "Ridge", "until": "2027-02"})
        change.add(Clearance, {"project": "0" * 32, "record": link, "version": "0" * 16})
        change.void(change.add(PlantFile, {}), "It is a carbon project")
        for kind in assumptions.SAVED:
            change.add(kind, {})
        load = change.add(Load, {"date": "2025-12-05", "ticket": "A-1", "source": "Cedar Ridge", "net_lb": "21000 kg"})
        weighed = {"date": "2026-02-09", "source": "Cedar Ridge", "gross_lb": 76_000, "tare_lb": 31_000}
        change.add(
            Load,
            weighed
            | {"ticket": "B-1", "trailer": "T4", "driver": "Lu", "deduction_lb": 900}
            | {"deduction_reason": "Dirt"},
        )
        change.add(Load, weighed | {"ticket": "B-2", "rejected": "Metal", "partly_unloaded": "yes"})
        change.add(Load, weighed | {"ticket": "B-3", "source": "", "direction": "out", "material": "Ash"})
        days = {"covers_from": "2026-02-09", "covers_to": "2026-02-13"}
        change.add(Sample, {"date": "2026-02-13", "source": "Cedar Ridge", "moisture_pct": 41} | days)
    attachments.attach(project, "load:2026:b-1", attachments.prepare_content("scan.txt", LARGE_FILE))
    attachments.attach(project, load, attachments.prepare_content("ticket.txt", b"A paper ticket"))
    with changing(project) as books:
        books.add(Price, {"party": "Grinding", "item": "Chips", "price": 20, "per": "green ton", "start": "2025-11-01"})
        books.add(TypedLine, {"party": "Grinding", "date": "2025-11-03", "item": "Advance", "amount": 500})
    issue(project, Statements(Books(project)).all_open(dt.date(2025, 11, 30)))


def share(office):
    """Every change of membership, and a conflict."""
    clerk, lost = office.invite("Sam", "clerk"), office.invite("Kim", "contractor")
    exchange(office, clerk, lost)
    people.give_role(office.project, lost.id, "Kim", "clerk")
    people.remove(office.project, lost.id)
    for computer, pounds in ((office, 77_000), (clerk, 77_500)):
        computer.project.correct("load:2026:1030", {"gross_lb": pounds}, "Misread")
    exchange(office, clerk)
    clerk.project.close()
    lost.project.close()


def write_linked(into, scratch):
    """A plant's file and a project's, in whose journal the link has marked what it passed on."""
    setups = {"plant": plants.PLANT, "cedar": plants.project_setup("Cedar", "Ridge")}
    plant, cedar = (plants.opened(scratch / f"{name}.biomass", text, device("Ana")) for name, text in setups.items())
    into.mkdir()
    with plant, cedar:
        for ticket in ("1", "2"):
            plant.add(Load, {"date": "2025-06-10", "ticket": ticket, "source": "Ridge", "green_tons": 20})
        plants.link(plant, cedar, "Ridge")
        cedar.correct("load:2025:2", {"green_tons": 22}, "The project's own correction")
        plant.db.run("DELETE FROM meta WHERE key LIKE 'local.%'")  # they name folders of this computer
        plant.db.run("VACUUM")
    for project in (plant, cedar):
        shutil.copy(project.path, into)


def write(into, scratch):
    os.environ.update(BIOMASS_DESKTOP_HOME=str(scratch), BIOMASS_DESKTOP_PASSPHRASE="pinned")
    os.environ["PYTHON_KEYRING_BACKEND"] = "keyring.backends.fail.Keyring"
    file, key = case_project(scratch / "project.biomass", "mixed-quarter"), scratch / "key.p12"
    identity = create_identity(key, "Ana Peña", "pinned")
    into.mkdir(parents=True)
    with Project.open(file) as project:
        people.set_name(project, "Dana")
        add_one_of_each(project)
        run("forms", file, "--period", "2025-12", "--out", scratch / "forms", "--sign", key, "--accept", "Pinned")
        signing.form_a(project, identity)
        share(office := Computer(project, scratch))
        syncing.drop_store(project, office.store)  # the pinned files are to name no folder of this computer
        joining.invite(project, "Pat", "clerk", into / "invitation.biomass-invitation")
        joining.save_recovery(project, into / "recovery.biomass-invitation")
        office.sync()
        syncing.drop_store(project, office.store)
        project.db.run("DELETE FROM meta WHERE key = ?", f"store.{office.store.address}")
        project.db.run("VACUUM")
        counts = {name: project.find(kind, with_void=True).count() for name, kind in KINDS.items()}
    run("pack", file, "--period", "2025-12", "--out", into / "pack.zip", "--sign", key)
    reports = {month: json.loads(run("report", file, "--period", month, "--json"))["values"] for month in MONTHS}
    expected = {"fingerprint": identity.signer.fingerprint, "records": counts, "reports": reports}
    expected["statement"] = json.loads(run("statement", file, "--payee", "Grinding", "--number", 1, "--json"))
    (into / "expected.json").write_text(json.dumps(expected, indent=1) + "\n", "utf-8")
    shutil.copy(file, into)
    shutil.copy(next(scratch.glob("forms/form-c*.pdf")), into / "form-c.pdf")
    shutil.copytree(scratch / "store", into / "store")
    write_linked(into / "linked", scratch)


def main():
    parser = argparse.ArgumentParser(description="Write the files that today's format stores.")
    parser.add_argument("--into", type=Path, default=Path(__file__).with_name(str(current_format())))
    if (into := parser.parse_args().into).exists():
        sys.exit(f"{into} exists already. The files of a released format are never made again.")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        write(into, Path(scratch))


if __name__ == "__main__":
    main()
