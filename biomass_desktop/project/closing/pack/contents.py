"""What belongs in a pack. All of it follows from the journal, so whoever checks the pack can work it out again."""

import csv
import io
from collections.abc import Collection, Iterable, Iterator, Sequence

from biomass_desktop.accounting.amounts import known
from biomass_desktop.database import journal
from biomass_desktop.database.derived import period_records
from biomass_desktop.findings.whole_period import answer_status
from biomass_desktop.project.attachments import safe_name
from biomass_desktop.project.closing import signed_reports
from biomass_desktop.project.closing.findings import answers
from biomass_desktop.project.closing.forms import stem
from biomass_desktop.project.closing.signing import pdf_names, worked_months
from biomass_desktop.project.project import Project
from biomass_desktop.project.spreadsheets import exporting
from biomass_desktop.records.attachments import Attachment
from biomass_desktop.records.base import LIVE, Record, Saved
from biomass_desktop.records.closing import CRITERIA, Eligibility, Signing, Verification
from biomass_desktop.records.period import Period
from biomass_desktop.records.reconciliation import Reconciliation
from biomass_desktop.records.registry import TABLE_KINDS, kind_of
from biomass_desktop.records.setup import SETUP_KINDS
from biomass_desktop.records.wording import STATE_WORDS, value_text
from biomass_desktop.spreadsheets.escaping import as_text

WORKBOOK = "workbook.xlsx"


def reports(project: Project, period: Period) -> list[Signing]:
    """Those signed within the period, and any longer one that alone covers one of its months."""
    every = [one.record for one in signed_reports.signings(project)]
    within = [each for each in every if signed_reports.contains(period, each.period)]
    bare = months_outside(project, period, [each.period for each in within])
    return [
        each for each in every if each in within or any(signed_reports.contains(each.period, month) for month in bare)
    ]


def months_outside(project: Project, period: Period, parts: Collection[Period]) -> list[Period]:
    """The period's worked months that lie in none of these parts."""
    return [
        each
        for each in worked_months(project, period)
        if not any(signed_reports.contains(part, each) for part in parts)
    ]


def report_files(signing: Signing) -> dict[str, str]:
    """Form B, Form C, the statement and its seal: each one's name in the pack, and its hash."""
    statement = f"signed/{stem(signing.period, signing.amendment)}"
    pdfs = {f"forms/{name}": blob for name, blob in pdf_names(signing).items()}
    return {**pdfs, f"{statement}.json": signing.statement, f"{statement}.p7s": signing.seal}


class PackContents:
    def __init__(self, project: Project, period: Period) -> None:
        self._project, self._period = project, period
        self.reports = reports(project, period)
        self._records = set(period_records.period_records(project.db, project.report(period)).all)
        for dated in TABLE_KINDS.values():
            self._records.update(one.id for one in project.find(dated, period, with_void=True).all())
        kinds: tuple[type[Record], ...] = (*SETUP_KINDS, Eligibility, Verification)
        for kind in kinds:
            self._records.update(one.id for one in project.find(kind, with_void=True).all())
        for one in project.find(Reconciliation, with_void=True).all():
            if one.record.period.first <= period.last and period.first <= one.record.period.last:
                self._records.add(one.id)
        every = project.find(Attachment, with_void=True).all()
        self._attachments = sorted((one for one in every if one.record.record in self._records), key=lambda one: one.id)

    def stored(self) -> dict[str, str]:
        """The files that the project keeps as they are: each one's name in the pack, and its hash."""
        files = {name: blob for each in self.reports for name, blob in report_files(each).items()}
        return files | {_path(one): one.record.content for one in self._attachments if one.state == LIVE}

    def derived(self) -> Iterator[tuple[str, bytes]]:
        project, period = self._project, self._period
        yield WORKBOOK, exporting.workbook(project, period)
        yield from ((f"records/{name}", table) for name, table in exporting.csv_files(project, period).items())
        yield "history.csv", _csv("record,time,author,computer,commit,standing,act,values,reason", self._history())
        yield "factors.csv", _csv("month,key,factor,value,unit,source,reason", self._factors())
        yield "eligibility.csv", _csv("section,item,standing,early_action,basis,evidence", self._eligibility())
        rows = ((one.record.record, _path(one)) for one in self._attachments if one.state == LIVE)
        yield "attachments.csv", _csv("record,file", rows)

    def _history(self) -> Iterator[Sequence[str]]:
        setup = self._project.setup
        histories = journal.histories(self._project.db, self._records.union(one.id for one in self._attachments))
        for record in sorted(histories):
            fields = kind_of(record).fields()
            for commit, header, revision, counts in histories[record]:
                act = STATE_WORDS[revision.state] or ("Corrected" if revision.values else "Restored")
                values = (f"{name}: {value_text(fields[name], text, setup)}" for name, text in revision.values.items())
                who = header.time, header.author, header.device[:8], commit[:12], counts
                what = act if revision.replaces else "Entered", "; ".join(values), revision.reason or header.note
                yield record, *who, *what

    def _factors(self) -> Iterator[Sequence[str]]:
        for month in self._project.report(self._period).active_months:
            for each in (month.hhv, *month.factors.by_key.values()):
                if (value := known(each.value)) is not None:
                    yield month.month, each.key, each.name, f"{value:f}", each.unit, each.source, each.reason

    def _eligibility(self) -> Iterator[Sequence[str]]:
        given = answers(self._project)
        for each in CRITERIA:
            saved = given[each.key].saved
            values = saved.values if saved else {}
            files = (
                _path(one) for one in self._attachments if saved and one.record.record == saved.id and one.state == LIVE
            )
            said = values.get("early_action", ""), values.get("basis", "")
            yield each.section, each.title, answer_status(given[each.key]), *said, "; ".join(files)


def _path(attachment: Saved[Attachment]) -> str:
    name = "".join(letter for letter in safe_name(attachment.record.name) if letter.isprintable())
    return f"attachments/{attachment.record.content[:16]}-{name}"


def _csv(header: str, rows: Iterable[Sequence[str]]) -> bytes:
    out = io.StringIO()
    csv.writer(out).writerows([header.split(","), *([as_text(cell) for cell in row] for row in rows)])
    return out.getvalue().encode("utf-8-sig")
