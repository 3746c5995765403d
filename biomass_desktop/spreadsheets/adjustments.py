"""What one cell of a row does to another: a basis, a direction, a mark, or the two ends of a shift."""

from collections.abc import Sequence
from decimal import Decimal

from biomass_desktop.errors import FieldError
from biomass_desktop.records.base import Record, plain
from biomass_desktop.records.deliveries import OUT, HeatingValue, Load, Sample
from biomass_desktop.records.fleet import Hours
from biomass_desktop.records.parsing import quoted
from biomass_desktop.records.units import LB_PER_TON
from biomass_desktop.spreadsheets.cell_parsers import on_wet_basis
from biomass_desktop.spreadsheets.cell_shapes import DRY, OTHER_BASIS, WET, basis_in, shift_minutes
from biomass_desktop.spreadsheets.marks import REJECTED, Mark
from biomass_desktop.spreadsheets.targets import BASIS

_HEAT = ("hhv_btu_per_dry_lb", "hhv_btu_per_wet_lb", "lhv_btu_per_dry_lb", "lhv_btu_per_wet_lb")


def apply_marks(kind: type[Record], values: dict[str, str], marks: Sequence[Mark]) -> None:
    for mark in marks:
        if mark.meaning == REJECTED and kind is Load:
            values.setdefault("rejected", Load.fields()["rejected"].type.clean(mark.text[:200]) or "Rejected")
        elif mark.meaning in (WET, DRY):
            values[BASIS] = mark.meaning


def adjust_load(values: dict[str, str]) -> None:
    if values.get("direction") == OUT:
        values.pop("source", None)
        weigh = Load.fields()["gross_lb"].type.read
        # A truck that comes to fetch something weighs in empty.
        if "gross_lb" in values and "tare_lb" in values:
            values["tare_lb"], values["gross_lb"] = sorted(
                (values["gross_lb"], values["tare_lb"]), key=lambda text: Decimal(str(weigh(text)))
            )
    if values.get("deduction_lb", "").endswith("%"):
        share = Decimal(values.pop("deduction_lb")[:-1]) / 100
        if pounds := round(Load.complete(values).net_tons * LB_PER_TON * share, 2):
            values["deduction_lb"] = plain(pounds)


def apply_basis(kind: type[Record], values: dict[str, str], cell: str) -> None:
    """Moves or converts the figure that a row's basis is said of."""
    basis = basis_in(cell)
    if kind is HeatingValue:
        _heat_basis(values, cell)
    elif basis not in (WET, DRY):
        raise FieldError(BASIS, f"{quoted(cell)} is neither a wet nor a dry basis.")
    elif basis == WET:
        if kind is Sample and "dry_basis_pct" in values and "moisture_pct" not in values:
            values["moisture_pct"] = values.pop("dry_basis_pct")
    elif kind is Sample and "moisture_pct" in values:
        values["dry_basis_pct"] = values.pop("moisture_pct")
    elif "moisture_pct" in values and cell.lower() != "bdt":
        values["moisture_pct"] = on_wet_basis(Decimal(values["moisture_pct"]))
    elif kind is Load and "tare_lb" not in values and "dry_tons" not in values:
        raise FieldError(BASIS, f"it says {quoted(cell)}, but a load needs its green weight.")


def _heat_basis(values: dict[str, str], cell: str) -> None:
    said = cell.lower()
    is_lower, is_higher = (any(word in said for word in words) for words in (("lhv", "ncv"), ("hhv", "gcv")))
    for word in ("lhv", "ncv", "hhv", "gcv"):
        said = said.replace(word, "")
    basis = basis_in(said)
    if basis == OTHER_BASIS or (not basis and any(map(str.isalpha, said))):
        raise FieldError(BASIS, f"{quoted(cell)} is neither dry nor as received. Use the laboratory's dry result.")
    if len(given := [name for name in _HEAT if name in values]) == 1:
        (name,) = given
        heat = "lhv" if is_lower else "hhv" if is_higher else name[:3]
        values[f"{heat}_btu_per_{basis or name[12:15]}_lb"] = values.pop(name)


def shift_to_hours(values: dict[str, str]) -> None:
    start, end = values.pop("start", ""), values.pop("end", "")
    if "hours" in values or not (start or end):
        return
    if (minutes := shift_minutes(start, end)) is None:
        name, text = ("end", end) if shift_minutes(start, start) is not None else ("start", start)
        raise Hours.fields()[name].error(f"{quoted(text)} is not a time of day." if text else "the time is blank.")
    values["hours"] = plain(round(Decimal(minutes) / 60, 6))
