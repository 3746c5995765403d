"""The signed Form A. It is kept as an attachment of the project's definition, and carries a hash of what it says."""

import hashlib
import json
import re
from typing import NamedTuple

from biomass_desktop.database import blobs
from biomass_desktop.printing.carried import FORM_A, carried
from biomass_desktop.project.attachments import attachments_of
from biomass_desktop.project.project import Project
from biomass_desktop.records.definition import Definition
from biomass_desktop.records.setup import Setup
from biomass_desktop.records.sources import disposal_shares

_NAME = re.compile(r"form-a-signed-(\d{4}-\d\d-\d\d)\.pdf")
_OUR_SIGNATURE = b"BiomassDesktopSignature"
_NOT_SIGNED_FOR = ("approved", "approved_by", "date_order")  # the approval comes after the signature


class SignedFormA(NamedTuple):
    date: str
    signer: str  # blank if it does not say
    content: bytes | None  # None until it arrives from the computer that signed it
    changed: bool

    @property
    def sentence(self) -> str:
        signed = f"Form A was signed{f' by {self.signer}' if self.signer else ''} on {self.date}."
        if self.content is None:
            return f"{signed} Its PDF has not arrived yet. Sync that computer, and then this one."
        return f"{signed} It or its sources have changed since, so sign it again." if self.changed else signed


def attachment_name(date: object) -> str:
    return f"form-a-signed-{date}.pdf"


def blank_items(definition: Definition) -> list[str]:
    """The labels of what the form asks for and does not have."""
    energy = ("makes_electricity", "makes_heat", "makes_fuels", "other_energy")
    asked = (each for each in definition.fields().values() if each.name not in (*_NOT_SIGNED_FOR, *energy))
    blank = [each.label for each in asked if getattr(definition, each.name) in ("", None)]
    return blank if any(getattr(definition, name) for name in energy) else [*blank, "Type of energy"]


def content_hash(setup: Setup) -> str:
    """Blank fields are left out, so that a field that a later release adds changes nothing."""
    definition = {name: str(value) for name, value in vars(setup.definition).items() if name not in _NOT_SIGNED_FOR}
    sources = {
        id_: [each.name, each.owner, each.eligible, each.round_trip_miles, disposal_shares(each)]
        for id_, each in setup.sources.items()
    }
    shares = sorted((each.source, each.month, disposal_shares(each)) for each in setup.shares)
    editions = [(each.month, each.edition) for each in setup.parameters if each.edition]
    trips = [(each.owner, each.month, each.rate) for each in setup.later_rates if each.owner in sources]
    said = json.dumps([definition, sources, shares, editions, *trips], sort_keys=True, default=str)
    return hashlib.sha256(said.encode()).hexdigest()


def latest(project: Project) -> SignedFormA | None:
    """One that carries no hash counts as unchanged until the definition is corrected."""
    if not (definition := project.find(Definition).first()):
        return None
    found = []
    for one in attachments_of(project, definition.id):
        if not (named := _NAME.fullmatch(one.record.name)):
            continue
        content = blobs.get(project.db, one.record.content)
        if content is None or _OUR_SIGNATURE in content:
            values, when = carried(FORM_A, content or b""), project.history(one.id)[0].header.time
            if "content" in values:
                changed = values["content"] != content_hash(project.setup)
            else:
                later = (each for each in project.history(definition.id) if each.header.time > when)
                changed = any(each.revision.values.keys() - _NOT_SIGNED_FOR for each in later)
            order = not changed, named[1], str(values.get("time", "")), when, one.id
            found.append((order, SignedFormA(named[1], str(values.get("signer", "")), content, changed)))
    return max(found)[1] if found else None
