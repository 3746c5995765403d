"""A new project from a few answers, and the typical values that it is offered."""

import functools
import tomllib
from collections.abc import Mapping, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

from biomass_desktop.accounting.factors import factors_in
from biomass_desktop.files import bundled
from biomass_desktop.project.project import Project
from biomass_desktop.project.sync import people
from biomass_desktop.records.base import Record
from biomass_desktop.records.parameters import Parameters

_NOT_MEASURED = "A typical value, not measured at this plant"


class Typical(NamedTuple):
    value: str
    where: str  # in the source


@functools.cache
def _table() -> dict[str, Any]:
    return tomllib.loads(bundled("resources", "factors", "typical.toml").read_text("utf-8"))


def typical_source() -> str:
    return str(_table()["source"])


def typical(section: str) -> Mapping[str, Typical]:
    """The "parameters" by field, or the "machines" by use."""
    return {key: Typical(**row) for key, row in _table()[section].items()}


def typical_basis() -> str:
    """Form B prints it, so that a borrowed efficiency never passes for the plant's own."""
    return f"{_NOT_MEASURED}: {typical_source()}"


def has_typical_efficiency(parameters: Parameters) -> bool:
    borrowed = Decimal(typical("parameters")["kwh_per_mmbtu"].value)
    return parameters.efficiency_basis.startswith(_NOT_MEASURED) and parameters.f == borrowed


def check_basis(parameters: Parameters, others: Sequence[Parameters]) -> None:
    """Nor may the plant's own figure inherit the words that were printed beside the borrowed one."""
    earlier = [one for one in others if one.month < parameters.month]
    is_called_typical = factors_in(parameters.month, [*earlier, parameters]).efficiency_basis.startswith(_NOT_MEASURED)
    if is_called_typical and parameters.f is not None and not has_typical_efficiency(parameters):
        raise parameters.error("efficiency_basis", "say where this figure comes from, as it is not the typical one.")


def start(path: Path, own_name: str, records: list[tuple[type[Record], dict[str, str]]]) -> None:
    with Project.creating(path) as project:
        people.set_name(project, own_name)
        with project.changing("Project set up") as change:
            for kind, typed in records:
                change.add(kind, typed)
