"""What a column can hold. A wide sheet has columns for several machines or vehicles beside its loads."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from biomass_desktop.errors import Refused
from biomass_desktop.records.base import Field, Record
from biomass_desktop.records.deliveries import HeatingValue, Load, Sample
from biomass_desktop.records.fleet import Hours, MeterEntry, Mileage
from biomass_desktop.records.parsing import name_key, quoted
from biomass_desktop.records.setup import Setup
from biomass_desktop.records.types import Number, Text
from biomass_desktop.spreadsheets.headings import Heading, Meaning, meaning_of_words, words

ALL_MACHINES = "*"
ID, UNIT, VOID_MARK, BASIS, IGNORE = "id", "unit", "void", "basis", "ignore"
# The records that a load's row may hold beside the load, and their fields.
BESIDE_LOADS: dict[str, tuple[type[Record], tuple[str, ...]]] = {
    Sample.KIND: (Sample, ("wet_g", "dry_g", "pan_g")),
    HeatingValue.KIND: (
        HeatingValue,
        tuple(name for name in HeatingValue.fields() if "_btu_" in name or "hydrogen" in name),
    ),
}

_SPECIAL = {
    IGNORE: "Not imported",
    UNIT: "Unit of the row's figures",
    VOID_MARK: "Status, or void mark",
    BASIS: "Wet or dry basis of the row",
    ID: "Id from an export",
}
_OF_ALL = {"hours": "Hours of each machine", "gallons": "Fuel of all machines"}
_WIDE: dict[type[Record], tuple[type[MeterEntry], ...]] = {Load: (Hours, Mileage), Hours: (Hours,), Mileage: (Mileage,)}


class Target(NamedTuple):
    field: str = IGNORE
    of: str = ""  # in a wide sheet, the id of a machine or vehicle, or ALL_MACHINES; or a key of BESIDE_LOADS


def meter_kind(unit: str) -> type[MeterEntry]:
    return Mileage if unit.startswith(f"{Mileage.UNIT}:") else Hours


def _figures(kind: type[Record]) -> list[str]:
    return [name for name, field in kind.fields().items() if isinstance(field.type, Number)]


class Targets:
    """All that the columns of one kind of table can hold, in one project."""

    def __init__(self, kind: type[Record], setup: Setup) -> None:
        self.kind, self._setup = kind, setup
        self._units = {id_: name for each in _WIDE.get(kind, ()) for id_, name in setup.names(each.UNIT).items()}
        self._aliases = self._find_aliases()

    def __iter__(self) -> Iterator[Target]:
        yield Target()
        yield from map(Target, self.kind.fields())
        yield from map(Target, (UNIT, VOID_MARK, BASIS, ID))
        if self.kind is Load:
            yield from (Target(name, of) for of, (_, names) in BESIDE_LOADS.items() for name in names)
        if self.kind in (Load, Hours):
            yield from (Target(name, ALL_MACHINES) for name in _OF_ALL)
        yield from (Target(name, unit) for unit in self._units for name in _figures(meter_kind(unit)))

    def field(self, target: Target) -> Field:
        if target.field in _SPECIAL:
            return Field(Text(), _SPECIAL[target.field], name=target.field)
        if target.of in BESIDE_LOADS:
            return BESIDE_LOADS[target.of][0].fields()[target.field]
        return (meter_kind(target.of) if target.of else self.kind).fields()[target.field]

    def label(self, target: Target) -> str:
        if target.of == ALL_MACHINES:
            return _OF_ALL[target.field]
        label = self.field(target).label
        if target.of in BESIDE_LOADS:
            return f"Sample: {label.lower()}" if target.of == Sample.KIND else label
        return f"{self._units[target.of]}: {label.lower()}" if target.of else label

    def spelled(self, target: Target) -> str:
        """As `--map` takes it."""
        return f"{self._units.get(target.of, target.of)}:{target.field}" if target.of else target.field

    def parse(self, text: str) -> Target:
        for target in self:
            if name_key(self.spelled(target)) == name_key(text):
                return target
        wide = ", or NAME:FIELD for a machine or vehicle of the project" if self._units else ""
        raise Refused(f"A column cannot hold {quoted(text)}. Choose: {', '.join(self.kind.fields())}, ignore{wide}.")

    def _find_aliases(self) -> list[tuple[set[str], str]]:
        """Whole names, the longest first; then "grinder", if only one machine is a grinder."""
        whole = [(set(words(name)), unit) for unit, name in self._units.items() if words(name)]
        short = [
            (word, unit)
            for unit, machine in self._setup.machines.items()
            if unit in self._units
            for word in {*words(machine.name)[-1:], machine.use} - {"", "other", "machine", "equipment"}
            if word.isalpha()
        ]
        times = Counter(word for word, _ in short)
        whole.sort(key=lambda alias: -len(alias[0]))
        return whole + [({word}, unit) for word, unit in short if times[word] == 1]

    def of_one_unit(self, heading: Heading) -> tuple[str, Meaning] | None:
        """The machine or vehicle that a heading names, and which of its figures the column holds."""
        for text in (heading.label, f"{heading.group} {heading.label}") if heading.parts else ():
            said = words(text)
            for alias, unit in self._aliases:
                if alias.issubset(said):
                    kind, rest = meter_kind(unit), [word for word in said if word not in alias]
                    bare = Meaning(kind.AMOUNT) if kind is self.kind and not rest else None
                    meaning = bare or meaning_of_words(kind, rest)
                    if meaning and meaning.field in _figures(kind):
                        return unit, meaning
        return None


def template_fields(kind: type[Record]) -> list[Field]:
    """Those that most people fill in, without the rare ones and those that the program keeps for itself."""
    return [field for field in kind.fields().values() if not field.internal and not field.rare]
