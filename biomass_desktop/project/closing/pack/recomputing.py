"""Working a pack's project and its signed reports out again from the commits alone."""

import contextlib
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from biomass_desktop.accounting.amounts import known, shown
from biomass_desktop.accounting.quantities import QUANTITIES
from biomass_desktop.accounting.report import Report
from biomass_desktop.database import project_file
from biomass_desktop.database.authorization.authority import Authority
from biomass_desktop.database.authorization.receiving import receive
from biomass_desktop.database.authorization.standing import settle
from biomass_desktop.database.commits import Signed
from biomass_desktop.database.derived import period_records
from biomass_desktop.database.derived.derive import deriving
from biomass_desktop.database.derived.merge import Merged
from biomass_desktop.database.derived.sums import Accounts
from biomass_desktop.errors import Refused
from biomass_desktop.printing.forms.read_back import printed_figures
from biomass_desktop.printing.signing.verify import Verdict, verify_bytes, verify_pdf
from biomass_desktop.project.closing import signed_reports
from biomass_desktop.project.closing.pack.archive import ZipReader
from biomass_desktop.project.closing.pack.contents import report_files
from biomass_desktop.project.closing.statement import Statement, same
from biomass_desktop.project.project import Project
from biomass_desktop.records.closing import Signing
from biomass_desktop.records.period import Period


def build_replica(path: Path, project_id: str, signed: Iterable[Signed]) -> None:
    with project_file.creating(path, project_id) as db:
        for number, seq in enumerate(receive(db, signed), 1):
            if seq is None:
                raise Refused(f"Commit {number} of the journal was altered: its signature does not fit.")
        if not Authority(db).foundings:
            raise Refused("The journal lacks the commit that founded this project.")
        settle(db, None)


class CheckedReport:
    """Raises a refusal if the report's files cannot be read at all."""

    def __init__(self, project: Project, pack: ZipReader, signing: Signing) -> None:
        self.signing = signing
        self._names = list(report_files(signing))
        form_b, form_c, written, seal = map(pack.read, self._names)
        self.statement = Statement.read(written)
        verdicts = verify_pdf(form_b), verify_pdf(form_c), verify_bytes(written, seal)
        self.signer = verdicts[-1].signer
        self.problems = [*self._signatures(verdicts), *self._belonging(project)]
        if not self.problems:
            report = report_of(period_records.as_revised(project.db, self.statement.revisions), signing.period)
            self.problems += self._figures(report)
            for form, name, pdf in zip("bc", self._names, (form_b, form_c), strict=False):
                self.problems += misprinted(form, name, pdf, report)

    def _signatures(self, verdicts: tuple[Verdict, ...]) -> Iterator[str]:
        for name, verdict in zip(self._names, verdicts, strict=False):
            if not verdict.unchanged:
                yield f"{name}: {verdict.problem}"
            elif not verdict.signer or verdict.signer.fingerprint != self.signing.fingerprint:
                yield f"{name} is signed by another key, not the one on record for {self.signing.label}."

    def _belonging(self, project: Project) -> Iterator[str]:
        signing, statement = self.signing, self.statement
        said = statement.period, statement.amendment, statement.form_b, statement.form_c
        if said != (str(signing.period), signing.amendment, signing.form_b, signing.form_c):
            yield f"The forms of {signing.label} are not those that were signed together with its records."
        if not same(signing.net, statement.values.get("GHG_NET")):
            yield f"The net on record for {signing.label} is not the one that was signed."
        if lacking := signed_reports.lacking(project, statement):
            revisions = statement.revisions
            records = sorted(record for record, commits in revisions.items() if not lacking.isdisjoint(commits))
            among = f", among them those of {', '.join(records[:3])}" if records else ""
            yield f"The journal lacks {len(lacking):,} of the commits that {signing.label} was signed on{among}."

    def _figures(self, report: Report) -> Iterator[str]:
        for key in self.statement.moved(report):
            figures = (
                f"{shown(self.statement.values[key], None)}, but its records give {shown(known(report[key]), None)}"
            )
            yield f"{self.signing.label}: {key} was signed as {figures}."
        if not self.statement.has_factors_of(report):
            yield f"{self.signing.label}: the factors that were signed are not those that its records give."


def misprinted(form: str, name: str, pdf: bytes, report: Report) -> Iterator[str]:
    for key, text in printed_figures(form, pdf):
        if text != (right := shown(report[key], QUANTITIES[key].places)):
            yield f"{name} prints {key} as {text or 'nothing'}, but the records give {right}."


def report_of(records: Mapping[str, Merged | None], period: Period) -> Report:
    """The period's report in a project that has these records and no others."""
    if None in records.values():
        raise Refused(f"The report of {period.name} refers to revisions that do not form a valid record.")
    with contextlib.ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory())
        db = stack.enter_context(project_file.creating(Path(folder) / "signed.biomass", ""))
        with deriving(db) as derivation:
            derivation.put(records)
        return Accounts(db).report(period)
