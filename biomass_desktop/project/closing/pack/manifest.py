"""The manifest names every other file of a pack by its hash. The computer that made the pack signs it."""

import dataclasses
import json
from dataclasses import dataclass
from typing import Self

from biomass_desktop import __version__
from biomass_desktop.database.device import Device, is_signed_by
from biomass_desktop.errors import Refused
from biomass_desktop.records.period import Period

FORMAT = 1

MANIFEST, BY_COMPUTER, BY_SIGNER = "manifest.json", "manifest.sig", "manifest.p7s"
JOURNAL, README, FINDINGS = "journal.jsonl", "README.txt", "findings.txt"
FORM_A = "form-a.pdf"  # not in forms/, where the first release rejects any signed file but Forms B and C

_SIGNED_AS = b"biomass-desktop manifest "


@dataclass(frozen=True)
class Manifest:
    project: str
    period: str
    program: str
    made: str  # a date
    computer: str  # its public key
    signer: str  # the fingerprint of the identity that also signed, if one did
    files: dict[str, str]  # name -> SHA-256

    def written(self) -> bytes:
        return json.dumps({"format": FORMAT, **dataclasses.asdict(self)}, indent=1, ensure_ascii=False).encode()

    @classmethod
    def read(cls, written: bytes) -> Self:
        try:
            content = json.loads(written)
            if content["format"] > FORMAT:
                raise Refused("This pack says that a newer Biomass Desktop made it. Update the program to check it.")
            manifest = cls(**{field.name: content[field.name] for field in dataclasses.fields(cls)})
            texts = (*dataclasses.astuple(manifest)[:-1], *manifest.files, *manifest.files.values())
            if all(isinstance(text, str) and text.isprintable() for text in texts) and Period.parse(manifest.period):
                return manifest
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
            pass
        raise Refused(f"{MANIFEST} was altered: it cannot be read.")


def this_program() -> str:
    """Two programs of which this is the same write the same workbook and CSV files from the same journal."""
    import xlsxwriter

    return f"{__version__} with XlsxWriter {xlsxwriter.__version__}"


def computer_signature(written: bytes, device: Device) -> bytes:
    return device.sign(_SIGNED_AS + written)


def is_signed_by_computer(written: bytes, signature: bytes, computer: str) -> bool:
    return is_signed_by(computer, _SIGNED_AS + written, signature)
