"""A comparison as a PDF, and kept with its months for the verifier."""

import datetime as dt
import hashlib
from pathlib import PurePath

from biomass_desktop.accounting.reconciling import OUTCOMES
from biomass_desktop.errors import Refused
from biomass_desktop.printing.reconciliation import reconciliation
from biomass_desktop.project import attachments
from biomass_desktop.project.project import Project
from biomass_desktop.project.reconciling.comparing import Comparison
from biomass_desktop.project.reconciling.wording import differences
from biomass_desktop.project.sync import people
from biomass_desktop.records.reconciliation import Reconciliation
from biomass_desktop.spreadsheets.readers.table_file import TableFile


def result_pdf(comparison: Comparison, file: TableFile) -> tuple[str, bytes]:
    about = [
        ("Project", comparison.project),
        ("List", comparison.list_name),
        ("Its SHA-256", hashlib.sha256(file.content).hexdigest()),
        ("Compared with", comparison.compared_with),
        ("Compared on", str(dt.date.today())),
    ]
    sums = [(OUTCOMES[outcome], *one) for outcome, one in comparison.sums.items() if one.tickets]
    pdf = reconciliation(about, comparison.verdict, comparison.notes, sums, differences(comparison))
    return attachments.safe_name(f"Reconciliation of {PurePath(file.name).stem}.pdf"), pdf


def attach(project: Project, comparison: Comparison, file: TableFile, *, with_list: bool = False) -> str:
    """The list itself is kept only if asked, as it may hold prices, and every computer of the project will have it."""
    if not people.may_write(project, Reconciliation):
        raise Refused(f"This computer belongs to the project as a {people.role(project)}, who cannot attach a result.")
    files = [result_pdf(comparison, file), *[(file.name, file.content)] * with_list]
    prepared = [attachments.prepare_content(*each) for each in files]
    values = {"period": comparison.period, "date": dt.date.today(), "list_name": file.name[:255]}
    with project.db.transaction():
        record = project.add(Reconciliation, {**values, "result": f"{comparison.compared_with}. {comparison.verdict}"})
        for each in prepared:
            attachments.attach(project, record, each)
    return record
