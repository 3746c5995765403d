from biomass_desktop.records.kind import Record

KINDS: tuple[type[Record], ...] = ()
