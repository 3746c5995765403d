"""A project's setup as a `project.toml`: reading one into a new project, and writing one out."""

import codecs
import re
import tomllib
from collections.abc import Iterator, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

from biomass_desktop.errors import FieldError, Refused
from biomass_desktop.project.change import Change
from biomass_desktop.project.project import Project
from biomass_desktop.records import assumptions
from biomass_desktop.records.base import Record, Saved
from biomass_desktop.records.definition import Definition
from biomass_desktop.records.fleet import Machine, Vehicle
from biomass_desktop.records.later_rates import FuelEconomy, FuelRate, RoundTrip
from biomass_desktop.records.links import PlantFile
from biomass_desktop.records.parameters import Parameters
from biomass_desktop.records.sources import SHARE_FIELDS, Shares, Source
from biomass_desktop.records.types import Date, Flag, Number

LARGEST_SETUP = 2_000_000  # bytes

_IS_CARBON = "carbon_project"

_SECTIONS: dict[str, type[Record]] = {
    "parameters": Parameters,
    "sources": Source,
    "shares": Shares,
    "machines": Machine,
    "vehicles": Vehicle,
    "fuel_rates": FuelRate,
    "fuel_economies": FuelEconomy,
    "round_trips": RoundTrip,
    "rates": assumptions.Rate,
    **{kind.KIND: kind for kind in assumptions.SAVED},
}


def read_setup(path: Path) -> dict[str, Any]:
    if path.stat().st_size > LARGEST_SETUP:
        raise Refused(f"{path.name} is over the limit of {LARGEST_SETUP // 1_000_000} MB for a setup file.")
    raw = path.read_bytes()
    try:
        text = raw.decode("utf-16" if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig")
        return tomllib.loads(re.sub(r"\r\n?", "\n", text).replace("\xa0", " "), parse_float=Decimal)
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise Refused(f"{path.name}, line {line}: the text is not UTF-8. Save the file as UTF-8.") from None
    except (ValueError, RecursionError) as error:
        raise Refused(f"{path.name} is not valid TOML: {error}.") from None


def apply_setup(project: Project, setup: Mapping[str, Any]) -> None:
    """Give an empty project what `read_setup` read."""
    with project.changing("Project set up") as change:
        _add(change, Definition, {key: setup[key] for key in setup if key not in (*_SECTIONS, _IS_CARBON)}, "The setup")
        if not isinstance(is_carbon := setup.get(_IS_CARBON, True), bool):
            raise Refused(f"The setup, key {_IS_CARBON}: write true or false, without quotes.")
        if not is_carbon:
            change.add(PlantFile, {})
        for section, kind in _SECTIONS.items():
            tables = _tables(setup, section)
            for number, table in enumerate(_whole_shares(setup) if kind is Shares else tables, 1):
                own = {key: table[key] for key in table if key != "shares" or kind is not Source}
                _add(change, kind, own, f"[[{section}]] {table.get('name') or table.get('source') or number}")


def _tables(parent: Mapping[str, Any], section: str) -> list[dict[str, Any]]:
    tables = parent.get(section, [])
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise Refused(f"In the setup, each entry of “{section}” must start with [[{section}]].")
    return tables


def _whole_shares(setup: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """A later set may list only the shares that change; one that adds up to 100 by itself is whole."""
    sources = _tables(setup, "sources")
    nested = [{"source": one.get("name"), **table} for one in sources for table in _tables(one, "shares")]
    latest = {one.get("name"): one for one in sources}
    for table in sorted([*_tables(setup, "shares"), *nested], key=lambda table: str(table.get("from"))):
        listed = [table[name] for name in SHARE_FIELDS if isinstance(table.get(name), int | Decimal)]
        if sum(listed) != 100:
            before = latest.get(str(table.get("source")), {})
            table = {**{name: before[name] for name in SHARE_FIELDS if name in before}, **table}
        latest[str(table.get("source"))] = table
        yield table


def _add(change: Change, kind: type[Record], table: Mapping[str, Any], place: str) -> None:
    for key, value in table.items():
        if isinstance(value, list | dict) and (key in kind.fields() or key == "from"):
            raise Refused(f"{place}, key {key}: give one value, not a list or a table.")
    dated = "month" in kind.fields()
    try:
        change.add(kind, {"month" if key == "from" and dated else key: value for key, value in table.items()})
    except FieldError as error:
        raise Refused(f"{place}, key {'from' if error.field == 'month' else error.field}. {error}") from error


def setup_text(project: Project) -> str:
    """The project's setup as TOML, from which `new` makes the same setup again."""
    import tomli_w

    def table(saved: Saved[Record]) -> dict[str, object]:
        record, cells = saved.record, {}
        for name, text in saved.values.items():
            typed = isinstance(record.fields()[name].type, Number | Date | Flag) and " " not in text
            value = project.setup.name(text) if name in record.references() else text
            cells["from" if name == "month" else name] = getattr(record, name) if typed else value
        return cells

    # Each table is written apart, as the library would fold short ones into a line that is harder to edit.
    parts = [tomli_w.dumps(table(saved), multiline_strings=True) for saved in project.find(Definition).all()]
    parts += [f"{_IS_CARBON} = false\n"] * project.setup.is_plant_only
    for section, kind in _SECTIONS.items():
        parts += [f"[[{section}]]\n{tomli_w.dumps(table(saved))}" for saved in project.find(kind).all()]
    return "\n".join(parts)
