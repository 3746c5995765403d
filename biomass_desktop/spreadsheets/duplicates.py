"""When a row is a record that the project has already, however the two are spelled."""

import functools
import hashlib
from decimal import Decimal
from typing import NamedTuple

from biomass_desktop.records.base import Record, Values, plain
from biomass_desktop.records.deliveries import NET_FIELDS, Load, Sample
from biomass_desktop.records.fleet import MeterEntry
from biomass_desktop.records.parsing import name_key, ticket_key
from biomass_desktop.records.registry import KINDS


class FieldDifference(NamedTuple):
    field: str
    ours: str  # as stored; empty for a blank
    theirs: str


def _meant(record: Record, name: str) -> str:
    value = getattr(record, name)
    if isinstance(value, Decimal):
        return plain(round(value, 6))
    if not value:
        return ""
    if isinstance(value, str) and name not in record.references():
        return ticket_key(value) if name == "ticket" else name_key(value).rstrip(".")
    return str(value)


def content_key(record: Record) -> str:
    """Names a record that has no ticket by what it says. Ids in every project rest on it: never change it."""
    meant = {name: _meant(record, name) for name in _telling_fields(record.KIND, *vars(record))}
    if isinstance(record, Load):
        meant |= {**dict.fromkeys(NET_FIELDS, ""), "wet": plain(round(record.net_tons, 6))}
        meant |= {"loads": str(record.vans), "time": record.time[:5]}
    elif isinstance(record, Sample) and not record.is_composite:
        meant["source"] = ""  # the first release did not read it
    elif isinstance(record, MeterEntry) and record.start is not None and record.end is not None:
        meant[record.AMOUNT] = ""
    text = "\n".join([f"{name}={value}" for name, value in sorted(meant.items()) if value])
    return hashlib.sha256(text.encode()).hexdigest()[:20]


@functools.lru_cache(maxsize=256)
def _telling_fields(kind: str, *given: str) -> list[str]:
    fields = KINDS[kind].fields()
    return [name for name, field in fields.items() if not field.minor and (name in given or field.type.blank)]


def subject(record: Record) -> tuple[str, ...]:
    """What a record without a ticket is about. Two that agree on it on one day may be one, edited."""
    names = ("source", "truck", "landing", "time", "machine", "vehicle", "ticket", "load")
    return tuple(_meant(record, name) for name in names if name in record.fields())


def may_be_one(subject: tuple[str, ...], other: tuple[str, ...]) -> bool:
    """A later export may fill in what an earlier one left blank."""
    return all(one == two or not (one and two) for one, two in zip(subject, other, strict=True))


def differences(kind: type[Record], ours: Values, theirs: Values, *, minor_too: bool = False) -> list[FieldDifference]:
    """What would have to change to make our record say what the row says. A blank cell says nothing."""
    old, new = kind.read(ours), kind.read(theirs)
    names = [name for name in theirs if minor_too or not kind.fields()[name].minor]
    if isinstance(old, Load) and isinstance(new, Load):
        if round(old.net_tons - new.net_tons, 6):
            names += [name for name in NET_FIELDS if name in ours and name not in theirs]
        else:
            names = [name for name in names if name not in NET_FIELDS or name in ours]
        names = [name for name in names if name != "loads" or old.vans != new.vans]
    return [
        FieldDifference(name, ours.get(name, ""), theirs.get(name, ""))
        for name in names
        if _meant(old, name) != _meant(new, name)
    ]
