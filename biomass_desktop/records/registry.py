"""Every kind of record, by the name that its ids start with."""

from biomass_desktop.records import (  # noqa: F401 (importing a module declares its kinds)
    assumptions,
    attachments,
    closing,
    definition,
    deliveries,
    fleet,
    fuel_origin,
    later_rates,
    links,
    parameters,
    people,
    private,
    reconciliation,
    sources,
    ticket_settings,
)
from biomass_desktop.records.base import DECLARED, Record

# In an order that does not depend on which module was imported first, and that puts loads before their samples.
KINDS = {kind.KIND: kind for kind in sorted(DECLARED.values(), key=lambda kind: kind.__module__)}
TABLE_KINDS = {kind.TABLE: kind for kind in KINDS.values() if kind.TABLE}


def kind_of(record_id: str) -> type[Record]:
    return KINDS[record_id.partition(":")[0]]
