"""The cryptography of private records, all of it libsodium's: sealed boxes for keys, XChaCha20-Poly1305 for content."""

import base64
import hashlib
import json
import zlib
from typing import Any

from nacl.exceptions import CryptoError
from nacl.public import SealedBox
from nacl.secret import Aead
from nacl.signing import SigningKey, VerifyKey

from biomass_desktop.database.device import Device

KEY_SIZE = Aead.KEY_SIZE

_BLOCK = 512  # bytes; content is padded, so that its length does not tell how many digits a price has


def key_id(key: bytes) -> str:
    return hashlib.sha256(b"biomass-desktop private key " + key).hexdigest()[:32]


def seal(key: bytes, reader: str) -> str | None:
    """`reader` is an Ed25519 public key in hex. None if it is no such key."""
    try:
        box = SealedBox(VerifyKey(bytes.fromhex(reader)).to_curve25519_public_key())
    except (CryptoError, ValueError):
        return None
    return base64.b64encode(box.encrypt(key)).decode()


def unseal(sealed: str, reader: Device) -> bytes | None:
    try:
        return SealedBox(SigningKey(reader.secret()).to_curve25519_private_key()).decrypt(base64.b64decode(sealed))
    except (CryptoError, ValueError):
        return None


def encrypt(key: bytes, name: str, content: object) -> str:
    """Bound to its name, so that it cannot be passed off as another change."""
    packed = zlib.compress(json.dumps(content, separators=(",", ":"), check_circular=False).encode())
    return base64.b64encode(Aead(key).encrypt(packed + bytes(-len(packed) % _BLOCK), name.encode())).decode()


def decrypt(key: bytes, name: str, text: str) -> Any:
    """Raises ValueError for anything that `encrypt` did not make."""
    try:
        return json.loads(zlib.decompressobj().decompress(Aead(key).decrypt(base64.b64decode(text), name.encode())))
    except (CryptoError, zlib.error) as error:
        raise ValueError("not encrypted with this key") from error
