"""Closing a period: its drafts, signing it or its next amendment, and getting the PDFs out."""

import dataclasses
import datetime as dt
import hashlib
import itertools
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from biomass_desktop import __version__
from biomass_desktop.accounting.amounts import ZERO, known
from biomass_desktop.database import blobs
from biomass_desktop.database.derived import period_records
from biomass_desktop.errors import Refused
from biomass_desktop.files import write_whole
from biomass_desktop.findings.finding import Finding
from biomass_desktop.printing.closing import Accepted, Amendment, Closing, SignedMonth
from biomass_desktop.printing.signing.identity import Identity
from biomass_desktop.progress import Progress, no_progress
from biomass_desktop.project import attachments
from biomass_desktop.project.closing import forms, signed_form_a, signed_reports
from biomass_desktop.project.closing.findings import accept, findings_in
from biomass_desktop.project.closing.forms import Pdf
from biomass_desktop.project.closing.statement import Statement, factors_of
from biomass_desktop.project.project import Project
from biomass_desktop.project.sync import people
from biomass_desktop.records.base import plain
from biomass_desktop.records.closing import Acceptance, Signing
from biomass_desktop.records.definition import Definition
from biomass_desktop.records.period import Period

_MOST_CAUSES_PRINTED = 40


class Signed(NamedTuple):
    signing: Signing
    pdfs: tuple[Pdf, Pdf]
    is_new: bool  # false if the period was signed already and is unchanged
    waived: Sequence[Accepted] = ()


def drafts(project: Project, period: Period) -> tuple[Pdf, Pdf]:
    """What signing would print. Nothing is stored."""
    closing = _closing(project, period, findings_in(project, period), signed_reports.report_status(project, period))
    return forms.period_forms(project, period, closing=closing)


def _refuse_unless_ready(period: Period, found: Sequence[Finding], *, accepting: bool) -> None:
    def listed(some: Iterable[Finding]) -> str:
        return "".join(f"\n- {each.line}" for each in some)

    if blockers := [each for each in found if each.rule.blocks]:
        raise Refused(f"{period.name} cannot be signed until these are fixed:{listed(blockers)}")
    if not accepting and (still_open := [each for each in found if each.open]):
        way_out = "Fix them, or accept them with a reason (on the command line, --accept REASON)"
        raise Refused(f"{period.name} has open findings. {way_out}:{listed(still_open)}")


def sign(
    project: Project,
    period: Period,
    identity: Identity,
    *,
    accept_all: str = "",
    amend: str = "",
    progress: Progress = no_progress,
) -> Signed:
    """`accept_all` answers every open finding. `amend` says why an amendment is made, even of unchanged records."""
    people.require_developer(project, "sign a report")
    project.setup.require_carbon_project()
    accept_all, amend = (Acceptance.clean({"reason": text}).get("reason", "") for text in (accept_all, amend))
    # What is saved while the PDFs are being made is not in them, and shows afterwards as a change.
    with project.snapshot():
        found, standing = findings_in(project, period), signed_reports.report_status(project, period)
        stands = standing.latest if not standing.changed and not amend else None
        _refuse_unless_ready(period, found, accepting=bool(accept_all or stands))
        if standing.unreadable and not amend:
            raise Refused(standing.unreadable)
        if stands:
            return Signed(stands, signed_pdfs(project, stands), False)
        closing = _closing(project, period, found, standing, accept_all, amend)
        read = forms.sheets(project, period)
        statement = _statement(project, read, closing)

    from biomass_desktop.printing.signing.sign import sign_bytes

    when = dt.datetime.now().astimezone()
    pdfs = forms.printed(read, identity=identity, closing=closing, when=when)
    form_b, form_c = (hashlib.sha256(pdf.content).hexdigest() for pdf in pdfs)
    written = dataclasses.replace(statement, form_b=form_b, form_c=form_c).written()
    files = {"form_b": pdfs[0].content, "form_c": pdfs[1].content, "statement": written}
    files["seal"] = sign_bytes(written, identity)
    typed = {
        "period": period,
        "amendment": statement.amendment,
        "date": when.date(),
        "signer": identity.signer.name[:200],
        "fingerprint": identity.signer.fingerprint,
        "net": plain(known(read.report["GHG_NET"]) or ZERO),
    }
    progress(1, 1)  # the last moment to cancel
    with project.changing("Report signed") as change:
        accept(change, found, accept_all)
        typed.update({name: blobs.put(project.db, content) for name, content in files.items()})
        change.add(Signing, typed)
    return Signed(Signing.parse(**typed), pdfs, True, [each for each in closing.accepted if each.waives])


