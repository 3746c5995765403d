"""Keeps loads, their samples and the monthly sums of loads in step, touching only what changed."""

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Mapping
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

    def put_loads(self, records: Mapping[str, Merged | None]) -> None:
        numbers = self._take_out(records)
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
                    date, vans = now.values["date"], load.vans
                    self._count_trips(date, load.source, load.truck, vans)
                    self._count(date, load.source, 0 if load.rejected else vans, wet, dry, 1)
        current.put(self._db, Load, records, derived)
        sampled = self._link_again(numbers, records)
        self._weigh_again(sampled | unmeasured if self._has_composites() else sampled)

    def put_samples(self, records: Mapping[str, Merged | None]) -> None:
        before = self._db.column(f"SELECT of_load FROM sample WHERE id IN {EACH}", each(records))
        before += self._covered_by(records)
        figures, subjects = {}, {}
        for id_, now in records.items():
            if now:
                sample = Sample.read(now.values)
                number = scale_ticket(sample.scale, sample.ticket) or None
                figures[id_] = number, None if (pct := sample.moisture) is None else plain(pct)
                if now.state == LIVE:
                    subjects[id_] = sample.date, number, sample.load
        loads = self._loads_of(subjects)
        current.put(self._db, Sample, records, {id_: (*own, loads.get(id_)) for id_, own in figures.items()})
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
                self._count_trips(date, source, truck or "", -int(vans or 1))
                self._count(date, source, 0 if rejected else int(vans or 1), Decimal(wet), dry and Decimal(dry), -1)
        return {row["number"] for row in rows if row["number"]}

    def _count(self, date: str, source: str, vans: int, wet: Decimal, dry: Decimal | None, sign: int) -> None:
        month = date[:7]
        if sign < 0:
            wet, dry = -wet, dry and -dry
        sums = self._sources[month, source]
        sums[0] += sign * vans
        sums[1] += wet
        if dry is not None:
            sums[2] += wet
            sums[3] += dry

    def _count_trips(self, date: str, source: str, truck: str, change: int) -> None:
        """A rejected load's trip counts too, as the fuel was burned."""
        self._trips[date[:7], truck, source] += change

    def _link_again(self, numbers: Collection[str], loads: Collection[str]) -> set[str]:
        """For the samples that name these numbers or loads. Returns every load that they had or now have."""
        samples = self._db.rows(
            "SELECT id, date, number, load, of_load FROM sample"
            f" WHERE state = 'live' AND (number IN {EACH} OR (load IS NOT NULL AND load IN {EACH}))",
            each(numbers),
            each(loads),
        )
        subjects = {id_: (dt.date.fromisoformat(date), number, load) for id_, date, number, load, _ in samples}
        links = self._loads_of(subjects)
        self._db.run_many("UPDATE sample SET of_load = ?2 WHERE id = ?1", links.items())
        return set(filter(None, [*links.values(), *(sample["of_load"] for sample in samples)]))

    def _loads_of(self, samples: Mapping[str, tuple[dt.date, str | None, str | None]]) -> dict[str, str | None]:
        """The load of each sample, given its date, its ticket's number and the load that it names."""
        if not samples:
            return {}
        _, numbers, named = zip(*samples.values(), strict=True)
        live = "FROM load WHERE state = 'live' AND"
        ids = set(self._db.column(f"SELECT id {live} id IN {EACH}", each(set(named))))
        by_number = defaultdict(list)
        for id_, date, number in self._db.rows(f"SELECT id, date, number {live} number IN {EACH}", each(numbers)):
            by_number[number].append((dt.date.fromisoformat(date), id_))
        return {
            id_: load if load in ids else weights.load_sampled(date, by_number.get(number, ()))
            for id_, (date, number, load) in samples.items()
        }

    def _weigh_again(self, ids: set[str]) -> None:
        if not ids:
            return
        sampled, listed = defaultdict(list), each(ids)
        for load_id, moisture in self._db.rows(
            f"SELECT of_load, moisture FROM sample WHERE of_load IN {EACH} AND moisture IS NOT NULL", listed
        ):
            sampled[load_id].append(Decimal(moisture))
        changes, composites = [], self._composites_of(ids)
        for rowid, id_, date, source, wet_text, dry_text, own_pct, given, was_composite in self._db.rows(
            "SELECT rowid, id, date, source, wet, dry, moisture_pct, dry_tons, composite FROM load"
            f" WHERE state = 'live' AND {DELIVERED} AND id IN {EACH}",
            listed,
        ):
            wet, before = Decimal(wet_text), dry_text and Decimal(dry_text)
            samples = sampled[id_] + ([Decimal(own_pct)] if own_pct else [])
            dry = weights.dry_tons(wet, samples, given and TONS_OF_A_LOAD.read(given))
            composite = None
            if dry is None and id_ in composites:
                dry, composite = weights.dry_tons(wet, composites[id_], None), plain(weights.mean(composites[id_]))
            if (dry, composite) != (before, was_composite):
                sums = self._sources[date[:7], source]
                sums[2] += wet * ((dry is not None) - (before is not None))
                sums[3] += (dry or ZERO) - (before or ZERO)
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
