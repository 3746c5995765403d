"""A verifier's statement. It carries its own values, so that the developer need not type them again."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import NamedTuple

from reportlab.platypus import Flowable

from biomass_desktop.accounting.amounts import shown
from biomass_desktop.accounting.lines import LoadLine
from biomass_desktop.errors import Refused
from biomass_desktop.printing.carried import VERIFICATION, carried, keywords
from biomass_desktop.printing.document import PROGRAM, Keywords, Running, facts, heading, note, title
from biomass_desktop.printing.forms.shared import PROTOCOL
from biomass_desktop.printing.forms.tables import NOT_GIVEN, figure, lines, remark
from biomass_desktop.printing.grid import Grid, GridColumn, Row
from biomass_desktop.printing.signature_block import publish
from biomass_desktop.printing.signing.identity import Identity
from biomass_desktop.printing.text import CAUTION, Text, plain
from biomass_desktop.records.base import Values
from biomass_desktop.records.closing import Mark, Signing, Verification
from biomass_desktop.records.setup import Setup
from biomass_desktop.records.wording import counted

_NAME = "Verification statement"
_STATEMENT = "I reviewed the records and reports named here, and this is my opinion of them under section 8."


class TracedLoad(NamedTuple):
    line: LoadLine
    mark: Mark
    corrected: bool


def verification_pdf(
    project_id: str,
    setup: Setup,
    values: Values,
    reports: Sequence[Signing],
    outdated: Sequence[str],
    traced: Sequence[TracedLoad],
    identity: Identity,
) -> bytes:
    record, definition = Verification.read(values), setup.definition
    answers = [
        ("Date", str(record.date)),
        ("Project title", definition.title),
        ("Project developer", definition.developer),
        ("Period", record.period.name),
        ("Verifier", ", ".join(filter(None, [record.verifier, record.firm]))),
        ("Approved as a verifier by", record.approved_by),
        ("Opinion", record.opinion.capitalize()),
        ("Net verified, tons CO2e", "" if record.net_tons is None else shown(record.net_tons)),
        ("Remarks", record.remarks or "None"),
    ]
    story = [
        Keywords(keywords(VERIFICATION, {"project": project_id, "values": values})),
        title(_NAME),
        note(PROTOCOL),
        facts((label, text or NOT_GIVEN) for label, text in answers),
    ]
    if reports:
        columns = [
            GridColumn("Report", 3),
            GridColumn("Signed by", 3),
            GridColumn("On", 2),
            GridColumn("Net, tons CO2e", 2, right=True),
        ]
        rows = [[each.label, each.signer, str(each.date), shown(each.net)] for each in reports]
        story += [*heading("Signed reports"), Grid(columns, rows, size=8.5), *map(note, outdated)]
    else:
        story += [*heading("Signed reports", room=45), note("No report of this period is signed.")]
    story += [*heading("Tickets traced"), facts(_tracing(record))]
    if traced:
        story.append(_tickets(setup, sorted(traced, key=lambda each: (each.line.saved.record.date, each.mark.load))))
    running = Running(_NAME, f"{record.period.name} · {definition.title}", f"{PROTOCOL} · {PROGRAM}")
    return publish(story, running, _STATEMENT, identity, datetime.now().astimezone())


def _tracing(record: Verification) -> Iterator[tuple[str, Text]]:
    if record.seed:
        yield "Seed of the sample", record.seed
    if record.drawn:
        yield "Drawn", counted(record.drawn, "ticket")
    differing = sum(not each.agrees for each in record.marks)
    agreeing = len(record.marks) - differing
    found = f"{counted(len(record.marks), 'ticket')}. Agreeing: {agreeing:,}. Not agreeing: {differing:,}."
    yield "Traced", found if record.marks else "No ticket was marked as traced."


def _tickets(setup: Setup, traced: Sequence[TracedLoad]) -> Flowable:
    def row(line: LoadLine, mark: Mark, corrected: bool) -> Row:
        load = line.saved.record
        ticket = lines(plain(load.ticket or "no ticket"), plain("corrected", bold=True, colour=CAUTION) * corrected)
        tons = figure(line.wet), figure(line.dry, estimated=line.estimated)
        found = "Agrees" if mark.agrees else remark("Does not agree")
        return [str(load.date), ticket, setup.name(load.truck), setup.name(load.source), *tons, found, mark.note]

    columns = [GridColumn(*each) for each in (("Date", 1.5), ("Ticket", 1.4), ("Truck", 1.4), ("Source", 2))]
    columns += [GridColumn(each, 1.3, right=True) for each in ("Green tons", "Dry tons")]
    return Grid([*columns, GridColumn("Result", 1.9), GridColumn("Note", 3)], [row(*each) for each in traced], size=8.5)


def read_verification(pdf: bytes) -> tuple[str, dict[str, object]]:
    """The project's id, and the values of the record."""
    content = carried(VERIFICATION, pdf)
    if "project" not in content or not isinstance(content.get("values"), dict):
        raise Refused("This PDF is not a verification statement that Biomass Desktop made.")
    return str(content["project"]), content["values"]
