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


def lacking(db: Database) -> list[str]:
    """Those that records name, and that have not arrived."""
    return db.column("SELECT hash FROM named_blobs WHERE hash NOT IN (SELECT hash FROM blobs)")


def unsent(db: Database, store: str) -> list[str]:
    carried = "SELECT 1 FROM carried_files WHERE carried_files.hash = named_blobs.hash AND store = ?"
    query = f"SELECT hash FROM named_blobs WHERE NOT EXISTS ({carried}) AND hash IN (SELECT hash FROM blobs)"
    return db.column(query, store)


def size(db: Database, name: str) -> int:
    return int(db.value("SELECT length(content) FROM blobs WHERE hash = ?", name) or 0)


def stated_sizes(db: Database) -> dict[str, int]:
    """What their records say of attachments that have not arrived."""
    query = "SELECT content, size FROM attachment WHERE content NOT IN (SELECT hash FROM blobs) AND size IS NOT NULL"
    return {name: int(size) for name, size in db.rows(query)}


def title(db: Database, name: str) -> str:
    """How a sentence about it begins."""
    file = db.value("SELECT name FROM attachment WHERE content = ?", name)
    return f"The attachment “{file}”" if file else f"The signed form or attachment {name[:8]}"


def sizes(db: Database) -> dict[str, int]:
    return dict(db.rows("SELECT hash, length(content) FROM named_blobs JOIN blobs USING (hash)"))
