"""The stored files that a database's rows refer to, at any migration's schema."""

from collections.abc import AsyncIterator, Container
from typing import NamedTuple

from annotate_ws.storage.db.driver import Driver

_SELECT_BY_TABLE = {
    "documents": "SELECT file_key, sha256, id AS document_id, NULL::int AS version_id",
    "file_versions": "SELECT file_key, sha256, document_id, id",
}


class ReferencedFile(NamedTuple):
    """A stored file, and one document or file version that refers to it."""

    key: str
    sha256: str
    document_id: str
    version_id: int | None


async def count(driver: Driver, tables: Container[str]) -> int:
    return int(await driver.fetchval(f"SELECT count(DISTINCT file_key) FROM {_references(tables)}"))


async def each(driver: Driver, tables: Container[str]) -> AsyncIterator[ReferencedFile]:
    """Yield each file once, even if several copies of a document share it.

    This uses a cursor, because older schemas have no index to page by.
    """
    await driver.execute(f"""
        DECLARE held_files NO SCROLL CURSOR FOR
        SELECT DISTINCT ON (file_key) * FROM {_references(tables)}
        ORDER BY file_key, version_id NULLS FIRST
    """)
    while rows := await driver.fetch("FETCH 10000 FROM held_files"):
        for row in rows:
            yield ReferencedFile(*row)
    await driver.execute("CLOSE held_files")


def _references(tables: Container[str]) -> str:
    selects = (
        f"{select} FROM {table}" for table, select in _SELECT_BY_TABLE.items() if table in tables
    )
    return f"({' UNION ALL '.join(selects)}) holders"
