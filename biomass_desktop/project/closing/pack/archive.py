"""Reading and writing the zip. Nothing is ever unpacked to disk under a name that the zip gives."""

import contextlib
import hashlib
import io
import json
import os
import time
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO

from biomass_desktop.database.commits import Signed
from biomass_desktop.errors import Refused
from biomass_desktop.files import replace

MB = 1_000_000
MOST_FILES = 200_000
LARGEST_PACK = 8000 * MB  # unpacked
LARGEST_FILE = 500 * MB  # but for the journal, which is read a line at a time
LONGEST_LINE = 100 * MB
MOST_SHRINKING = 200  # times; records shrink about ten times

_SMALL = 20 * MB
_BLOCK = MB
_END, _END_LENGTH = b"PK\x05\x06", 22  # the record that ends a zip


class ZipWriter:
    def __init__(self, zipped: zipfile.ZipFile) -> None:
        self._zip = zipped
        self.hashes: dict[str, str] = {}

    def add(self, name: str, *parts: bytes, more: Iterable[bytes] = ()) -> None:
        info = zipfile.ZipInfo(name, time.localtime()[:6])
        # What is attached is mostly packed already, and a file that shrinks too well would be refused.
        info.compress_type = zipfile.ZIP_STORED if name.startswith("attachments/") else zipfile.ZIP_DEFLATED
        info.external_attr = 0o644 << 16
        digest = hashlib.sha256()
        with self._zip.open(info, "w", force_zip64=not parts) as out:
            for part in parts or more:
                digest.update(part)
                out.write(part)
        self.hashes[name] = digest.hexdigest()


@contextlib.contextmanager
def writing(path: Path) -> Iterator[ZipWriter]:
    """The zip appears at `path` only once it is whole, and within the limits that its reader has."""
    part = path.with_name(f".{os.urandom(6).hex()}.part")
    try:
        with part.open("xb") as file:
            with zipfile.ZipFile(file, "w") as zipped:
                yield ZipWriter(zipped)
            file.flush()
            os.fsync(file.fileno())
        if excess := _excess(zipped.infolist()):
            raise Refused(f"The pack would be too large: {excess}. Make one for a shorter period.")
        replace(part, path)
    finally:
        part.unlink(missing_ok=True)


def _excess(files: list[zipfile.ZipInfo]) -> str:
    size = sum(each.file_size for each in files)
    if len(files) > MOST_FILES:
        return f"the limit is {MOST_FILES:,} files"
    if size > LARGEST_PACK:
        return f"the limit is {LARGEST_PACK // MB:,} MB unpacked"
    if size > _SMALL and size > MOST_SHRINKING * sum(each.compress_size for each in files):
        return f"it unpacks to over {MOST_SHRINKING} times its size"
    return ""


class ZipReader:
    """Whatever is wrong with the zip is raised as a refusal."""

    def __init__(self, path: Path | IO[bytes]) -> None:
        with _damage("The zip"):
            self._zip = zipfile.ZipFile(path)
        files = [each for each in self._zip.infolist() if each.file_size or not each.is_dir()]
        self.names = Counter(each.filename for each in files)
        if objection := self._objection(files):
            self.close()
            raise Refused(objection)

    def _objection(self, files: list[zipfile.ZipInfo]) -> str:
        if excess := _excess(files):
            return f"The pack is too large to check: {excess}."
        if any(each.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for each in files):
            return "The pack was zipped again in a way that this program cannot read. Ask for the original."
        # Of two zips in one file, another program might show the one that was not checked.
        file, start = self._zip.fp, min((each.header_offset for each in self._zip.infolist()), default=0)
        assert file
        file.seek(-_END_LENGTH, os.SEEK_END)
        return "Something was added before or after the zip." if start or file.read(4) != _END else ""

    def close(self) -> None:
        self._zip.close()

    def _blocks(self, name: str) -> Iterator[bytes]:
        """In blocks, so that a size that was misstated cannot fill the memory."""
        with _damage(name), self._zip.open(name) as file:
            while block := file.read(_BLOCK):
                yield block

    def read(self, name: str) -> bytes:
        if name not in self.names:
            raise Refused(f"{name} is missing.")
        if self._zip.getinfo(name).file_size > LARGEST_FILE:
            raise Refused(f"{name} is over the limit of {LARGEST_FILE // MB} MB.")
        return b"".join(self._blocks(name))

    def hash_of(self, name: str) -> str:
        digest = hashlib.sha256()
        for block in self._blocks(name):
            digest.update(block)
        return digest.hexdigest()

    def hash_of_xml(self, name: str) -> str:
        """The same for Windows' line ends as for others, between which XML makes no difference."""
        digest = hashlib.sha256()
        with _damage(name), io.TextIOWrapper(self._zip.open(name), "latin-1") as file:
            while block := file.read(_BLOCK):
                digest.update(block.encode("latin-1"))
        return digest.hexdigest()

    def commits(self, name: str) -> Iterator[Signed]:
        with _damage(name), self._zip.open(name) as file:
            while line := file.readline(LONGEST_LINE):
                commit = json.loads(line)
                yield commit["body"].encode("utf-8", "surrogateescape"), bytes.fromhex(commit["signature"])


def commit_line(signed: Signed) -> bytes:
    body, signature = signed
    return json.dumps({"body": body.decode("utf-8", "surrogateescape"), "signature": signature.hex()}).encode() + b"\n"


@contextlib.contextmanager
def _damage(what: str) -> Iterator[None]:
    try:
        yield
    except (FileNotFoundError, PermissionError):
        raise
    except Exception as error:  # a damaged zip makes its parsers raise errors of every kind
        raise Refused(f"{what} was altered or is damaged: it cannot be read.") from error
