"""A verifier's statement. It carries its own values, so that the developer need not type them again."""

import base64
import json
from collections.abc import Sequence
from datetime import datetime
from io import BytesIO

from reportlab.platypus import Flowable

from biomass_desktop.accounting.amounts import shown
from biomass_desktop.accounting.lines import LoadLine
from biomass_desktop.errors import Refused
from biomass_desktop.printing.document import PROGRAM, Running, facts, heading, note, title
from biomass_desktop.printing.forms.shared import PROTOCOL
from biomass_desktop.printing.forms.tables import NOT_GIVEN, figure
from biomass_desktop.printing.grid import Grid, GridColumn, Row
from biomass_desktop.printing.signature_block import publish
from biomass_desktop.printing.signing.identity import Identity
from biomass_desktop.records.base import Values
from biomass_desktop.records.closing import Signing, Verification
from biomass_desktop.records.setup import Setup

_NAME = "Verification statement"
_TAG = "biomass-desktop-verification-1:"
_STATEMENT = "I reviewed the records and reports named here, and this is my opinion of them under section 8."


class _Keywords(Flowable):
    def __init__(self, text: str) -> None:
        super().__init__()
        self._text = text

    def draw(self) -> None:
        self.canv.setKeywords(self._text)


def verification_pdf(
    project_id: str,
    setup: Setup,
    values: Values,
    reports: Sequence[Signing],
    outdated: Sequence[str],
    sample: Sequence[LoadLine],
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
    carried = json.dumps({"project": project_id, "values": values}).encode()
    story = [
        _Keywords(_TAG + base64.b64encode(carried).decode()),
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
    if sample:
        story += [*heading("Tickets traced"), facts([("Seed of the sample", record.seed)]), _sample(setup, sample)]
    running = Running(_NAME, f"{record.period.name} · {definition.title}", f"{PROTOCOL} · {PROGRAM}")
    return publish(story, running, _STATEMENT, identity, datetime.now().astimezone())


def _sample(setup: Setup, sample: Sequence[LoadLine]) -> Flowable:
    def row(line: LoadLine) -> Row:
        load = line.saved.record
        names = load.ticket or "no ticket", setup.name(load.truck), setup.name(load.source)
        return [str(load.date), *names, figure(line.wet), figure(line.dry, estimated=line.estimated)]

    columns = [GridColumn(each, 2) for each in ("Date", "Ticket", "Truck", "Source")]
    return Grid(
        [*columns, *(GridColumn(each, 1.5, right=True) for each in ("Green tons", "Dry tons"))],
        map(row, sample),
        size=8.5,
    )


def read_verification(pdf: bytes) -> tuple[str, dict[str, object]]:
    """The project's id, and the values of the record."""
    from pypdf import PdfReader

    try:
        keywords = str(getattr(PdfReader(BytesIO(pdf)).metadata, "keywords", ""))
        carried = json.loads(base64.b64decode(keywords.split(_TAG)[1], validate=True))
        return str(carried["project"]), dict(carried["values"])
    except Exception as error:  # a foreign PDF makes the parser raise errors of every kind
        raise Refused("This PDF is not a verification statement that Biomass Desktop made.") from error
