"""Files kept in the project file, each once, under the SHA-256 of its content."""

import hashlib

from biomass_desktop.database.connection import Database


def put(db: Database, content: bytes) -> str:
    name = hashlib.sha256(content).hexdigest()
    with db.transaction():
        db.run("INSERT OR IGNORE INTO blobs VALUES (?, ?)", name, content)
    return name


def get(db: Database, name: str) -> bytes | None:
    """None for a file that sync has not brought yet."""
    content: bytes | None = db.value("SELECT content FROM blobs WHERE hash = ?", name)
    return content


def has(db: Database, name: str) -> bool:
    return bool(db.value("SELECT 1 FROM blobs WHERE hash = ?", name))
