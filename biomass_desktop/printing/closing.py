"""What closing a period adds to its forms. All of it is optional, and importing it loads no PDF library."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal


@dataclass(frozen=True)
class Accepted:
    """A finding that the developer let stand."""

    finding: str
    reason: str
    section: str = ""  # of the protocol
    cases: Sequence[str] = ()
    waives: bool = False  # a condition of earning any credit
    code: str = ""  # the same for the parts of one finding that were accepted for different reasons


@dataclass(frozen=True)
class Difference:
    symbol: str  # a key of the report's values, such as GHG_NET
    before: Decimal | None
    after: Decimal | None


@dataclass(frozen=True)
class Amendment:
    number: int
    differences: Sequence[Difference] = ()
    causes: Sequence[str] = ()
    reason: str = ""


@dataclass(frozen=True)
class SignedMonth:
    """A month's latest signed report."""

    net: Decimal
    amendment: int = 0


@dataclass(frozen=True)
class Closing:
    accepted: Sequence[Accepted] = ()
    amendment: Amendment | None = None
    successor: str = ""  # a sentence that says which project this one continues
    signed_months: Mapping[str, SignedMonth] | None = None  # by month, as 2008-06; None leaves out the reconciliation
    carried: Mapping[str, str] = field(default_factory=dict)  # by Form A, unprinted
    still_open: int = 0  # findings; only a draft has any
