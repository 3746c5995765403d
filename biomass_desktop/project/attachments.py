"""Files attached to records. Each is kept once in the project file, however many records it backs up."""

import unicodedata
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from biomass_desktop.database import blobs
from biomass_desktop.errors import Refused
from biomass_desktop.files import explain, file_name
from biomass_desktop.project.project import Project
from biomass_desktop.records.attachments import Attachment
from biomass_desktop.records.base import LIVE, Saved
from biomass_desktop.records.parsing import quoted

MB = 1_000_000
LARGEST_FILE = 10 * MB  # as kept: every computer of the project will hold a copy
LARGEST_PHOTO = 50 * MB  # before it is scaled down


class Prepared(NamedTuple):
    name: str
    content: bytes
    scaled: bool = False


def prepare(path: Path) -> Prepared:
    """A file as it will be kept. This may take a second, and needs no project."""
    try:
        if path.exists() and not path.is_file():
            raise Refused(f"{quoted(path.name)} is not a file. Attach the files of a folder, or a zip of it.")
        if (size := path.stat().st_size) > LARGEST_PHOTO:
            raise _too_large(path.name, size)
        return prepare_content(path.name, path.read_bytes())
    except OSError as error:
        raise Refused(explain(error)) from error


def prepare_content(name: str, content: bytes) -> Prepared:
    from biomass_desktop.project.photos import scaled_down

    if not content:
        raise Refused(f"{quoted(name)} is empty.")
    try:
        smaller = scaled_down(content)
    except Refused as refusal:
        raise Refused(f"{quoted(name)}: {refusal}") from refusal
    if len(smaller or content) > LARGEST_FILE:
        raise _too_large(name, len(content))
    if smaller and not name.lower().endswith((".jpg", ".jpeg")):
        name = f"{PurePosixPath(name).stem}.jpg"
    return Prepared(safe_name(name), smaller or content, smaller is not None)


def _too_large(name: str, size: int) -> Refused:
    return Refused(
        f"{quoted(name)} is {size_text(size)}. The limit is {LARGEST_FILE // MB} MB,"
        f" or {LARGEST_PHOTO // MB} MB for a photo that can be scaled down."
    )


def attach(project: Project, record_id: str, file: Prepared | Path) -> str:
    """Returns the attachment's id."""
    name, content, _ = prepare(file) if isinstance(file, Path) else file
    with project.changing() as change:
        stored = blobs.put(project.db, content)
        if twin := project.find(Attachment, where={"record": record_id, "content": stored}).first():
            raise Refused(f"{quoted(name)} is attached here already, as {quoted(twin.record.name)}.")
        return change.add(Attachment, {"record": record_id, "name": name, "content": stored, "size": len(content)})


def attachments_of(project: Project, record_id: str, *, with_removed: bool = False) -> list[Saved[Attachment]]:
    found = project.find(Attachment, where={"record": record_id}, with_void=with_removed).all()
    return sorted(found, key=lambda one: one.state != LIVE)


def has_arrived(project: Project, attachment: Attachment) -> bool:
    return blobs.has(project.db, attachment.content)


def content_of(project: Project, attachment: Attachment) -> bytes:
    content = blobs.get(project.db, attachment.content)
    if content is None:
        raise Refused(
            f"{quoted(attachment.name)} was attached on another computer and has not arrived yet."
            " Attachments are sent after the records. Sync that computer, and then this one."
        )
    return content


def safe_name(name: str) -> str:
    """A name that stays in its folder on any system, and cannot hide its ending behind reversed text."""
    visible = "".join(letter for letter in name if unicodedata.category(letter) not in ("Cf", "Cs"))
    stem, _, ending = visible.rpartition(".")
    if stem and ending.isascii() and ending.isalnum() and len(ending) <= 10:
        return f"{file_name(stem[:60])}.{ending}"
    return file_name(visible[:60])


def size_text(size: int) -> str:
    """Rounded up, so that a file just over a limit never reads as within it."""
    return f"{-(-size // 1000):,} kB" if size < MB else f"{-(-size // 100_000) / 10:,.1f} MB"
