"""Every kind of record, by the name that its ids start with."""

from biomass_desktop.records import (
    assumptions,
    attachments,
    closing,
    definition,
    deliveries,
    fleet,
    parameters,
    people,
    sources,
    ticket_settings,
)
from biomass_desktop.records.base import Record

_MODULES = (
    definition,
    parameters,
    sources,
    fleet,
    deliveries,
    attachments,
    ticket_settings,
    people,
    closing,
    assumptions,
)

KINDS: dict[str, type[Record]] = {kind.KIND: kind for module in _MODULES for kind in module.KINDS}


def kind_of(record_id: str) -> type[Record]:
    return KINDS[record_id.partition(":")[0]]
