"""Which encoding a text file is in."""

import codecs
import contextlib
import re
from collections.abc import Collection

from biomass_desktop.errors import Refused
from biomass_desktop.records.parsing import name_key, parse_text, quoted
from biomass_desktop.spreadsheets.choices import Question, Unsettled

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = {
    "cp1252": "Western European",
    "mac-roman": "Western European, Mac",
    "cp850": "Western European, DOS",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "gbk": "Simplified Chinese",
    "big5": "Traditional Chinese",
    "cp932": "Japanese",
    "cp949": "Korean",
}
_CELL_ENDS = re.compile(r'[,;\t"\r\n]')
# Western text has its accents one or two at a time, and no signs in the middle of a word.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f\xa0]{3}|[A-Za-z][^\x00-\x7fÀ-ÖØ-öø-ÿŒœŠšŽž’\xa0][a-z]")
_SAMPLE = 200_000  # bytes


def as_utf8(name: str, content: bytes, encoding: str, known_names: Collection[str]) -> tuple[bytes, str]:
    """The text in UTF-8, and a note if its encoding had to be inferred."""
    marked = next((each for mark, each in _MARKS if content.startswith(mark)), "")
    if encoding := marked or encoding or _unmarked_utf16(content):
        return _decoded(name, content, encoding).removeprefix("\ufeff").encode(errors="replace"), ""
    content = content.removeprefix(codecs.BOM_UTF8)
    if re.search(rb"[\x01-\x08]", content[:2000]):
        raise Refused(f"{name} is not a table. Import takes CSV, TSV, xlsx, xls and ods files.")
    try:
        if not content.isascii():
            content.decode()
    except UnicodeDecodeError as error:
        return _from_code_page(name, content, error.start, {name_key(each) for each in known_names})
    return content, ""


def _unmarked_utf16(content: bytes) -> str:
    start = content[:400]
    even, odd = start[::2].count(0), start[1::2].count(0)
    return "" if max(even, odd) <= len(start) / 4 or min(even, odd) > 4 else "utf-16-be" if even > odd else "utf-16-le"


def _decoded(name: str, content: bytes, encoding: str) -> str:
    try:
        return content.decode(encoding)
    except LookupError:
        raise Refused(f"{quoted(encoding)} is not an encoding. Some are: utf-8, {', '.join(_CODE_PAGES)}.") from None
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise Refused(f"{name}, line {line}: the text is not in the encoding {encoding}.") from None


def _from_code_page(name: str, content: bytes, first: int, known: set[str]) -> tuple[bytes, str]:
    """A code page is taken if it spells the project's own names, or if the text is plainly Western."""
    start = max(content.rfind(b"\n", 0, first), content.rfind(b"\r", 0, first)) + 1
    sample = b"\n".join(content[start : start + _SAMPLE].splitlines()[:1000])
    cells: dict[str, list[str]] = {}
    for page in _CODE_PAGES:
        with contextlib.suppress(UnicodeError):
            cells[page] = [cell for cell in _CELL_ENDS.split(sample.decode(page)) if not cell.isascii()]
    escaped = content.decode(errors="surrogateescape")
    strays = re.compile("[\udc80-\udcff]+")
    # A few bytes of another encoding among sound UTF-8 are left by editing a file in two programs.
    if len(strays.findall(escaped)) < len(re.findall("[\xa0-\u017f\u2010-\u2026]", escaped)):
        text = strays.sub(lambda run: run[0].encode(errors="surrogateescape").decode("cp1252", "replace"), escaped)
        line = content.count(b"\n", 0, first) + 1
        if "\ufffd" not in text:
            return text.encode(), f"The text is UTF-8, except for a letter in line {line} that was read as cp1252."
    spelled = {page: sum(name_key(cell) in known for cell in found) for page, found in cells.items()}
    page = max(spelled, key=spelled.__getitem__)
    if spelled[page] and not all(name_key(cell).isascii() for cell in cells[page]):
        return _decoded(name, content, page).encode(), ""
    if "cp1252" in cells and not any(map(_NOT_WESTERN.search, cells["cp1252"])):
        example = quoted(parse_text(cells["cp1252"][0]))
        note = f"The text is not UTF-8, and was read as Western European (cp1252), as in {example}."
        return _decoded(name, content, "cp1252").encode(), note
    raise Unsettled(_which(name, content.count(b"\n", 0, first) + 1, sample, cells))


def _which(name: str, line: int, sample: bytes, cells: dict[str, list[str]]) -> Question:
    import charset_normalizer

    best = charset_normalizer.from_bytes(sample, cp_isolation=list(cells)).best()
    likely = codecs.lookup(best.encoding).name if best else ""
    pages = sorted((page for page in cells if cells[page]), key=lambda page: codecs.lookup(page).name != likely)
    options = tuple((page, f"{_CODE_PAGES[page]}: {quoted(parse_text(cells[page][0]))}") for page in pages)
    flag = "the one whose text looks right:" + "".join(f"\n  --encoding {page}  {text}" for page, text in options)
    return Question("encoding", f"{name}, line {line}: the text is not UTF-8. Which encoding is it in?", flag, options)
