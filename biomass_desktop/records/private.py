"""All that the journal shows of prices and statements: encrypted changes, and their keys sealed to each reader."""

import re

from biomass_desktop.errors import Refused
from biomass_desktop.records.base import Record, entry
from biomass_desktop.records.people import Codes


class Encrypted(Codes):
    """In base 64."""

    def clean(self, text: str) -> str:
        if not re.fullmatch(r"[A-Za-z0-9+/]+={0,2}", text):
            raise Refused("this is not encrypted text.")
        return text


class PrivateChange(Record):
    """Revisions of private records. It has a random id and is never revised, so it is never in conflict."""

    KIND, TITLE = "private_change", "change to payments"
    INDEXES = ("key",)

    key: str = entry(Codes(), "Key", required=True)
    revisions: str = entry(Encrypted(), "Encrypted records", required=True)
    detail: str = entry(Encrypted(), "Encrypted lines")  # apart, as it is large and seldom needed


class SealedKey(Record):
    """A key of private changes, which only one developer's computer, or the recovery file, can unseal."""

    KIND, TITLE = "sealed_key", "key to payments"

    key: str = entry(Codes(), "Key", required=True)
    reader: str = entry(Codes(), "Sealed to", required=True)
    sealed: str = entry(Encrypted(), "Sealed key", required=True)
    removals: str = entry(Codes(), "Removals known")  # only on the maker's own copy: a hash of those that it knew of
