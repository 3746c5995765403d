"""A file that backs up a record: a photo of a paper ticket, a lab report, a burn permit."""

from biomass_desktop.records.base import Record, entry
from biomass_desktop.records.types import Blob, Count, Ref, Text


class Attachment(Record):
    KIND, TITLE = "attachment", "attachment"
    INDEXES = ("record",)

    record: str = entry(Ref(), "Record", required=True)
    name: str = entry(Text(255), "File name", required=True, minor=True)
    content: str = entry(Blob(), "Content", required=True)
    size: int = entry(Count(0, 2**31), "Size", "bytes", required=True)

    def identity(self) -> str:
        return f"{self.content}:{self.record}"