def _statement(project: Project, read: forms.Sheets, closing: Closing) -> Statement:
    db, report = project.db, read.report
    rests_on = period_records.period_records(db, report)
    return Statement(
        project=project.id,
        period=str(report.period),
        amendment=closing.amendment.number if closing.amendment else 0,
        program=__version__,
        form_b="",
        form_c="",
        values=report.values,
        factors=factors_of(report),
        own=period_records.revisions(db, rests_on.own),
        behind=period_records.revisions(db, rests_on.behind),
        seen=period_records.landmarks(db),
    )


def _closing(
    project: Project,
    period: Period,
    found: Sequence[Finding],
    standing: signed_reports.ReportStatus,
    accept_all: str = "",
    amend: str = "",
) -> Closing:
    accepted = []
    for finding in found:
        answered = finding.accepted
        if accept_all and finding.open:
            answered.setdefault(accept_all, []).extend(finding.open)
        rule = finding.rule
        for why, cases in answered.items():
            details = [case.detail.removesuffix(".") for case in cases]
            accepted.append(Accepted(rule.headline(len(cases)), why, rule.section, details, rule.waives, rule.code))
    amendment = None
    if standing.latest and (standing.changed or amend):
        causes = [cause.text for cause in standing.causes[:_MOST_CAUSES_PRINTED]]
        if more := len(standing.causes) - len(causes):
            causes.append(f"And {more:,} more changes, which the records' histories show.")
        amendment = Amendment(standing.latest.amendment + 1, standing.differences, causes, amend)
    months = {
        part.first: SignedMonth(signing.net, signing.amendment)
        for part, signing in signed_reports.latest_signings(project, period).items()
        if part.first == part.last
    }
    still_open = 0 if accept_all else sum(bool(each.open) for each in found)
    return Closing(accepted, amendment, people.succession(project), months, still_open=still_open)


def pdf_names(signing: Signing) -> dict[str, str]:
    """The file name of each of its PDFs, and the name that it is stored under."""
    stem = forms.stem(signing.period, signing.amendment)
    return {f"form-b-{stem}.pdf": signing.form_b, f"form-c-{stem}.pdf": signing.form_c}


def signed_pdfs(project: Project, signing: Signing) -> tuple[Pdf, Pdf]:
    form_b, form_c = (
        Pdf(name, signed_reports.stored(project, signing, blob)) for name, blob in pdf_names(signing).items()
    )
    return form_b, form_c


def worked_months(project: Project, period: Period) -> list[Period]:
    """Those that have records, or were signed."""
    done = signed_reports.latest_signings(project, period)
    months = ((Period.month(each.month), each.has_records) for each in project.report(period).months)
    return [month for month, has_records in months if has_records or month in done]


def refuse_if_empty(project: Project, period: Period) -> None:
    project.setup.require_carbon_project()
    if not worked_months(project, period) and not signed_reports.signings(project, period):
        raise Refused(f"{period.name} has no records and no signed report.")


def export(project: Project, period: Period, folder: Path, progress: Progress = no_progress) -> list[Path]:
    """Every signed report within the period, and drafts of unsigned months and of reports that have changed."""
    refuse_if_empty(project, period)
    months, reports = worked_months(project, period), signed_reports.signings(project, period)
    written = save(folder, [pdf for one in reports for pdf in signed_pdfs(project, one.record)])
    parts = dict.fromkeys([*months, *(one.record.period for one in reports)])
    for done, part in enumerate(parts):
        progress(done, len(parts))
        if signed_reports.report_status(project, part).state != "signed":
            written += save(folder, drafts(project, part))
    return sorted(written)


def save(folder: Path, pdfs: Iterable[Pdf]) -> list[Path]:
    """A draft replaces the draft before it. A signed form goes beside any other file that has its name."""
    folder.mkdir(parents=True, exist_ok=True)
    paths = []
    for name, content in pdfs:
        path = first = folder / name
        copies = itertools.count(2)
        while not name.endswith("-draft.pdf") and path.exists() and path.read_bytes() != content:
            path = first.with_stem(f"{first.stem} ({next(copies)})")
        if name.endswith("-draft.pdf") or not path.exists():
            write_whole(path, content)
        paths.append(path)
    return paths


def form_a(project: Project, identity: Identity | None = None) -> Pdf:
    """A signed one is kept, as an attachment of the project's definition."""
    definition = project.find(Definition).first()
    if identity:
        people.require_developer(project, "sign Form A")
        if not definition or definition.conflict:
            raise Refused("Form A has two versions. Settle that conflict first." if definition else "Fill in Form A.")
    with project.snapshot():
        carried = {"content": signed_form_a.content_hash(project.setup), "time": dt.datetime.now(dt.UTC).isoformat()}
        carried["signer"] = identity.signer.name[:200] if identity else ""
        pdf = forms.form_a(
            project, identity=identity, closing=Closing(successor=people.succession(project), carried=carried)
        )
    if identity and definition:
        kept = attachments.Prepared(signed_form_a.attachment_name(dt.date.today()), pdf.content)
        attachments.attach(project, definition.id, kept)
    return pdf
