"""A commit: some revisions, with who made them, where and when. It is named by its hash and signed."""

import datetime as dt
import hashlib
import json
import operator
import re
from typing import Any, NamedTuple, Self

from biomass_desktop.database.device import Device, is_signed_by
from biomass_desktop.records.base import LIVE, Values

FORMAT = 1
MOST_REVISIONS = 1000

_SIGNED_AS = b"biomass-desktop commit "
_DEVICE = re.compile(r"[0-9a-f]{64}")

Signed = tuple[bytes, bytes]  # a commit as it travels: its body and its signature


def name_of(body: bytes) -> str:
    return hashlib.sha256(body).hexdigest()


class Revision(NamedTuple):
    """A change to one record. A commit has at most one for each record, so its hash names the revision."""

    record: str
    values: Values  # only the fields that change; "" blanks one
    replaces: tuple[str, ...] = ()  # commit hashes; none for a new record
    state: str = LIVE
    reason: str = ""
    moved_to: str = ""  # the record that takes its place, when a correction changes its identity


class Header(NamedTuple):
    project: str
    device: str
    author: str
    time: str  # by that device's clock, which decides nothing
    previous: str | None  # the commit that the device made before, in the same file
    note: str = ""
    batch: str | None = None  # shared by the commits of one large change, which take effect together
    part: int = 0  # how many commits of the batch come before this one
    more: bool = False  # another commit of the batch follows
    format: int = FORMAT


_header_fields = operator.itemgetter(*Header._fields)


def parsed(body: bytes) -> tuple[Header, tuple[Revision, ...]]:
    """A commit of a newer format has its header read, and no revisions."""
    try:
        content = _decoded(body)
        header = Header._make(_header_fields(content))
        rows = content["revisions"] if header.format <= FORMAT else ()
        return header, tuple([Revision(id_, values, tuple(replaces), *rest) for id_, values, replaces, *rest in rows])
    except (KeyError, TypeError, RecursionError) as error:
        raise ValueError("not a commit") from error


def _decoded(body: bytes) -> Any:
    import orjson

    try:
        return orjson.loads(body)
    except orjson.JSONDecodeError:
        # The first release used Python's laxer reader, and whatever it kept must stay readable.
        return json.loads(body.decode())


class Commit(NamedTuple):
    hash: str
    header: Header
    revisions: tuple[Revision, ...]
    body: bytes
    signature: bytes

    @classmethod
    def seal(cls, header: Header, revisions: tuple[Revision, ...], device: Device) -> Self:
        import orjson

        content = {**header._asdict(), "revisions": revisions}
        body = orjson.dumps(content, default=tuple)
        name = name_of(body)
        return cls(name, header, revisions, body, device.sign(_SIGNED_AS + name.encode()))

    @classmethod
    def read(cls, body: bytes, signature: bytes) -> Self:
        return cls(name_of(body), *parsed(body), body, signature)

    @property
    def time(self) -> dt.datetime:
        return dt.datetime.fromisoformat(self.header.time)

    @property
    def is_sound(self) -> bool:
        """Whether each part has the type that it should. `required_roles` looks at the values."""
        header = self.header
        texts = [header.project, header.device, header.author, header.note, header.previous or "", header.batch or ""]
        for each in self.revisions:
            texts += each.record, each.state, each.reason, each.moved_to, *each.replaces
        try:
            "".join(texts).encode()
            return (
                _DEVICE.fullmatch(header.device) is not None
                and (type(header.part), type(header.more)) == (int, bool)
                and all(type(link) in (str, type(None)) for link in (header.previous, header.batch))
                and 0 <= header.part < 2**31
                and self.time.tzinfo is not None
                and all(isinstance(each.values, dict) for each in self.revisions)
            )
        except (TypeError, ValueError):
            return False

    @property
    def is_authentic(self) -> bool:
        return is_signed_by(self.header.device, _SIGNED_AS + self.hash.encode(), self.signature)
