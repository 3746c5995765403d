"""A bundle: some commits, and the names of the bundles that it follows. Users know it as a sync pack."""

import json
import struct
import zlib
from collections.abc import Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

from biomass_desktop.database.commits import Signed
from biomass_desktop.sync.encryption import PACK_NAME
from biomass_desktop.sync.errors import DamagedInStore

USUAL_SIZE = 4 * 2**20  # a bundle is closed once it holds this many bytes
LARGEST = 64 * 2**20  # packed or unpacked

_FRAME = struct.Struct(">I64s")  # the length of a commit's body, and its signature


class Bundle(NamedTuple):
    follows: Sequence[str]
    commits: Sequence[Signed] = ()
    contacts: Mapping[str, int] = MappingProxyType({})  # when its writer, and others, last synced
    asks: Sequence[str] = ()  # bundles and files that its writer found missing or damaged

    @property
    def size(self) -> int:
        return sum(len(body) for body, _ in self.commits)


def packed(bundle: Bundle) -> bytes:
    facts = {"follows": bundle.follows, "contacts": dict(bundle.contacts), "asks": bundle.asks}
    header = json.dumps(facts, separators=(",", ":")).encode()
    frames = (_FRAME.pack(len(body), signature) + body for body, signature in bundle.commits)
    return zlib.compress(b"".join((header, b"\n", *frames)))


def unpacked(content: bytes) -> Bundle:
    try:
        plain = zlib.decompressobj().decompress(content, LARGEST + 1)
        if len(plain) > LARGEST:
            raise DamagedInStore(f"is over the limit of {LARGEST // 2**20} MB unpacked")
        start = plain.index(b"\n") + 1
        header = json.loads(plain[:start])
        contacts = {str(device): max(int(time), 0) for device, time in header["contacts"].items()}
        follows = [name for name in header["follows"] if PACK_NAME.fullmatch(name)]
        return Bundle(follows, list(_frames(plain, start)), contacts, [str(name) for name in header["asks"]])
    except (
        zlib.error,
        struct.error,
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        OverflowError,
        RecursionError,
    ):
        raise DamagedInStore("is not a pack") from None


def _frames(plain: bytes, place: int) -> Iterator[Signed]:
    while place < len(plain):
        length, signature = _FRAME.unpack_from(plain, place)
        place += _FRAME.size + length
        yield plain[place - length : place], signature
