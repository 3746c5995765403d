"""Quotation marks in delimited text that open no cell: ditto marks, and slips that would swallow whole rows."""

import re
from collections import Counter

_DATE = re.compile(rb"\d[-/.]\d+[-/.]\d|\d[ -][A-Za-z]{3,9}[ -]\d|[A-Za-z]{3} \d+|\d{4}")
_LINE_END = re.compile(rb"[\r\n]")
_LONGEST_LINE = 10_000  # bytes that are looked at


def with_strays_escaped(content: bytes, separator: bytes) -> tuple[bytes, int]:
    """The text with each stray mark made plain text, and how many there were."""
    if b'"' not in content:
        return content, 0
    between = re.escape(separator)
    # A cell that opens with a mark: to its closing mark, if that stands at the end of a cell.
    cell = re.compile(rb'"(?<![^%b\r\n]")(?:([^"]*+(?:""[^"]*+)*+)"(?= *(?:[%b\r\n]|\Z)))?' % (between, between))
    ends_cell = re.compile(rb" *(?:[%b\r\n]|\Z)" % between)
    rest_of_cell = re.compile(rb"[^%b\r\n]*" % between)
    usual = _usual_separators(content, separator)
    pieces: list[bytes] = []
    done = place = 0
    while match := cell.search(content, place):
        start, inside, place = match.start(), match[1], match.end()
        alone = ends_cell.match(content, start + 1)
        if inside is None:
            stray = bool(alone)
        elif alone and alone[0].endswith(separator):
            stray = _separators(_line_at(content, start), separator) == usual or _holds_rows(inside, separator, usual)
        else:
            later = inside.splitlines()[1:] or [b""] * inside.endswith((b"\r", b"\n"))
            # A ditto mark at the end of one row, which one in the next row seems to close.
            is_ditto = alone and len(later) == 1 and _separators(_line_at(content, place - 1), separator) == usual
            stray = bool(later) and bool(is_ditto or _holds_rows(inside, separator, usual))
        if stray and (text := rest_of_cell.match(content, start)):
            pieces += [content[done:start], b'"', text[0].replace(b'"', b'""'), b'"']
            done = place = text.end()
    return b"".join([*pieces, content[done:]]) if pieces else content, len(pieces) // 4


def _separators(line: bytes, separator: bytes) -> int:
    """Those outside the cells that are plainly quoted."""
    return re.sub(rb'"[^"%b][^"]*"' % re.escape(separator), b"", line).count(separator)


def _usual_separators(content: bytes, separator: bytes) -> int:
    """How many a row has."""
    counts = Counter(filter(None, (_separators(line, separator) for line in content[:100_000].splitlines()[:200])))
    return counts.most_common(1)[0][0] if counts else 0


def _holds_rows(inside: bytes, separator: bytes, usual: int) -> bool:
    """A note of several lines has few separators. A swallowed row has them all, and a date or a weight."""
    lines = inside.splitlines()
    if len(lines) < 2:
        return False
    if inside.count(separator) >= usual > 0 and inside.count(separator + b" ") < usual:
        return any(map(_DATE.search, lines))
    return any(line.count(separator) >= max(usual - 1, 2) and _DATE.match(line) for line in lines[1:])


def _line_at(content: bytes, place: int) -> bytes:
    floor = max(place - _LONGEST_LINE, 0)
    feed = content.rfind(b"\n", floor, place)
    start = max(feed, floor - 1, content.rfind(b"\r", max(feed, floor), place)) + 1
    return content[start : end.start() if (end := _LINE_END.search(content, place)) else None]
