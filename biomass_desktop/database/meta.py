"""Facts about this copy of the project that are not records, and that sync does not carry."""

import json
from typing import Any

from biomass_desktop.database.connection import Database


def get(db: Database, key: str, default: Any = None) -> Any:
    text = db.value("SELECT value FROM meta WHERE key = ?", key)
    return default if text is None else json.loads(text)


def put(db: Database, key: str, value: object) -> None:
    with db.transaction():
        db.run("INSERT OR REPLACE INTO meta VALUES (?, ?)", key, json.dumps(value))
