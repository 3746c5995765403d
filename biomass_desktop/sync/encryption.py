"""How a project's files are named and encrypted in a store. The store learns their sizes and times, and no more.

    heads/<space>.<bundle>            an empty marker: the latest bundle of one computer
    <space>/<writer>-<n>/<bundle>     bundles, a thousand to a folder
    <space>/files-<x>/<name>          attached files
    <space>/files-<x>/<name>.<n>      the parts of a large one

A space is one project under one key.
"""

import hashlib
import hmac
import os
import re
from collections.abc import Collection

from biomass_desktop.database.authorization.founding import ProjectKey
from biomass_desktop.sync.errors import DamagedInStore, NewKey, OtherProject

HEADS = "heads"
PACK_NAME = re.compile(r"[0-9a-f]{6}-\d{8}-[0-9a-f]{12}", re.ASCII)
FILE_NAME = re.compile(r"[0-9a-f]{40}")
PART_NAME = re.compile(rf"({FILE_NAME.pattern})\.(\d{{1,6}})", re.ASCII)

# A cloud folder may add to the end of a name: "… (conflicted copy)".
_HEAD = re.compile(rf"(([0-9a-f]{{8}})[0-9a-f]{{4}}-(\d{{1,9}}))\.({PACK_NAME.pattern})", re.ASCII)
_START = b"BMD\x01"
_NONCE = 12
OVERHEAD = len(_START) + _NONCE + 16


class Encryption:
    def __init__(self, project: str, key: ProjectKey) -> None:
        from cryptography.hazmat.primitives.ciphers.aead import AESGCM
        from cryptography.hazmat.primitives.hashes import SHA256
        from cryptography.hazmat.primitives.kdf.hkdf import HKDF

        keys = HKDF(SHA256(), 64, project.encode(), b"biomass-desktop store").derive(bytes.fromhex(key.secret))
        self._cipher, self._naming = AESGCM(keys[:32]), keys[32:]
        self._project = hashlib.sha256(f"store {project}".encode()).hexdigest()[:8]
        self._generation = key.generation
        self.space = f"{self._project}{self._disguised('space')[:4]}-{key.generation}"

    def _disguised(self, text: str) -> str:
        return hmac.new(self._naming, text.encode(), "sha256").hexdigest()

    def seal(self, name: str, content: bytes) -> bytes:
        """Bound to its name, so that a store cannot pass one file off as another."""
        nonce = os.urandom(_NONCE)
        return _START + nonce + self._cipher.encrypt(nonce, content, _START + name.encode())

    def open(self, name: str, sealed: bytes) -> bytes:
        from cryptography.exceptions import InvalidTag

        start, nonce, rest = sealed[:4], sealed[4 : 4 + _NONCE], sealed[4 + _NONCE :]
        try:
            return self._cipher.decrypt(nonce, rest, start + name.encode())
        except (InvalidTag, ValueError):
            raise DamagedInStore("is damaged, or is not from this project") from None

    def writer(self, device: str) -> str:
        return self._disguised(f"writer {device}")[:6]

    def new_bundle(self, device: str, number: int) -> str:
        """The number only orders and files bundles. A restored backup may repeat one, so the rest is random."""
        return f"{self.writer(device)}-{number % 10**8:08}-{os.urandom(6).hex()}"

    def bundle_path(self, name: str) -> str:
        return f"{self.space}/{name[:12]}/{name}"

    def file_name(self, blob: str) -> str:
        return self._disguised(f"file {blob}")[:40]

    def file_path(self, name: str) -> str:
        return f"{self.space}/files-{name[0]}/{name}"

    def head(self, bundle: str) -> str:
        return f"{self.space}.{bundle}"

    def heads(self, names: Collection[str], where: str) -> dict[str, str]:
        """Marker -> bundle, for this project's markers. Refuses a store that is another project's, or has moved on."""
        found = [match for name in names if (match := _HEAD.match(name))]
        ours = [match for match in found if match[2] == self._project]
        if found and not ours:
            raise OtherProject(
                f"The store {where} holds another project, and was left as it is. Give each project its own folder."
            )
        if any(match[1] != self.space and int(match[3]) >= self._generation for match in ours):
            raise NewKey(
                f"The project in {where} has moved to a new key. Ask a developer for the key file, and open it."
            )
        return {match.string: match[4] for match in ours if match[1] == self.space}
