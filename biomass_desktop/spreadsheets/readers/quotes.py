"""Quotation marks in delimited text that open no cell: ditto marks, and slips that would swallow whole rows."""

import re
from collections import Counter

_DATE = re.compile(rb"\d[-/.]\d+[-/.]\d|\d[ -][A-Za-z]{3,9}[ -]\d|[A-Za-z]{3} \d+|\d{4}")
_LONGEST_CELL = 1 << 17  # bytes, as the csv module has it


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
        elif b"\n" in inside or b"\r" in inside:
            stray = _holds_rows(inside, separator, usual)
        else:
            stray = bool(alone) and _line_at(content, start).count(separator) == usual
        if stray and (text := rest_of_cell.match(content, start)):
            pieces += [content[done:start], b'"', text[0].replace(b'"', b'""'), b'"']
            done = place = text.end()
    return b"".join([*pieces, content[done:]]) if pieces else content, len(pieces) // 4


def _usual_separators(content: bytes, separator: bytes) -> int:
    """How many a row has."""
    lines = [re.sub(rb'"[^"%b][^"]*"' % re.escape(separator), b"", line) for line in content[:100_000].splitlines()]
    counts = Counter(line.count(separator) for line in lines[:200] if separator in line)
    return counts.most_common(1)[0][0] if counts else 0


def _holds_rows(inside: bytes, separator: bytes, usual: int) -> bool:
    """A note of several lines has few separators. A swallowed row has them all, and a date or a weight."""
    lines = inside.splitlines()
    if inside.count(separator) >= usual > 0 and inside.count(separator + b" ") < usual:
        return any(map(_DATE.search, lines))
    return any(line.count(separator) >= max(usual - 1, 2) and _DATE.match(line) for line in lines[1:])


def _line_at(content: bytes, place: int) -> bytes:
    before = content[max(place - _LONGEST_CELL, 0) : place + 1].splitlines()[-1]
    return before[:-1] + content[place : place + _LONGEST_CELL].splitlines()[0]
