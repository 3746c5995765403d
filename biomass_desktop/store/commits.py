"""A commit: some revisions, with who made them, where and when. It is named by its hash and signed."""

import hashlib
import json
from dataclasses import dataclass
from typing import NamedTuple, Self

from biomass_desktop.records.kind import LIVE, Values
from biomass_desktop.store.device import Device, is_signed_by

FORMAT = 1
MOST_REVISIONS = 1000

_SIGNED_AS = b"biomass-desktop commit "


class Revision(NamedTuple):
    """A change to one record. A commit has at most one for each record, so its hash names the revision."""

    record: str
    values: Values  # only the fields that change; "" blanks one
    replaces: tuple[str, ...] = ()  # commit hashes; none for a new record
    state: str = LIVE
    reason: str = ""


class Header(NamedTuple):
    project: str
    device: str
    author: str
    time: str  # by that device's clock, which decides nothing
    previous: str | None  # the commit that the device made before, in the same file
    note: str = ""
    batch: str | None = None  # shared by the commits of one large change, which take effect together
    more: bool = False  # another commit of the batch follows
    format: int = FORMAT


@dataclass(frozen=True)
class Commit:
    hash: str
    header: Header
    revisions: tuple[Revision, ...]
    body: bytes
    signature: bytes

    @classmethod
    def seal(cls, header: Header, revisions: tuple[Revision, ...], device: Device) -> Self:
        content = {**header._asdict(), "revisions": revisions}
        body = json.dumps(content, separators=(",", ":"), ensure_ascii=False).encode()
        name = hashlib.sha256(body).hexdigest()
        return cls(name, header, revisions, body, device.sign(_SIGNED_AS + name.encode()))

    @classmethod
    def read(cls, body: bytes, signature: bytes) -> Self:
        """A commit of a newer format has its header read, and no revisions."""
        content = json.loads(body)
        header = Header(**{name: content[name] for name in Header._fields})
        rows = content["revisions"] if header.format <= FORMAT else ()
        revisions = tuple(Revision(id_, values, tuple(replaces), *rest) for id_, values, replaces, *rest in rows)
        return cls(hashlib.sha256(body).hexdigest(), header, revisions, body, signature)

    @property
    def is_authentic(self) -> bool:
        return is_signed_by(self.header.device, _SIGNED_AS + self.hash.encode(), self.signature)
