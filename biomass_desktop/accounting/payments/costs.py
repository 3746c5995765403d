"""What a period's work costs at the payees' prices, for the Cost view."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from biomass_desktop.accounting.amounts import ZERO, Amount


class PricedItem(NamedTuple):
    item: str
    per: str
    quantity: Amount
    dollars: Amount
    haul: bool
    estimated: bool = False  # some of its dry tons are


class Priced(NamedTuple):
    items: Sequence[PricedItem] = ()
    # By machine or truck, the share of its hours or loads that the items pay for, and so a cost rate must not.
    shares: Mapping[str, Decimal] = {}
    hauled: Decimal = ZERO  # the same share, of all the loads
