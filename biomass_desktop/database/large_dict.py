"""What an import remembers of each of millions of rows, without holding it all in memory."""

import sqlite3
import weakref

_MOST_IN_MEMORY = 150_000


class LargeDict:
    """Text -> a whole number, which is 0 until it is set. The older entries move to a temporary file."""

    def __init__(self) -> None:
        self._recent: dict[str, int] = {}
        self._file: sqlite3.Connection | None = None

    def __getitem__(self, key: str) -> int:
        if self._file is None or key in self._recent:
            return self._recent.get(key, 0)
        try:
            found = self._file.execute("SELECT number FROM older WHERE key = ?", (key,)).fetchone()
        except sqlite3.OperationalError as error:
            raise _no_room(error) from error
        return int(found[0]) if found else 0

    def __contains__(self, key: str) -> bool:
        return bool(self[key])

    def __setitem__(self, key: str, number: int) -> None:
        if len(self._recent) >= _MOST_IN_MEMORY:
            try:
                self._move_to_file()
            except sqlite3.OperationalError as error:
                raise _no_room(error) from error
        self._recent[key] = number

    def _move_to_file(self) -> None:
        if self._file is None:
            self._file = sqlite3.connect("", check_same_thread=False)  # SQLite deletes it once it is closed
            weakref.finalize(self, self._file.close)
            self._file.execute("CREATE TABLE older (key TEXT PRIMARY KEY, number TEXT) WITHOUT ROWID")
        # As text, since a number may have more than 64 bits.
        entries = ((key, str(self._recent[key])) for key in sorted(self._recent))
        self._file.executemany("REPLACE INTO older VALUES (?, ?)", entries)
        self._recent = {}


def _no_room(error: sqlite3.Error) -> OSError:
    """Not a refusal, which an import would take for one row's."""
    return OSError(f"A table this large needs room in the temporary folder, which failed: {error}.")
