"""This computer's signing key. It stays in the per-user folder, so a copied project is not a cloned device."""

import functools
import hashlib
import os
from collections.abc import Callable
from pathlib import Path

from biomass_desktop.errors import Refused
from biomass_desktop.files import home, write_whole


class Device:
    """An Ed25519 key. Its id is the public key in hex."""

    def __init__(self, secret: bytes) -> None:
        from nacl.signing import SigningKey

        self._key = SigningKey(secret)
        self.id = bytes(self._key.verify_key).hex()

    def secret(self) -> bytes:
        return bytes(self._key)

    def sign(self, message: bytes) -> bytes:
        return self._key.sign(message).signature


def is_signed_by(device_id: str, message: bytes, signature: bytes) -> bool:
    return _checker(device_id)(message, signature)


@functools.lru_cache(maxsize=64)
def _checker(device_id: str) -> Callable[[bytes, bytes], bool]:
    """By libsodium, which takes half as long as OpenSSL."""
    from nacl.exceptions import BadSignatureError
    from nacl.signing import VerifyKey

    try:
        key = VerifyKey(bytes.fromhex(device_id))
    except ValueError:
        return lambda *_: False

    def check(message: bytes, signature: bytes) -> bool:
        try:
            key.verify(message, signature)
        except (BadSignatureError, ValueError):
            return False
        return True

    return check


def this_device(project: str = "") -> Device:
    """A computer that was cloned may have a key of its own for a project."""
    return _device_at(_own_key(project) if has_own_key(project) else home() / "device.key")


def has_own_key(project: str) -> bool:
    return _own_key(project).exists()


def _own_key(project: str) -> Path:
    return home() / "keys" / f"{hashlib.sha256(project.encode()).hexdigest()[:32]}.key"


def keep_own_key(project: str, device: Device) -> None:
    """For that project alone, so that the computer keeps its roles in the others."""
    (path := _own_key(project)).parent.mkdir(mode=0o700, exist_ok=True)
    write_whole(path, device.secret().hex().encode(), private=True)
    _device_at.cache_clear()


@functools.cache
def _device_at(path: Path) -> Device:
    if not path.exists():
        write_whole(path, os.urandom(32).hex().encode(), private=True)
    try:
        return Device(bytes.fromhex(path.read_text("ascii")))
    except ValueError:
        raise Refused(
            f"This computer's key, {path}, is damaged. Move that file away so that a new key is made, then join again."
        ) from None
