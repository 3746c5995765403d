"""Checking a pack, offline. Whether it is unchanged and adds up is answered apart from who vouches for it."""

import contextlib
import io
import itertools
from collections.abc import Iterable, Iterator
from pathlib import Path

from biomass_desktop.accounting.amounts import shown
from biomass_desktop.database import blobs
from biomass_desktop.database.authorization import roster
from biomass_desktop.database.commits import Signed
from biomass_desktop.errors import Refused
from biomass_desktop.findings.finding import Finding
from biomass_desktop.printing.signing.identity import Signer, parse_fingerprints
from biomass_desktop.printing.signing.verify import verify_bytes, verify_pdf
from biomass_desktop.progress import Progress, no_progress
from biomass_desktop.project.closing import signed_form_a, signed_reports
from biomass_desktop.project.closing.findings import findings_in, whole_period_findings
from biomass_desktop.project.closing.pack import recomputing
from biomass_desktop.project.closing.pack.archive import ZipReader
from biomass_desktop.project.closing.pack.contents import WORKBOOK, PackContents, months_outside
from biomass_desktop.project.closing.pack.manifest import (
    BY_COMPUTER,
    BY_SIGNER,
    FINDINGS,
    FORM_A,
    JOURNAL,
    MANIFEST,
    README,
    Manifest,
    is_signed_by_computer,
    this_program,
)
from biomass_desktop.project.closing.pack.recomputing import CheckedReport, misprinted
from biomass_desktop.project.closing.pack.verdict import PackVerdict, listed
from biomass_desktop.project.closing.verification import keep_until
from biomass_desktop.project.project import Project
from biomass_desktop.records.base import DEVELOPER
from biomass_desktop.records.period import Period

_FOLDERS_OF_STORED = ("forms/", "signed/", "attachments/")


def check_pack(
    path: Path, copy: Path, expect: str | Iterable[str] | None = None, progress: Progress = no_progress
) -> PackVerdict:
    """`copy` becomes a project file of the pack's records. Any bytes get a verdict."""
    verdict = PackVerdict(parse_fingerprints(expect))
    try:
        with contextlib.closing(ZipReader(path)) as pack:
            _Check(pack, verdict, progress).run(copy)
    except Refused as refusal:
        verdict.altered.append(str(refusal))
    return verdict


