from decimal import Decimal
from io import BytesIO

from pypdf import PdfReader
from pytest import approx

from biomass_desktop.project.methods import method_view
from biomass_desktop.records.period import Period

QUARTER = "2025-11..2026-01"
EXERCISE = {
    "tonnes_per_year": 100_000,
    "capacity_mw": 1,
    "grid_t_per_mwh": "0.58",
    "truck_tonnes": 10,
    "haul_km": 50,
    "fuel_tonnes": 100,
}


def view(opened, method, period="2025", /, **typed):
    return method_view(opened, method, Period.parse(period), typed)


def printed(text):
    """Equal to a published figure within 1%, or 1 in its last printed digit."""
    number = Decimal(text.replace(",", ""))
    return approx(number, rel=Decimal("0.01"), abs=Decimal(1).scaleb(number.as_tuple().exponent))


def exactly(number):
    return approx(Decimal(str(number)), rel=Decimal("1e-9"), abs=Decimal("1e-9"))


def rows(result, title):
    """A table's rows by their first cell."""
    (table,) = [table for table in result.tables if table.title.startswith(title)]
    return {row[0]: list(row[1:]) for row in table.rows}


def pdf_text(content):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(BytesIO(content)).pages).split())
