"""A walk's queue of folders and its used names, in a temporary SQLite database.

The database spills to disk as it grows, so a large tree does not need more memory.
"""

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
        """Reserve and return a safe, unique path in the folder. A taken name gets a number."""
        name = wanted = names.safe(name)
        number = self._use(folder, wanted)
        while number > 1 and self._use(folder, name := names.numbered(wanted, number)) > 1:
            number = self._use(folder, wanted)
        return folder.path + name

    def enqueue(self, folder: QueuedFolder, folder_id: str, name: str) -> str | None:
        """Queue a subfolder of `folder`, and return its path.

        Returns None if it was queued before, which happens if it is moved during the walk.
        """
        if self._db.execute("SELECT 1 FROM folders WHERE id = ?", [folder_id]).fetchone():
            return None
        path = f"{self.path_for(folder, name)}/"
        self._db.execute("INSERT INTO folders (id, path) VALUES (?, ?)", [folder_id, path])
        return path

    def after(self, folder: QueuedFolder) -> QueuedFolder | None:
        """Returns the next folder in the queue, if there is one."""
        select = "SELECT * FROM folders WHERE number = ?"
        row = self._db.execute(select, [folder.number + 1]).fetchone()
        return QueuedFolder(*row) if row else None

    def _use(self, folder: QueuedFolder, name: str) -> int:
        """Count a use of the name in this folder, and return the number of uses so far."""
        key = folder.number, names.collision_key(name)
        count = "INSERT INTO names VALUES (?, ?, 1) ON CONFLICT (folder, name) DO UPDATE"
        self._db.execute(f"{count} SET uses = uses + 1", key)
        select = "SELECT uses FROM names WHERE folder = ? AND name = ?"
        return int(self._db.execute(select, key).fetchone()[0])
