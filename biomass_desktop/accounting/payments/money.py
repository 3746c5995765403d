"""Rounding and writing dollars."""

from decimal import ROUND_HALF_UP, Decimal

from biomass_desktop.accounting.amounts import shown

_HUNDREDTH = Decimal("0.01")


def rounded(number: Decimal) -> Decimal:
    """Half up, to 0.01."""
    return number.quantize(_HUNDREDTH, ROUND_HALF_UP)


def figures(amount: Decimal) -> str:
    """With cents, and with any further decimals that a price has."""
    return shown(amount, 2 if amount == rounded(amount) else None)


def dollars(amount: Decimal) -> str:
    return f"{'−' * (amount < 0)}${figures(abs(amount))}"
