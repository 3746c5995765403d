"""Everything that a project is set up with, as one value."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from biomass_desktop.errors import Refused
from biomass_desktop.records.base import Named, Record
from biomass_desktop.records.definition import Definition
from biomass_desktop.records.fleet import Machine, Unit, Vehicle
from biomass_desktop.records.later_rates import LATER_RATES, LaterRate, rate_in
from biomass_desktop.records.links import Link, PlantFile
from biomass_desktop.records.parameters import Parameters
from biomass_desktop.records.parsing import name_key
from biomass_desktop.records.sources import Shares, Source, disposal_shares

SETUP_KINDS: tuple[type[Record], ...] = (Definition, Parameters, Source, Shares, Machine, Vehicle, Link, PlantFile)
SETUP_KINDS += tuple(LATER_RATES.values())


@dataclass(frozen=True)
class Setup:
    """The mappings are by record id. They hold void records too, as older entries may name those."""

    definition: Definition
    parameters: tuple[Parameters, ...]  # in order of month
    shares: tuple[Shares, ...]  # in order of month
    sources: Mapping[str, Source]
    machines: Mapping[str, Machine]
    vehicles: Mapping[str, Vehicle]
    void: frozenset[str] = frozenset()
    later_rates: tuple[LaterRate, ...] = ()  # each kind in order of month
    links: tuple[Link, ...] = ()  # in order of month
    is_plant_only: bool = False  # the file is no carbon project

    @functools.cached_property
    def named(self) -> Mapping[str, Named]:
        return {**self.sources, **self.machines, **self.vehicles}

    @functools.cached_property
    def _ids(self) -> Mapping[tuple[str, str], str]:
        live = sorted(self.named.keys() - self.void, reverse=True)
        return {(self.named[id_].KIND, name_key(self.named[id_].name)): id_ for id_ in live}

    def id_of(self, kind: str, name: str) -> str | None:
        """The live source, machine or vehicle of that name, in any letter case or spacing."""
        return self._ids.get((kind, name_key(name)))

    def name(self, record_id: str) -> str:
        """The name of a source, machine or vehicle, even of one whose record has not arrived yet."""
        record = self.named.get(record_id)
        return record.name if record else record_id.partition(":")[2]

    def names(self, kind: str) -> dict[str, str]:
        """Id -> name of the live sources, machines or vehicles, in order of name."""
        return {id_: self.name(id_) for (of, _), id_ in sorted(self._ids.items()) if of == kind}

    def unit(self, record_id: str) -> Unit | None:
        return self.machines.get(record_id) or self.vehicles.get(record_id)

    def rate_in(self, record_id: str, month: str) -> Decimal | None:
        """A machine's gallons per hour, a vehicle's mpg or a source's round trip in that month, if it is set."""
        return rate_in(self.named.get(record_id), self._later_rates.get(record_id, ()), month)

    @functools.cached_property
    def _later_rates(self) -> Mapping[str, Sequence[LaterRate]]:
        found: dict[str, list[LaterRate]] = {}
        for one in self.later_rates:
            found.setdefault(one.owner, []).append(one)
        return found

    def is_eligible(self, source: str) -> bool:
        """A plant's own file has no project for a source to be outside of."""
        return self.is_plant_only or source not in self.sources or self.sources[source].eligible

    def links_of(self, source: str, month: str) -> list[Link]:
        """More than one are a conflict."""
        return [link for link in self.links if link.source == source and link.covers(month)]

    def is_credited(self, source: str, month: str) -> bool:
        """Whether its loads of that month count in this project's own forms."""
        return self.is_eligible(source) and not self.links_of(source, month)

    def require_carbon_project(self) -> None:
        if self.is_plant_only:
            raise Refused(
                f"{self.definition.title} is a plant's own file and no carbon project, so it has no forms and no CO2e."
                " Use the file of the project that the source is linked to."
            )

    def shares_in(self, source: str, month: str) -> tuple[Decimal, ...] | None:
        """The percentages burned, left to decay and landfilled in that month, if they are set."""
        for shares in reversed(self.shares):
            if shares.source == source and shares.month <= month:
                return disposal_shares(shares)
        return disposal_shares(self.sources[source]) if source in self.sources else None
