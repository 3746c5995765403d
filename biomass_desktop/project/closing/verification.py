"""A verifier's work: the sample to trace, and the opinion, kept in the project or handed back as a signed PDF."""

import datetime as dt
import hashlib
import heapq
import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from biomass_desktop.accounting.lines import LoadLine
from biomass_desktop.database.derived import queries
from biomass_desktop.errors import Refused
from biomass_desktop.findings import dates
from biomass_desktop.printing.signing.identity import Identity, Signer
from biomass_desktop.project import attachments
from biomass_desktop.project.change import Typed
from biomass_desktop.project.closing import forms, signed_reports
from biomass_desktop.project.closing.forms import Pdf
from biomass_desktop.project.lines import load_lines
from biomass_desktop.project.project import Project
from biomass_desktop.project.scale_house.corrections import was_changed
from biomass_desktop.records.base import Saved
from biomass_desktop.records.closing import Verification
from biomass_desktop.records.deliveries import Load
from biomass_desktop.records.period import Period
from biomass_desktop.records.wording import counted

_LEAST = 10


def usual_size(population: int) -> int:
    """The square root of the population, but at least ten."""
    return min(population, max(_LEAST, math.ceil(math.sqrt(population))))


def draw(ids: Iterable[str], size: int, seed: str) -> list[str]:
    """A larger sample with the same seed starts with the smaller one."""
    return heapq.nsmallest(size, ids, key=lambda id_: hashlib.sha256(f"{seed} {id_}".encode()).digest())


class HandedBack(NamedTuple):
    values: Mapping[str, str]
    signer: Signer
    pdf: attachments.Prepared


def population(project: Project, period: Period) -> list[str]:
    """The ids of the period's eligible loads."""
    setup = project.setup
    return [
        id_
        for month in period.months
        for id_, source in queries.load_sources(project.db, Period.month(month)).items()
        if setup.is_credited(source, month)
    ]


def sample(project: Project, period: Period, size: int, seed: str) -> list[LoadLine]:
    return _lines(project, draw(population(project, period), size, seed))


def _lines(project: Project, ids: Sequence[str]) -> list[LoadLine]:
    loads = {one.id: one for one in project.find(Load, ids=tuple(ids)).all()} if ids else {}
    return load_lines(project, (loads[id_] for id_ in ids))


def verifications(project: Project) -> list[Saved[Verification]]:
    return project.find(Verification, descending=True).all()


def keep_until(project: Project, period: Period) -> dt.date:
    """A signed form is itself information that was generated, so the ten years run from the latest of them."""
    reports = (one.record.date for one in signed_reports.signings(project) if _overlap(period, one.record.period))
    verified = (one.record.date for one in verifications(project) if _overlap(period, one.record.period))
    return dates.keep_until(max([period.last_day, *reports]), verified)


def _overlap(one: Period, other: Period) -> bool:
    return one.first <= other.last and other.first <= one.last


def is_current(project: Project, verification: Verification) -> bool:
    """Whether the signed reports of its period are still those that the verifier saw, and are unchanged."""
    latest = signed_reports.latest_signings(project, verification.period)
    seen = {each.statement for each in latest.values()} == set(verification.reports.split())
    return seen and not any(signed_reports.report_status(project, part).changed for part in latest)


def outdated(project: Project, period: Period) -> list[str]:
    """A sentence for each signed report within the period whose records have changed since."""
    standings = (
        signed_reports.report_status(project, part) for part in signed_reports.latest_signings(project, period)
    )
    return [standing.sentence for standing in standings if standing.changed]


def completed(project: Project, typed: Typed) -> dict[str, str]:
    """What the verifier typed, checked, and tied to the signed reports that the project now has."""
    values = Verification.clean(typed)
    record = Verification.checked(values)
    if stray := {each.load for each in record.marks}.difference(population(project, record.period)):
        raise record.error("period", f"{counted(len(stray), 'traced ticket')} would be outside {record.period.name}.")
    seen = " ".join(each.statement for each in signed_reports.latest_signings(project, record.period).values())
    # Only a ticket that was marked counts as traced.
    if not record.marks:
        values.pop("drawn", None)
    return {**values, **Verification.clean({"reports": seen, "traced": len(record.marks) if record.seed else None})}


def statement(project: Project, typed: Typed, identity: Identity) -> Pdf:
    """The opinion as a signed PDF, for a verifier who has only the pack."""
    from biomass_desktop.printing.verification import TracedLoad, verification_pdf

    values = completed(project, typed)
    record = Verification.read(values)
    reports = list(signed_reports.latest_signings(project, record.period).values())
    lines = _lines(project, [each.load for each in record.marks])
    loads = [
        TracedLoad(line, mark, was_changed(project, mark.load)) for line, mark in zip(lines, record.marks, strict=True)
    ]
    content = verification_pdf(
        project.id, project.setup, values, reports, outdated(project, record.period), loads, identity
    )
    return Pdf(f"verification-{forms.stem(record.period)}.pdf", content)


def read_statement(project: Project, path: Path) -> HandedBack:
    from biomass_desktop.printing.signing.verify import verify_pdf
    from biomass_desktop.printing.verification import read_verification

    pdf = attachments.prepare(path)
    verdict = verify_pdf(pdf.content)
    if not verdict.unchanged or not verdict.signer:
        raise Refused(f"{path.name} was not recorded. {verdict.problem}")
    project_id, typed = read_verification(pdf.content[: verdict.signed_length])
    if project_id != project.id:
        raise Refused(f"{path.name} is the verification of another project.")
    values = Verification.clean({**typed, "fingerprint": verdict.signer.fingerprint})
    Verification.checked(values)
    return HandedBack(values, verdict.signer, pdf)


def record_statement(project: Project, handed_back: HandedBack) -> str:
    """The PDF is kept with it."""
    key = hashlib.sha256(handed_back.pdf.content).hexdigest()[:24]
    with project.db.transaction():
        with project.changing("Handed back by the verifier") as change:
            record_id = change.add(Verification, handed_back.values, key=key)
        if not attachments.attachments_of(project, record_id):
            attachments.attach(project, record_id, handed_back.pdf)
    return record_id
