"""Keeps loads, their samples and the monthly sums of loads in step, touching only what changed."""

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from decimal import Decimal

from biomass_desktop.accounting import weights
from biomass_desktop.accounting.amounts import ZERO
from biomass_desktop.database.connection import EACH, Database, each
from biomass_desktop.database.derived import current
from biomass_desktop.database.derived.merge import Merged
from biomass_desktop.records.base import LIVE, plain
from biomass_desktop.records.deliveries import LONGEST_COMPOSITE_DAYS, TONS_OF_A_LOAD, Load, Sample, scale_ticket

DELIVERED = "rejected IS NULL AND direction IS NULL"  # as `Load.is_delivery`


class LoadTables:
    """The upkeep of one transaction. `finish` writes the sums, and returns the months that moved."""

    def __init__(self, db: Database) -> None:
        self._db = db
        # Changes to the sums: loads, wet tons, and the wet and dry tons of measured loads.
        self._sources: dict[tuple[str, str], list[Decimal]] = defaultdict(lambda: [ZERO] * 4)
        self._trips: dict[tuple[str, str, str], int] = defaultdict(int)
        self._records: dict[tuple[str, str], int] = defaultdict(int)

    def put_loads(self, records: Mapping[str, Merged | None], are_new: bool) -> None:
        numbers = set() if are_new else self._take_out(records)
        derived, unmeasured = {}, set()
        for id_, now in records.items():
            if now:
                load = Load.read(now.values)
                number = scale_ticket(load.scale, load.ticket) or None
                wet = weights.wet_tons(load)
                dry = weights.own_dry_tons(load, wet)
                derived[id_] = number, plain(wet), None if dry is None else plain(dry), None
                if dry is None:
                    unmeasured.add(id_)
                if number:
                    numbers.add(number)
                if now.state == LIVE:
                    self._records[load.source, load.truck] += 1
                if now.state == LIVE and not load.direction:
                    self._count(now.values["date"], load.source, load.truck, load.vans, load.rejected, wet, dry)
        current.put(self._db, Load, records, derived, are_new=are_new)
        if self._db.value("SELECT 1 FROM sample LIMIT 1"):
            sampled = self._link_again(numbers, records)
            self._weigh_again(sampled | unmeasured if self._has_composites() else sampled)

    def put_samples(self, records: Mapping[str, Merged | None], are_new: bool) -> None:
        before = [] if are_new else self._db.column(f"SELECT of_load FROM sample WHERE id IN {EACH}", each(records))
        before += self._covered_by(records)
        figures, subjects = {}, {}
        for id_, now in records.items():
            if now:
                sample = Sample.read(now.values)
                number = scale_ticket(sample.scale, sample.ticket) or None
                figures[id_] = number, None if (pct := sample.moisture) is None else plain(pct)
                if now.state == LIVE:
                    subjects[id_] = now.values["date"], number, sample.load
        loads = self._loads_of(subjects)
        derived = {id_: (number, pct, loads.get(id_)) for id_, (number, pct) in figures.items()}
        current.put(self._db, Sample, records, derived, are_new=are_new)
        self._weigh_again(set(filter(None, [*before, *loads.values(), *self._covered_by(records)])))

    def _has_composites(self) -> bool:
        return bool(self._db.value("SELECT 1 FROM sample WHERE covers_to IS NOT NULL LIMIT 1"))

    def _covered_by(self, samples: Collection[str]) -> list[str]:
        """The loads that the composites among these samples cover."""
        query = f"""SELECT load.id FROM sample CROSS JOIN load
            ON load.source = sample.source AND load.date BETWEEN covers_from AND covers_to WHERE sample.id IN {EACH}"""
        return self._db.column(query, each(samples)) if self._has_composites() else []

    def _composites_of(self, loads: Collection[str]) -> dict[str, list[Decimal]]:
        query = f"""SELECT load.id, moisture FROM load CROSS JOIN sample
            ON covers_to BETWEEN load.date AND date(load.date, '+{LONGEST_COMPOSITE_DAYS} days')
            WHERE load.id IN {EACH} AND covers_from <= load.date AND sample.source = load.source
            AND +sample.state = 'live' AND +moisture IS NOT NULL"""
        found = defaultdict(list)
        for load_id, moisture in self._db.rows(query, each(loads)) if self._has_composites() else ():
            found[load_id].append(Decimal(moisture))
        return found

    def _take_out(self, ids: Collection[str]) -> set[str]:
        """Take these loads, as they stand, out of the sums. Returns their ticket numbers."""
        rows = self._db.rows(
            "SELECT date, source, truck, loads, wet, dry, rejected, direction, number FROM load"
            f" WHERE state = 'live' AND id IN {EACH}",
            each(ids),
        )
        for date, source, truck, vans, wet, dry, rejected, direction, _ in rows:
            self._records[source or "", truck or ""] -= 1
            if not direction:
                self._count(date, source, truck or "", -int(vans or 1), rejected, -Decimal(wet), dry and -Decimal(dry))
        return {number for *_, number in rows if number}

    def _count(
        self, date: str, source: str, truck: str, vans: int, rejected: str | None, wet: Decimal, dry: Decimal | None
    ) -> None:
        """A rejected load's trip counts too, as the fuel was burned."""
        month = date[:7]
        self._trips[month, truck, source] += vans
        sums = self._sources[month, source]
        sums[0] += 0 if rejected else vans
        sums[1] += wet
        if dry is not None:
            sums[2] += wet
            sums[3] += dry

    def _link_again(self, numbers: Collection[str], loads: Collection[str]) -> set[str]:
        """For the samples that name these numbers or loads. Returns every load that they had or now have."""
        samples = self._db.rows(
            "SELECT id, date, number, load, of_load FROM sample"
            f" WHERE state = 'live' AND (number IN {EACH} OR (load IS NOT NULL AND load IN {EACH}))",
            each(numbers),
            each(loads),
        )
        links = self._loads_of({id_: (date, number, load) for id_, date, number, load, _ in samples})
        self._db.run_many("UPDATE sample SET of_load = ?2 WHERE id = ?1", links.items())
        return set(filter(None, [*links.values(), *(of_load for *_, of_load in samples)]))

    def _loads_of(self, samples: Mapping[str, tuple[str, str | None, str | None]]) -> dict[str, str | None]:
        """The load of each sample, given its date, its ticket's number and the load that it names."""
        if not samples:
            return {}
        _, numbers, named = zip(*samples.values(), strict=True)
        live = "FROM load WHERE state = 'live' AND"
        ids = set(self._db.column(f"SELECT id {live} id IN {EACH}", each(set(named))))
        by_number = defaultdict(list)
        for number, date, id_ in self._db.rows(f"SELECT number, date, id {live} number IN {EACH}", each(numbers)):
            by_number[number].append((date, id_))
        return {
            id_: load if load in ids else _load_sampled(date, by_number.get(number, ()))
            for id_, (date, number, load) in samples.items()
        }

    def _weigh_again(self, ids: set[str]) -> None:
        if not ids:
            return
        changes, composites = [], self._composites_of(ids)
        for rowid, id_, month, source, wet_text, dry_text, own_pct, given, was_composite, sampled in self._db.rows(
            "SELECT rowid, id, substr(date, 1, 7), source, wet, dry, moisture_pct, dry_tons, composite,"
            " (SELECT group_concat(moisture) FROM sample WHERE of_load = load.id)"
            f" FROM load WHERE state = 'live' AND {DELIVERED} AND id IN {EACH}",
            each(ids),
        ):
            wet, before = Decimal(wet_text), dry_text and Decimal(dry_text)
            samples = [*map(Decimal, sampled.split(","))] if sampled else []
            if own_pct:
                samples.append(Decimal(own_pct))
            dry = weights.dry_tons(wet, samples, given and TONS_OF_A_LOAD.read(given))
            composite = None
            if dry is None and id_ in composites:
                dry, composite = weights.dry_tons(wet, composites[id_], None), plain(weights.mean(composites[id_]))
            if (dry, composite) != (before, was_composite):
                sums = self._sources[month, source]
                if before is not None:
                    sums[2] -= wet
                    sums[3] -= before
                if dry is not None:
                    sums[2] += wet
                    sums[3] += dry
                changes.append(("" if dry is None else plain(dry), composite or "", rowid))
        # Binding a None is slow.
        self._db.run_many("UPDATE load SET dry = nullif(?, ''), composite = nullif(?, '') WHERE rowid = ?", changes)

    def finish(self) -> set[str]:
        db = self._db
        if counts := [(*key, change) for key, change in self._records.items() if change]:
            db.insert(
                "INSERT INTO load_counts", counts, "ON CONFLICT DO UPDATE SET records = records + excluded.records"
            )
            emptied = [(source, truck) for source, truck, change in counts if change < 0]
            db.run_many("DELETE FROM load_counts WHERE source = ? AND truck = ? AND records = 0", emptied)
        db.run_many(
            "INSERT INTO trip_sums VALUES (?, ?, ?, ?) ON CONFLICT DO UPDATE SET loads = loads + excluded.loads",
            [(*key, change) for key, change in self._trips.items() if change],
        )
        db.run_many(
            "DELETE FROM trip_sums WHERE month = ? AND truck = ? AND source = ? AND loads = 0",
            [key for key, change in self._trips.items() if change < 0],
        )
        for key, change in self._sources.items():
            row = "FROM source_sums WHERE month = ? AND source = ?"
            before = next(iter(db.rows(f"SELECT loads, wet, measured_wet, measured_dry {row}", *key)), [0] * 4)
            loads, *tons = (Decimal(old) + step for old, step in zip(before, change, strict=True))
            # A source whose only loads were rejected keeps a row, which gives their trips a round trip.
            if loads or db.value("SELECT 1 FROM trip_sums WHERE month = ? AND source = ?", *key):
                db.run("REPLACE INTO source_sums VALUES (?, ?, ?, ?, ?, ?)", *key, int(loads), *map(plain, tons))
            else:
                db.run(f"DELETE {row}", *key)
        return {month for month, _ in self._sources}


def _load_sampled(day: str, loads: Sequence[tuple[str, str]]) -> str | None:
    if len(loads) == 1 and loads[0][0] == day:  # as for most samples
        return loads[0][1]
    return weights.load_sampled(dt.date.fromisoformat(day), [(dt.date.fromisoformat(on), id_) for on, id_ in loads])
