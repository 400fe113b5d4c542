"""What a walk has to remember, in a temporary database that spills to disk as it grows."""

from typing import NamedTuple

from annotate_ws.resources.queries.zips import names

_TABLES = """
    CREATE TABLE folders (number INTEGER PRIMARY KEY, id TEXT UNIQUE, path TEXT);
    CREATE TABLE names (folder INT, name TEXT, uses INT, PRIMARY KEY (folder, name)) WITHOUT ROWID;
"""


class QueuedFolder(NamedTuple):
    number: int
    folder_id: str
    # Ends in a slash, except at the top.
    path: str


TOP = QueuedFolder(0, "", "")


class WalkState:
    def __init__(self) -> None:
        import sqlite3  # Some builds of Python lack it, and nothing else needs it.

        self._db = sqlite3.connect("")
        self._db.executescript(_TABLES)

    def close(self) -> None:
        self._db.close()

    def path_for(self, folder: QueuedFolder, name: str) -> str:
        """A safe one that nothing else has."""
        name = wanted = names.safe(name)
        number = self._use(folder, wanted)
        while number > 1 and self._use(folder, name := names.numbered(wanted, number)) > 1:
            number = self._use(folder, wanted)
        return folder.path + name

    def enqueue(self, folder: QueuedFolder, folder_id: str, name: str) -> str | None:
        """The path of a folder to walk later. None if it was met before, and has moved since."""
        if self._db.execute("SELECT 1 FROM folders WHERE id = ?", [folder_id]).fetchone():
            return None
        path = f"{self.path_for(folder, name)}/"
        self._db.execute("INSERT INTO folders (id, path) VALUES (?, ?)", [folder_id, path])
        return path

    def after(self, folder: QueuedFolder) -> QueuedFolder | None:
        select = "SELECT * FROM folders WHERE number = ?"
        row = self._db.execute(select, [folder.number + 1]).fetchone()
        return QueuedFolder(*row) if row else None

    def _use(self, folder: QueuedFolder, name: str) -> int:
        """How often the name has now been asked for."""
        key = folder.number, names.collision_key(name)
        count = "INSERT INTO names VALUES (?, ?, 1) ON CONFLICT (folder, name) DO UPDATE"
        self._db.execute(f"{count} SET uses = uses + 1", key)
        select = "SELECT uses FROM names WHERE folder = ? AND name = ?"
        return int(self._db.execute(select, key).fetchone()[0])
