"""A kind of record is described once, as a frozen dataclass whose fields are made by `entry`.

Its table, its validation, its entry form, its grid and its import columns all follow from that.
"""

import dataclasses
import functools
import itertools
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, ClassVar, Generic, Self, TypeVar, cast, dataclass_transform

from biomass_desktop.errors import FieldError, Refused
from biomass_desktop.records.parsing import name_key
from biomass_desktop.records.types import Ref, Text, Type

# A record as it is stored: field name -> text. Blank fields are left out.
Values = Mapping[str, str]

# What became of a record. A void one keeps its ticket number. The number is free again once the
# record has moved to another number, or was withdrawn with its import.
LIVE, VOID, MOVED, WITHDRAWN = "live", "void", "moved", "withdrawn"
STATES = (LIVE, VOID, MOVED, WITHDRAWN)

DEVELOPER, CLERK, CONTRACTOR, VERIFIER = "developer", "clerk", "contractor", "verifier"
ROLES = (DEVELOPER, CLERK, CONTRACTOR, VERIFIER)

NAMED_KINDS = ("source", "machine", "vehicle")  # those that other records refer to by name

# Every kind of record, by the name that its ids start with. Import it from `registry`, which loads them all.
DECLARED: dict[str, type["Record"]] = {}

_order = itertools.count()


@dataclass(frozen=True)
class Field:
    type: Type
    label: str
    unit: str = ""
    required: bool = False
    usual: bool = False  # most records need it, so import asks for it; the kind's `check` knows the exceptions
    names: str = ""  # other column headings that mean this field, between commas, the likeliest first
    hint: str = ""
    group: str = ""  # a heading on the entry form, which starts at this field
    minor: bool = False  # two entries of one record may differ in it without a conflict
    internal: bool = False  # the program fills it in, so blank tables leave it out
    rare: bool = False  # few users need it, so a form folds it away and blank tables leave it out
    asked: str = ""  # a question in place of a tick box, for a flag that a new record must not get by default
    certified: bool = True  # a load's ticket prints it, and a change to it makes a correction ticket
    reported: bool = True  # a change to it alters a signed form
    name: str = ""

    @property
    def expected(self) -> bool:
        return self.required or self.usual

    def without_currency(self, text: str) -> str:
        """$34.50 is a number in a field of dollars."""
        return re.sub(r"^(-?)(?:US)?\$ ?(?=[-\d.])", r"\1", text) if self.unit.startswith("$") else text

    def error(self, cause: str) -> FieldError:
        return FieldError(self.name, f"{self.label}: {cause}")


def entry(type_: Type, label: str, unit: str = "", **more: Any) -> Any:
    """Declare a field. `more` takes the remaining attributes of `Field`."""
    field = Field(type_, label, unit, **more)
    metadata = {"field": field, "order": next(_order)}
    if field.required:
        return dataclasses.field(metadata=metadata)
    return dataclasses.field(default=type_.blank, metadata=metadata)


def note_entry() -> Any:
    names = "notes,remarks,comment,comments,memo"
    return entry(Text(1000), "Note", minor=True, names=names, certified=False, reported=False)