class _Check:
    def __init__(self, pack: ZipReader, verdict: PackVerdict, progress: Progress) -> None:
        if MANIFEST not in pack.names:
            raise Refused(f"{MANIFEST} is missing, or this zip is not a verifier's pack.")
        self._pack, self._verdict, self._progress = pack, verdict, progress
        self._written = pack.read(MANIFEST)
        self._manifest = Manifest.read(self._written)
        self._period = verdict.period = Period.parse(self._manifest.period)
        self._signer: Signer | None = None  # of the manifest
        self._hashes: dict[str, str] = {}
        self._changed: list[str] = []
        self._reports: list[CheckedReport] = []

    def run(self, copy: Path) -> None:
        altered = self._verdict.altered
        altered.extend(self._files())
        altered.extend(self._signatures())
        # The records are looked at even so, if that can say which ticket was touched.
        if altered and not any(name.endswith((".csv", JOURNAL)) for name in self._changed):
            return
        recomputing.build_replica(copy, self._manifest.project, self._commits())
        with Project.open(copy) as project:
            contents = PackContents(project, self._period)
            altered.extend(self._stored(project, contents))
            for signing in () if altered else contents.reports:
                self._progress(len(self._reports), len(contents.reports))
                self._reports.append(CheckedReport(project, self._pack, signing))
                altered.extend(self._reports[-1].problems)
            altered.extend(self._derived(project, contents))
            altered.extend(() if altered else self._form_a_problems(project))
            if not altered:
                self._verdict.signed_reports = len(self._reports)
                latest = {each.signing.period: each for each in self._reports}
                standings = {each: signed_reports.report_status(project, part) for part, each in latest.items()}
                self._verdict.remarks.extend(self._remarks(project, standings))
                self._verdict.unbound.extend(self._unbound(project, standings) if self._verdict.expected else ())

    def _commits(self) -> Iterator[Signed]:
        for commit in self._pack.commits(JOURNAL):
            self._progress(0, 0)
            yield commit

    def _files(self) -> Iterator[str]:
        pack, named = self._pack, self._manifest.files
        beside = {MANIFEST, BY_COMPUTER, *([BY_SIGNER] if self._manifest.signer else [])}
        yield from (f"{name} is in the zip more than once." for name, count in pack.names.items() if count > 1)
        yield from (f"{name} was added." for name in sorted(pack.names.keys() - named.keys() - beside))
        for done, name in enumerate(named):
            self._progress(done, len(named))
            if name not in pack.names:
                yield f"{name} is missing."
                continue
            self._hashes[name] = pack.hash_of(name)
            if self._hashes[name] != named[name]:
                self._changed.append(name)
                yield f"{name} was changed."

    def _signatures(self) -> Iterator[str]:
        if not is_signed_by_computer(self._written, self._pack.read(BY_COMPUTER), self._manifest.computer):
            yield f"{MANIFEST} or {BY_COMPUTER} was changed: the signature does not fit."
        if self._manifest.signer:
            verdict = verify_bytes(self._written, self._pack.read(BY_SIGNER), self._manifest.signer)
            self._signer = verdict.signer
            if not verdict.passed:
                yield f"{MANIFEST} or {BY_SIGNER} was changed: the signature does not fit."

    def _stored(self, project: Project, contents: PackContents) -> Iterator[str]:
        stored = contents.stored()
        with project.db.transaction():
            for name, blob in stored.items():
                if name not in self._hashes:
                    yield f"{name} is missing."
                elif self._hashes[name] != blob:
                    yield f"{name} is not the file that the journal names."
                else:
                    blobs.put(project.db, self._pack.read(name))
        for name in self._hashes.keys() - stored.keys():
            if name.startswith(_FOLDERS_OF_STORED) and not _is_draft(name):
                yield f"{name} was added: the journal does not name it."

    def _derived(self, project: Project, contents: PackContents) -> Iterator[str]:
        for name in filter(_is_draft, self._hashes):
            if (form := name.removeprefix("forms/form-")[0]) in "bc":
                yield from misprinted(form, name, self._pack.read(name), project.report(self._period))
        if self._manifest.program != this_program():
            return
        others = self._hashes.keys() - {JOURNAL, README, FINDINGS, FORM_A}
        for name, right in contents.derived():
            self._progress(0, 0)
            others.discard(name)
            if name not in self._hashes:
                yield f"{name} is missing."
            elif place := _first_difference(name, self._pack.read(name), right):
                yield f"{name} differs from the journal's records {place}."
        yield from (f"{name} was added." for name in sorted(others) if not name.startswith(_FOLDERS_OF_STORED))

    def _form_a_problems(self, project: Project) -> Iterator[str]:
        signed = signed_form_a.latest(project)
        if FORM_A in self._hashes and not (signed and signed.content == self._pack.read(FORM_A)):
            yield f"{FORM_A} is not the signed Form A that the journal names."

    def _form_a(self, project: Project) -> str:
        if not (signed := signed_form_a.latest(project)):
            return "Form A: not signed."
        verdict = verify_pdf(signed.content or b"")
        if not verdict.unchanged or not verdict.signer:
            return f"Form A: its signature does not hold. {verdict.problem}"
        known = {*self._verdict.expected} or {each.signing.fingerprint for each in self._reports}
        fingerprint = verdict.signer.fingerprint
        key = "" if fingerprint in known else f", with {'another' if known else 'this'} key: {fingerprint}"
        since = " It or its sources have changed since." * signed.changed
        return f"Form A: signed by {verdict.signer.name} on {signed.date}{key}.{since}"

    def _accepted(self, project: Project, found: list[Finding], parts: Iterable[Period]) -> Iterator[str]:
        """A finding about Form A or the checklist is accepted report by report, so each is asked."""
        of_parts = (each for part in parts if part != self._period for each in whole_period_findings(project, part))
        accepted: dict[str, Finding] = {}
        for finding in (each for each in (*found, *of_parts) if each.accepted):
            accepted.setdefault(finding.rule.code, finding)
        self._verdict.accepted = len(accepted)
        self._verdict.waived = sum(each.rule.waives for each in accepted.values())
        yield f"Accepted findings: {len(accepted)}."
        for each in sorted(accepted.values(), key=lambda each: not each.rule.waives):
            headline = each.rule.headline(len(each.cases) - len(each.open))
            yield f"- {'Waived: ' * each.rule.waives}{headline} (section {each.rule.section})"

    def _remarks(self, project: Project, standings: dict[CheckedReport, signed_reports.ReportStatus]) -> Iterator[str]:
        manifest = self._manifest
        yield f"Pack for {self._period.name}, made on {manifest.made}: {project.setup.definition.title}"
        for each in self._reports:
            signing, name = each.signing, each.signer.name if each.signer else ""
            later = "" if each in standings else " A later amendment replaces it."
            yield f"{signing.label}: net {shown(signing.net)} tons CO2e, signed by {name} on {signing.date}.{later}"
            if each in standings and standings[each].changed:
                self._verdict.changed.append(signing.period.name)
                yield f"  {standings[each].sentence}"
                yield from (f"  {line}" for line in listed([cause.text for cause in standings[each].causes]))
        yield self._form_a(project)
        parts, found = [each.signing.period for each in standings], findings_in(project, self._period)
        unsigned = months_outside(project, self._period, [part for part in parts if part.first == part.last])
        self._verdict.unsigned_months = len(unsigned)
        yield f"Unsigned months: {len(unsigned)}."
        if bare := months_outside(project, self._period, parts):
            yield f"- Not signed: {', '.join(month.name for month in bare)}."
        if covered := [month.name for month in unsigned if month not in bare]:
            yield f"- Signed only as part of a longer report: {', '.join(covered)}."
        yield from self._accepted(project, found, parts)
        yield from (f"Blocking: {each.line}" for each in found if each.rule.blocks)
        if manifest.program != this_program():
            yield f"Version {manifest.program} made the pack, so the workbook and CSV files were checked by hash only."
        person = f"{self._signer.name}, and by " if self._signer else ""
        yield f"Manifest: signed by {person}{self._computer(project)}."
        signers = dict.fromkeys(filter(None, [*(each.signer for each in self._reports), self._signer]))
        yield from (f"Fingerprint: {each.fingerprint} ({each.name})" for each in signers)
        yield f"Keep until: {keep_until(project, self._period)}"

    def _computer(self, project: Project) -> str:
        computer = self._manifest.computer
        roles = roster.roles(project.db, computer)
        whose = f"belongs to the project as a {roles[0]}" if roles else "has no role in the project"
        return f"the key of computer {computer[:8]}, which {whose}"

    def _unbound(self, project: Project, standings: dict[CheckedReport, signed_reports.ReportStatus]) -> Iterator[str]:
        expected = self._verdict.expected
        for each in standings:
            if each.signing.fingerprint not in expected:
                self._verdict.other_keys = True
                yield f"{each.signing.label} is signed by another key: {each.signing.fingerprint}."
        if self._manifest.signer in expected:
            return
        # A report names the project, whose id pins its founding, and so who its developers are.
        named = {each.statement.project for each in self._reports if each.signing.fingerprint in expected}
        if project.id not in named:
            yield "Neither the manifest nor any report of this project is signed by that key."
        elif DEVELOPER not in roster.roles(project.db, self._manifest.computer):
            yield (
                f"The manifest is signed by {self._computer(project)}. So nothing ties the workbook, the CSV files and"
                " the findings to the signer, or shows that no later change was left out."
            )
        for month in months_outside(project, self._period, [each.signing.period for each in standings]):
            yield f"{month.name} has records that nobody has signed."
        for each, standing in standings.items():
            if standing.changed:
                yield f"{each.signing.period.name} has changes that were made after it was signed."


def _is_draft(name: str) -> bool:
    return name.startswith("forms/form-") and name.endswith("-draft.pdf")


def _first_difference(name: str, given: bytes, right: bytes) -> str:
    if name == WORKBOOK:
        try:
            theirs, ours = _parts(given), _parts(right)
        except Refused:
            return "(it cannot be read)"
        return next((f"in {part}" for part in sorted({*theirs, *ours}) if theirs.get(part) != ours.get(part)), "")
    pairs = itertools.zip_longest(given.splitlines(), right.splitlines(), fillvalue=b"")
    for number, (one, other) in enumerate(pairs, 1):
        if one != other:
            return f"at line {number:,}, which should be “{other.decode('utf-8-sig', 'replace')[:200]}”"
    return ""


def _parts(workbook: bytes) -> dict[str, str]:
    """The hash of each part but the one that says when the workbook was made."""
    with contextlib.closing(ZipReader(io.BytesIO(workbook))) as book:
        return {name: book.hash_of_xml(name) for name in book.names if name != "docProps/core.xml"}
