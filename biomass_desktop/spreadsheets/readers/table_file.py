"""A file or pasted text that holds a table. Its format is told by its content, never by its name."""

import functools
from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING, Self

from biomass_desktop.errors import Refused
from biomass_desktop.spreadsheets.readers.decoding import as_utf8
from biomass_desktop.spreadsheets.readers.delimited import read_text
from biomass_desktop.spreadsheets.readers.sheet import LARGEST_FILE, Sheet, refuse_size

if TYPE_CHECKING:
    from biomass_desktop.spreadsheets.readers.workbooks import Workbook

_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class TableFile:
    """It holds the content, so that what is imported is what the preview showed."""

    def __init__(self, name: str, content: bytes) -> None:
        refuse_size(name, len(content))
        if not content.strip():
            raise Refused(f"{name} is empty.")
        self.name = name
        self._content = content

    @classmethod
    def open(cls, path: Path) -> Self:
        refuse_size(path.name, path.stat().st_size)
        with path.open("rb") as file:
            # A pipe has no size to go by.
            return cls(path.name, file.read() if path.is_file() else file.read(LARGEST_FILE + 1))

    @classmethod
    def pasted(cls, text: str) -> Self:
        return cls("Pasted text", text.encode(errors="replace"))

    @functools.cached_property
    def _workbook(self) -> "Workbook | None":
        if not self._content.startswith(_WORKBOOK_STARTS):
            return None
        from biomass_desktop.spreadsheets.readers.workbooks import Workbook

        return Workbook(self.name, self._content)

    def sheet_names(self, *, hidden_too: bool = False) -> list[str]:
        """Delimited text has one sheet, whose name is empty."""
        book = self._workbook
        return [""] if book is None else book.names if hidden_too else book.visible

    def sheet(self, name: str, encoding: str = "", known_names: Collection[str] = ()) -> Sheet:
        if self._workbook:
            return self._workbook.sheet(name)
        return read_text(self.name, *as_utf8(self.name, self._content, encoding, known_names))