@dataclass_transform(kw_only_default=True, frozen_default=True)
class Record:
    """Each subclass is a frozen dataclass. They share these methods, as generating their own slows every start."""

    KIND: ClassVar[str]  # its table, and the start of its records' ids
    TITLE: ClassVar[str]  # what users call one
    WRITERS: ClassVar[tuple[str, ...]] = ()  # the roles that may write one, besides a developer
    IS_SAVED: ClassVar[bool] = True
    TABLE: ClassVar[str] = ""  # its name in `import` and `export`, if it comes and goes as a table
    SHEET: ClassVar[str] = ""  # the title of that table
    ADVICE: ClassVar[str] = ""  # at the top of its blank table
    COLUMNS: ClassVar[str] = ""  # of its grid, if not all its fields: field names, and those of ui/records/columns.py
    DERIVED: ClassVar[tuple[str, ...]] = ()  # columns that database/derived/ works out beside its fields
    INDEXES: ClassVar[tuple[str, ...]] = ()  # the columns by which it is looked up

    def __init_subclass__(cls) -> None:
        cls.__doc__ = cls.__doc__ or cls.__name__  # or `dataclass` would work one out
        dataclass(init=False, repr=False, eq=False, kw_only=True)(cls)
        if vars(cls).get("KIND") and cls.IS_SAVED:
            DECLARED[cls.KIND] = cls

    def __init__(self, **values: object) -> None:
        if not self._required().keys() <= values.keys() <= self.fields().keys():
            raise TypeError(f"{type(self).__name__} cannot be made from {', '.join(values)}")
        vars(self).update(values)  # a blank field falls back on the class's default

    def __setattr__(self, name: str, value: object) -> None:
        raise dataclasses.FrozenInstanceError(name)

    def _content(self) -> tuple[object, ...]:
        return type(self), *(getattr(self, name) for name in self.fields())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Record) and self._content() == other._content()

    def __hash__(self) -> int:
        return hash(self._content())

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={value!r}' for name, value in vars(self).items())})"

    @classmethod
    def writers(cls, values: Values, *, new: bool) -> tuple[str, ...]:
        """The roles, besides a developer, that may give a record these values."""
        return cls.WRITERS

    @classmethod
    @functools.cache
    def fields(cls) -> Mapping[str, Field]:
        """The fields in the order in which they were declared."""
        declared = sorted(dataclasses.fields(cast(Any, cls)), key=lambda f: f.metadata["order"])
        return {f.name: dataclasses.replace(f.metadata["field"], name=f.name) for f in declared}

    @classmethod
    @functools.cache
    def _required(cls) -> Mapping[str, Field]:
        return {name: field for name, field in cls.fields().items() if field.required}

    @classmethod
    @functools.cache
    def _reading(cls) -> tuple[Mapping[str, Callable[[str], object] | None], tuple[str, ...]]:
        """How each field that is not text is read, and the required ones. Dates and weights recur, and are kept."""
        readers = {
            name: None if type(field.type).read is Type.read else functools.lru_cache(1024)(field.type.read)
            for name, field in cls.fields().items()
        }
        return readers, tuple(cls._required())

    @classmethod
    @functools.cache
    def references(cls) -> Mapping[str, str]:
        """The fields that name another record, and that record's kind."""
        return {name: field.type.kind for name, field in cls.fields().items() if isinstance(field.type, Ref)}

    @classmethod
    def clean(cls, typed: Mapping[str, object]) -> dict[str, str]:
        """What was typed, as it will be stored. Blank fields are dropped."""
        fields = cls.fields()
        values = {}
        for name, value in typed.items():
            if name not in fields:
                raise FieldError(name, f"“{name}” is not a field of a {cls.TITLE}.")
            if value is None or not (text := str(value).strip()):
                continue
            try:
                text = fields[name].type.clean(fields[name].without_currency(text))
            except Refused as refusal:
                raise fields[name].error(str(refusal)) from refusal
            if text:
                values[name] = text
        return values

    @classmethod
    def read(cls, values: Values) -> Self:
        """The record that stored values stand for."""
        (readers, required), record = cls._reading(), object.__new__(cls)
        own = record.__dict__  # filled directly, as an import does this twice for every row
        own.update(values)
        for name, text in values.items():
            if reader := readers[name]:
                own[name] = reader(text)
        for name in required:
            if name not in own:
                raise TypeError(f"A {cls.TITLE} needs: {', '.join(required)}")
        return record

    @classmethod
    def complete(cls, values: Values) -> Self:
        """Like `read`, but refuses values that lack a required field."""
        for name in cls._reading()[1]:
            if name not in values:
                raise cls.fields()[name].error("this is needed.")
        return cls.read(values)

    @classmethod
    def checked(cls, values: Values) -> Self:
        """Like `complete`, and also refuses values that contradict each other."""
        record = cls.complete(values)
        record.check()
        return record

    @classmethod
    def parse(cls, **typed: object) -> Self:
        return cls.checked(cls.clean(typed))

    def check(self) -> None:
        """Raise `self.error(...)` if the fields contradict each other."""

    def outdated_by(self, corrected: Self) -> Values:
        """New values for the fields that a correction of others has made untrue; "" blanks one."""
        return {}

    def identity(self) -> str | None:
        """What makes two entries the same record on any computer, if anything does."""
        return None

    def error(self, field: str, cause: str) -> FieldError:
        return self.fields()[field].error(cause)

    def given(self, *names: str) -> list[str]:
        return [name for name in names if getattr(self, name) is not None]


class Named(Record):
    """A record that others refer to by name. It keeps its id when it is renamed."""

    name: str

    def identity(self) -> str:
        return name_key(self.name)


R = TypeVar("R", bound=Record)
R_co = TypeVar("R_co", bound=Record, covariant=True)


@dataclass(frozen=True)
class Saved(Generic[R_co]):
    """A record as the project now holds it."""

    id: str
    record: R_co
    values: Values
    state: str = LIVE
    conflict: bool = False
    provisional: bool = False  # counted on this computer, but held on the others
    derived: Mapping[str, str | None] = dataclasses.field(default_factory=dict)

    def number(self, derived: str) -> Decimal | None:
        text = self.derived[derived]
        return None if text is None else Decimal(text)


def plain(number: Decimal) -> str:
    """A decimal with no exponent and no trailing zeros."""
    return f"{number.normalize():f}"
