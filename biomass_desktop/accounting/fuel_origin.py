"""The shares of a plant's dry tons that come from sustainable forest management, and from hazard tiers 1 and 2."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from biomass_desktop.accounting.amounts import Amount, Missing, total
from biomass_desktop.accounting.month import SourceLine
from biomass_desktop.records import fuel_origin
from biomass_desktop.records.fuel_origin import FuelOriginSettings
from biomass_desktop.records.sources import Source

MET, NOT_MET, UNDECIDED = "met", "not met", "undecided"


class Share(NamedTuple):
    tons: Amount
    base: Amount
    asked: Decimal
    # What the share would be, in percent, if every source that gives no answer turned out badly, or well.
    least: Amount | None
    most: Amount | None

    @property
    def pct(self) -> Amount | None:
        return _pct(self.tons, self.base)

    @property
    def verdict(self) -> str:
        if not isinstance(self.least, Decimal) or not isinstance(self.most, Decimal):
            return UNDECIDED
        return MET if self.least >= self.asked else NOT_MET if self.most < self.asked else UNDECIDED


class Origin(NamedTuple):
    dry: Amount
    estimated: Amount
    sustainable: Share
    hazard: Share


def origin(lines: Sequence[SourceLine], sources: Mapping[str, Source], settings: FuelOriginSettings) -> Origin:
    """Every delivery counts, whether or not it earns credits. A source that gives no answer counts for neither."""
    answered = [(line.dry, *answers(sources.get(line.source))) for line in lines]
    yes, maybe, any_ = (True,), (True, None), (True, None, False)

    def tons(sustainable: Sequence[bool | None], hazard: Sequence[bool | None]) -> Amount:
        return total(dry for dry, first, second in answered if first in sustainable and second in hazard)

    def of_all(counted: Amount, possible: Amount, asked: Decimal) -> Share:
        return Share(counted, dry, asked, _pct(counted, dry), _pct(possible, dry))

    dry = tons(any_, any_)
    first_asked = fuel_origin.USUAL_SUSTAINABLE_PCT if settings.sustainable_pct is None else settings.sustainable_pct
    asked = fuel_origin.USUAL_HAZARD_PCT if settings.hazard_pct is None else settings.hazard_pct
    if settings.hazard_base == fuel_origin.SUSTAINABLE_FUEL:
        counted, possible = tons(yes, yes), tons(maybe, maybe)
        least = _pct(counted, counted + tons(maybe, (None, False)))
        most = _pct(possible, possible + tons(yes, (False,)))
        hazard = Share(counted, tons(yes, any_), asked, least, most)
    else:
        hazard = of_all(tons(any_, yes), tons(any_, maybe), asked)
    sustainable = of_all(tons(yes, any_), tons(maybe, any_), first_asked)
    return Origin(dry, total(line.estimated_dry for line in lines), sustainable, hazard)


def answers(source: Source | None) -> tuple[bool | None, bool | None]:
    """Whether it is sustainably managed forest, and whether it is in tier 1 or 2. None is no answer."""
    sustainable, tier = (source.sustainable_forestry, source.hazard_tier) if source else ("", "")
    return sustainable == "yes" if sustainable else None, tier != "none" if tier else None


def _pct(part: Amount, whole: Amount) -> Amount | None:
    if isinstance(whole, Missing):
        return whole
    # Twelve decimals, so that a share of exactly 80% does not fall short by the last digit of an estimate.
    share = part * 100 / whole if whole else None
    return round(share, 12) if isinstance(share, Decimal) else share
