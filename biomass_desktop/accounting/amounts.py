"""Arithmetic in which an input that has no value is never taken as zero."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Context, Decimal

ZERO = Decimal(0)
_DISPLAY = Context(prec=60, rounding=ROUND_HALF_UP)


@dataclass(frozen=True)
class Missing:
    """Stands in for a result whose inputs are missing, and says which. Zero times it is still zero."""

    causes: frozenset[str]

    def __add__(self, other: "Amount | int") -> "Missing":
        return Missing(self.causes | other.causes) if isinstance(other, Missing) else self

    def __mul__(self, other: "Amount | int") -> "Amount":
        return ZERO if other == 0 else self + other

    __radd__ = __sub__ = __rsub__ = __truediv__ = __add__
    __rmul__ = __rtruediv__ = __mul__


Amount = Decimal | Missing

# Dry tons with nothing to estimate them from, in a plant's own file. No form needs them, so nothing is incomplete.
NOT_SAMPLED = Missing(frozenset(["No load of the month has a moisture sample."]))


def needed(value: Decimal | None, cause: str) -> Amount:
    return Missing(frozenset([cause])) if value is None else value


def total(amounts: Iterable[Amount]) -> Amount:
    return sum(amounts, ZERO)


def known(amount: Amount | None) -> Decimal | None:
    return amount if isinstance(amount, Decimal) else None


def causes(amount: Amount | None) -> tuple[str, ...]:
    return tuple(sorted(amount.causes)) if isinstance(amount, Missing) else ()


def shown(amount: Amount | None, places: int | None = 2) -> str:
    """A figure for people to read: the only place where one is rounded.

    With `places` None it keeps its own decimals, up to six, as a factor should.
    """
    if amount is None:
        return "—"
    if isinstance(amount, Missing):
        return "not sampled" if amount == NOT_SAMPLED else "incomplete"
    rounded = _DISPLAY.quantize(amount, Decimal(1).scaleb(-6 if places is None else -places))
    rounded = rounded.normalize() if places is None else rounded
    return f"{rounded or abs(rounded):,f}".replace("-", "−")
