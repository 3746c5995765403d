"""Reading figures back out of a printed Form B or C, as its reader sees them."""

import itertools
import re
from collections.abc import Iterator
from io import BytesIO

from pypdf import PdfReader

from biomass_desktop.accounting.quantities import QUANTITIES
from biomass_desktop.printing.forms.accepted import ACCEPTED, UNSIGNED
from biomass_desktop.printing.forms.tables import layout

_TABLE = "Parameter Description Data unit"
_VALUE = re.compile(r"(?:^|\s)(−?\d[\d,]*(?:\.\d+)?|—|incomplete)$")
_HEADLINE = re.compile(r"Net reduction (?:est\.\s)?(incomplete$|\S+(?= tons CO2e))")


def printed_figures(form: str, pdf: bytes) -> list[tuple[str, str]]:
    """The key and the text of each result on the protocol's form. One that cannot be found is blank."""
    keys = [row["key"] for row in layout(form)["rows"] if row["key"] in QUANTITIES]
    found: list[tuple[str, str]] = []
    headline = ""
    try:
        lines = _lines(pdf)
        for line in lines:
            if line.startswith(_TABLE):
                break
            headline = headline or (match[1] if (match := _HEADLINE.match(line)) else "")
        for key in keys:
            symbol = re.sub(r"[_{}]", "", QUANTITIES[key].symbol)
            first = next(line for line in lines if line.startswith(f"{symbol} "))
            found.append((key, (_VALUE.search(first) or next(filter(None, map(_VALUE.search, lines))))[1]))
    except Exception:  # a row is missing, or the parser raised one of its many errors
        found += [(key, "") for key in keys[len(found) :]]
    return [*found, ("GHG_NET", headline)] if form == "c" else found


def printed_summary(pdf: bytes) -> list[str]:
    """What the top of a Form B or C says of its net, findings and unsigned months. Other PDFs give nothing."""
    try:
        lines = [line.strip() for line in PdfReader(BytesIO(pdf)).pages[0].extract_text().splitlines()]
    except Exception:  # as above
        return []
    top = list(itertools.takewhile(lambda line: not line.startswith(_TABLE), lines))
    said = [f"Net reduction: {match[1]} tons CO2e." for match in map(_HEADLINE.match, top) if match][:1]
    for label in (ACCEPTED, UNSIGNED):
        said += [
            f"{label}: {match[1]}." for line in top if (match := re.match(f"{label} (\\d[^(]*?)( \\(.*)?$", line))
        ][:1]
    return said


def _lines(pdf: bytes) -> Iterator[str]:
    """Page by page, so that the schedules are never read."""
    for page in PdfReader(BytesIO(pdf)).pages:
        yield from (line.strip() for line in page.extract_text().splitlines())
