"""Queries on PostgreSQL's catalogue.

Unlike `information_schema`, it also lists the tables that the role may not read.
"""

from collections.abc import Iterable
from typing import NamedTuple

from annotate_ws.storage.db.driver import Driver

# The fields of `Table`, for each table in a schema that holds one of the tables named in $1. Only
# tables on the search_path count, as for the service's own queries.
_TABLES = """
    SELECT relname::text, array_agg(attname::text ORDER BY attnum),
           bool_and(has_column_privilege(t.oid, attnum, 'SELECT')), row_security_active(t.oid)
    FROM pg_class t JOIN pg_attribute ON attrelid = t.oid
    WHERE relkind IN ('r', 'p') AND NOT relispartition AND pg_table_is_visible(t.oid)
      AND attnum > 0 AND NOT attisdropped AND attgenerated = ''
      AND relnamespace IN (
          SELECT relnamespace FROM pg_class WHERE relname = ANY($1) AND pg_table_is_visible(oid))
    GROUP BY t.oid, relname ORDER BY relname
"""
# The fields of `IdSequence`, for each serial or identity column of the tables named in $1.
_SEQUENCES = """
    SELECT s.relname::text, s.oid::regclass::text, t.relname::text, attname::text,
           has_sequence_privilege(seqrelid, 'SELECT, USAGE')
    FROM pg_sequence JOIN pg_class s ON s.oid = seqrelid
    JOIN pg_depend ON classid = 'pg_class'::regclass AND objid = s.oid AND deptype IN ('a', 'i')
    JOIN pg_class t ON refclassid = 'pg_class'::regclass AND t.oid = refobjid
    JOIN pg_attribute ON attrelid = t.oid AND attnum = refobjsubid
    WHERE t.relname = ANY($1) AND pg_table_is_visible(t.oid) ORDER BY 1
"""


class Table(NamedTuple):
    name: str
    columns: list[str]
    # Whether the role has SELECT on every column.
    granted: bool
    # Whether row-level security applies to the role.
    hides_rows: bool

    @property
    def readable(self) -> bool:
        return self.granted and not self.hides_rows


class IdSequence(NamedTuple):
    name: str
    sql_name: str
    table: str
    column: str
    readable: bool


async def has_schema(driver: Driver) -> bool:
    return bool(await driver.fetchval("SELECT to_regclass('alembic_version') IS NOT NULL"))


async def migration(driver: Driver) -> str:
    return str(await driver.fetchval("SELECT version_num FROM alembic_version"))


async def tables_in_schemas_of(driver: Driver, names: Iterable[str]) -> list[Table]:
    """Return the named tables, and any others that share a schema with them."""
    return [Table(*row) for row in await driver.fetch(_TABLES, list(names))]


async def sequences_of(driver: Driver, tables: Iterable[str]) -> list[IdSequence]:
    return [IdSequence(*row) for row in await driver.fetch(_SEQUENCES, list(tables))]
