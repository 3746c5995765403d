"""A file or pasted text that holds a table. Its format is told by its content, never by its name."""

import csv
import functools
import io
import itertools
import re
from collections import Counter
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Self

from biomass_desktop.errors import Refused
from biomass_desktop.spreadsheets.readers.decoding import as_utf8
from biomass_desktop.spreadsheets.readers.quotes import with_strays_escaped
from biomass_desktop.spreadsheets.readers.sheet import LARGEST_FILE, Sheet, refuse_height, refuse_size

_SEPARATORS = "\t;|,"  # a tie goes to the one that is least likely inside a cell
_SPACE_AFTER_QUOTE = re.compile(rb'" +(?=[,;\t|\r\n]|\Z)')
if TYPE_CHECKING:
    from biomass_desktop.spreadsheets.readers.workbooks import Workbook

_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_text(name: str, content: bytes, note: str = "") -> Sheet:
    """`content` is UTF-8."""
    height = max(content.count(b"\n"), content.count(b"\r"))
    refuse_height(name, height)
    content = content.replace(b"\0", b"").rstrip(b"\x1a")
    separator = _separator(content[:100_000].decode(errors="ignore"))
    content, strays = with_strays_escaped(content, separator.encode())
    if strays:
        note = f"{note} Quotation marks that stand alone, or that would have swallowed rows, were read as text.".strip()

    def rows() -> Iterator[list[str]]:
        done = 0
        try:
            for row in _parsed(content, separator):
                done += 1
                yield row
        except csv.Error:
            # Strict reading keeps a stray quote from swallowing the rows after it, but balks at mere spaces too.
            try:
                for row in itertools.islice(_parsed(_SPACE_AFTER_QUOTE.sub(b'"', content), separator), done, None):
                    done += 1
                    yield row
            except csv.Error:
                cause = "a quotation mark opens a cell and is not properly closed, or a cell is far too long"
                raise Refused(f"{name}, row {done + 1}: {cause}.") from None

    return Sheet("", rows, height + 1, separator, note)


def _parsed(content: bytes, separator: str) -> Iterator[list[str]]:
    lines = io.TextIOWrapper(io.BytesIO(content), encoding="utf-8", newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)


def _separator(start: str) -> str:
    """The one that splits the most lines into the same number of cells."""
    if declared := re.match(r'"?sep=(.)"?\s*[\r\n]', start, re.IGNORECASE):
        return declared[1] if declared[1] in _SEPARATORS else ","
    lines = re.split(r"\r\n|\r|\n", re.sub(r'"[^"\r\n]*"', "", start))[:200]

    def evenness(separator: str) -> tuple[int, int]:
        counts = Counter(line.count(separator) for line in lines if separator in line)
        return max(((times, cells) for cells, times in counts.items()), default=(0, 0))

    return max(_SEPARATORS, key=evenness)


class TableFile:
    """It holds the content, so that what is imported is what the preview showed."""

    def __init__(self, name: str, content: bytes) -> None:
        refuse_size(name, len(content))
        if not content.strip():
            raise Refused(f"{name} is empty.")
        self.name = name
        self.content = content
        self._sheets: dict[str, Sheet] = {}  # of a workbook, as they are read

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
        if not self.content.startswith(_WORKBOOK_STARTS):
            return None
        from biomass_desktop.spreadsheets.readers.workbooks import Workbook

        return Workbook(self.name, self.content)

    @functools.cached_property
    def _markup(self) -> dict[str, Sheet] | None:
        start = self.content[:4000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
        if not start.startswith((b"<", b"MIME-Version:")):
            return None
        from biomass_desktop.spreadsheets.readers import markup

        if not markup.is_markup(start):
            return None
        content, _ = as_utf8(self.name, self.content, markup.declared_encoding(self.content), ())
        return markup.read_markup(self.name, content.decode())

    def sheet_names(self, *, hidden_too: bool = False) -> list[str]:
        """Delimited text has one sheet, whose name is empty."""
        book = self._workbook
        return list(self._markup or [""]) if book is None else book.names if hidden_too else book.visible

    def sheet(self, name: str, encoding: str = "", known_names: Collection[str] = ()) -> Sheet:
        if self._workbook:
            if name not in self._sheets:
                self._sheets[name] = self._workbook.sheet(name)
            return self._sheets[name]
        if self._markup:
            return self._markup[name]
        return read_text(self.name, *as_utf8(self.name, self.content, encoding, known_names))
