"""The prices as the Cost view uses them. Unlike a statement, it estimates the dry tons of a load with no sample."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from decimal import Decimal

from biomass_desktop.accounting.amounts import ZERO, known, needed, total
from biomass_desktop.accounting.month import MonthAccount
from biomass_desktop.accounting.payments.costs import Priced, PricedItem
from biomass_desktop.accounting.payments.pricing import HeldLine, Line, MonthsWork, PriceList, Work
from biomass_desktop.accounting.report import Report
from biomass_desktop.database.derived import payable
from biomass_desktop.errors import Refused
from biomass_desktop.project.payments.books import NOT_SHARED, Books
from biomass_desktop.project.project import Project
from biomass_desktop.project.sync import people
from biomass_desktop.records.base import DEVELOPER
from biomass_desktop.records.fleet import Machine
from biomass_desktop.records.payments import DRY_TON, TON_MILE, Price, item_key

_HAUL_WORDS = ("haul", "freight", "trucking")


def priced(project: Project, report: Report) -> Priced:
    """Nothing, on a computer that is not a developer's. Items are added up over their payees, who are not named."""
    if people.role(project) != DEVELOPER:
        return Priced()
    try:
        books = Books(project)
    except Refused as refusal:
        return _unknown(str(refusal))
    if books.lack == NOT_SHARED:
        return _unknown(NOT_SHARED)
    customers = {one.id for one in books.parties() if one.record.customer}
    prices = defaultdict(list)
    for saved in books.all(Price):
        if saved.record.party not in customers:
            prices[saved.record.party].append(saved)
    every = [one.record for own in prices.values() for one in own]
    hauls = {item_key(one.item) for one in every if _is_haul(one)}
    price_lists = [PriceList(own, project.setup) for own in prices.values()]

    groups: dict[tuple[str, str], list[Line]] = defaultdict(list)
    held: dict[tuple[str, str], HeldLine] = {}
    estimated: set[str] = set()
    worked: dict[str, Decimal] = defaultdict(Decimal)
    covered: dict[str, Decimal] = defaultdict(Decimal)
    for month in report.months if prices else ():
        work = dict(_with_estimates(payable.work_in(project.db, month.month), month, estimated))
        paid = set()
        for line in (line for each in price_lists for line in each.lines(month.month, work)):
            if isinstance(line, Line):
                groups[item_key(line.item), line.per].append(line)
            else:
                held.setdefault((item_key(line.item), line.cause), line)
            if not line.source or item_key(line.item) in hauls:
                paid.add(line.record)
        for (source, unit), records in work.items():
            for one in records:
                size = Decimal(one.vans) if source else one.hours or ZERO
                worked[unit] += size
                covered[unit] += size * (one.record in paid)
    items = [_item(lines, key in hauls, estimated) for (key, _), lines in sorted(groups.items())]
    for (key, cause), line in sorted(held.items()):
        missing = needed(None, f"{line.item} cannot be priced for {line.ticket or line.date}. {cause}")
        items.append(PricedItem(line.item, "", missing, missing, key in hauls))
    shares = {unit: covered[unit] / size for unit, size in worked.items() if covered[unit]}
    trucks = [unit for unit in worked if not unit.startswith(f"{Machine.KIND}:")]
    return Priced(items, shares, sum((covered[x] for x in trucks), ZERO) / (sum(worked[x] for x in trucks) or 1))


def _unknown(cause: str) -> Priced:
    return Priced([PricedItem("Prices", "", needed(None, cause), needed(None, cause), False)])


def _is_haul(price: Price) -> bool:
    return price.per == TON_MILE or any(word in price.item.casefold() for word in _HAUL_WORDS)


def _with_estimates(
    work: MonthsWork, month: MonthAccount, estimated: set[str]
) -> Iterator[tuple[tuple[str, str], list[Work]]]:
    fractions = {line.source: known(line.dry_fraction) for line in month.sources}
    for (source, unit), records in work.items():
        if (fraction := fractions.get(source)) is not None:
            estimated.update(one.record for one in records if one.dry is None)
            records = [one._replace(dry=one.green * fraction) if one.dry is None else one for one in records]
        yield (source, unit), list(records)


def _item(lines: list[Line], haul: bool, estimated: set[str]) -> PricedItem:
    item, per = Counter(line.item for line in lines).most_common(1)[0][0], lines[0].per
    has_estimates = per == DRY_TON and any(line.record in estimated for line in lines)
    sums = total(line.quantity for line in lines), total(line.amount for line in lines)
    return PricedItem(item, per, *sums, haul, has_estimates)
