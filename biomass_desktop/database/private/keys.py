"""Who can open private changes. Each developer's computer encrypts with a key of its own, and seals it to the others.

Computers that start apart therefore have nothing to agree on. A key is given up as soon as anyone is removed.
"""

import functools
import hashlib
import os
from collections.abc import Iterator
from typing import NamedTuple

from biomass_desktop.database import journal
from biomass_desktop.database.authorization.authority import Authority
from biomass_desktop.database.commits import Revision
from biomass_desktop.database.connection import Database
from biomass_desktop.database.device import Device
from biomass_desktop.database.private import encryption
from biomass_desktop.database.writing import writing
from biomass_desktop.records.base import DEVELOPER
from biomass_desktop.records.private import SealedKey

NOTE = "Payments"  # anyone can read a commit's note, so it is always the same


class _Copy(NamedTuple):
    record: SealedKey
    maker: str  # a computer
    counts: bool


class Keys:
    def __init__(self, db: Database, me: Device) -> None:
        self._db, self._me = db, me
        histories = journal.histories(db, db.column("SELECT record FROM revisions WHERE record GLOB 'sealed_key:*'"))
        # A held copy still opens what accepted changes were encrypted with, so it is kept for reading.
        self._copies = [
            _Copy(SealedKey.read(one.revision.values), one.header.device, one.standing == journal.ACCEPTED)
            for versions in histories.values()
            for one in versions
            if not one.revision.replaces
        ]
        self.known = self._unsealed_by(me)  # a key's id -> the key

    def _unsealed_by(self, reader: Device) -> dict[str, bytes]:
        own = (copy.record.sealed for copy in self._copies if copy.record.reader == reader.id)
        return {encryption.key_id(key): key for sealed in own if (key := encryption.unseal(sealed, reader))}

    @functools.cached_property
    def _authority(self) -> Authority:
        return Authority(self._db)

    @functools.cached_property
    def developers(self) -> set[str]:
        authority = self._authority
        grants = (one for one in authority.grants if (one.project, one.role) == (authority.project, DEVELOPER))
        return {one.device for one in grants if not authority.cuts(one, authority.removals)}

    @functools.cached_property
    def _readers(self) -> set[str]:
        foundings = self._authority.foundings.items()
        return self.developers | {one.recovery for entry, one in foundings if entry.project == self._authority.project}

    def holders(self, key_id: str) -> set[str]:
        return {copy.record.reader for copy in self._copies if copy.record.key == key_id}

    def for_writing(self) -> bytes:
        """A key that only today's developers and the recovery file can have. It is made if there is none."""
        # Another developer may have passed a key on to the removed computer, unknown to this one as yet.
        removed = " ".join([self._authority.project, *sorted(entry.hash for entry in self._authority.removals)])
        removals = hashlib.sha256(removed.encode()).hexdigest()[:32]
        for record, maker, counts in self._copies:
            is_own = counts and (maker, record.removals) == (self._me.id, removals) and record.key in self.known
            if is_own and self.holders(record.key) <= self._readers:
                self.share(record.key)
                return self.known[record.key]
        key = os.urandom(encryption.KEY_SIZE)
        self.known[key_id := encryption.key_id(key)] = key
        self.share(key_id, removals)
        return key

    def recover(self, recovery: Device) -> None:
        self.known |= self._unsealed_by(recovery)

    def share(self, new: str = "", removals: str = "") -> None:
        """Seal the keys that are in use, and the `new` one, to each developer and recovery file that lacks them."""
        if self._me.id not in self.developers:
            return
        wanted = self.known.keys() & {new, *self._db.column("SELECT DISTINCT key FROM private_change")}
        if copies := list(self._lacking(sorted(wanted), new, removals)):
            with writing(self._db, self._me, NOTE) as writer:
                for values in copies:
                    writer.write(Revision(f"{SealedKey.KIND}:{os.urandom(12).hex()}", values))
            self._copies += [_Copy(SealedKey.read(values), self._me.id, True) for values in copies]

    def _lacking(self, key_ids: list[str], new: str, removals: str) -> Iterator[dict[str, str]]:
        given = {(copy.record.key, copy.record.reader) for copy in self._copies if copy.counts}
        for key_id in key_ids:
            for reader in sorted(self._readers):
                if (key_id, reader) not in given and (sealed := encryption.seal(self.known[key_id], reader)):
                    mark = {"removals": removals} if removals and (key_id, reader) == (new, self._me.id) else {}
                    yield {"key": key_id, "reader": reader, "sealed": sealed, **mark}
